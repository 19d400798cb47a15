//! Keeps only some columns.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{COLUMNS, Form, Offered};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keep {
    pub columns: Vec<String>,
}

impl Verb for Keep {
    const FORM: Form = Form {
        section: "Column",
        title: "Keep only columns",
        help: "Keeps the ticked columns, in the order in which you tick them. Columns that link tables stay too.",
        offered: Offered::AnyColumn,
        settings: &[COLUMNS],
    };

    fn describe(&self) -> String {
        format!("Keep only {}", listed(&self.columns))
    }

    async fn apply(&self, mut table: Table, _: &mut Run<'_>) -> Result<Table> {
        let mut kept = table.columns_named(&self.columns)?;
        let is_link = |name: &String| {
            table.key.as_ref() == Some(name) || table.parent.as_ref().is_some_and(|link| link.column == *name)
        };
        let links: Vec<_> = table
            .columns
            .iter()
            .filter(|column| is_link(&column.name) && !kept.iter().any(|own| own.name == column.name))
            .collect();
        kept.splice(0..0, links);
        table.columns = kept.into_iter().cloned().collect();
        Ok(table)
    }
}
