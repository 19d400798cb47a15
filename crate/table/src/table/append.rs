//! Puts tables one below another, matching columns by name.

use arrow::datatypes::DataType;

use super::{Column, Table, common_type, nulls};
use crate::error::Result;

/// A column that some tables lack is null in their rows. One whose types differ takes a type
/// that keeps every value, and is named in the notes that are returned.
pub async fn append(tables: &[&Table]) -> Result<(Table, Vec<String>)> {
    let mut seen = std::collections::HashSet::new();
    let names = tables
        .iter()
        .flat_map(|table| &table.columns)
        .map(|column| &column.name)
        .filter(|name| seen.insert(name.to_lowercase()));
    let (mut columns, mut notes) = (Vec::new(), Vec::new());
    for name in names.collect::<Vec<_>>() {
        let parts: Vec<Option<&Column>> = tables.iter().map(|table| table.column(name).ok()).collect();
        let data_type = common_type(&parts.iter().flatten().copied().collect::<Vec<_>>()).await?;
        if parts.iter().any(Option::is_none) {
            notes.push(format!("Column {name} is not in every table, so it is null in some rows."));
        }
        if parts.iter().flatten().any(|part| *part.data_type() != data_type) {
            notes.push(match data_type.is_nested() {
                true => format!("Column {name} differs in the keys or types inside it, and now holds them all."),
                false => {
                    format!("Column {name} differs in type, so it is now {}.", unsnarl_read::type_name(&data_type))
                }
            });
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
        Some(part) => part.widened(&data_type).pieces().to_vec(),
        None => table.lengths.iter().map(|&length| nulls(data_type.clone(), length)).collect(),
    });
    Column::new(name, data_type.clone(), pieces.collect())
}
