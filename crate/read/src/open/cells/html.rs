//! The tables of a web page, which many sites export under the name of a workbook.

use std::collections::BTreeMap;

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use super::grid::{Grid, Outline, Place};
use super::store::{self, Stored, Table};
use crate::account::log::{Action, Kind};
use crate::input::bytes::{self, Bytes};
use crate::input::cell::Form;
use crate::input::{ReadError, limits};
use crate::open::encoding::EncodingEvidence;
use crate::open::{Output, lenient_utf8};

/// The limits that HTML sets on `colspan` and `rowspan`.
const MOST_SPANNED: (u32, u32) = (1000, 65_534);

/// Whether the text is a web page. Other XML is refused, since its lines are no rows.
pub fn is_page(bytes: &dyn Bytes, start: u64) -> Result<bool, ReadError> {
    let head = bytes::slice(bytes, start, 64 << 10)?.trim_ascii_start().to_ascii_lowercase();
    let has = |text: &str| memchr::memmem::find(&head, text.as_bytes()).is_some();
    let opens = |tags: &[&str]| tags.iter().any(|tag| head.starts_with(tag.as_bytes()));
    // A cell of a CSV file may hold markup too, but then the line goes on after it.
    let first_line = head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default().trim_ascii_end();
    let is_markup =
        head.starts_with(b"<") && (first_line.ends_with(b">") || first_line.len() > 500 || opens(&["<table", "<!--"]));
    match () {
        () if opens(&["<!doctype html", "<html"])
            || (is_markup && has("<table") && has("<tr") && !has("<workbook")) =>
        {
            Ok(true)
        }
        () if opens(&["<?xml"]) && has("<html") => Ok(true),
        () if opens(&["<?xml"]) && has("<workbook") => {
            Err(ReadError::other_format("a workbook in Excel's XML format of 2003", "Save it as xlsx or CSV"))
        }
        () if opens(&["<?xml"]) => Err(ReadError::other_format("an XML document", "Export the table as CSV")),
        () => Ok(false),
    }
}

/// A table whose end tag has not come yet.
#[derive(Default)]
struct Open {
    /// How many tables started before it.
    order: usize,
    cells: Vec<(Place, Vec<u8>)>,
    outline: Outline,
    rows: u32,
    is_in_row: bool,
    is_in_cell: bool,
    column: u32,
    /// By their first column, the cells that reach further down: their last row and their end column.
    hanging: BTreeMap<u32, (u32, u32)>,
}

impl Open {
    fn start_row(&mut self) {
        self.hanging.retain(|_, (last, _)| *last >= self.rows);
        (self.rows, self.column, self.is_in_row, self.is_in_cell) = (self.rows + 1, 0, true, false);
    }

    fn start_cell(&mut self, tag: &StartTag<()>) {
        let span = |name: &[u8], most: u32| {
            let digits = tag.attributes.get(name).and_then(|value| std::str::from_utf8(&value.value).ok());
            digits.and_then(|digits| digits.trim().parse().ok()).unwrap_or(1).clamp(1, most)
        };
        if !self.is_in_row {
            self.start_row();
        }
        while let Some(&(_, end)) = self.hanging.get(&self.column) {
            self.column = end;
        }
        let place = (self.rows - 1, self.column);
        self.column = self.column.saturating_add(span(b"colspan", MOST_SPANNED.0));
        if let rows @ 2.. = span(b"rowspan", MOST_SPANNED.1) {
            self.hanging.insert(place.1, (place.0 + rows - 1, self.column));
            self.outline.merged.insert(place, place.0 + rows - 1);
        }
        self.cells.push((place, Vec::new()));
        self.is_in_cell = true;
    }

    /// As a browser shows it: any run of white space is one space.
    fn add_text(&mut self, text: &[u8]) {
        let Some((_, cell)) = self.cells.last_mut().filter(|_| self.is_in_cell) else { return };
        for &byte in text {
            match byte.is_ascii_whitespace() {
                true => cell.extend(cell.last().is_some_and(|last| !last.is_ascii_whitespace()).then_some(b' ')),
                false => cell.push(byte),
            }
        }
    }

