//! CSV and JSON lines.

use arrow::array::ArrayRef;
use unsnarl_table::cells::{self, Cells};
use unsnarl_table::pace::tick;
use unsnarl_table::{Result, Table};

use super::{Out, xlsx};

/// Calls `line` for each row, with each column's name and cells, and writes what it adds.
async fn write_lines(
    table: &Table,
    out: Out<'_>,
    mut line: impl FnMut(&[(&str, Cells)], usize, &mut String) -> Result<()>,
) -> Result<()> {
    let mut text = String::new();
    for (chunk, &rows) in table.lengths.iter().enumerate() {
        tick(chunk, table.lengths.len()).await;
        let arrays: Vec<ArrayRef> =
            table.columns.iter().map(|column| column.pieces()[chunk].packed()).collect::<Result<_>>()?;
        let columns: Vec<_> = table
            .columns
            .iter()
            .zip(&arrays)
            .map(|(column, array)| Ok((column.name.as_str(), Cells::new(array)?)))
            .collect::<Result<_>>()?;
        for row in 0..rows {
            line(&columns, row, &mut text)?;
            text.push('\n');
            if text.len() > 1 << 20 || row + 1 == rows {
                out.write_all(text.as_bytes())?;
                text.clear();
            }
        }
    }
    Ok(())
}

pub async fn write_jsonl(table: &Table, out: Out<'_>) -> Result<()> {
    write_lines(table, out, |columns, row, text| Ok(cells::json_object(columns, row, text)?)).await
}

/// Whether a spreadsheet would run the text as a formula.
fn is_formula(text: &str) -> bool {
    let is_number = || text.len() == 1 || text.replace(',', ".").parse::<f64>().is_ok();
    match text.trim_start_matches(' ').as_bytes().first() {
        Some(b'=' | b'@' | b'\t' | b'\r') => true,
        Some(b'+' | b'-') => !is_number(),
        _ => false,
    }
}

/// The `csv` crate quotes by one rule for all fields, so it cannot write null as nothing and
/// empty text as `""`, which is how databases and Spark tell them apart.
fn push_field(text: &str, defuse: bool, out: &mut String) {
    let quoted = text.is_empty() || text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) || defuse;
    if !quoted {
        return out.push_str(text);
    }
    out.push_str(if defuse { "\"'" } else { "\"" });
    out.push_str(&text.replace('"', "\"\""));
    out.push('"');
}

pub async fn write_csv(table: &Table, for_spreadsheets: bool, out: Out<'_>) -> Result<Vec<String>> {
    if for_spreadsheets {
        xlsx::check_size(table)?;
    }
    let mut formulas = 0u64;
    let mut push = |text: &str, is_text: bool, line: &mut String| {
        let is_formula = is_text && is_formula(text);
        formulas += u64::from(is_formula);
        push_field(text, is_formula && for_spreadsheets, line);
    };
    let mut header = String::from(if for_spreadsheets { "\u{feff}" } else { "" });
    for (index, column) in table.columns.iter().enumerate() {
        header.push_str(if index == 0 { "" } else { "," });
        push(&column.name, true, &mut header);
    }
    out.write_all((header + "\n").as_bytes())?;
    let mut buffer = String::new();
    write_lines(table, out, |columns, row, line| {
        for (index, (name, cells)) in columns.iter().enumerate() {
            line.push_str(if index == 0 { "" } else { "," });
            match cells.text(row, &mut buffer)? {
                Some(text) if for_spreadsheets => {
                    push(xlsx::check_cell(name, text)?, table.columns[index].is_text(), line)
                }
                Some(text) => push(text, table.columns[index].is_text(), line),
                // A line with nothing on it would not be read as a row.
                None if columns.len() == 1 => line.push_str("\"\""),
                None => {}
            }
        }
        Ok(())
    })
    .await?;
    let cells = if formulas == 1 { "1 cell starts".to_owned() } else { format!("{formulas} cells start") };
    let outcome = match for_spreadsheets {
        true => "An apostrophe was put before each, so that it stays text.",
        false => "A spreadsheet would run that: for one, export as xlsx or as CSV for spreadsheets.",
    };
    Ok((formulas > 0).then(|| format!("In {}, {cells} like a formula. {outcome}", table.name)).into_iter().collect())
}
