//! Builds text columns, as dictionaries where values repeat.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{ArrowDictionaryKeyType, UInt8Type, UInt16Type};
use arrow_array::{Array, ArrayRef, DictionaryArray, PrimitiveArray, StringArray};
use arrow_buffer::{ArrowNativeType, BooleanBuffer, NullBuffer, NullBufferBuilder, OffsetBuffer};

use super::padded::{PIECE, Padded};

pub struct TextBuilder {
    bytes: Vec<u8>,
    ends: Vec<i32>,
    valid: NullBufferBuilder,
}

impl TextBuilder {
    pub fn new(rows: usize, bytes: usize) -> Self {
        let mut ends = Vec::with_capacity(rows + 1);
        ends.push(0);
        Self { bytes: Vec::with_capacity(bytes + 2 * PIECE), ends, valid: NullBufferBuilder::new(rows) }
    }

    /// `text` must be UTF-8, as every cell is once its record has been checked.
    #[inline(always)]
    pub fn push(&mut self, text: Option<&[u8]>) {
        self.push_padded(text.map(Padded::from));
    }

    #[inline(always)]
    fn push_padded(&mut self, text: Option<Padded>) {
        if let Some(text) = text {
            text.append_to(&mut self.bytes);
        }
        self.ends.push(self.bytes.len() as i32);
        self.valid.append(text.is_some());
    }

    /// Leaves a piece after the text, so that [`Self::get`] gives it padded. The next such call takes that off.
    fn push_and_pad(&mut self, text: Padded) {
        self.take_off_padding();
        self.push_padded(Some(text));
        Padded::within(&[0; 2 * PIECE], 0..PIECE).append_to(&mut self.bytes);
    }

    fn take_off_padding(&mut self) {
        self.bytes.truncate(self.ends[self.ends.len() - 1] as usize);
    }

    #[inline(always)]
    fn get(&self, index: usize) -> Padded<'_> {
        Padded::within(&self.bytes, self.ends[index] as usize..self.ends[index + 1] as usize)
    }

    pub fn finish(mut self) -> StringArray {
        // Arrow would check the same, a byte at a time.
        let text = simdutf8::basic::from_utf8(&self.bytes);
        assert!(text.is_ok_and(|text| self.ends.iter().all(|&end| text.is_char_boundary(end as usize))), "not UTF-8");
        // SAFETY: the ends rise, as they are lengths of the bytes, and each piece between two of them is UTF-8.
        unsafe {
            StringArray::new_unchecked(OffsetBuffer::new(self.ends.into()), self.bytes.into(), self.valid.finish())
        }
    }
}

/// After this many rows, a column whose values hardly repeat is stored plainly.
const TRIAL_ROWS: usize = 2048;
/// Stands for a null among the keys, and is one more than the last of them.
const NO_KEY: u16 = u16::MAX;

/// Text as a dictionary of its distinct values, unless that would save nothing.
pub fn pack_text<'a>(values: impl ExactSizeIterator<Item = Option<&'a [u8]>> + Clone) -> ArrayRef {
    pack_padded(values.map(|value| value.map(Padded::from)))
}

pub(crate) fn pack_padded<'a>(values: impl ExactSizeIterator<Item = Option<Padded<'a>>> + Clone) -> ArrayRef {
    dictionary(values.clone()).unwrap_or_else(|| {
        let mut plain = TextBuilder::new(values.len(), values.clone().flatten().map(Padded::length).sum());
        for value in values {
            plain.push_padded(value);
        }
        Arc::new(plain.finish())
    })
}

#[inline(never)]
fn dictionary<'a>(values: impl ExactSizeIterator<Item = Option<Padded<'a>>>) -> Option<ArrayRef> {
    let rows = values.len();
    if rows < 64 {
        return None;
    }
    // Open addressing. A slot holds 16 bits of the hash and the key, or all ones when it is free.
    let mut slots = vec![u32::MAX; (rows.min(1 << 16) * 5 / 4).next_power_of_two()];
    let mask = slots.len() - 1;
    let mut distinct = TextBuilder::new(rows / 4, rows * 8);
    let mut keys = vec![NO_KEY; rows];
    let mut count = 0;
    for (row, (value, key)) in values.zip(&mut keys).enumerate() {
        let Some(value) = value else { continue };
        let first = value.piece(0);
        let hash = value.hash(first);
        let (mut at, check) = ((hash >> 40) as usize & mask, (hash >> 8) as u32 & 0xffff_0000);
        *key = loop {
            let slot = slots[at];
            if slot == u32::MAX {
                if count == NO_KEY || (row >= TRIAL_ROWS && usize::from(count) * 10 > row * 9) {
                    return None;
                }
                slots[at] = check | u32::from(count);
                distinct.push_and_pad(value);
                count += 1;
                break count - 1;
            }
            if slot & 0xffff_0000 == check && value.equals(first, distinct.get(slot as usize & 0xffff)) {
                break slot as u16;
            }
            at = (at + 1) & mask;
        };
    }
    distinct.take_off_padding();
    distinct.bytes.shrink_to_fit();
    distinct.ends.shrink_to_fit();
    (count > 0 && usize::from(count) * 10 <= rows * 9).then(|| with_keys(keys, Arc::new(distinct.finish())))
}

fn with_keys(mut keys: Vec<u16>, distinct: ArrayRef) -> ArrayRef {
    let valid = keys.contains(&NO_KEY).then(|| {
        let valid = BooleanBuffer::collect_bool(keys.len(), |row| keys[row] != NO_KEY);
        keys.iter_mut().for_each(|key| *key = if *key == NO_KEY { 0 } else { *key });
        NullBuffer::new(valid)
    });
    if distinct.len() <= 256 {
        let keys = PrimitiveArray::<UInt8Type>::new(keys.iter().map(|&key| key as u8).collect(), valid);
        return Arc::new(DictionaryArray::new(keys, distinct));
    }
    Arc::new(DictionaryArray::new(PrimitiveArray::<UInt16Type>::new(keys.into(), valid), distinct))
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
