//! The tables of a web page, which many sites export under the name of a workbook.

use super::grid::Grid;
use super::html_tables::{Laid, tables};
use super::store::{self, Stored, Table};
use crate::account::log::{Action, Kind};
use crate::input::bytes::{self, Bytes};
use crate::input::cell::Form;
use crate::input::{ReadError, limits};
use crate::open::encoding::EncodingEvidence;
use crate::open::{Output, lenient_utf8};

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
    table: Laid,
    transcoded: bool,
    encoding: &mut EncodingEvidence,
    out: &mut Output,
) -> Result<Table, ReadError> {
    let stated_header = table.header();
    let Laid { cells, mut outline, .. } = table;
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
    Ok(Table { stated_header, ..grid.finish() })
}
