//! Replaces whole values.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use unsnarl_table::{Column, Result, Table, cells, comparable, groups, literal};

use super::new_values::fitted;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, Offered, Setting};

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
    const WHERE: Where = Where::Changes;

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
        table.columns[index] = replaced(run, &table, &table.columns[index], &pairs).await?;
        Ok(table)
    }
}

/// The column with each old value, which may be null, changed to its new one.
pub(super) async fn replaced(
    run: &mut Run<'_>,
    table: &Table,
    column: &Column,
    pairs: &[(Option<&str>, Option<&str>)],
) -> Result<Column> {
    let changes = changes(run, table, column, &pairs.iter().map(|(old, _)| *old).collect::<Vec<_>>()).await?;
    let (column, new) = fitted(run, column, pairs.iter().map(|(_, new)| *new).collect()).await?;
    // The new values stand after the column's own. A row that stays is taken from itself, not from one that equals it.
    let rows: Vec<u32> =
        changes.zip(0..).map(|(pair, row)| pair.map_or(row, |pair| (table.rows() + pair) as u32)).collect();
    let lengths = [&table.lengths[..], &[new.len()]].concat();
    let pieces = [column.pieces(), &[run.context.store.keep(new)?]].concat();
    let pool = Column::new(&column.name, column.data_type().clone(), pieces);
    Table::new("", Vec::new(), lengths).take_column(run.context, &pool, &rows, &table.lengths).await
}

/// For each row, which of the old values it holds. Of two that are equal, the later counts.
async fn changes(
    run: &Run<'_>,
    table: &Table,
    column: &Column,
    old: &[Option<&str>],
) -> Result<impl Iterator<Item = Option<usize>> + use<>> {
    let distinct = groups::distinct(run.context, table, column).await?;
    let given: Vec<(usize, &str)> = old.iter().enumerate().filter_map(|(pair, text)| Some((pair, (*text)?))).collect();
    let (held, mut wanted): (_, HashMap<Option<String>, usize>) = if column.data_type().is_nested() {
        (distinct.values.clone(), given.iter().map(|&(pair, text)| (Some(text.into()), pair)).collect())
    } else {
        let (values, places) = literal::possible(column, given.iter().map(|(_, text)| *text))?;
        let pairs = places.into_iter().map(|place| given[place].0);
        (comparable(&distinct.values)?, cells::strings(&comparable(&values)?)?.into_iter().zip(pairs).collect())
    };
    wanted.extend(old.iter().rposition(Option::is_none).map(|pair| (None, pair)));
    let pairs: Vec<Option<usize>> = cells::strings(&held)?.iter().map(|text| wanted.get(text).copied()).collect();
    Ok((0..table.rows()).map(move |row| pairs[distinct.groups.ids[row] as usize]))
}
