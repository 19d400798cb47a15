//! Turns the bytes of a file into Arrow chunks and an account of every line.
//!
//! The crate does no I/O and starts no threads. A host makes a [`Load`], asks it for [`Task`]s,
//! runs each with [`Task::run`] wherever it likes, and hands back what was [`Done`]. The page
//! does that with web workers, the command line with threads, and [`read_all`] in a plain loop.
//!
//! Modules are listed in the order that data flows through them. One invariant holds it all
//! together: what a record means depends only on the file's [`Plan`](plan::Plan) and on the bytes
//! from its start onward. That is why neither chunk size nor worker count can change a result.

mod bytes;
mod error;
pub mod limits;
#[cfg(any(test, target_family = "wasm"))]
mod memcmp;
pub mod names;
mod options;

mod open;

mod dialect;
mod pattern;
mod plan;
mod sniff;

mod records;
mod repair;
mod scan;

mod column;
mod convert;
mod evidence;
mod literal;
mod reading;
mod text;
pub mod value;

mod chunk;
mod load;
mod local;
mod log;
mod notice;
mod task;
pub mod wire;

pub use bytes::{Bytes, Sink};
pub use chunk::Chunk;
pub use convert::{Converted, convert};
pub use dialect::Escape;
pub use error::{Failure, ReadError};
pub use load::{
    ChunkRef, ColumnReport, FileReport, Input, Load, Loaded, LoadedPart, LoadedTable, ParquetPart, Progress,
};
pub use local::{Preview, preview, read_all};
pub use log::{Account, Action, Entry, Kind, entries};
pub use notice::{Cause, Fix, Notice};
pub use open::container::{is_document, is_side_file};
pub use options::{ColumnOptions, ColumnType, Edit, Mark, ReadOptions};
pub use reading::{UTC, type_name};
pub use task::{Done, Task};
pub use text::pack_text;
