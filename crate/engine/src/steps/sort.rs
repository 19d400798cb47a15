//! Sorts the rows.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table, order};

use super::{Run, Verb};
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sort {
    pub by: Vec<order::Sort>,
}

impl Verb for Sort {
    const FORM: Form = Form {
        section: "Rows",
        title: "Sort rows",
        help: "Sorts the table itself. Nulls come last, and ties keep their order.",
        offered: Offered::AnyColumn,
        settings: &[Setting::new("by", "By", Control::Sorts)],
    };

    fn describe(&self) -> String {
        let keys: Vec<String> = self
            .by
            .iter()
            .map(|sort| format!("{}{}", sort.column, if sort.descending { " descending" } else { "" }))
            .collect();
        format!("Sort by {}", keys.join(", "))
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let rows = order::sorted(run.context, &table, &self.by, (0..table.rows() as u32).collect()).await?;
        table.take(run.context, &rows).await
    }
}
