//! Reads text as lists and dicts.

use serde::{Deserialize, Serialize};
use unsnarl_read::{ColumnOptions, ColumnType};
use unsnarl_table::{Result, Table};

use super::typing;
use super::{Run, Verb};
use crate::wording::form::{COLUMN, Form, Offered};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parse {
    pub column: String,
}

impl Verb for Parse {
    const FORM: Form = Form {
        section: "Nested",
        title: "Parse as list or dict",
        help: "Reads JSON or Python literals. A cell that does not parse becomes null and is listed under Problems.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[COLUMN],
    };

    fn describe(&self) -> String {
        format!("Parse {} as lists or dicts", self.column)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        table.columns[index] =
            typing::convert(run, &table, &table.columns[index], &ColumnOptions::of_type(ColumnType::Nested)).await?;
        Ok(table)
    }
}
