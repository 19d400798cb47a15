//! Takes the columns' names from a row.

use arrow::buffer::BooleanBuffer;
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use unsnarl_read::names::column_names;
use unsnarl_table::{Error, Result, Table, cells};

use super::{Run, Verb, typing};
use crate::wording::form::{Control, Form, Offered, Setting};
use crate::wording::phrases::{grouped, rows};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HeaderRow {
    pub row: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep_above: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep_types: bool,
}

impl Verb for HeaderRow {
    const FORM: Form = Form {
        section: "Table",
        title: "Use a row as the header",
        help: "Names the columns after a row, which leaves the table. A column whose cell is empty keeps its name.",
        offered: Offered::Table,
        settings: &[
            Setting::new("row", "Row", Control::Number),
            Setting::new("keep_above", "Keep the rows above it", Control::Flag),
            Setting::new("keep_types", "Leave text as text", Control::Flag)
                .hint("Else a column that now holds only numbers or dates is converted"),
        ],
    };

    fn describe(&self) -> String {
        format!("Use row {} as the header", grouped(self.row))
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let Some(header) = self.row.checked_sub(1).filter(|row| *row < table.rows()) else {
            return Err(Error::setting(
                "Row",
                format!("there is no row {}: the table has {}", self.row, rows(table.rows())),
            ));
        };
        let mut labels = Vec::new();
        for column in &table.columns {
            let label = cells::strings(&table.values_at(column, &[header as u32])?)?.remove(0);
            let is_float = column.data_type().is_floating();
            let label = label.map(|label| label.strip_suffix(".0").filter(|_| is_float).unwrap_or(&label).to_owned());
            let label = label.filter(|label| !label.trim().is_empty() && !table.is_link(&column.name));
            labels.push(label.unwrap_or_else(|| column.name.clone()));
        }
        let stays = BooleanBuffer::collect_bool(table.rows(), |row| row > header || (row < header && self.keep_above));
        run.notes.extend((header > 0 && !self.keep_above).then(|| format!("{} above it went too.", rows(header))));

        // The columns that link tables claim their names first.
        let mut made = table.filter(run.context, &stays).await?;
        let mut order: Vec<usize> = (0..labels.len()).collect();
        order.sort_by_key(|&place| !table.is_link(&table.columns[place].name));
        let names = column_names(&order.iter().map(|&place| &labels[place]).collect::<Vec<_>>());
        order.into_iter().zip(names).for_each(|(place, name)| made.columns[place].name = name);

        for place in (0..made.columns.len()).filter(|_| !self.keep_types) {
            if *made.columns[place].data_type() == DataType::Utf8 {
                made.columns[place] = typing::detected(run, &made.columns[place]).await?;
            }
        }
        Ok(made)
    }
}
