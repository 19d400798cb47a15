//! Makes columns into rows.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Column, Error, Result, Table, append};

use super::{Run, Verb};
use crate::wording::form::{COLUMNS, Control, Form, NEW_TABLE, Offered, Setting};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unpivot {
    pub columns: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub names: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub values: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Unpivot {
    const FORM: Form = Form {
        section: "Table",
        title: "Unpivot",
        help: "Makes each row into one row for each ticked column, with its name and value.",
        offered: Offered::Table,
        settings: &[
            COLUMNS,
            Setting::new("names", "Column for the names", Control::Text).optional().hint("name, if left empty"),
            Setting::new("values", "Column for the values", Control::Text).optional().hint("value, if left empty"),
            NEW_TABLE,
        ],
    };

    fn describe(&self) -> String {
        format!("Unpivot {}", listed(&self.columns))
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let columns = table.columns_named(&self.columns)?;
        if columns.is_empty() {
            return Err(Error::setting("Columns", "choose at least one"));
        }
        let (rows, count) = (table.rows() as u32, columns.len() as u32);
        run.context.check_room(u64::from(rows) * u64::from(count), size_of::<u32>() as u64)?;
        let part = |column: &&Column| table.only(&[&Column::constant("", &column.name, &table.lengths), column]);
        let parts: Vec<Table> = columns.iter().map(part).collect();
        let (long, notes) = append(&parts.iter().collect::<Vec<_>>()).await?;
        run.notes.extend((!notes.is_empty()).then(|| {
            format!(
                "The columns differ in type, so the values are {}.",
                unsnarl_read::type_name(long.columns[1].data_type())
            )
        }));
        let mut kept = table.clone();
        kept.columns.retain(|column| !columns.iter().any(|own| own.name == column.name));
        // A new column may take the name of a key or link, but not its place.
        let is_gone = |name: &String| columns.iter().any(|own| own.name == *name);
        kept.key.take_if(|key| is_gone(key));
        kept.parent.take_if(|link| is_gone(&link.column));
        let mut kept = kept.take(run.context, &(0..rows * count).map(|row| row / count).collect::<Vec<_>>()).await?;
        let picks: Vec<u32> = (0..rows * count).map(|row| row % count * rows + row / count).collect();
        for (column, name) in long.columns.iter().zip(self.labels()) {
            kept.insert(
                kept.columns.len(),
                long.take_column(run.context, column, &picks, &kept.lengths).await?.named(name),
            )?;
        }
        run.add_or_replace(table, kept, &self.into)
    }
}

impl Unpivot {
    pub fn labels(&self) -> [&str; 2] {
        [self.names.as_deref().unwrap_or("name"), self.values.as_deref().unwrap_or("value")]
    }
}
