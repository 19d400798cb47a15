//! Takes one range of JSON lines. A range also owns the blank lines that follow its records.

use std::borrow::Cow;
use std::ops::Range;

use super::{Records, SLACK};
use crate::account::log::{Action, Kind};
use crate::input::bytes::{self, Bytes};
use crate::input::cell::Cell;
use crate::input::{ReadError, limits};
use crate::open::cells::json_keys::{Keys, cell_of};
use crate::open::lenient_utf8;
use crate::plan::Plan;
use crate::scan::line_ends;
use crate::value::literal::{Tape, Token};

fn line_end(text: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text[at..]).map_or(text.len(), |end| at + end)
}

/// The start of the first line that is not blank, after the one that `at` is in.
fn next_record(text: &[u8], at: usize) -> Option<usize> {
    let end = line_end(text, at);
    let blank = text[end..].iter().position(|byte| !byte.is_ascii_whitespace())?;
    Some(end + text[end..end + blank].iter().rposition(|byte| matches!(byte, b'\n' | b'\r'))? + 1)
}

pub fn read(bytes: &dyn Bytes, plan: &Plan, range: Range<u64>, is_exact: bool) -> Result<Records, ReadError> {
    let base = if is_exact { range.start } else { range.start - 1 };
    let stop = (range.end - base) as usize;
    let mut text = bytes::slice(bytes, base, stop + SLACK)?;
    while next_record(&text, stop - 1).is_none() && base + (text.len() as u64) < bytes.size() {
        if text.len() - stop > limits::RECORD_BYTES {
            return Err(ReadError::RecordTooLong { offset: range.end });
        }
        bytes::append(bytes, base + text.len() as u64, text.len() - stop, &mut text)?;
    }
    let start = if is_exact { 0 } else { next_record(&text, 0).unwrap_or(text.len()) };
    let (keys, (tokens, extra, out)) = (Keys::new(plan.labels.clone()), Default::default());
    let mut reader = Reader { plan, text: &text, keys, tokens, extra, out };
    let (mut at, is_utf8) = (start, simdutf8::basic::from_utf8(&text[start..]).is_ok());
    while at < stop {
        let end = line_end(&text, at);
        let next = next_record(&text, end);
        reader.take(text[at..end].trim_ascii(), is_utf8)?;
        reader.out.line_count += next.map_or(1, |next| if next == end + 1 { 1 } else { line_ends(&text[end..next]) });
        at = next.unwrap_or(text.len());
    }
    let Reader { keys, extra, mut out, .. } = reader;
    out.encoding.count(&text[start..at]);
    out.new_keys = keys.names[plan.width()..].to_vec();
    text.reserve_exact(extra.len());
    text.extend(extra);
    Ok(Records { span: base + start as u64..base + at as u64, text, ..out })
}

struct Reader<'a> {
    plan: &'a Plan,
    text: &'a [u8],
    keys: Keys,
    /// Kept from one record to the next, for its room.
    tokens: Vec<Token>,
    /// The cells that are not in the text as they are, which come after it.
    extra: Vec<u8>,
    out: Records,
}

impl Reader<'_> {
    fn take(&mut self, record: &[u8], is_utf8: bool) -> Result<(), ReadError> {
        let Self { plan, text, keys, tokens, extra, out } = self;
        let has_bad_bytes = !is_utf8 && out.encoding.check(record);
        let mended = has_bad_bytes.then(|| lenient_utf8(record, plan.transcoded)).map(Cow::into_owned);
        let own = mended.as_ref().map_or(record, String::as_bytes);
        let mut tape = Tape::new(own);
        tape.tokens = std::mem::take(tokens);
        tape.tokens.clear();
        let root = tape.parse(0..own.len());
        let problem = keys.sort_out(&tape, root)?;
        let bad_bytes = has_bad_bytes.then(|| (Kind::BadBytes, Action::for_bad_bytes(plan.transcoded)));
        out.log.row = out.lines.len();
        out.log.account.records += 1;
        for (kind, action) in problem.into_iter().chain(bad_bytes) {
            out.log.problem(out.line_count, None, kind, action, record);
        }
        if root.is_some() {
            out.cells.extend(keys.values[..plan.width()].iter().map(|&value| {
                let (form, cell) = cell_of(&tape, value);
                let start = if text.as_ptr_range().contains(&cell.as_ptr()) {
                    cell.as_ptr().addr() - text.as_ptr().addr()
                } else {
                    extra.extend_from_slice(cell);
                    text.len() + extra.len() - cell.len()
                };
                Cell::of_form(start, start + cell.len(), form)
            }));
            out.lines.push(out.line_count);
        }
        *tokens = tape.tokens;
        Ok(())
    }
}
