//! Removes columns.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{COLUMNS, Form, Offered};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DropColumns {
    pub columns: Vec<String>,
}

impl Verb for DropColumns {
    const FORM: Form = Form {
        section: "Column",
        title: "Drop columns",
        help: "Removes the ticked columns.",
        offered: Offered::AnyColumn,
        settings: &[COLUMNS],
    };

    fn describe(&self) -> String {
        format!("Drop {}", listed(&self.columns))
    }

    async fn apply(&self, mut table: Table, _: &mut Run<'_>) -> Result<Table> {
        let dropped: Vec<String> =
            table.columns_named(&self.columns)?.iter().map(|column| column.name.clone()).collect();
        table.columns.retain(|column| !dropped.contains(&column.name));
        Ok(table)
    }
}
