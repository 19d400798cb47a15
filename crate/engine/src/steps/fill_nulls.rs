//! Puts a value in place of nulls.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::replace_values::replaced;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FillNulls {
    pub column: String,
    pub value: String,
}

impl Verb for FillNulls {
    const FORM: Form = Form {
        section: "Values",
        title: "Fill nulls",
        help: "Puts one value in place of each null.",
        offered: Offered::AnyColumn,
        settings: &[COLUMN, Setting::new("value", "With", Control::Text)],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Fill nulls in {} with {}", self.column, self.value)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        table.columns[index] = replaced(run, &table, &table.columns[index], &[(None, Some(&self.value))]).await?;
        Ok(table)
    }
}
