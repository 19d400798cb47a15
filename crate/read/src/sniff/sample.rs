//! The top or the bottom of a table, as rows. A sample has a fixed size, so the plan does not depend
//! on how the file is later divided.

use crate::input::bytes::{self, Bytes};
use crate::input::cell::{Field, filled};
use crate::input::{ReadError, limits};
use crate::open::Decoder;
use crate::open::cells::store;
use crate::plan::{Comments, Origin, Plan};
use crate::scan::{Dialect, Scanner, Span, line_ends};

const SAMPLE_BYTES: usize = 256 << 10;
/// A file of very long lines is sampled until it shows this many, or this much.
const SAMPLE_LINES: u32 = 30;
const LONG_SAMPLE_BYTES: usize = 4 << 20;

/// One record of a sample.
pub struct Row<'a> {
    pub fields: Vec<Field<'a>>,
    /// How many of them hold something.
    pub filled: usize,
    pub start: usize,
    pub span: Span,
    pub lines: u32,
    pub well_formed: bool,
    pub is_comment: bool,
    /// The fields that repeat a merged cell from above.
    pub copies: Vec<usize>,
}

impl<'a> Row<'a> {
    fn new(fields: Vec<Field<'a>>, start: usize, span: Span, lines: u32) -> Self {
        let filled = filled(&fields);
        Self { fields, filled, start, span, lines, well_formed: true, is_comment: false, copies: Vec::new() }
    }

    /// Whether it could be a row of some table.
    pub fn counts(&self) -> bool {
        !self.is_comment && self.filled > 0
    }
}

impl<'a> AsRef<[Field<'a>]> for Row<'a> {
    fn as_ref(&self) -> &[Field<'a>] {
        &self.fields
    }
}

/// Whole lines, or whole stored rows.
pub struct Sample {
    pub text: Vec<u8>,
    /// The offset of `text` in the file.
    pub base: u64,
    /// Whether it reaches the end of the file.
    pub complete: bool,
    origin: Origin,
    decoder: Decoder,
}

impl Sample {
    /// The sample that starts `skip` lines below the plan's start.
    pub fn top(bytes: &dyn Bytes, plan: &Plan, mut skip: u32) -> Result<Self, ReadError> {
        let (mut base, origin) = (plan.start, plan.origin);
        loop {
            let decoder = Decoder::new(plan.code_page.as_deref());
            let (text, complete) =
                if origin == Origin::Text { fetch_text(bytes, &decoder, base) } else { fetch_stored(bytes, base) }?;
            let sample = Self { text, base, complete, origin, decoder };
            if skip == 0 || sample.text.is_empty() {
                return Ok(sample);
            }
            let starts = sample.line_starts();
            let passed = starts.len().min(skip as usize);
            skip -= passed as u32;
            base = sample.offset_at(starts.get(passed).copied().unwrap_or(sample.text.len()));
        }
    }

    /// The last `length` bytes, or so, of the plan's body.
    pub fn bottom(bytes: &dyn Bytes, plan: &Plan, length: usize) -> Result<Self, ReadError> {
        let base = bytes.size().saturating_sub(length as u64).max(plan.body);
        let decoder = Decoder::new(plan.code_page.as_deref());
        let text = decoder.decoded(bytes::slice(bytes, base, length)?);
        let mut sample = Self { text, base, complete: true, origin: plan.origin, decoder };
        if base > plan.body {
            let cut = sample.line_starts().into_iter().find(|&start| start > 0).unwrap_or(sample.text.len());
            sample.base = sample.offset_at(cut);
            sample.text.drain(..cut);
        }
        Ok(sample)
    }

    pub fn line_starts(&self) -> Vec<usize> {
        if self.origin != Origin::Text {
            return memchr::memchr_iter(store::ROW, &self.text).collect();
        }
        let dialect = Dialect::default();
        let scanner = Scanner::new(&self.text, &dialect);
        std::iter::successors(Some(0), |&at| Some(scanner.line(at).next))
            .take_while(|&at| at < self.text.len())
            .collect()
    }

    /// The file offset of the row at `index`, or of what follows the last.
    pub fn offset(&self, rows: &[Row], index: usize) -> u64 {
        let end = || rows.last().map_or(0, |last| last.span.next);
        self.offset_at(rows.get(index).map_or_else(end, |row| row.start))
    }

