//! Finds the part of the sample that holds the first table, past any details about the export.

use std::ops::Range;

use super::sample::Row;
use crate::input::cell::used;
use crate::plan::pattern::{Look, shape};
use crate::plan::remarks::{first_value, has_typed, is_all_names, is_labelled, is_rule, is_sentence};
use crate::plan::score::{Points, share, when};
use crate::plan::words::is_naming;

/// A header is looked for among so many rows that hold something.
const JUDGED_ROWS: usize = 400;

/// The rows from where the first table seems to start to where another does.
pub fn first_table(rows: &[Row]) -> Range<usize> {
    let counting = (0..rows.len()).filter(|&index| rows[index].counts() && !is_rule(&rows[index].fields, 2));
    let counting: Vec<usize> = counting.take(JUDGED_ROWS).collect();
    let openings =
        counting.windows(3).filter(|three| opens_table(rows, [three[0], three[1], three[2]])).map(|three| three[1]);
    let bounds: Vec<usize> = [0].into_iter().chain(openings).chain([rows.len()]).collect();
    let is_table = |bounds: &&[usize]| {
        let own =
            rows[bounds[0]..bounds[1]].iter().filter(|row| row.counts() && row.filled > 1 && !is_rule(&row.fields, 2));
        let section = Section { rows: own.collect(), later: &rows[bounds[1]..] };
        section.later.is_empty() || section.score() > 0.0
    };
    bounds.windows(2).find(is_table).map_or(0..rows.len(), |bounds| bounds[0]..bounds[1])
}

/// Whether a row of names breaks with the row above it, and has values below.
fn opens_table(rows: &[Row], [above, own, below]: [usize; 3]) -> bool {
    let has_gap = rows[above..own].iter().any(|row| row.filled == 0);
    let (above, own, below) = (&rows[above], &rows[own], &rows[below]);
    let is_other_width = above.fields.len() != own.fields.len()
        || (above.filled <= 3 && above.filled < own.filled && used(&above.fields) < used(&own.fields));
    let heads_below = own.fields.len().abs_diff(below.fields.len()) <= 1
        && below.filled > 1
        && used(&below.fields) <= used(&own.fields) + 1;
    let is_key = first_value(&above.fields).ends_with(b":");
    let follows_details =
        (has_gap && is_key) || ((has_gap || is_labelled(&above.fields)) && is_other_width && own.filled > above.filled);
    own.filled > 1
        && (has_gap || is_other_width)
        && heads_below
        && !is_labelled(&own.fields)
        && is_all_names(&own.fields)
        && ((has_typed(&below.fields) && !is_all_names(&below.fields)) || follows_details)
}

/// Rows that have another table below them. They are a table too, or else details about that one.
struct Section<'r, 'a> {
    /// Those that have several values.
    rows: Vec<&'r Row<'a>>,
    later: &'r [Row<'a>],
}

impl Section<'_, '_> {
    fn score(&self) -> Points {
        if self.rows.len() < 2 {
            return -1.0;
        }
        self.is_long()
            + self.is_wide()
            + self.has_keys_and_values()
            + self.has_columns()
            + self.is_headed_like_the_next()
    }

    fn is_long(&self) -> Points {
        let outweighs = self.rows.len() >= 3 * self.later.iter().filter(|row| row.counts()).count();
        (self.rows.len() as f64 - 3.0) * 0.12 + when(self.rows.len() == 2, -3.0) + when(outweighs, 1.5)
    }

    fn is_wide(&self) -> Points {
        let wide = self.rows.iter().filter(|row| row.filled > 2 && !is_sentence(&row.fields)).count();
        match share(wide, self.rows.len()) > 0.8 {
            true => 1.5,
            false => when(self.later[0].filled > 2, -3.0),
        }
    }

    fn has_keys_and_values(&self) -> Points {
        let is_key = |row: &&&Row| {
            is_labelled(&row.fields)
                || first_value(&row.fields).ends_with(b":")
                || first_value(&row.fields).starts_with(b"#")
        };
        -8.0 * share(self.rows.iter().filter(is_key).count(), self.rows.len())
    }

    /// Details have a value of another kind on each line. A table has columns, and names over them.
    fn has_columns(&self) -> Points {
        let (names, body) = (&self.rows[0].fields, &self.rows[1..]);
        let cells =
            |column: usize| body.iter().filter_map(move |row| row.fields.get(column)).filter(|field| !field.is_blank());
        let looks = |column: usize| cells(column).map(|field| Look::of(&field.text));
        let is_uniform = |&column: &usize| {
            let outlines: Vec<u32> = cells(column).map(|field| shape(field.trimmed(), true)).collect();
            let usual = looks(column).find(|look| look.is_typed());
            let agreeing = looks(column).filter(|look| Some(*look) == usual).count();
            share(agreeing, body.len()) >= 0.8
                && (body.len() > 2 || outlines.windows(2).all(|pair| pair[0] == pair[1]) || names.len() > 2)
        };
        let columns = || 0..names.len().min(40);
        let is_mixed =
            |column: usize| looks(column).any(Look::is_typed) && looks(column).any(|look| look == Look::Text);
        let is_worded = names.iter().all(|name| name.is_blank() || is_naming(&name.text));
        match (columns().any(|column| is_uniform(&column)) && body.len() > 1, is_all_names(names)) {
            (true, true) => 4.0,
            (true, false) => when(body.len() > 4, 2.0),
            (false, _) => when(columns().any(is_mixed), -2.0) + when(is_worded, 3.5),
        }
    }

    /// A word in a column of numbers, after a blank row, does not make details of all that stands above it.
    fn is_headed_like_the_next(&self) -> Points {
        let (names, next) = (self.rows[0], &self.later[0]);
        when(names.filled >= next.filled && names.fields.len() == next.fields.len() && is_all_names(&names.fields), 3.5)
    }
}
