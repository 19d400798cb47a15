//! Rewrites a sheet of an xlsx workbook as CSV, one line for each of its rows.

use std::io::Write;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx, XlsxError};

use super::Output;
use crate::ReadError;
use crate::bytes::{Bytes, Stream};

fn damaged(error: XlsxError) -> ReadError {
    ReadError::Damaged { container: "xlsx".into(), detail: error.to_string() }
}

pub fn names(bytes: &dyn Bytes) -> Result<Vec<String>, ReadError> {
    let workbook = Xlsx::new(Stream::new(bytes, 0)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    Ok(sheets.map(|sheet| sheet.name.clone()).collect())
}

pub fn rewrite(bytes: &dyn Bytes, name: &str, out: &mut Output) -> Result<(), ReadError> {
    let mut workbook = Xlsx::new(Stream::new(bytes, 0)).map_err(damaged)?;
    let is_filled = |value: &DataRef| !matches!(value, DataRef::Empty | DataRef::SharedString(""));
    // The size that a sheet states counts formatted cells, and some writers get it wrong.
    let (mut first, mut last, mut rows) = (u32::MAX, 0, 1);
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if is_filled(cell.get_value()) {
            (first, last, rows) = (first.min(column), last.max(column), rows.max(row));
        }
        if out.peek && row > 2000 {
            break;
        }
    }
    drop(cells);
    let out_of_order = || ReadError::Damaged { container: "xlsx".into(), detail: "its cells are out of order".into() };
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut row, mut column, mut started) = (0, first, false);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (cell_row, cell_column) = cell.get_position();
        if !is_filled(cell.get_value()) {
            continue;
        }
        if cell_row > rows || !out.wants_more(f64::from(row) / f64::from(rows))? {
            break;
        }
        if cell_row != row {
            let breaks = cell_row.checked_sub(row).filter(|_| cell_row < 1 << 24).ok_or_else(out_of_order)?;
            repeat(out, b',', if started { last - column } else { 0 });
            repeat(out, b'\n', breaks);
            (row, column, started) = (cell_row, first, false);
        }
        let gap = cell_column
            .checked_sub(column)
            .filter(|&gap| (gap > 0 || !started) && cell_column <= last && last < 1 << 20);
        repeat(out, b',', gap.ok_or_else(out_of_order)?);
        (column, started) = (cell_column, true);
        write_value(cell.get_value(), out).map_err(ReadError::unreadable)?;
    }
    if started {
        repeat(out, b',', last - column);
        out.pending.push(b'\n');
    }
    Ok(())
}

fn repeat(out: &mut Output, byte: u8, count: u32) {
    out.pending.extend(std::iter::repeat_n(byte, count as usize));
}

fn write_value(value: &DataRef, out: &mut Output) -> std::io::Result<()> {
    match value {
        DataRef::Int(number) => write!(out.pending, "{number}")?,
        DataRef::Float(number) if number.abs() < 1e15 && (number.abs() > 1e-9 || *number == 0.0) => {
            write!(out.pending, "{number}")?
        }
        DataRef::Float(number) => write!(out.pending, "{number:e}")?,
        DataRef::Bool(value) => write!(out.pending, "{value}")?,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => out.quoted(text.as_bytes()),
        DataRef::SharedString(text) => out.quoted(text.as_bytes()),
        DataRef::DateTime(moment) => out.pending.extend(moment_text(moment).bytes()),
        DataRef::Error(error) => write!(out.pending, "{error}")?,
        DataRef::Empty => {}
    }
    Ok(())
}

fn moment_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..3e6).contains(&days) {
        return days.to_string();
    }
    let clock = |millis: u64| {
        let fraction = if millis.is_multiple_of(1000) { String::new() } else { format!(".{:03}", millis % 1000) };
        format!("{:02}:{:02}:{:02}{fraction}", millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60)
    };
    if moment.is_duration() || days < 1.0 {
        return clock((days * 86_400_000.0).round() as u64);
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    match (u64::from(hour) * 3600 + u64::from(minute) * 60 + u64::from(second)) * 1000 + u64::from(milli) {
        0 => format!("{year:04}-{month:02}-{day:02}"),
        millis => format!("{year:04}-{month:02}-{day:02} {}", clock(millis)),
    }
}
