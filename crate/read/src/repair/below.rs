//! Tells where a table stops and a second one, or a footer, starts.

use crate::pattern::{Fit, Look};
use crate::plan::Plan;
use crate::scan::{Field, Scanner, filled};

/// How many blank rows and titles may stand between two tables.
const GAP_ROWS: usize = 12;

/// Whether a row is a remark in prose, not data.
pub fn is_note(plan: &Plan, fields: &[Field], after_gap: bool) -> bool {
    let Some(first) = fields.iter().find(|field| !field.is_blank()) else { return false };
    let (text, pattern) = (first.trimmed(), &plan.patterns[0]);
    let is_fence = text.starts_with(b"```");
    if is_fence || plan.width() == 1 || Look::of(text).is_typed() {
        return is_fence;
    }
    let fit = Fit::of(&plan.patterns, fields);
    let labelled = memchr::memmem::find(text, b": ").is_some() || text.ends_with(b":");
    let remark =
        (labelled && !pattern.has_outline(text)) || pattern.finds_wordy(text) || matches!(text[0], b'*' | b'(');
    match (filled(fields), plan.takes(fields.len())) {
        (1, false) => after_gap || remark || fit.breaks > 0,
        (1, true) => {
            fit.breaks > 0
                || (remark && (after_gap || pattern.finds_wordy(text)))
                || (after_gap && plan.patterns[1].is_never_empty())
        }
        (count, whole) => {
            after_gap
                && (remark || (!whole && fit.breaks > 0))
                && (!whole || fit.breaks > 0 || count * 2 <= plan.width())
        }
    }
}

fn trimmed_width(fields: &[Field]) -> usize {
    fields.iter().rposition(|field| !field.is_blank()).map_or(0, |last| last + 1)
}

/// Whether the records from `at` are blank rows and titles, then a new header with rows of its own.
pub fn table_follows(scanner: Scanner, plan: &Plan, at: usize) -> bool {
    if plan.width() < 2 {
        return false;
    }
    let mut position = at;
    let mut records = std::iter::from_fn(|| {
        scanner.byte(position)?;
        let (fields, span, _) = scanner.any_fields(position);
        position = span.next;
        Some(fields)
    });
    let (mut gap, mut titled) = (false, false);
    let header = records.by_ref().take(GAP_ROWS).find(|fields| {
        gap |= filled(fields) == 0;
        titled |= filled(fields) == 1;
        filled(fields) > 1
    });
    let Some(header) = header.filter(|header| !header.iter().any(|field| Look::of(&field.text).is_typed())) else {
        return false;
    };
    let labels = plan.labels.iter().filter(|label| !label.is_empty()).map(String::as_bytes);
    let same_labels = labels.eq(header.iter().filter(|field| !field.is_blank()).map(Field::trimmed));
    let distinct = header.windows(2).all(|pair| pair[0].is_blank() || pair[0].text != pair[1].text);
    if (same_labels && !titled) || !distinct || filled(&header) * 3 < trimmed_width(&header) * 2 {
        return false;
    }
    let wanted = if gap { 2 } else { 3 };
    let rows: Vec<_> = records.take(wanted).take_while(|row| filled(row) > 0).collect();
    if rows.len() < if gap { 1 } else { wanted }
        || rows.iter().any(|row| row.len() < trimmed_width(&header) || trimmed_width(row) > header.len())
    {
        return false;
    }
    let typed_below = (0..header.len())
        .any(|column| !header[column].is_blank() && rows.iter().all(|row| Look::of(&row[column].text).is_typed()));
    let other_width = !plan.takes(header.len());
    if !gap {
        return other_width
            && typed_below
            && (Fit::of(&plan.patterns, &header).breaks > 0 || header.len() > plan.width());
    }
    let typed_columns =
        plan.patterns.iter().zip(&header).filter(|(pattern, field)| pattern.is_typed() && !field.is_blank()).count();
    let breaks = Fit::of(&plan.patterns, &header).breaks as usize;
    let rows_differ = rows.iter().all(|row| Fit::of(&plan.patterns, row).breaks > 0);
    // One word among numbers could be a row of this table, so it takes more than that.
    let foreign = breaks == typed_columns
        && (breaks > 1 || titled || rows_differ || (breaks == 1 && Fit::of(&plan.patterns[..1], &header).cost > 0));
    (other_width && (typed_below || rows.len() == wanted)) || (typed_below && (foreign || typed_columns == 0))
}
