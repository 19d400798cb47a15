//! Decides what a record is when it is not plainly a row of the table.
//!
//! Every decision looks only at the record and at what follows it, so any worker that reaches
//! the record decides the same. A repair is made only when one answer fits the columns'
//! patterns clearly better than every other.

pub mod quotes;
mod width;

use super::{Verdict, aside};
use crate::account::log::{Action, Kind};
use crate::input::cell::{Field, filled, is_blank};
use crate::input::options::Escape;
use crate::plan::pattern::{Fit, Look, ODD, Pattern};
use crate::plan::{Comments, Plan, Torn};
use crate::scan::{Dialect, Scanner, Span, line_ends};

fn repaired<'a>(fields: Vec<Field<'a>>, kind: Kind, action: Action) -> Verdict<'a> {
    Verdict::Row { fields, problem: Some((kind, action)) }
}

/// What the record at `at` is, and how far it reaches.
pub fn judge<'a>(scanner: Scanner<'a>, plan: &Plan, at: usize) -> (Verdict<'a>, Span) {
    let line = scanner.line(at);
    if is_comment(scanner, plan, at) {
        return (Verdict::SetAside(Kind::Comment), line);
    }
    let Some((fields, span)) = scanner.fields(at) else {
        return if plan.dialect.fixed.is_some() { realign(scanner, plan, at) } else { mend_quotes(scanner, plan, at) };
    };
    let raw = &scanner.text[at..span.end];
    let is_lone_null = plan.width() == 1 && fields.len() == 1 && filled(&fields) == 0 && !is_blank(raw);
    if !is_lone_null && let Some(verdict) = aside(plan, &fields, raw, || scanner.records(at)) {
        return (verdict, span);
    }
    if plan.takes(fields.len()) {
        let Some(torn) = &plan.torn else { return (Verdict::Row { fields, problem: None }, span) };
        if span.end > line.end && (is_torn(scanner, plan, torn, at) || swallows_rows(scanner, plan, at, span)) {
            return mend_quotes(scanner.until(line.next), plan, at);
        }
        if plan.is_fragment(fields.iter().map(|field| (&*field.text, field.is_quoted()))) {
            return (Verdict::HeldOut(Kind::Fragment), span);
        }
        return (Verdict::Row { fields, problem: None }, span);
    }
    if let Some(inner) = scanner.unwrapped(&fields).filter(|inner| is_wrapped_row(plan, inner)) {
        return (repaired(inner, Kind::Wrapped, Action::Reread), span);
    }
    if span.end > line.end && swallows_rows(scanner, plan, at, span) {
        return mend_quotes(scanner.until(line.next), plan, at);
    }
    // Quotes can pair up by chance, within a line or across two.
    if let Some(verdict) = reread(scanner, plan, at) {
        return verdict;
    }
    if span.end > line.end && plan.takes(scanner.line_fields(at).0.len()) {
        return mend_quotes(scanner.until(line.next), plan, at);
    }
    width::mend(scanner, plan, at, fields, span)
}

fn is_comment(scanner: Scanner, plan: &Plan, at: usize) -> bool {
    let mark = plan.comments.mark().as_bytes();
    if !scanner.starts_with(at, mark) {
        return false;
    }
    if let Comments::Always(_) = plan.comments {
        return true;
    }
    let (fields, _, _) = scanner.any_fields(at);
    let spaced = matches!(scanner.byte(at + mark.len()), None | Some(b' ' | b'\n' | b'\r'));
    !plan.takes(fields.len()) || Fit::of(&plan.patterns, &fields).breaks > 0 || (spaced && filled(&fields) == 1)
}

fn is_wrapped_row(plan: &Plan, inner: &[Field]) -> bool {
    let is_prose = inner[1..].iter().all(|field| field.text.starts_with(b" "));
    plan.options.unwrap != Some(false)
        && plan.takes(inner.len())
        && !is_prose
        && Fit::of(&plan.patterns, inner).breaks == 0
}

/// A line whose words do not keep to the fixed columns may still have wide gaps between its values.
fn realign<'a>(scanner: Scanner<'a>, plan: &Plan, at: usize) -> (Verdict<'a>, Span) {
    let (fields, line) = scanner.line_fields(at);
    let raw = &scanner.text[at..line.end];
    let verdict = match fields.len() == plan.width() && Fit::of(&plan.patterns, &fields).breaks == 0 {
        true => repaired(fields, Kind::Misaligned, Action::Reread),
        false => {
            aside(plan, &[Field::bare(raw)], raw, || scanner.records(at)).unwrap_or(Verdict::HeldOut(Kind::Misaligned))
        }
    };
    (verdict, line)
}

/// Whether other rows show that the quote on the line at `at` never closes.
fn is_torn(scanner: Scanner, plan: &Plan, torn: &Torn, at: usize) -> bool {
    let line = &scanner.text[at..scanner.line(at).end];
    is_whole_row(scanner, plan, at) && (torn.is_the_rule || torn.values.iter().any(|value| line.ends_with(value)))
}

