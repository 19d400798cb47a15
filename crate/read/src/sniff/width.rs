//! Settles how many fields a row has, and whether rows carry a tail of any length.

use std::collections::BTreeMap;

use super::sample::Row;
use crate::input::cell::{Field, used};
use crate::plan::pattern::{self, Fit, Look, Pattern};
use crate::plan::remarks::{has_typed, is_sentence};
use crate::plan::words::is_naming;
use crate::plan::{Origin, Plan};

/// The width that most of the fields are found in. Going by fields, not rows, keeps many short
/// lines of titles or junk from outvoting the table.
pub fn usual(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::new();
    let rows = without_remarks(rows);
    let counted = || rows.iter().filter(|row| row.counts());
    let any_well_formed = counted().any(|row| row.well_formed);
    for row in counted().filter(|row| row.well_formed || !any_well_formed) {
        *counts.entry(row.fields.len()).or_insert(0usize) += 1;
    }
    let first = counted().next().map_or(1, |row| row.fields.len());
    let is_labels = |row: &Row| !has_typed(&row.fields);
    let weight = |(&width, &count): (&usize, &usize)| {
        (count * width.min(3) * if count > 1 || width == first { 2 } else { 1 }, width == first, width)
    };
    let usual = counts.iter().max_by_key(|&entry| weight(entry)).map_or(first, |(width, _)| *width);
    let is_data =
        |width: usize| counted().skip(1).find(|row| row.fields.len() == width).is_some_and(|row| !is_labels(row));
    match (counted().next(), counted().nth(1), counted().count()) {
        (Some(top), Some(only), 2) if first > 1 && is_labels(top) && !is_labels(only) => only.fields.len().max(first),
        // A header that a fair share of the rows agree with outweighs longer rows, however many.
        (Some(top), _, all) if first > 1 && usual > first && is_labels(top) && is_data(first) && is_data(usual) => {
            if counts.get(&first).is_some_and(|&count| count > 2 && count * 25 >= all) {
                first
            } else {
                usual
            }
        }
        _ => usual,
    }
}

/// The rows without the lines of one value above and below, however many, if what is left is plainly a table.
fn without_remarks<'r, 'a>(rows: &'r [Row<'a>]) -> &'r [Row<'a>] {
    let is_split = |row: &Row| row.counts() && row.fields.len() > 1 && !is_sentence(&row.fields);
    let (Some(first), Some(last)) = (rows.iter().position(is_split), rows.iter().rposition(is_split)) else {
        return rows;
    };
    let core = &rows[first..=last];
    let is_table = (core.len() > 1 || has_typed(&core[0].fields)) && rows.len() - core.len() <= 60;
    let is_spaced = rows.iter().filter(|row| row.fields.len() > 2 && is_sentence(&row.fields)).count() > core.len();
    if is_table && !is_spaced { core } else { rows }
}

/// Fills in the plan's patterns and widths, and gives it a label for every column.
pub fn settle(plan: &mut Plan, body: &[&Row], usual: usize, header_is_quoted: bool) {
    let rows: Vec<&[Field]> = body.iter().filter(|row| row.well_formed).map(|row| &row.fields[..]).collect();
    let with = |width: usize| rows.iter().filter(move |row| row.len() == width).copied();
    let named = plan.labels.iter().rposition(|label| !label.is_empty()).map_or(0, |last| last + 1);
    let spelled = plan.labels.len();
    let mut width = usual.max(named);
    if named > 0 && usual > spelled {
        let last_is_empty = with(usual)
            .all(|row| row[usual - 1].is_blank() && (!row[usual - 1].is_quoted() || row[usual - 1].text.is_empty()));
        if with(spelled).count() * 4 >= rows.len() && !last_is_empty {
            width = spelled;
        } else if usual == spelled + 1 && !last_is_empty && has_row_names(plan, with(usual), header_is_quoted) {
            plan.labels.insert(0, String::new());
            plan.unnamed = 0..1;
        } else {
            plan.unnamed = spelled..usual;
        }
    } else if with(spelled).next().is_some() {
        width = width.max(spelled);
    }

    let tail = tail_start(&rows, width.min(if named > 0 { spelled } else { usize::MAX }), named > 0);
    if let Some(start) = tail.filter(|_| plan.origin == Origin::Text) {
        plan.tail = true;
        width = start;
    }
    plan.labels.resize(width + usize::from(plan.tail), String::new());
    let whole: Vec<&[Field]> =
        rows.iter().copied().filter(|row| row.len() == width || (plan.tail && row.len() > width)).collect();
    let learnt = if whole.len() * 4 >= rows.len() { whole } else { with(usual).collect() };
    plan.patterns = pattern::learn(&learnt, width);
    // Separators at the end of a row that have no name above and nothing after them are padding.
    let is_padding =
        |&column: &usize| named > 0 && plan.labels[column].is_empty() && plan.patterns[column].is_always_empty();
    plan.least_fields = (width - (0..width).rev().take_while(is_padding).count()).max(1);
    let short = rows.iter().filter(|row| row.len() < plan.least_fields).count();
    plan.short_rows_are_common = short > 4 && short * 10 > rows.len();
}

