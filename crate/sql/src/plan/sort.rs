//! Sorts for `ORDER BY` and for windows, in place of DataFusion's.
//!
//! DataFusion sorts each batch through a comparator for each column, and then merges the batches.
//! Here all keys are written in Arrow's row format, whose bytes sort as the values do, and sorted
//! on those. Rows that tie keep their order. What does not fit in memory is sorted in [runs](super::runs).

use std::fmt;
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::compute::interleave_record_batch;
use arrow::row::{RowConverter, Rows, SortField};
use datafusion::common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion::common::utils::memory::get_record_batch_memory_size;
use datafusion::error::Result;
use datafusion::execution::memory_pool::{MemoryConsumer, MemoryLimit};
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::window::StandardWindowExpr;
use datafusion::physical_expr::{LexOrdering, PhysicalExpr};
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::windows::{BoundedWindowAggExec, WindowAggExec};
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, InputOrderMode, PlanProperties, StatisticsArgs, StatisticsContext,
};
use futures::TryStreamExt;
use unsnarl_table::order::by_bytes;
use unsnarl_table::starts;

use super::lender::Lender;
use super::runs::{Run, merged};

/// Up to so many rows, a window holds them all.
const WINDOW_ROWS: usize = 10_000_000;
/// A merge holds a batch of each run, so a run is cut into many.
const BATCHES_IN_A_RUN: usize = 256;
/// The limit that keeps DataFusion from dropping a subquery's sort. It is taken off again here.
pub const NO_LIMIT: usize = 4_000_000_000;
/// What sorting takes for each row, besides its values and its key.
const ROW_BYTES: usize = 36;

pub fn rewrite(plan: Arc<dyn ExecutionPlan>, lender: &Arc<dyn Lender>) -> Result<Arc<dyn ExecutionPlan>> {
    let replaced = plan.transform_up(|node| {
        // DataFusion ranks a stream row by row. Rows that a sort holds anyway can be ranked all at once.
        if let Some(window) = node.downcast_ref::<BoundedWindowAggExec>()
            && window.input_order_mode == InputOrderMode::Sorted
            && window
                .input()
                .downcast_ref::<ByteSort>()
                .is_some_and(|sort| sort.rows.is_some_and(|rows| rows <= WINDOW_ROWS))
            && window.window_expr().iter().all(|own| own.as_any().is::<StandardWindowExpr>())
        {
            let whole = WindowAggExec::try_new(window.window_expr().to_vec(), window.input().clone(), false)?;
            return Ok(Transformed::yes(Arc::new(whole)));
        }
        let is_whole = |sort: &&SortExec| sort.fetch().is_none_or(|rows| rows >= NO_LIMIT);
        let Some(sort) = node.downcast_ref::<SortExec>().filter(is_whole).map(|sort| sort.with_fetch(None)) else {
            return Ok(Transformed::no(node));
        };
        let rows = StatisticsContext::new().compute(&**sort.input(), &StatisticsArgs::new())?.num_rows;
        let own = ByteSort {
            input: sort.input().clone(),
            by: sort.expr().clone(),
            properties: sort.properties().clone(),
            rows: rows.get_value().copied(),
            lender: lender.clone(),
        };
        let fits = own.input.properties().partitioning.partition_count() == 1 && own.converter().is_ok();
        Ok(Transformed::yes(if fits { Arc::new(own) } else { Arc::new(sort) }))
    });
    Ok(replaced?.data)
}

/// Rows that wait to be sorted.
struct Held {
    batches: Vec<RecordBatch>,
    keys: Rows,
    /// Without the keys.
    bytes: usize,
}

impl Held {
    fn new(converter: &RowConverter) -> Self {
        Self { batches: Vec::new(), keys: converter.empty_rows(0, 0), bytes: 0 }
    }

