//! Takes one file through its stages: identify, unpack, decode, sniff, read.

use super::chain::Chain;
use crate::log::Kind;
use crate::open::Contents;
use crate::open::container::{Member, Packing};
use crate::open::encoding::{self, Guess};
use crate::options::ReadOptions;
use crate::plan::{Origin, Plan};
use crate::task::{Outcome, Work};
use crate::{ReadError, limits, names};

/// Past this many tables in one file, the rest is read as part of the last.
const MOST_TABLES: usize = 100;

/// A file's number with the host, and its size.
#[derive(Clone, Copy)]
pub struct Blob {
    pub id: usize,
    pub size: u64,
}

pub enum State {
    Ready(Work),
    Running,
    Reading,
    /// Its members are files of their own.
    Container,
    Parquet,
    Failed(ReadError),
}

pub struct File {
    pub input: usize,
    /// Its place among the members of its containers, which gives the order of tables.
    pub order: Vec<usize>,
    /// For people: the path through its containers.
    pub path: String,
    /// The name of its table, and of its entry in [`ReadOptions::parts`].
    pub name: String,
    pub options: ReadOptions,
    /// Whether it is one of several in a container, and so may be passed over if it is no table.
    pub has_siblings: bool,
    pub passed_over: Vec<String>,
    pub blob: Blob,
    /// The text before it was decoded, to come back to if the encoding was guessed wrong.
    undecoded: Blob,
    pub encoding: Guess,
    origin: Origin,
    containers: u8,
    pub state: State,
    /// One for each table in the file.
    pub chains: Vec<Chain>,
}

impl File {
    pub fn new(input: usize, path: &str, size: u64, options: &ReadOptions) -> Self {
        let name = names::table_name(path);
        let blob = Blob { id: input, size };
        let mut file = Self {
            input,
            order: vec![input],
            path: path.to_owned(),
            options: options.clone(),
            name,
            has_siblings: false,
            passed_over: Vec::new(),
            blob,
            undecoded: blob,
            encoding: Guess { name: "UTF-8".into(), start: 0, certain: true },
            origin: Origin::Text,
            containers: 0,
            state: State::Running,
            chains: Vec::new(),
        };
        file.state = file.identify();
        file
    }

    fn identify(&self) -> State {
        State::Ready(Work::Identify { name: self.path.clone(), encoding: self.options.for_part(&self.name).encoding })
    }

    fn member(&self, index: usize, member: Member, has_siblings: bool) -> Self {
        let (path, name) = match member.packing {
            Packing::Gzip => (self.path.clone(), self.name.clone()),
            Packing::Sheet if has_siblings => {
                (format!("{}/{}", self.path, member.name), format!("{}_{}", self.name, member.name))
            }
            Packing::Sheet => (self.path.clone(), self.name.clone()),
            _ => (format!("{}/{}", self.path, member.name), names::table_name(&member.name)),
        };
        Self {
            order: [&self.order[..], &[index]].concat(),
            name,
            has_siblings: has_siblings || self.has_siblings,
            blob: self.blob,
            origin: if let Packing::Sheet = member.packing { Origin::Sheet } else { Origin::Text },
            containers: self.containers + 1,
            state: State::Ready(Work::Unpack(member)),
            ..Self::new(self.input, &path, 0, &self.options)
        }
    }

    /// The name of the file's table at `index`, counted from the top.
    pub fn part_name(&self, index: usize) -> String {
        if index == 0 { self.name.clone() } else { format!("{}_{}", self.name, index + 1) }
    }

    fn is_transcoded(&self) -> bool {
        !self.encoding.is_utf8()
    }

    fn sniff(&self, start: u64, may_be_json: bool) -> State {
        let index = self.chains.len();
        let mut options = self.options.clone();
        if let Some(above) = self.chains.last() {
            // What was said about the top table's lines and columns is not about this one.
            let delimiter = Some(above.plan.dialect.delimiter.clone());
            options = ReadOptions { header: None, skip: None, columns: Default::default(), delimiter, ..options };
            options.skip_end = (index + 1 >= MOST_TABLES).then_some(0);
        }
        let options = Box::new(ReadOptions { parts: Default::default(), ..options.for_part(&self.part_name(index)) });
        let name = may_be_json.then(|| self.path.clone());
        State::Ready(Work::Sniff {
            start,
            origin: self.origin.clone(),
            transcoded: self.is_transcoded(),
            name,
            options,
        })
    }

