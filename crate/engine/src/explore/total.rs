//! The sum of some cells.

use arrow::datatypes::{DataType, i256};
use serde::Serialize;
use tsify::Tsify;
use unsnarl_table::digits::Digits;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Result, Table, cells};

#[derive(Debug, Serialize, Tsify)]
pub struct Total {
    /// How many of the cells hold a number.
    pub numbers: usize,
    /// Exact, unless a float is among them.
    pub sum: String,
    pub average: f64,
}

pub async fn of(table: &Table, columns: &[&Column], rows: &[u32]) -> Result<Option<Total>> {
    let columns: Vec<&&Column> = columns.iter().filter(|column| column.data_type().is_numeric()).collect();
    let scale_of = |column: &&&Column| match column.data_type() {
        DataType::Decimal128(_, scale) => Some((*scale).max(0)),
        other => other.is_integer().then_some(0),
    };
    let scale: Option<i8> = columns.iter().map(scale_of).try_fold(0, |most, scale| Some(most.max(scale?)));
    let (mut numbers, mut exact, mut float, mut lost) = (0, i256::ZERO, 0f64, 0f64);
    for (done, some) in rows.chunks(1 << 15).enumerate() {
        tick(done << 15, rows.len()).await;
        for column in &columns {
            for text in cells::texts(&table.values_at(column, some)?)?.iter().flatten() {
                numbers += 1;
                if let Some((scale, digits)) = scale.and_then(|scale| Some((scale, Digits::parse(text)?))) {
                    exact = exact.wrapping_add(digits.floor(scale).0);
                }
                // What each addition rounds away is kept, and added at the end.
                let value: f64 = text.parse().unwrap_or(f64::NAN);
                let sum = float + value;
                lost += if float.abs() >= value.abs() { (float - sum) + value } else { (value - sum) + float };
                float = sum;
            }
        }
    }
    let float = if float.is_finite() { float + lost } else { float };
    let sum = match scale {
        Some(scale) => with_point(exact, scale as usize),
        None => format!("{float:.14e}").parse().unwrap_or(float).to_string(),
    };
    Ok((numbers > 0).then(|| Total { numbers, sum, average: float / numbers as f64 }))
}

fn with_point(units: i256, scale: usize) -> String {
    let digits = format!("{:0>1$}", units.wrapping_abs().to_string(), scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    format!("{}{whole}{}{fraction}", if units.is_negative() { "-" } else { "" }, if scale > 0 { "." } else { "" })
}
