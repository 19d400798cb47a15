//! Turns the bytes of a file into Arrow chunks and an account of every line.
//!
//! The crate does no I/O and starts no threads. A host makes a [`Load`], asks it for [`Task`]s,
//! runs each with [`Task::run`] wherever it likes, and hands back what was [`Done`]. The page
//! does that with web workers, the command line with threads, and [`read_all`] in a plain loop.
//!
//! Each folder is a stage, and imports only from those listed above it. One invariant holds it all
//! together: what a record means depends only on the table's [`Plan`](plan::Plan) and on the bytes
//! from its start onward. That is why neither chunk size nor worker count can change a result.

/// What a host gives, and why it may be refused.
mod input;

/// Problems, lines set aside and notices, with their wording.
mod account;

pub mod value;

/// From a file as it was given to UTF-8 text, or to rows of typed cells.
mod open;

/// From text to fields.
mod scan;

/// What is decided about a table before its rows are read.
mod plan;

/// Makes the rows of one range of a file, with repairs.
mod rows;

/// Makes the plan.
mod sniff;

/// From cells to typed columns.
mod types;

/// Runs the stages as tasks, and puts their results together.
mod load;

#[cfg(any(test, target_family = "wasm"))]
mod memcmp;

pub use account::log::{Account, Action, Entry, Kind, entries};
pub use account::{Cause, Fix, Notice, digest};
pub use input::bytes::{Bytes, Sink};
pub use input::options::{ColumnOptions, ColumnType, Edit, Escape, Mark, ReadOptions, Remedy};
pub use input::saved::{Detected, SavedTable};
pub use input::{Failure, ReadError, limits, names};
pub use load::{
    Chunk, ChunkRef, ColumnReport, Done, Excerpt, Excerpting, FileReport, Input, Load, Loaded, LoadedPart, LoadedTable,
    ParquetPart, Preview, Progress, Task, is_rare, preview, read_all, wire,
};
pub use open::pack::{is_document, is_side_file};
pub use types::{Converted, Guess, UTC, convert, type_name};
pub use value::date_pattern::DatePattern;
pub use value::text::pack_text;
