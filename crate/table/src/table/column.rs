//! A named column: one piece for each chunk of its table.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use arrow::array::{ArrayRef, AsArray, DictionaryArray, Int64Array, StringArray, UInt8Array, new_null_array};
use arrow::compute::take;
use arrow::datatypes::DataType;
use unsnarl_read::type_name;

use super::starts;
use crate::arrays::layout::{pack, unpack};
use crate::error::{Error, Result};
use crate::limits::pace::tick;
use crate::storage::context::Context;
use crate::storage::store::Piece;

#[derive(Clone)]
pub struct Column {
    pub name: String,
    values: Arc<Values>,
}

struct Values {
    id: u64,
    data_type: DataType,
    pieces: Vec<Piece>,
}

impl Column {
    pub fn new(name: &str, data_type: DataType, pieces: Vec<Piece>) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self {
            name: name.to_owned(),
            values: Arc::new(Values { id: NEXT.fetch_add(1, Ordering::Relaxed), data_type, pieces }),
        }
    }

    pub fn of_arrays(
        context: &Context,
        name: &str,
        data_type: DataType,
        arrays: impl IntoIterator<Item = ArrayRef>,
    ) -> Result<Self> {
        Ok(Self::new(
            name,
            data_type,
            arrays.into_iter().map(|array| context.store.keep(array)).collect::<Result<_>>()?,
        ))
    }

    /// Counts up from `first`.
    pub fn sequence(name: &str, first: i64, lengths: &[usize]) -> Self {
        let pieces =
            starts(lengths).into_iter().zip(lengths).map(|(start, &length)| counting(first + start as i64, length));
        Self::new(name, DataType::Int64, pieces.collect())
    }

    pub fn nulls(name: &str, data_type: &DataType, lengths: &[usize]) -> Self {
        Self::new(name, data_type.clone(), lengths.iter().map(|&length| nulls(data_type.clone(), length)).collect())
    }

    pub fn constant(name: &str, text: &str, lengths: &[usize]) -> Self {
        Self::new(name, DataType::Utf8, lengths.iter().map(|&length| repeated(text, length)).collect())
    }

    pub fn named(&self, name: &str) -> Self {
        Self { name: name.to_owned(), values: self.values.clone() }
    }

    /// The same for two columns only if they share their values.
    pub fn id(&self) -> u64 {
        self.values.id
    }

    pub fn data_type(&self) -> &DataType {
        &self.values.data_type
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.values.pieces
    }

    pub fn is_text(&self) -> bool {
        *self.data_type() == DataType::Utf8
    }

    pub fn wrong_type(&self, wanted: &'static str) -> Error {
        Error::WrongType { column: self.name.clone(), found: type_name(self.data_type()), wanted }
    }

    /// Calls `visit` with each piece as it is stored, and its first row.
    pub async fn each(&self, mut visit: impl FnMut(ArrayRef, usize) -> Result<()>) -> Result<()> {
        let mut start = 0;
        for (index, piece) in self.pieces().iter().enumerate() {
            tick(index, self.pieces().len()).await;
            let array = piece.packed()?;
            let length = array.len();
            visit(array, start)?;
            start += length;
        }
        Ok(())
    }

    /// A column that is worked out from this one whenever it is read, and takes no memory.
    pub fn derive(
        &self,
        name: &str,
        data_type: DataType,
        make: impl Fn(ArrayRef) -> Result<ArrayRef> + Clone + Send + Sync + 'static,
    ) -> Self {
        let piece = |piece: &Piece| {
            let (piece, make) = (piece.clone(), make.clone());
            Piece::derived(move || make(piece.array()?))
        };
        Self::new(name, data_type, self.pieces().iter().map(piece).collect())
    }

    /// A column of `change` applied to each value. It runs once for each distinct value of a
    /// dictionary, so it must turn null into null.
    pub async fn map(
        &self,
        context: &Context,
        data_type: DataType,
        mut change: impl FnMut(&ArrayRef) -> Result<ArrayRef>,
    ) -> Result<Self> {
        let mut pieces = Vec::new();
        self.each(|array, _| {
            let changed = match array.as_any_dictionary_opt() {
                None => pack(change(&array)?),
                Some(packed) => match change(packed.values())? {
                    values if data_type == DataType::Utf8 && values.null_count() == 0 => {
                        packed.with_values(unpack(values)?)
                    }
                    values => pack(take(&values, packed.keys(), None)?),
                },
            };
            pieces.push(context.store.keep(changed)?);
            Ok(())
        })
        .await?;
        Ok(Self::new(&self.name, data_type, pieces))
    }
}

pub fn counting(first: i64, length: usize) -> Piece {
    Piece::derived(move || Ok(Arc::new(Int64Array::from_iter_values(first..first + length as i64))))
}

pub fn nulls(data_type: DataType, length: usize) -> Piece {
    Piece::derived(move || Ok(new_null_array(&data_type, length)))
}

pub fn repeated(text: &str, length: usize) -> Piece {
    let value = Arc::new(StringArray::from(vec![text]));
    Piece::derived(move || Ok(Arc::new(DictionaryArray::new(UInt8Array::from(vec![0; length]), value.clone()))))
}
