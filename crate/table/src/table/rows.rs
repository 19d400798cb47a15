//! Picks rows out of a table.

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, new_null_array};
use arrow::buffer::BooleanBuffer;
use arrow::compute::{filter, interleave};
use arrow::datatypes::DataType;
use unsnarl_read::pack_text;

use super::{Column, Table, starts};
use crate::arrays::layout::Texts;
use crate::error::Result;
use crate::limits::pace::tick;
use crate::limits::room::check_bytes;
use crate::storage::context::Context;

/// Stands for a row of nulls.
pub const NO_ROW: u32 = u32::MAX;
const CHUNK_ROWS: usize = 32_768;
/// The most that one column of one chunk may take. Its offsets have 31 bits.
const PIECE_BYTES: usize = 1 << 30;

/// Refuses a result that a join or the like has multiplied past what can be held.
pub fn check_rows(found: u64) -> Result<()> {
    let limit = if cfg!(target_family = "wasm") { 100_000_000 } else { 1_000_000_000 };
    let advice = "Check the keys of the join, or filter first.";
    if found > limit {
        Err(crate::error::Error::TooLarge { what: "The number of rows".into(), found, limit, advice })
    } else {
        Ok(())
    }
}

impl Context {
    /// Refuses work on more rows than a table may have, or than there is memory to keep track of.
    pub fn check_room(&self, rows: u64, bytes_per_row: u64) -> Result<()> {
        check_rows(rows)?;
        check_bytes(rows.saturating_mul(bytes_per_row), self.query_memory)
    }
}

/// About how many bytes some rows of an array take.
fn weight(array: &dyn Array, start: usize, end: usize) -> u64 {
    let between = |ends: &[i32]| (ends[start] as usize, ends[end] as usize);
    let bytes = |(first, last): (usize, usize)| (last - first) as u64;
    let inner = match array.data_type() {
        DataType::List(_) => {
            let (first, last) = between(array.as_list::<i32>().value_offsets());
            weight(array.as_list::<i32>().values(), first, last)
        }
        DataType::Struct(_) => return array.as_struct().columns().iter().map(|part| weight(part, start, end)).sum(),
        DataType::Utf8 => bytes(between(array.as_string::<i32>().value_offsets())),
        DataType::Binary => bytes(between(array.as_binary::<i32>().value_offsets())),
        _ => 0,
    };
    inner + (end - start) as u64 * array.data_type().primitive_width().unwrap_or(4) as u64
}

/// The lengths of chunks for so many rows.
fn even_lengths(rows: usize) -> Vec<usize> {
    (0..rows).step_by(CHUNK_ROWS).map(|start| CHUNK_ROWS.min(rows - start)).collect()
}

/// Gathers rows of one column, reading each piece once at most.
struct Gatherer<'a> {
    column: &'a Column,
    starts: Vec<usize>,
    /// For each piece, its place in `arrays` once it has been read. The first array is one null.
    places: Vec<usize>,
    arrays: Vec<ArrayRef>,
    texts: Vec<Texts>,
}

impl<'a> Gatherer<'a> {
    fn new(column: &'a Column, lengths: &[usize]) -> Self {
        let null = new_null_array(column.data_type(), 1);
        Self {
            column,
            starts: starts(lengths),
            places: vec![0; lengths.len()],
            texts: Texts::of(&null).into_iter().collect(),
            arrays: vec![null],
        }
    }

