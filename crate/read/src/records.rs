//! Splits one range of a file into rows of cells. Knows no types.
//!
//! A range owns the records that start in it, and reads on past its end to finish the last.

use std::ops::Range;

use wide::u8x16;

use crate::bytes::{self, Bytes};
use crate::log::{Action, Kind, Log, spelled};
use crate::plan::{Origin, Plan};
use crate::repair::{self, Verdict};
use crate::scan::{Cell, Field, Scanner, Span, filled, is_blank, line_ends, simd};
use crate::{ReadError, limits};

/// How far past its end a range is fetched at first.
pub const SLACK: usize = 64 << 10;
/// How many lines of badly encoded text are kept, to guess the true encoding from.
pub const SUSPECT_BYTES: usize = 64 << 10;

#[derive(Default)]
pub struct Records {
    /// The file's bytes with escapes removed, then the text of repaired cells.
    pub text: Vec<u8>,
    /// Row after row, each as wide as the plan.
    pub cells: Vec<Cell>,
    pub lines: Vec<u32>,
    /// The items of the tail column, and how many there are up to the end of each row.
    pub tail: Vec<Cell>,
    pub tail_ends: Vec<u32>,
    pub log: Log,
    /// The file offsets of the first record, and of the one after the last.
    pub span: Range<u64>,
    pub line_count: u32,
    /// Whether another table starts at the end of `span`.
    pub table_ends: bool,
    pub has_multiline: bool,
    pub encoding: EncodingEvidence,
}

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct EncodingEvidence {
    /// How many characters outside ASCII are valid UTF-8.
    pub valid: u64,
    pub invalid: u64,
    pub suspect: Vec<u8>,
}

struct Reader<'a> {
    bytes: &'a dyn Bytes,
    plan: &'a Plan,
    /// The file offset of the window's first byte.
    base: u64,
    window: Vec<u8>,
    /// Repaired text, and the cells that point into it.
    extra: Vec<u8>,
    extra_cells: Vec<usize>,
    extra_tail: Vec<usize>,
    out: Records,
}

/// Reads the records that start in `range`. Unless `exact`, the first one has to be guessed.
pub fn read(bytes: &dyn Bytes, plan: &Plan, range: Range<u64>, exact: bool) -> Result<Records, ReadError> {
    let base = if exact { range.start } else { range.start - 1 };
    let stop = (range.end - base) as usize;
    let window = bytes::slice(bytes, base, stop + SLACK)?;
    let (extra, extra_cells, extra_tail, out) = Default::default();
    let mut reader = Reader { bytes, plan, base, window, extra, extra_cells, extra_tail, out };
    let start = if exact { 0 } else { guess_start(Scanner::new(&reader.window, &plan.dialect), plan, stop) };
    let next = reader.read_from(start, stop)?;
    reader.out.span = base + start as u64..base + next as u64;
    Ok(reader.finish())
}

/// The first line start that does not seem to lie inside a quoted cell.
fn guess_start(scanner: Scanner, plan: &Plan, stop: usize) -> usize {
    let first = scanner.line(0).next;
    let Some(quote) = plan.dialect.quote.filter(|_| plan.multiline) else { return first };
    let mut cells = Vec::new();
    let mut guess = first;
    let mut at = first;
    // Lines without quotes tell nothing. The first with one either is a whole row or ends a cell.
    while at < stop.min(first + SLACK) {
        let line = scanner.line(at);
        if scanner.text[at..line.end].contains(&quote) {
            let clean = |cell: &Cell| cell.is_quoted() || !scanner.text[cell.range()].contains(&quote);
            if scanner.record(at, &mut cells).is_some() && plan.takes(cells.len()) && cells.iter().all(clean) {
                return guess;
            }
            guess = line.next;
        }
        at = line.next;
    }
    guess
}

