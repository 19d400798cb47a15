//! Splits one range of a text into rows of cells.

use std::ops::Range;

use super::overrule::overruled;
use super::{Records, SLACK, Verdict, kind_outside, repair};
use crate::account::log::{Action, Kind};
use crate::input::bytes::Bytes;
use crate::input::cell::{Cell, Field, is_blank};
use crate::input::{ReadError, limits};
use crate::open::{Decoder, lenient_utf8};
use crate::plan::Plan;
use crate::scan::{Scanner, Span, line_ends, simd};

struct Reader<'a> {
    bytes: &'a dyn Bytes,
    plan: &'a Plan,
    decoder: Decoder,
    /// The part of the file that the window holds.
    held: Range<u64>,
    /// The latest place in the window whose file offset was asked for, and that offset.
    reached: (usize, u64),
    /// The line at the start of the range, if that is known.
    first_line: Option<u64>,
    window: Vec<u8>,
    /// Repaired text, and the cells that point into it.
    extra: Vec<u8>,
    extra_cells: Vec<usize>,
    extra_tail: Vec<usize>,
    /// Whether any cell may still hold escapes.
    has_escapes: bool,
    out: Records,
}

pub fn read(bytes: &dyn Bytes, plan: &Plan, range: Range<u64>, first_line: Option<u64>) -> Result<Records, ReadError> {
    let exact = first_line.is_some();
    let base = if exact { range.start } else { range.start - 1 };
    let (decoder, mut window) = (Decoder::new(plan.code_page.as_deref()), Vec::new());
    let held = base..decoder.append(bytes, base, (range.end - base) as usize + SLACK, &mut window)?;
    let stop = decoder.place_after(&window, range.end - base);
    let (extra, extra_cells, extra_tail, has_escapes, out) = Default::default();
    let reached = (0, base);
    let mut reader = Reader {
        bytes,
        plan,
        decoder,
        held,
        reached,
        first_line,
        window,
        extra,
        extra_cells,
        extra_tail,
        has_escapes,
        out,
    };
    let local = |offset: u64| if offset < range.end { reader.place_of(&reader.window, offset) } else { stop };
    let body = local(plan.body)..local(plan.footer);
    let start = if exact { 0 } else { guess_start(Scanner::new(&reader.window, &plan.dialect), plan, stop) };
    let first = reader.reach(start);
    let next = reader.read_from(start, stop, body)?;
    reader.out.span = first..reader.reach(next);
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
    fn place_of(&self, window: &[u8], offset: u64) -> usize {
        self.decoder.place_after(window, offset.saturating_sub(self.held.start))
    }

    /// The file offset of a place in the window, which may not lie before the last that was reached.
    fn reach(&mut self, at: usize) -> u64 {
        self.reached = (at, self.reached.1 + self.decoder.bytes_behind(&self.window[self.reached.0..at]));
        self.reached.1
    }

    fn read_from(&mut self, start: usize, stop: usize, body: Range<usize>) -> Result<usize, ReadError> {
        let plan = self.plan;
        let marks = simd::Marks::of(&plan.dialect).filter(|_| !plan.tail);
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
                let has_escapes = &mut self.has_escapes;
                let rows = simd::Rows { width: plan.width(), cells, lines, line: &mut line, has_escapes };
                let text = &self.window[..valid];
                at = simd::scan(
                    text,
                    at,
                    body.end,
                    marks,
                    rows,
                    #[inline(always)]
                    |raw, cells| is_plain_row(plan, text, raw, cells),
                );
            }
            if at == before.0 && body.contains(&at) {
                at = self.take_plain(at, valid, &mut line, &mut scratch);
            }
            let rows = (self.out.lines.len() - before.2) as u64;
            self.out.log.account.records += rows;
            self.out.inner_breaks += u64::from(line - before.1) - rows;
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
        self.out.encoding.count(&self.window[start..at]);
        Ok(at)
    }

    fn fetch_more(&mut self, at: usize) -> Result<(), ReadError> {
        let held = self.window.len();
        if held - at > limits::RECORD_BYTES + SLACK {
            return Err(ReadError::RecordTooLong { offset: self.reach(at) });
        }
        let more =
            (3 * (held - at)).clamp(SLACK, limits::RECORD_BYTES + 2 * SLACK - (held - at)) / self.decoder.growth();
        self.held.end = self.decoder.append(self.bytes, self.held.end, more, &mut self.window)?;
        Ok(())
    }

    /// Takes the record at `at` if it is a well-formed row, without allocating. Returns what follows.
    fn take_plain(&mut self, at: usize, valid: usize, line: &mut u32, cells: &mut Vec<Cell>) -> usize {
        let (plan, hit_end) = (self.plan, std::cell::Cell::new(false));
        let text = &self.window[..valid];
        let scanner = Scanner::new(text, &plan.dialect).watching_end(&hit_end);
        let Some(span) = scanner.record(at, cells) else { return at };
        let may_be_wrapped = plan.dialect.wrapped && cells.len() == 1;
        if hit_end.get()
            || may_be_wrapped
            || !plan.takes(cells.len())
            || !is_plain_row(plan, text, &text[at..span.end], cells)
        {
            return at;
        }
        let width = plan.width();
        let used = cells.iter().rposition(|cell| !cell.range().is_empty()).map_or(0, |last| last + 1);
        cells.resize(used.max(width), Cell::default());
        self.has_escapes |= cells.iter().any(|cell| cell.is_escaped());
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
        1 + line_ends(&self.window[at..span.end])
    }

    /// Takes any record. `None` if the table ends here, or if more of the file is needed to tell.
    fn take_judged(&mut self, at: usize, line: &mut u32) -> Result<Option<usize>, ReadError> {
        let offset = self.reach(at);
        let window = std::mem::take(&mut self.window);
        let (plan, hit_end) = (self.plan, std::cell::Cell::new(false));
        let scanner = Scanner::new(&window, &plan.dialect).watching_end(&hit_end);
        let (verdict, span) = self.judge(scanner, at, offset);
        let complete = self.held.end == self.bytes.size();
        let raw = &window[at..span.end];
        // A badly encoded byte may become three.
        if raw.len() > Cell::LONGEST / 3 && simdutf8::basic::from_utf8(raw).is_err() {
            return Err(ReadError::RecordTooLong { offset });
        }
        let taken = (complete || !hit_end.get()) && self.apply(verdict, raw, *line);
        self.window = window;
        if taken {
            *line += self.lines_in(at, span);
        }
        Ok(taken.then_some(span.next))
    }

    fn judge<'t>(&self, scanner: Scanner<'t>, at: usize, offset: u64) -> (Verdict<'t>, Span) {
        let plan = self.plan;
        if offset == plan.header.start && !plan.header.is_empty() {
            let next = self.place_of(scanner.text, plan.header.end);
            let text = scanner.byte(next - 1).map_or(&[][..], |_| &scanner.text[at..next]);
            let text = text.strip_suffix(b"\n").unwrap_or(text);
            let end = at + text.strip_suffix(b"\r").unwrap_or(text).len();
            return (Verdict::SetAside(Kind::Header), Span { end, next });
        }
        if (plan.body..plan.footer).contains(&offset) {
            return repair::judge(scanner, plan, at);
        }
        let (fields, span) = scanner.line_fields(at);
        let is_comment = scanner.starts_with(at, plan.comments.mark().as_bytes());
        let kind = Some(kind_outside(plan, &fields, offset)).filter(|&kind| kind == Kind::Blank || !is_comment);
        (Verdict::SetAside(kind.unwrap_or(Kind::Comment)), span)
    }

    /// Returns whether the record was taken.
    fn apply(&mut self, verdict: Verdict, raw: &[u8], line: u32) -> bool {
        let plan = self.plan;
        let mut records = 1;
        match overruled(verdict, plan, raw, self.first_line.map(|first| first + u64::from(line))) {
            Verdict::TableEnds => {
                self.out.table_ends = true;
                return false;
            }
            Verdict::DoubtfulGap => self.out.pass_doubtful_gap(line),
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
            Verdict::HeldOut(kind) => {
                self.out.log.problem(line, None, kind, Action::HeldOut, raw);
                self.check_bytes(raw, line, false);
            }
            Verdict::Row { fields, problem } => {
                if let Some((kind, action)) = problem {
                    self.out.log.problem(line, None, kind, action, raw);
                }
                self.out.inner_breaks += u64::from(if problem.is_none() { line_ends(raw) } else { 0 });
                self.check_bytes(raw, line, !matches!(problem, Some((_, Action::Edited))));
                self.push_row(&fields, line);
            }
        }
        self.out.log.account.records += records;
        true
    }

    fn check_bytes(&mut self, raw: &[u8], line: u32, is_problem: bool) {
        if self.out.encoding.check(raw) && is_problem {
            self.out.log.problem(line, None, Kind::BadBytes, Action::for_bad_bytes(self.plan.transcoded), raw);
        }
    }

    fn push_row(&mut self, fields: &[Field], line: u32) {
        let width = self.plan.width();
        let used = fields.iter().rposition(|field| !field.text.is_empty()).map_or(0, |last| last + 1);
        for column in 0..used.max(width) {
            let start = self.extra.len();
            let field = fields.get(column);
            let text = field.map_or(&[][..], |field| &field.text);
            self.extra.extend(lenient_utf8(text, self.plan.transcoded).bytes());
            let form = field.map(|field| field.form).unwrap_or_default();
            let (cells, moved) = match column < width {
                true => (&mut self.out.cells, &mut self.extra_cells),
                false => (&mut self.out.tail, &mut self.extra_tail),
            };
            moved.push(cells.len());
            cells.push(Cell::of_form(start, self.extra.len(), form));
        }
        self.end_row(line);
    }

    fn finish(self) -> Records {
        let Self { plan, mut window, extra, extra_cells, extra_tail, has_escapes, mut out, .. } = self;
        for (cells, moved) in [(&mut out.cells, extra_cells), (&mut out.tail, extra_tail)] {
            let escaped = if has_escapes { &mut cells[..] } else { &mut [] };
            for cell in escaped.iter_mut().filter(|cell| cell.is_escaped()) {
                let range = cell.range();
                let (start, end) = (range.start, range.end);
                let length = plan.dialect.unescape(&mut window[range]);
                // What is left behind must not pass for text.
                window[start + length..end].fill(b' ');
                *cell = Cell::of_form(start, start + length, cell.form());
            }
            for index in moved {
                cells[index].start += window.len() as u32;
            }
        }
        window.reserve_exact(extra.len());
        window.extend(extra);
        Records { text: window, ..out }
    }
}

