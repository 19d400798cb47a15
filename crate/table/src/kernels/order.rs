//! Sorts rows. Sorts are stable, and nulls come last in either direction.

use arrow::array::Array;
use arrow::buffer::BooleanBuffer;
use arrow::compute::{SortColumn, lexsort_to_indices};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::arrays::layout::comparable;
use crate::error::Result;
use crate::kernels::groups::{self, order_keys};
use crate::limits::pace::tick;
use crate::limits::room::check_bytes;
use crate::storage::context::Context;
use crate::table::{Column, Table};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Sort {
    pub column: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub descending: bool,
}

/// For each row a number that sorts as its value does, and which rows have a value.
pub async fn keys(context: &Context, table: &Table, column: &Column) -> Result<(Vec<u64>, BooleanBuffer)> {
    if order_keys(&arrow::array::new_null_array(column.data_type(), 0))?.is_some() {
        let mut keys = Vec::with_capacity(table.rows());
        column.each(|array, _| order_keys(&array).map(|own| keys.extend(own.unwrap_or_default()))).await?;
        return Ok((keys, crate::kernels::condition::has_value(column).await?));
    }
    let distinct = groups::distinct(context, table, column).await?;
    let mut ranks = vec![0; distinct.values.len()];
    let sorted = lexsort_to_indices(&[SortColumn { values: comparable(&distinct.values)?, options: None }], None)?;
    for (rank, &id) in sorted.values().iter().enumerate() {
        ranks[id as usize] = rank as u64;
    }
    let (ids, nulls) = (&distinct.groups.ids, distinct.values.nulls());
    let valid =
        BooleanBuffer::collect_bool(ids.len(), |row| nulls.is_none_or(|nulls| nulls.is_valid(ids[row] as usize)));
    Ok((ids.iter().map(|&id| ranks[id as usize]).collect(), valid))
}

pub async fn sorted(context: &Context, table: &Table, sorts: &[Sort], mut rows: Vec<u32>) -> Result<Vec<u32>> {
    /// A key for each row of the table, and two copies of each key and row that is sorted.
    const BYTES_PER_ROW: u64 = 28;
    for sort in sorts.iter().rev() {
        check_bytes(rows.len() as u64 * BYTES_PER_ROW, usize::MAX)?;
        let (mut keys, valid) = keys(context, table, table.column(&sort.column)?).await?;
        if sort.descending {
            keys.iter_mut().for_each(|key| *key = !*key);
        }
        let gaps: Vec<u32> = rows.extract_if(.., |row| !valid.value(*row as usize)).collect();
        rows = radix_sort(rows, &keys).await;
        rows.extend(gaps);
    }
    Ok(rows)
}

/// Sorts by eleven bits at a time, from the lowest, and passes over bits that all keys share.
/// Unlike a comparison sort it can yield between passes, and ranks take only one or two.
pub async fn radix_sort(mut rows: Vec<u32>, keys: &[u64]) -> Vec<u32> {
    const BITS: u32 = 11;
    let mut own: Vec<u64> = rows.iter().map(|&row| keys[row as usize]).collect();
    let varying = own.iter().fold(0, |varying, key| varying | (key ^ own[0]));
    let (mut next_rows, mut next_keys) = (vec![0; rows.len()], vec![0; rows.len()]);
    for shift in (varying.trailing_zeros()..64 - varying.leading_zeros()).step_by(BITS as usize) {
        tick(shift as usize, 64).await;
        let digit = |key: u64| (key >> shift) as usize & ((1 << BITS) - 1);
        let mut places = [0u32; 1 << BITS];
        own.iter().for_each(|&key| places[digit(key)] += 1);
        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        for (&key, &row) in own.iter().zip(&rows) {
            let place = &mut places[digit(key)];
            (next_keys[*place as usize], next_rows[*place as usize]) = (key, row);
            *place += 1;
        }
        std::mem::swap(&mut rows, &mut next_rows);
        std::mem::swap(&mut own, &mut next_keys);
    }
    rows
}
