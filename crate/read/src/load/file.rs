//! Takes one file through its stages: identify, unpack, decode or store, sniff, read.

use super::chain::Chain;
use super::task::{Outcome, Work, wrong_kind};
use crate::account::log::Kind;
use crate::input::options::ReadOptions;
use crate::input::{ReadError, limits, names};
use crate::open::cells::Book;
use crate::open::cells::store::{Stored, Table};
use crate::open::encoding::{EncodingEvidence, Guess};
use crate::open::pack::Listing;
use crate::open::{Contents, Decoder};
use crate::plan::{Origin, Plan, Torn};
use crate::sniff::Source;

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
    /// The format, and the rows that were stored from it, unless it is read as text.
    pub stored: Option<(Book, Table)>,
    /// The keys and values in the names of its folders.
    pub partitions: Vec<(String, Option<String>)>,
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
            encoding: Guess { name: "UTF-8".into(), start: 0, certain: true, runner_up: None },
            stored: None,
            partitions: Vec::new(),
            containers: 0,
            state: State::Running,
            chains: Vec::new(),
        };
        file.state = file.identify();
        file
    }

    pub fn in_folders(mut self, path: Option<&str>) -> Self {
        self.partitions
            .extend(path.filter(|_| !self.options.is_first_edition()).map(names::partitions).unwrap_or_default());
        self
    }

    fn identify(&self) -> State {
        State::Ready(Work::Identify { encoding: self.options.for_part(&self.name).encoding })
    }

    fn member(&self, index: usize, has_siblings: bool, path: String, name: String) -> Self {
        Self {
            order: [&self.order[..], &[index]].concat(),
            name,
            has_siblings: has_siblings || self.has_siblings,
            blob: self.blob,
            partitions: self.partitions.clone(),
            containers: self.containers + 1,
            ..Self::new(self.input, &path, 0, &self.options)
        }
    }

    fn unpack(&mut self, mut listing: Listing) -> Vec<Self> {
        if self.options.is_first_edition() {
            listing.put_latest_first();
        }
        (self.state, self.passed_over) = (State::Container, listing.passed_over);
        let has_siblings = listing.members.len() > 1;
        let members = listing.members.into_iter().enumerate().map(|(index, member)| {
            let file = match &member.path {
                Some(path) => {
                    self.member(index, has_siblings, format!("{}/{path}", self.path), names::table_name(path))
                }
                None => self.member(index, has_siblings, self.path.clone(), self.name.clone()),
            };
            let file = file.in_folders(member.path.as_deref());
            Self { state: State::Ready(Work::Unpack(member)), ..file }
        });
        members.collect()
    }

    /// Each table that was stored in the blob `id` is a file of its own.
    fn split(&mut self, book: Book, stored: Stored, id: usize) -> Vec<Self> {
        self.state = State::Container;
        let has_siblings = stored.tables.len() > 1;
        let tables = stored.tables.into_iter().enumerate().map(|(index, table)| {
            let mut file = match has_siblings && !table.name.is_empty() {
                true => self.member(
                    index,
                    true,
                    format!("{}/{}", self.path, table.name),
                    format!("{}_{}", self.name, table.name),
                ),
                false => self.member(index, has_siblings, self.path.clone(), self.name.clone()),
            };
            let error = table.error.clone();
            (file.blob, file.encoding) = (Blob { id, size: table.range.end }, self.encoding.clone());
            file.stored = Some((book, table));
            file.state = error.map_or_else(|| file.sniff(file.start()), State::Failed);
            file
        });
        tables.collect()
    }

    /// Where its table starts in its blob.
    pub fn start(&self) -> u64 {
        self.stored.as_ref().map_or(0, |(_, table)| table.range.start)
    }

    /// The name of the file's table at `index`, counted from the top.
    pub fn part_name(&self, index: usize) -> String {
        if index == 0 { self.name.clone() } else { format!("{}_{}", self.name, index + 1) }
    }

    fn is_transcoded(&self) -> bool {
        !self.encoding.is_utf8()
    }

    /// The encoding that its blob is still in, if that can be read without rewriting it.
    fn code_page(&self) -> Option<String> {
        let is_undecoded = self.stored.is_none() && self.blob.id == self.undecoded.id;
        Some(self.encoding.name.clone()).filter(|name| is_undecoded && Decoder::of_code_page(name).is_some())
    }

    fn sniff(&self, start: u64) -> State {
        let index = self.chains.len();
        let mut options = self.options.clone();
        if let Some(above) = self.chains.last() {
            // What was said about the top table's lines and columns is not about this one.
            let dialect = &above.plan.dialect;
            let delimiter = dialect.fixed.is_none().then(|| dialect.delimiter.clone());
            options = ReadOptions { header: None, skip: None, columns: Default::default(), delimiter, ..options };
            options.skip_end = (index + 1 >= MOST_TABLES).then_some(0);
        }
        let part = self.part_name(index);
        let mut options = Box::new(ReadOptions { parts: Default::default(), ..options.for_part(&part) });
        let stated = self.stored.as_ref().and_then(|(_, table)| table.stated_header).filter(|_| index == 0);
        if let (Some((skip, rows)), None, None) = (stated, options.skip, options.header) {
            (options.skip, options.header) = (Some(skip), Some(rows));
        }
        let keys = self.stored.as_ref().and_then(|(_, table)| Some((table.keys.clone()?, table.has_header)));
        let origin = match (&self.stored, &keys) {
            (None, _) => Origin::Text,
            (_, None) => Origin::Grid,
            _ => Origin::Records,
        };
        let name = (origin == Origin::Text && index == 0).then(|| self.path.clone());
        State::Ready(Work::Sniff {
            source: Source { part, start, origin, transcoded: self.is_transcoded(), code_page: self.code_page(), keys },
            name,
            options,
        })
    }

    /// Starts on the text, or starts again if it turns out to have another encoding.
    fn read_as(&mut self, mut guess: Guess) -> State {
        if let Some(usual) = guess.runner_up.take_if(|_| self.options.is_first_edition()) {
            guess.name = usual;
        }
        (self.encoding, self.blob) = (guess, self.undecoded);
        if self.is_transcoded() && self.code_page().is_none() {
            State::Ready(Work::Decode(self.encoding.clone()))
        } else {
            self.sniff(self.encoding.start)
        }
    }

    fn overturned(&self, evidence: &EncodingEvidence) -> Option<Guess> {
        evidence.overturned().filter(|_| !self.encoding.certain && !self.is_transcoded())
    }

    /// The line on which the next table starts.
    fn next_line(&self) -> u64 {
        self.chains.last().map_or(self.stored.as_ref().map_or(1, |(_, table)| table.first_line), |above| above.line)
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
            (_, Outcome::Contents(Contents::Members(_))) if self.containers >= limits::CONTAINERS => {
                State::Failed(ReadError::PackedTooDeep)
            }
            (_, Outcome::Contents(Contents::Members(listing))) => return self.unpack(listing),
            (_, Outcome::Contents(Contents::Tar)) => State::Ready(Work::ListTar),
            (_, Outcome::Contents(Contents::Book(Book::Xlsx { .. }))) => {
                State::Ready(Work::Store(Book::Xlsx { values_alone: self.options.is_first_edition() }))
            }
            (Work::Sniff { .. }, Outcome::Contents(_)) if self.code_page().is_some() => {
                State::Ready(Work::Decode(self.encoding.clone()))
            }
            (_, Outcome::Contents(Contents::Book(book))) => State::Ready(Work::Store(book)),
            (_, Outcome::Contents(Contents::Parquet)) => State::Parquet,
            (_, Outcome::Contents(Contents::Text(guess))) => {
                self.undecoded = self.blob;
                self.read_as(guess)
            }
            (_, Outcome::Written(size)) => {
                self.blob = Blob { id: written, size };
                if let Work::Unpack(_) = work { self.identify() } else { self.sniff(0) }
            }
            (Work::Store(book), Outcome::Stored(stored, _)) => match self.overturned(&stored.encoding) {
                Some(guess) => self.read_as(guess),
                None => return self.split(*book, stored, written),
            },
            (_, Outcome::Plan(plan)) => {
                self.chains.push(chain(*plan, self.blob.size, self.next_line()));
                State::Reading
            }
            (_, Outcome::Stored(..) | Outcome::Chunk(_) | Outcome::Lines(_)) => State::Failed(wrong_kind()),
        };
        Vec::new()
    }

    /// Once the last table is read, checks the guesses that only the whole file can overturn, and
    /// looks for a table below. Returns the chains whose work is void.
    pub fn review(&mut self, chain: impl Fn(Plan, u64, u64) -> Chain) -> Vec<Chain> {
        let Some(last) = self.chains.last().filter(|last| last.is_complete()) else { return Vec::new() };
        if let Some(plan) = better_plan(last) {
            if plan.labels.len() > limits::COLUMNS {
                self.state = State::Failed(ReadError::TooManyColumns { found: plan.labels.len() });
                return std::mem::take(&mut self.chains);
            }
            let void = self.chains.pop();
            self.chains.push(chain(plan, self.blob.size, self.next_line()));
            return void.into_iter().collect();
        }
        if last.table_ends {
            self.state = self.sniff(last.offset);
            return Vec::new();
        }
        let mut evidence = EncodingEvidence::default();
        self.chains.iter().for_each(|chain| evidence.add(&chain.sightings.encoding));
        let Some(guess) = self.overturned(&evidence) else { return Vec::new() };
        let void = std::mem::take(&mut self.chains);
        self.state = self.read_as(guess);
        void
    }

    pub fn is_settled(&self) -> bool {
        match self.state {
            State::Ready(_) | State::Running => false,
            State::Reading => self.chains.last().is_some_and(Chain::is_complete),
            _ => true,
        }
    }
}

/// The plan for a second reading, if the first calls for one.
fn better_plan(read: &Chain) -> Option<Plan> {
    let plan = || (*read.plan).clone();
    if read.sightings.new_keys.is_empty() {
        return newly_torn(read).map(|torn| Plan { torn: Some(torn), ..plan() });
    }
    let mut seen = foldhash::HashSet::default();
    let keys = read.plan.labels.iter().chain(&read.sightings.new_keys).filter(|key| seen.insert(*key));
    Some(plan().with_keys(keys.cloned().collect()))
}

/// What a first reading shows of quotes that never close, if that calls for a second.
fn newly_torn(read: &Chain) -> Option<Torn> {
    let (account, sightings) = (read.account(), &read.sightings);
    let unclosed = *account.kinds.get(&Kind::UnclosedQuote).filter(|_| read.plan.torn.is_none())?;
    let torn = Torn { values: sightings.torn.clone(), is_the_rule: unclosed >= 5 * sightings.inner_breaks.max(2) };
    (sightings.inner_breaks > 0 || account.held_out > 0).then_some(torn)
}
