//! Removes a table.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Error, Result, Table};

use super::{Run, Verb};
use crate::wording::form::{Form, Offered};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DropTable {}

impl Verb for DropTable {
    const FORM: Form = Form {
        section: "Table",
        title: "Drop the table",
        help: "Removes the table and its child tables.",
        offered: Offered::Table,
        settings: &[],
    };

    fn describe(&self) -> String {
        "Drop the table".into()
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let family = run.workspace.family(&table.name);
        run.workspace.tables.retain(|table| !family.contains(&table.name));
        run.notes.extend(family[1..].iter().map(|child| format!("{child} went with it.")));
        if run.workspace.tables.is_empty() {
            return Err(Error::setting("Table", "it is the only one. To remove it, close its file"));
        }
        Ok(table)
    }
}
