//! Renames a column.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{COLUMN, Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rename {
    pub column: String,
    pub to: String,
}

impl Verb for Rename {
    const FORM: Form = Form {
        section: "Column",
        title: "Rename",
        help: "Gives the column another name.",
        offered: Offered::AnyColumn,
        settings: &[COLUMN, Setting::new("to", "New name", Control::Text)],
    };

    fn describe(&self) -> String {
        format!("Rename {} to {}", self.column, self.to)
    }

    async fn apply(&self, mut table: Table, _: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let column = table.columns.remove(index);
        table.insert(index, column.named(&self.to))?;
        table.rename(&column.name, self.to.trim());
        Ok(table)
    }
}
