//! Tables. A table is immutable and cut into chunks of rows; a changed table shares with the
//! original every column that did not change.

mod append;
mod column;
mod columns;
mod gathering;
mod history;
mod rows;
mod widen;
pub mod workspace;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow::datatypes::{Field, Schema, SchemaRef};
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::names::Names;

pub use append::append;
pub use column::Column;
pub use column::{counting, nulls, repeated};
pub use gathering::Gathering;
pub use history::{Early, History, Imprint};
pub use rows::{NO_ROW, check_rows};

pub use widen::{common_type, widen};

use crate::error::{Error, Result};
use crate::storage::context::Context;

/// Ties a child table to the table that it was exploded from.
#[derive(Clone, Debug, PartialEq, Serialize, Tsify)]
pub struct Link {
    pub table: String,
    /// The child's column that holds values of the parent's key.
    pub column: String,
    /// The child's column that held each item's place in its list.
    #[serde(skip)]
    pub index: String,
    /// The parent's column that the child was made from.
    #[serde(skip)]
    pub list: String,
    /// How many of the parent's columns stood before that one.
    #[serde(skip)]
    pub place: usize,
    /// Stays with the child however it is changed or renamed.
    #[serde(skip)]
    pub serial: u32,
}

impl Link {
    /// The link of a new table that is made like this one's, for another parent.
    pub fn below(&self, parent: &str) -> Self {
        Self { table: parent.into(), serial: Id::default().0, ..self.clone() }
    }
}

/// Ties a table to one that was extracted from it.
#[derive(Clone, Debug, PartialEq, Serialize, Tsify)]
pub struct Reference {
    pub table: String,
    /// Our column that holds values of that table's key.
    pub column: String,
}

/// Tells tables apart. A copy is about to be changed, so it gets an id of its own.
pub struct Id(pub u32);

impl Default for Id {
    fn default() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Clone for Id {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone, Default)]
pub struct Table {
    pub id: Id,
    pub name: String,
    pub columns: Vec<Column>,
    /// The number of rows in each chunk.
    pub lengths: Arc<[usize]>,
    /// The file and line of each row, for as long as rows map to lines.
    pub origin: Option<Column>,
    /// The column that other tables point to.
    pub key: Option<String>,
    pub parent: Option<Link>,
    pub references: Vec<Reference>,
    pub history: History,
}

impl Table {
    pub fn new(name: &str, columns: Vec<Column>, lengths: impl Into<Arc<[usize]>>) -> Self {
        Self { name: name.to_owned(), columns, lengths: lengths.into(), ..Self::default() }
    }

    /// A table of one chunk. Names are made unique.
    pub fn of_arrays(context: &Context, name: &str, arrays: Vec<(String, ArrayRef)>) -> Result<Self> {
        let mut names = Names::default();
        let rows = arrays.first().map_or(0, |(_, array)| array.len());
        let columns = arrays
            .into_iter()
            .map(|(name, array)| Column::of_arrays(context, &names.claim(&name), array.data_type().clone(), [array]));
        Ok(Self::new(name, columns.collect::<Result<_>>()?, [rows]))
    }

    pub fn rows(&self) -> usize {
        self.lengths.iter().sum()
    }

    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Names match in any letter case.
    pub fn position(&self, name: &str) -> Result<usize> {
        let exact = self.columns.iter().position(|column| column.name == name);
        exact
            .or_else(|| self.columns.iter().position(|column| column.name.to_lowercase() == name.to_lowercase()))
            .ok_or_else(|| Error::NoColumn { table: self.name.clone(), name: name.into(), known: self.names() })
    }

    pub fn column(&self, name: &str) -> Result<&Column> {
        Ok(&self.columns[self.position(name)?])
    }

    /// Each column that points to another table, with that table's name.
    pub fn links(&self) -> impl Iterator<Item = (&str, &str)> {
        let references = self.references.iter().map(|own| (&*own.column, &*own.table));
        self.parent.iter().map(|link| (&*link.column, &*link.table)).chain(references)
    }

    /// Whether a column only ties the table to others.
    pub fn is_link(&self, name: &str) -> bool {
        self.key.as_deref() == Some(name)
            || self.parent.as_ref().is_some_and(|link| link.index == name)
            || self.links().any(|(column, _)| column == name)
    }

    pub fn data_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| !self.is_link(&column.name))
    }

    /// The same for two tables only if they share all their columns.
    pub fn column_ids(&self) -> Vec<(String, u64)> {
        self.columns.iter().map(|column| (column.name.clone(), column.id())).collect()
    }

    /// Whether it was made from `other` by changing columns alone. Whatever picks rows cuts its own chunks.
    pub fn has_rows_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.lengths, &other.lengths)
    }

    /// Renames a column, which goes on being the key or link if it was. `new` must be free.
    pub fn rename(&mut self, old: &str, new: &str) {
        let links = self.key.iter_mut().chain(self.parent.iter_mut().map(|link| &mut link.column));
        let links = links.chain(self.references.iter_mut().map(|own| &mut own.column));
        let names = self.columns.iter_mut().map(|column| &mut column.name).chain(links);
        names.filter(|name| *name == old).for_each(|name| *name = new.to_owned());
    }

    /// Hands out names that no column has.
    pub fn free_names(&self) -> Names {
        Names::new(self.columns.iter().map(|column| &column.name))
    }

    pub fn schema(&self) -> SchemaRef {
        let fields = self.columns.iter().map(|column| Field::new(&column.name, column.data_type().clone(), true));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }

    /// One chunk, under a schema that has this table's types.
    pub fn batch(&self, chunk: usize, schema: &SchemaRef) -> Result<RecordBatch> {
        let arrays = self.columns.iter().map(|column| column.pieces()[chunk].array()).collect::<Result<_>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(self.lengths[chunk]));
        Ok(RecordBatch::try_new_with_options(schema.clone(), arrays, &options)?)
    }
}

/// The first row of each chunk, then the number of rows.
pub fn starts(lengths: &[usize]) -> Vec<usize> {
    let running = lengths.iter().scan(0, |sum, length| {
        *sum += length;
        Some(*sum)
    });
    [0].into_iter().chain(running).collect()
}
