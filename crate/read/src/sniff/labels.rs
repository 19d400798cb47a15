//! Makes a header's rows into one label for each column.

use super::sample::{Row, Sample};
use crate::account::log::{Action, Kind};
use crate::input::cell::Field;
use crate::open::{lenient_utf8, twice};
use crate::plan::{Comments, Heading, Origin, Plan};
use crate::rows::formula_text;
use crate::rows::repair::quotes;
use crate::scan::{Dialect, Scanner};

/// Fills in what the plan says about the header's text.
pub fn settle(plan: &mut Plan, sample: &Sample, header: &[&Row], width: usize) {
    let mut levels: Vec<Vec<Field>> = header.iter().map(|row| own_fields(row)).collect();
    let dialect = plan.dialect.clone();
    if let ([row], Origin::Text) = (header, plan.origin)
        && let Some((fields, problem)) = mended(Scanner::new(&sample.text, &dialect), row, width)
    {
        (levels[0], plan.header_problem) = (fields, Some(problem));
    }
    plan.heading = Heading::new(&header.iter().map(|row| &row.fields[..]).collect::<Vec<_>>());
    plan.labels = join(&levels, plan);
}

/// A merged cell is a name only once.
pub fn own_fields<'a>(row: &Row<'a>) -> Vec<Field<'a>> {
    let mut fields = row.fields.clone();
    row.copies.iter().for_each(|&column| fields[column] = Field::default());
    fields
}

/// The names of a header that has another separator than its rows.
pub fn split_otherwise(scanner: Scanner, row: &Row, width: usize) -> Option<Vec<Field<'static>>> {
    let separators = [",", ";", "\t", "|", " "].into_iter().filter(|_| row.fields.len() == 1 && width > 1);
    let dialects =
        separators.map(|delimiter| Dialect { delimiter: delimiter.into(), fixed: None, ..scanner.dialect.clone() });
    dialects.into_iter().find_map(|dialect| {
        let (found, _) = scanner.until(row.span.end).with_dialect(&dialect).fields(row.start)?;
        (found.len() == width).then(|| found.into_iter().map(Field::into_owned).collect())
    })
}

/// A header that has a stray quote, an extra separator or another separator than its rows, mended.
fn mended(scanner: Scanner, row: &Row, width: usize) -> Option<(Vec<Field<'static>>, (Kind, Action))> {
    let owned = |fields: Vec<Field>| fields.into_iter().map(Field::into_owned).collect::<Vec<_>>();
    if let Some(found) = split_otherwise(scanner, row, width) {
        return Some((found, (Kind::OtherSeparator, Action::Reread)));
    }
    if !row.well_formed && scanner.dialect.fixed.is_none() {
        let found = quotes::search(scanner.until(row.span.end), &[], width..=width, row.start);
        return Some((
            owned(found.map_or(row.fields.clone(), |(found, _)| found)),
            (Kind::StrayQuote, Action::QuoteKept),
        ));
    }
    let empty = row.fields.iter().position(Field::is_blank).filter(|&empty| empty < width)?;
    let mut fields = (row.fields.len() == width + 1 && row.filled == width).then(|| owned(row.fields.clone()))?;
    fields.remove(empty);
    Some((fields, (Kind::LongRow, Action::DroppedEmpty)))
}

fn label(field: &Field, is_first: bool, plan: &Plan) -> String {
    let mut bytes = formula_text(&field.text).filter(|_| plan.unwraps_formulas()).unwrap_or(&field.text).to_vec();
    if plan.options.mend_text {
        let length = twice::mend(&mut bytes);
        bytes.truncate(length);
    }
    let text = lenient_utf8(&bytes, plan.transcoded);
    let is_commented_out = is_first
        && !field.is_quoted()
        && matches!(plan.comments, Comments::UnlessFitting(_))
        && !text.starts_with("# of ");
    let name = text.strip_prefix(&format!("{} ", plan.comments.mark())).filter(|_| is_commented_out).unwrap_or(&text);
    name.trim().trim_start_matches('\u{feff}').to_owned()
}

/// The rows are joined with a space, and the name of a group reaches over the unnamed columns to its right.
fn join(levels: &[Vec<Field>], plan: &Plan) -> Vec<String> {
    let mut labels = vec![String::new(); levels.iter().map(Vec::len).max().unwrap_or(0)];
    for (level, row) in levels.iter().enumerate() {
        let is_named = |rows: &[Vec<Field>], column: usize| {
            rows.iter().any(|row| row.get(column).is_some_and(|field| !field.is_blank()))
        };
        let mut group = String::new();
        for (column, field) in row.iter().enumerate() {
            let text = label(field, column == 0, plan);
            let named_below = is_named(&levels[level + 1..], column);
            // A group ends where a larger one starts.
            if !text.is_empty() || is_named(&levels[..level], column) {
                group = if named_below { text.clone() } else { String::new() };
            }
            let own = if text.is_empty() && named_below { &group } else { &text };
            let gap = if labels[column].is_empty() || own.is_empty() { "" } else { " " };
            labels[column] += &format!("{gap}{own}");
        }
    }
    labels
}
