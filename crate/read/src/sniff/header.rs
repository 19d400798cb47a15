//! Finds the header among the titles above it and the rows below it.

use std::ops::Range;

use super::Row;
use crate::open::lenient_utf8;
use crate::options::ReadOptions;
use crate::pattern::{self, Fit, Look, Pattern};
use crate::plan::Plan;
use crate::scan::{Field, filled};

/// How many rows that could be the header are looked at.
const CANDIDATES: usize = 40;
const MOST_ROWS: usize = 4;

struct Table<'a> {
    rows: &'a [Row<'a>],
    width: usize,
    /// The lower rows, which are surely data.
    body: Vec<&'a [Field<'a>]>,
    patterns: Vec<Pattern>,
}

/// What the cells of a row say it is.
#[derive(Default)]
struct Votes {
    /// Typed values in typed columns.
    typed: usize,
    /// Text that is found in its column, or has its exact shape.
    familiar: usize,
    /// Text in typed columns.
    labels: usize,
}

/// The header's rows. An empty range marks where a table without one starts.
pub fn find(rows: &[Row], width: usize, options: &ReadOptions) -> Range<usize> {
    let is_full = |row: &Row| row.counts() && row.fields.len() == width;
    let full: Vec<&[Field]> = rows.iter().filter(|row| is_full(row)).map(|row| &row.fields[..]).collect();
    let body = full[(full.len() / 3).clamp(1, CANDIDATES).min(full.len())..].to_vec();
    let table = Table { rows, width, patterns: pattern::learn(&body, width), body };
    let first = rows.iter().position(Row::counts).unwrap_or(0);
    let found = match options.skip {
        Some(_) if table.is_data(first) => first..first,
        Some(_) => first..table.last_row(first) + 1,
        None => table.detect(first),
    };
    match options.header {
        Some(count) => found.start..rows.len().min(found.start + count as usize),
        None => found,
    }
}

