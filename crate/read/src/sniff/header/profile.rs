//! How much a row is unlike the rows that are surely data.

use foldhash::{HashMap, HashSet};

use crate::input::cell::Field;
use crate::plan::pattern::{Look, shape};
use crate::plan::remarks::{has_typed, is_all_names, is_year, number};
use crate::plan::score::{Points, share, when};
use crate::plan::words::{is_naming, is_placeholder};
use crate::sniff::sample::Row;

/// Only so many columns and rows are judged, so that the work does not grow with the table.
const COLUMNS: usize = 200;
const ROWS: usize = 100;

/// What one cell says about its row.
#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    /// A value of its column's type.
    Value,
    /// Text that its column has again, or a code of the same shape.
    Familiar,
    /// Text that is built like its column's.
    Alike,
    Neutral,
    /// Nothing, in a column that always has something.
    Missing,
    /// Text that is built otherwise than its column's.
    Unlike,
    /// A word over typed values.
    Label,
}

#[derive(Default)]
struct Column<'r> {
    /// That of most of its values.
    look: Look,
    looks: [usize; 8],
    values: usize,
    quoted: usize,
    /// For each text, the starts of the first two rows that have it.
    texts: HashMap<&'r [u8], Vec<usize>>,
    outlines: HashMap<u32, usize>,
    shapes: HashMap<u32, usize>,
    shortest: usize,
}

pub struct Profile<'r, 'a> {
    pub width: usize,
    /// The most values that a row has. A spreadsheet may have padded it further.
    pub fullest: usize,
    /// Whether the rows come in several widths.
    pub is_ragged: bool,
    pub rows: Vec<&'r Row<'a>>,
    columns: Vec<Column<'r>>,
}

/// The rows without the sparse or ragged ones at their end, which may be notes. A header alone is no table.
pub fn without_notes<'s, 'r, 'a>(rows: &'s [&'r Row<'a>], width: usize, may_be_header: bool) -> &'s [&'r Row<'a>] {
    let fullest = rows.iter().filter(|row| row.fields.len() == width).map(|row| row.filled).max().unwrap_or(0);
    let is_full = |row: &&Row| row.fields.len() == width && row.filled * 2 > fullest;
    let end = rows.iter().rposition(is_full).map_or(rows.len(), |last| last + 1);
    if rows.len() - end <= 60
        && (end > 1 || rows.first().is_some_and(|first| has_typed(&first.fields) || !may_be_header))
    {
        &rows[..end]
    } else {
        rows
    }
}

