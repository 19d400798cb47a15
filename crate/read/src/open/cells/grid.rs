//! Stores the cells of a grid, given in reading order, as rows of one width.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::store::{self, Table};
use crate::input::ReadError;
use crate::input::cell::Form;
use crate::input::limits;
use crate::open::Output;

/// A row and a column, from 0.
pub type Place = (u32, u32);

/// No spreadsheet has more rows.
const MOST_ROWS: u32 = 1 << 24;
const NAMED_FORMULAS: usize = 5;

/// What has to be known of a grid before its first row is written.
#[derive(Default)]
pub struct Outline {
    /// The size that a sheet states counts formatted cells, and some writers get it wrong.
    columns: Range<u32>,
    rows: u32,
    /// For the top left cell of each merged range, the range's last row.
    pub merged: HashMap<Place, u32>,
    uncomputed: (u64, Vec<String>),
}

impl Outline {
    pub fn include(&mut self, (row, column): Place) {
        let first = if self.columns.is_empty() { column } else { self.columns.start.min(column) };
        self.columns = first..self.columns.end.max(column.saturating_add(1));
        self.rows = self.rows.max(row.saturating_add(1));
    }

    /// Notes a formula with no stored result.
    pub fn uncomputed(&mut self, place: Place) {
        self.include(place);
        self.uncomputed.0 += 1;
        self.uncomputed.1.extend((self.uncomputed.1.len() < NAMED_FORMULAS).then(|| address(place)));
    }
}

/// Such as `AB12`.
fn address((row, column): Place) -> String {
    let numbers: Vec<u32> = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1)).collect();
    let letters: String = numbers.iter().rev().map(|number| char::from(b'A' + (number % 26) as u8)).collect();
    format!("{letters}{}", u64::from(row) + 1)
}

pub struct Grid<'o, 's> {
    format: &'static str,
    outline: Outline,
    pub out: &'o mut Output<'s>,
    start: u64,
    /// The rows that have been started, and the next column of the last.
    rows: u32,
    column: u32,
    /// By column, the merged cells that reach further down: their last row, form and text.
    hanging: BTreeMap<u32, (u32, Form, Vec<u8>)>,
}

impl<'o, 's> Grid<'o, 's> {
    pub fn new(format: &'static str, outline: Outline, out: &'o mut Output<'s>) -> Result<Self, ReadError> {
        if outline.columns.len() > limits::COLUMNS {
            return Err(ReadError::TooManyColumns { found: outline.columns.len() });
        }
        if outline.rows > MOST_ROWS {
            return Err(ReadError::damaged(format, "a cell lies far below the last row that a sheet can have"));
        }
        out.next_table()?;
        let (start, column) = (out.position(), outline.columns.end);
        Ok(Self { format, outline, out, start, rows: 0, column, hanging: BTreeMap::new() })
    }

    /// Adds a cell that holds something. Returns whether more are wanted.
    pub fn push(&mut self, (row, column): Place, form: Form, text: &[u8]) -> Result<bool, ReadError> {
        if row >= self.rows {
            self.fill_to(self.outline.columns.end);
            if row >= self.outline.rows || !self.out.wants_more(f64::from(row) / f64::from(self.outline.rows))? {
                return Ok(false);
            }
            (self.rows..=row).for_each(|_| store::row(&mut self.out.pending));
            (self.rows, self.column) = (row + 1, self.outline.columns.start);
            self.hanging.retain(|_, (last, ..)| *last >= row);
        }
        if row + 1 != self.rows || !(self.column..self.outline.columns.end).contains(&column) {
            return Err(ReadError::damaged(self.format, "its cells are out of order"));
        }
        self.fill_to(column);
        store::cell(&mut self.out.pending, form, text);
        self.column += 1;
        if let Some(&last) = self.outline.merged.get(&(row, column)) {
            self.hanging.insert(column, (last, form, text.to_vec()));
        }
        Ok(true)
    }

    fn fill_to(&mut self, end: u32) {
        for column in self.column..end {
            match self.hanging.get(&column) {
                Some((_, form, text)) => store::copy(&mut self.out.pending, *form, text),
                None => store::cell(&mut self.out.pending, Form::Bare, b""),
            }
        }
        self.column = end;
    }

    pub fn finish(mut self) -> Table {
        self.fill_to(self.outline.columns.end);
        let range = self.start..self.out.position();
        Table { range, first_line: 1, uncomputed: self.outline.uncomputed, ..Table::default() }
    }
}
