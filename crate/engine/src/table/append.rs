//! Puts tables one below another, matching columns by name.

use std::sync::Arc;

use arrow::array::ArrayRef;
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::DataType;

use super::{Column, Table, nulls};
use crate::cells;
use crate::error::Result;

/// A column that some tables lack is null in their rows. One whose types differ takes a type
/// that keeps every value, and is named in the notes that are returned.
pub(crate) async fn append(tables: &[&Table]) -> Result<(Table, Vec<String>)> {
    let mut seen = std::collections::HashSet::new();
    let names = tables
        .iter()
        .flat_map(|table| &table.columns)
        .map(|column| &column.name)
        .filter(|name| seen.insert(name.to_lowercase()));
    let (mut columns, mut notes) = (Vec::new(), Vec::new());
    for name in names.collect::<Vec<_>>() {
        let parts: Vec<Option<&Column>> = tables.iter().map(|table| table.column(name).ok()).collect();
        let data_type = common_type(&parts).await?;
        if parts.iter().any(Option::is_none) {
            notes.push(format!("Column {name} is not in every table, so it is null in some rows."));
        } else if parts.iter().flatten().any(|part| *part.data_type() != data_type) {
            notes.push(format!("Column {name} differs in type, so it is now {}.", unsnarl_read::type_name(&data_type)));
        }
        columns.push(stack(name, data_type, &parts, tables));
    }
    let origins: Vec<Option<&Column>> = tables.iter().map(|table| table.origin.as_ref()).collect();
    let lengths: Vec<usize> = tables.iter().flat_map(|table| table.lengths.iter().copied()).collect();
    let table = Table {
        origin: Some(stack("", DataType::Int64, &origins, tables)),
        ..Table::new(&tables[0].name, columns, lengths)
    };
    Ok((table, notes))
}

fn stack(name: &str, data_type: DataType, parts: &[Option<&Column>], tables: &[&Table]) -> Column {
    let pieces = parts.iter().zip(tables).flat_map(|(part, table)| match part {
        Some(part) if *part.data_type() == data_type => part.pieces().to_vec(),
        Some(part) => {
            let wanted = data_type.clone();
            part.derive(name, data_type.clone(), move |array| convert(&array, &wanted)).pieces().to_vec()
        }
        None => table.lengths.iter().map(|&length| nulls(data_type.clone(), length)).collect(),
    });
    Column::new(name, data_type.clone(), pieces.collect())
}

fn convert(array: &ArrayRef, wanted: &DataType) -> Result<ArrayRef> {
    match wanted {
        _ if array.null_count() == array.len() => Ok(arrow::array::new_null_array(wanted, array.len())),
        DataType::Utf8 => Ok(Arc::new(cells::texts(array)?)),
        _ => Ok(cast_with_options(array, wanted, &CastOptions { safe: false, ..CastOptions::default() })?),
    }
}

/// The first of the columns' own types that every value survives, else text.
pub(crate) async fn common_type(parts: &[Option<&Column>]) -> Result<DataType> {
    let parts: Vec<&Column> = parts.iter().flatten().copied().collect();
    if parts.iter().all(|part| part.data_type() == parts[0].data_type()) {
        return Ok(parts[0].data_type().clone());
    }
    let family = |data_type: &DataType| match data_type {
        DataType::Date32 | DataType::Timestamp(_, None) => "moment",
        other if other.is_numeric() => "number",
        DataType::Timestamp(..) => "instant",
        other => unsnarl_read::type_name(other),
    };
    let mut candidates: Vec<&DataType> =
        parts.iter().map(|part| part.data_type()).filter(|own| **own != DataType::Utf8).collect();
    candidates.sort_by_key(|data_type| !matches!(data_type, DataType::Float64 | DataType::Timestamp(..)));
    candidates.dedup();
    for wanted in candidates {
        let mut survives = true;
        for part in parts.iter().filter(|part| part.data_type() != wanted) {
            let own = part.data_type();
            part.each(|array, _| {
                let round_trip = || convert(&convert(&array, wanted).ok()?, own).ok();
                survives &= array.logical_null_count() == array.len()
                    || (family(own) == family(wanted) && round_trip().is_some_and(|back| back == array.clone()));
                Ok(())
            })
            .await?;
        }
        if survives {
            return Ok(wanted.clone());
        }
    }
    Ok(DataType::Utf8)
}
