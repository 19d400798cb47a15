//! A range owns the records that start in it, and reads on past its end to finish the last. Nothing
//! here knows of types.

mod json_lines;
mod overrule;
pub mod repair;
mod stored;
mod text;

use std::ops::Range;

use crate::account::log::{Action, Kind, Log};
use crate::input::ReadError;
use crate::input::bytes::Bytes;
use crate::input::cell::{Cell, Field, Form, filled};
use crate::open::encoding::EncodingEvidence;
use crate::open::twice;
use crate::plan::below::{self, Sequel};
use crate::plan::remarks::is_rule;
use crate::plan::{Origin, Plan};

/// How far past its end a range is fetched at first.
pub const SLACK: usize = 64 << 10;

#[derive(Default)]
pub struct Records {
    /// The file's bytes with escapes removed, then the text of repaired cells.
    pub text: Vec<u8>,
    /// Row after row, each as wide as the plan.
    pub cells: Vec<Cell>,
    pub lines: Vec<u32>,
    /// The items of the tail column, and how many there are up to the end of each row.
    pub tail: Vec<Cell>,
    pub tail_ends: Vec<u32>,
    pub log: Log,
    /// The file offsets of the first record, and of the one after the last.
    pub span: Range<u64>,
    pub line_count: u32,
    /// Whether another table starts at the end of `span`.
    pub table_ends: bool,
    /// The line of the first [doubtful gap](Verdict::DoubtfulGap).
    pub doubtful_gap: Option<u32>,
    /// How many line breaks there are inside cells.
    pub inner_breaks: u64,
    pub encoding: EncodingEvidence,
    /// How many cells were written like `="007"`.
    pub formulas: u64,
    /// A piece of a cell that was encoded twice, and what it stands for.
    pub twice: Option<(String, char)>,
    /// The keys of JSON records that the plan lacks. With any, the rows are of no use.
    pub new_keys: Vec<String>,
}

pub enum Verdict<'a> {
    Row {
        fields: Vec<Field<'a>>,
        problem: Option<(Kind, Action)>,
    },
    HeldOut(Kind),
    SetAside(Kind),
    /// A blank row, below which another table nearly seems to start.
    DoubtfulGap,
    /// Another table starts here.
    TableEnds,
}

/// Reads the records that start in `range`. With `first_line`, one starts there. Else the first is guessed.
pub fn read(bytes: &dyn Bytes, plan: &Plan, range: Range<u64>, first_line: Option<u64>) -> Result<Records, ReadError> {
    let mut records = match plan.origin {
        Origin::Text => text::read(bytes, plan, range, first_line)?,
        Origin::Lines => json_lines::read(bytes, plan, range, first_line.is_some())?,
        Origin::Grid | Origin::Records => stored::read(bytes, plan, range)?,
    };
    records.log.account.in_tables = records.lines.len() as u64;
    if plan.unwraps_formulas() {
        records.unwrap_formulas();
    }
    records.check_twice(plan.options.mend_text);
    Ok(records)
}

/// The text inside a formula such as `="007"`, by which an export tells a spreadsheet to keep it as text.
pub fn formula_text(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"=\"")?.strip_suffix(b"\"").filter(|inner| !inner.contains(&b'"'))
}

impl Records {
    fn pass_doubtful_gap(&mut self, line: u32) {
        self.doubtful_gap.get_or_insert(line);
        self.log.set_aside(line, Kind::Blank, 1, b"");
    }

    fn unwrap_formulas(&mut self) {
        // Most files have no equals sign, and one byte is quicker to look for.
        if memchr::memchr(b'=', &self.text).and_then(|at| memchr::memmem::find(&self.text[at..], b"=\"")).is_none() {
            return;
        }
        for cell in self.cells.iter_mut().chain(&mut self.tail).filter(|cell| !cell.is_stated()) {
            let range = cell.range();
            if formula_text(&self.text[range.clone()]).is_some() {
                *cell = Cell::of_form(range.start + 2, range.end - 1, Form::Text);
                self.formulas += 1;
            }
        }
    }

    fn check_twice(&mut self, mends: bool) {
        if twice::find(&self.text).is_none() {
            return;
        }
        for cell in self.cells.iter_mut().chain(&mut self.tail) {
            let range = cell.range();
            if mends {
                *cell = Cell::of_form(range.start, range.start + twice::mend(&mut self.text[range]), cell.form());
            } else if let Some(found) = twice::find(&self.text[range]) {
                self.twice = self.twice.take().into_iter().chain([found]).min();
            }
        }
    }
}

/// What a record is that stands above or below the rows.
fn kind_outside(plan: &Plan, fields: &[Field], offset: u64) -> Kind {
    match () {
        () if filled(fields) == 0 => Kind::Blank,
        () if offset < plan.header.end => Kind::Title,
        () if offset < plan.body => Kind::Rule,
        () => Kind::Footer,
    }
}

/// What a record among the rows is, if it is no row. `from_here` gives it and those after it.
fn aside<'f, I: Iterator<Item = Vec<Field<'f>>>>(
    plan: &Plan,
    fields: &[Field],
    raw: &[u8],
    from_here: impl FnOnce() -> I,
) -> Option<Verdict<'static>> {
    let count = filled(fields);
    let is_whole = plan.takes(fields.len());
    if plan.heading.is(fields) {
        return Some(Verdict::SetAside(Kind::RepeatedHeader));
    }
    // Two dashes in each column may be a row's way to say that it has no values.
    if plan.has_rules()
        && plan.width() > 1
        && raw.len() > 3
        && is_rule(fields, 3)
        && (count == 1 || count >= plan.least_fields)
    {
        return Some(Verdict::SetAside(Kind::Rule));
    }
    let may_end_table = count <= 1 || !is_whole;
    match (if may_end_table { below::sequel(plan, from_here()) } else { Sequel::Rows }, count) {
        (Sequel::Table, _) => Some(Verdict::TableEnds),
        (Sequel::PerhapsTable, 0) => Some(Verdict::DoubtfulGap),
        (_, 0) => Some(Verdict::SetAside(Kind::Blank)),
        (Sequel::Section | Sequel::PerhapsTable, 1) => Some(Verdict::SetAside(Kind::Title)),
        _ => None,
    }
}
