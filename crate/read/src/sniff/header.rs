//! Finds the header among the titles above it and the rows below it.
//!
//! A candidate is a run of rows, which may be empty. It makes titles of the rows above it and data
//! of those below. Data scores nothing. Any other row scores its [misfit](Profile::misfit) as data,
//! and then how well it suits its part.

use std::collections::HashSet;
use std::ops::Range;

use super::labels;
use super::profile::{Profile, Sign};
use super::sample::Row;
use crate::input::cell::{Field, used};
use crate::input::options::ReadOptions;
use crate::plan::pattern::Look;
use crate::plan::remarks::{first_value, has_typed, is_labelled, is_rule, is_sentence};
use crate::plan::score::{Points, Ranking, share, when};
use crate::plan::words::is_unit;
use crate::scan::Scanner;

/// How many rows with several values may stand above a table, besides its details.
const MOST_TITLES: usize = 40;
const MOST_ROWS: usize = 4;

pub struct Found {
    /// An empty range marks where a table without a header starts.
    pub rows: Range<usize>,
    pub runner_up: Option<Range<usize>>,
}

/// A row near the top that holds something.
struct Line<'r, 'a> {
    index: usize,
    row: &'r Row<'a>,
    /// Without the copies of merged cells.
    names: Vec<Field<'a>>,
    signs: Vec<Sign>,
    misfit: Points,
    /// Whether a blank row comes next, where the rows of the table have none between them.
    has_gap_below: bool,
    has_rule_below: bool,
    /// Whether another separator would give it a name for each column.
    splits_otherwise: bool,
}

