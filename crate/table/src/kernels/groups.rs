//! Numbers the distinct values of a column, so that later passes work on small integers.
//!
//! A dictionary's values are hashed once for each chunk, not once for each row.

use std::hash::BuildHasher;
use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, StringArray};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Float64Type, Int64Type, UInt64Type};
use arrow::row::{RowConverter, SortField};
use foldhash::fast::FixedState;
use hashbrown::{HashMap, HashTable};

use crate::arrays::layout::{Texts, comparable, unpack};
use crate::error::{Error, Result};
use crate::storage::context::Context;
use crate::storage::numbering::{Distinct, Groups, UNSEEN};
use crate::table::{Column, Table};

/// Byte strings, each kept once.
#[derive(Default)]
struct Interner {
    /// The upper half of each string's hash, which is enough to grow the table by, and its id.
    table: HashTable<(u32, u32)>,
    bytes: Vec<u8>,
    ends: Vec<i32>,
    null: Option<u32>,
}

impl Interner {
    #[inline]
    fn id(&mut self, value: Option<&[u8]>, groups: &mut Groups) -> u32 {
        let Self { table, bytes, ends, null } = self;
        let Some(value) = value else {
            return *null.get_or_insert_with(|| {
                ends.push(bytes.len() as i32);
                groups.open()
            });
        };
        let short = (FixedState::default().hash_one(value) >> 32) as u32;
        let spread = |short: u32| u64::from(short) << 32 | u64::from(short);
        let same = |&(own, id): &(u32, u32)| {
            own == short && &bytes[ends[id as usize] as usize..ends[id as usize + 1] as usize] == value
        };
        if let Some(&(_, id)) = table.find(spread(short), same) {
            return id;
        }
        let id = groups.open();
        bytes.extend_from_slice(value);
        ends.push(bytes.len() as i32);
        table.insert_unique(spread(short), (short, id), |&(own, _)| spread(own));
        id
    }
}

/// Each value as a number that sorts as the value does, for the types that allow it.
pub fn order_keys(array: &ArrayRef) -> Result<Option<Vec<u64>>> {
    const SIGN: u64 = 1 << 63;
    let float = |value: &f64| match (if value.is_nan() { f64::NAN } else { value + 0.0 }).to_bits() {
        bits if bits & SIGN == 0 => bits | SIGN,
        bits => !bits,
    };
    Ok(Some(match array.data_type() {
        DataType::UInt64 => array.as_primitive::<UInt64Type>().values().to_vec(),
        other if other.is_floating() => {
            cast(array, &DataType::Float64)?.as_primitive::<Float64Type>().values().iter().map(float).collect()
        }
        other
            if other.is_integer()
                || matches!(
                    other,
                    DataType::Boolean | DataType::Date32 | DataType::Time64(_) | DataType::Timestamp(..)
                ) =>
        {
            cast(array, &DataType::Int64)?
                .as_primitive::<Int64Type>()
                .values()
                .iter()
                .map(|&value| value as u64 ^ SIGN)
                .collect()
        }
        _ => return Ok(None),
    }))
}

pub async fn distinct(context: &Context, table: &Table, column: &Column) -> Result<Arc<Distinct>> {
    if let Some(known) = context.numberings.get(column.id()).await? {
        return Ok(known);
    }
    let mut groups = Groups::default();
    groups.ids.try_reserve_exact(table.rows()).map_err(|_| Error::OutOfMemory)?;
    let mut interner = Interner { ends: vec![0], ..Interner::default() };
    let mut numbers: HashMap<u64, u32, _> = HashMap::with_hasher(FixedState::default());
    column
        .each(|array, _| {
            if let Some(texts) = Texts::of(&array) {
                let mut known = vec![UNSEEN; texts.values.len()];
                for row in 0..array.len() {
                    let id = match texts.key(row) {
                        Some(key) if known[key] != UNSEEN => known[key],
                        Some(key) => {
                            known[key] = interner.id(Some(texts.values.value(key).as_bytes()), &mut groups);
                            known[key]
                        }
                        None => interner.id(None, &mut groups),
                    };
                    groups.ids.push(id);
                }
            } else if let Some(keys) = order_keys(&array)? {
                let nulls = array.nulls();
                for (row, key) in keys.into_iter().enumerate() {
                    let id = match nulls.is_some_and(|nulls| nulls.is_null(row)) {
                        true => interner.id(None, &mut groups),
                        false => *numbers.entry(key).or_insert_with(|| groups.open()),
                    };
                    groups.ids.push(id);
                }
            } else {
                let array = comparable(&array)?;
                let rows =
                    RowConverter::new(vec![SortField::new(array.data_type().clone())])?.convert_columns(&[array])?;
                for row in &rows {
                    let id = interner.id(Some(row.as_ref()), &mut groups);
                    groups.ids.push(id);
                }
            }
            let size = interner.bytes.len() + groups.len() * 32;
            if size > context.query_memory.min(1 << 30) { Err(Error::OutOfMemory) } else { Ok(()) }
        })
        .await?;
    let values: ArrayRef = if column.is_text() {
        let nulls = interner.null.map(|null| NullBuffer::from_iter((0..groups.len() as u32).map(|id| id != null)));
        Arc::new(StringArray::try_new(OffsetBuffer::new(interner.ends.into()), interner.bytes.into(), nulls)?)
    } else {
        drop((interner, numbers));
        unpack(table.values_at(column, &groups.firsts)?)?
    };
    let found = Arc::new(Distinct { groups: Arc::new(groups), values });
    context.numberings.put(&context.store, column.id(), &found).await;
    Ok(found)
}

/// The groups of rows that are equal in all of `columns`. With no columns, all rows are one group.
pub async fn by_columns(context: &Context, table: &Table, columns: &[&Column]) -> Result<Arc<Groups>> {
    let mut groups: Option<Arc<Groups>> = None;
    for column in columns {
        let own = distinct(context, table, column).await?.groups.clone();
        groups = Some(match groups {
            Some(groups) => Arc::new(groups.crossed(&own).await),
            None => own,
        });
        if groups.as_ref().is_some_and(|groups| groups.len() == groups.ids.len()) {
            break;
        }
    }
    Ok(groups.unwrap_or_else(|| Arc::new(Groups { ids: vec![0; table.rows()], firsts: vec![0] })))
}
