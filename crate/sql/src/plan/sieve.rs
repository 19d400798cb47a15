//! Tells the rows of each chunk that may be among the first few of an order, from only the columns that this takes.
//!
//! A row is dropped if enough rows of earlier chunks are ahead of it on the first key.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, RecordBatch, UInt32Array, make_comparator};
use arrow::compute::{SortOptions, concat, filter, filter_record_batch, sort_limit, take};
use arrow::datatypes::{SchemaRef, UInt32Type};
use datafusion::error::Result;
use datafusion::physical_expr::PhysicalExpr;
use unsnarl_table::Column;

#[derive(Clone)]
pub struct Sieve {
    /// What the filters and the key need.
    pub columns: Vec<Column>,
    pub schema: SchemaRef,
    pub filters: Vec<Arc<dyn PhysicalExpr>>,
    pub key: Arc<dyn PhysicalExpr>,
    pub options: SortOptions,
    /// How many rows are wanted.
    pub most: usize,
    /// The first keys so far, in order.
    pub best: ArrayRef,
}

impl Sieve {
    /// Takes the next chunk of its columns, and gives the rows that pass.
    pub fn sift(&mut self, arrays: Vec<ArrayRef>) -> Result<UInt32Array> {
        let mut batch = RecordBatch::try_new(self.schema.clone(), arrays)?;
        let mut rows: ArrayRef = Arc::new(UInt32Array::from((0..batch.num_rows() as u32).collect::<Vec<_>>()));
        for predicate in &self.filters {
            let passes = predicate.evaluate(&batch)?.into_array(batch.num_rows())?;
            (batch, rows) = (filter_record_batch(&batch, passes.as_boolean())?, filter(&rows, passes.as_boolean())?);
        }
        let mut keys = self.key.evaluate(&batch)?.into_array(batch.num_rows())?;
        if self.best.len() == self.most {
            let compare = make_comparator(&keys, &self.best, self.options)?;
            let ahead: Vec<u32> =
                (0..keys.len() as u32).filter(|&row| compare(row as usize, self.most - 1).is_le()).collect();
            let ahead = UInt32Array::from(ahead);
            (keys, rows) = (take(&keys, &ahead, None)?, take(&rows, &ahead, None)?);
        }
        self.best = sort_limit(&concat(&[&self.best, &keys])?, Some(self.options), Some(self.most))?;
        Ok(rows.as_primitive::<UInt32Type>().clone())
    }
}