    /// The file offset of a place in the text.
    pub fn offset_at(&self, at: usize) -> u64 {
        self.base + self.decoder.bytes_behind(&self.text[..at])
    }

    pub fn raw(&self, row: &Row) -> &[u8] {
        &self.text[row.start..row.span.end]
    }

    /// At most `most` records, from the one at `from`.
    pub fn rows<'a>(&'a self, dialect: &'a Dialect, comments: &Comments, from: usize, most: usize) -> Vec<Row<'a>> {
        match self.origin {
            Origin::Text => self.text_rows(Scanner::new(&self.text, dialect), comments.mark().as_bytes(), from, most),
            _ => self.stored_rows(from, most),
        }
    }

    fn stored_rows(&self, mut start: usize, most: usize) -> Vec<Row<'_>> {
        let (mut rows, mut stored) = (Vec::new(), store::Row::default());
        while start < self.text.len() && rows.len() < most {
            let next = stored.read(&self.text, start);
            let row = Row::new(stored.fields(&self.text), start, Span { end: next, next }, stored.lines);
            rows.push(Row { copies: stored.copies.clone(), ..row });
            start = next;
        }
        rows
    }

    fn text_rows<'a>(&self, scanner: Scanner<'a>, mark: &[u8], mut start: usize, most: usize) -> Vec<Row<'a>> {
        let mut rows: Vec<Row> = Vec::new();
        while start < self.text.len() && rows.len() < most {
            let marked = scanner.starts_with(start, mark);
            let (mut fields, mut span, well_formed) = scanner.any_fields(start);
            let hit_end = std::cell::Cell::new(false);
            // A quote that is open where the sample stops may close in the rest of the file.
            if !well_formed && !self.complete && !rows.is_empty() && !marked {
                scanner.watching_end(&hit_end).fields(start);
                if hit_end.get() && rows.iter().rev().take(3).any(|row| row.fields.len() >= fields.len()) {
                    rows.push(Row::new(fields, start, span, 1));
                    break;
                }
            }
            if marked && span.end > scanner.line(start).end && scanner.byte(start + mark.len()) == Some(b' ') {
                (fields, span) = scanner.line_fields(start);
            }
            let lines = 1 + line_ends(&self.text[start..span.end]);
            rows.push(Row { well_formed, is_comment: marked, ..Row::new(fields, start, span, lines) });
            start = span.next;
        }
        rows
    }
}

fn fetch_text(bytes: &dyn Bytes, decoder: &Decoder, start: u64) -> Result<(Vec<u8>, bool), ReadError> {
    let (mut text, mut end) = (Vec::new(), start);
    loop {
        end = decoder.append(bytes, end, ((end - start) as usize).max(SAMPLE_BYTES), &mut text)?;
        if end == bytes.size() {
            return Ok((text, true));
        }
        let lines = line_ends(&text);
        if lines >= SAMPLE_LINES || (lines > 0 && text.len() >= LONG_SAMPLE_BYTES) {
            // A last CR may be half of a CRLF.
            let last = memchr::memrchr2(b'\n', b'\r', text.strip_suffix(b"\r").unwrap_or(&text));
            let cut = last.map_or(text.len(), |last| last + 1);
            // One huge cell in the first rows leaves too little: then the cut line is kept too.
            if cut * 2 > text.len() || lines >= SAMPLE_LINES {
                text.truncate(cut);
            }
            return Ok((text, false));
        }
        if text.len() >= limits::RECORD_BYTES {
            return Err(ReadError::RecordTooLong { offset: start });
        }
    }
}

fn fetch_stored(bytes: &dyn Bytes, start: u64) -> Result<(Vec<u8>, bool), ReadError> {
    let mut text = Vec::new();
    loop {
        bytes::append(bytes, start + text.len() as u64, text.len().max(SAMPLE_BYTES), &mut text)?;
        if start + text.len() as u64 >= bytes.size() {
            return Ok((text, true));
        }
        let starts: Vec<usize> = memchr::memchr_iter(store::ROW, &text).collect();
        if starts.len() > SAMPLE_LINES as usize || (starts.len() > 1 && text.len() >= LONG_SAMPLE_BYTES) {
            text.truncate(starts[starts.len() - 1]);
            return Ok((text, false));
        }
    }
}
