//! Finds the notes under a table. A candidate is a row near the end of the file, from which on all are notes.

use super::sample::{Row, Sample};
use crate::account::Cause;
use crate::input::ReadError;
use crate::input::bytes::Bytes;
use crate::input::cell::{Field, used};
use crate::plan::pattern::{BREAK, Fit, Look, ODD};
use crate::plan::remarks::{first_value, has_typed, is_labelled, is_rule, is_sentence, number};
use crate::plan::score::{Points, Ranking, when};
use crate::plan::words::{ends_in_total, is_total};
use crate::plan::{Origin, Plan};

const TAIL_BYTES: usize = 64 << 10;
const MOST_NOTES: usize = 60;

/// Sets where the plan's footer starts, and adds what there is to say about the last rows.
pub fn find(bytes: &dyn Bytes, plan: &mut Plan) -> Result<(), ReadError> {
    let wanted = TAIL_BYTES + plan.options.skip_end.unwrap_or(0).min(10_000) as usize * 1024;
    let sample = Sample::bottom(bytes, plan, wanted)?;
    if let Some(count) = plan.options.skip_end {
        plan.footer = skip_lines(&sample, plan, count)?;
        return Ok(());
    }
    let dialect = plan.dialect.clone();
    let mut rows = sample.rows(&dialect, &plan.comments, 0, usize::MAX);
    rows.truncate(
        rows.iter()
            .rposition(|row| row.filled > 0 || plan.width() == 1 && !sample.raw(row).is_empty())
            .map_or(0, |last| last + 1),
    );
    let bottom = Bottom { plan, sample: &sample, rows: &rows };
    let near_the_end = (0..rows.len()).rev().filter(|&index| rows[index].filled > 0).take(MOST_NOTES);
    // At least one row stays in the table.
    let starts = near_the_end.filter(|&index| rows[..index].iter().any(|row| row.filled > 0));
    let candidates = starts.scan(0.0, |notes, index| {
        *notes += bottom.as_note(&rows[index]);
        Some((index, *notes + bottom.as_first_note(index)))
    });
    let ranking = Ranking::new([(rows.len(), 0.0)].into_iter().chain(candidates), |(_, points)| *points);
    let start = ranking.best().map_or(rows.len(), |(index, _)| *index);
    let lines_from = |index: usize| rows[index..].iter().map(|row| row.lines).sum();
    let totals = rows[..start].iter().rposition(|row| row.filled > 0).filter(|&last| bottom.sums_up(last));
    let close_call = ranking.close().next().filter(|_| start == rows.len());
    let cause = match totals {
        Some(last) => Some(Cause::TotalsRow { lines: lines_from(last) }),
        None => close_call.map(|(index, _)| Cause::MayBeFooter { lines: lines_from(*index) }),
    };
    plan.causes.extend(cause);
    if start < rows.len() {
        plan.footer = sample.offset(&rows, start);
    }
    Ok(())
}

/// The label of a row of totals or subtotals, other than the last if that is told of already.
pub fn totals_among(rows: &[Row], last_is_told: bool) -> Option<String> {
    let mut rows: Vec<&Row> = rows.iter().filter(|row| row.counts()).collect();
    rows.truncate(rows.len().saturating_sub(last_is_told.into()));
    let label = |row: &&Row| {
        let label =
            row.fields.iter().take(2).find(|field| ends_in_total(&field.text)).filter(|_| has_typed(&row.fields))?;
        Some(String::from_utf8_lossy(label.trimmed()).into_owned())
    };
    rows.iter().find_map(label).filter(|_| rows.iter().filter_map(label).count() * 2 <= rows.len())
}

/// Where the last `count` lines start, not counting the blank ones that end the file.
fn skip_lines(sample: &Sample, plan: &Plan, count: u32) -> Result<u64, ReadError> {
    let starts = sample.line_starts();
    let is_blank = |&&at: &&usize| sample.rows(&plan.dialect, &plan.comments, at, 1).iter().all(|row| row.filled == 0);
    let end = starts.len() - starts.iter().rev().take_while(is_blank).count();
    if count as usize > end && sample.base > plan.body {
        let wanted = "only the last few thousand lines can be skipped";
        return Err(ReadError::bad_option("skip_end", &count.to_string(), wanted));
    }
    Ok(sample.offset_at(starts.get(end.saturating_sub(count as usize)).copied().unwrap_or(sample.text.len())))
}

struct Bottom<'r, 'a> {
    plan: &'r Plan,
    sample: &'r Sample,
    rows: &'r [Row<'a>],
}

impl Bottom<'_, '_> {
    /// How much likelier it is that a row is a note than data.
    fn as_note(&self, row: &Row) -> Points {
        let first = first_value(&row.fields);
        let is_marked = (row.is_comment && !self.plan.takes(row.fields.len()))
            || first.starts_with(b"```")
            || is_rule(&row.fields, 4);
        if is_marked {
            return 3.0;
        }
        let most_rows_are_data = -3.0;
        match self.plan.width() {
            1 if has_typed(&row.fields) => 2.0 * most_rows_are_data,
            1 => {
                most_rows_are_data
                    + when(self.plan.patterns[0].is_typed() && self.is_worded_like_a_note(row) > 0.0, 4.0)
            }
            _ => {
                most_rows_are_data
                    + self.is_sparse(row)
                    + self.is_worded_like_a_note(row)
                    + self.breaks_the_columns(row)
                    + self.ends_a_cell(row)
            }
        }
    }

