//! Removes repeated rows.

use serde::{Deserialize, Serialize};
use std::sync::Arc;
use unsnarl_table::field::parent_rows;
use unsnarl_table::{Column, Context, Groups, NO_ROW, Result, Table, Workspace, groups};

use super::{Run, Verb};
use crate::wording::form::{COLUMNS, Form, Offered};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dedupe {
    #[serde(default)]
    pub columns: Vec<String>,
}

impl Verb for Dedupe {
    const FORM: Form = Form {
        section: "Rows",
        title: "Remove duplicates",
        help: "Keeps the first of the rows that are equal in the ticked columns. With none ticked, rows must be equal in everything, their children included.",
        offered: Offered::AnyColumn,
        settings: &[COLUMNS.optional()],
    };

    fn describe(&self) -> String {
        if self.columns.is_empty() {
            "Remove repeated rows".into()
        } else {
            format!("Remove repeats of {}", listed(&self.columns))
        }
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let groups = match self.columns.is_empty() {
            true => whole_rows(run.context, &run.workspace, &table, false).await?,
            false => groups::by_columns(run.context, &table, &table.columns_named(&self.columns)?).await?,
        };
        table.filter(run.context, &groups.is_first()).await
    }
}

/// Groups rows that are equal but for the numbers that exploding gave them, and have equal children.
/// `across_parents` also compares rows that belong to different parents.
pub(crate) async fn whole_rows(
    context: &Context,
    workspace: &Workspace,
    table: &Table,
    across_parents: bool,
) -> Result<Arc<Groups>> {
    let mut groups = groups::by_columns(context, table, &compared(table, across_parents)).await?;
    for child in workspace.children(&table.name) {
        if groups.len() == table.rows() {
            break;
        }
        let own = Box::pin(whole_rows(context, workspace, child, true)).await?;
        let mut families = vec![Vec::new(); table.rows()];
        for (parent, id) in
            parent_rows(child, table).await?.into_iter().zip(&own.ids).filter(|(parent, _)| *parent != NO_ROW)
        {
            families[parent as usize].push(*id);
        }
        groups = Arc::new(groups.crossed(&Groups::of(families.iter())).await);
    }
    Ok(groups)
}

pub fn compared(table: &Table, across_parents: bool) -> Vec<&Column> {
    let is_number = |name: &String| {
        table.key.as_ref() == Some(name)
            || table.parent.as_ref().is_some_and(|link| *name == link.index || (across_parents && *name == link.column))
    };
    table.columns.iter().filter(|column| !is_number(&column.name)).collect()
}
