//! What the grid shows of a table: its rows after search, filters and sort, a page at a time.

use std::ops::Range;

use arrow::buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::cells::Cells;
use unsnarl_table::condition::{self, Condition};
use unsnarl_table::field::parent_rows;
use unsnarl_table::order::{self, Sort};
use unsnarl_table::relatives::Below;
use unsnarl_table::{Column, Context, NO_ROW, Result, Table, Workspace};

use super::relatives;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(default)]
pub struct View {
    /// Looks in every column, in the tables below, and in the parent's name that a grid shows.
    pub search: String,
    pub filters: Vec<Condition>,
    pub sort: Vec<Sort>,
    /// In a preview: only the rows that the step changes.
    pub changed: bool,
}

#[derive(Debug, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Page {
    /// How many rows the whole view has.
    pub total: usize,
    /// The row of the table, from 0, that each row of the page is.
    pub rows: Vec<u32>,
    /// Column after column.
    pub cells: Vec<Vec<Option<String>>>,
    /// In a preview, for each column, the places on the page that the step changed.
    pub changed: Vec<Vec<usize>>,
    /// For each column that the step replaced, what its cells held. Empty for the others.
    pub was: Vec<Vec<Option<String>>>,
}

impl View {
    pub(crate) async fn mask(&self, context: &Context, workspace: &Workspace, table: &Table) -> Result<BooleanBuffer> {
        let mask = condition::all(context, workspace, table, &self.filters).await?;
        if self.search.is_empty() {
            return Ok(mask);
        }
        let mut found = self.search_in(table, table.columns.iter()).await?;
        for name in workspace.family(&table.name).iter().skip(1) {
            let child = workspace.table(name)?;
            let rows = self.search_in(child, child.data_columns()).await?;
            if rows.count_set_bits() > 0 {
                found = &found | &Below::new(workspace, table, name).await?.owners_of(&rows);
            }
        }
        if let Some(parent) = table.parent.as_ref().and_then(|link| workspace.table(&link.table).ok()) {
            let rows = self.search_in(parent, relatives::label_of(parent).into_iter()).await?;
            let parents = parent_rows(table, parent).await?;
            found = &found | &parents.into_iter().map(|row| row != NO_ROW && rows.value(row as usize)).collect();
        }
        Ok(&mask & &found)
    }

    async fn search_in(&self, table: &Table, columns: impl Iterator<Item = &Column>) -> Result<BooleanBuffer> {
        let pattern = condition::regex(&regex::escape(&self.search), true)?;
        let could_be_number = self.search.chars().all(|letter| "0123456789.-eE".contains(letter));
        let mut found = BooleanBuffer::new_unset(table.rows());
        for column in columns.filter(|column| could_be_number || !column.data_type().is_numeric()) {
            found = &found | &condition::texts_where(column, false, |text| pattern.is_match(text)).await?;
        }
        Ok(found)
    }

    pub(crate) async fn rows(&self, context: &Context, workspace: &Workspace, table: &Table) -> Result<Vec<u32>> {
        let rows = condition::rows_of(&self.mask(context, workspace, table).await?);
        order::sorted(context, table, &self.sort, rows).await
    }
}

/// Cells longer than `letters` end in an ellipsis. A column that the table does not have gets no cells.
pub fn page(
    table: &Table,
    order: Option<&[u32]>,
    rows: Range<usize>,
    columns: &[usize],
    letters: usize,
) -> Result<Page> {
    let total = order.map_or_else(|| table.rows(), <[u32]>::len);
    let rows: Vec<u32> =
        (rows.start..rows.end.min(total)).map(|row| order.map_or(row as u32, |order| order[row])).collect();
    let mut buffer = String::new();
    let mut cells = Vec::new();
    for &place in columns {
        let Some(column) = table.columns.get(place) else {
            cells.push(Vec::new());
            continue;
        };
        let array = table.values_at(column, &rows)?;
        let values = Cells::new(&array)?;
        let mut shown = |row| Ok(values.text(row, &mut buffer)?.map(|text| shortened(text, letters)));
        cells.push((0..rows.len()).map(&mut shown).collect::<Result<_>>()?);
    }
    Ok(Page { total, rows, cells, changed: Vec::new(), was: Vec::new() })
}

pub(crate) fn shortened(text: &str, letters: usize) -> String {
    text.char_indices().nth(letters).map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}
