//! Finds fields and records. Knows nothing of types or repairs.
//!
//! [`simd`] takes runs of well-formed records of the table's width and stops at anything else.
//! [`Scanner`] reads one record at a time in any dialect. On valid input they give the same cells.

mod plain;
pub mod simd;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub use plain::{Scanner, Span};

/// Where a field's content lies, without its quotes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub start: u32,
    /// The length, with the flags in the top bits.
    packed: u32,
}

impl Cell {
    pub const QUOTED: u32 = 1 << 31;
    /// The content still holds escapes.
    pub const ESCAPED: u32 = 1 << 30;
    const LENGTH: u32 = Self::ESCAPED - 1;

    #[inline]
    pub fn new(start: usize, end: usize, flags: u32) -> Self {
        Self { start: start as u32, packed: (end - start) as u32 | flags }
    }

    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        let start = self.start as usize;
        start..start + (self.packed & Self::LENGTH) as usize
    }

    #[inline]
    pub fn is_quoted(self) -> bool {
        self.packed & Self::QUOTED != 0
    }

    #[inline]
    pub fn is_escaped(self) -> bool {
        self.packed & Self::ESCAPED != 0
    }
}

/// A field's content with its escapes removed: the form that detection and repairs work on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field<'a> {
    pub text: Cow<'a, [u8]>,
    pub quoted: bool,
}

impl<'a> Field<'a> {
    pub fn bare(text: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { text: text.into(), quoted: false }
    }

    pub fn trimmed(&self) -> &[u8] {
        self.text.trim_ascii()
    }

    pub fn is_blank(&self) -> bool {
        is_blank(&self.text)
    }

    pub fn into_owned(self) -> Field<'static> {
        Field { text: Cow::Owned(self.text.into_owned()), quoted: self.quoted }
    }
}

/// Whether there is nothing but white space, or the end-of-file mark of DOS programs.
#[inline]
pub fn is_blank(text: &[u8]) -> bool {
    text.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a)
}

/// How many of the fields hold something.
pub fn filled(fields: &[Field]) -> usize {
    fields.iter().filter(|field| !field.is_blank()).count()
}

/// Counts LF, CRLF and lone CR.
pub fn line_ends(text: &[u8]) -> u32 {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| text[at] == b'\r' || at == 0 || text[at - 1] != b'\r').count()
        as u32
}
