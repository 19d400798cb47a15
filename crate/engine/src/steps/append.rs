//! Puts other tables below this one.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::links;
use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};
use crate::wording::phrases::listed;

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
        help: "Adds the rows of other tables below, matching columns by name. Their children come along.",
        offered: Offered::Table,
        settings: &[Setting::new("tables", "Tables", Control::Tables), NEW_TABLE],
    };

    fn describe(&self) -> String {
        format!("Append {}", listed(&self.tables))
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let others: Vec<&Table> =
            self.tables.iter().map(|name| Ok(&**run.workspace.table(name)?)).collect::<Result<_>>()?;
        let into = self.into.as_deref().map(str::trim);
        let stacks = links::stacks(&run.workspace, &table, &others, into)?;
        if stacks.first().map_or(0, |stack| stack.parts.len() - 1) < others.len() {
            run.notes.push("Rows that came with their parents in an earlier step were not added again.".into());
        }
        run.linker().stack(&stacks).await?;
        run.focus = run.workspace.table(into.unwrap_or(&table.name))?.name.clone();
        Ok(table)
    }
}