impl<'r, 'a> Profile<'r, 'a> {
    /// `table` starts with its titles and its header, if it has any.
    pub fn new(table: &'r [Row<'a>], width: usize) -> Self {
        let counting: Vec<&Row> = table.iter().filter(|row| row.counts()).collect();
        let whole = || without_notes(&counting, width, true).iter().copied().filter(|row| row.fields.len() == width);
        let has_several = whole().filter(|row| row.filled > 1).count() > 1;
        let full: Vec<&Row> = whole().filter(|row| row.filled > 1 || !has_several).take(3 * ROWS).collect();
        let judged = |row: &'r Row<'a>| &row.fields[..width.min(COLUMNS)];
        // Any of the top rows may be the header, and so may a row of names further down.
        let top = full.first().map(|first| judged(first));
        let mut rows = full[(full.len() / 2).clamp(1, 40).min(full.len())..].to_vec();
        rows.retain(|row| top != Some(judged(row)) || has_typed(judged(row)));
        let has_values = |row: &&'r Row<'a>| !is_all_names(judged(row)) && has_typed(judged(row));
        if rows.iter().filter(|row| has_values(row)).count() * 3 >= rows.len().max(1) {
            rows.retain(has_values);
        }
        rows.truncate(ROWS);
        let columns = (0..width.min(COLUMNS)).map(|column| Column::new(&rows, column)).collect();
        let fullest = rows.iter().map(|row| row.filled).max().unwrap_or(width);
        let widths: HashSet<usize> =
            counting.iter().skip(1).filter(|row| row.filled > 2).map(|row| row.fields.len()).collect();
        Self { width, is_ragged: widths.len() > 1, fullest, rows, columns }
    }

    /// Whether the column is known to hold nothing.
    pub fn is_empty(&self, column: usize) -> bool {
        !self.rows.is_empty() && self.columns.get(column).is_some_and(|column| column.values == 0)
    }

    pub fn is_typed(&self, column: usize) -> bool {
        self.columns.get(column).is_some_and(|column| column.look.is_typed())
    }

    /// Whether most of the table's own rows pass `test`, which then marks no row as something else.
    pub fn is_usual(&self, test: fn(&[Field]) -> bool) -> bool {
        self.rows.iter().filter(|row| test(&row.fields)).count() * 2 > self.rows.len().max(1)
    }

    pub fn has_scale(&self, row: &Row) -> bool {
        self.names_a_scale(row).is_some()
    }

    pub fn signs(&self, row: &Row) -> Vec<Sign> {
        let scale = self.names_a_scale(row);
        let sign = |(column, field): (&Column, &Field)| match column.sign(field, row.start, self.rows.len()) {
            Sign::Value | Sign::Neutral | Sign::Familiar if number(field).is_some() && scale.is_some() => {
                scale.unwrap_or(Sign::Value)
            }
            sign => sign,
        };
        let signs = |skipped_columns: usize, skipped_fields: usize| -> Vec<Sign> {
            let pairs = self.columns.iter().skip(skipped_columns).zip(row.fields.iter().skip(skipped_fields));
            std::iter::repeat_n(Sign::Neutral, skipped_fields).chain(pairs.map(sign)).collect()
        };
        // A row with a field too many or too few may be in line with its columns from the right.
        let shifted = match row.fields.len() {
            fields if fields + 1 == self.width => signs(1, 0),
            fields if fields == self.width + 1 => signs(0, 1),
            _ => return signs(0, 0),
        };
        let values = |signs: &Vec<Sign>| signs.iter().filter(|sign| **sign == Sign::Value).count();
        std::cmp::max_by_key(shifted, signs(0, 0), values)
    }

    /// How much likelier it is that the row is no data.
    pub fn misfit(&self, row: &Row, signs: &[Sign]) -> Points {
        let count = |wanted: Sign| signs.iter().filter(|sign| **sign == wanted).count();
        let judged = || row.fields.iter().zip(signs).filter(|(field, _)| !field.is_blank());
        let filled = judged().count();
        let (labels, values) = (count(Sign::Label), count(Sign::Value));
        let words_over_values =
            (share(labels, labels + values) - share(values, labels + values)) * (2.5 + (labels + values).min(4) as f64);
        let recurs = when(count(Sign::Familiar) > 0, -1.2 - 5.0 * share(count(Sign::Familiar), filled));
        let texts = filled.saturating_sub(labels + values);
        let is_built_otherwise = 1.2 * (share(count(Sign::Unlike), texts) - share(count(Sign::Alike), texts));
        let has_gaps = when(count(Sign::Missing) > 0, 1.0 + share(count(Sign::Missing), signs.len()));
        let naming = judged().filter(|(field, sign)| **sign != Sign::Familiar && is_naming(&field.text)).count();
        let is_worded_like_names = 2.0 * share(2 * naming, filled).min(1.0);
        (words_over_values + recurs + is_built_otherwise + has_gaps + is_worded_like_names).min(6.0)
    }

    /// If the row's numbers are years, or count up as those of no row below do, how much they look like names.
    fn names_a_scale(&self, row: &Row) -> Option<Sign> {
        let numbers = |row: &Row| row.fields.iter().take(COLUMNS).filter_map(number).collect::<Vec<f64>>();
        let is_monotone = |all: &[f64]| all.is_sorted_by(|a, b| a < b) || all.is_sorted_by(|a, b| a > b);
        let is_even = |all: &[f64]| {
            is_monotone(all) && all.windows(3).all(|three| (three[0] + three[2] - 2.0 * three[1]).abs() < 1e-9)
        };
        let own = numbers(row);
        let typed = row.fields.iter().take(COLUMNS).filter(|field| Look::of(&field.text).is_typed()).count();
        if own.is_empty() || own.len() != typed || self.rows.is_empty() {
            return None;
        }
        let below: Vec<Vec<f64>> =
            self.rows.iter().filter(|other| other.start != row.start).take(20).map(|other| numbers(other)).collect();
        let is_rare = |test: &dyn Fn(&[f64]) -> bool| {
            !below.is_empty() && below.iter().filter(|all| test(all)).count() * 3 <= below.len()
        };
        let mut distinct = own.clone();
        distinct.dedup();
        let are_years = own.iter().all(|&number| is_year(number));
        let has_years = |all: &[f64]| all.iter().any(|&number| is_year(number));
        let is_run = |all: &[f64]| {
            all.len() > 1
                && all.iter().all(|&number| is_year(number))
                && is_even(all)
                && (all[1] - all[0]).abs() <= 10.0
        };
        let is_beside_a_label = row.fields.iter().zip(&self.columns).any(|(field, column)| {
            field.is_blank() && column.values > 0
                || column.sign(field, row.start, self.rows.len()) == Sign::Label
                || is_naming(&field.text)
        });
        let is_evenly_rare = is_rare(&|all| all.len() > 1 && is_even(all));
        let is_over_fractions =
            below.iter().flatten().filter(|number| number.fract() == 0.0).count() * 3 < below.iter().flatten().count();
        let counts_up = own.len() > 1 && is_even(&own) && own[1] == own[0] + 1.0 && (0.0..=1.0).contains(&own[0]);
        match () {
            () if are_years && (is_rare(&has_years) || (is_run(&distinct) && is_rare(&is_run))) => Some(Sign::Label),
            () if counts_up
                && (is_over_fractions || (is_evenly_rare && own.len() > 2 && (own[0] == 0.0 || is_beside_a_label))) =>
            {
                Some(Sign::Label)
            }
            () if is_even(&own) && is_evenly_rare && own.len() > 3 => Some(Sign::Label),
            () if is_monotone(&own)
                && is_beside_a_label
                && own.len() > 1
                && (are_years || is_rare(&is_monotone) || own.len() > 5) =>
            {
                Some(Sign::Neutral)
            }
            () if counts_up && is_evenly_rare && own.len() > 2 => Some(Sign::Neutral),
            () => None,
        }
    }
}

