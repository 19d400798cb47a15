//! Repairs of rows with too few or too many fields.

use super::repaired;
use crate::account::log::{Action, Kind};
use crate::input::cell::Field;
use crate::plan::Plan;
use crate::plan::pattern::{BREAK, Cost, Fit, ODD, Pattern};
use crate::rows::Verdict;
use crate::scan::{Scanner, Span};

/// A missing separator is looked for only in records up to this long.
const SPLIT_BYTES: usize = 2048;
/// The most neighbouring fields that a row is taken to lack before its end.
const MOST_MISSING: usize = 3;
/// The most lines that one split record is gathered from.
const JOINED_LINES: usize = 40;

pub fn mend<'a>(
    scanner: Scanner<'a>,
    plan: &Plan,
    at: usize,
    fields: Vec<Field<'a>>,
    span: Span,
) -> (Verdict<'a>, Span) {
    let raw = &scanner.text[at..span.end];
    if fields.len() > plan.width() {
        let verdict = match shorten(plan, &fields, separator(scanner).as_bytes()) {
            Some((fields, action)) => repaired(fields, Kind::LongRow, action),
            None => match split(scanner, plan, raw, &fields).pick() {
                Some((fields, action)) => repaired(fields, Kind::LongRow, action),
                None => Verdict::HeldOut(Kind::LongRow),
            },
        };
        return (verdict, span);
    }
    let kind = if span.next == span.end { Kind::CutOff } else { Kind::ShortRow };
    // Where rows have a tail of any length, one that lacks fixed fields is some other kind of line.
    if plan.tail {
        return (Verdict::HeldOut(kind), span);
    }
    if let Some((fields, span)) = join(scanner, plan, &fields, span) {
        return (repaired(fields, Kind::SplitRecord, Action::Joined), span);
    }
    let padded = Fit::of(&plan.patterns, &fields);
    let missing = plan.width() - fields.len();
    if padded.cost > 0 && missing <= MOST_MISSING && missing < fields.len().max(2) {
        let mut answers = if missing == 1 { split(scanner, plan, raw, &fields) } else { Answers::new() };
        answers.offer(padded.cost, || (fields.clone(), Action::Padded));
        if padded.cost >= BREAK && (missing == 1 || kind != Kind::CutOff) {
            shifts(plan, &fields, &mut answers);
        }
        if let Some((fields, action)) = answers.pick().filter(|(_, action)| *action != Action::Padded) {
            return (repaired(fields, kind, action), span);
        }
    }
    // The last value of a cut-off file may be half of one.
    let whole = if kind == Kind::CutOff && fields.len() > 1 { fields.len() - 1 } else { fields.len() };
    match Fit::of(&plan.patterns, &fields[..whole]).breaks {
        0 => (repaired(fields, kind, Action::Padded), span),
        _ => (Verdict::HeldOut(kind), span),
    }
}

fn separator(scanner: Scanner) -> String {
    let dialect = scanner.dialect;
    let space = if dialect.skip_space && !dialect.is_aligned() { " " } else { "" };
    format!("{}{space}", dialect.delimiter)
}

type Answer<'a> = (Vec<Field<'a>>, Action);

/// The best of the ways to mend a row, and how close the next different one comes.
struct Answers<'a> {
    best: Option<(Cost, Answer<'a>)>,
    second: Cost,
}

impl<'a> Answers<'a> {
    fn new() -> Self {
        Self { best: None, second: Cost::MAX }
    }

    fn offer(&mut self, cost: Cost, make: impl FnOnce() -> Answer<'a>) {
        if cost >= self.second {
            return;
        }
        let answer = make();
        let Some((best_cost, best)) = &self.best else {
            self.best = Some((cost, answer));
            return;
        };
        if !best.0.iter().map(|field| &field.text).eq(answer.0.iter().map(|field| &field.text)) {
            self.second = cost.max(*best_cost);
        }
        if cost < *best_cost {
            self.best = Some((cost, answer));
        }
    }

