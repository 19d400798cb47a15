//! Everything that is decided about a table before its rows are read.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::dialect::Dialect;
use crate::log::{Action, Kind};
use crate::options::ReadOptions;
use crate::pattern::{BREAK, Pattern};

/// What the text was made from. Sheets and JSON are rewritten as CSV, and then read as any other.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    #[default]
    Text,
    /// A line is a row of the sheet, whatever line breaks its cells hold.
    Sheet,
    /// Each record starts with its line in the JSON file, and only strings are quoted.
    Json { keys: Vec<String> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Comments {
    None,
    /// A line that starts with the mark is a comment, unless it fits the table.
    UnlessFitting(String),
    Always(String),
}

impl Comments {
    pub fn mark(&self) -> &str {
        match self {
            Self::None => "",
            Self::UnlessFitting(mark) | Self::Always(mark) => mark,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub origin: Origin,
    /// Whether the text was decoded from something other than UTF-8.
    pub transcoded: bool,
    pub dialect: Dialect,
    pub comments: Comments,
    /// Where the table's lines start, titles included.
    pub start: u64,
    /// The header rows. Lines before them are set aside.
    pub header: Range<u64>,
    pub header_rows: u32,
    /// The header as it is written, to know it if it comes again.
    pub header_text: Vec<u8>,
    pub header_problem: Option<(Kind, Action)>,
    pub lines_above: u32,
    /// Records that start here or later are set aside.
    pub footer: u64,
    /// One label for each column, as the header has it. Empty where it has none.
    pub labels: Vec<String>,
    /// One for each field of a whole row. With a tail, there is one label more.
    pub patterns: Vec<Pattern>,
    /// A row may stop after this many fields: the rest are padding.
    pub least_fields: usize,
    /// Fields past the last pattern are the items of a list column.
    pub tail: bool,
    /// Whether all text is quoted, which makes a bare null word a gap among text too.
    pub quotes_all_text: bool,
    /// Whether cells hold line breaks, which makes a line start a doubtful place to begin.
    pub multiline: bool,
    /// Whether the first row ends in a carriage return, alone or before a line feed.
    pub carriage_returns: bool,
    /// Whether the file has quotes that never close, so that two of them may pair up by chance,
    /// and the later lines of a cell may stand alone.
    pub distrust_quotes: bool,
    pub short_rows_are_common: bool,
    /// The columns that only the rows have, since the header has fewer fields.
    pub unnamed: std::ops::Range<usize>,
    /// Whether the last row seems to sum up the others.
    pub totals_row: bool,
    pub options: ReadOptions,
}

impl Plan {
    pub fn width(&self) -> usize {
        self.patterns.len()
    }

    pub fn is_json(&self) -> bool {
        matches!(self.origin, Origin::Json { .. })
    }

    /// Whether a row is really the last line of a cell whose quote opened further up: it has a
    /// sentence in a typed column, or a closing quote and a value of the wrong kind. Each field
    /// comes with whether it is quoted.
    pub fn is_fragment<'a>(&self, fields: impl Iterator<Item = (&'a [u8], bool)> + Clone) -> bool {
        let closes = fields
            .clone()
            .any(|(text, quoted)| !quoted && !text.is_empty() && text.last() == self.dialect.quote.as_ref());
        self.patterns
            .iter()
            .zip(fields)
            .any(|(pattern, (text, _))| pattern.finds_prose(text) || (closes && pattern.cost(text) >= BREAK))
    }

    /// Whether a row of so many fields needs no repair.
    pub fn takes(&self, fields: usize) -> bool {
        fields >= self.least_fields && (self.tail || fields <= self.width())
    }
}
