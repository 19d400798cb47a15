//! Makes the fields of a struct into columns.

use arrow::array::{Array, AsArray};
use arrow::buffer::NullBuffer;
use arrow::compute::nullif;
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use unsnarl_read::names;
use unsnarl_table::{Column, Result, Table};

use super::{Run, Verb};
use crate::wording::form::{COLUMN, Form, Offered};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flatten {
    pub column: String,
}

impl Verb for Flatten {
    const FORM: Form = Form {
        section: "Nested",
        title: "Flatten",
        help: "Makes each key of a dict a column of this table.",
        offered: Offered::ColumnOf(&["struct"]),
        settings: &[COLUMN],
    };

    fn describe(&self) -> String {
        format!("Flatten {}", self.column)
    }

    async fn apply(&self, table: Table, _: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        flattened(table, index)
    }
}

pub(super) fn flattened(mut table: Table, index: usize) -> Result<Table> {
    let records = table.columns.remove(index);
    let parts = fields(&records, &format!("{}_", records.name)).ok_or_else(|| records.wrong_type("a struct"))?;
    let mut names = table.free_names();
    table.columns.splice(index..index, parts.iter().map(|part| part.named(&names.claim(&part.name))));
    Ok(table)
}

/// A column for each field, if `records` is of structs. None of them copies anything.
pub(crate) fn fields(records: &Column, prefix: &str) -> Option<Vec<Column>> {
    let DataType::Struct(fields) = records.data_type() else { return None };
    let names = names::column_names(&fields.iter().map(|field| field.name()).collect::<Vec<_>>());
    let column = |(index, (field, name)): (usize, (&arrow::datatypes::FieldRef, String))| {
        records.derive(&format!("{prefix}{name}"), field.data_type().clone(), move |records| {
            let part = records.as_struct().column(index);
            match records.nulls().filter(|nulls| !part.nulls().is_some_and(|own| NullBuffer::contains(own, nulls))) {
                Some(nulls) => Ok(nullif(part, &arrow::array::BooleanArray::new(!nulls.inner(), None))?),
                None => Ok(part.clone()),
            }
        })
    };
    Some(fields.iter().zip(names).enumerate().map(column).collect())
}
