//! Sorted runs of rows that wait outside the query's memory, until they are merged.

use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow::compute::cast;
use arrow::datatypes::{DataType, FieldRef, SchemaRef};
use datafusion::error::{DataFusionError, Result};
use datafusion::execution::SendableRecordBatchStream;
use datafusion::execution::memory_pool::MemoryReservation;
use datafusion::physical_expr::LexOrdering;
use datafusion::physical_plan::metrics::{BaselineMetrics, ExecutionPlanMetricsSet};
use datafusion::physical_plan::sorts::streaming_merge::StreamingMergeBuilder;
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use futures::StreamExt;
use unsnarl_table::{pack, unpack};

use super::lender::{Lender, Ticket};

/// Its batches in order, each with its count of rows.
pub struct Run(Vec<(Ticket, usize)>);

fn failed(error: unsnarl_table::Error) -> DataFusionError {
    DataFusionError::Execution(error.to_string())
}

/// A view would take along all the text that it was cut from.
fn compact(array: &ArrayRef) -> Result<ArrayRef> {
    Ok(pack(if *array.data_type() == DataType::Utf8View { cast(array, &DataType::Utf8)? } else { array.clone() }))
}

impl Run {
    pub async fn put_aside(lender: &dyn Lender, batches: impl Iterator<Item = Result<RecordBatch>>) -> Result<Self> {
        let mut tickets = Vec::new();
        for batch in batches {
            let batch = batch?;
            let arrays = batch.columns().iter().map(compact).collect::<Result<_>>()?;
            tickets.push((lender.put_aside(arrays, batch.num_rows()).await.map_err(failed)?, batch.num_rows()));
            unsnarl_table::pace::breathe().await;
        }
        Ok(Self(tickets))
    }

    fn stream(self, schema: SchemaRef) -> SendableRecordBatchStream {
        let own = schema.clone();
        let batches = futures::stream::iter(self.0).then(move |(ticket, rows)| {
            let (schema, loan) = (own.clone(), ticket());
            async move {
                let restored = |(array, field): (ArrayRef, &FieldRef)| {
                    Ok(cast(&unpack(array).map_err(failed)?, field.data_type())?)
                };
                let arrays = loan.await.map_err(failed)?.into_iter().zip(schema.fields()).map(restored);
                let (arrays, options) =
                    (arrays.collect::<Result<_>>()?, RecordBatchOptions::new().with_row_count(Some(rows)));
                Ok(RecordBatch::try_new_with_options(schema, arrays, &options)?)
            }
        });
        Box::pin(RecordBatchStreamAdapter::new(schema, batches))
    }
}

/// Of rows that tie, those of an earlier run come first.
pub fn merged(
    runs: Vec<Run>,
    schema: SchemaRef,
    by: &LexOrdering,
    rows: usize,
    memory: MemoryReservation,
) -> Result<SendableRecordBatchStream> {
    StreamingMergeBuilder::new()
        .with_streams(runs.into_iter().map(|run| run.stream(Arc::clone(&schema))).collect())
        .with_schema(schema)
        .with_expressions(by)
        .with_metrics(BaselineMetrics::new(&ExecutionPlanMetricsSet::new(), 0))
        .with_batch_size(rows)
        .with_reservation(memory)
        .with_round_robin_tie_breaker(false)
        .build()
}
