//! Fills each null from the row above.

use serde::{Deserialize, Serialize};
use unsnarl_table::condition::has_value;
use unsnarl_table::{NO_ROW, Result, Table};

use super::{Run, Verb, Where};
use crate::wording::form::{COLUMNS, Form, Offered};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FillDown {
    pub columns: Vec<String>,
}

impl Verb for FillDown {
    const FORM: Form = Form {
        section: "Values",
        title: "Fill down",
        help: "Gives each null the nearest value above it.",
        offered: Offered::AnyColumn,
        settings: &[COLUMNS],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Fill down {}", listed(&self.columns))
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        for name in &self.columns {
            let index = table.position(name)?;
            let valid = has_value(&table.columns[index]).await?;
            let rows: Vec<u32> = valid
                .iter()
                .zip(0..)
                .scan(NO_ROW, |last, (is_valid, row)| {
                    *last = if is_valid { row } else { *last };
                    Some(*last)
                })
                .collect();
            table.columns[index] = table.take_column(run.context, &table.columns[index], &rows, &table.lengths).await?;
        }
        Ok(table)
    }
}
