//! OpenDocument spreadsheets.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};

use calamine::{Ods, OdsError, Reader};
use quick_xml::events::{BytesStart, Event};

use super::grid::{Outline, Place};
use super::sheet;
use super::store::Stored;
use crate::input::ReadError;
use crate::input::bytes::Bytes;
use crate::open::Output;
use crate::open::pack::zip::with_fresh_headers;

/// The most cells that one repeated cell is followed over.
const MOST_REPEATS: usize = 1 << 20;

fn damaged(error: impl ToString) -> ReadError {
    ReadError::broken("ods", error)
}

pub fn store(bytes: &dyn Bytes, out: &mut Output) -> Result<Stored, ReadError> {
    let file = with_fresh_headers(bytes)?;
    let mut workbook = Ods::new(Cursor::new(&file)).map_err(|error| match error {
        OdsError::Password => ReadError::Encrypted,
        OdsError::InvalidMime(_) => sheet::not_a_workbook(),
        error => damaged(error),
    })?;
    let mut extras = extras(&file)?;
    sheet::each(workbook.sheets_metadata().to_vec(), |index, name| {
        let Extras { outline, padded } = extras.get_mut(index).map(std::mem::take).unwrap_or_default();
        let cells = workbook.worksheet_range(name).map_err(damaged)?;
        // What is shown stands for the number only if it has all of its digits.
        let is_whole =
            |shown: &&String, number| shown.replace(|own: char| !own.is_ascii_digit(), "").parse() == Ok(number);
        let padded = |place, number: f64| padded.get(&place).filter(|shown| is_whole(shown, number)).cloned();
        sheet::store_range("ods", &cells, outline, padded, out)
    })
}

/// What the library does not tell of a sheet.
#[derive(Default)]
struct Extras {
    outline: Outline,
    /// The numbers that are shown as codes.
    padded: HashMap<Place, String>,
}

/// Like `00501` and `123-45-6789`.
fn is_code(shown: &str) -> bool {
    let digits = shown.trim_start_matches('(');
    let is_padded = digits.len() > 1 && digits.starts_with('0');
    (is_padded || digits.trim_start_matches('-').contains('-'))
        && shown.chars().all(|own| own.is_ascii_digit() || "-() ".contains(own))
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

fn count(element: &BytesStart, name: &str) -> u32 {
    attribute(element, name).and_then(|digits| digits.parse().ok()).unwrap_or(1)
}

fn extras(file: &[u8]) -> Result<Vec<Extras>, ReadError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    xml.config_mut().check_end_names = false;
    let (mut sheets, mut buffer) = (Vec::<Extras>::new(), Vec::new());
    // The rows and columns of the element at hand, which may stand for many alike.
    let (mut rows, mut columns, mut is_number) = (0..0u32, 0..0u32, false);
    loop {
        buffer.clear();
        let event = xml.read_event_into(&mut buffer).map_err(damaged)?;
        // A formula whose result is empty text has no type, but an empty paragraph.
        let is_childless = matches!(event, Event::Empty(_));
        let places = |rows: &std::ops::Range<u32>, columns: &std::ops::Range<u32>| {
            let columns = columns.clone();
            rows.clone().flat_map(move |row| columns.clone().map(move |column| (row, column))).take(MOST_REPEATS)
        };
        match (event, sheets.last_mut()) {
            (Event::Eof, _) => return Ok(sheets),
            (Event::Start(element) | Event::Empty(element), sheet) => match (element.name().as_ref(), sheet) {
                ("table:table", _) => {
                    sheets.push(Extras::default());
                    rows = 0..0;
                }
                ("table:table-row", _) => {
                    rows = rows.end..rows.end.saturating_add(count(&element, "table:number-rows-repeated"));
                    columns = 0..0;
                }
                ("table:table-cell" | "table:covered-table-cell", Some(sheet)) => {
                    columns = columns.end..columns.end.saturating_add(count(&element, "table:number-columns-repeated"));
                    let kind = attribute(&element, "office:value-type");
                    is_number = kind.as_deref() == Some("float") && !columns.is_empty();
                    if let spanned @ 2.. = count(&element, "table:number-rows-spanned") {
                        sheet
                            .outline
                            .merged
                            .insert((rows.start, columns.start), rows.start.saturating_add(spanned - 1));
                    }
                    if is_childless && kind.is_none() && attribute(&element, "table:formula").is_some() {
                        sheet.outline.uncomputed((rows.start, columns.start));
                    }
                }
                _ => {}
            },
            (Event::Text(text), Some(sheet)) if is_number => {
                let shown = text.xml10_content();
                if is_code(&shown) {
                    sheet.padded.extend(places(&rows, &columns).map(|place| (place, shown.to_string())));
                }
            }
            _ => {}
        }
    }
}
