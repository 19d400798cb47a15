//! What the grid shows of a table: its rows after search, filters and sort, a page at a time.

use std::ops::Range;

use arrow::buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::cells::Cells;
use unsnarl_table::condition::{self, Condition};
use unsnarl_table::order::{self, Sort};
use unsnarl_table::{Context, Result, Table, Workspace};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(default)]
pub struct View {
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
        let pattern = condition::regex(&regex::escape(&self.search), true)?;
        let could_be_number = self.search.chars().all(|letter| "0123456789.-eE".contains(letter));
        let mut found = BooleanBuffer::new_unset(table.rows());
        for column in table.columns.iter().filter(|column| could_be_number || !column.data_type().is_numeric()) {
            found = &found | &condition::texts_where(column, false, |text| pattern.is_match(text)).await?;
        }
        Ok(&mask & &found)
    }

    pub(crate) async fn rows(&self, context: &Context, workspace: &Workspace, table: &Table) -> Result<Vec<u32>> {
        let rows = condition::rows_of(&self.mask(context, workspace, table).await?);
        order::sorted(context, table, &self.sort, rows).await
    }
}

/// Cells longer than `letters` end in an ellipsis.
pub fn page(
    table: &Table,
    order: Option<&[u32]>,
    rows: Range<usize>,
    columns: Range<usize>,
    letters: usize,
) -> Result<Page> {
    let total = order.map_or_else(|| table.rows(), <[u32]>::len);
    let rows: Vec<u32> =
        (rows.start..rows.end.min(total)).map(|row| order.map_or(row as u32, |order| order[row])).collect();
    let mut buffer = String::new();
    let mut cells = Vec::new();
    for column in table.columns.iter().take(columns.end).skip(columns.start) {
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
