//! Rows of typed cells as bytes, which can be cut into ranges like any text.
//!
//! Each piece is a tag and then UTF-8. No tag is a byte that UTF-8 has, so nothing is quoted or
//! escaped, and from any offset the next row starts at the next [`ROW`].

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::account::log::{Action, Kind, spelled};
use crate::input::ReadError;
use crate::input::cell::{Cell, Field, Form};
use crate::open::encoding::EncodingEvidence;

pub const ROW: u8 = 0xff;
/// How many lines of the file there are from this row to the next, if not one.
const REACH: u8 = 0xfe;
/// A kind, an action and the record's text, for the log.
const NOTE: u8 = 0xfd;
/// The next cell repeats a merged one from the row above.
const COPY: u8 = 0xfc;
const FIRST_TAG: u8 = 0xf5;
/// From [`FIRST_TAG`] on.
const FORMS: [Form; 4] = [Form::Bare, Form::Value, Form::Text, Form::String];

/// What a task stored.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Stored {
    pub tables: Vec<Table>,
    pub encoding: EncodingEvidence,
}

/// One sheet, one table of a web page, or the records of a JSON file.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Table {
    /// What follows the file's name in the table's, if there are several.
    pub name: String,
    pub range: Range<u64>,
    pub first_line: u64,
    /// The names of the columns, if the file states them. Every row is then a record.
    pub keys: Option<Vec<String>>,
    /// Whether those names were a record of their own.
    pub has_header: bool,
    /// If the file marks its header: the rows above it, and its own.
    pub stated_header: Option<(u32, u32)>,
    /// How many formulas have no stored result, and where the first few are.
    pub uncomputed: (u64, Vec<String>),
    pub error: Option<ReadError>,
}

pub fn row(out: &mut Vec<u8>) {
    out.push(ROW);
}

/// `text` must be UTF-8.
#[inline]
pub fn cell(out: &mut Vec<u8>, form: Form, text: &[u8]) {
    out.push(FIRST_TAG + FORMS.iter().position(|own| *own == form).unwrap_or(0) as u8);
    out.extend_from_slice(text);
}

pub fn copy(out: &mut Vec<u8>, form: Form, text: &[u8]) {
    out.push(COPY);
    cell(out, form, text);
}

pub fn note(out: &mut Vec<u8>, kind: Kind, action: Action, raw: &[u8]) {
    out.extend([NOTE, kind as u8, action as u8]);
    out.extend(spelled(raw).bytes());
}

/// Ends a row.
pub fn reach(out: &mut Vec<u8>, lines: u32) {
    if lines != 1 {
        out.push(REACH);
        out.extend(lines.to_string().bytes());
    }
}

#[derive(Default)]
pub struct Row {
    pub cells: Vec<Cell>,
    /// The columns that repeat a merged cell from above.
    pub copies: Vec<usize>,
    pub notes: Vec<(Kind, Action, Range<usize>)>,
    pub lines: u32,
}

impl Row {
    /// Reads the row at `at`, and returns where the next starts.
    pub fn read(&mut self, text: &[u8], mut at: usize) -> usize {
        self.cells.clear();
        self.copies.clear();
        self.notes.clear();
        self.lines = 1;
        at += 1;
        while let Some(&tag) = text.get(at).filter(|&&tag| tag != ROW) {
            let start = at + 1;
            at = start + text[start..].iter().position(|&byte| byte >= FIRST_TAG).unwrap_or(text.len() - start);
            match (tag, &text[start..at]) {
                (REACH, digits) => self.lines = String::from_utf8_lossy(digits).parse().unwrap_or(1),
                (NOTE, &[kind, action, ..]) => {
                    self.notes.push((Kind::ALL[usize::from(kind)], Action::ALL[usize::from(action)], start + 2..at))
                }
                (COPY, _) => self.copies.push(self.cells.len()),
                _ => self
                    .cells
                    .extend(FORMS.get(usize::from(tag - FIRST_TAG)).map(|&form| Cell::of_form(start, at, form))),
            }
        }
        at
    }

    /// A row with no cells has one empty field, like a blank line.
    pub fn fields<'a>(&self, text: &'a [u8]) -> Vec<Field<'a>> {
        let field = |cell: &Cell| Field { text: text[cell.range()].into(), form: cell.form() };
        self.cells.iter().map(field).chain(self.cells.is_empty().then(Field::default)).collect()
    }
}
