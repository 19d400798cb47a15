//! Sorts numbers or dates into ranges.

use std::sync::Arc;

use arrow::array::StringArray;
use serde::{Deserialize, Serialize};
use unsnarl_table::condition::{Condition, Test, has_value};
use unsnarl_table::{Column, Error, NO_ROW, Result, Table, is_moment};

use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bins {
    pub column: String,
    pub edges: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Bins {
    const FORM: Form = Form {
        section: "Numbers",
        title: "Group into bins",
        help: "Names the range that each value falls in. A value on an edge belongs to the range above it.",
        offered: Offered::ColumnOf(&["integer", "float", "decimal", "date", "timestamp"]),
        settings: &[
            COLUMN,
            Setting::new("edges", "Edges", Control::Names),
            Setting::new("labels", "Names", Control::Names).optional().hint("None, or one more than the edges"),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Group {} into {} bins", self.column, self.edges.len() + 1)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let column = &table.columns[index];
        let labels = self.checked_labels(column, run).await?;
        let mut bins: Vec<u32> = has_value(column).await?.iter().map(|has| if has { 0 } else { NO_ROW }).collect();
        for edge in &self.edges {
            rows(column, Test::AtLeast, edge).await?.for_each(|row| bins[row] += 1);
        }
        if column.data_type().is_floating() {
            rows(column, Test::Is, "NaN").await?.for_each(|row| bins[row] = NO_ROW);
        }
        let names = Table::of_arrays(run.context, "", vec![("name".into(), Arc::new(StringArray::from(labels)))])?;
        let made = names.take_column(run.context, &names.columns[0], &bins, &table.lengths).await?;
        table.put(index, made, &self.into)?;
        Ok(table)
    }
}

async fn rows(column: &Column, test: Test, value: &str) -> Result<impl Iterator<Item = usize> + use<>> {
    let mask = Condition::new("", test, vec![Some(value.into())]).mask(column).await?;
    Ok((0..mask.len()).filter(move |&row| mask.value(row)))
}

impl Bins {
    async fn checked_labels(&self, column: &Column, run: &Run<'_>) -> Result<Vec<String>> {
        if !column.data_type().is_numeric() && !is_moment(column.data_type()) {
            return Err(column.wrong_type("a number, date or timestamp. Convert it first"));
        }
        let edges: Vec<&str> = self.edges.iter().map(|edge| edge.trim()).collect();
        let Some((first, last)) = edges.first().zip(edges.last()) else {
            return Err(Error::setting("Edges", "give at least one"));
        };
        // An edge may lie between two values of the column's type, so numbers are compared as floats.
        let scale =
            if column.data_type().is_numeric() { &arrow::datatypes::DataType::Float64 } else { column.data_type() };
        for pair in edges.windows(2) {
            let blank = Column::new(&column.name, scale.clone(), Vec::new());
            let upper = unsnarl_table::literal::typed(&blank, vec![Some(pair[1])])?;
            let upper = Column::of_arrays(run.context, &column.name, scale.clone(), [upper])?;
            let test = Condition::new("", Test::Less, vec![Some(pair[0].into())]);
            if pair[0] == pair[1] || test.mask(&upper).await?.value(0) {
                return Err(Error::setting("Edges", format!("they must rise, and {} follows {}", pair[1], pair[0])));
            }
        }
        if self.labels.is_empty() {
            let inner = edges.windows(2).map(|pair| format!("{} to under {}", pair[0], pair[1]));
            return Ok([format!("under {first}")].into_iter().chain(inner).chain([format!("{last} and up")]).collect());
        }
        if self.labels.len() != edges.len() + 1 {
            return Err(Error::setting("Names", format!("give {}, one for each bin", edges.len() + 1)));
        }
        Ok(self.labels.clone())
    }
}
