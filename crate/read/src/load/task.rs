//! The units of work in a load. A task holds all it needs, so it can run on any thread or worker.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::chunk::{self, Chunk, Summary, Typing};
use crate::account::log::Kind;
use crate::input::ReadError;
use crate::input::bytes::{Bytes, Sink, Until};
use crate::input::options::ReadOptions;
use crate::open::cells::store::Stored;
use crate::open::cells::{Book, html, json};
use crate::open::encoding::{self, Guess};
use crate::open::pack::{Member, codec, tar};
use crate::open::{self, Contents, Decoder, Output};
use crate::plan::{Origin, Plan};
use crate::value::date::DateFormat;
use crate::{rows, sniff};

/// Files are known by number: first the load's inputs in order, then those that tasks write.
#[derive(Clone, Serialize, Deserialize)]
pub struct Task {
    pub id: u32,
    /// The file that it reads.
    pub reads: usize,
    /// The number under which the host must keep what the task gives its [`Sink`].
    pub writes: Option<usize>,
    pub(crate) work: Work,
    /// Where the table ends in the file that it reads.
    pub(crate) end: u64,
    pub(crate) limit: u64,
    pub(crate) peek: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Work {
    Identify {
        encoding: Option<String>,
    },
    ListTar,
    Unpack(Member),
    Decode(Guess),
    Store(Book),
    /// With a file name, the text may still turn out to be JSON or HTML.
    Sniff {
        source: sniff::Source,
        name: Option<String>,
        options: Box<ReadOptions>,
    },
    Excerpt {
        source: sniff::Source,
        lines: Range<u64>,
    },
    /// With `first_line`, a record is known to start where the range does.
    Chunk {
        plan: Arc<Plan>,
        range: Range<u64>,
        first_line: Option<u64>,
        typing: Typing,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Done {
    pub(crate) id: u32,
    pub(crate) result: Result<Outcome, ReadError>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Outcome {
    Contents(Contents),
    /// The size of what was written.
    Written(u64),
    Stored(Stored, u64),
    Plan(Box<Plan>),
    Chunk(Box<Summary>),
    Lines(Vec<String>),
}

impl Task {
    /// The bytes that the task will ask for first, which a host may fetch ahead of time.
    pub fn prefetch(&self) -> Option<Range<u64>> {
        match &self.work {
            Work::Chunk { range, .. } => Some(range.start.saturating_sub(1)..range.end + rows::SLACK as u64),
            _ => None,
        }
    }

    /// Whether it takes the code of a workbook, or of a rare format.
    pub fn is_rare(&self) -> bool {
        match &self.work {
            Work::ListTar => true,
            Work::Unpack(member) => member.packed.as_ref().is_ok_and(|packed| packed.codec.is_rare()),
            Work::Store(book) => !matches!(book, Book::Json(_)),
            _ => false,
        }
    }

    /// The host keeps the chunk, if there is one, under the task's id.
    pub fn run(&self, bytes: &dyn Bytes, sink: &mut dyn Sink) -> (Done, Option<Chunk>) {
        if self.is_rare() { (self.run_rare(bytes, sink), None) } else { self.run_common(bytes, sink) }
    }

    /// Runs a task that is not [rare](Self::is_rare). A program that calls only this links no rare format.
    pub fn run_common(&self, bytes: &dyn Bytes, sink: &mut dyn Sink) -> (Done, Option<Chunk>) {
        let mut chunk = None;
        let result = self.common(&Until { bytes, end: self.end }, Output::new(sink, self.limit, self.peek), &mut chunk);
        (Done { id: self.id, result }, chunk)
    }

    /// Runs a task that is [rare](Self::is_rare).
    fn run_rare(&self, bytes: &dyn Bytes, sink: &mut dyn Sink) -> Done {
        let mut out = Output::new(sink, self.limit, self.peek);
        let result = match &self.work {
            Work::ListTar => tar::list(bytes, self.peek).map(|listing| Outcome::Contents(Contents::Members(listing))),
            Work::Unpack(member) => {
                codec::unpack_rare(bytes, member, &mut out).and_then(|()| out.finish()).map(Outcome::Written)
            }
            Work::Store(book) => {
                book.store(bytes, &mut out).and_then(|stored| Ok(Outcome::Stored(stored, out.finish()?)))
            }
            _ => Err(wrong_kind()),
        };
        Done { id: self.id, result }
    }

    /// The answer for a task that the host could not run.
    pub fn failed(&self, error: ReadError) -> Done {
        Done { id: self.id, result: Err(error) }
    }

    fn common(&self, bytes: &dyn Bytes, mut out: Output, made: &mut Option<Chunk>) -> Result<Outcome, ReadError> {
        Ok(match &self.work {
            _ if self.is_rare() => return Err(wrong_kind()),
            Work::Identify { encoding } => Outcome::Contents(open::identify(bytes, encoding.as_deref(), self.peek)?),
            Work::Unpack(member) => {
                Outcome::Written(codec::unpack(bytes, member, &mut out).and_then(|()| out.finish())?)
            }
            Work::Decode(guess) => {
                Outcome::Written(encoding::rewrite(bytes, guess, &mut out).and_then(|()| out.finish())?)
            }
            Work::Store(Book::Json(source)) => Outcome::Stored(json::store(bytes, *source, &mut out)?, out.finish()?),
            Work::ListTar | Work::Store(_) => return Err(wrong_kind()),
            Work::Sniff { source, name, options } => sniffed(bytes, source.clone(), name.as_deref(), options)?,
            Work::Excerpt { source, lines } => {
                let decoder = Decoder::new(source.code_page.as_deref());
                Outcome::Lines(super::excerpt::read(bytes, &decoder, source.start, lines)?)
            }
            Work::Chunk { plan, range, first_line, typing } => {
                let (chunk, summary) = chunk::read(bytes, plan, range.clone(), *first_line, typing)?;
                *made = Some(chunk);
                Outcome::Chunk(Box::new(summary))
            }
        })
    }
}

pub(super) fn wrong_kind() -> ReadError {
    ReadError::Unreadable { detail: "a task gave the wrong kind of answer".into() }
}

fn sniffed(
    bytes: &dyn Bytes,
    mut source: sniff::Source,
    name: Option<&str>,
    options: &ReadOptions,
) -> Result<Outcome, ReadError> {
    if let Some(book) = book_in_text(bytes, &source, name, options)? {
        let keys = match book {
            Book::Json(json) if source.code_page.is_none() => json::keys_of_lines(bytes, json)?,
            _ => None,
        };
        let Some(keys) = keys else { return Ok(Outcome::Contents(Contents::Book(book))) };
        (source.origin, source.keys) = (Origin::Lines, Some((keys, false)));
    }
    if let Some(unknown) = options.remedies.keys().find(|id| !Kind::ALL.iter().any(|kind| kind.id() == *id)) {
        return Err(ReadError::bad_option("remedies", unknown, "name a kind of problem, such as long_row"));
    }
    for format in options.columns.values().filter_map(|column| column.date_format.as_deref()) {
        DateFormat::parse(format)?;
    }
    Ok(Outcome::Plan(Box::new(sniff::sniff(bytes, &source, options.clone())?)))
}

/// What a text is, if it has cells of its own and the user has not said how to cut it.
fn book_in_text(
    bytes: &dyn Bytes,
    source: &sniff::Source,
    name: Option<&str>,
    options: &ReadOptions,
) -> Result<Option<Book>, ReadError> {
    let Some(name) = name.filter(|_| options.delimiter.is_none() && options.widths.is_none()) else { return Ok(None) };
    let (start, transcoded) = (source.start, source.transcoded);
    if let Some(layout) = json::layout(bytes, start, name)? {
        let may_have_header = options.header != Some(0)
            && !options.is_first_edition()
            && !options.saved.iter().any(|table| table.names == ["value"]);
        return Ok(Some(Book::Json(json::Source { layout, start, transcoded, may_have_header })));
    }
    Ok((!options.is_first_edition() && html::is_page(bytes, start)?).then_some(Book::Html { start, transcoded }))
}
