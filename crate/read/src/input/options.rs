//! What a user can say about a file. Whatever is left unset is detected.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::saved::SavedTable;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(default, deny_unknown_fields)]
pub struct ReadOptions {
    /// A label of the WHATWG Encoding Standard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// Empty for a file of one column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<String>,
    /// Empty when quotes are ordinary characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quote: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub escape: Option<Escape>,
    /// Whether a space after a separator belongs to the separator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip_space: Option<bool>,
    /// The width of each column but the last, in characters, where no separator stands between them.
    /// Empty to rule that out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub widths: Option<Vec<u32>>,
    /// Whether to take off what a spreadsheet put on: quotes round whole lines, separators of its
    /// own after them, and `="…"` round a cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unwrap: Option<bool>,
    /// Whether balanced brackets keep a list or dict in one cell, without quotes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub brackets: Option<bool>,
    /// Mends text that was encoded twice, such as `Ã©` for `é`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub mend_text: bool,
    /// Every line that starts with this is a comment. Empty for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,
    /// How many rows hold the column names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<u32>,
    /// How many lines stand above the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip: Option<u32>,
    /// How many lines stand below the table. Setting it also stops the search for a second table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip_end: Option<u32>,
    /// The words that mean null, in every column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub null_words: Option<Vec<String>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub all_text: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[tsify(type = "Record<string, ColumnOptions>")]
    pub columns: BTreeMap<String, ColumnOptions>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub edits: Vec<Edit>,
    /// What to do with every record that has a kind of problem, by the kind's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[tsify(type = "Record<string, Remedy>")]
    pub remedies: BTreeMap<String, Remedy>,
    /// Files that share this name and their columns become one table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stack: Option<String>,
    /// Options for one sheet, archive member or lower table, by its name, laid over these.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[tsify(type = "Record<string, ReadOptions>")]
    pub parts: BTreeMap<String, ReadOptions>,
    /// The tables that a recipe was made with. Not the user's to set.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub saved: Vec<SavedTable>,
}

impl ReadOptions {
    /// These options, with whatever `top` sets taken from it.
    pub fn overlaid(&self, top: &Self) -> Self {
        let (base, top) = (self.clone(), top.clone());
        let mut parts = base.parts;
        for (name, own) in top.parts {
            let part = parts.entry(name).or_default();
            *part = part.overlaid(&own);
        }
        Self {
            encoding: top.encoding.or(base.encoding),
            delimiter: top.delimiter.or(base.delimiter),
            quote: top.quote.or(base.quote),
            escape: top.escape.or(base.escape),
            skip_space: top.skip_space.or(base.skip_space),
            widths: top.widths.or(base.widths),
            unwrap: top.unwrap.or(base.unwrap),
            brackets: top.brackets.or(base.brackets),
            mend_text: top.mend_text || base.mend_text,
            comment: top.comment.or(base.comment),
            header: top.header.or(base.header),
            skip: top.skip.or(base.skip),
            skip_end: top.skip_end.or(base.skip_end),
            null_words: top.null_words.or(base.null_words),
            all_text: top.all_text || base.all_text,
            strict: top.strict || base.strict,
            columns: base.columns.into_iter().chain(top.columns).collect(),
            edits: base.edits.into_iter().chain(top.edits).collect(),
            remedies: base.remedies.into_iter().chain(top.remedies).collect(),
            stack: top.stack.or(base.stack),
            parts,
            saved: if top.saved.is_empty() { base.saved } else { top.saved },
        }
    }

    pub(crate) fn for_part(&self, name: &str) -> Self {
        self.parts.get(name).map_or_else(|| self.clone(), |part| self.overlaid(part))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(default, deny_unknown_fields)]
pub struct ColumnOptions {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub declared: Option<ColumnType>,
    /// `dmy`, `mdy`, `ymd`, `epoch`, `epoch_ms`, `excel`, `month`, or a strftime pattern.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_format: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<Mark>,
    /// Two-digit years are of the hundred years that start with this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_year: Option<u16>,
    /// Each gap in the column is a problem.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
    /// The rest is what an earlier file was found to hold. It settles only what this file leaves open.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub guessed: bool,
}

impl ColumnOptions {
    /// The type that the user insists on.
    pub(crate) fn insisted(&self) -> Option<ColumnType> {
        self.declared.filter(|_| !self.guessed)
    }

    pub fn of_type(declared: ColumnType) -> Self {
        Self { declared: Some(declared), ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum ColumnType {
    Text,
    Boolean,
    Integer,
    Float,
    Decimal,
    Date,
    Time,
    Timestamp,
    /// JSON or Python lists and dicts.
    Nested,
}

/// How a character that would end a field is written inside one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Escape {
    Double,
    /// Inside quotes, `\"` is a quote and `\\` a backslash. Any other backslash is a character.
    Backslash,
    /// As databases dump tables: a backslash escapes separators and line breaks too, with or
    /// without quotes, `\t` and `\n` stand for them, and `\N` is null.
    Dump,
}

/// A decimal mark. The other of the two may stand between thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Tsify)]
pub enum Mark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Remedy {
    /// A held-out record is cut at its separators. Missing fields are null, and extra ones stay in the last.
    LetIn,
    /// A repaired record is kept out of the table.
    HoldOut,
    /// A repaired record loses the quotes that pair with no other in their cell.
    DropQuotes,
}

/// Rewrites a held-out or repaired record. Its text must match, so that an edit can never land on a different
/// record of another file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub raw: String,
    pub text: String,
    /// Without one, the edit is for every record that has this text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
}
