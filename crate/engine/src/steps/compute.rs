//! Makes a column from a SQL expression.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb, Where};
use crate::sql;
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Compute {
    pub into: String,
    pub expression: String,
    #[serde(default)]
    pub seed: u64,
}

impl Verb for Compute {
    const FORM: Form = Form {
        section: "Column",
        title: "New column",
        help: "Works out a SQL expression for each row. Give the name of a column to replace it.",
        offered: Offered::Table,
        settings: &[
            Setting::new("into", "Name", Control::Text),
            Setting::new("expression", "Expression", Control::Expression).hint(
                "Such as upper(name), year(day), list_last(words), or CASE WHEN n > 5 THEN 'many' ELSE 'few' END",
            ),
            Setting::new("seed", "Random seed", Control::Seed)
                .optional()
                .hint("The same seed gives the same random() values")
                .when("expression", &[".*(rand|uuid|sample).*"]),
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("{} = {}", self.into, self.expression)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let values = sql::evaluate(run.context, &run.workspace, &table, &self.expression, self.seed).await?;
        match table.position(self.into.trim()) {
            Ok(index) => {
                run.notes.push(format!("This replaces the values of {}.", table.columns[index].name));
                table.put(index, values, &None)?
            }
            Err(_) => table.insert(table.columns.len(), values.named(&self.into))?,
        }
        Ok(table)
    }
}