/// Whether a well-formed record of the right width needs no closer look.
#[inline(always)]
fn is_plain_row(plan: &Plan, text: &[u8], raw: &[u8], cells: &[Cell]) -> bool {
    let mark = plan.comments.mark().as_bytes();
    let starts_filled = |cell: Cell| !cell.range().is_empty() && text[cell.range().start] > b' ';
    (matches!(*cells, [first, second, ..] if starts_filled(first) && starts_filled(second)) || has_values(text, cells))
        && raw.first() != mark.first()
        && !matches!(raw, [b'-' | b'=', b'-' | b'=', ..])
        && !plan.heading.may_be(|column| cells.get(column).map(|cell| &text[cell.range()]))
        && !(plan.torn.is_some() && may_be_torn(plan, text, raw, cells))
}

/// A row with one value at most may be blank, or a title.
#[inline(never)]
fn has_values(text: &[u8], cells: &[Cell]) -> bool {
    cells.iter().filter(|cell| !is_blank(&text[cell.range()])).nth(usize::from(cells.len() > 1)).is_some()
}

#[inline(never)]
fn may_be_torn(plan: &Plan, text: &[u8], raw: &[u8], cells: &[Cell]) -> bool {
    memchr::memchr2(b'\n', b'\r', raw).is_some()
        || plan.is_fragment(cells.iter().map(|cell| (&text[cell.range()], cell.is_quoted())))
}
