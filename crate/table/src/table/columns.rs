//! Picks and places a table's columns by the names that a user gave.

use super::{Column, Table};
use crate::error::{Error, Result};

impl Table {
    pub fn columns_named(&self, names: &[String]) -> Result<Vec<&Column>> {
        let mut columns: Vec<&Column> = Vec::new();
        for name in names {
            let column = self.column(name)?;
            if columns.iter().any(|own| own.name == column.name) {
                return Err(Error::setting("Columns", format!("{name} is listed twice")));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// A table of just these columns, named by their places, so that it lines up with others.
    pub fn only(&self, columns: &[&Column]) -> Self {
        Self::new(
            &self.name,
            columns.iter().zip(1..).map(|(column, place)| column.named(&format!("{place}"))).collect(),
            self.lengths.clone(),
        )
    }

    /// Adds a column that the user named.
    pub fn insert(&mut self, place: usize, column: Column) -> Result<()> {
        let name = column.name.trim();
        if name.is_empty() {
            return Err(Error::setting("Column name", "it may not be empty"));
        }
        if self.position(name).is_ok() {
            return Err(Error::NameTaken { name: name.into() });
        }
        self.columns.insert(place, column.named(name));
        Ok(())
    }

    /// Puts `values` in place of the column at `index`, or with a name, beside it.
    pub fn put(&mut self, index: usize, values: Column, name: &Option<String>) -> Result<()> {
        match name {
            Some(name) => self.insert(index + 1, values.named(name))?,
            None => self.columns[index] = values.named(&self.columns[index].name),
        }
        Ok(())
    }
}