impl<'r> Column<'r> {
    fn new(rows: &[&'r Row], column: usize) -> Self {
        let mut own = Self { shortest: usize::MAX, ..Self::default() };
        for (row, field) in rows.iter().map(|row| (row, &row.fields[column])) {
            let (text, look) = (field.trimmed(), Look::of(&field.text));
            if look == Look::Gap || (look == Look::Text && is_placeholder(text) && text.len() > 1) {
                continue;
            }
            own.looks[look as usize] += 1;
            (own.values, own.quoted) = (own.values + 1, own.quoted + usize::from(field.is_quoted()));
            own.shortest = own.shortest.min(text.len());
            let starts = own.texts.entry(text).or_default();
            starts.extend((starts.len() < 2).then_some(row.start));
            *own.outlines.entry(shape(text, true)).or_default() += 1;
            *own.shapes.entry(shape(text, false)).or_default() += 1;
        }
        let usual = Look::TYPED.into_iter().find(|&look| own.looks[look as usize] * 5 >= own.values.max(1) * 3);
        own.look = usual.unwrap_or(if own.values == 0 { Look::Gap } else { Look::Text });
        own
    }

    /// `start` is that of the cell's row, which is no evidence for itself.
    fn sign(&self, field: &Field, start: usize, rows: usize) -> Sign {
        let (text, look) = (field.trimmed(), Look::of(&field.text));
        let starts = self.texts.get(text).map_or(&[][..], Vec::as_slice);
        let own = usize::from(starts.contains(&start));
        let like = |counts: &HashMap<u32, usize>, outline| {
            share(counts.get(&shape(text, outline)).map_or(0, |count| count.saturating_sub(own)), self.values - own)
        };
        match look {
            Look::Gap if text.is_empty() && rows > 0 && self.values == rows => Sign::Missing,
            Look::Gap => Sign::Neutral,
            // The file marks it as text, and those below as numbers.
            Look::Number
                if field.is_quoted() && self.look == Look::Number && self.quoted == 0 && !text.contains(&b',') =>
            {
                Sign::Label
            }
            _ if look.is_typed() && (self.looks[look as usize] > own || self.look == look) => Sign::Value,
            _ if look.is_typed() && rows == 0 => Sign::Value,
            _ if starts.len() > own => Sign::Familiar,
            _ if self.look.is_typed() => {
                if is_placeholder(text) && text.len() > 1 {
                    Sign::Neutral
                } else {
                    Sign::Label
                }
            }
            _ if self.values <= own => Sign::Neutral,
            _ if text.len() > 3 && text.iter().any(u8::is_ascii_digit) && like(&self.shapes, false) >= 0.3 => {
                Sign::Familiar
            }
            _ if like(&self.outlines, true) >= 0.3 && text.len() * 2 > self.shortest => Sign::Alike,
            _ if look == Look::Nested || self.outlines.len() * 2 <= self.values || text.len() * 2 <= self.shortest => {
                Sign::Unlike
            }
            _ => Sign::Neutral,
        }
    }
}
