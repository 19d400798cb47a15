//! xlsx workbooks. Their sheets are streamed, and never held whole.

use std::collections::HashSet;
use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::grid::{Grid, Outline, Place};
use super::padding::Padding;
use super::sheet;
use super::store::{Stored, Table};
use crate::input::ReadError;
use crate::input::bytes::Bytes;
use crate::open::Output;
use crate::open::pack::zip::with_fresh_headers;

/// How far down a peek looks.
const PEEK_ROWS: u32 = 2000;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

fn damaged(error: XlsxError) -> ReadError {
    ReadError::broken("xlsx", error)
}

pub fn store(bytes: &dyn Bytes, values_alone: bool, out: &mut Output) -> Result<Stored, ReadError> {
    let file = with_fresh_headers(bytes)?;
    let awaits_results = !values_alone && asks_to_be_calculated(&file).unwrap_or(false);
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
    sheet::each(workbook.sheets_metadata().to_vec(), |_, name| {
        let (mut outline, zeros) = outline(&mut workbook, name, out.peek).map_err(damaged)?;
        let placeholders = zeros.filter(|_| awaits_results).unwrap_or_default();
        placeholders.iter().for_each(|&place| outline.uncomputed(place));
        if !values_alone && !out.peek {
            outline.merged.extend(sheet::merged(&workbook.merge_cells_by_sheet_name(name).map_err(damaged)?));
        }
        let sheet = Sheet { name, outline, placeholders: placeholders.into_iter().collect(), values_alone };
        store_sheet(&mut workbook, sheet, out)
    })
}

/// A library that cannot calculate asks the spreadsheet program to, and some store a 0 for each result meanwhile.
fn asks_to_be_calculated(file: &[u8]) -> Option<bool> {
    let mut xml = Vec::new();
    zip::ZipArchive::new(Cursor::new(file))
        .ok()?
        .by_name("xl/workbook.xml")
        .ok()?
        .take(16 << 20)
        .read_to_end(&mut xml)
        .ok()?;
    Some(memchr::memmem::find(&xml, b"fullCalcOnLoad=\"1\"").is_some())
}

/// Also gives the places of the formulas, if the result of each is 0.
fn outline(workbook: &mut Workbook, name: &str, peek: bool) -> Result<(Outline, Option<Vec<Place>>), XlsxError> {
    let (mut outline, mut zeros) = (Outline::default(), Some(Vec::new()));
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata()?.filter(|cell| !peek || cell.pos.0 <= PEEK_ROWS) {
        match (&cell.value, &cell.formula, &mut zeros) {
            (DataRef::Empty, Some(_), _) => outline.uncomputed(cell.pos),
            (DataRef::Float(0.0), Some(_), Some(zeros)) => zeros.push(cell.pos),
            (_, Some(_), _) => zeros = None,
            _ => {}
        }
        if sheet::is_filled(&cell.value) {
            outline.include(cell.pos);
        }
    }
    Ok((outline, zeros))
}

struct Sheet<'a> {
    name: &'a str,
    outline: Outline,
    placeholders: HashSet<Place>,
    values_alone: bool,
}

fn store_sheet(workbook: &mut Workbook, sheet: Sheet, out: &mut Output) -> Result<Table, ReadError> {
    let Sheet { name, outline, placeholders, values_alone } = sheet;
    let mut grid = Grid::new("xlsx", outline, out)?;
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let paddings: Vec<Option<Padding>> = cells
        .styles()
        .iter()
        .filter(|_| !values_alone)
        .map(|style| Padding::of(&style.number_format.as_ref()?.format_code))
        .collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        if sheet::is_filled(cell.get_value()) && !placeholders.contains(&cell.get_position()) {
            let (form, text) = sheet::spell(cell.get_value(), |number| paddings.get(style)?.as_ref()?.apply(number));
            if !grid.push(cell.get_position(), form, text.as_bytes())? {
                break;
            }
        }
    }
    Ok(grid.finish())
}
