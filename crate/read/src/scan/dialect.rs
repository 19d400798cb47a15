//! How a file separates and quotes its fields.

use serde::{Deserialize, Serialize};

use super::Fixed;
use crate::input::options::Escape;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dialect {
    /// Empty in a file of one column.
    pub delimiter: String,
    pub quote: Option<u8>,
    pub escape: Escape,
    /// One space after a separator belongs to it. If the separator is a space, all of them do.
    pub skip_space: bool,
    /// The table is drawn, as in Markdown and by databases' shells: spaces pad its cells, and separators may line its sides.
    pub framed: bool,
    /// Balanced brackets keep a list or dict in one field, whatever it holds.
    pub brackets: bool,
    /// A record that is one quoted field is the record inside the quotes.
    pub wrapped: bool,
    /// The separator of a spreadsheet that saved the file again, and left it at the ends of lines.
    pub padding: Option<u8>,
    /// Columns are told apart by their places, and by nothing else here.
    pub fixed: Option<Fixed>,
}

impl Default for Dialect {
    fn default() -> Self {
        Self::standard(",")
    }
}

impl Dialect {
    /// RFC 4180 with the given separator.
    pub fn standard(delimiter: &str) -> Self {
        Self {
            delimiter: delimiter.to_owned(),
            quote: Some(b'"'),
            escape: Escape::Double,
            skip_space: false,
            framed: false,
            brackets: false,
            wrapped: false,
            padding: None,
            fixed: None,
        }
    }

    pub fn of_widths(fixed: Fixed) -> Self {
        Self { quote: None, fixed: Some(fixed), ..Self::standard(" ") }
    }

    pub fn is_aligned(&self) -> bool {
        self.skip_space && self.delimiter == " "
    }

    /// Removes the escapes from a quoted field's content, and returns its new length.
    pub fn unescape(&self, content: &mut [u8]) -> usize {
        if self.escape == Escape::Dump {
            return self.unescape_dump(content);
        }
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

    /// What a backslash and the byte after it stand for in a dump, if they are an escape.
    pub fn dump_escape(&self, byte: u8) -> Option<u8> {
        match byte {
            b't' => Some(b'\t'),
            b'n' => Some(b'\n'),
            b'r' => Some(b'\r'),
            b'0' => Some(0),
            b'\\' | b'\n' | b'\r' | b'"' | b'\'' => Some(byte),
            _ => Some(byte).filter(|byte| byte.is_ascii() && self.delimiter.as_bytes().first() == Some(byte)),
        }
    }

    fn unescape_dump(&self, content: &mut [u8]) -> usize {
        if content == b"\\N" {
            return 0;
        }
        let (mut read, mut written) = (0, 0);
        while let Some(&byte) = content.get(read) {
            let meant = content.get(read + 1).and_then(|&next| match byte {
                b'\\' => self.dump_escape(next),
                _ => self.quote.filter(|&quote| byte == quote && next == quote),
            });
            content[written] = meant.unwrap_or(byte);
            (read, written) = (read + 1 + usize::from(meant.is_some()), written + 1);
        }
        written
    }
}
