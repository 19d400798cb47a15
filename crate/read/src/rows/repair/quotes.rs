//! Finds the cheapest way to read a record whose quotes are not well formed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::ops::RangeInclusive;

use crate::input::cell::{Cell, Field};
use crate::plan::pattern::{Cost, Pattern};
use crate::scan::Scanner;

/// What taking one quote as text costs, beside the costs of the values that result.
const LIBERTY: Cost = 6;
/// How many later quotes are tried as a field's closing one.
const CLOSINGS: usize = 12;

struct Step {
    before: Option<usize>,
    cell: Cell,
    end: usize,
    fields: usize,
}

/// The record at `at` as a number of fields in `widths`, and where it ends. This is a shortest
/// path search, in which a field that opens with a quote branches into each way of reading it.
pub fn search<'a>(
    scanner: Scanner<'a>,
    patterns: &[Pattern],
    widths: RangeInclusive<usize>,
    at: usize,
) -> Option<(Vec<Field<'a>>, usize)> {
    let mut steps: Vec<Step> = Vec::new();
    let mut queue = BinaryHeap::new();
    let mut seen = HashSet::new();
    let mut next = Some((None, scanner.first_field(at), 0, 0));
    let mut bytes_left = 20 * (scanner.text.len() - at) + (1 << 20);
    loop {
        if let Some((before, start, column, cost)) = next.take() {
            for (cell, end, liberty) in readings(scanner, start) {
                bytes_left = bytes_left.checked_sub(end - start + 64)?;
                let field = scanner.field(cell);
                let value = match (&*field.text, liberty) {
                    ([first, rest @ ..], 1..) if Some(*first) == scanner.dialect.quote => rest,
                    (text, _) => text,
                };
                let misfit = patterns.get(column).map_or(0, |pattern| pattern.cost(value));
                queue.push(Reverse((cost + liberty + misfit, steps.len())));
                steps.push(Step { before, cell, end, fields: column + 1 });
            }
        }
        let Reverse((cost, index)) = queue.pop()?;
        let step = &steps[index];
        if !seen.insert((step.end, step.fields)) {
            continue;
        }
        match scanner.advance(step.end) {
            Ok(start) if step.fields < *widths.end() => next = Some((Some(index), start, step.fields, cost)),
            Err(_) if widths.contains(&step.fields) => {
                let path = std::iter::successors(Some(step), |step| step.before.map(|index| &steps[index]));
                let mut fields: Vec<_> = path.map(|step| scanner.field(step.cell)).collect();
                fields.reverse();
                return Some((fields, step.end));
            }
            _ => {}
        }
    }
}

/// Each way to read the field at `start`: its cell, its end and its cost.
fn readings(scanner: Scanner, start: usize) -> Vec<(Cell, usize, Cost)> {
    let mut found = Vec::new();
    let proper = scanner.cell(start);
    found.extend(proper.map(|(cell, end)| (cell, end, 0)));
    if !scanner.opens_quote(start) {
        return found;
    }
    let (text, quote) = (scanner.text, scanner.text[start]);
    let as_written = |end: usize, cost: Cost| (Cell::new(start, end, 0), end, cost);
    let bare_end = scanner.bare_end(start);
    if proper.is_none_or(|(_, end)| end != bare_end) {
        found.push(as_written(bare_end, LIBERTY + 1));
    }
    if proper.is_some_and(|(cell, _)| !cell.is_escaped()) {
        return found;
    }
    let mut later = memchr::memchr_iter(quote, &text[start + 1..]).map(|offset| start + 1 + offset);
    let Some(first) = later.next() else { return found };
    // In `"Blue Hill" reissue` the second quote closes a phrase. In `"He said "hi" twice"` it opens one.
    let closes_phrase = first > start + 1 && text[first - 1] != b' ';
    let phrase_end = scanner.bare_end(first);
    if closes_phrase
        && phrase_end != bare_end
        && !text[first + 1..phrase_end].first().is_some_and(u8::is_ascii_alphanumeric)
    {
        found.push(as_written(phrase_end, LIBERTY + 2));
    }
    let closings =
        later.enumerate().filter_map(|(index, close)| Some((index + 1, close, scanner.end_after_quote(close)?)));
    for (passed, (inner, close, end)) in closings.take(CLOSINGS).enumerate() {
        let cost = LIBERTY * (1 + passed as Cost);
        found.push(match closes_phrase && inner % 2 == 0 && text[first + 1] == b' ' {
            true => as_written(end, cost),
            false => (Cell::new(start + 1, close, Cell::QUOTED | Cell::ESCAPED), end, cost),
        });
    }
    found
}
