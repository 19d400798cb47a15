//! Finds the notes under a table, by reading up from the end of the file.

use crate::ReadError;
use crate::bytes::{self, Bytes};
use crate::pattern::{Fit, Look};
use crate::plan::Plan;
use crate::repair::below::is_note;
use crate::scan::{Field, Scanner, filled};

const TAIL_BYTES: usize = 64 << 10;
const MOST_NOTES: usize = 60;

pub fn find(bytes: &dyn Bytes, plan: &mut Plan) -> Result<(), ReadError> {
    let wanted = TAIL_BYTES as u64 + u64::from(plan.options.skip_end.unwrap_or(0)).min(10_000) * 1024;
    let base = bytes.size().saturating_sub(wanted).max(plan.header.end);
    let text = bytes::slice(bytes, base, wanted as usize)?;
    let dialect = plan.dialect.clone();
    let scanner = Scanner::new(&text, &dialect);
    let first = if base == plan.header.end { 0 } else { scanner.line(0).next };
    let starts: Vec<usize> = std::iter::successors(Some(first), |&at| Some(scanner.line(at).next))
        .take_while(|&at| at < text.len())
        .collect();
    let offset = |index: usize| starts.get(index).map_or(bytes.size(), |&at| base + at as u64);
    if let Some(count) = plan.options.skip_end {
        let is_blank = |&&at: &&usize| filled(&scanner.line_fields(at).0) == 0;
        let end = starts.len() - starts.iter().rev().take_while(is_blank).count();
        if count as usize > end && base > plan.header.end {
            return Err(ReadError::bad_option(
                "skip_end",
                &count.to_string(),
                "only the last few thousand lines can be skipped",
            ));
        }
        plan.footer = offset(end.saturating_sub(count as usize));
        return Ok(());
    }

    // From the end: the lines that are notes if a gap stands above them.
    let mut lines: Vec<(usize, Vec<Field>)> = Vec::new();
    let mut last_row = None;
    let mut notes = 0;
    for (index, &at) in starts.iter().enumerate().rev() {
        let (fields, span) = scanner.line_fields(at);
        let line = &text[at..span.end];
        // A line with an odd quote may be the end of a cell that starts further up.
        let balanced = line.iter().filter(|&&byte| Some(byte) == dialect.quote).count() % 2 == 0;
        let is_comment = scanner.starts_with(at, plan.comments.mark().as_bytes()) && !plan.takes(fields.len());
        let is_gap = filled(&fields) == 0 && (plan.width() > 1 || line.is_empty());
        notes += usize::from(!is_gap);
        if notes > MOST_NOTES || !(is_gap || is_comment || (balanced && is_note(plan, &fields, true))) {
            last_row = Some(fields);
            break;
        }
        lines.push((index, fields));
    }
    // The footer starts at the first gap, or before it if the lines there are notes even without one.
    let mut start = None;
    for (index, fields) in lines.iter().rev() {
        if filled(fields) == 0 {
            start = start.or(Some(*index));
            break;
        }
        let is_comment = scanner.starts_with(starts[*index], plan.comments.mark().as_bytes());
        start = (is_comment || is_note(plan, fields, false)).then(|| start.unwrap_or(*index));
    }
    if let Some(start) = start.filter(|_| last_row.is_some() || notes == 0) {
        plan.footer = offset(start);
    }
    plan.totals_row = notes == 0 && starts.len() > 2 && last_row.is_some_and(|fields| is_totals_row(plan, &fields));
    Ok(())
}

fn is_totals_row(plan: &Plan, fields: &[Field]) -> bool {
    const WORDS: [&str; 9] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "all"];
    let Some(first) = fields.iter().find(|field| !field.is_blank()) else { return false };
    let label = first.trimmed().strip_suffix(b":").unwrap_or(first.trimmed());
    WORDS.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(label))
        && fields.iter().any(|field| Look::of(&field.text) == Look::Number)
        && Fit::of(&plan.patterns, fields).breaks <= 1
}
