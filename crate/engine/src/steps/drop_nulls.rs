//! Removes rows that have nulls.

use arrow::buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};
use unsnarl_table::condition::has_value;
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{COLUMNS, Form, Offered};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DropNulls {
    #[serde(default)]
    pub columns: Vec<String>,
}

impl Verb for DropNulls {
    const FORM: Form = Form {
        section: "Rows",
        title: "Drop rows with nulls",
        help: "Removes each row that has a null in a ticked column, or in any column if none is ticked.",
        offered: Offered::AnyColumn,
        settings: &[COLUMNS.optional()],
    };

    fn describe(&self) -> String {
        format!(
            "Drop rows with nulls in {}",
            if self.columns.is_empty() { "any column".into() } else { listed(&self.columns) }
        )
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let mut mask = BooleanBuffer::new_set(table.rows());
        for column in
            if self.columns.is_empty() { table.columns.iter().collect() } else { table.columns_named(&self.columns)? }
        {
            mask = &mask & &has_value(column).await?;
        }
        table.filter(run.context, &mask).await
    }
}
