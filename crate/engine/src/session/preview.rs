//! A table after a step, beside the same before it.

use std::ops::Range;
use std::sync::Arc;

use arrow::buffer::BooleanBuffer;
use unsnarl_table::condition::rows_of;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Result, Table, cells, order, starts};

use super::{Session, TableRef};
use crate::explore::view::{self, Page, View};

/// The column of `before` that a step gave other values.
fn replaced<'a>(before: &'a Table, after: &Table, column: &Column) -> Option<&'a Column> {
    before.column(&column.name).ok().filter(|old| old.id() != column.id() && after.has_rows_of(before))
}

fn is_new(before: &Table, column: &Column) -> bool {
    before.position(&column.name).is_err() && before.columns.iter().all(|old| old.id() != column.id())
}

/// The places among `rows` at which the step changed the column.
fn changed(before: &Table, after: &Table, column: &Column, rows: &[u32]) -> Result<Vec<usize>> {
    let Some(old) = replaced(before, after, column) else {
        return Ok(if is_new(before, column) { (0..rows.len()).collect() } else { Vec::new() });
    };
    let retyped = old.data_type() != column.data_type();
    let (old, new) = (cells::texts(&before.values_at(old, rows)?)?, cells::texts(&after.values_at(column, rows)?)?);
    let differing = old.iter().zip(&new).enumerate().filter(|(_, (old, new))| old != new || (retyped && new.is_some()));
    Ok(differing.map(|(place, _)| place).collect())
}

/// Calls `visit` with the row of each cell that differs, in the columns that both tables have.
async fn each_change(before: &Table, after: &Table, mut visit: impl FnMut(usize)) -> Result<()> {
    for column in after.columns.iter().filter(|column| replaced(before, after, column).is_some()) {
        for (chunk, ends) in starts(&after.lengths).windows(2).enumerate() {
            tick(chunk, after.lengths.len()).await;
            let rows: Vec<u32> = (ends[0] as u32..ends[1] as u32).collect();
            changed(before, after, column, &rows)?.into_iter().for_each(|place| visit(ends[0] + place));
        }
    }
    Ok(())
}

impl Session {
    /// Filters look at the old values, or else they would hide the very rows that are being mended.
    /// They count for nothing if the step picks or moves rows.
    async fn preview_order(&self, [from, to]: [TableRef; 2], view: &View) -> Result<Option<Arc<Vec<u32>>>> {
        let ((stage, before), (_, after)) = (self.table(from)?, self.table(to)?);
        if *view == View::default() || !after.has_rows_of(&before) {
            return self.order(to, &View { sort: view.sort.clone(), ..View::default() }).await;
        }
        let key = (to, Some(from), view.clone());
        if let Some(known) = self.state.lock().orders.get(&key) {
            return Ok(Some(known));
        }
        let mut mask = view.mask(&self.context, &stage.workspace, &before).await?;
        if view.changed {
            let mut is_changed = vec![false; after.rows()];
            each_change(&before, &after, |row| is_changed[row] = true).await?;
            mask = &mask & &BooleanBuffer::from(is_changed);
        }
        let order = Arc::new(order::sorted(&self.context, &after, &view.sort, rows_of(&mask)).await?);
        self.state.lock().orders.insert(key, order.clone(), 1);
        Ok(Some(order))
    }

    /// A page of the second table, in which the cells that differ from the first's are marked.
    pub(super) async fn preview(
        &self,
        tables: [TableRef; 2],
        view: &View,
        rows: Range<usize>,
        columns: &[usize],
        letters: usize,
    ) -> Result<Page> {
        let order = self.preview_order(tables, view).await?;
        let (before, after) = (self.table(tables[0])?.1, self.table(tables[1])?.1);
        let mut page = view::page(&after, order.as_ref().map(|order| &order[..]), rows, columns, letters)?;
        for column in columns.iter().map(|&place| after.columns.get(place)) {
            page.changed.push(column.map_or(Ok(Vec::new()), |column| changed(&before, &after, column, &page.rows))?);
            let old = column
                .and_then(|column| replaced(&before, &after, column))
                .map(|old| cells::strings(&before.values_at(old, &page.rows)?));
            let short = |text: Option<String>| text.map(|text| view::shortened(&text, letters));
            page.was.push(old.transpose()?.into_iter().flatten().map(short).collect());
        }
        Ok(page)
    }

    /// How many cells of the columns that both tables have differ, if they have the same rows.
    pub async fn changed_cells(&self, before: TableRef, after: TableRef) -> Result<usize> {
        let mut count = 0;
        each_change(&self.table(before)?.1, &self.table(after)?.1, |_| count += 1).await?;
        Ok(count)
    }
}
