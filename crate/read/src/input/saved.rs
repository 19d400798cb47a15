//! What a recipe remembers of how a table was read, so that a better guess leaves its steps their table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::options::{ColumnOptions, Escape, ReadOptions};

/// The guesses about a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(missing_as_null)]
#[serde(deny_unknown_fields)]
pub struct Detected {
    pub encoding: String,
    pub delimiter: String,
    pub quote: Option<String>,
    pub escape: Option<Escape>,
    pub skip_space: bool,
    pub comment: Option<String>,
    pub header: u32,
    pub skip: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub widths: Vec<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unwrap: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub brackets: bool,
    /// The rules that it was read by. A recipe that names none has the first.
    #[serde(default = "Detected::first_edition")]
    pub edition: u32,
}

impl Detected {
    pub const EDITION: u32 = 2;

    pub fn first_edition() -> u32 {
        1
    }

    /// The options that read a file so again.
    pub(crate) fn options(&self) -> ReadOptions {
        ReadOptions {
            delimiter: Some(self.delimiter.clone()),
            quote: Some(self.quote.clone().unwrap_or_default()),
            escape: self.escape,
            skip_space: Some(self.skip_space),
            // The usual mark is found again, and then spares the rows that merely start with it.
            comment: self.comment.clone().filter(|mark| mark != "#"),
            header: Some(self.header),
            skip: Some(self.skip),
            widths: Some(self.widths.clone()),
            unwrap: (self.unwrap || self.edition == Self::first_edition()).then_some(self.unwrap),
            brackets: Some(self.brackets),
            ..ReadOptions::default()
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct SavedTable {
    pub name: String,
    pub detected: Detected,
    /// Its columns, as the file names them.
    pub names: Vec<String>,
    /// What they were found to hold.
    #[tsify(type = "Record<string, ColumnOptions>")]
    pub columns: BTreeMap<String, ColumnOptions>,
}

impl ReadOptions {
    /// The rules to read by. Those of the first edition leave `="007"` as it is, put two-digit years
    /// between 1969 and 2068, know no Mac Roman, take no columns from the names of folders, read HTML
    /// and JSON arrays as they stand, pass over a sheet's merges and formats, and find fewer tables in a file. Steps that were written on such tables need that.
    pub(crate) fn edition(&self) -> u32 {
        self.saved.iter().map(|table| table.detected.edition).min().unwrap_or(Detected::EDITION)
    }

    /// How many tables the recipe has, if they were read by the first edition.
    pub(crate) fn first_edition_tables(&self) -> Option<usize> {
        self.is_first_edition().then_some(self.saved.len())
    }

    pub(crate) fn is_first_edition(&self) -> bool {
        self.edition() == Detected::first_edition()
    }
}
