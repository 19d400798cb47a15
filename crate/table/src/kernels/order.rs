//! Sorts rows. Sorts are stable, and nulls come last in either direction.

use arrow::array::{Array, AsArray};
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
    let sorted = match distinct.values.as_string_opt::<i32>() {
        Some(texts) => by_bytes(texts.len(), |id| texts.value(id as usize).as_bytes()).await,
        None => {
            let values = SortColumn { values: comparable(&distinct.values)?, options: None };
            lexsort_to_indices(&[values], None)?.values().to_vec()
        }
    };
    for (rank, &id) in sorted.iter().enumerate() {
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

/// The order of so many byte strings, found seven bytes at a time. Those that are equal keep their order.
pub async fn by_bytes<'a>(count: usize, bytes_of: impl Fn(u32) -> &'a [u8]) -> Vec<u32> {
    const STEP: usize = 7;
    /// The last byte of a word says how many are left, up to this, so that a string comes before its extensions.
    const GOES_ON: u64 = STEP as u64 + 1;
    let (mut order, mut words) = ((0..count as u32).collect::<Vec<_>>(), vec![0; count]);
    // Runs of rows that are equal up to a depth.
    let mut tied = vec![(0..count, 0)];
    let mut since_tick = 0;
    while let Some((run, depth)) = tied.pop() {
        since_tick += run.len();
        if since_tick > 1 << 16 {
            since_tick = 0;
            tick(count - run.end, count).await;
        }
        let rows = &mut order[run.clone()];
        for &row in &*rows {
            let rest = &bytes_of(row)[depth..];
            let short =
                || rest.iter().zip((0..8).rev()).map(|(&byte, place)| u64::from(byte) << (8 * place)).sum::<u64>();
            words[row as usize] = rest
                .first_chunk()
                .map_or_else(|| short() | rest.len() as u64, |&word| u64::from_be_bytes(word) & !0xff | GOES_ON);
        }
        let first = rows.first().map_or(0, |&row| words[row as usize]);
        if rows.iter().all(|&row| words[row as usize] == first) {
            tied.extend((rows.len() > 1 && first & 0xff == GOES_ON).then_some((run, depth + STEP)));
            continue;
        }
        if rows.len() > 2048 {
            let sorted = radix_sort(rows.to_vec(), &words).await;
            rows.copy_from_slice(&sorted);
        } else {
            rows.sort_by_key(|&row| words[row as usize]);
        }
        let mut start = run.start;
        for equal in rows.chunk_by(|&a, &b| words[a as usize] == words[b as usize]) {
            if equal.len() > 1 && words[equal[0] as usize] & 0xff == GOES_ON {
                tied.push((start..start + equal.len(), depth + STEP));
            }
            start += equal.len();
        }
    }
    order
}

/// Sorts by eleven bits at a time, from the lowest, and passes over bits that all keys share.
/// Unlike a comparison sort it can yield between passes, and ranks take only one or two.
pub async fn radix_sort(mut rows: Vec<u32>, keys: &[u64]) -> Vec<u32> {
    const BITS: u32 = 11;
    let mut own: Vec<u64> = rows.iter().map(|&row| keys[row as usize]).collect();
    let mut varying = own.iter().fold(0, |varying, key| varying | (key ^ own[0]));
    let (mut next_rows, mut next_keys) = (vec![0; rows.len()], vec![0; rows.len()]);
    while varying != 0 {
        let shift = varying.trailing_zeros();
        varying &= !(((1 << BITS) - 1) << shift);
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
