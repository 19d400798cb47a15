//! Keeps parent and child tables in step.
//!
//! After every step a table's key is unique and never null, and each value in a child's link column is a key of its
//! parent, or null for a row that has no parent. Steps need not know this: whatever one returns goes through
//! [`Linker::settle`]. Only moving rows between tables takes more, because whole families have to move.

mod early;
mod plan;
mod references;
mod settle;
pub mod split;
mod stack;

use arrow::array::{Array, Int64Array, Int64Builder};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::DataType;
use foldhash::HashSet;
use unsnarl_table::condition::rows_where;
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Context, Error, Result, Table, Workspace, starts};

pub(crate) use plan::has_come_into;
pub use plan::{Above, Stack, stacks};

/// Changes the tables of a workspace, and says what followed for their relatives.
pub(crate) struct Linker<'a> {
    pub context: &'a Context,
    pub workspace: &'a mut Workspace,
    pub notes: &'a mut Vec<String>,
}

/// The column of that name, if it can still hold ids.
fn id_column<'a>(table: &'a Table, name: &str) -> Option<&'a Column> {
    table.columns.iter().find(|column| column.name == name && column.data_type().is_integer())
}

fn key_of(table: &Table) -> Option<&Column> {
    id_column(table, table.key.as_ref()?)
}

fn link_of(table: &Table) -> Option<&Column> {
    id_column(table, &table.parent.as_ref()?.column)
}

async fn ids(table: &Table, column: &Column) -> Result<Int64Array> {
    let mut all = Int64Builder::with_capacity(table.rows());
    column.each(|array, _| integers(&array).map(|own| all.append_array(&own))).await?;
    Ok(all.finish())
}

async fn id_set(key: &Column) -> Result<HashSet<i64>> {
    let mut all = HashSet::default();
    key.each(|array, _| integers(&array).map(|own| all.extend(own.iter().flatten()))).await?;
    Ok(all)
}

/// The rows that point to one of `parents`.
async fn pointing_to(link: &Column, parents: &HashSet<i64>, null_passes: bool) -> Result<BooleanBuffer> {
    rows_where(link, null_passes, |own| Ok(integers(own)?.values().iter().map(|id| parents.contains(id)).collect()))
        .await
}

/// Puts `ids` in place of the values of a column.
fn set_ids(context: &Context, table: &mut Table, name: &str, ids: &Int64Array) -> Result<()> {
    let starts = starts(&table.lengths);
    let pieces = starts.windows(2).map(|ends| Array::slice(ids, ends[0], ends[1] - ends[0]));
    let index = table.position(name)?;
    table.columns[index] = Column::of_arrays(context, name, DataType::Int64, pieces)?;
    Ok(())
}

fn out_of_ids() -> Error {
    Error::setting("Ids", "the new ones would not fit in 64 bits")
}
