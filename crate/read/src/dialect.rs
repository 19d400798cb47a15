//! How a file separates and quotes its fields.

use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// How a quote is written inside a quoted field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Escape {
    Double,
    /// `\"` is a quote and `\\` a backslash. Any other backslash is a character.
    Backslash,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dialect {
    /// Empty in a file of one column.
    pub delimiter: String,
    pub quote: Option<u8>,
    pub escape: Escape,
    /// One space after a separator belongs to it. If the separator is a space, all of them do.
    pub skip_space: bool,
}

impl Dialect {
    /// RFC 4180 with the given separator.
    pub fn standard(delimiter: &str) -> Self {
        let delimiter = delimiter.to_owned();
        Self { delimiter, quote: Some(b'"'), escape: Escape::Double, skip_space: false }
    }

    pub fn is_aligned(&self) -> bool {
        self.skip_space && self.delimiter == " "
    }

    /// Removes the escapes from a quoted field's content, and returns its new length.
    pub fn unescape(&self, content: &mut [u8]) -> usize {
        let Some(quote) = self.quote else { return content.len() };
        let escape = if self.escape == Escape::Backslash { b'\\' } else { quote };
        let (mut read, mut written) = (0, 0);
        while let Some(found) = memchr::memchr2(quote, escape, &content[read..]) {
            let at = read + found;
            content.copy_within(read..at, written);
            written += found;
            let paired = content.get(at + 1).is_some_and(|&next| next == quote || next == content[at]);
            read = at + usize::from(paired);
            content[written] = content[read];
            (read, written) = (read + 1, written + 1);
        }
        content.copy_within(read.., written);
        written + content.len() - read
    }
}
