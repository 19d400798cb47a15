//! Moves a column.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{COLUMN, Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Move {
    pub column: String,
    /// Without it, the column goes to the end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub before: Option<String>,
}

impl Verb for Move {
    const FORM: Form = Form {
        section: "Column",
        title: "Move",
        help: "Puts the column before another. You can also drag its header.",
        offered: Offered::AnyColumn,
        settings: &[COLUMN, Setting::new("before", "Before", Control::Column).optional().hint("None puts it last")],
    };

    fn describe(&self) -> String {
        self.before.as_ref().map_or_else(
            || format!("Move {} to the end", self.column),
            |before| format!("Move {} before {before}", self.column),
        )
    }

    async fn apply(&self, mut table: Table, _: &mut Run<'_>) -> Result<Table> {
        let from = table.position(&self.column)?;
        let to = self.before.as_ref().map_or(Ok(table.columns.len()), |before| table.position(before))?;
        let column = table.columns.remove(from);
        table.columns.insert(to - usize::from(to > from), column);
        Ok(table)
    }
}
