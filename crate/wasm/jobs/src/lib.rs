//! What the engine's and SQL's shells share: work in slices, and the letters between them.

mod job;
pub mod letters;

pub use job::{Job, refusal};
