//! Joins columns into one text.

use arrow::array::{Array, StringArray};
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Result, Table, cells, pack};

use super::{Run, Verb, Where};
use crate::wording::form::{COLUMNS, Control, Form, Offered, Setting};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Merge {
    pub columns: Vec<String>,
    #[serde(default)]
    pub separator: String,
    pub into: String,
}

impl Verb for Merge {
    const FORM: Form = Form {
        section: "Text",
        title: "Merge columns",
        help: "Joins the ticked columns into a new text column. Nulls are left out.",
        offered: Offered::AnyColumn,
        settings: &[
            COLUMNS,
            Setting::new("separator", "Separator", Control::Text).optional(),
            Setting::new("into", "New column", Control::Text),
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Merge {} into {}", listed(&self.columns), self.into)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let columns = table.columns_named(&self.columns)?;
        let mut pieces = Vec::new();
        for (chunk, &rows) in table.lengths.iter().enumerate() {
            tick(chunk, table.lengths.len()).await;
            let parts: Vec<StringArray> =
                columns.iter().map(|column| cells::texts(&column.pieces()[chunk].array()?)).collect::<Result<_>>()?;
            let merged = (0..rows).map(|row| {
                let present: Vec<&str> =
                    parts.iter().filter(|part| part.is_valid(row)).map(|part| part.value(row)).collect();
                (!present.is_empty()).then(|| present.join(&self.separator))
            });
            pieces.push(run.context.store.keep(pack(Arc::new(merged.collect::<StringArray>())))?);
        }
        table.insert(table.columns.len(), Column::new(&self.into, DataType::Utf8, pieces))?;
        Ok(table)
    }
}
