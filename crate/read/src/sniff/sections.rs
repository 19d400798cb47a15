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
    let opens = |&place: &usize| {
        let [above, own] = [place - 1, place].map(|place| counting[place]);
        let around = Around {
            above: counting[..place].iter().map(|&index| &rows[index]).collect(),
            has_gap: rows[above..own].iter().any(|row| row.filled == 0),
            own: &rows[own],
            below: counting[place + 1..].iter().take(4).map(|&index| &rows[index]).collect(),
        };
        around.has_header_here() || around.widens_here()
    };
    let openings = (1..counting.len()).filter(opens).map(|place| counting[place]);
    let bounds: Vec<usize> = [0].into_iter().chain(openings).chain([rows.len()]).collect();
    let is_table = |bounds: &&[usize]| {
        let own =
            rows[bounds[0]..bounds[1]].iter().filter(|row| row.counts() && row.filled > 1 && !is_rule(&row.fields, 2));
        let section = Section { rows: own.collect(), later: &rows[bounds[1]..] };
        section.later.is_empty() || section.score() > 0.0
    };
    bounds.windows(2).find(is_table).map_or(0..rows.len(), |bounds| bounds[0]..bounds[1])
}

/// A row at which a table may start.
struct Around<'r, 'a> {
    above: Vec<&'r Row<'a>>,
    has_gap: bool,
    own: &'r Row<'a>,
    below: Vec<&'r Row<'a>>,
}

impl Around<'_, '_> {
    fn previous(&self) -> &Row<'_> {
        self.above[self.above.len() - 1]
    }

    /// A spreadsheet pads a narrow row, and so does the upper row of a header.
    fn is_other_width(&self) -> bool {
        let (above, own) = (self.previous(), self.own);
        let is_padded = above.filled <= 3 && above.filled < own.filled && used(&above.fields) < used(&own.fields);
        above.fields.len() != own.fields.len() || (is_padded && (self.has_gap || !own.fields[0].is_blank()))
    }

    /// Whether it is a row of names that breaks with the row above it, and has values below, past any more names.
    fn has_header_here(&self) -> bool {
        let (above, own) = (self.previous(), self.own);
        let is_under = |row: &&&Row| own.fields.len().abs_diff(row.fields.len()) <= 1 && row.filled > 1;
        let mut below = self.below.iter().take_while(is_under).peekable();
        let is_key = first_value(&above.fields).ends_with(b":");
        let needs_no_values = (self.has_gap
            && (is_key || self.above.iter().rev().take(2).all(|row| has_typed(&row.fields))))
            || ((self.has_gap || is_labelled(&above.fields)) && self.is_other_width() && own.filled > above.filled);
        own.filled > 1
            && (self.has_gap || self.is_other_width())
            && !is_labelled(&own.fields)
            && is_all_names(&own.fields)
            && below.peek().is_some()
            && (needs_no_values
                || below
                    .find(|row| !is_all_names(&row.fields))
                    .is_some_and(|row| used(&row.fields) <= used(&own.fields) + 1))
    }

    /// Whether it is the first wide row, below several of keys and values.
    fn widens_here(&self) -> bool {
        let is_narrow = |row: &&Row| {
            (row.filled <= 2 && used(&row.fields) <= 2 && !has_typed(&row.fields[..1])) || is_sentence(&row.fields)
        };
        let pairs = self.above.iter().filter(|row| row.filled == 2).count();
        let stays_wide = self
            .below
            .iter()
            .all(|row| row.fields.len() == self.own.fields.len() || row.filled == 1 || is_sentence(&row.fields));
        used(&self.own.fields) > 2
            && self.own.filled > 1
            && !is_sentence(&self.own.fields)
            && pairs > usize::from(!self.has_gap)
            && self.above.iter().all(is_narrow)
            && stays_wide
    }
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
        let is_worded = names.iter().filter(|name| is_naming(&name.text)).count() * 3 >= self.rows[0].filled * 2;
        match (columns().any(|column| is_uniform(&column)) && body.len() > 1, is_all_names(names)) {
            (true, true) => 4.0,
            (true, false) => when(body.len() > 4, 2.0),
            (false, _) => when(self.has_mixed_values(), -2.0) + when(is_worded, 3.5),
        }
    }

    fn has_mixed_values(&self) -> bool {
        let looks = || {
            self.rows[1..].iter().take(40).map(|row| Look::of(&row.fields[1].text)).filter(|look| *look != Look::Gap)
        };
        looks().all(|usual| share(looks().filter(|look| *look == usual).count(), looks().count()) < 0.8)
            && looks().count() > 1
    }

    /// A word in a column of numbers, after a blank row, does not make details of all that stands above it.
    fn is_headed_like_the_next(&self) -> Points {
        let (names, next) = (self.rows[0], &self.later[0]);
        when(
            !self.has_mixed_values()
                && names.filled >= next.filled
                && names.fields.len() == next.fields.len()
                && is_all_names(&names.fields),
            3.5,
        )
    }
}
