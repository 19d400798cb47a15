//! The tolerant scanner: one record at a time, in any dialect.

use std::borrow::Cow;

use memchr::{memchr2, memchr3};

use super::{Dialect, brackets};
use crate::input::cell::{Cell, Field};
use crate::input::limits;
use crate::input::options::Escape;

/// Where a record or line ends, before its line break, and where the next one starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub end: usize,
    pub next: usize,
}

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub text: &'a [u8],
    pub dialect: &'a Dialect,
    /// Set when an answer depended on where `text` stops. If the file goes on there, the caller
    /// must fetch more and ask again.
    hit_end: Option<&'a std::cell::Cell<bool>>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], dialect: &'a Dialect) -> Self {
        Self { text, dialect, hit_end: None }
    }

    pub fn watching_end(self, hit_end: &'a std::cell::Cell<bool>) -> Self {
        Self { hit_end: Some(hit_end), ..self }
    }

    pub fn with_dialect(self, dialect: &'a Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// A scanner to which the text stops at `end`.
    pub fn until(self, end: usize) -> Self {
        Self::new(&self.text[..end], self.dialect)
    }

    fn touch_end(&self) -> usize {
        if let Some(hit_end) = self.hit_end {
            hit_end.set(true);
        }
        self.text.len()
    }

    pub fn byte(&self, at: usize) -> Option<u8> {
        if at >= self.text.len() {
            self.touch_end();
        }
        self.text.get(at).copied()
    }

    pub fn starts_with(&self, at: usize, prefix: &[u8]) -> bool {
        !prefix.is_empty() && prefix.iter().enumerate().all(|(index, &byte)| self.byte(at + index) == Some(byte))
    }

    pub fn is_delimiter(&self, at: usize) -> bool {
        self.starts_with(at, self.dialect.delimiter.as_bytes())
    }

    pub fn is_line_end(&self, at: usize) -> bool {
        matches!(self.byte(at), None | Some(b'\n' | b'\r'))
    }

    pub fn span(&self, end: usize) -> Span {
        let next = match self.byte(end) {
            None => end,
            Some(b'\r') if self.byte(end + 1) == Some(b'\n') => end + 2,
            Some(_) => end + 1,
        };
        Span { end, next }
    }

    /// The physical line that `at` is in, whatever its quotes.
    pub fn line(&self, at: usize) -> Span {
        let found = memchr2(b'\n', b'\r', &self.text[at..]);
        self.span(found.map_or_else(|| self.touch_end(), |offset| at + offset))
    }

    fn after_spaces(&self, mut at: usize) -> usize {
        while self.byte(at) == Some(b' ') {
            at += 1;
        }
        at
    }

    /// Where the first field of the record at `at` starts.
    pub fn first_field(&self, at: usize) -> usize {
        if self.dialect.is_aligned() { self.after_spaces(at) } else { at }
    }

    /// Given the end of a field, where the next one starts or else how the record ends.
    pub fn advance(&self, end: usize) -> Result<usize, Span> {
        if self.is_line_end(end) {
            return Err(self.span(end));
        }
        let start = end + self.dialect.delimiter.len();
        if !self.dialect.skip_space || self.byte(start) != Some(b' ') && !self.dialect.is_aligned() {
            return Ok(start);
        }
        let content = self.after_spaces(start);
        if self.dialect.is_aligned() {
            return if self.is_line_end(content) { Err(self.span(content)) } else { Ok(content) };
        }
        Ok(if self.opens_quote(content) { content } else { start + 1 })
    }

    pub fn opens_quote(&self, at: usize) -> bool {
        self.dialect.quote.is_some() && self.byte(at) == self.dialect.quote
    }

    /// The next separator or line end, whatever the quotes.
    pub fn bare_end(&self, mut at: usize) -> usize {
        let first = self.dialect.delimiter.bytes().next().unwrap_or(b'\n');
        while let Some(offset) = memchr3(first, b'\n', b'\r', &self.text[at..]) {
            at += offset;
            if self.is_line_end(at) || self.is_delimiter(at) {
                return at;
            }
            at += 1;
        }
        self.touch_end()
    }

    /// If a field can end with the quote at `at`, where it does. Padding may follow the quote.
    pub fn end_after_quote(&self, at: usize) -> Option<usize> {
        let mut end = if self.is_delimiter(at + 1) { at + 1 } else { self.after_spaces(at + 1) };
        while self.dialect.padding.is_some() && self.byte(end) == self.dialect.padding {
            end += 1;
        }
        (self.is_line_end(end) || self.is_delimiter(end)).then_some(end)
    }

    /// The first unescaped quote after the one at `open`, and whether escapes lie between.
    pub fn closing_quote(&self, open: usize) -> Option<(usize, bool)> {
        let quote = self.text[open];
        let escape = if self.dialect.escape == Escape::Double { quote } else { b'\\' };
        let reach = self.text.len().min(open.saturating_add(limits::RECORD_BYTES));
        let (mut at, mut escaped) = (open + 1, false);
        while let Some(offset) = memchr2(quote, escape, self.text.get(at..reach).unwrap_or_default()) {
            at += offset;
            let next = self.byte(at + 1);
            if next == Some(quote) || next == Some(self.text[at]) {
                (at, escaped) = (at + 2, true);
            } else if self.text[at] == quote {
                return Some((at, escaped));
            } else {
                (at, escaped) = (at + 1, escaped || self.dialect.escape == Escape::Dump);
            }
        }
        if reach - open < limits::RECORD_BYTES {
            self.touch_end();
        }
        None
    }

    /// The field at `at` and its end. `None` if it opens a quote and does not close it properly.
    pub fn cell(&self, at: usize) -> Option<(Cell, usize)> {
        if !self.opens_quote(at) {
            return Some(self.bracketed(at, at).unwrap_or_else(|| self.bare_cell(at)));
        }
        self.quoted_cell(at).or_else(|| self.bracketed(at, at + 1))
    }

    fn quoted_cell(&self, at: usize) -> Option<(Cell, usize)> {
        let (close, escaped) = self.closing_quote(at)?;
        let flags = if escaped { Cell::QUOTED | Cell::ESCAPED } else { Cell::QUOTED };
        Some((Cell::new(at + 1, close, flags), self.end_after_quote(close)?))
    }

    fn bare_cell(&self, at: usize) -> (Cell, usize) {
        let mut end = self.bare_end(at);
        if self.dialect.escape == Escape::Dump {
            let is_escaped =
                |end: usize| self.text[at..end].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
            while is_escaped(end) && self.byte(end).is_some() {
                end = self.bare_end(if self.is_line_end(end) { self.span(end).next } else { end + 1 });
            }
            return (Cell::new(at, end, if self.text[at..end].contains(&b'\\') { Cell::ESCAPED } else { 0 }), end);
        }
        let padding = match self.dialect.padding {
            Some(padding) if self.is_line_end(end) => {
                self.text[at..end].iter().rev().take_while(|&&byte| byte == padding).count()
            }
            _ => 0,
        };
        (Cell::new(at, end - padding, 0), end)
    }

    /// The field at `at`, if it is a list or dict that starts at `open`: there, or after a quote.
    fn bracketed(&self, at: usize, open: usize) -> Option<(Cell, usize)> {
        let close = self.dialect.brackets.then(|| brackets::end(open, |at| self.byte(at)))??;
        match open > at {
            true => Some((
                Cell::new(open, close, Cell::QUOTED),
                self.end_after_quote(close).filter(|_| self.opens_quote(close))?,
            )),
            false => Some((Cell::new(open, close, 0), self.end_after_quote(close - 1)?)),
        }
    }

    /// Reads the record at `at` into `cells`. `None` if its quotes are not well formed, or it is
    /// out of line with fixed columns. A wrapped record is one cell here.
    pub fn record(&self, at: usize, cells: &mut Vec<Cell>) -> Option<Span> {
        cells.clear();
        if let Some(fixed) = &self.dialect.fixed {
            let line = self.line(at);
            return fixed.cut(self.text, at..line.end, cells).then_some(line);
        }
        let mut at = self.first_field(at);
        loop {
            let (cell, end) = self.cell(at)?;
            cells.push(cell);
            match self.advance(end) {
                Ok(next) => at = next,
                Err(span) => {
                    self.take_off_frame(cells);
                    return Some(span);
                }
            }
        }
    }

    fn take_off_frame(&self, cells: &mut Vec<Cell>) {
        if !self.dialect.framed {
            return;
        }
        if let [first, _, .., last] = cells[..]
            && first.range().is_empty()
            && self.text[last.range()].trim_ascii().is_empty()
        {
            cells.pop();
            cells.remove(0);
        }
        for cell in cells.iter_mut().filter(|cell| !cell.is_quoted()) {
            let start = cell.range().end - self.text[cell.range()].trim_ascii_start().len();
            let flags = if cell.is_escaped() { Cell::ESCAPED } else { 0 };
            *cell = Cell::new(start, start + self.text[cell.range()].trim_ascii().len(), flags);
        }
    }

    pub fn field(&self, cell: Cell) -> Field<'a> {
        let mut text = Cow::Borrowed(&self.text[cell.range()]);
        if cell.is_escaped() {
            let owned = text.to_mut();
            let length = self.dialect.unescape(owned);
            owned.truncate(length);
        }
        Field { text, form: cell.form() }
    }

    /// [`Scanner::record`], as fields.
    pub fn fields(&self, at: usize) -> Option<(Vec<Field<'a>>, Span)> {
        let mut cells = Vec::new();
        let span = self.record(at, &mut cells)?;
        let fields: Vec<_> = cells.into_iter().map(|cell| self.field(cell)).collect();
        Some((self.dialect.wrapped.then(|| self.unwrapped(&fields)).flatten().unwrap_or(fields), span))
    }

    /// The record inside one that is a single quoted field.
    pub fn unwrapped(&self, fields: &[Field]) -> Option<Vec<Field<'static>>> {
        let [only] = fields else { return None };
        let dialect = Dialect { wrapped: false, ..self.dialect.clone() };
        let (inner, span) = Scanner::new(&only.text, &dialect).fields(0).filter(|_| only.is_quoted())?;
        (span.end == only.text.len()).then(|| inner.into_iter().map(Field::into_owned).collect())
    }

    /// Reads the one line at `at`, taking each quote that does not close in it as a character.
    pub fn line_fields(&self, at: usize) -> (Vec<Field<'a>>, Span) {
        let span = self.line(at);
        let line = self.until(span.end);
        if self.dialect.fixed.is_some() || self.dialect.wrapped {
            let at_gaps = || Some(self.dialect.fixed.as_ref()?.split_at_gaps(&self.text[at..span.end]));
            if let Some(fields) = line.fields(at).map(|(fields, _)| fields).or_else(at_gaps) {
                return (fields, span);
            }
        }
        let mut fields = Vec::new();
        let mut at = line.first_field(at);
        loop {
            let (cell, end) = line.cell(at).unwrap_or_else(|| {
                let end = line.bare_end(at);
                (Cell::new(at, end, 0), end)
            });
            fields.push(line.field(cell));
            match line.advance(end) {
                Ok(next) => at = next,
                Err(_) => return (fields, span),
            }
        }
    }

    /// The record at `at` if it is well formed, else its first line; and which of the two it is.
    pub fn any_fields(&self, at: usize) -> (Vec<Field<'a>>, Span, bool) {
        match self.fields(at) {
            Some((fields, span)) => (fields, span, true),
            None => {
                let (fields, span) = self.line_fields(at);
                (fields, span, false)
            }
        }
    }

    /// The fields of each record from `at` on, as [`Scanner::any_fields`] reads them.
    pub fn records(self, mut at: usize) -> impl Iterator<Item = Vec<Field<'a>>> {
        std::iter::from_fn(move || {
            self.byte(at)?;
            let (fields, span, _) = self.any_fields(at);
            at = span.next;
            Some(fields)
        })
    }
}
