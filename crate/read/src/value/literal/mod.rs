//! Cells that hold lists and dicts, as JSON, Python and others spell them. They are parsed, never evaluated.
//!
//! Cells go to a flat [`Tape`] of tokens, the tokens add up to a [`Shape`], and one small builder
//! for each part of the shape turns them into Arrow arrays. No cell is ever a tree on the heap.

mod build;
mod escapes;
mod shape;
mod spellings;
mod tape;

pub use build::Builder;
pub use shape::{Nesting, Shape};
pub use tape::{Tag, Tape, Token};
