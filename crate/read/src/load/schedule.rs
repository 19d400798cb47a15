//! Plans the reading of some files as tasks, and takes their results.

use std::collections::{BTreeSet, HashMap, VecDeque};

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::chain::Chain;
use super::excerpt::Excerpt;
use super::file::{File, State};
use super::report::{self, Loaded};
use super::tables::{self, Group};
use super::task::{Done, Outcome, Task, Work, wrong_kind};
use crate::input::limits;
use crate::input::options::ReadOptions;
use crate::open::cells::Book;
use crate::plan::Plan;

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
pub struct Input {
    pub name: String,
    /// Where it lies, if that is known. Folders named `key=value` give columns.
    #[serde(default)]
    #[tsify(optional)]
    pub path: Option<String>,
    pub size: u64,
    pub options: ReadOptions,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, Tsify)]
pub struct Progress {
    /// Bytes of text, as far as it is known: an archive's contents count once it is unpacked.
    pub read: u64,
    pub total: u64,
    pub rows: u64,
}

enum Purpose {
    Stage,
    Range { chain: usize, index: u64 },
    Retype { chain: usize, link: usize },
}

pub struct Load {
    files: Vec<File>,
    /// The files that may have work to give.
    unsettled: BTreeSet<usize>,
    /// How many more bytes each input may unpack to.
    allowances: Vec<u64>,
    running: HashMap<u32, (usize, Purpose, Task)>,
    next_id: u32,
    next_blob: usize,
    chunk_bytes: Option<u64>,
    peek: bool,
    /// The tables and their final types, once every file has been read through.
    groups: Option<Vec<Group>>,
    retypes: VecDeque<(usize, Purpose, Work)>,
    rows: u64,
}

/// Takes a file as far as its text, by the tasks of a [`Load`], and gives some lines of that.
pub struct Excerpting {
    load: Load,
    wanted: Excerpt,
    pub lines: Vec<String>,
}

impl Excerpting {
    pub fn new(input: Input, wanted: Excerpt) -> Self {
        Self { load: Load::new(&[input], None), wanted, lines: Vec::new() }
    }

    /// One at a time: each must be answered before the next is asked for.
    pub fn next_task(&mut self) -> Option<Task> {
        let Load { files, unsettled, .. } = &mut self.load;
        let leads_there = |path: &str| {
            self.wanted.file.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        unsettled.retain(|&index| leads_there(&files[index].path));
        let task = unsettled.first().copied().and_then(|_| self.load.next_task())?;
        match &task.work {
            Work::Store(_) => None,
            Work::Sniff { source, .. } => {
                Some(Task { work: Work::Excerpt { source: source.clone(), lines: self.wanted.lines.clone() }, ..task })
            }
            _ => Some(task),
        }
    }

    pub fn accept(&mut self, done: Done) {
        match done.result {
            Ok(Outcome::Lines(lines)) => (self.lines, self.load.unsettled) = (lines, BTreeSet::new()),
            _ => drop(self.load.accept(done)),
        }
    }
}

/// How much of a table's body a peek reads.
const PEEK_BYTES: u64 = 96 << 10;

impl Load {
    pub fn new(inputs: &[Input], chunk_bytes: Option<u64>) -> Self {
        Self {
            files: inputs
                .iter()
                .enumerate()
                .map(|(index, input)| {
                    File::new(index, &input.name, input.size, &input.options).in_folders(input.path.as_deref())
                })
                .collect(),
            unsettled: (0..inputs.len()).collect(),
            allowances: inputs.iter().map(|input| limits::unpacked_bytes(input.size)).collect(),
            running: HashMap::new(),
            next_id: 0,
            next_blob: inputs.len(),
            chunk_bytes,
            peek: false,
            groups: None,
            retypes: VecDeque::new(),
            rows: 0,
        }
    }

    /// A load that reads only the top of each table, however large the files are.
    pub fn peek(inputs: &[Input]) -> Self {
        Self { peek: true, ..Self::new(inputs, None) }
    }

    /// A task that can run now. With none to give and none running, the load is complete.
    pub fn next_task(&mut self) -> Option<Task> {
        if self.unsettled.is_empty() && self.groups.is_none() {
            self.settle_types();
        }
        let (index, purpose, work) = self.retypes.pop_front().or_else(|| self.next_work())?;
        let file = &self.files[index];
        let writes = matches!(work, Work::Unpack(_) | Work::Decode(_) | Work::Store(_)).then_some(self.next_blob);
        let unpacks = matches!(work, Work::Unpack(_) | Work::Store(_)) && !matches!(work, Work::Store(Book::Json(_)));
        let limit = if unpacks { self.allowances[file.input] } else { limits::UNPACKED_BYTES };
        let task =
            Task { id: self.next_id, reads: file.blob.id, writes, work, end: file.blob.size, limit, peek: self.peek };
        self.next_id += 1;
        self.next_blob += usize::from(writes.is_some());
        self.running.insert(task.id, (index, purpose, task.clone()));
        Some(task)
    }

