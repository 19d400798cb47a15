//! Keeps the rows for which a SQL condition is true.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::sql;
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FilterSql {
    pub expression: String,
    #[serde(default)]
    pub seed: u64,
}

impl Verb for FilterSql {
    const FORM: Form = Form {
        section: "Rows",
        title: "Filter by expression",
        help: "Keeps the rows for which a SQL condition is true.",
        offered: Offered::Table,
        settings: &[
            Setting::new("expression", "Condition", Control::Expression)
                .hint("Such as length(name) BETWEEN 1 AND 19 AND NOT contains(name, '_')"),
            Setting::new("seed", "Random seed", Control::Seed)
                .optional()
                .hint("The same seed gives the same random() values"),
        ],
    };

    fn describe(&self) -> String {
        format!("Keep rows where {}", self.expression)
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let [mask, _] = sql::test(run.context, &run.workspace, &table, &self.expression, self.seed).await?;
        table.filter(run.context, &mask).await
    }
}
