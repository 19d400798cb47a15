//! xlsx workbooks. Their sheets are streamed, and never held whole.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::grid::{Grid, Outline};
use super::sheet::{self, Padding};
use super::store::{Stored, Table};
use crate::input::ReadError;
use crate::input::bytes::Bytes;
use crate::open::Output;
use crate::open::pack::zip;

/// How far down a peek looks.
const PEEK_ROWS: u32 = 2000;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

fn damaged(error: XlsxError) -> ReadError {
    ReadError::damaged("xlsx", error)
}

pub fn store(bytes: &dyn Bytes, out: &mut Output) -> Result<Stored, ReadError> {
    let mut workbook = Xlsx::new(Cursor::new(zip::with_fresh_headers(bytes)?)).map_err(damaged)?;
    sheet::each(workbook.sheets_metadata().to_vec(), |_, name| store_sheet(&mut workbook, name, out))
}

fn outline(workbook: &mut Workbook, name: &str, peek: bool) -> Result<Outline, XlsxError> {
    let mut outline = Outline::default();
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata()? {
        if peek && cell.pos.0 > PEEK_ROWS {
            return Ok(outline);
        } else if sheet::is_filled(&cell.value) {
            outline.include(cell.pos);
        } else if cell.formula.is_some() && cell.value == DataRef::Empty {
            outline.uncomputed(cell.pos);
        }
    }
    drop(cells);
    outline.merged.extend(sheet::merged(&workbook.merge_cells_by_sheet_name(name)?));
    Ok(outline)
}

fn store_sheet(workbook: &mut Workbook, name: &str, out: &mut Output) -> Result<Table, ReadError> {
    let outline = outline(workbook, name, out.peek).map_err(damaged)?;
    let mut grid = Grid::new("xlsx", outline, out)?;
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let paddings: Vec<Option<Padding>> =
        cells.styles().iter().map(|style| Padding::of(&style.number_format.as_ref()?.format_code)).collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        if sheet::is_filled(cell.get_value()) {
            let (form, text) = sheet::spell(cell.get_value(), |number| paddings.get(style)?.as_ref()?.apply(number));
            if !grid.push(cell.get_position(), form, text.as_bytes())? {
                break;
            }
        }
    }
    Ok(grid.finish())
}
