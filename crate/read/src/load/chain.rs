//! Guess, then check: the chunks of one table, each confirmed by the one before it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::chunk::{NAMED_LINES, Sightings, Summary, Typing};
use super::task::Work;
use crate::account::log::{Account, Kind};
use crate::input::ReadError;
use crate::plan::Plan;
use crate::types::{Evidence, Reading};

/// How many chunks may be read ahead of the last confirmed one.
const LOOKAHEAD: u64 = 32;

type Answer = Result<Box<Summary>, ReadError>;

struct Arrived {
    id: u32,
    /// Whether its task knew where it starts, and on which line.
    exact: bool,
    answer: Answer,
}

/// A chunk whose start is known to be right.
pub struct Link {
    pub id: u32,
    pub span: Range<u64>,
    /// The line at its start, from 1.
    pub first_line: u64,
    pub first_row_line: u64,
    pub account: Account,
    pub readings: Vec<Reading>,
}

pub struct Chain {
    pub plan: Arc<Plan>,
    size: u64,
    chunk_bytes: u64,
    /// The first range that no task has been made for.
    next_index: u64,
    /// Results that wait for the chunk before them. `None` while the task runs.
    waiting: BTreeMap<u64, Option<Arrived>>,
    /// Where the next confirmed chunk must start, and the line there.
    pub offset: u64,
    pub line: u64,
    pub table_ends: bool,
    pub links: Vec<Link>,
    pub evidence: Vec<Evidence>,
    pub sightings: Sightings,
    /// The first blank line below which another table nearly seems to start.
    pub doubtful_gap: Option<u64>,
    pub set_aside: BTreeMap<Kind, Vec<u64>>,
}

impl Chain {
    /// Only records that start before `size` are read.
    pub fn new(plan: Plan, size: u64, first_line: u64, chunk_bytes: Option<u64>) -> Self {
        // Every chunk costs a little for its messages and for each column, so large files and wide tables get larger ones.
        let width = plan.width() as u64;
        let usual = (size / 32).max(width * 8192).clamp(4 << 20, 8 << 20).max(width * 2048).min(32 << 20);
        Self {
            chunk_bytes: chunk_bytes.unwrap_or(usual).clamp(1, 256 << 20),
            size,
            next_index: 0,
            waiting: BTreeMap::new(),
            offset: plan.start,
            line: first_line,
            table_ends: false,
            links: Vec::new(),
            evidence: vec![Evidence::default(); plan.labels.len()],
            sightings: Sightings::default(),
            doubtful_gap: None,
            set_aside: BTreeMap::new(),
            plan: Arc::new(plan),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.table_ends || self.offset >= self.size
    }

    fn frontier(&self) -> u64 {
        (self.offset - self.plan.start) / self.chunk_bytes
    }

    fn range(&self, index: u64) -> Range<u64> {
        let start = self.plan.start + index * self.chunk_bytes;
        start..self.size.min(start + self.chunk_bytes)
    }

    /// The next range to read, by its index. One whose guess was wrong comes first.
    pub fn next(&mut self) -> Option<(u64, Work)> {
        let frontier = self.frontier();
        self.next_index = self.next_index.max(frontier + 1);
        let exact = !self.waiting.contains_key(&frontier);
        let index = if exact { frontier } else { self.next_index };
        let range = self.range(index);
        if self.is_complete() || range.is_empty() || index > frontier + LOOKAHEAD {
            return None;
        }
        self.next_index += u64::from(!exact);
        self.waiting.insert(index, None);
        let range = if exact { self.offset..range.end } else { range };
        let (first_line, typing) = (exact.then_some(self.line), Typing::Guess(self.evidence.clone()));
        Some((index, Work::Chunk { plan: self.plan.clone(), range, first_line, typing }))
    }

    /// Takes a result, and adds to `dropped` the chunks that turn out to be of no use.
    pub fn accept(
        &mut self,
        index: u64,
        exact: bool,
        id: u32,
        result: Answer,
        dropped: &mut Vec<u32>,
    ) -> Result<(), ReadError> {
        if let (true, Err(error)) = (exact, &result) {
            return Err(error.clone());
        }
        self.waiting.insert(index, Some(Arrived { id, exact, answer: result }));
        loop {
            let frontier = if self.is_complete() { u64::MAX } else { self.frontier() };
            let arrived = self.waiting.range(..=frontier).find(|(_, slot)| slot.is_some()).map(|(index, _)| *index);
            let Some((index, Some(Arrived { id, exact, answer }))) =
                arrived.and_then(|index| self.waiting.remove_entry(&index))
            else {
                return Ok(());
            };
            match answer {
                Ok(summary) if index == frontier && (exact || self.is_good_guess(&summary)) => {
                    self.confirm(id, *summary)
                }
                _ => dropped.push(id),
            }
        }
    }

    /// An edit is for one line, which only a task that knows its first line can find.
    fn is_good_guess(&self, summary: &Summary) -> bool {
        let lines = self.line..self.line + u64::from(summary.lines);
        let mut edited = self.plan.options.edits.iter().filter_map(|edit| edit.line);
        summary.span.start == self.offset && !edited.any(|line| lines.contains(&line))
    }

    fn confirm(&mut self, id: u32, summary: Summary) {
        let first_line = self.line;
        for (all, own) in self.evidence.iter_mut().zip(&summary.evidence) {
            all.merge(own, first_line);
        }
        for (kind, lines) in summary.set_aside {
            let all = self.set_aside.entry(kind).or_default();
            all.extend(lines.iter().map(|line| first_line + line));
            all.truncate(NAMED_LINES);
        }
        self.doubtful_gap = self.doubtful_gap.or(summary.doubtful_gap.map(|line| first_line + u64::from(line)));
        self.sightings.add(summary.sightings);
        (self.offset, self.table_ends) = (summary.span.end, summary.table_ends);
        self.line += u64::from(summary.lines);
        let first_row_line = first_line + u64::from(summary.first_row_line);
        self.links.push(Link {
            id,
            span: summary.span,
            first_line,
            first_row_line,
            account: summary.account,
            readings: summary.readings,
        });
    }

    pub fn account(&self) -> Account {
        let mut account = Account::default();
        self.links.iter().for_each(|link| account.add(&link.account));
        account
    }

    /// The ids of all the chunks that the host holds for this chain.
    pub fn chunk_ids(&self) -> impl Iterator<Item = u32> + '_ {
        self.links.iter().map(|link| link.id).chain(self.waiting.values().flatten().map(|arrived| arrived.id))
    }

    /// The work that reads a link again, if it guessed any type wrong.
    pub fn retype(&self, link: usize, readings: &[Reading]) -> Option<Work> {
        let link = &self.links[link];
        let fits = |(own, right): (&Reading, &Reading)| {
            own == right || *own == Reading::Empty || (*right == Reading::Empty && *own == Reading::Text)
        };
        (!link.readings.iter().zip(readings).all(fits)).then(|| Work::Chunk {
            plan: self.plan.clone(),
            range: link.span.clone(),
            first_line: Some(link.first_line),
            typing: Typing::Final(readings.to_vec()),
        })
    }
}