/// Whether the header leaves out the first column's name, as R's `write.table` does.
fn has_row_names<'a>(plan: &Plan, rows: impl Iterator<Item = &'a [Field<'a>]> + Clone, header_is_quoted: bool) -> bool {
    let firsts: Vec<&Field> = rows.clone().map(|row| &row[0]).collect();
    let is_text = |field: &Field| Look::of(&field.text) == Look::Text;
    // Among commas, one more number in each row may well be the two halves of 1,200.
    let is_group = |field: &Field| field.text.len() == 3 || field.text.get(3) == Some(&b'.');
    let may_be_halves =
        |column: usize| rows.clone().all(|row| row[column - 1].text.len() <= 4 && is_group(&row[column]));
    let could_be_grouped = plan.dialect.delimiter == "," && (2..=plan.labels.len()).any(may_be_halves);
    let names_the_text =
        (is_naming(plan.labels[0].as_bytes()) || plan.options.is_first_edition()) && plan.dialect.delimiter == ",";
    let may_be_split = names_the_text || (could_be_grouped && plan.labels.len() < 3);
    let is_matrix = !may_be_split && rows.clone().all(|row| is_text(&row[0]) && !row[1..].iter().any(is_text));
    let mut sorted: Vec<&[u8]> = firsts.iter().map(|field| &*field.text).collect();
    sorted.sort_unstable();
    let distinct = sorted.windows(2).all(|pair| pair[0] != pair[1]);
    let counted = firsts.iter().zip(1..).all(|(field, number)| *field.text == *format!("{number}").as_bytes());
    let first_name = plan.labels[0].to_lowercase();
    let names_an_id =
        first_name.ends_with("id") || ["n", "no", "nr", "num", "number", "index", "row", "#"].contains(&&*first_name);
    firsts.len() > 1
        && distinct
        && ((header_is_quoted && firsts.iter().all(|field| field.is_quoted()))
            || ((counted || is_matrix) && !names_an_id))
}

/// Where the tail starts, if many rows go on past `width` with more values of one kind.
fn tail_start(rows: &[&[Field]], width: usize, has_header: bool) -> Option<usize> {
    let long: Vec<&[Field]> = rows.iter().copied().filter(|row| used(row) > width).collect();
    let widths: std::collections::BTreeSet<usize> =
        rows.iter().map(|row| row.len()).filter(|&count| count >= width).collect();
    let shorter = rows.iter().filter(|row| row.len() < width).count();
    let varies = widths.len() > 2 || (widths.len() == 2 && (shorter > 0 || long.len() * 4 >= rows.len()));
    if long.len() < 2 + usize::from(widths.len() < 3) || long.len() * 50 < rows.len() || !varies {
        return None;
    }
    let extras = || long.iter().flat_map(|row| &row[width..used(row)]);
    // Unquoted commas in a sentence also make long rows, but a space follows those.
    if extras().filter(|field| field.text.starts_with(b" ")).count() * 2 > extras().count() {
        return None;
    }
    let exact: Vec<&[Field]> = rows.iter().copied().filter(|row| row.len() == width).collect();
    let patterns = pattern::learn(if exact.is_empty() { &long } else { &exact }, width);
    if long.iter().filter(|row| Fit::of(&patterns, row).breaks > 0).count() * 10 > long.len() {
        return None;
    }
    let items = Pattern::learn(extras().take(400).map(|field| &*field.text));
    let alike = |column: usize| patterns[column].look == items.look || patterns[column].look == Look::Gap;
    if !alike(width - 1) {
        return Some(width);
    }
    let mut start = width - 1;
    if !has_header {
        let first_alike = width - (0..width).rev().take_while(|&column| alike(column)).count();
        let shortest = rows.iter().map(|row| row.len()).filter(|&count| count > first_alike).min().unwrap_or(width);
        start = start.min(shortest - 1);
    }
    Some(start.max(1))
}
