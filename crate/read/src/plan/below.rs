//! Tells whether a table goes on, or a second one starts.

use super::Plan;
use super::pattern::{BREAK, Fit, Look, ODD, Pattern};
use super::remarks::{first_value, has_typed, is_all_names, is_labelled, is_rule, is_sentence};
use super::score::{CLOSE, Points, share, when};
use super::words::is_naming;
use crate::input::cell::{Field, filled, used};

/// How many blank rows and titles may stand between two tables.
const GAP_ROWS: usize = 12;
/// How many rows of the lower table are looked at.
const JUDGED_ROWS: usize = 3;
/// The evidence that it takes to end a table.
const ENOUGH: Points = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Sequel {
    /// More of the same table.
    Rows,
    /// Titles, and then the same header again.
    Section,
    /// More of the same table, though it is a close call.
    PerhapsTable,
    Table,
}

/// A row that may be a header, with what stands round it.
struct Opening<'p, R> {
    plan: &'p Plan,
    has_gap: bool,
    has_title: bool,
    header: R,
    rows: Vec<R>,
}

/// What `records` are, which start inside the table of `plan`.
pub fn sequel<'f, R: AsRef<[Field<'f>]>>(plan: &Plan, records: impl Iterator<Item = R>) -> Sequel {
    if plan.width() < 2 || plan.options.skip_end.is_some() {
        return Sequel::Rows;
    }
    let mut records = records.filter(|record| !is_rule(record.as_ref(), 2)).peekable();
    let (mut has_gap, mut has_title) = (false, false);
    for _ in 0..GAP_ROWS {
        let Some(record) = records.next() else { break };
        let fields = record.as_ref();
        let is_lone_value = |next: &R| filled(next.as_ref()) == 1 && has_typed(next.as_ref());
        match filled(fields) {
            0 => has_gap = true,
            1 if has_gap && !has_typed(fields) && records.peek().is_some_and(is_lone_value) => {
                return if records.take(2).filter(is_lone_value).count() == 2 { Sequel::Table } else { Sequel::Rows };
            }
            1 if has_gap || has_title || is_title(plan, fields, records.peek().map(R::as_ref)) => has_title = true,
            1 => break,
            _ if plan.heading.is(fields) => {
                return match plan.options.first_edition_tables() {
                    None => Sequel::Section,
                    Some(tables) if tables > 1 && has_title && has_gap => Sequel::Table,
                    Some(_) => Sequel::Rows,
                };
            }
            _ if !is_all_names(fields) => break,
            // The recipe's steps were written on one table that had these rows too.
            _ if plan.options.first_edition_tables() == Some(1) && plan.takes(fields.len()) => break,
            _ => {
                let rows = records.take(JUDGED_ROWS).take_while(|row| filled(row.as_ref()) > 0).collect();
                let opening = Opening { plan, has_gap, has_title, header: record, rows };
                return match opening.score() {
                    ENOUGH.. => Sequel::Table,
                    points if (has_gap || has_title) && points + CLOSE > ENOUGH => Sequel::PerhapsTable,
                    _ => Sequel::Rows,
                };
            }
        }
    }
    Sequel::Rows
}

/// Whether a row with one value is a title, and not a sparse row of the table.
fn is_title(plan: &Plan, fields: &[Field], next: Option<&[Field]>) -> bool {
    let column = used(fields) - 1;
    let is_odd = plan
        .patterns
        .get(column)
        .is_none_or(|pattern| pattern.cost(&fields[column].text) > ODD || pattern.finds_wordy(&fields[column].text));
    let is_phrase = fields[column].trimmed().split(|&byte| byte == b' ').count() > 3;
    is_odd || (plan.has_title && (is_phrase || next.is_some_and(|next| filled(next) > 0)))
}

impl<'f, R: AsRef<[Field<'f>]>> Opening<'_, R> {
    fn score(&self) -> Points {
        let header = self.header.as_ref();
        let fits_under = |row: &R| row.as_ref().len() >= used(header) && used(row.as_ref()) <= header.len();
        if self.rows.is_empty() || !self.rows.iter().all(fits_under) {
            return 0.0;
        }
        self.stands_apart()
            + self.has_another_width()
            + self.names_stand_over_values()
            + self.header_breaks_the_columns()
            + self.rows_break_the_columns()
            + self.is_worded_like_a_header()
    }

    fn stands_apart(&self) -> Points {
        let is_brief = !self.has_gap && self.rows.len() < JUDGED_ROWS;
        when(self.has_gap, 2.0) + when(self.has_title, 1.5) + when(is_brief, -2.0)
    }

    fn is_other_width(&self) -> bool {
        let header = self.header.as_ref();
        // A spreadsheet pads a narrow table to the width of a wide one.
        let is_missed = |pattern: &Pattern| pattern.is_mostly_filled();
        let is_narrower = self.plan.patterns.iter().skip(used(header)).any(is_missed);
        let is_padded = (is_narrower || used(header) > self.plan.least_fields)
            && self.has_gap
            && self.rows.iter().all(|row| used(row.as_ref()) <= used(header));
        !self.plan.takes(header.len()) || is_padded
    }

    fn has_another_width(&self) -> Points {
        when(self.is_other_width(), if self.rows.len() > 1 && self.has_gap { 3.0 } else { 2.0 })
    }

    fn names_stand_over_values(&self) -> Points {
        let is_typed = |column: usize| self.rows.iter().all(|row| Look::of(&row.as_ref()[column].text).is_typed());
        let header = self.header.as_ref();
        when((0..used(header)).any(|column| !header[column].is_blank() && is_typed(column)), 2.5)
    }

    fn header_breaks_the_columns(&self) -> Points {
        let (patterns, header) = (&self.plan.patterns, self.header.as_ref());
        let is_wider = used(header) > self.plan.width();
        match Fit::of(patterns, header).breaks {
            0 if is_wider => 1.5,
            0 => when(patterns.iter().take(used(header)).any(Pattern::is_typed), -1.0),
            // One word among numbers could be a row of this table.
            1 => 1.5 + when(Fit::of(&patterns[..1], header).cost > ODD, 1.0),
            _ => 2.5,
        }
    }

    fn rows_break_the_columns(&self) -> Points {
        let costs = || self.rows.iter().map(|row| Fit::of(&self.plan.patterns, row.as_ref()).cost);
        match costs().all(|cost| cost >= BREAK || (cost >= 2 * ODD && self.is_other_width())) {
            true => when(self.has_gap, 1.5),
            false => when(!self.is_other_width() && self.plan.patterns.iter().any(Pattern::is_typed), -1.5),
        }
    }

    fn is_worded_like_a_header(&self) -> Points {
        let header = self.header.as_ref();
        let naming = header.iter().filter(|field| is_naming(&field.text)).count();
        let is_prose = is_sentence(header) || is_labelled(header) || first_value(header).len() > 80;
        let repeats = header.windows(2).any(|pair| !pair[0].is_blank() && pair[0].text == pair[1].text);
        let is_sparse = filled(header) * 3 < used(header) * 2;
        when(share(naming, filled(header)) >= 0.5, 1.5)
            + when(naming == filled(header) && self.has_gap, 1.5)
            + when(is_prose || repeats || is_sparse, -6.0)
    }
}
