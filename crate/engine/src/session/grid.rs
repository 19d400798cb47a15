//! What a grid asks of a session.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::ArrayRef;
use arrow::datatypes::{DataType, Int64Type};
use unsnarl_table::condition::{Condition, rows_where};
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Error, Result, Table, line_of};

use super::{Session, TableRef};
use crate::explore::view::{self, Page, View};
use crate::export::objects;

fn origin_at(table: &Table, row: u32) -> Result<Option<i64>> {
    let Some(origins) = &table.origin else { return Ok(None) };
    Ok(integers(&table.values_at(origins, &[row])?)?.iter().next().flatten())
}

impl Session {
    pub(super) async fn order(&self, at: TableRef, view: &View) -> Result<Option<Arc<Vec<u32>>>> {
        let (stage, table) = self.table(at)?;
        if *view == View::default() {
            return Ok(None);
        }
        let key = (at, view.clone());
        if let Some(known) = self.state.lock().orders.get(&key) {
            return Ok(Some(known));
        }
        let order = Arc::new(view.rows(&self.context, &stage.workspace, &table).await?);
        self.state.lock().orders.insert(key, order.clone(), 1);
        Ok(Some(order))
    }

    /// With `before`, the cells that differ from that table's are marked.
    pub async fn page(
        &self,
        at: TableRef,
        view: &View,
        rows: Range<usize>,
        columns: Range<usize>,
        letters: usize,
        before: Option<TableRef>,
    ) -> Result<Page> {
        let order = self.order(at, view).await?;
        let (_, table) = self.table(at)?;
        let mut page = view::page(&table, order.as_ref().map(|order| &order[..]), rows, columns.clone(), letters)?;
        if let Some(before) = before {
            let (_, before) = self.table(before)?;
            page.changed = table
                .columns
                .iter()
                .take(columns.end)
                .skip(columns.start)
                .map(|column| changed(&before, &table, column, &page.rows))
                .collect::<Result<_>>()?;
        }
        Ok(page)
    }

    /// How many cells of the columns that both tables have differ, if they have the same rows.
    pub async fn changed_cells(&self, before: TableRef, after: TableRef) -> Result<usize> {
        let (before, after) = (self.table(before)?.1, self.table(after)?.1);
        let mut count = 0;
        for column in
            after.columns.iter().filter(|column| before.column(&column.name).is_ok_and(|old| old.id() != column.id()))
        {
            for (chunk, ends) in unsnarl_table::starts(&after.lengths).windows(2).enumerate() {
                unsnarl_table::pace::tick(chunk, after.lengths.len()).await;
                count += changed(&before, &after, column, &(ends[0] as u32..ends[1] as u32).collect::<Vec<_>>())?.len();
            }
        }
        Ok(count)
    }

    /// The first row that meets a condition.
    pub async fn find(&self, at: TableRef, condition: &Condition) -> Result<Option<usize>> {
        let (_, table) = self.table(at)?;
        Ok(condition.mask(table.column(&condition.column)?).await?.set_indices().next())
    }

    /// Rows as a JSON array of objects. With `line_as`, each also has the line of its file under that key.
    pub fn objects(&self, at: TableRef, rows: Range<usize>, line_as: Option<&str>) -> Result<String> {
        let (_, table) = self.table(at)?;
        let mut columns = table.columns.clone();
        if let Some(name) = line_as {
            if columns.iter().any(|column| column.name == name) {
                return Err(Error::NameTaken { name: name.into() });
            }
            let lines = |origins| Ok(Arc::new(integers(&origins)?.unary::<_, Int64Type>(line_of)) as ArrayRef);
            columns.push(match &table.origin {
                Some(origins) => origins.derive(name, DataType::Int64, lines),
                None => Column::nulls(name, &DataType::Int64, &table.lengths),
            });
        }
        let rows: Vec<u32> = (rows.start..rows.end.min(table.rows())).map(|row| row as u32).collect();
        objects::write(&table, &columns, &rows)
    }

    /// The line of its file that a row came from, if it still has one.
    pub fn line(&self, at: TableRef, row: u32) -> Result<Option<f64>> {
        let (_, table) = self.table(at)?;
        Ok(origin_at(&table, row)?.map(|origin| line_of(origin) as f64))
    }

    /// The table and row that a row of a table of problems is about, if that row is still there.
    pub async fn locate(&self, log: TableRef, row: u32) -> Result<Option<(String, usize)>> {
        let (stage, log) = self.table(log)?;
        let Some(wanted) = origin_at(&log, row)? else { return Ok(None) };
        for table in &stage.workspace.tables {
            let Some(origins) = &table.origin else { continue };
            let found = rows_where(origins, false, |own| {
                Ok(integers(own)?.values().iter().map(|&own| own == wanted).collect())
            })
            .await?;
            if let Some(row) = found.set_indices().next() {
                return Ok(Some((table.name.clone(), row)));
            }
        }
        Ok(None)
    }
}

fn changed(before: &Table, after: &Table, column: &Column, rows: &[u32]) -> Result<Vec<usize>> {
    let same_rows = before.lengths == after.lengths
        && before.origin.as_ref().map(|origin| origin.id()) == after.origin.as_ref().map(|origin| origin.id());
    let Ok(old) = before.column(&column.name) else {
        let is_renamed = before.columns.iter().any(|old| old.id() == column.id());
        return Ok(if is_renamed { Vec::new() } else { (0..rows.len()).collect() });
    };
    if !same_rows || old.id() == column.id() {
        return Ok(Vec::new());
    }
    let retyped = old.data_type() != column.data_type();
    let (old, new) = (
        unsnarl_table::cells::texts(&before.values_at(old, rows)?)?,
        unsnarl_table::cells::texts(&after.values_at(column, rows)?)?,
    );
    Ok(old
        .iter()
        .zip(&new)
        .enumerate()
        .filter(|(_, (old, new))| old != new || (retyped && new.is_some()))
        .map(|(place, _)| place)
        .collect())
}
