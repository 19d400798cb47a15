//! Replaces whole values.

use arrow::array::ArrayRef;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::form::{COLUMN, Control, Form, Offered, Setting};
use super::{Run, Verb};
use crate::cells;
use crate::condition::typed;
use crate::context::Context;
use crate::error::Result;
use crate::groups;
use crate::table::{Column, Table};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReplaceValues {
    pub column: String,
    /// Pairs of old and new. Empty text stands for null on the right.
    pub values: Vec<(String, String)>,
}

impl Verb for ReplaceValues {
    const FORM: Form = Form {
        section: "Values",
        title: "Replace values",
        help: "Replaces cells that are exactly the old value.",
        offered: Offered::AnyColumn,
        settings: &[COLUMN, Setting::new("values", "Values", Control::Replacements)],
    };

    fn describe(&self) -> String {
        match &self.values[..] {
            [(old, new)] => {
                format!("Replace {old} with {} in {}", if new.is_empty() { "null" } else { new }, self.column)
            }
            all => format!("Replace {} values in {}", all.len(), self.column),
        }
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let pairs: Vec<_> = self
            .values
            .iter()
            .map(|(old, new)| (Some(old.as_str()), Some(new.as_str()).filter(|new| !new.is_empty())))
            .collect();
        table.columns[index] = replaced(run.context, &table, &table.columns[index], &pairs).await?;
        Ok(table)
    }
}

/// The column with each old value, which may be null, changed to its new one.
pub(super) async fn replaced(
    context: &Context,
    table: &Table,
    column: &Column,
    pairs: &[(Option<&str>, Option<&str>)],
) -> Result<Column> {
    let (old, new): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
    let (old, new) = (cells::strings(&typed(column, old)?)?, typed(column, new)?);
    let distinct = groups::distinct(context, table, column).await?;
    let changes: HashMap<Option<&str>, usize> = old.iter().map(Option::as_deref).zip(distinct.values.len()..).collect();
    let places: Vec<usize> = cells::texts(&distinct.values)?
        .iter()
        .enumerate()
        .map(|(id, text)| changes.get(&text).copied().unwrap_or(id))
        .collect();
    let rows: Vec<u32> = distinct.groups.ids.iter().map(|&id| places[id as usize] as u32).collect();
    let pool: [ArrayRef; 2] = [distinct.values.clone(), new];
    let lengths = pool.each_ref().map(|values| values.len());
    let pool = Column::of_arrays(context, &column.name, column.data_type().clone(), pool)?;
    Table::new("", Vec::new(), lengths).take_column(context, &pool, &rows, &table.lengths).await
}