    /// In batches of so many rows.
    async fn sorted(self, size: usize) -> impl Iterator<Item = Result<RecordBatch>> {
        let Self { batches, keys, .. } = self;
        let order = by_bytes(keys.num_rows(), |row| keys.row(row as usize).data()).await;
        let starts = starts(&batches.iter().map(RecordBatch::num_rows).collect::<Vec<_>>());
        (0..order.len()).step_by(size).map(move |first| {
            let place = |&row: &u32| {
                let batch = starts.partition_point(|&start| start <= row as usize) - 1;
                (batch, row as usize - starts[batch])
            };
            let places: Vec<_> = order[first..].iter().take(size).map(place).collect();
            Ok(interleave_record_batch(&batches.iter().collect::<Vec<_>>(), &places)?)
        })
    }
}

#[derive(Clone)]
struct ByteSort {
    input: Arc<dyn ExecutionPlan>,
    by: LexOrdering,
    properties: Arc<PlanProperties>,
    /// As far as it can be told beforehand.
    rows: Option<usize>,
    lender: Arc<dyn Lender>,
}

impl fmt::Debug for ByteSort {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Sort on bytes: {}", self.by)
    }
}

impl ByteSort {
    fn converter(&self) -> Result<RowConverter> {
        let schema = self.input.schema();
        let fields =
            self.by.iter().map(|key| Ok(SortField::new_with_options(key.expr.data_type(&schema)?, key.options)));
        Ok(RowConverter::new(fields.collect::<Result<_>>()?)?)
    }

    async fn sorted(self, context: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let memory = MemoryConsumer::new("sort").register(context.memory_pool());
        let share =
            if let MemoryLimit::Finite(limit) = context.memory_pool().memory_limit() { limit / 2 } else { usize::MAX };
        let (converter, schema) = (self.converter()?, self.schema());
        let (mut held, mut runs, mut size) = (Held::new(&converter), Vec::new(), context.session_config().batch_size());
        let mut input = self.input.execute(0, context.clone())?;
        while let Some(batch) = input.try_next().await? {
            let columns = self.by.iter().map(|key| key.expr.evaluate(&batch)?.into_array(batch.num_rows()));
            converter.append(&mut held.keys, &columns.collect::<Result<Vec<_>>>()?)?;
            held.bytes += get_record_batch_memory_size(&batch) + batch.num_rows() * ROW_BYTES;
            held.batches.push(batch);
            let bytes = held.bytes + held.keys.size();
            if bytes > share || memory.try_resize(bytes).is_err() {
                size = size.min(held.keys.num_rows().div_ceil(BATCHES_IN_A_RUN).max(64));
                let full = std::mem::replace(&mut held, Held::new(&converter));
                runs.push(Run::put_aside(&*self.lender, full.sorted(size).await).await?);
            }
        }
        if runs.is_empty() {
            memory.resize(held.bytes - held.keys.num_rows() * (ROW_BYTES - size_of::<u32>()));
            let batches = held.sorted(size).await.inspect(move |_| _ = &memory);
            return Ok(Box::pin(RecordBatchStreamAdapter::new(schema, futures::stream::iter(batches))));
        }
        runs.push(Run::put_aside(&*self.lender, held.sorted(size).await).await?);
        memory.free();
        merged(runs, schema, &self.by, size, memory)
    }
}

impl DisplayAs for ByteSort {
    fn fmt_as(&self, _: DisplayFormatType, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{self:?}")
    }
}

impl ExecutionPlan for ByteSort {
    fn name(&self) -> &str {
        "ByteSort"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Arc<dyn ExecutionPlan>> {
        vec![&self.input]
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(self: Arc<Self>, mut children: Vec<Arc<dyn ExecutionPlan>>) -> Result<Arc<dyn ExecutionPlan>> {
        Ok(Arc::new(Self { input: children.swap_remove(0), ..(*self).clone() }))
    }

    fn execute(&self, _: usize, context: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let batches = futures::stream::once(self.clone().sorted(context)).try_flatten();
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), batches)))
    }
}