    fn decode_or_sniff(&self) -> State {
        if self.is_transcoded() {
            State::Ready(Work::Decode(self.encoding.clone()))
        } else {
            self.sniff(self.encoding.start, true)
        }
    }

    /// Moves on from finished `work`, other than a chunk. Returns the files found inside this one.
    pub fn advance(
        &mut self,
        work: &Work,
        outcome: Outcome,
        written: usize,
        chain: impl Fn(Plan, u64, u64) -> Chain,
    ) -> Vec<Self> {
        self.state = match (work, outcome) {
            (_, Outcome::Contents(Contents::Members { .. })) if self.containers >= limits::CONTAINERS => {
                State::Failed(ReadError::PackedTooDeep)
            }
            (_, Outcome::Contents(Contents::Members { members, passed_over })) => {
                (self.state, self.passed_over) = (State::Container, passed_over);
                let has_siblings = members.len() > 1;
                return members
                    .into_iter()
                    .enumerate()
                    .map(|(index, member)| self.member(index, member, has_siblings))
                    .collect();
            }
            (_, Outcome::Contents(Contents::Parquet)) => State::Parquet,
            (_, Outcome::Contents(Contents::Text(guess))) => {
                (self.encoding, self.undecoded) = (guess, self.blob);
                self.decode_or_sniff()
            }
            (_, Outcome::Written { size, keys }) => {
                self.blob = Blob { id: written, size };
                match work {
                    Work::Unpack(_) if self.origin == Origin::Sheet => self.sniff(0, false),
                    Work::Unpack(_) => self.identify(),
                    Work::Decode(_) => self.sniff(0, true),
                    _ => {
                        self.origin = Origin::Json { keys };
                        self.sniff(0, false)
                    }
                }
            }
            (Work::Sniff { start, transcoded, .. }, Outcome::Json(layout)) => {
                State::Ready(Work::RewriteJson { start: *start, layout, transcoded: *transcoded })
            }
            (_, Outcome::Plan(plan)) => {
                let line = self.chains.last().map_or(1, |above| above.line);
                self.chains.push(chain(*plan, self.blob.size, line));
                State::Reading
            }
            (_, Outcome::Json(_) | Outcome::Chunk(_)) => {
                State::Failed(ReadError::Unreadable { detail: "a task gave the wrong kind of answer".into() })
            }
        };
        Vec::new()
    }

    /// Once the last table is read, checks the guesses that only the whole file can overturn, and
    /// looks for a table below. Returns the chains whose work is void.
    pub fn review(&mut self, chain: impl Fn(Plan, u64, u64) -> Chain) -> Vec<Chain> {
        let Some(last) = self.chains.last().filter(|last| last.is_complete()) else { return Vec::new() };
        let account = last.account();
        let has_open_quotes = account.kinds.contains_key(&Kind::UnclosedQuote);
        if has_open_quotes && (last.has_multiline || account.held_out > 0) && !last.plan.distrust_quotes {
            let plan = Plan { distrust_quotes: true, ..(*last.plan).clone() };
            let void = self.chains.pop();
            let line = self.chains.last().map_or(1, |above| above.line);
            self.chains.push(chain(plan, self.blob.size, line));
            return void.into_iter().collect();
        }
        if last.table_ends {
            self.state = self.sniff(last.offset, false);
            return Vec::new();
        }
        let evidence = || self.chains.iter().map(|chain| &chain.encoding);
        let overturned = evidence().map(|seen| seen.invalid).sum::<u64>() > evidence().map(|seen| seen.valid).sum();
        if !overturned || self.encoding.certain || self.is_transcoded() {
            return Vec::new();
        }
        let suspect: Vec<u8> = evidence().flat_map(|seen| seen.suspect.iter().copied()).collect();
        self.encoding.name = encoding::legacy(&suspect).name().into();
        (self.blob, self.origin) = (self.undecoded, Origin::Text);
        self.state = self.decode_or_sniff();
        std::mem::take(&mut self.chains)
    }

    pub fn is_settled(&self) -> bool {
        match self.state {
            State::Ready(_) | State::Running => false,
            State::Reading => self.chains.last().is_some_and(Chain::is_complete),
            _ => true,
        }
    }
}
