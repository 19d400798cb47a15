//! Puts other tables below this one.

use serde::{Deserialize, Serialize};

use super::form::{Control, Form, NEW_TABLE, Offered, Setting};
use super::listed;
use super::{Run, Verb};
use crate::error::Result;
use crate::table::Table;
use crate::table::append;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Append {
    pub tables: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Append {
    const FORM: Form = Form {
        section: "Table",
        title: "Append",
        help: "Adds the rows of other tables below, matching columns by name.",
        offered: Offered::Table,
        settings: &[Setting::new("tables", "Tables", Control::Tables), NEW_TABLE],
    };

    fn describe(&self) -> String {
        format!("Append {}", listed(&self.tables))
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let others: Vec<&Table> =
            self.tables.iter().map(|name| Ok(&**run.workspace.table(name)?)).collect::<Result<_>>()?;
        // The result has no key: each table numbers its own rows from 1, so the numbers would clash.
        let (both, notes) = append(&[&[&table], &others[..]].concat()).await?;
        run.notes.extend(notes);
        run.add_or_replace(table, both, &self.into)
    }
}
