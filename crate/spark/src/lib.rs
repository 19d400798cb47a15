//! Writes a recipe as a PySpark job. Whatever would come out differently there is refused by name.
//!
//! Each step is run here as well, so that its block can be written with the exact names and types
//! of the tables before and after it.

/// How values, names and blocks are written.
mod python;

/// The code for each source, step and rule.
mod blocks;

mod script;

pub use script::script;
