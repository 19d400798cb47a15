//! Copies a table.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CopyTable {
    pub into: String,
}

impl Verb for CopyTable {
    const FORM: Form = Form {
        section: "Table",
        title: "Copy the table",
        help: "Makes a copy to work on, without its child tables. It takes no memory.",
        offered: Offered::Table,
        settings: &[Setting::new("into", "Name of the copy", Control::Text)],
    };

    fn describe(&self) -> String {
        format!("Copy to {}", self.into)
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        run.add_or_replace(table.clone(), table, &Some(self.into.clone()))
    }
}
