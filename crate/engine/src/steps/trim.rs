//! Removes white space from the ends of text.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::texts;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMNS, Control, Form, Offered, Setting};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trim {
    pub columns: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub collapse: bool,
}

impl Verb for Trim {
    const FORM: Form = Form {
        section: "Text",
        title: "Trim",
        help: "Removes spaces from both ends.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[COLUMNS, Setting::new("collapse", "Also make runs of spaces one", Control::Flag)],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Trim {}", listed(&self.columns))
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        for name in &self.columns {
            let index = table.position(name)?;
            let trim = |text: &str| {
                Some(if self.collapse {
                    text.split_whitespace().collect::<Vec<_>>().join(" ")
                } else {
                    text.trim().to_owned()
                })
            };
            table.columns[index] = texts::map(run.context, &table.columns[index], trim).await?;
        }
        Ok(table)
    }
}
