//! Tables. A table is immutable and cut into chunks of rows; a changed table shares with the
//! original every column that did not change.

mod append;
mod column;
mod rows;
mod types;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow::datatypes::{Field, Schema, SchemaRef};
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::names::Names;

pub(crate) use append::append;
pub use column::Column;
pub(crate) use column::{counting, nulls, repeated};
pub(crate) use rows::{NO_ROW, check_rows};
pub(crate) use types::{Texts, normalize, pack, unpack};

use crate::context::Context;
use crate::error::{Error, Result};

/// Ties a child table to the table that it was exploded from.
#[derive(Clone, Debug, PartialEq, Serialize, Tsify)]
pub struct Link {
    pub table: String,
    /// The child's column that holds values of the parent's key.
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
    /// The column that child tables point to.
    pub key: Option<String>,
    pub parent: Option<Link>,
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

    /// Hands out names that no column has.
    pub(crate) fn free_names(&self) -> Names {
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
pub(crate) fn starts(lengths: &[usize]) -> Vec<usize> {
    let running = lengths.iter().scan(0, |sum, length| {
        *sum += length;
        Some(*sum)
    });
    [0].into_iter().chain(running).collect()
}