    fn as_first_note(&self, index: usize) -> Points {
        let is_double_spaced =
            self.rows[..index].iter().filter(|row| row.filled == 0).count() * 5 > index * 2 && index > 4;
        let above = &self.rows[index - 1];
        when((above.filled == 0 && !is_double_spaced) || is_rule(&above.fields, 4), 3.0)
    }

    fn is_sparse(&self, row: &Row) -> Points {
        let plan = self.plan;
        let is_whole = plan.takes(row.fields.len()) && row.well_formed;
        let lacks = |column: usize| {
            plan.patterns[column].is_never_empty() && row.fields.get(column).is_none_or(Field::is_blank)
        };
        let missing = (0..plan.width().min(200)).filter(|&column| lacks(column)).count();
        when(row.filled == 1, 1.0)
            + when(!is_whole && !plan.short_rows_are_common, 1.0)
            + when(missing >= row.filled.min(100), 0.5)
    }

    fn is_worded_like_a_note(&self, row: &Row) -> Points {
        let column = row.fields.iter().position(|field| !field.is_blank()).unwrap_or(0).min(self.plan.width() - 1);
        let (text, pattern) = (first_value(&row.fields), &self.plan.patterns[column]);
        let is_labelled = is_labelled(&row.fields) && !pattern.has_outline(text);
        let is_sentence = is_sentence(&row.fields) && !self.plan.takes(row.fields.len()) && text.contains(&b' ');
        let is_marked = matches!(text[0], b'*' | b'(' | b'[') || text.starts_with("©".as_bytes());
        let is_footnote = is_marked && !self.rows_start_with(text[0]);
        when(is_labelled || is_footnote || is_sentence || pattern.finds_wordy(text) || pattern.finds_long(text), 3.0)
    }

    /// As `(415) 555-0132` starts with a bracket. Only the topmost rows are sure to be data.
    fn rows_start_with(&self, mark: u8) -> bool {
        let filled = self.rows.iter().filter(|row| row.filled > 0);
        let top = filled.take_while(|row| self.plan.takes(row.fields.len())).take((self.rows.len() / 2).clamp(1, 20));
        let marks: Vec<bool> = top.map(|row| first_value(&row.fields).first() == Some(&mark)).collect();
        marks.iter().filter(|is_marked| **is_marked).count() * 2 > marks.len()
    }

    fn breaks_the_columns(&self, row: &Row) -> Points {
        let cells = || self.plan.patterns.iter().zip(&row.fields).filter(|(_, field)| !field.is_blank());
        let values =
            cells().filter(|(pattern, field)| pattern.is_typed() && Look::of(&field.text) == pattern.look).count();
        let first_cost = cells().next().map_or(BREAK, |(pattern, field)| pattern.cost(&field.text));
        let starts_with_a_value = Look::of(first_value(&row.fields)).is_typed() && first_cost < BREAK;
        match (values, first_cost) {
            _ if starts_with_a_value => -6.0,
            (2.., _) => -6.0,
            (1, _) => -2.0,
            // One word in a row of full width may be an odd code.
            (0, BREAK..) if self.plan.takes(row.fields.len()) && !first_value(&row.fields).contains(&b' ') => 1.0,
            (0, BREAK..) => 2.5,
            (0, cost) => {
                when(cost > ODD, 0.5)
                    + when(cost == 0 && self.is_worded_like_a_note(row) == 0.0, -2.0)
                    + when(row.filled > 2 && self.plan.takes(row.fields.len()), -3.0)
            }
        }
    }

    /// A line with an odd quote may be the end of a cell that starts further up, or a row that is cut off.
    fn ends_a_cell(&self, row: &Row) -> Points {
        let quotes = self.sample.raw(row).iter().filter(|&&byte| Some(byte) == self.plan.dialect.quote).count();
        when(self.plan.origin == Origin::Text && quotes % 2 == 1, -1000.0)
    }

    /// Whether the row at `last` is labelled as a row of totals, or has no label and holds the sums.
    fn sums_up(&self, last: usize) -> bool {
        let (plan, fields) = (self.plan, &self.rows[last].fields);
        let above: Vec<&Row> = self.rows[..last].iter().filter(|row| row.counts()).collect();
        let is_total_row = |row: &Row| row.fields.iter().take(3).any(|field| is_total(&field.text));
        let is_sum = |&column: &usize| {
            let terms: Vec<f64> = above.iter().filter_map(|row| number(row.fields.get(column)?)).collect();
            let sum: f64 = terms.iter().sum();
            terms.iter().filter(|term| **term != 0.0).count() > 1
                && number(&fields[column]).is_some_and(|own| (own - sum).abs() < 0.006)
        };
        let is_labelled = is_total_row(&self.rows[last])
            && above.iter().filter(|row| is_total_row(row)).count() * 2 <= above.len()
            && Fit::of(&plan.patterns, fields).breaks <= 1;
        let has_numbers = fields.iter().any(|field| Look::of(&field.text) == Look::Number);
        let sums = (0..used(fields).min(200)).filter(is_sum).count();
        !above.is_empty()
            && has_numbers
            && (is_labelled || (sums > 0 && fields[0].is_blank()) || (sums > 1 && above.len() > 2))
    }
}
