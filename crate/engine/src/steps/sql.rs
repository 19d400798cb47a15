//! Makes a table from a query.

use serde::{Deserialize, Serialize};
use unsnarl_table::sql::Question;
use unsnarl_table::{Result, Table};

use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};

use super::{Run, Verb};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sql {
    pub query: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
    #[serde(default)]
    pub seed: u64,
}

impl Verb for Sql {
    const FORM: Form = Form {
        section: "Table",
        title: "SQL query",
        help: "Runs a query on any of the tables, and keeps its result.",
        offered: Offered::Table,
        settings: &[
            Setting::new("query", "Query", Control::Query),
            NEW_TABLE,
            Setting::new("seed", "Random seed", Control::Seed)
                .optional()
                .hint("The same seed gives the same random() values"),
        ],
    };

    fn describe(&self) -> String {
        self.into.as_ref().map_or_else(|| "Run a query".into(), |name| format!("Make {name} by a query"))
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let result = run.context.query(&run.workspace, &self.query, self.seed).await?;
        if self.into.is_some() || (table.key.is_none() && table.parent.is_none()) {
            return run.add_or_replace(table, result, &self.into);
        }
        // A link holds for as long as the query keeps its column. One of the same name may have any numbers in it.
        let links = table.key.iter().chain(table.parent.iter().map(|link| &link.column));
        let columns = links.filter_map(|name| Some((name.clone(), result.position(name).ok()?))).collect();
        let question = Question::Kept { query: self.query.clone(), table: table.name.clone(), columns };
        let kept = run.context.ask(&run.workspace, question).await?.names;
        let is_kept = |column: &String| kept.contains(column);
        let (key, parent) =
            (table.key.clone().filter(is_kept), table.parent.clone().filter(|link| is_kept(&link.column)));
        let result = Table { key, parent, ..result };
        run.add_or_replace(table, result, &self.into)
    }
}
