//! What a grid asks of a session.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::ArrayRef;
use arrow::datatypes::{DataType, Int64Type};
use unsnarl_table::condition::{Condition, rows_where};
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Error, Result, Table, line_of};

use super::{Session, TableRef};
use crate::explore::relatives::{Reach, Tie};
use crate::explore::total::{self, Total};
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
        let key = (at, None, view.clone());
        if let Some(known) = self.state.lock().orders.get(&key) {
            return Ok(Some(known));
        }
        let order = Arc::new(view.rows(&self.context, &stage.workspace, &table).await?);
        self.state.lock().orders.insert(key, order.clone(), 1);
        Ok(Some(order))
    }

    /// The table's relatives count on from its own columns. With `before`, it is the [preview](Self::preview) of a step.
    pub async fn page(
        &self,
        at: TableRef,
        view: &View,
        rows: Range<usize>,
        columns: &[usize],
        letters: usize,
        before: Option<TableRef>,
    ) -> Result<Page> {
        let (stage, table) = self.table(at)?;
        let mut page = match before {
            Some(before) => self.preview([before, at], view, rows, columns, letters).await?,
            None => view::page(
                &table,
                self.order(at, view).await?.as_ref().map(|order| &order[..]),
                rows,
                columns,
                letters,
            )?,
        };
        let relatives = stage.relatives(&table);
        for (cells, &place) in page.cells.iter_mut().zip(columns) {
            let Some(relative) = place.checked_sub(table.columns.len()).and_then(|place| relatives.get(place)) else {
                continue;
            };
            let tie = Tie::new(&stage.workspace, &table, relative)?;
            let texts = tie.cells(&*self.reach(tie.theirs).await?, &page.rows)?;
            *cells = texts.into_iter().map(|text| text.map(|text| view::shortened(&text, letters))).collect();
        }
        Ok(page)
    }

    async fn reach(&self, ids: &Column) -> Result<Arc<Reach>> {
        if let Some(known) = self.state.lock().reaches.get(&ids.id()) {
            return Ok(known);
        }
        let reach = Arc::new(Reach::of(ids).await?);
        self.state.lock().reaches.insert(ids.id(), reach.clone(), 1);
        Ok(reach)
    }

    /// Of the numbers in some rows of a view.
    pub async fn total(
        &self,
        at: TableRef,
        view: &View,
        rows: Range<usize>,
        columns: &[usize],
    ) -> Result<Option<Total>> {
        let (_, table) = self.table(at)?;
        let rows: Vec<u32> = match self.order(at, view).await? {
            Some(order) => order.iter().take(rows.end).skip(rows.start).copied().collect(),
            None => (rows.start as u32..rows.end.min(table.rows()) as u32).collect(),
        };
        total::of(&table, &columns.iter().filter_map(|&place| table.columns.get(place)).collect::<Vec<_>>(), &rows)
            .await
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
