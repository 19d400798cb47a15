//! Makes rows into columns, and columns into rows.

use std::sync::Arc;

use arrow::array::StringArray;
use serde::{Deserialize, Serialize};
use unsnarl_read::limits::COLUMNS;
use unsnarl_read::names::column_names;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Error, Result, Table, append, cells};

use super::{Run, Verb};
use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};
use crate::wording::phrases::grouped;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transpose {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub names_from: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Transpose {
    const FORM: Form = Form {
        section: "Table",
        title: "Transpose",
        help: "Makes each row a column. The old names become the first column.",
        offered: Offered::Table,
        settings: &[
            Setting::new("names_from", "New names from", Control::Column).optional().hint("None to number them"),
            NEW_TABLE,
        ],
    };

    fn describe(&self) -> String {
        "Transpose".into()
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let rows = table.rows();
        if rows >= COLUMNS {
            let reason =
                format!("its {} rows would be too many columns: the limit is {}", grouped(rows), grouped(COLUMNS));
            return Err(Error::setting("Table", reason));
        }
        let header = self.names_from.as_ref().map(|name| table.column(name)).transpose()?;
        let turned: Vec<&Column> =
            table.data_columns().filter(|own| header.is_none_or(|header| header.name != own.name)).collect();
        if turned.is_empty() {
            return Err(Error::setting("New names from", "the table has no other column"));
        }
        let parts: Vec<Table> = turned.iter().map(|column| table.only(&[column])).collect();
        let (long, notes) = append(&parts.iter().collect::<Vec<_>>()).await?;
        let kind = unsnarl_read::type_name(long.columns[0].data_type());
        run.notes
            .extend((!notes.is_empty()).then(|| format!("The columns differ in type, so the new ones are {kind}.")));

        let old_names = StringArray::from_iter_values(turned.iter().map(|column| &column.name));
        let mut arrays = vec![Arc::new(old_names) as _];
        let order = (0..rows).flat_map(|row| (0..turned.len()).map(move |column| (column * rows + row) as u32));
        let by_rows = long
            .take_column(run.context, &long.columns[0], &order.collect::<Vec<_>>(), &vec![turned.len(); rows])
            .await?;
        for (row, piece) in by_rows.pieces().iter().enumerate() {
            tick(row, rows).await;
            arrays.push(piece.array()?);
        }
        let made = Table::of_arrays(run.context, "", names(&table, header)?.into_iter().zip(arrays).collect())?;
        run.add_or_replace(table, made, &self.into)
    }
}

fn names(table: &Table, header: Option<&Column>) -> Result<Vec<String>> {
    let rows: Vec<u32> = (0..table.rows() as u32).collect();
    let labels: Vec<String> = match header {
        Some(header) => {
            let values = cells::strings(&table.values_at(header, &rows)?)?;
            [header.name.clone()].into_iter().chain(values.into_iter().map(Option::unwrap_or_default)).collect()
        }
        None => ["name".into()].into_iter().chain(rows.iter().map(|row| format!("row_{}", row + 1))).collect(),
    };
    Ok(column_names(&labels))
}
