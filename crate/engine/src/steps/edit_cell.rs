//! Changes one cell.

use arrow::compute::concat;
use serde::{Deserialize, Serialize};
use unsnarl_table::condition::rows_where;
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Error, Result, Table, cells, line_of, pack, starts};

use super::new_values::fitted;
use super::{Run, Verb};
use crate::wording::form::{COLUMN, Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EditCell {
    pub column: String,
    /// From 1.
    pub row: usize,
    /// The line that the row came from, by which it is found again when earlier steps move it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<i64>,
    /// What the cell must hold, so that on another file the edit cannot land on the wrong row.
    #[serde(default)]
    pub was: Option<String>,
    #[serde(default)]
    pub value: Option<String>,
}

impl Verb for EditCell {
    const FORM: Form = Form {
        section: "Values",
        title: "Edit a cell",
        help: "Changes one cell, as long as it still holds the old value.",
        offered: Offered::Nowhere,
        settings: &[
            COLUMN,
            Setting::new("row", "Row", Control::Number),
            Setting::new("line", "Line in the file", Control::Number).optional(),
            Setting::new("was", "Old value", Control::Value).optional(),
            Setting::new("value", "New value", Control::Value).optional(),
        ],
    };

    fn describe(&self) -> String {
        format!("Set {} in row {} to {}", self.column, self.row, self.value.as_deref().unwrap_or("null"))
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let column = &table.columns[index];
        let row = self.find(&table).await?;
        let starts = starts(&table.lengths);
        let chunk = starts.partition_point(|&start| start <= row) - 1;
        let (array, at) = (column.pieces()[chunk].array()?, row - starts[chunk]);
        let now = cells::strings(&array.slice(at, 1))?.remove(0);
        if now != self.was {
            let [now, was] =
                [&now, &self.was].map(|text| text.as_ref().map_or("null".into(), |text| format!("{text:?}")));
            return Err(Error::setting("Old value", format!("the cell now holds {now}, not {was}")));
        }
        let (column, value) = fitted(run, column, vec![self.value.as_deref()]).await?;
        let array = column.pieces()[chunk].array()?;
        let edited = concat(&[&array.slice(0, at), &value, &array.slice(at + 1, array.len() - at - 1)])?;
        let mut pieces = column.pieces().to_vec();
        pieces[chunk] = run.context.store.keep(pack(edited))?;
        table.columns[index] = Column::new(&column.name, column.data_type().clone(), pieces);
        Ok(table)
    }
}

impl EditCell {
    /// The row, from 0.
    async fn find(&self, table: &Table) -> Result<usize> {
        let row = self.row.checked_sub(1).filter(|&row| row < table.rows());
        let Some((origins, line)) = table.origin.as_ref().zip(self.line) else {
            return row.ok_or_else(|| Error::setting("Row", format!("the table has no row {}", self.row)));
        };
        let found = rows_where(origins, false, |own| {
            Ok(integers(own)?.values().iter().map(|&own| line_of(own) == line).collect())
        })
        .await?;
        let only = found.set_indices().next().filter(|_| found.count_set_bits() == 1);
        row.filter(|&row| found.value(row)).or(only).ok_or_else(|| {
            Error::setting("Row", format!("the row from line {line} is gone, or cannot be told from others"))
        })
    }
}