/// Whether the line at `at` is a row by itself, with a typed value to show it.
fn is_whole_row(scanner: Scanner, plan: &Plan, at: usize) -> bool {
    let (fields, _) = scanner.line_fields(at);
    let shown = || {
        let typed = |(pattern, field): (&Pattern, &Field)| pattern.is_typed() && Look::of(&field.text) == pattern.look;
        plan.patterns.iter().zip(&fields).any(typed) || !plan.patterns.iter().any(|pattern| pattern.is_typed())
    };
    plan.width() > 1 && plan.takes(fields.len()) && Fit::of(&plan.patterns, &fields).breaks == 0 && shown()
}

/// Whether a record of several lines is really a row with an open quote, and more rows after it.
fn swallows_rows(scanner: Scanner, plan: &Plan, at: usize, span: Span) -> bool {
    let later = std::iter::successors(Some(scanner.line(at).next), |&line| Some(scanner.line(line).next));
    plan.takes(scanner.line_fields(at).0.len())
        && later.take_while(|&line| line < span.end).take(20).any(|line| is_whole_row(scanner, plan, line))
}

/// Reads the record with the other escape style or another separator, if that makes it whole.
fn reread<'a>(scanner: Scanner<'a>, plan: &Plan, at: usize) -> Option<(Verdict<'a>, Span)> {
    let own = scanner.dialect;
    let line = scanner.line(at);
    let text = &scanner.text[at..line.end];
    let escape = if own.escape == Escape::Double { Escape::Backslash } else { Escape::Double };
    let mut others = Vec::new();
    if memchr::memmem::find(text, &[b'\\', own.quote.unwrap_or(b'"')]).is_some() {
        others.push((Dialect { escape, ..own.clone() }, Kind::StrayQuote));
    }
    if text.ends_with(b"\\") || memchr::memmem::find(text, format!("\\{}", own.delimiter).as_bytes()).is_some() {
        others.push((Dialect { escape: Escape::Dump, ..own.clone() }, Kind::OtherSeparator));
    }
    if plan.options.brackets.is_none() && text.iter().any(|byte| b"[{".contains(byte)) {
        others.push((Dialect { brackets: true, ..own.clone() }, Kind::LongRow));
    }
    if plan.width() > 1 && !plan.tail {
        let separators = [",", ";", "\t", "|", " "].into_iter().filter(|&other| other != own.delimiter);
        others.extend(separators.filter(|other| text.contains(&other.as_bytes()[0])).map(|other| {
            (Dialect { delimiter: other.into(), skip_space: false, ..own.clone() }, Kind::OtherSeparator)
        }));
    }
    others.iter().find_map(|(dialect, kind)| {
        let other = scanner.with_dialect(dialect);
        let (mut fields, span) = other.fields(at)?;
        let by_spaces = dialect.delimiter == " " && *kind == Kind::OtherSeparator;
        let typed = plan.patterns.iter().filter(|pattern| pattern.is_typed()).count();
        // Any sentence splits at spaces, so only typed columns can show that it was a row.
        if by_spaces && typed < 2 {
            return None;
        }
        if by_spaces && fields.len() > plan.width() {
            fields = width::shorten(plan, &fields, b" ")?.0;
        }
        let fit = Fit::of(&plan.patterns, &fields);
        let whole = plan.takes(fields.len())
            && line_ends(&scanner.text[at..span.end]) < 50
            && (*kind == Kind::StrayQuote
                || (dialect.brackets && fit.breaks == 0)
                || (fit.breaks == 0 && fit.cost <= 3 * ODD));
        whole.then(|| (repaired(fields.into_iter().map(Field::into_owned).collect(), *kind, Action::Reread), span))
    })
}

fn mend_quotes<'a>(scanner: Scanner<'a>, plan: &Plan, at: usize) -> (Verdict<'a>, Span) {
    if let Some(verdict) = reread(scanner, plan, at) {
        return verdict;
    }
    let line = scanner.line(at);
    let quotes = scanner.text[at..line.end].iter().filter(|&&byte| Some(byte) == scanner.dialect.quote);
    let kind = match quotes.count() % 2 {
        1 if line.next == line.end => Kind::CutOff,
        1 => Kind::UnclosedQuote,
        _ => Kind::StrayQuote,
    };
    let widths = plan.least_fields.max(1)..=plan.width();
    let search = |end| quotes::search(scanner.until(end), &plan.patterns, widths.clone(), at);
    if let Some((fields, _)) = search(line.end).filter(|_| !plan.tail) {
        return (repaired(fields, kind, Action::QuoteKept), line);
    }
    // The damaged record may hold line breaks. It reaches no further than the next whole row.
    let mut reach = line;
    for _ in 0..50 {
        if scanner.byte(reach.next).is_none() || is_whole_row(scanner, plan, reach.next) {
            break;
        }
        reach = scanner.line(reach.next);
    }
    if reach != line
        && let Some((fields, end)) = search(reach.end).filter(|_| !plan.tail)
    {
        return (repaired(fields, Kind::StrayQuote, Action::QuoteKept), scanner.span(end));
    }
    let (fields, span) = scanner.line_fields(at);
    if plan.takes(fields.len()) {
        return (repaired(fields, kind, Action::QuoteKept), span);
    }
    match width::mend(scanner.until(span.next), plan, at, fields, span) {
        (Verdict::Row { fields, problem: Some((_, action)) }, span) => (repaired(fields, kind, action), span),
        (_, span) => (Verdict::HeldOut(kind), span),
    }
}