struct Top<'r, 'a> {
    lines: Vec<Line<'r, 'a>>,
    profile: Profile<'r, 'a>,
    /// The rows before this one are details about the export.
    table_start: usize,
    /// Whether the table's own fields start with a space, so that this does not mark a sentence.
    is_spaced: bool,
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

impl<'r, 'a> Top<'r, 'a> {
    fn new(rows: &'r [Row<'a>], table: Range<usize>, width: usize, scanner: Option<Scanner>) -> Self {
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
            Line {
                index,
                row,
                names: labels::own_fields(row),
                misfit: profile.misfit(row, &signs),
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
        let lines = (0..table.end).take_while(is_near).filter(holds_something).map(line).collect();
        let is_spaced = profile.rows.iter().filter(|row| is_sentence(&row.fields)).count() * 2 > profile.rows.len();
        Self { lines, profile, table_start: table.start, is_spaced }
    }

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
                        line.index == only.index || !line.row.counts() || line.row.filled == 1 && only.row.filled > 1
                    })
            }
            _ => has_rows_below && lines.iter().all(is_joinable) && self.profile.width > 1,
        }
    }

    fn is_prose(&self, line: &Line) -> bool {
        !self.is_spaced
            && is_sentence(&line.row.fields)
            && line.signs.iter().filter(|sign| **sign == Sign::Label).count() < 3
    }

    fn is_detail(line: &Line) -> bool {
        is_labelled(&line.row.fields)
            || (first_value(&line.row.fields).starts_with(b"#") && has_typed(&line.row.fields))
    }

    /// For each line, the score of all above it as titles.
    fn title_scores(&self) -> Vec<Points> {
        let (mut sum, mut is_past_titles) = (0.0, false);
        let score = |line: &Line| {
            let (shape, before) = (self.is_shaped_like_a_title(line), sum);
            sum += match () {
                () if line.row.is_comment => 0.0,
                () if line.index < self.table_start => (line.misfit + shape).max(0.0),
                // Titles stand together at the top. Below a row that is none, a sparse row is a sparse row.
                () if is_past_titles => (line.misfit + shape).min(0.0) - 0.5,
                () if Self::is_detail(line) => line.misfit.max(0.0) + shape,
                () => line.misfit + shape,
            };
            is_past_titles |= shape < -2.5 && line.index >= self.table_start;
            before
        };
        self.lines.iter().map(score).collect()
    }

    fn is_shaped_like_a_title(&self, line: &Line) -> Points {
        let (row, width) = (line.row, self.profile.width);
        let fullness = share(row.filled, self.profile.fullest).min(1.0).powi(2);
        let is_too_full = -(2.0 + 1.5 * row.filled.min(5) as f64) * fullness;
        let excuse = if line.has_gap_below {
            0.4
        } else if row.fields.len() > width + 1 {
            0.5
        } else {
            1.0
        };
        match () {
            () if width == 1 => when(!line.has_gap_below, -3.0) + when(!Self::is_detail(line), is_too_full * excuse),
            () if row.filled == 1 && self.profile.fullest > 1 => 0.5,
            () if Self::is_detail(line) || self.is_prose(line) || row.is_comment => 0.0,
            () => is_too_full * excuse,
        }
    }

    fn as_header(&self, lines: &[Line]) -> Points {
        let (Some(first), Some(last)) = (lines.first(), lines.last()) else { return 0.0 };
        if first.row.is_comment {
            return self.is_commented_out(first);
        }
        let most_tables_have_one = 2.5;
        let is_underlined = when(last.has_rule_below, 3.0);
        let stands_apart = when(last.has_gap_below, -1.0);
        let lower_rows: Points = (1..lines.len()).map(|level| self.continues(&lines[..level], &lines[level])).sum();
        most_tables_have_one
            + first.misfit
            + self.has_the_width(first)
            + self.names_every_column(lines)
            + self.is_made_of_names(first)
            + Self::has_distinct_names(lines)
            + is_underlined
            + stands_apart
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
            _ if line.splits_otherwise && (width > 3 || !line.row.fields[0].text.contains(&b' ')) => -0.5,
            _ if !line.row.well_formed && width > 2 => -1.0,
            _ if line.row.filled == 1 => -4.5,
            1 => -1.0,
            _ => -2.0,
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
            + when(Self::is_detail(line) && line.row.filled < 3, -3.0)
            + when(self.is_prose(line), -1.5)
    }

    fn has_distinct_names(lines: &[Line]) -> Points {
        let named: Vec<usize> = (0..lines[0].names.len()).filter(|&column| is_named(lines, column)).collect();
        let name =
            |&column: &usize| lines.iter().map(|line| line.names.get(column).map(Field::trimmed)).collect::<Vec<_>>();
        let distinct: HashSet<_> = named.iter().map(name).collect();
        when(lines.len() == 1, -1.5 * share(named.len() - distinct.len(), named.len()))
    }

    /// What speaks for a further row of the header, under those `above`.
    fn continues(&self, above: &[Line], line: &Line) -> Points {
        let most_have_one_row = -7.0;
        let has_values = when(line.signs.contains(&Sign::Value), -5.0);
        let stands_apart = when(above[above.len() - 1].has_gap_below, -1.0);
        most_have_one_row
            + line.misfit
            + has_values
            + stands_apart
            + self.divides_groups(above, line)
            + Self::tells_repeats_apart(above, line)
            + Self::restates(above, line)
            + self.gives_units(line)
            + self.is_no_record(line)
            + Self::names_the_index(above, line)
    }

    /// It names columns that the rows above leave open, and those are no titles.
    fn divides_groups(&self, above: &[Line], line: &Line) -> Points {
        let upper = above[above.len() - 1].row;
        let fills = (1..line.names.len()).any(|column| !line.names[column].is_blank() && !is_named(above, column));
        let is_complete = line.row.filled == line.names.len();
        let is_title = match upper.filled {
            1 => used(&upper.fields) == 1 || (first_value(&upper.fields).len() > 24 && is_complete),
            2 => used(&upper.fields) == 2 && is_complete,
            _ => false,
        };
        let is_detail = above
            .iter()
            .any(|line| Self::is_detail(line) || line.index < self.table_start && line.has_gap_below && is_complete);
        let lacks_values = line.signs.contains(&Sign::Missing) && !line.signs.contains(&Sign::Value);
        when(fills && !is_title && !is_detail && (line.misfit >= 1.5 || lacks_values), 7.75)
    }

    fn tells_repeats_apart(above: &[Line], line: &Line) -> Points {
        let upper = &above[above.len() - 1].names;
        let is_told_apart = |column: usize| {
            !upper[column].is_blank()
                && upper[column] == upper[column - 1]
                && line.names[column] != line.names[column - 1]
        };
        when((1..upper.len().min(line.names.len())).any(is_told_apart), 4.0)
    }

    /// It says again what stands above it, as a survey's second row does, or a merged cell.
    fn restates(above: &[Line], line: &Line) -> Points {
        let letters = |field: &Field| {
            field
                .text
                .iter()
                .filter(|byte| byte.is_ascii_alphanumeric())
                .map(u8::to_ascii_lowercase)
                .collect::<Vec<_>>()
        };
        let pairs =
            || above[above.len() - 1].row.fields.iter().zip(&line.row.fields).filter(|(_, own)| !own.is_blank());
        let same = pairs().filter(|(upper, own)| letters(own).len() > 1 && letters(upper) == letters(own)).count();
        match pairs().all(|(upper, own)| upper.text == own.text) && line.row.filled > 1 {
            true => 9.0,
            false => when(same > 0 && !line.signs.contains(&Sign::Familiar), 4.0),
        }
    }

    fn gives_units(&self, line: &Line) -> Points {
        let over_values =
            || (0..line.signs.len()).filter(|&column| self.profile.is_typed(column) && !line.names[column].is_blank());
        let units = over_values().filter(|&column| is_unit(&line.names[column].text)).count();
        when(units > 0 && units * 2 >= over_values().count(), 4.5)
    }

    /// A record with words in place of its numbers still has a name or a code of its own.
    fn is_no_record(&self, line: &Line) -> Points {
        let labels = || {
            line.names
                .iter()
                .zip(&line.signs)
                .filter(|(_, sign)| **sign == Sign::Label)
                .map(|(field, _)| field.trimmed())
        };
        let text_signs = || {
            line.signs.iter().enumerate().filter(|(column, _)| !self.profile.is_typed(*column)).map(|(_, sign)| *sign)
        };
        // The same word in every typed column is a row's way to say that it has no values.
        let is_varied = labels().any(|label| Some(label) != labels().next());
        let is_nameless = text_signs().any(|sign| sign == Sign::Missing) && labels().count() > 0;
        let is_foreign = text_signs().all(|sign| !matches!(sign, Sign::Alike | Sign::Familiar));
        let is_all_records =
            line.row.filled > 1 && line.names.iter().all(|field| Look::of(&field.text) == Look::Nested);
        when(is_foreign && (is_varied || is_nameless), 2.5) + when(is_all_records && labels().count() > 0, 4.0)
    }

    /// pandas gives the name of the index a row of its own, under a header of several rows.
    fn names_the_index(above: &[Line], line: &Line) -> Points {
        let is_alone = used(&line.names) == 1 && line.names.len() > 1;
        let is_awaited = line.signs.first() == Some(&Sign::Label) || !is_named(above, 0);
        when(is_alone && above.len() > 1 && is_awaited, 6.5)
    }
}

fn is_named(lines: &[Line], column: usize) -> bool {
    lines.iter().any(|line| line.names.get(column).is_some_and(|name| !name.is_blank()))
}

/// Whether a row of dashes is a rule under a header, and not a record with a dash for each value.
pub fn is_rule_of(row: &Row, width: usize) -> bool {
    let longest = row.fields.iter().map(|field| field.trimmed().len()).max().unwrap_or(0);
    is_rule(&row.fields, 1) && longest > 2 && (row.fields.len() == 1 || row.filled + 2 >= width)
        || (is_rule(&row.fields, 2) && row.filled == width && width > 1)
}
