//! The units of work in a load. A task holds all it needs, so it can run on any thread or worker.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::bytes::{Bytes, Sink};
use crate::chunk::{self, Chunk, Summary, Typing};
use crate::open::container::{self, Member};
use crate::open::encoding::{self, Guess};
use crate::open::{self, Contents, Output, json};
use crate::options::ReadOptions;
use crate::plan::{Origin, Plan};
use crate::sniff::{self, Text};
use crate::{ReadError, records};

/// Files are known by number: first the load's inputs in order, then those that tasks write.
#[derive(Clone, Serialize, Deserialize)]
pub struct Task {
    pub id: u32,
    /// The file that it reads.
    pub reads: usize,
    /// The number under which the host must keep what the task gives its [`Sink`].
    pub writes: Option<usize>,
    pub(crate) work: Work,
    pub(crate) limit: u64,
    pub(crate) peek: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Work {
    Identify {
        name: String,
        encoding: Option<String>,
    },
    Unpack(Member),
    Decode(Guess),
    RewriteJson {
        start: u64,
        layout: json::Layout,
        transcoded: bool,
    },
    /// With a file name, the text may still turn out to be JSON.
    Sniff {
        start: u64,
        origin: Origin,
        transcoded: bool,
        name: Option<String>,
        options: Box<ReadOptions>,
    },
    Chunk {
        plan: Arc<Plan>,
        range: Range<u64>,
        exact: bool,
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
    Written { size: u64, keys: Vec<String> },
    Json(json::Layout),
    Plan(Box<Plan>),
    Chunk(Box<Summary>),
}

impl Task {
    /// The bytes that the task will ask for first, which a host may fetch ahead of time.
    pub fn prefetch(&self) -> Option<Range<u64>> {
        match &self.work {
            Work::Chunk { range, .. } => Some(range.start.saturating_sub(1)..range.end + records::SLACK as u64),
            _ => None,
        }
    }

    /// The host keeps the chunk, if there is one, under the task's id.
    pub fn run(&self, bytes: &dyn Bytes, sink: &mut dyn Sink) -> (Done, Option<Chunk>) {
        let mut chunk = None;
        let result = self.work(bytes, Output::new(sink, self.limit, self.peek), &mut chunk);
        (Done { id: self.id, result }, chunk)
    }

    /// The answer for a task that the host could not run.
    pub fn failed(&self, error: ReadError) -> Done {
        Done { id: self.id, result: Err(error) }
    }

    fn work(&self, bytes: &dyn Bytes, mut out: Output, made: &mut Option<Chunk>) -> Result<Outcome, ReadError> {
        let mut keys = Vec::new();
        match &self.work {
            Work::Identify { name, encoding } => {
                return open::identify(bytes, name, encoding.as_deref(), self.peek).map(Outcome::Contents);
            }
            Work::Unpack(member) => container::unpack(bytes, member, &mut out)?,
            Work::Decode(guess) => encoding::rewrite(bytes, guess, &mut out)?,
            Work::RewriteJson { start, layout, transcoded } => {
                keys = json::rewrite(bytes, *start, *layout, *transcoded, &mut out)?
            }
            Work::Sniff { start, origin, transcoded, name, options } => {
                if let Some(name) = name.as_deref().filter(|_| options.delimiter.is_none())
                    && let Some(layout) = json::layout(bytes, *start, name)?
                {
                    return Ok(Outcome::Json(layout));
                }
                for format in options.columns.values().filter_map(|column| column.date_format.as_deref()) {
                    crate::value::date::DateFormat::parse(format)?;
                }
                let text = Text { start: *start, origin: origin.clone(), transcoded: *transcoded };
                return Ok(Outcome::Plan(Box::new(sniff::sniff(bytes, text, (**options).clone())?)));
            }
            Work::Chunk { plan, range, exact, typing } => {
                let (chunk, summary) = chunk::read(bytes, plan, range.clone(), *exact, typing)?;
                *made = Some(chunk);
                return Ok(Outcome::Chunk(Box::new(summary)));
            }
        }
        Ok(Outcome::Written { size: out.finish()?, keys })
    }
}
