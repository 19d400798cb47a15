//! Knows nothing of types or repairs.
//!
//! [`simd`] takes runs of well-formed records of the table's width and stops at anything else.
//! [`Scanner`] reads one record at a time in any dialect. On valid input they give the same cells.

mod brackets;
mod dialect;
mod fixed;
mod plain;
pub mod simd;
#[cfg(test)]
mod tests;

pub use dialect::Dialect;
pub use fixed::Fixed;
pub use plain::{Scanner, Span};

/// Counts LF, CRLF and lone CR.
pub fn line_ends(text: &[u8]) -> u32 {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| text[at] == b'\r' || at == 0 || text[at - 1] != b'\r').count()
        as u32
}
