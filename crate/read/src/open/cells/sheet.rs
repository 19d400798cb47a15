//! What the readers of workbooks share: their sheets, and the spelling of their values.

use std::borrow::Cow;

use calamine::{Data, DataRef, Dimensions, ExcelDateTime, Range, Sheet, SheetType};

use super::grid::{Grid, Outline, Place};
use super::store::{Stored, Table};
use crate::input::ReadError;
use crate::input::cell::Form;
use crate::open::Output;

pub fn not_a_workbook() -> ReadError {
    ReadError::other_format(
        "an office document other than a workbook",
        "Copy its table into a sheet, or save it as CSV",
    )
}

/// Stores each worksheet, given its place among all the sheets and its name. A damaged one harms no other.
pub fn each(
    sheets: Vec<Sheet>,
    mut store: impl FnMut(usize, &str) -> Result<Table, ReadError>,
) -> Result<Stored, ReadError> {
    let mut tables = Vec::new();
    for (index, sheet) in sheets.into_iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet) {
        let table = match store(index, &sheet.name) {
            Ok(table) => table,
            Err(error @ (ReadError::Damaged { .. } | ReadError::TooManyColumns { .. })) => {
                Table { error: Some(error), ..Table::default() }
            }
            Err(error) => return Err(error),
        };
        tables.push(Table { name: sheet.name, ..table });
    }
    if tables.is_empty() { Err(not_a_workbook()) } else { Ok(Stored { tables, ..Stored::default() }) }
}

pub fn merged(ranges: &[Dimensions]) -> impl Iterator<Item = (Place, u32)> {
    ranges.iter().filter(|range| range.end.0 > range.start.0).map(|range| (range.start, range.end.0))
}

/// Stores a sheet that is in memory. `padded` gives the text of a number whose format pads it with zeros.
pub fn store_range(
    format: &'static str,
    cells: &Range<Data>,
    mut outline: Outline,
    padded: impl Fn(Place, f64) -> Option<String>,
    out: &mut Output,
) -> Result<Table, ReadError> {
    let (top, left) = cells.start().unwrap_or_default();
    let placed = || cells.used_cells().map(|(row, column, value)| ((top + row as u32, left + column as u32), value));
    let values = || placed().map(|(place, value)| (place, borrowed(value))).filter(|(_, value)| is_filled(value));
    values().for_each(|(place, _)| outline.include(place));
    let mut grid = Grid::new(format, outline, out)?;
    for (place, value) in values() {
        let (form, text) = spell(&value, |number| padded(place, number));
        if !grid.push(place, form, text.as_bytes())? {
            break;
        }
    }
    Ok(grid.finish())
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) => DataRef::SharedString(text),
        Data::Bool(value) => DataRef::Bool(*value),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
        Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

pub fn is_filled(value: &DataRef) -> bool {
    match value {
        DataRef::Empty => false,
        DataRef::SharedString(text) => !text.is_empty(),
        DataRef::String(text) => !text.is_empty(),
        _ => true,
    }
}

pub fn spell<'a>(value: &'a DataRef, padded: impl Fn(f64) -> Option<String>) -> (Form, Cow<'a, str>) {
    let number = |number: f64| match padded(number) {
        Some(text) => (Form::Text, text.into()),
        None if number.abs() < 1e15 && (number.abs() > 1e-9 || number == 0.0) => {
            (Form::Value, number.to_string().into())
        }
        None => (Form::Value, format!("{number:e}").into()),
    };
    match value {
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(float) => number(*float),
        DataRef::Bool(value) => (Form::Value, value.to_string().into()),
        DataRef::DateTime(moment) => (Form::Value, moment_text(moment).into()),
        DataRef::DateTimeIso(text) => (Form::Value, text.strip_suffix("T00:00:00").unwrap_or(text).into()),
        DataRef::DurationIso(text) => {
            let (sign, length) = text.strip_prefix('-').map_or(("", &text[..]), |rest| ("-", rest));
            (
                Form::Value,
                duration_millis(length).map_or(text.into(), |millis| format!("{sign}{}", clock(millis)).into()),
            )
        }
        DataRef::String(text) => (Form::Text, text.into()),
        DataRef::SharedString(text) => (Form::Text, (*text).into()),
        DataRef::Error(error) => (Form::Text, error.to_string().into()),
        DataRef::Empty => (Form::Bare, "".into()),
    }
}

fn clock(millis: u64) -> String {
    let fraction = if millis.is_multiple_of(1000) { String::new() } else { format!(".{:03}", millis % 1000) };
    format!("{:02}:{:02}:{:02}{fraction}", millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60)
}

/// Of a text like `PT10H30M00S`.
fn duration_millis(text: &str) -> Option<u64> {
    let (hours, rest) = text.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    let [hours, minutes, seconds] = [hours, minutes, seconds].map(|part| part.parse::<f64>().ok());
    Some(((hours? * 3600.0 + minutes? * 60.0 + seconds?) * 1000.0).round() as u64)
}

fn moment_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if moment.is_duration() && days < 0.0 {
        return format!("-{}", clock((-days * 86_400_000.0).round() as u64));
    }
    if !(0.0..3e6).contains(&days) {
        return days.to_string();
    }
    if moment.is_duration() || days < 1.0 {
        return clock((days * 86_400_000.0).round() as u64);
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    match (u64::from(hour) * 3600 + u64::from(minute) * 60 + u64::from(second)) * 1000 + u64::from(milli) {
        0 => format!("{year:04}-{month:02}-{day:02}"),
        millis => format!("{year:04}-{month:02}-{day:02} {}", clock(millis)),
    }
}
