//! Finds the header among the titles above it and the rows below it.
//!
//! A candidate is a run of rows, which may be empty. It makes titles of the rows above it and data
//! of those below. Data scores nothing. Any other row scores its misfit as data,
//! and then how well it suits its part.

mod levels;
mod profile;
mod titles;
mod top;

use std::ops::Range;

pub use profile::without_notes;
pub use top::is_rule_of;

use super::sample::Row;
use crate::input::cell::Field;
use crate::input::options::ReadOptions;
use crate::plan::pattern::Look;
use crate::plan::remarks::has_typed;
use crate::plan::score::{Points, Ranking, share, when};
use crate::plan::words::is_phrase;
use crate::scan::Scanner;
use profile::Sign;
use top::{Detail, Line, Top, is_named};

const MOST_ROWS: usize = 4;

pub struct Found {
    /// An empty range marks where a table without a header starts.
    pub rows: Range<usize>,
    pub runner_up: Option<Range<usize>>,
}

/// `table` is the part of `rows` that holds the table. `scanner` is there if they are text.
pub fn find(rows: &[Row], table: Range<usize>, width: usize, scanner: Option<Scanner>, options: &ReadOptions) -> Found {
    let top = Top::new(rows, table, width, scanner);
    let starts = if options.skip.is_some() {
        top.lines.iter().position(|line| line.row.counts()).unwrap_or(0) + 1
    } else {
        top.lines.len()
    };
    let runs =
        (0..starts.min(top.lines.len())).flat_map(|start| [1, 0, 2, 3, MOST_ROWS].map(|count| start..start + count));
    let above = top.title_scores();
    let ranking = Ranking::new(runs.filter(|run| top.is_possible(run)), |run| {
        above[run.start] + top.as_header(&top.lines[run.clone()])
    });
    let in_rows = |run: &Range<usize>| {
        let start = top.lines[run.start].index;
        start..top.lines[run.clone()].last().map_or(start, |last| last.index + 1)
    };
    let best = ranking.best().map_or(0..0, in_rows);
    match options.header {
        Some(count) => Found { rows: best.start..rows.len().min(best.start + count as usize), runner_up: None },
        None => Found { rows: best, runner_up: ranking.close().next().map(in_rows) },
    }
}

impl Top<'_, '_> {
    fn is_possible(&self, run: &Range<usize>) -> bool {
        let Some(lines) = self.lines.get(run.clone()) else { return false };
        let has_rows_below = run.end < self.lines.len();
        let is_joinable = |line: &Line| !line.row.is_comment && line.row.fields.len().abs_diff(self.profile.width) <= 1;
        match lines {
            [] => self.lines[run.start].row.counts(),
            // A table that is all header is the whole file.
            [only] => {
                has_rows_below
                    || self.lines.iter().all(|line| {
                        line.index == only.index
                            || line.index < self.table_start
                            || !line.row.counts()
                            || line.row.filled == 1 && only.row.filled > 1
                    })
            }
            _ => has_rows_below && lines.iter().all(is_joinable) && self.profile.width > 1,
        }
    }

    fn as_header(&self, lines: &[Line]) -> Points {
        let (Some(first), Some(last)) = (lines.first(), lines.last()) else { return 0.0 };
        if first.row.is_comment {
            return self.is_commented_out(first);
        }
        let most_tables_have_one = if self.profile.rows.is_empty() && self.lines.len() == 1 { 1.5 } else { 2.5 };
        let is_underlined = when(last.has_rule_below, 3.0);
        let stands_apart = when(last.has_gap_below, -1.0);
        let is_among_details = when(last.index < self.table_start && last.row.filled < self.profile.fullest, -2.0);
        let lower_rows: Points = (1..lines.len()).map(|level| self.continues(&lines[..level], &lines[level])).sum();
        most_tables_have_one
            + first.misfit
            + self.has_the_width(first)
            + self.names_every_column(lines)
            + self.is_made_of_names(first)
            + Self::has_distinct_names(lines)
            + is_underlined
            + stands_apart
            + is_among_details
            + lower_rows
    }

    fn is_commented_out(&self, line: &Line) -> Points {
        let row = line.row;
        let is_last = self.lines.iter().any(|next| next.index == line.index + 1 && next.row.counts());
        let has_all_names =
            row.filled == self.profile.width && row.fields.len() == row.filled && !has_typed(&row.fields);
        if is_last && has_all_names && row.filled > 1 { 1.9 } else { Points::MIN }
    }

    fn has_the_width(&self, line: &Line) -> Points {
        let (fields, width) = (line.row.fields.len(), self.profile.width);
        match fields.abs_diff(width) {
            0 => 0.0,
            // Any sentence splits at its spaces.
            _ if line.splits_otherwise
                && (!line.row.fields[0].text.contains(&b' ')
                    || (width > 3 && !is_phrase(&line.row.fields[0].text))) =>
            {
                -0.5
            }
            _ if !line.row.well_formed && width > 2 => -1.0,
            _ if line.row.filled == 1 => -4.5,
            1 => -1.0,
            // Rows that are ragged by design have no one width.
            _ if self.profile.is_ragged => -2.0,
            _ => -2.0 - 3.0 * share(width.saturating_sub(fields), width),
        }
    }

    /// The first column may well have no name: it is the index.
    fn names_every_column(&self, lines: &[Line]) -> Points {
        let wanted =
            || (1..lines[0].names.len().min(self.profile.width)).filter(|&column| !self.profile.is_empty(column));
        -5.0 * share(wanted().filter(|&column| !is_named(lines, column)).count(), wanted().count())
    }

    fn is_made_of_names(&self, line: &Line) -> Points {
        let is_value = |(field, sign): &(&Field, &Sign)| Look::of(&field.text).is_typed() && **sign != Sign::Label;
        let values = line.row.fields.iter().zip(&line.signs).filter(is_value).count();
        -3.0 * share(values, line.row.filled)
            + when(line.detail == Detail::Yes && line.row.filled < 3, -3.0)
            + when(line.detail == Detail::Perhaps && line.row.filled < self.profile.fullest, -2.0)
            + when(self.is_prose(line), -1.5)
    }

    fn has_distinct_names(lines: &[Line]) -> Points {
        let named: Vec<usize> = (0..lines[0].names.len()).filter(|&column| is_named(lines, column)).collect();
        let name =
            |&column: &usize| lines.iter().map(|line| line.names.get(column).map(Field::trimmed)).collect::<Vec<_>>();
        let distinct: foldhash::HashSet<_> = named.iter().map(name).collect();
        when(lines.len() == 1, -1.5 * share(named.len() - distinct.len(), named.len()))
    }
}