impl Reader<'_> {
    fn read_from(&mut self, start: usize, stop: usize) -> Result<usize, ReadError> {
        let plan = self.plan;
        let marks = simd::Marks::of(&plan.dialect).filter(|_| !plan.tail && plan.origin != Origin::Sheet);
        let local = |offset: u64| offset.saturating_sub(self.base).min(stop as u64) as usize;
        let body = local(plan.header.end)..local(plan.footer);
        let mut scratch = Vec::new();
        let (mut at, mut line) = (start, 0);
        // Everything before this is known to be UTF-8.
        let mut valid = start;
        self.out.cells.reserve(stop / 12);
        while at < stop {
            if valid <= at {
                let checked = simdutf8::compat::from_utf8(&self.window[at..]);
                valid = at + checked.map_or_else(|error| error.valid_up_to(), str::len);
            }
            let before = (at, line, self.out.lines.len());
            if let Some(marks) = marks.filter(|_| body.contains(&at)) {
                let Records { cells, lines, .. } = &mut self.out;
                let rows = simd::Rows { width: plan.width(), cells, lines, line: &mut line };
                let text = &self.window[..valid];
                at = simd::scan(text, at, body.end, marks, rows, |raw, cells| is_plain_row(plan, text, raw, cells));
            }
            if at == before.0 && body.contains(&at) {
                at = self.take_plain(at, valid, &mut line, &mut scratch);
            }
            let rows = (self.out.lines.len() - before.2) as u64;
            self.out.log.account.records += rows;
            self.out.has_multiline |= u64::from(line - before.1) > rows;
            if at > before.0 {
                continue;
            }
            match self.take_judged(at, &mut line)? {
                Some(next) => at = next,
                None if self.out.table_ends => break,
                None => self.fetch_more(at)?,
            }
        }
        self.out.line_count = line;
        self.out.encoding.valid = self.out.encoding.valid.wrapping_add(count_non_ascii(&self.window[start..at]));
        Ok(at)
    }

    fn fetch_more(&mut self, at: usize) -> Result<(), ReadError> {
        let held = self.window.len();
        if held - at > limits::RECORD_BYTES + SLACK {
            return Err(ReadError::RecordTooLong { offset: self.base + at as u64 });
        }
        let more = (3 * (held - at)).clamp(SLACK, limits::RECORD_BYTES + 2 * SLACK - (held - at));
        bytes::append(self.bytes, self.base + held as u64, more, &mut self.window)
    }

    /// Takes the record at `at` if it is a well-formed row, without allocating. Returns what follows.
    fn take_plain(&mut self, at: usize, valid: usize, line: &mut u32, cells: &mut Vec<Cell>) -> usize {
        let (plan, hit_end) = (self.plan, std::cell::Cell::new(false));
        let text = &self.window[..valid];
        let scanner = Scanner::new(text, &plan.dialect).watching_end(&hit_end);
        let Some(span) = scanner.record(at, cells) else { return at };
        if hit_end.get() || !plan.takes(cells.len()) || !is_plain_row(plan, text, &text[at..span.end], cells) {
            return at;
        }
        let width = plan.width();
        let used = cells.iter().rposition(|cell| !cell.range().is_empty()).map_or(0, |last| last + 1);
        cells.resize(used.max(width), Cell::default());
        self.out.cells.extend(&cells[..width]);
        self.out.tail.extend(&cells[width..]);
        self.end_row(*line);
        *line += self.lines_in(at, span);
        span.next
    }

    fn end_row(&mut self, line: u32) {
        self.out.lines.push(line);
        if self.plan.tail {
            self.out.tail_ends.push(self.out.tail.len() as u32);
        }
    }

    fn lines_in(&self, at: usize, span: Span) -> u32 {
        1 + if self.plan.origin == Origin::Sheet { 0 } else { line_ends(&self.window[at..span.end]) }
    }

    /// Takes any record. `None` if the table ends here, or if more of the file is needed to tell.
    fn take_judged(&mut self, at: usize, line: &mut u32) -> Result<Option<usize>, ReadError> {
        let window = std::mem::take(&mut self.window);
        let (plan, hit_end) = (self.plan, std::cell::Cell::new(false));
        let scanner = Scanner::new(&window, &plan.dialect).watching_end(&hit_end);
        let (verdict, span) = self.judge(scanner, at);
        let complete = self.base + window.len() as u64 == self.bytes.size();
        let raw = &window[at..span.end];
        let taken = (complete || !hit_end.get()) && self.apply(verdict, raw, *line);
        self.window = window;
        if taken {
            let is_header = self.base + at as u64 == plan.header.start && plan.origin == Origin::Sheet;
            *line += self.lines_in(at, span).max(if is_header { plan.header_rows } else { 1 });
        }
        Ok(taken.then_some(span.next))
    }

    fn judge<'t>(&self, scanner: Scanner<'t>, at: usize) -> (Verdict<'t>, Span) {
        let (plan, offset) = (self.plan, self.base + at as u64);
        if plan.is_json() {
            let (fields, span, _) = scanner.any_fields(at);
            let is_row = scanner.byte(at) != Some(b'#');
            return (
                if is_row { Verdict::Row { fields, problem: None } } else { Verdict::HeldOut(Kind::BadRecord) },
                span,
            );
        }
        if offset == plan.header.start && !plan.header.is_empty() {
            let next = (plan.header.end - self.base) as usize;
            let text = scanner.byte(next - 1).map_or(&[][..], |_| &scanner.text[at..next]);
            let text = text.strip_suffix(b"\n").unwrap_or(text);
            let end = at + text.strip_suffix(b"\r").unwrap_or(text).len();
            return (Verdict::SetAside(Kind::Header), Span { end, next });
        }
        if (plan.header.end..plan.footer).contains(&offset) {
            return repair::judge(scanner, plan, at);
        }
        let (fields, span) = match plan.origin {
            Origin::Sheet => scanner.fields(at).unwrap_or_else(|| scanner.line_fields(at)),
            _ => scanner.line_fields(at),
        };
        let kind = match () {
            () if filled(&fields) == 0 => Kind::Blank,
            () if scanner.starts_with(at, plan.comments.mark().as_bytes()) => Kind::Comment,
            () if offset < plan.header.end => Kind::Title,
            () => Kind::Footer,
        };
        (Verdict::SetAside(kind), span)
    }

    /// Returns whether the record was taken.
    fn apply(&mut self, verdict: Verdict, raw: &[u8], line: u32) -> bool {
        let plan = self.plan;
        let mut records = 1;
        match verdict {
            Verdict::TableEnds => {
                self.out.table_ends = true;
                return false;
            }
            Verdict::SetAside(Kind::Header) => {
                records = u64::from(plan.header_rows);
                self.out.log.set_aside(line, Kind::Header, records, raw);
                if let Some((kind, action)) = plan.header_problem {
                    self.out.log.problem(line, None, kind, action, raw);
                }
                self.check_bytes(raw, line, true);
            }
            Verdict::SetAside(kind) => {
                self.out.log.set_aside(line, kind, 1, raw);
                self.check_bytes(raw, line, false);
            }
            Verdict::HeldOut(Kind::BadRecord) => {
                let (fields, _, _) = Scanner::new(&raw[1..], &plan.dialect).any_fields(0);
                let text = fields.get(1).map_or(raw, |field| &field.text);
                self.out.log.problem(source_line(&fields[0].text), None, Kind::BadRecord, Action::HeldOut, text);
            }
            Verdict::HeldOut(kind) => {
                let written = spelled(raw);
                let edit = plan.options.edits.iter().rfind(|edit| edit.raw == written);
                let edited = edit.and_then(|edit| {
                    let text = edit.text.trim_end_matches(['\r', '\n']).as_bytes();
                    let (fields, span) = Scanner::new(text, &plan.dialect).fields(0)?;
                    (span.end == text.len() && plan.takes(fields.len())).then_some(fields)
                });
                let action = if edited.is_some() { Action::Edited } else { Action::HeldOut };
                self.out.log.problem(line, None, kind, action, raw);
                self.check_bytes(raw, line, false);
                if let Some(fields) = edited {
                    self.push_row(&fields, line);
                }
            }
            Verdict::Row { fields, problem } => {
                let line = if plan.is_json() { source_line(&fields[0].text) } else { line };
                if let Some((kind, action)) = problem {
                    self.out.log.problem(line, None, kind, action, raw);
                }
                self.out.has_multiline |= problem.is_none() && line_ends(raw) > 0;
                self.check_bytes(raw, line, true);
                self.push_row(&fields, line);
            }
        }
        self.out.log.account.records += records;
        true
    }

    fn check_bytes(&mut self, raw: &[u8], line: u32, is_problem: bool) {
        let invalid = || raw.utf8_chunks().map(|piece| piece.invalid()).filter(|bytes| !bytes.is_empty());
        if invalid().next().is_none() {
            return;
        }
        let evidence = &mut self.out.encoding;
        evidence.invalid += invalid().count() as u64;
        // The count of valid characters goes by first bytes, and these have some too.
        evidence.valid = evidence.valid.wrapping_sub(invalid().map(count_non_ascii).sum());
        let room = SUSPECT_BYTES.saturating_sub(evidence.suspect.len());
        evidence.suspect.extend(raw.iter().chain(b"\n").take(room));
        if is_problem {
            let action = if self.plan.transcoded { Action::Replaced } else { Action::ReadAsWestern };
            self.out.log.problem(line, None, Kind::BadBytes, action, raw);
        }
    }

    fn push_row(&mut self, fields: &[Field], line: u32) {
        let width = self.plan.width();
        let used = fields.iter().rposition(|field| !field.text.is_empty()).map_or(0, |last| last + 1);
        for column in 0..used.max(width) {
            let start = self.extra.len();
            let field = fields.get(column);
            let text = field.map_or(&[][..], |field| &field.text);
            self.extra.extend(crate::open::lenient_utf8(text, self.plan.transcoded).bytes());
            let flags = if field.is_some_and(|field| field.quoted) { Cell::QUOTED } else { 0 };
            let (cells, moved) = match column < width {
                true => (&mut self.out.cells, &mut self.extra_cells),
                false => (&mut self.out.tail, &mut self.extra_tail),
            };
            moved.push(cells.len());
            cells.push(Cell::new(start, self.extra.len(), flags));
        }
        self.end_row(line);
    }

    fn finish(self) -> Records {
        let Self { plan, mut window, extra, extra_cells, extra_tail, mut out, .. } = self;
        for (cells, moved) in [(&mut out.cells, extra_cells), (&mut out.tail, extra_tail)] {
            for cell in cells.iter_mut().filter(|cell| cell.is_escaped()) {
                let range = cell.range();
                *cell = Cell::new(range.start, range.start + plan.dialect.unescape(&mut window[range]), Cell::QUOTED);
            }
            for index in moved {
                cells[index].start += window.len() as u32;
            }
        }
        window.reserve_exact(extra.len());
        window.extend(extra);
        if plan.is_json() {
            out.lines = out.cells.chunks(plan.width()).map(|row| source_line(&window[row[0].range()])).collect();
        }
        out.log.account.in_tables = out.lines.len() as u64;
        Records { text: window, ..out }
    }
}

