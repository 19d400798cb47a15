//! Workbooks. Text is written as text, never as a formula, and nothing is cut to fit.

use arrow::datatypes::DataType;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use unsnarl_read::names::Names;
use unsnarl_table::cells::Cells;
use unsnarl_table::pace::tick;
use unsnarl_table::{Error, Result, Table};

use super::Out;

/// The workbook is built in memory.
const MOST_CELLS: u64 = 12_000_000;

fn within(what: impl FnOnce() -> String, found: usize, limit: u64) -> Result<()> {
    match found as u64 {
        found if found > limit => Err(Error::TooLarge {
            what: what(),
            found,
            limit,
            advice: "Nothing was cut: export as Parquet or plain CSV instead.",
        }),
        _ => Ok(()),
    }
}

pub fn check_size(table: &Table) -> Result<()> {
    within(
        || format!("For a spreadsheet, the number of rows in {} with its header", table.name),
        table.rows() + 1,
        1_048_576,
    )?;
    within(|| format!("For a spreadsheet, the number of columns in {}", table.name), table.columns.len(), 16_384)
}

pub fn check_cell<'a>(column: &str, text: &'a str) -> Result<&'a str> {
    let length = if text.len() > 32_767 { text.encode_utf16().count() } else { 0 };
    within(|| format!("For a spreadsheet, the length of a cell in column {column}"), length, 32_767).map(|()| text)
}

fn failed(error: XlsxError) -> Error {
    Error::Write(std::io::Error::other(error))
}

pub async fn write(tables: &[&Table], out: Out<'_>) -> Result<Vec<String>> {
    tables.iter().try_for_each(|table| check_size(table))?;
    let cells =
        tables.iter().map(|table| table.rows().saturating_mul(table.columns.len())).fold(0, usize::saturating_add);
    within(|| "The number of cells in the workbook".into(), cells, MOST_CELLS)?;
    let mut workbook = Workbook::new();
    let mut names = Names::new(["History"]);
    let mut notes = Vec::new();
    for table in tables {
        let name: String =
            table.name.replace(['[', ']', ':', '*', '?', '/', '\\', '\''], "_").chars().take(27).collect();
        let sheet = workbook.add_worksheet().set_name(names.claim(&name)).map_err(failed)?;
        sheet.set_freeze_panes(1, 0).map_err(failed)?;
        for (index, column) in table.columns.iter().enumerate() {
            tick(index, table.columns.len()).await;
            sheet
                .write_string_with_format(
                    0,
                    index as u16,
                    check_cell("names", &column.name)?,
                    &Format::new().set_bold(),
                )
                .map_err(failed)?;
            sheet
                .set_column_width(index as u16, column.name.chars().count().clamp(12, 40) as f64 + 8.0)
                .map_err(failed)?;
            let (mut buffer, mut as_text) = (String::new(), 0);
            column
                .each(|array, start| {
                    let cells = Cells::new(&array)?;
                    for row in 0..array.len() {
                        if let Some(text) = cells.text(row, &mut buffer)? {
                            let place = ((start + row + 1) as u32, index as u16);
                            as_text += u64::from(
                                !write_cell(sheet, place, column.data_type(), check_cell(&column.name, text)?)
                                    .map_err(failed)?,
                            );
                        }
                    }
                    Ok(())
                })
                .await?;
            notes.extend((as_text > 0).then(|| format!("In column {}, values that a spreadsheet would round or shift were written as text: {as_text} of them.", column.name)));
        }
    }
    out.write_all(&workbook.save_to_buffer().map_err(failed)?)?;
    Ok(notes)
}

/// Returns whether the value kept its type.
fn write_cell(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    data_type: &DataType,
    text: &str,
) -> Result<bool, XlsxError> {
    let pattern = match data_type {
        DataType::Date32 => "yyyy-mm-dd",
        DataType::Timestamp(..) => "yyyy-mm-dd hh:mm:ss",
        DataType::Time64(_) => "hh:mm:ss",
        _ => "",
    };
    let digits = text.trim_start_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    let number = text
        .parse::<f64>()
        .ok()
        .filter(|number| number.is_finite() && (data_type.is_floating() || (data_type.is_numeric() && digits <= 15)));
    // Spreadsheets have no zones, no time finer than a millisecond, and no sound dates before March 1900.
    let is_plain = || {
        !text.contains(['Z', '+'])
            && text.split('.').nth(1).is_none_or(|fraction| fraction.len() <= 3)
            && (text.as_bytes().get(2) == Some(&b':') || text >= "1900-03-01")
    };
    if let Some(number) = number {
        sheet.write_number(row, column, number)?;
    } else if *data_type == DataType::Boolean {
        sheet.write_boolean(row, column, text == "true")?;
    } else if let Some(moment) =
        (!pattern.is_empty() && is_plain()).then(|| ExcelDateTime::parse_from_str(text).ok()).flatten()
    {
        sheet.write_datetime_with_format(row, column, moment, &Format::new().set_num_format(pattern))?;
    } else {
        sheet.write_string(row, column, text)?;
        return Ok(pattern.is_empty() && !data_type.is_numeric());
    }
    Ok(true)
}