impl Table<'_> {
    fn votes(&self, index: usize) -> Votes {
        let fields = &self.rows[index].fields;
        let mut votes = Votes::default();
        let is_header_again = |row: &[Field]| {
            row == &fields[..]
                || (self.has_types()
                    && Fit::of(&self.patterns, row).breaks > 0
                    && Fit::of(&self.patterns[..1], row).cost > 0)
        };
        for (column, (pattern, field)) in self.patterns.iter().zip(fields).enumerate() {
            let look = Look::of(&field.text);
            let recurs =
                || self.body.iter().take(200).any(|row| row[column].text == field.text && !is_header_again(row));
            if look == Look::Gap {
                votes.labels +=
                    usize::from(column == 0 && field.text.is_empty() && pattern.is_never_empty() && pattern.is_typed());
            } else if look.is_typed()
                && (look == pattern.look || pattern.look == Look::Gap || pattern.cost(&field.text) == 0)
            {
                votes.typed += 1;
            } else if recurs() || (pattern.is_code() && field.text.len() > 3 && pattern.has_shape(&field.text)) {
                votes.familiar += 1;
            } else if pattern.is_typed() {
                votes.labels += 1;
            }
        }
        votes
    }

    fn is_data(&self, index: usize) -> bool {
        let votes = self.votes(index);
        let fields = &self.rows[index].fields;
        if votes.typed == 0 {
            return votes.labels == 0 && votes.familiar * 2 > filled(fields);
        }
        votes.labels < votes.typed + votes.familiar && !self.numbers_are_labels(fields, votes.labels)
    }

    /// Whether the row's numbers name columns: years, 0 1 2, or any rising scale beside a label.
    fn numbers_are_labels(&self, fields: &[Field], labels: usize) -> bool {
        let number = |field: &Field| std::str::from_utf8(field.trimmed()).ok()?.parse::<f64>().ok();
        let numbers = |row: &[Field]| row.iter().filter_map(number).collect::<Vec<_>>();
        let is_year = |number: &f64| number.fract() == 0.0 && (1800.0..2200.0).contains(number);
        let are_years =
            |all: &[f64]| all.iter().all(is_year) && (all.is_sorted_by(|a, b| a < b) || all.is_sorted_by(|a, b| a > b));
        let counts_up =
            |all: &[f64]| all.len() > 2 && all[0] <= 1.0 && all.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        let own = numbers(fields);
        if own.len() != fields.iter().filter(|field| Look::of(&field.text).is_typed()).count() {
            return false;
        }
        let below = || self.body.iter().take(20).map(|row| numbers(row));
        let rises = |all: &[f64]| all.len() > 1 && all.is_sorted_by(|a, b| a < b);
        (labels > 0 && (rises(&own) || are_years(&own)))
            || (are_years(&own) && !self.body.is_empty() && !below().any(|row| row.iter().any(is_year)))
            || (counts_up(&own) && own[0] == 0.0 && own.len() == fields.len() && !below().any(|row| rises(&row)))
    }

    /// Whether the row could name the columns, going by its shape.
    fn is_candidate(&self, row: &Row) -> bool {
        let count = filled(&row.fields);
        let enough =
            count >= 2 || self.width == 1 || (self.width == 2 && row.fields.len() == 2 && row.fields[0].is_blank());
        row.counts() && enough && row.fields.len() == self.width
    }

    fn detect(&self, first: usize) -> Range<usize> {
        let rows = self.rows;
        let candidates: Vec<usize> =
            (0..rows.len()).filter(|&index| self.is_candidate(&rows[index])).take(CANDIDATES).collect();
        // A header with a single name, as in `a,,`, is no candidate but is all there is.
        let Some(&(mut header)) = candidates.first() else {
            return if self.is_data(first) { first..first } else { first..first + 1 };
        };
        let top = header;
        let mut is_data = self.is_data(header);
        for (passed, &next) in candidates.iter().enumerate().skip(1) {
            let (above, below) = (&rows[header].fields, &rows[next].fields);
            let next_is_data = self.is_data(next);
            let apart = rows[header..next].iter().any(|row| filled(&row.fields) == 0);
            let votes = self.votes(next);
            let names_columns = !next_is_data && votes.labels > 0;
            if names_columns && are_halves(above, below) {
                is_data = false;
                break;
            }
            let is_detail = above[0].trimmed().ends_with(b":")
                || above[0].text.starts_with(b"#") && above.iter().any(|field| Look::of(&field.text).is_typed());
            let is_prose = above[1..].iter().any(|field| field.text.starts_with(b" "))
                && !below.iter().any(|field| field.text.starts_with(b" "));
            let takes_over = match is_data {
                // Export details such as `Version,3` can pass for data, until a header follows a gap.
                true => {
                    names_columns
                        && votes.typed == 0
                        && passed < 12
                        && (apart || is_detail || filled(above) * 2 <= filled(below))
                }
                false if next_is_data => false,
                false if names_columns => {
                    is_detail
                        || is_prose
                        || (apart && filled(below) >= filled(above))
                        || (filled(above) < filled(below) && !self.is_group_row(header, next))
                }
                false => {
                    is_detail
                        || (filled(above) * 2 <= filled(below) && next == candidates[1] && (apart || !self.has_types()))
                }
            };
            if takes_over {
                (header, is_data) = (next, false);
            } else if !is_data && !is_detail && (next_is_data || !self.has_types()) {
                break;
            }
        }
        if header == top
            && let Some(found) = self.irregular_header(top, is_data)
        {
            return found;
        }
        if !is_data {
            // One cell at the left is a title. One further right names the columns under it.
            let is_above = |index: usize| self.is_group_row(index, header) && filled(&rows[index].fields[1..]) > 0;
            let start = header.checked_sub(1).filter(|&above| is_above(above)).unwrap_or(header);
            return start..self.last_row(header) + 1;
        }
        // Damaged first rows are the table's too, so that they are reported.
        let is_row = |row: &Row| {
            row.is_comment
                || (row.counts()
                    && self.has_types()
                    && Fit::of(&self.patterns, &row.fields).breaks == 0
                    && (filled(&row.fields) > 1 || self.patterns[0].is_typed()))
        };
        let start = header - rows[..header].iter().rev().take_while(|row| is_row(row)).count();
        start..start
    }

    fn has_types(&self) -> bool {
        self.patterns.iter().any(Pattern::is_typed)
    }

    /// A header above the first full row that has another width, one name only, or a comment mark.
    fn irregular_header(&self, first_full: usize, is_data: bool) -> Option<Range<usize>> {
        let rows = &self.rows[..first_full];
        let is_labels = |row: &Row| !row.fields.iter().any(|field| Look::of(&field.text).is_typed());
        if is_data
            && let Some(last) =
                rows.last().filter(|row| row.is_comment && row.fields.len() == self.width && self.width > 1)
            && is_labels(last)
            && filled(&last.fields) == self.width
        {
            return Some(first_full - 1..first_full);
        }
        let is_short_row =
            |row: &Row| self.has_types() && Fit::of(&self.patterns, &row.fields).breaks == 0 && !is_labels(row);
        let is_wide =
            |row: &Row| filled(&row.fields) >= 2 && is_labels(row) && !row.fields[0].trimmed().ends_with(b":");
        let last = rows.iter().rposition(|row| row.counts() && !is_short_row(row))?;
        let start = (0..=last).rev().take_while(|&index| is_wide(&rows[index])).last();
        let row = &rows[start.unwrap_or(last)];
        let words = row.fields[0].text.split(|byte| b" \t;,|".contains(byte)).filter(|word| !word.is_empty()).count();
        let adjacent = last + 1 == first_full;
        let prose = row.fields[1..].iter().any(|field| field.text.starts_with(b" "));
        let found = match is_data {
            true => {
                start.is_some()
                    || (adjacent && is_labels(row) && (!row.well_formed || (words == self.width && self.width > 3)))
            }
            // Without types, only a header of nearly the right width can be told from a title.
            false => {
                start.is_some()
                    && !prose
                    && self.votes(first_full).labels == 0
                    && row.fields.len() + 1 >= self.width
                    && adjacent
            }
        };
        let start = start.unwrap_or(last);
        found.then_some(start..start + 1)
    }

    /// Whether the row names groups of the columns that the one below names one by one.
    fn is_group_row(&self, index: usize, below: usize) -> bool {
        let (row, names) = (&self.rows[index], &self.rows[below].fields);
        let is_key_and_value =
            filled(&row.fields) == 2 && filled(&row.fields[..2]) == 2 && filled(names) == names.len();
        row.counts()
            && index + 1 == below
            && row.fields.len() == self.width
            && filled(&row.fields) < self.width
            && !is_key_and_value
            && !row.fields[0].trimmed().ends_with(b":")
            && !row.fields[0].text.starts_with(b"#")
    }

    /// The last row of the header that starts at `first`.
    fn last_row(&self, first: usize) -> usize {
        let mut last = first;
        for next in (first + 1..self.rows.len()).take(MOST_ROWS - 1) {
            let (above, row) = (&self.rows[last].fields, &self.rows[next]);
            if filled(&row.fields) == 0 && next == last + 1 {
                continue;
            }
            if !row.counts() || row.fields.len() != self.width {
                break;
            }
            let same = row.fields.iter().zip(above).all(|(field, above)| field.text == above.text) && self.width > 1;
            let votes = self.votes(next);
            let typed = || self.patterns.iter().zip(&row.fields).filter(|(pattern, _)| pattern.is_typed());
            let words: Vec<&[u8]> = typed().map(|(_, field)| field.trimmed()).filter(|text| !text.is_empty()).collect();
            let bracketed = !words.is_empty() && words.iter().all(|word| matches!(word[0], b'(' | b'['));
            // The same word in every typed column is a row's way to say that it has no values.
            let varied = words.iter().any(|word| *word != words[0]);
            let fills_gaps =
                above.iter().zip(&row.fields).skip(1).any(|(above, field)| above.is_blank() && !field.is_blank());
            let only_units = filled(&row.fields) == words.len()
                && self.patterns.iter().any(|pattern| !pattern.is_typed() && pattern.is_never_empty());
            let continues = votes.typed == 0
                && votes.labels >= words.len().max(1)
                && (varied || bracketed || fills_gaps || only_units);
            let under_groups =
                fills_gaps && votes.typed + votes.familiar == 0 && filled(above) > 1 && row.fields[0].is_blank();
            if !(same
                || under_groups
                || (votes.labels > 0 && are_halves(above, &row.fields))
                || (continues && (next == last + 1 || fills_gaps)))
            {
                break;
            }
            last = next;
        }
        last
    }
}

