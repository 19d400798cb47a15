//! Numbers the rows.

use serde::{Deserialize, Serialize};
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Error, Result, Table};

use super::{Run, Verb};
use crate::wording::form::{Control, FILLED, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowId {
    pub into: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<i64>,
    /// A table whose highest id the numbers go on from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_column: Option<String>,
}

impl Verb for RowId {
    const FORM: Form = Form {
        section: "Column",
        title: "Row id",
        help: "Adds a first column that counts the rows.",
        offered: Offered::Table,
        settings: &[
            Setting::new("into", "Name", Control::Text),
            Setting::new("start", "Start at", Control::Number).optional().hint("1 if left empty"),
            Setting::new("other", "Or go on from table", Control::Table).optional().hint("Such as last month's"),
            Setting::new("other_column", "Its id column", Control::OtherColumn).optional().when("other", FILLED),
        ],
    };

    fn describe(&self) -> String {
        format!("Number the rows as {}", self.into)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let mut start = self.start.unwrap_or(1);
        if let Some(other) = &self.other {
            let ids = run.workspace.table(other)?.column(self.other_column.as_ref().unwrap_or(&self.into))?;
            if !ids.data_type().is_integer() {
                return Err(ids.wrong_type("integers"));
            }
            ids.each(|ids, _| {
                integers(&ids)
                    .map(|ids| start = ids.iter().flatten().fold(start, |start, id| start.max(id.saturating_add(1))))
            })
            .await?;
        }
        start
            .checked_add(table.rows() as i64)
            .ok_or_else(|| Error::setting("Start", "the last id would not fit in 64 bits"))?;
        table.insert(0, Column::sequence(&self.into, start, &table.lengths))?;
        Ok(table)
    }
}
