//! One aggregate over each group. All of them pass over nulls, as in SQL.

use std::cmp::Ordering;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, Decimal128Array, Float64Array, Int64Array};
use arrow::compute::{CastOptions, cast, cast_with_options};
use arrow::datatypes::{ArrowPrimitiveType, DataType, Decimal128Type, Float64Type, Int64Type};
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::condition::has_value;
use unsnarl_table::field::Field;
use unsnarl_table::{Column, Context, Error, Groups, NO_ROW, Result, Table, groups, order, starts, unpack};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Aggregate {
    Count,
    Distinct,
    Sum,
    Average,
    Median,
    Min,
    Max,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    pub aggregate: Aggregate,
    /// Without it, a count is of rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub of: Option<Field>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
}

impl Measure {
    pub fn label(&self) -> String {
        let aggregate = format!("{:?}", self.aggregate).to_lowercase();
        let usual =
            || self.of.as_ref().map_or_else(|| aggregate.clone(), |field| format!("{aggregate}_{}", field.label()));
        self.name.clone().filter(|name| !name.trim().is_empty()).unwrap_or_else(usual)
    }

    pub(crate) async fn compute(
        &self,
        context: &Context,
        table: &Table,
        groups: &Groups,
        column: Option<&Column>,
    ) -> Result<ArrayRef> {
        let counts =
            |counts: Vec<u32>| Arc::new(Int64Array::from_iter_values(counts.into_iter().map(i64::from))) as ArrayRef;
        let count_rows = |rows: &mut dyn Iterator<Item = usize>| {
            let mut found = vec![0; groups.len()];
            rows.for_each(|row| found[groups.ids[row] as usize] += 1);
            counts(found)
        };
        let Some(column) = column else {
            let missing = || Error::setting("Measure", format!("choose a column to take the {} of", self.label()));
            return (self.aggregate == Aggregate::Count).then(|| counts(groups.counts())).ok_or_else(missing);
        };
        let is_number = column.data_type().is_numeric() || *column.data_type() == DataType::Boolean;
        match self.aggregate {
            Aggregate::Count => Ok(count_rows(&mut has_value(column).await?.set_indices())),
            Aggregate::Distinct => {
                let pairs = groups.crossed(&groups::distinct(context, table, column).await?.groups).await;
                let valid = has_value(column).await?;
                Ok(count_rows(&mut pairs.firsts.iter().map(|&row| row as usize).filter(|&row| valid.value(row))))
            }
            Aggregate::Min | Aggregate::Max => {
                extreme(context, table, groups, column, self.aggregate == Aggregate::Max).await
            }
            _ if !is_number => Err(column.wrong_type("numbers")),
            Aggregate::Sum if !column.data_type().is_floating() => exact_sum(groups, column).await,
            Aggregate::Sum | Aggregate::Average => {
                float_sum(groups, column, self.aggregate == Aggregate::Average).await
            }
            Aggregate::Median => median(groups, column).await,
        }
    }
}

/// Calls `add` with the group and value of each row that has one.
async fn fold<T: ArrowPrimitiveType>(
    groups: &Groups,
    column: &Column,
    as_type: &DataType,
    mut add: impl FnMut(usize, T::Native),
) -> Result<()> {
    column
        .each(|array, start| {
            let array = cast_with_options(&array, as_type, &CastOptions { safe: false, ..CastOptions::default() })?;
            let (values, ids) = (array.as_primitive::<T>().values(), &groups.ids[start..start + array.len()]);
            match array.nulls() {
                Some(nulls) => nulls.valid_indices().for_each(|row| add(ids[row] as usize, values[row])),
                None => ids.iter().zip(values).for_each(|(&id, &value)| add(id as usize, value)),
            }
            Ok(())
        })
        .await
}

