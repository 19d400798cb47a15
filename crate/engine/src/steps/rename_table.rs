//! Renames a table.

use serde::{Deserialize, Serialize};
use std::sync::Arc;
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RenameTable {
    pub to: String,
}

impl Verb for RenameTable {
    const FORM: Form = Form {
        section: "Table",
        title: "Rename the table",
        help: "Gives the table, and so its exported file, another name.",
        offered: Offered::Table,
        settings: &[Setting::new("to", "New name", Control::Text)],
    };

    fn describe(&self) -> String {
        format!("Rename the table to {}", self.to)
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let (index, name) = (run.workspace.position(&table.name)?, self.to.trim());
        run.workspace.rename(&table.name, name)?;
        Arc::make_mut(&mut run.workspace.tables[index]).history.is_unasked = false;
        run.focus = name.into();
        Ok(table)
    }
}
