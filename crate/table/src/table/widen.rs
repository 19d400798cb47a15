//! Finds a type that keeps every value of several columns, and brings them to it.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, ListArray, StructArray, new_null_array};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Field};

use super::Column;
use crate::arrays::cells;
use crate::error::Result;

/// The first of the columns' own types that every value survives, else a wider one, else text.
/// Lists are merged by their items, and structs key by key.
pub async fn common_type(parts: &[&Column]) -> Result<DataType> {
    if parts.iter().all(|part| part.data_type() == parts[0].data_type()) {
        return Ok(parts[0].data_type().clone());
    }
    let mut filled = Vec::new();
    for &part in parts {
        let mut has_value = false;
        part.each(|array, _| {
            has_value |= array.logical_null_count() < array.len();
            Ok(())
        })
        .await?;
        filled.extend(has_value.then_some(part));
    }
    // A column of nulls fits any type, and is text only for want of a better one.
    let leading = filled.iter().chain(parts.iter().filter(|part| !part.is_text())).next().unwrap_or(&parts[0]);
    let is_alike =
        |part: &&Column| std::mem::discriminant(part.data_type()) == std::mem::discriminant(leading.data_type());
    let alike: Vec<&Column> = parts.iter().copied().filter(is_alike).collect();
    match leading.data_type() {
        DataType::List(_) if filled.iter().all(is_alike) => common_list(&alike).await,
        DataType::Struct(_) if filled.iter().all(is_alike) => common_struct(&alike).await,
        _ => common_scalar(parts, &filled).await,
    }
}

async fn common_list(parts: &[&Column]) -> Result<DataType> {
    let items = |part: &&Column| {
        let DataType::List(item) = part.data_type() else { return None };
        Some(part.derive("", item.data_type().clone(), |lists| {
            let lists = lists.as_list::<i32>();
            let (first, last) = (lists.value_offsets()[0] as usize, lists.value_offsets()[lists.len()] as usize);
            Ok(lists.values().slice(first, last - first))
        }))
    };
    let items: Vec<Column> = parts.iter().filter_map(items).collect();
    Ok(DataType::new_list(Box::pin(common_type(&items.iter().collect::<Vec<_>>())).await?, true))
}

async fn common_struct(parts: &[&Column]) -> Result<DataType> {
    let mut keys: Vec<Vec<Column>> = Vec::new();
    let mut places = foldhash::HashMap::default();
    for part in parts {
        let DataType::Struct(fields) = part.data_type() else { continue };
        for (index, field) in fields.iter().enumerate() {
            let place = *places.entry(field.name()).or_insert(keys.len());
            keys.resize(keys.len().max(place + 1), Vec::new());
            let values = move |records: ArrayRef| Ok(records.as_struct().column(index).clone());
            keys[place].push(part.derive(field.name(), field.data_type().clone(), values));
        }
    }
    let mut fields = Vec::new();
    for columns in keys {
        let data_type = Box::pin(common_type(&columns.iter().collect::<Vec<_>>())).await?;
        fields.push(Field::new(&columns[0].name, data_type, true));
    }
    Ok(DataType::Struct(fields.into()))
}

/// `filled` are the parts that are not all null.
async fn common_scalar(parts: &[&Column], filled: &[&Column]) -> Result<DataType> {
    let family = |data_type: &DataType| match data_type {
        DataType::Date32 | DataType::Timestamp(_, None) => "moment",
        other if other.is_numeric() => "number",
        DataType::Timestamp(..) => "instant",
        other => unsnarl_read::type_name(other),
    };
    let scale = |part: &&Column| match part.data_type() {
        DataType::Decimal128(_, scale) => Some(*scale),
        other => other.is_integer().then_some(0),
    };
    let mut candidates: Vec<DataType> =
        parts.iter().filter(|part| !part.is_text()).map(|part| part.data_type().clone()).collect();
    candidates.sort_by_key(|data_type| !matches!(data_type, DataType::Float64 | DataType::Timestamp(..)));
    candidates.extend(parts.iter().filter_map(scale).max().map(|scale| DataType::Decimal128(38, scale)));
    candidates.dedup();
    for wanted in candidates {
        let mut survives = filled.iter().all(|part| family(part.data_type()) == family(&wanted));
        for part in filled.iter().filter(|part| *part.data_type() != wanted) {
            part.each(|array, _| {
                let round_trip = || widen(&widen(&array, &wanted).ok()?, part.data_type()).ok();
                survives = survives && round_trip().is_some_and(|back| back == array.clone());
                Ok(())
            })
            .await?;
        }
        if survives {
            return Ok(wanted);
        }
    }
    Ok(DataType::Utf8)
}

/// The array in a type that [`common_type`] found for it.
pub fn widen(array: &ArrayRef, wanted: &DataType) -> Result<ArrayRef> {
    Ok(match (array.data_type(), wanted) {
        (own, _) if own == wanted => array.clone(),
        _ if array.logical_null_count() == array.len() => new_null_array(wanted, array.len()),
        (_, DataType::Utf8) => Arc::new(cells::texts(array)?),
        (DataType::List(_), DataType::List(item)) => {
            let lists = array.as_list::<i32>();
            let items = widen(lists.values(), item.data_type())?;
            Arc::new(ListArray::try_new(item.clone(), lists.offsets().clone(), items, lists.nulls().cloned())?)
        }
        // Arrow's own cast pairs the keys by their places.
        (DataType::Struct(_), DataType::Struct(fields)) => {
            let part = |field: &Arc<Field>| match array.as_struct().column_by_name(field.name()) {
                Some(own) => widen(own, field.data_type()),
                None => Ok(new_null_array(field.data_type(), array.len())),
            };
            let parts = fields.iter().map(part).collect::<Result<_>>()?;
            Arc::new(StructArray::try_new_with_length(fields.clone(), parts, array.nulls().cloned(), array.len())?)
        }
        _ => cast(array, wanted)?,
    })
}

impl Column {
    /// The column in a type that [`common_type`] found for it.
    pub fn widened(&self, wanted: &DataType) -> Self {
        if self.data_type() == wanted {
            return self.clone();
        }
        let data_type = wanted.clone();
        self.derive(&self.name, wanted.clone(), move |array| widen(&array, &data_type))
    }
}