/// Whether two rows of labels name every column between them, though neither does alone.
fn are_halves(above: &[Field], below: &[Field]) -> bool {
    below[0].is_blank()
        && filled(above) < above.len()
        && above.iter().zip(below).all(|(above, below)| !above.is_blank() || !below.is_blank())
        && !above.iter().chain(below).any(|field| Look::of(&field.text).is_typed())
}

/// One label for each column. The rows of a header are joined with a space, and the name of a
/// group reaches over the unnamed columns to its right.
pub fn labels(rows: &[Vec<Field>], plan: &Plan) -> Vec<String> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut labels = vec![String::new(); width];
    for (level, row) in rows.iter().enumerate() {
        let mut group = String::new();
        for (column, field) in row.iter().enumerate() {
            let text = lenient_utf8(&field.text, plan.transcoded);
            let marked = format!("{} ", plan.comments.mark());
            let is_mark = column == 0
                && !field.quoted
                && matches!(plan.comments, crate::plan::Comments::UnlessFitting(_))
                && !text.starts_with("# of ");
            let text =
                text.strip_prefix(&marked).filter(|_| is_mark).unwrap_or(&text).trim().trim_start_matches('\u{feff}');
            let named_below =
                rows[level + 1..].iter().any(|row| row.get(column).is_some_and(|field| !field.is_blank()));
            let own = if text.is_empty() && named_below { &group } else { text };
            let gap = if labels[column].is_empty() || own.is_empty() { "" } else { " " };
            labels[column] = format!("{}{gap}{own}", labels[column]);
            if !text.is_empty() {
                group = if named_below { text.to_owned() } else { String::new() };
            }
        }
    }
    labels
}
