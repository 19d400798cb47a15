//! What the user has said about records with problems, which goes before the reader's own verdict.

use super::Verdict;
use crate::account::log::{Action, Kind, spelled};
use crate::input::cell::{Field, Form};
use crate::input::options::Remedy;
use crate::plan::Plan;
use crate::scan::Scanner;

/// `line` is the record's line in the file, if that is known.
pub(super) fn overruled<'a>(verdict: Verdict<'a>, plan: &'a Plan, raw: &'a [u8], line: Option<u64>) -> Verdict<'a> {
    let kind = match verdict {
        Verdict::HeldOut(kind) | Verdict::Row { problem: Some((kind, _)), .. } => kind,
        Verdict::Row { .. } if !plan.options.edits.is_empty() && has_bad_bytes(raw) => Kind::BadBytes,
        _ => return verdict,
    };
    let row = |fields, action| Verdict::Row { fields, problem: Some((kind, action)) };
    if let Some(fields) = edited(plan, raw, line) {
        return row(fields, Action::Edited);
    }
    match (plan.options.remedies.get(kind.id()), verdict) {
        (Some(Remedy::LetIn), Verdict::HeldOut(_)) => row(cut(plan, raw), Action::LetIn),
        (Some(Remedy::HoldOut), _) => Verdict::HeldOut(kind),
        (Some(Remedy::DropQuotes), Verdict::Row { fields, problem: Some((_, Action::QuoteKept)) }) => {
            let quote = plan.dialect.quote.unwrap_or(b'"');
            row(fields.into_iter().map(|field| without_lone_quote(field, quote)).collect(), Action::QuoteDropped)
        }
        (_, verdict) => verdict,
    }
}

fn has_bad_bytes(raw: &[u8]) -> bool {
    str::from_utf8(raw).map_or(true, |text| text.contains('\u{fffd}'))
}

fn edited<'a>(plan: &'a Plan, raw: &[u8], line: Option<u64>) -> Option<Vec<Field<'a>>> {
    let edits = Some(&plan.options.edits).filter(|edits| !edits.is_empty())?;
    let written = spelled(raw);
    let edit = edits.iter().rev().find(|edit| edit.raw == written && (edit.line.is_none() || edit.line == line))?;
    let text = edit.text.trim_end_matches(['\r', '\n']).as_bytes();
    let (fields, span) = Scanner::new(text, &plan.dialect).fields(0)?;
    (span.end == text.len() && plan.takes(fields.len())).then_some(fields)
}

/// All of the record's text, in no more fields than the table has.
fn cut<'a>(plan: &'a Plan, raw: &'a [u8]) -> Vec<Field<'a>> {
    let separator = plan.dialect.delimiter.as_bytes();
    let mut fields = match Scanner::new(raw, &plan.dialect).fields(0) {
        Some((fields, span)) if span.end == raw.len() => fields,
        _ if separator.is_empty() => vec![Field::bare(raw)],
        _ => {
            let ends = memchr::memmem::find_iter(raw, separator).chain([raw.len()]);
            let piece = |start: &mut usize, end| Some(&raw[std::mem::replace(start, end + separator.len())..end]);
            ends.scan(0, piece).map(Field::bare).collect()
        }
    };
    if fields.len() > plan.width() {
        let rest: Vec<_> = fields.drain(plan.width().saturating_sub(1)..).map(|field| field.text).collect();
        // Else `4` and `500` would make a number.
        fields.push(Field { text: rest.join(separator).into(), form: Form::Text });
    }
    fields
}

/// Of an odd number of quotes, the one that opens the cell goes, or else the last. A cell that was in quotes has its own.
fn without_lone_quote(mut field: Field, quote: u8) -> Field {
    let places: Vec<usize> = memchr::memchr_iter(quote, &field.text).collect();
    if places.len() % 2 == 1 && !field.is_quoted() {
        field.text.to_mut().remove(if places[0] == 0 { 0 } else { places[places.len() - 1] });
    }
    field
}
