//! Takes one range of stored rows. Their cells are whole, so nothing needs repair.

use std::ops::Range;

use super::{Records, SLACK, Verdict, aside, kind_outside};
use crate::account::log::{Action, Kind};
use crate::input::ReadError;
use crate::input::bytes::{self, Bytes};
use crate::input::cell::{Cell, Field, Form, used};
use crate::open::cells::store::{ROW, Row};
use crate::plan::{Origin, Plan};

/// How many rows past its own a range holds, to see whether another table starts.
const ROWS_AHEAD: usize = 40;

pub fn read(bytes: &dyn Bytes, plan: &Plan, range: Range<u64>) -> Result<Records, ReadError> {
    let stop = (range.end - range.start) as usize;
    let mut text = bytes::slice(bytes, range.start, stop + SLACK)?;
    let ahead = if plan.origin == Origin::Grid { ROWS_AHEAD } else { 0 };
    let is_all = |text: &[u8]| range.start + text.len() as u64 >= bytes.size();
    while !is_all(&text) && memchr::memchr_iter(ROW, &text[stop..]).nth(ahead).is_none() {
        bytes::append(bytes, range.start + text.len() as u64, text.len() - stop, &mut text)?;
    }
    let start = memchr::memchr(ROW, &text).unwrap_or(text.len());
    let (mut out, mut row, mut at) = (Records::default(), Row::default(), start);
    while at < stop {
        let next = row.read(&text, at);
        let verdict = (plan.origin == Origin::Grid).then(|| judge(plan, &text, at..next, &row, range.start)).flatten();
        match verdict {
            Some(Verdict::TableEnds) => {
                out.table_ends = true;
                break;
            }
            Some(Verdict::DoubtfulGap) => out.pass_doubtful_gap(out.line_count),
            Some(Verdict::SetAside(kind)) => out.log.set_aside(out.line_count, kind, 1, &shown(&row.fields(&text))),
            _ => take(plan, &text, &row, &mut out),
        }
        out.log.account.records += 1;
        (at, out.line_count) = (next, out.line_count + row.lines);
    }
    Ok(Records { span: range.start + start as u64..range.start + at as u64, text, ..out })
}

/// What a row of a grid is, if it is no row of the table.
fn judge(plan: &Plan, text: &[u8], own: Range<usize>, row: &Row, base: u64) -> Option<Verdict<'static>> {
    let offset = base + own.start as u64;
    if plan.header.contains(&offset) {
        return Some(Verdict::SetAside(Kind::Header));
    }
    if !(plan.body..plan.footer).contains(&offset) {
        return Some(Verdict::SetAside(kind_outside(plan, &row.fields(text), offset)));
    }
    let mut values = row.cells.iter().filter(|cell| cell.form() == Form::Value);
    if values.nth(1).is_some() && !plan.heading.may_be(|column| row.cells.get(column).map(|cell| &text[cell.range()])) {
        return None;
    }
    let mut at = own.start;
    let from_here = std::iter::from_fn(|| {
        let mut row = Row::default();
        at = row.read(text, Some(at).filter(|&at| at < text.len())?);
        Some(row.fields(text))
    });
    aside(plan, &row.fields(text), &text[own], || from_here.take(ROWS_AHEAD))
}

fn take(plan: &Plan, text: &[u8], row: &Row, out: &mut Records) {
    let line = out.line_count;
    out.log.row = out.lines.len();
    for (kind, action, raw) in &row.notes {
        match kind.is_problem() {
            true => out.log.problem(line, None, *kind, *action, &text[raw.clone()]),
            false => out.log.set_aside(line, *kind, 1, &text[raw.clone()]),
        }
    }
    if row.notes.iter().any(|(_, action, _)| matches!(action, Action::HeldOut | Action::SetAside)) {
        return;
    }
    out.cells.extend(row.cells.iter().copied().chain(std::iter::repeat(Cell::default())).take(plan.width()));
    out.lines.push(line);
}

/// A row as the list of problems shows it.
fn shown(fields: &[Field]) -> Vec<u8> {
    fields[..used(fields)].iter().map(|field| &*field.text).collect::<Vec<_>>().join(&b","[..])
}
