//! Rows for JavaScript: as in JSON lines, but with no number that parsing would round.

use arrow::array::ArrayRef;
use unsnarl_table::cells::{self, Cells};
use unsnarl_table::{Column, Result, Table};

/// A JSON array of the objects.
pub fn write(table: &Table, columns: &[Column], rows: &[u32]) -> Result<String> {
    let arrays: Vec<ArrayRef> = columns.iter().map(|column| table.values_at(column, rows)).collect::<Result<_>>()?;
    let named = columns.iter().zip(&arrays).map(|(column, array)| Ok((column.name.as_str(), Cells::new(array)?)));
    let named: Vec<_> = named.collect::<Result<_>>()?;
    let mut text = String::from("[");
    for row in 0..rows.len() {
        text.push_str(if row == 0 { "" } else { "," });
        cells::json_object(&named, row, &mut text)?;
    }
    Ok(with_long_numbers_quoted(&text) + "]")
}

/// Whether a double holds the number so that it prints with the same digits, and no other whole number shares it.
fn survives(number: &str) -> bool {
    const SAFE_DIGITS: usize = 15;
    const LARGEST_SAFE: f64 = 9_007_199_254_740_991.0;
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
        mantissa.replace(['-', '.'], "").trim_matches('0').to_owned()
    };
    let is_whole = !number.contains(['.', 'e', 'E']);
    let is_exact = |value: f64| {
        if is_whole { value.abs() <= LARGEST_SAFE } else { digits(&format!("{value:e}")) == digits(number) }
    };
    number.len() <= SAFE_DIGITS || number.parse().is_ok_and(is_exact)
}

fn with_long_numbers_quoted(json: &str) -> String {
    let (bytes, mut out) = (json.as_bytes(), String::with_capacity(json.len() + 1));
    let (mut at, mut copied) = (0, 0);
    while let Some(&first) = bytes.get(at) {
        let start = at;
        at += 1;
        if first == b'"' {
            while bytes[at] != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            at += 1;
        } else if first == b'-' || first.is_ascii_digit() {
            at += bytes[at..].iter().take_while(|byte| !b",]}".contains(byte)).count();
            if !survives(&json[start..at]) {
                out.extend([&json[copied..start], "\"", &json[start..at], "\""]);
                copied = at;
            }
        }
    }
    out + &json[copied..]
}
