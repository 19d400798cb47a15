//! Histogram bins with round edges.

use arrow::datatypes::DataType;
use unsnarl_table::{Column, Result};

use super::numbers;

pub struct Scale {
    start: f64,
    width: f64,
    pub count: usize,
}

impl Scale {
    /// About `most` bins at most, from `least` to `greatest`.
    pub fn new(least: f64, greatest: f64, most: usize, data_type: &DataType) -> Self {
        const DAY: f64 = 86_400_000.0;
        let rough = greatest / most as f64 - least / most as f64;
        let round = |rough: f64| {
            let power = 10f64.powf(rough.log10().floor());
            [1.0, 2.0, 5.0, 10.0].into_iter().map(|step| step * power).find(|width| *width >= rough).unwrap_or(rough)
        };
        let width = match data_type {
            DataType::Date32 => (rough / DAY).ceil().max(1.0) * DAY,
            DataType::Timestamp(..) => [DAY, DAY / 24.0, 60_000.0, 1000.0, 1.0]
                .into_iter()
                .find(|unit| rough >= *unit)
                .map_or(1.0, |unit| (rough / unit).ceil() * unit),
            _ if !rough.is_normal() => 1.0,
            other if other.is_integer() => round(rough).max(1.0),
            _ => round(rough),
        };
        let start = (least / width).floor() * width;
        Self { start, width, count: ((greatest / width - start / width) as usize).min(most + 1) + 1 }
    }

    pub fn bin(&self, value: f64) -> usize {
        (((value - self.start) / self.width) as usize).min(self.count - 1)
    }

    pub fn edge(&self, bin: usize) -> f64 {
        self.start + bin as f64 * self.width
    }
}

/// The least and greatest finite value, or zeros if there is none.
pub async fn extent(column: &Column) -> Result<(f64, f64)> {
    let mut extent = (f64::MAX, f64::MIN);
    let widen = |(least, greatest): (f64, f64), value: f64| (least.min(value), greatest.max(value));
    column
        .each(|values, _| {
            numbers(&values)
                .map(|values| extent = values.into_iter().filter(|value| value.is_finite()).fold(extent, widen))
        })
        .await?;
    Ok(if extent.0 <= extent.1 { extent } else { (0.0, 0.0) })
}

/// How many finite values fall in each bin.
pub async fn count(column: &Column, most: usize) -> Result<(Scale, Vec<u32>)> {
    let (least, greatest) = extent(column).await?;
    let scale = Scale::new(least, greatest, most, column.data_type());
    let mut counts = vec![0; scale.count];
    column
        .each(|values, _| {
            numbers(&values).map(|values| {
                values.into_iter().filter(|value| value.is_finite()).for_each(|value| counts[scale.bin(value)] += 1)
            })
        })
        .await?;
    Ok((scale, counts))
}