/// Whether a well-formed record of the right width needs no closer look.
#[inline(always)]
fn is_plain_row(plan: &Plan, text: &[u8], raw: &[u8], cells: &[Cell]) -> bool {
    let mark = plan.comments.mark().as_bytes();
    let is_fragment = || plan.is_fragment(cells.iter().map(|cell| (&text[cell.range()], cell.is_quoted())));
    !cells.iter().all(|cell| is_blank(&text[cell.range()]))
        && raw.first() != mark.first()
        && raw != plan.header_text
        && !(plan.distrust_quotes && (memchr::memchr2(b'\n', b'\r', raw).is_some() || is_fragment()))
}

/// The line that a record made from JSON names as its own, from 0.
fn source_line(digits: &[u8]) -> u32 {
    std::str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()).unwrap_or(0)
}

fn count_non_ascii(text: &[u8]) -> u64 {
    let firsts = |block: &[u8]| u64::from(block.iter().fold(0u8, |count, &byte| count + u8::from(byte >= 0xc0)));
    let (blocks, rest) = text.as_chunks::<128>();
    let has_any = |block: &&[u8; 128]| {
        block.as_chunks().0.iter().fold(u8x16::ZERO, |all, lane| all | u8x16::from_array(*lane)).to_bitmask() != 0
    };
    blocks.iter().filter(has_any).map(|block| firsts(block)).sum::<u64>() + firsts(rest)
}