/// A sum of integers that passes 64 bits becomes a decimal, not a wrapped number.
async fn exact_sum(groups: &Groups, column: &Column) -> Result<ArrayRef> {
    let mut sums: Vec<Option<i128>> = vec![None; groups.len()];
    // How often each sum has wrapped round, up less down. It is right if that comes to nothing.
    let mut wraps = foldhash::HashMap::<usize, i64>::default();
    let mut add = |group: usize, value: i128| {
        let (sum, has_wrapped) = sums[group].unwrap_or(0).overflowing_add(value);
        sums[group] = Some(sum);
        if has_wrapped {
            *wraps.entry(group).or_default() += value.signum() as i64;
        }
    };
    let scale = match column.data_type() {
        DataType::Decimal128(_, scale) | DataType::Decimal256(_, scale) => Some(*scale),
        DataType::UInt64 => Some(0),
        _ => None,
    };
    let wide = DataType::Decimal128(38, scale.unwrap_or(0));
    match scale {
        Some(_) => fold::<Decimal128Type>(groups, column, &wide, add).await?,
        None => fold::<Int64Type>(groups, column, &DataType::Int64, |group, value| add(group, value.into())).await?,
    }
    let fits = scale.is_none() && sums.iter().flatten().all(|&sum| i64::try_from(sum).is_ok());
    let sums = Decimal128Array::from(sums).with_data_type(wide);
    if wraps.values().any(|&wraps| wraps != 0) || sums.validate_decimal_precision(38).is_err() {
        return Err(Error::setting("Measure", format!("the sum of {} has more than 38 digits", column.name)));
    }
    Ok(if fits { cast(&sums, &DataType::Int64)? } else { Arc::new(sums) })
}

/// Carries each sum's rounding error along, so that the order of rows hardly matters.
async fn float_sum(groups: &Groups, column: &Column, average: bool) -> Result<ArrayRef> {
    let mut sums = vec![(0.0f64, 0.0, 0u32); groups.len()];
    fold::<Float64Type>(groups, column, &DataType::Float64, |group, value| {
        let (sum, lost, count) = sums[group];
        let next = sum + value;
        let taken = next - sum;
        sums[group] = (next, lost + (sum - (next - taken)) + (value - taken), count + 1);
    })
    .await?;
    let result = |(sum, lost, count): (f64, f64, u32)| {
        let sum = if sum.is_finite() { sum + lost } else { sum };
        (count > 0).then(|| if average { sum / f64::from(count) } else { sum })
    };
    Ok(Arc::new(sums.into_iter().map(result).collect::<Float64Array>()))
}

async fn median(groups: &Groups, column: &Column) -> Result<ArrayRef> {
    let firsts = starts(&groups.counts().into_iter().map(|count| count as usize).collect::<Vec<_>>());
    let (mut values, mut ends) = (vec![0.0; groups.ids.len()], firsts.clone());
    fold::<Float64Type>(groups, column, &DataType::Float64, |group, value| {
        values[ends[group]] = if value.is_nan() { f64::NAN } else { value };
        ends[group] += 1;
    })
    .await?;
    Ok(Arc::new(
        (0..groups.len()).map(|group| quantile(&mut values[firsts[group]..ends[group]], 0.5)).collect::<Float64Array>(),
    ))
}

/// Interpolates between the two nearest values. Reorders `values`.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let place = values.len().checked_sub(1)? as f64 * share;
    let (_, &mut low, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    let high = above.iter().copied().min_by(f64::total_cmp).filter(|high| place.fract() > 0.0 && *high != low);
    let between = |high: f64| match high - low {
        gap if gap.is_finite() => low + gap * place.fract(),
        _ => low * (1.0 - place.fract()) + high * place.fract(),
    };
    Some(high.map_or(low, between))
}

async fn extreme(
    context: &Context,
    table: &Table,
    groups: &Groups,
    column: &Column,
    largest: bool,
) -> Result<ArrayRef> {
    let (keys, valid) = order::keys(context, table, column).await?;
    let better = if largest { Ordering::Greater } else { Ordering::Less };
    let mut best = vec![NO_ROW; groups.len()];
    for row in valid.set_indices() {
        let best = &mut best[groups.ids[row] as usize];
        if *best == NO_ROW || keys[row].cmp(&keys[*best as usize]) == better {
            *best = row as u32;
        }
    }
    unpack(table.values_at(column, &best)?)
}