    fn pick(self) -> Option<Answer<'a>> {
        self.best.filter(|(cost, _)| *cost < BREAK && cost + ODD <= self.second).map(|(_, answer)| answer)
    }
}

/// Running costs of a row's first fields in the first columns, and of its last in the last.
struct Ends {
    first: Vec<Cost>,
    last: Vec<Cost>,
}

impl Ends {
    fn new(patterns: &[Pattern], fields: &[Field]) -> Self {
        let add = |sum: &mut Cost, (pattern, field): (&Pattern, &Field)| {
            *sum += pattern.cost(&field.text);
            Some(*sum)
        };
        Self {
            first: [0].into_iter().chain(patterns.iter().zip(fields).scan(0, add)).collect(),
            last: [0].into_iter().chain(patterns.iter().rev().zip(fields.iter().rev()).scan(0, add)).collect(),
        }
    }
}

/// Brings a long row down to the table's width, by dropping empty fields or merging neighbours.
pub fn shorten<'a>(plan: &Plan, fields: &[Field<'a>], separator: &[u8]) -> Option<Answer<'a>> {
    let width = plan.width();
    let extra = fields.len() - width;
    let ends = Ends::new(&plan.patterns, fields);
    let mut answers = Answers::new();
    // Empty fields at the end are padding, if the rest is of the right kinds.
    let padding = fields[width..].iter().all(Field::is_blank);
    let first_cost = ends.first[width];
    if padding && first_cost == 0 {
        return Some((fields[..width].to_vec(), Action::DroppedEmpty));
    }
    for column in 0..=width {
        let around = |taken: usize| ends.first[column] + ends.last[width - column - taken];
        if around(0) < BREAK && fields[column..column + extra].iter().all(Field::is_blank) {
            answers
                .offer(around(0), || ([&fields[..column], &fields[column + extra..]].concat(), Action::DroppedEmpty));
        }
        if column == width || around(1) >= BREAK {
            continue;
        }
        let pieces = &fields[column..=column + extra];
        let dangling = separator != b" " && (pieces[0].is_blank() || pieces[extra].is_blank());
        if dangling || pieces.iter().any(|piece| piece.is_quoted()) {
            continue;
        }
        let merged = pieces.iter().map(|piece| &*piece.text).collect::<Vec<_>>().join(separator);
        // In prose a space follows the separator. Without one, the pieces may well be fields.
        let prose = separator.ends_with(b" ") || pieces[1..].iter().all(|piece| piece.text.starts_with(b" "));
        let cost = around(1) + plan.patterns[column].cost(&merged) + if prose { 0 } else { ODD };
        answers.offer(cost, || {
            ([&fields[..column], &[Field::bare(merged)], &fields[column + extra + 1..]].concat(), Action::Merged)
        });
    }
    // The row may also have fields that no column is for. If that is as likely, nothing is guessed.
    if !padding && separator != b" " {
        let doubt = if fields[width].text.starts_with(b" ") { BREAK } else { 1 };
        answers.offer(first_cost + doubt, || (Vec::new(), Action::HeldOut));
    }
    match answers.pick() {
        Some((_, Action::HeldOut)) => None,
        None if padding && Fit::of(&plan.patterns, fields).breaks == 0 => {
            Some((fields[..width].to_vec(), Action::DroppedEmpty))
        }
        answer => answer,
    }
}