    fn break_line(&mut self) {
        if let Some((_, cell)) = self.cells.last_mut().filter(|_| self.is_in_cell) {
            cell.truncate(cell.trim_ascii_end().len());
            cell.extend((!cell.is_empty()).then_some(b'\n'));
        }
    }

    fn take(&mut self, token: &Token) {
        const BLOCKS: [&[u8]; 4] = [b"br", b"p", b"div", b"li"];
        match token {
            Token::StartTag(tag) => match &tag.name[..] {
                b"tr" => self.start_row(),
                b"td" | b"th" | b"caption" => self.start_cell(tag),
                name if BLOCKS.contains(&name) => self.break_line(),
                _ => {}
            },
            Token::EndTag(tag) => match &tag.name[..] {
                b"td" | b"th" => self.is_in_cell = false,
                b"tr" | b"caption" => (self.is_in_row, self.is_in_cell) = (false, false),
                name if BLOCKS.contains(&name) => self.break_line(),
                _ => {}
            },
            Token::String(text) => self.add_text(&text.value),
            _ => {}
        }
    }
}

/// The page's tables that hold some text, in the order in which they start.
fn tables(page: &[u8]) -> Vec<Open> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let (mut open, mut closed) = (Vec::<Open>::new(), Vec::new());
    let mut is_code = false;
    for token in Tokenizer::new_with_emitter(page, emitter).flatten() {
        match &token {
            Token::StartTag(tag) if tag.name == b"table" => {
                open.push(Open { order: open.len() + closed.len(), ..Open::default() })
            }
            Token::EndTag(tag) if tag.name == b"table" => closed.extend(open.pop()),
            Token::StartTag(tag) if tag.name == b"script" || tag.name == b"style" => is_code = true,
            Token::EndTag(tag) if tag.name == b"script" || tag.name == b"style" => is_code = false,
            _ if is_code => {}
            _ => open.last_mut().into_iter().for_each(|table| table.take(&token)),
        }
    }
    closed.extend(open);
    closed.sort_by_key(|table| table.order);
    // Exporters put a no-break space in each empty cell.
    closed.iter_mut().for_each(|table| table.cells.retain(|(_, text)| !crate::value::trim(text).is_empty()));
    closed.retain(|table| !table.cells.is_empty());
    closed
}

/// Whether the page stops inside a table.
fn is_cut_off(page: &[u8]) -> bool {
    let page = page.to_ascii_lowercase();
    let last = |tag: &str| memchr::memmem::rfind(&page, tag.as_bytes());
    ["</table", "</body", "</html"].into_iter().all(|end| last(end) < last("<table"))
}

pub fn store(bytes: &dyn Bytes, start: u64, transcoded: bool, out: &mut Output) -> Result<Stored, ReadError> {
    let page = bytes::slice(bytes, start, if out.peek { 4 << 20 } else { usize::MAX })?;
    if !out.peek && is_cut_off(&page) {
        return Err(ReadError::CutOff { container: "HTML".into() });
    }
    let mut stored = Stored::default();
    for (table, number) in tables(&page).into_iter().zip(1..) {
        let name = if number == 1 { String::new() } else { number.to_string() };
        stored.tables.push(Table { name, ..store_table(table, transcoded, &mut stored.encoding, out)? });
    }
    let advice = "A download that needs a login often gives one: download it again";
    if stored.tables.is_empty() { Err(ReadError::other_format("a web page", advice)) } else { Ok(stored) }
}

fn store_table(
    table: Open,
    transcoded: bool,
    encoding: &mut EncodingEvidence,
    out: &mut Output,
) -> Result<Table, ReadError> {
    let Open { cells, mut outline, .. } = table;
    cells.iter().for_each(|(place, _)| outline.include(*place));
    let mut grid = Grid::new("HTML", outline, out)?;
    for (place, text) in &cells {
        if text.len() > limits::RECORD_BYTES {
            return Err(ReadError::RecordTooLong { offset: 0 });
        }
        if !grid.push(*place, Form::Bare, lenient_utf8(text.trim_ascii(), transcoded).as_bytes())? {
            break;
        }
        encoding.count(text);
        if encoding.check(text) {
            store::note(&mut grid.out.pending, Kind::BadBytes, Action::for_bad_bytes(transcoded), text);
        }
    }
    Ok(grid.finish())
}
