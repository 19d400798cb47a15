//! Builds text columns, as dictionaries where values repeat.

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{ArrowDictionaryKeyType, UInt8Type, UInt16Type};
use arrow_array::{Array, ArrayRef, DictionaryArray, PrimitiveArray, StringArray};
use arrow_buffer::{ArrowNativeType, NullBufferBuilder, OffsetBuffer};
use foldhash::fast::FixedState;

pub struct TextBuilder {
    bytes: Vec<u8>,
    ends: Vec<i32>,
    valid: NullBufferBuilder,
}

impl TextBuilder {
    pub fn new(rows: usize, bytes: usize) -> Self {
        let mut ends = Vec::with_capacity(rows + 1);
        ends.push(0);
        Self { bytes: Vec::with_capacity(bytes), ends, valid: NullBufferBuilder::new(rows) }
    }

    /// `text` must be UTF-8, as every cell is once its record has been checked.
    #[inline(always)]
    pub fn push(&mut self, text: Option<&[u8]>) {
        self.bytes.extend_from_slice(text.unwrap_or_default());
        self.ends.push(self.bytes.len() as i32);
        self.valid.append(text.is_some());
    }

    #[inline]
    fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.ends[index] as usize..self.ends[index + 1] as usize]
    }

    pub fn finish(mut self) -> StringArray {
        StringArray::new(OffsetBuffer::new(self.ends.into()), self.bytes.into(), self.valid.finish())
    }
}

/// After this many rows, a column whose values hardly repeat is stored plainly.
const TRIAL_ROWS: usize = 2048;

/// Text as a dictionary of its distinct values, unless that would save nothing.
pub fn pack_text<'a>(values: impl ExactSizeIterator<Item = Option<&'a [u8]>> + Clone) -> ArrayRef {
    dictionary(values.clone()).unwrap_or_else(|| {
        let mut plain = TextBuilder::new(values.len(), values.clone().flatten().map(<[u8]>::len).sum());
        values.for_each(|value| plain.push(value));
        Arc::new(plain.finish())
    })
}

#[inline(never)]
fn dictionary<'a>(values: impl ExactSizeIterator<Item = Option<&'a [u8]>>) -> Option<ArrayRef> {
    let rows = values.len();
    if rows < 64 {
        return None;
    }
    // Open addressing. A slot holds 16 bits of the hash and the key, or all ones when it is free.
    let mut slots = vec![u32::MAX; (rows.min(1 << 16) * 5 / 4).next_power_of_two()];
    let mask = slots.len() - 1;
    let mut distinct = TextBuilder::new(rows / 4, rows * 8);
    let mut keys: Vec<u16> = Vec::with_capacity(rows);
    let mut valid = NullBufferBuilder::new(rows);
    let mut count = 0;
    for (row, value) in values.enumerate() {
        valid.append(value.is_some());
        let Some(value) = value else {
            keys.push(0);
            continue;
        };
        let mut hasher = FixedState::default().build_hasher();
        hasher.write(value);
        let hash = hasher.finish();
        let (mut at, check) = (hash as usize & mask, (hash >> 16) as u32 & 0xffff_0000);
        keys.push(loop {
            let slot = slots[at];
            if slot == u32::MAX {
                if count == u16::MAX || (row >= TRIAL_ROWS && usize::from(count) * 10 > row * 9) {
                    return None;
                }
                slots[at] = check | u32::from(count);
                distinct.push(Some(value));
                count += 1;
                break count - 1;
            }
            if slot & 0xffff_0000 == check && distinct.get(slot as usize & 0xffff) == value {
                break slot as u16;
            }
            at = (at + 1) & mask;
        });
    }
    distinct.bytes.shrink_to_fit();
    distinct.ends.shrink_to_fit();
    let (distinct, valid) = (Arc::new(distinct.finish()), valid.finish());
    match usize::from(count) {
        count if count == 0 || count * 10 > rows * 9 => None,
        ..=256 => {
            let keys = PrimitiveArray::<UInt8Type>::new(keys.iter().map(|&key| key as u8).collect(), valid);
            Some(Arc::new(DictionaryArray::new(keys, distinct)))
        }
        _ => Some(Arc::new(DictionaryArray::new(PrimitiveArray::<UInt16Type>::new(keys.into(), valid), distinct))),
    }
}

/// For each value of a dictionary that [`pack_text`] made, in order: its first row, and how many rows have it.
pub fn key_counts(packed: &ArrayRef) -> Option<Vec<(usize, u64)>> {
    fn count<K: ArrowDictionaryKeyType>(packed: &DictionaryArray<K>) -> Vec<(usize, u64)> {
        let mut counts = vec![(0, 0); packed.values().len()];
        for (row, key) in packed.keys().values().iter().enumerate().rev().filter(|(row, _)| packed.is_valid(*row)) {
            counts[key.as_usize()] = (row, counts[key.as_usize()].1 + 1);
        }
        counts
    }
    packed.as_dictionary_opt::<UInt8Type>().map(count).or_else(|| packed.as_dictionary_opt::<UInt16Type>().map(count))
}