/// The ways in which one more separator makes the record whole.
fn split<'a>(scanner: Scanner, plan: &Plan, raw: &[u8], fields: &[Field<'a>]) -> Answers<'a> {
    let mut answers = Answers::new();
    let delimiter = scanner.dialect.delimiter.as_bytes();
    if raw.len() > SPLIT_BYTES || delimiter.is_empty() {
        return answers;
    }
    let quotes = scanner.dialect.quote.into_iter().flat_map(|quote| memchr::memchr_iter(quote, raw));
    for at in quotes.filter(|&at| at > 0 && !raw[..at].ends_with(delimiter) && !raw[at + 1..].starts_with(delimiter)) {
        let mended = [&raw[..at], delimiter, &raw[at..]].concat();
        if let Some((found, span)) = Scanner::new(&mended, scanner.dialect).fields(0)
            && found.len() == plan.width()
            && span.end == mended.len()
        {
            let cost = Fit::of(&plan.patterns, &found).cost;
            answers.offer(cost, || (found.into_iter().map(Field::into_owned).collect(), Action::Split));
        }
    }
    if fields.len() + 1 != plan.width() {
        return answers;
    }
    let ends = Ends::new(&plan.patterns, fields);
    for (column, field) in fields.iter().enumerate() {
        let around = ends.first[column] + ends.last[fields.len() - column - 1];
        let (left, right) = (&plan.patterns[column], &plan.patterns[column + 1]);
        let regular = |pattern: &Pattern| pattern.is_typed() || pattern.is_code();
        // Cutting a value is a last resort: only one that fits neither column, beside a regular one.
        let fits_whole = left.cost(&field.text).min(right.cost(&field.text)) == 0;
        if field.is_quoted() || around >= BREAK || fits_whole || !(regular(left) || regular(right)) {
            continue;
        }
        for at in (1..field.text.len().min(64)).filter(|&at| field.text[at] & 0xc0 != 0x80) {
            let (head, tail) = field.text.split_at(at);
            answers.offer(around + left.cost(head) + right.cost(tail), || {
                let halves = [Field::bare(head.to_vec()), Field::bare(tail.to_vec())];
                ([&fields[..column], &halves, &fields[column + 1..]].concat(), Action::Split)
            });
        }
    }
    answers
}

/// The ways in which one run of missing fields, before the last, explains the row.
fn shifts<'a>(plan: &Plan, fields: &[Field<'a>], answers: &mut Answers<'a>) {
    let ends = Ends::new(&plan.patterns, fields);
    let gap = vec![Field::default(); plan.width() - fields.len()];
    for column in 0..fields.len() {
        let empty: Cost = plan.patterns[column..][..gap.len()].iter().map(|pattern| pattern.cost(b"")).sum();
        let cost = ends.first[column] + empty + ends.last[fields.len() - column];
        answers.offer(cost, || ([&fields[..column], &gap, &fields[column..]].concat(), Action::Shifted));
    }
}

/// Joins a short row with the short rows after it, if an unquoted line break explains them all.
fn join<'a>(scanner: Scanner<'a>, plan: &Plan, first: &[Field<'a>], mut span: Span) -> Option<(Vec<Field<'a>>, Span)> {
    let mut whole = first.to_vec();
    let mut apart = Fit::of(&plan.patterns, first).cost;
    for _ in 0..JOINED_LINES {
        scanner.byte(span.next)?;
        let (mut next, next_span) = scanner.fields(span.next)?;
        let broken = whole.len() - 1;
        if next.len() >= plan.least_fields || broken + next.len() > plan.width() {
            return None;
        }
        if plan.patterns[broken].is_typed() || whole[broken].is_quoted() || next[0].is_quoted() {
            return None;
        }
        apart += Fit::of(&plan.patterns, &next).cost;
        let text = whole[broken].text.to_mut();
        text.extend_from_slice(&scanner.text[span.end..span.next]);
        text.extend_from_slice(&next.remove(0).text);
        whole.append(&mut next);
        span = next_span;
        if whole.len() >= plan.least_fields {
            // The mended cell is bound to look odd, so it is not judged.
            let cost = |(column, field): (usize, &Field)| plan.patterns[column].cost(&field.text);
            let costs: Vec<Cost> = whole
                .iter()
                .enumerate()
                .filter(|(_, field)| !field.text.contains(&b'\n') && !field.text.contains(&b'\r'))
                .map(cost)
                .collect();
            let together = costs.iter().sum::<Cost>() + Cost::from(plan.short_rows_are_common) * 2 * ODD;
            return (together <= apart && costs.iter().all(|&cost| cost < BREAK)).then_some((whole, span));
        }
    }
    None
}
