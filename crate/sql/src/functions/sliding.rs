//! An aggregate over a moving window that is worked out afresh for each row.
//!
//! DataFusion subtracts the rows that leave the window. With floats that is wrong from the first
//! NaN, infinity or very large value on, and many aggregates cannot do it at all.

use std::sync::Arc;

use arrow::array::ArrayRef;
use arrow::compute::concat;
use arrow::datatypes::{DataType, FieldRef, Schema};
use datafusion::common::{ScalarValue, internal_err};
use datafusion::error::Result;
use datafusion::logical_expr::function::AccumulatorArgs;
use datafusion::logical_expr::{Accumulator, AggregateUDF, AggregateUDFImpl, Signature};
use datafusion::physical_expr::PhysicalExpr;

pub fn afresh(aggregate: Arc<AggregateUDF>) -> Arc<AggregateUDF> {
    Arc::new(AggregateUDF::new_from_impl(Afresh(aggregate)))
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Afresh(Arc<AggregateUDF>);

impl AggregateUDFImpl for Afresh {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn signature(&self) -> &Signature {
        self.0.signature()
    }

    fn coerce_types(&self, given: &[DataType]) -> Result<Vec<DataType>> {
        self.0.coerce_types(given)
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        self.0.return_type(arguments)
    }

    fn default_value(&self, data_type: &DataType) -> Result<ScalarValue> {
        self.0.default_value(data_type)
    }

    fn accumulator(&self, call: AccumulatorArgs) -> Result<Box<dyn Accumulator>> {
        Ok(Box::new(Window {
            aggregate: self.0.clone(),
            rows: Vec::new(),
            gives: call.return_field,
            schema: call.schema.clone(),
            ignore_nulls: call.ignore_nulls,
            is_distinct: call.is_distinct,
            arguments: call.exprs.to_vec(),
            fields: call.expr_fields.to_vec(),
        }))
    }
}

#[derive(Debug)]
struct Window {
    aggregate: Arc<AggregateUDF>,
    /// The arguments' values in the window.
    rows: Vec<ArrayRef>,
    gives: FieldRef,
    schema: Schema,
    ignore_nulls: bool,
    is_distinct: bool,
    arguments: Vec<Arc<dyn PhysicalExpr>>,
    fields: Vec<FieldRef>,
}

impl Accumulator for Window {
    fn update_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        self.rows = match self.rows.is_empty() {
            true => values.to_vec(),
            false => self.rows.iter().zip(values).map(|(old, new)| concat(&[old, new])).collect::<Result<_, _>>()?,
        };
        Ok(())
    }

    fn retract_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        for (kept, gone) in self.rows.iter_mut().zip(values) {
            *kept = kept.slice(gone.len(), kept.len() - gone.len());
        }
        Ok(())
    }

    fn supports_retract_batch(&self) -> bool {
        true
    }

    fn evaluate(&mut self) -> Result<ScalarValue> {
        let mut fresh = self.aggregate.accumulator(AccumulatorArgs {
            return_field: self.gives.clone(),
            schema: &self.schema,
            ignore_nulls: self.ignore_nulls,
            order_bys: &[],
            is_reversed: false,
            name: self.aggregate.name(),
            is_distinct: self.is_distinct,
            exprs: &self.arguments,
            expr_fields: &self.fields,
        })?;
        if !self.rows.is_empty() {
            fresh.update_batch(&self.rows)?;
        }
        fresh.evaluate()
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.rows.iter().map(|own| own.get_array_memory_size()).sum::<usize>()
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        internal_err!("a window is never merged")
    }

    fn merge_batch(&mut self, _: &[ArrayRef]) -> Result<()> {
        internal_err!("a window is never merged")
    }
}