    fn next_work(&mut self) -> Option<(usize, Purpose, Work)> {
        self.unsettled.iter().find_map(|&index| {
            let file = &mut self.files[index];
            match std::mem::replace(&mut file.state, State::Running) {
                State::Ready(work) => Some((index, Purpose::Stage, work)),
                state => {
                    file.state = state;
                    let chain = file.chains.len().checked_sub(1)?;
                    let (range, work) = file.chains[chain].next()?;
                    Some((index, Purpose::Range { chain, index: range }, work))
                }
            }
        })
    }

    /// Takes a task's result. Returns the ids of chunks that the host can now let go of.
    pub fn accept(&mut self, done: Done) -> Vec<u32> {
        let Some((index, purpose, task)) = self.running.remove(&done.id) else { return vec![done.id] };
        let (chunk_bytes, peek) = (self.chunk_bytes, self.peek);
        let chain = move |plan: Plan, size: u64, line: u64| {
            let size = if peek { size.min(plan.body + PEEK_BYTES) } else { size };
            Chain::new(plan, size, line, chunk_bytes)
        };
        let file = &mut self.files[index];
        let mut dropped = Vec::new();
        let summary = |outcome| match outcome {
            Outcome::Chunk(summary) => Ok(summary),
            _ => Err(wrong_kind()),
        };
        let mut members = Vec::new();
        let is_retype = matches!(purpose, Purpose::Retype { .. });
        let result = match purpose {
            Purpose::Stage => done.result.map(|outcome| {
                if let (Work::Unpack(_), Outcome::Written(size)) | (_, Outcome::Stored(_, size)) =
                    (&task.work, &outcome)
                {
                    self.allowances[file.input] = self.allowances[file.input].saturating_sub(*size);
                }
                members = file.advance(&task.work, outcome, task.writes.unwrap_or_default(), chain);
            }),
            Purpose::Range { chain, index } => {
                let (exact, chain) =
                    (matches!(task.work, Work::Chunk { first_line: Some(_), .. }), &mut file.chains[chain]);
                let confirmed = chain.links.len();
                let result = chain.accept(index, exact, done.id, done.result.and_then(summary), &mut dropped);
                self.rows += chain.links[confirmed..].iter().map(|link| link.account.in_tables).sum::<u64>();
                result
            }
            Purpose::Retype { chain, link } => done.result.and_then(summary).map(|summary| {
                let link = &mut file.chains[chain].links[link];
                dropped.push(std::mem::replace(&mut link.id, done.id));
                (link.account, link.readings) = (summary.account, summary.readings);
            }),
        };
        let void = match result {
            Err(error) => {
                file.state = State::Failed(error);
                std::mem::take(&mut file.chains)
            }
            Ok(()) if matches!(file.state, State::Reading) && !is_retype => file.review(chain),
            Ok(()) => Vec::new(),
        };
        if file.is_settled() {
            self.unsettled.remove(&index);
        }
        if !void.is_empty() {
            dropped.extend(void.iter().flat_map(Chain::chunk_ids));
            self.rows -= void.iter().map(|chain| chain.account().in_tables).sum::<u64>();
            self.running.retain(|_, (file, ..)| *file != index);
            if self.groups.take().is_some() {
                self.retypes.clear();
                self.running.clear();
            }
        }
        let places = (self.files.len()..).zip(&members);
        self.unsettled.extend(places.filter(|(_, member)| !member.is_settled()).map(|(place, _)| place));
        self.files.extend(members);
        dropped
    }

    fn settle_types(&mut self) {
        // Guessed ranges past the end of a table may still be out. Nothing waits for them.
        self.running.clear();
        let groups = tables::group(&self.files);
        for member in groups.iter().flat_map(|group| &group.members) {
            let chain = &self.files[member.file].chains[member.chain];
            let works = (0..chain.links.len()).filter_map(|link| Some((link, chain.retype(link, &member.readings)?)));
            self.retypes
                .extend(works.map(|(link, work)| (member.file, Purpose::Retype { chain: member.chain, link }, work)));
        }
        self.groups = Some(groups);
    }

    pub fn progress(&self) -> Progress {
        let mut progress = Progress { rows: self.rows, ..Progress::default() };
        for file in self.files.iter().filter(|file| !matches!(file.state, State::Container)) {
            let reached =
                if file.is_settled() { file.blob.size } else { file.chains.last().map_or(0, |chain| chain.offset) };
            progress.total += file.blob.size - file.start();
            progress.read += reached.saturating_sub(file.start());
        }
        progress
    }

    pub fn finish(self) -> Loaded {
        report::write(&self.files, self.groups.as_deref().unwrap_or_default())
    }

    /// The first table's plan and first chunk, as soon as there is one.
    pub(crate) fn first_chunk(&self) -> Option<(&str, &Plan, u32)> {
        self.files.iter().find_map(|file| {
            let chain = file.chains.first().filter(|_| file.is_settled() || file.chains.len() > 1)?;
            Some((file.name.as_str(), &*chain.plan, chain.links.first()?.id))
        })
    }
}
