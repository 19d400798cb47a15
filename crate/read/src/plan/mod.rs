pub mod below;
mod heading;
pub mod pattern;
pub mod remarks;
pub mod score;
pub mod words;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::account::Cause;
use crate::account::log::{Action, Kind};
use crate::input::options::ReadOptions;
use crate::scan::Dialect;
pub use heading::Heading;
use pattern::{BREAK, Pattern};

/// Where a table's rows come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    #[default]
    Text,
    /// Stored rows, among which the table has to be found.
    Grid,
    /// Stored rows, each of which is a record under names that the file states.
    Records,
    /// JSON lines as they are written, under the keys that are known so far.
    Lines,
}

/// What the quotes that never close have shown, on a first reading of the file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Torn {
    /// What followed some of them, up to the end of the line.
    pub values: Vec<Vec<u8>>,
    /// They far outnumber the cells that seem to hold a line break.
    pub is_the_rule: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Comments {
    #[default]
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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub origin: Origin,
    /// Whether the text was decoded from something other than UTF-8.
    pub transcoded: bool,
    /// The encoding that the text is still in, if that is not UTF-8.
    pub code_page: Option<String>,
    pub dialect: Dialect,
    pub comments: Comments,
    /// Where the table's lines start, titles included.
    pub start: u64,
    /// The header rows. Lines before them are set aside.
    pub header: Range<u64>,
    pub header_rows: u32,
    /// Where the rows start. Only a rule of dashes stands between the header and here.
    pub body: u64,
    pub heading: Heading,
    pub has_title: bool,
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
    /// Set if the file has quotes that never close, so that two of them may pair up by chance,
    /// and the later lines of a cell may stand alone.
    pub torn: Option<Torn>,
    pub short_rows_are_common: bool,
    /// The columns that only the rows have, since the header has fewer fields.
    pub unnamed: std::ops::Range<usize>,
    /// What a user should hear of how the plan was made.
    pub causes: Vec<Cause>,
    pub options: ReadOptions,
}

impl Plan {
    pub fn width(&self) -> usize {
        self.patterns.len()
    }

    /// The same, for records that have these keys.
    pub fn with_keys(self, labels: Vec<String>) -> Self {
        Self { patterns: vec![Pattern::default(); labels.len()], least_fields: labels.len(), labels, ..self }
    }

    pub fn unwraps_formulas(&self) -> bool {
        self.options.unwrap.unwrap_or(!self.options.is_first_edition())
    }

    /// Whether lines of dashes are set aside. With no comments at all, every line is a row.
    pub fn has_rules(&self) -> bool {
        self.options.comment.as_deref() != Some("")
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
