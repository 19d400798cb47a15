//! The few Arrow layouts that tables use: text is `Utf8`, stored as a dictionary where that is
//! smaller, and lists are `List`.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, ListArray, StringArray, StructArray, UInt32Array};
use arrow::buffer::NullBuffer;
use arrow::compute::{cast, take};
use arrow::datatypes::{DataType, Field, Float64Type, UInt8Type, UInt16Type};
use unsnarl_read::pack_text;

use crate::error::Result;

pub fn is_moment(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Date32 | DataType::Timestamp(..))
}

pub fn unpack(array: ArrayRef) -> Result<ArrayRef> {
    match array.as_any_dictionary_opt() {
        Some(packed) => Ok(take(packed.values(), packed.keys(), None)?),
        None => Ok(array),
    }
}

/// Some rows of an array as it is stored, without the rest of its dictionary.
pub fn unpack_rows(array: &ArrayRef, rows: &UInt32Array) -> Result<ArrayRef> {
    unpack(take(array, rows, None)?)
}

pub fn pack(array: ArrayRef) -> ArrayRef {
    match array.as_string_opt::<i32>() {
        Some(texts) => pack_text((0..texts.len()).map(|row| texts.is_valid(row).then(|| texts.value(row).as_bytes()))),
        None => array,
    }
}

/// Brings an array from a query or a Parquet file to the layouts that tables use.
pub fn normalize(array: &ArrayRef) -> Result<ArrayRef> {
    let list = |offsets, items: ArrayRef| -> Result<ArrayRef> {
        let field = Arc::new(Field::new_list_field(items.data_type().clone(), true));
        Ok(Arc::new(ListArray::try_new(field, offsets, items, array.nulls().cloned())?))
    };
    match array.data_type() {
        DataType::Null | DataType::Utf8View | DataType::LargeUtf8 => Ok(cast(array, &DataType::Utf8)?),
        DataType::BinaryView | DataType::LargeBinary => Ok(cast(array, &DataType::Binary)?),
        DataType::Float16 => Ok(cast(array, &DataType::Float32)?),
        DataType::Date64 => Ok(cast(array, &DataType::Date32)?),
        DataType::Decimal32(precision, scale) | DataType::Decimal64(precision, scale) => {
            Ok(cast(array, &DataType::Decimal128(*precision, *scale))?)
        }
        DataType::Dictionary(..) => normalize(&unpack(array.clone())?),
        DataType::LargeList(items)
        | DataType::FixedSizeList(items, _)
        | DataType::ListView(items)
        | DataType::LargeListView(items) => normalize(&cast(array, &DataType::List(items.clone()))?),
        DataType::List(_) => {
            list(array.as_list::<i32>().offsets().clone(), normalize(array.as_list::<i32>().values())?)
        }
        DataType::Map(..) => list(
            array.as_map().offsets().clone(),
            normalize(&(Arc::new(array.as_map().entries().clone()) as ArrayRef))?,
        ),
        DataType::Struct(fields) if !fields.is_empty() => {
            let parts: Vec<ArrayRef> = array.as_struct().columns().iter().map(normalize).collect::<Result<_>>()?;
            let fields =
                fields.iter().zip(&parts).map(|(field, part)| Field::new(field.name(), part.data_type().clone(), true));
            Ok(Arc::new(StructArray::try_new(fields.collect(), parts, array.nulls().cloned())?))
        }
        _ => Ok(array.clone()),
    }
}

/// The array with one zero and one NaN. Arrow's kernels compare floats by their bits, to which -0.0 is not 0.0.
pub fn comparable(array: &ArrayRef) -> Result<ArrayRef> {
    Ok(match array.data_type() {
        DataType::Float32 | DataType::Float64 => {
            let floats = cast(array, &DataType::Float64)?;
            let plain = |value: f64| if value.is_nan() { f64::NAN } else { value + 0.0 };
            Arc::new(floats.as_primitive::<Float64Type>().unary::<_, Float64Type>(plain))
        }
        DataType::List(_) => {
            let lists = array.as_list::<i32>();
            let items = comparable(lists.values())?;
            let field = Arc::new(Field::new_list_field(items.data_type().clone(), true));
            Arc::new(ListArray::try_new(field, lists.offsets().clone(), items, lists.nulls().cloned())?)
        }
        DataType::Struct(fields) if !fields.is_empty() => {
            let parts: Vec<ArrayRef> = array.as_struct().columns().iter().map(comparable).collect::<Result<_>>()?;
            let fields =
                fields.iter().zip(&parts).map(|(field, part)| Field::new(field.name(), part.data_type().clone(), true));
            Arc::new(StructArray::try_new(fields.collect(), parts, array.nulls().cloned())?)
        }
        _ => array.clone(),
    })
}

/// Reads a stored text array by row, dictionary or not.
pub struct Texts {
    /// One for each row, unless there are keys.
    pub values: StringArray,
    pub keys: Keys,
    pub nulls: Option<NullBuffer>,
}

pub enum Keys {
    None,
    Small(arrow::buffer::ScalarBuffer<u8>),
    Large(arrow::buffer::ScalarBuffer<u16>),
}

impl Texts {
    /// `None` if the array is not text.
    pub fn of(array: &dyn Array) -> Option<Self> {
        let (values, keys) = match (array.as_dictionary_opt::<UInt8Type>(), array.as_dictionary_opt::<UInt16Type>()) {
            (Some(packed), _) => (&**packed.values(), Keys::Small(packed.keys().values().clone())),
            (_, Some(packed)) => (&**packed.values(), Keys::Large(packed.keys().values().clone())),
            _ => (array, Keys::None),
        };
        Some(Self { values: values.as_string_opt::<i32>()?.clone(), keys, nulls: array.nulls().cloned() })
    }

    /// The index of the row's value in `values`.
    #[inline]
    pub fn key(&self, row: usize) -> Option<usize> {
        self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)).then(|| match &self.keys {
            Keys::None => row,
            Keys::Small(keys) => keys[row].into(),
            Keys::Large(keys) => keys[row].into(),
        })
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<&str> {
        self.key(row).map(|key| self.values.value(key))
    }
}
