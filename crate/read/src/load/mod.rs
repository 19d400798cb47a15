mod chain;
mod chunk;
mod excerpt;
mod file;
mod gather;
mod local;
mod notices;
mod report;
mod schedule;
mod tables;
mod task;
pub mod wire;

pub use chunk::Chunk;
pub use excerpt::Excerpt;
pub use local::{Preview, is_rare, preview, read_all};
pub use report::{ChunkRef, ColumnReport, FileReport, Loaded, LoadedPart, LoadedTable, ParquetPart};
pub use schedule::{Excerpting, Input, Load, Progress};
pub use task::{Done, Task};