    /// Text comes back packed.
    fn gather(&mut self, rows: &[u32]) -> Result<ArrayRef> {
        let mut spots = Vec::with_capacity(rows.len());
        let mut chunk = 0;
        for &row in rows {
            if row == NO_ROW {
                spots.push((0, 0));
                continue;
            }
            let row = row as usize;
            if !(self.starts[chunk]..self.starts[chunk + 1]).contains(&row) {
                chunk = self.starts.partition_point(|&start| start <= row) - 1;
            }
            if self.places[chunk] == 0 {
                let array = self.column.pieces()[chunk].packed()?;
                self.places[chunk] = self.arrays.len();
                self.texts.extend(Texts::of(&array));
                self.arrays.push(array);
            }
            spots.push((self.places[chunk], row - self.starts[chunk]));
        }
        if self.column.is_text() {
            let texts: Vec<Option<&[u8]>> =
                spots.iter().map(|&(place, row)| self.texts[place].get(row).map(str::as_bytes)).collect();
            let bytes: u64 = texts.iter().flatten().map(|text| text.len() as u64).sum();
            return check_bytes(bytes, PIECE_BYTES).map(|()| pack_text(texts.into_iter()));
        }
        if !self.column.data_type().is_primitive() {
            let bytes: u64 = spots.iter().map(|&(place, row)| weight(&self.arrays[place], row, row + 1)).sum();
            // Gathering holds the items twice, and a piece that spills is copied once more.
            check_bytes(3 * bytes, PIECE_BYTES.saturating_mul(3))?;
        }
        let arrays: Vec<&dyn Array> = self.arrays.iter().map(|array| &**array).collect();
        Ok(interleave(&arrays, &spots)?)
    }
}

impl Table {
    /// The values of one of this table's columns at some rows. Text may come as a dictionary.
    pub fn values_at(&self, column: &Column, rows: &[u32]) -> Result<ArrayRef> {
        Gatherer::new(column, &self.lengths).gather(rows)
    }

    /// A column of this table's `column` at `rows`, cut into chunks of `lengths`.
    pub async fn take_column(
        &self,
        context: &Context,
        column: &Column,
        rows: &[u32],
        lengths: &[usize],
    ) -> Result<Column> {
        let mut gatherer = Gatherer::new(column, &self.lengths);
        let mut pieces = Vec::new();
        for (index, bounds) in starts(lengths).windows(2).enumerate() {
            tick(index, lengths.len()).await;
            pieces.push(context.store.keep(gatherer.gather(&rows[bounds[0]..bounds[1]])?)?);
        }
        Ok(Column::new(&column.name, column.data_type().clone(), pieces))
    }

    /// The table with these rows, in this order.
    pub async fn take(&self, context: &Context, rows: &[u32]) -> Result<Self> {
        let mut taken = Self { lengths: even_lengths(rows.len()).into(), ..self.clone() };
        for column in taken.columns.iter_mut().chain(&mut taken.origin) {
            *column = self.take_column(context, column, rows, &taken.lengths).await?;
        }
        Ok(taken)
    }

    /// The table with the rows that `mask` is set for. Chunks that lose no row are shared.
    pub async fn filter(&self, context: &Context, mask: &BooleanBuffer) -> Result<Self> {
        if mask.count_set_bits() == mask.len() {
            return Ok(self.clone());
        }
        let slice = |(chunk, (start, length)): (usize, (usize, &usize))| {
            (chunk, BooleanArray::new(mask.slice(start, *length), None))
        };
        let masks: Vec<_> = starts(&self.lengths)
            .into_iter()
            .zip(self.lengths.iter())
            .enumerate()
            .map(slice)
            .filter(|(_, mask)| mask.true_count() > 0)
            .collect();
        let mut kept = Self { lengths: masks.iter().map(|(_, mask)| mask.true_count()).collect(), ..self.clone() };
        for (index, column) in kept.columns.iter_mut().chain(&mut kept.origin).enumerate() {
            let mut pieces = Vec::new();
            for (chunk, mask) in &masks {
                tick(index, self.columns.len()).await;
                let piece = &column.pieces()[*chunk];
                pieces.push(if mask.false_count() == 0 {
                    piece.clone()
                } else {
                    context.store.keep(filter(&piece.packed()?, mask)?)?
                });
            }
            *column = Column::new(&column.name, column.data_type().clone(), pieces);
        }
        Ok(kept)
    }
}
