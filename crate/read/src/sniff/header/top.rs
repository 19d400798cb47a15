//! The rows at the top of a table, with what the evidence about each rests on.

use std::ops::Range;

use super::profile::{Profile, Sign, without_notes};
use crate::input::cell::{Field, used};
use crate::plan::pattern::Look;
use crate::plan::remarks::{first_value, has_typed, is_labelled, is_rule, is_sentence};
use crate::plan::score::Points;
use crate::scan::Scanner;
use crate::sniff::labels;
use crate::sniff::sample::Row;

/// How many rows with several values may stand above a table, besides its details.
const MOST_TITLES: usize = 40;

/// Whether a row is a key and its value, as the details above an export are.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    No,
    /// It stands with such rows, and has their shape.
    Perhaps,
    Yes,
}

/// A row near the top that holds something.
pub struct Line<'r, 'a> {
    pub index: usize,
    pub row: &'r Row<'a>,
    /// Without the copies of merged cells.
    pub names: Vec<Field<'a>>,
    pub signs: Vec<Sign>,
    pub misfit: Points,
    pub detail: Detail,
    /// Whether a blank row comes next, where the rows of the table have none between them.
    pub has_gap_below: bool,
    pub has_rule_below: bool,
    /// Whether another separator would give it a name for each column.
    pub splits_otherwise: bool,
}

pub struct Top<'r, 'a> {
    pub lines: Vec<Line<'r, 'a>>,
    pub profile: Profile<'r, 'a>,
    /// The rows before this one are details about the export.
    pub table_start: usize,
    /// Whether the table's own fields start with a space, so that this does not mark a sentence.
    pub is_spaced: bool,
}

impl<'r, 'a> Top<'r, 'a> {
    pub fn new(rows: &'r [Row<'a>], table: Range<usize>, width: usize, scanner: Option<Scanner>) -> Self {
        let profile = Profile::new(&rows[table.clone()], width);
        let is_double_spaced = rows[table.clone()].iter().filter(|row| row.filled == 0).count() * 5 > table.len() * 2;
        let is_ruling = |index: usize| index > 0 && is_rule_of(&rows[index], width);
        let mut budget = MOST_TITLES;
        let is_near = |&index: &usize| {
            budget -=
                usize::from(index >= table.start && rows[index].counts() && (rows[index].filled > 1 || width == 1));
            budget > 0
        };
        let line = |index: usize| {
            let (row, signs) = (&rows[index], profile.signs(&rows[index]));
            let misfit = profile.misfit(row, &signs);
            Line {
                index,
                row,
                names: labels::own_fields(row),
                misfit,
                detail: if is_detail(row, misfit, &profile) { Detail::Yes } else { Detail::No },
                signs,
                has_gap_below: !is_double_spaced && rows.get(index + 1).is_some_and(|next| next.filled == 0),
                has_rule_below: index + 1 < rows.len() && is_ruling(index + 1),
                splits_otherwise: scanner.is_some_and(|scanner| labels::split_otherwise(scanner, row, width).is_some()),
            }
        };
        let holds_something = |&index: &usize| {
            rows[index].filled > 0
                && !is_ruling(index)
                && !(index == 0 && rows.len() > 1 && is_rule(&rows[0].fields, 3))
        };
        let counting: Vec<&Row> = rows[table.clone()].iter().filter(|row| row.counts()).collect();
        let last_start = without_notes(&counting, width, true).last().map_or(usize::MAX, |row| row.start);
        let above_notes = (0..table.end).take_while(|&index| rows[index].start <= last_start);
        let mut lines: Vec<Line> = above_notes.take_while(is_near).filter(holds_something).map(line).collect();
        spread_details(lines.iter_mut());
        spread_details(lines.iter_mut().rev());
        let is_spaced = profile.rows.iter().filter(|row| is_sentence(&row.fields)).count() * 2 > profile.rows.len();
        Self { lines, profile, table_start: table.start, is_spaced }
    }

    pub fn is_prose(&self, line: &Line) -> bool {
        !self.is_spaced
            && is_sentence(&line.row.fields)
            && line.signs.iter().filter(|sign| **sign == Sign::Label).count() < 3
    }
}

fn is_detail(row: &Row, misfit: Points, profile: &Profile) -> bool {
    let (fields, key) = (&row.fields, first_value(&row.fields));
    let is_pair = row.filled == 2 && used(fields) == 2 && Look::of(key) == Look::Text;
    let is_marked = (key.ends_with(b":") && row.filled <= 3) || (key.starts_with(b"#") && has_typed(fields));
    let is_out_of_place = misfit >= 0.0 || (is_pair && fields.len() != profile.width);
    let is_keyed = is_marked || (is_out_of_place && is_labelled(fields));
    (is_keyed && !profile.is_usual(is_labelled))
        || (is_out_of_place && is_pair && has_typed(fields) && !profile.has_scale(row))
}

/// Marks the pairs that follow a detail, in the order given.
fn spread_details<'l, 'r: 'l, 'a: 'r>(lines: impl Iterator<Item = &'l mut Line<'r, 'a>>) {
    let mut is_beside_one = false;
    for line in lines {
        let is_pair = line.row.filled == 2 && used(&line.row.fields) == 2 && !has_typed(&line.row.fields[..1]);
        if line.detail == Detail::No && is_beside_one && is_pair {
            line.detail = Detail::Perhaps;
        }
        is_beside_one = line.detail != Detail::No && line.row.filled > 1;
    }
}

pub fn is_named(lines: &[Line], column: usize) -> bool {
    lines.iter().any(|line| line.names.get(column).is_some_and(|name| !name.is_blank()))
}

/// Whether a row of dashes is a rule under a header, and not a record with a dash for each value.
pub fn is_rule_of(row: &Row, width: usize) -> bool {
    let longest = row.fields.iter().map(|field| field.trimmed().len()).max().unwrap_or(0);
    is_rule(&row.fields, 1) && longest > 2 && (row.fields.len() == 1 || row.filled + 2 >= width)
        || (is_rule(&row.fields, 2) && row.filled == width && width > 1)
}
