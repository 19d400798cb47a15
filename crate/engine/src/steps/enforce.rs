//! Takes out the rows that fail a rule.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::rules::Rule;
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Enforce {
    pub rule: Rule,
    /// Where the failing rows go. Without it they are dropped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Enforce {
    const FORM: Form = Form {
        section: "Rows",
        title: "Take out failing rows",
        help: "Removes the rows that fail a rule.",
        offered: Offered::Nowhere,
        settings: &[Setting::new("into", "Move them to table", Control::Text)
            .optional()
            .hint("Leave empty to drop them")],
    };

    fn describe(&self) -> String {
        format!("{} rows that fail: {}", if self.into.is_some() { "Move" } else { "Drop" }, self.rule.describe())
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let failing = self.rule.failing_rows(run.context, &run.workspace, &table).await?;
        if let Some(into) = self.into.as_deref().map(str::trim) {
            let moved = table.filter(run.context, &failing).await?;
            run.linker().split_off(moved, into).await?;
            run.focus = into.into();
        }
        table.filter(run.context, &!&failing).await
    }
}
