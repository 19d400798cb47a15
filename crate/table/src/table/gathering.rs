//! Makes a table of chunks that come one at a time.

use arrow::array::ArrayRef;
use arrow::datatypes::Schema;

use super::{Column, Table, check_rows};
use crate::error::Result;
use crate::storage::context::Context;
use crate::storage::store::Piece;

#[derive(Default)]
pub struct Gathering {
    /// For each column.
    pieces: Vec<Vec<Piece>>,
    lengths: Vec<usize>,
}

impl Gathering {
    /// `arrays` are as they are to be stored: text may be a dictionary.
    pub fn push(&mut self, context: &Context, arrays: &[ArrayRef], rows: usize) -> Result<()> {
        self.pieces.resize_with(arrays.len(), Vec::new);
        for (pieces, array) in self.pieces.iter_mut().zip(arrays) {
            pieces.push(context.store.keep(array.clone())?);
        }
        self.lengths.push(rows);
        check_rows(self.lengths.iter().map(|&rows| rows as u64).sum())
    }

    pub fn finish(mut self, name: &str, schema: &Schema) -> Table {
        self.pieces.resize_with(schema.fields().len(), Vec::new);
        let fields = schema.fields().iter().zip(self.pieces);
        let columns = fields.map(|(field, pieces)| Column::new(field.name(), field.data_type().clone(), pieces));
        Table::new(name, columns.collect(), self.lengths)
    }
}
