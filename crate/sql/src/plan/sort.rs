//! Sorts for `ORDER BY` and for windows, in place of DataFusion's.
//!
//! DataFusion sorts each batch through a comparator for each column, and then merges the batches.
//! Here all keys are written in Arrow's row format, whose bytes sort as the values do, and sorted
//! eight bytes at a time. Rows that tie keep their order.

use std::fmt;
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::compute::interleave_record_batch;
use arrow::row::{RowConverter, Rows, SortField};
use datafusion::common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion::common::utils::memory::get_record_batch_memory_size;
use datafusion::error::Result;
use datafusion::execution::memory_pool::MemoryConsumer;
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::physical_expr::window::StandardWindowExpr;
use datafusion::physical_expr::{LexOrdering, PhysicalExpr};
use datafusion::physical_plan::sorts::sort::SortExec;
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::windows::{BoundedWindowAggExec, WindowAggExec};
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, InputOrderMode, PlanProperties, StatisticsArgs, StatisticsContext,
};
use futures::{Stream, StreamExt, TryStreamExt};
use unsnarl_table::order::radix_sort;
use unsnarl_table::pace::tick;
use unsnarl_table::starts;

/// Larger sorts stay with DataFusion, which on the command line can spill them to disk.
const MOST_ROWS: usize = 10_000_000;
/// The limit that keeps DataFusion from dropping a subquery's sort. It is taken off again here.
pub const NO_LIMIT: usize = 4_000_000_000;
/// What sorting takes for each row, besides its values and its key.
const ROW_BYTES: usize = 36;

pub fn rewrite(plan: Arc<dyn ExecutionPlan>) -> Result<Arc<dyn ExecutionPlan>> {
    let replaced = plan.transform_up(|node| {
        // DataFusion ranks a stream row by row. Rows that a sort holds anyway can be ranked all at once.
        if let Some(window) = node.downcast_ref::<BoundedWindowAggExec>()
            && window.input_order_mode == InputOrderMode::Sorted
            && window.input().downcast_ref::<ByteSort>().is_some()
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
        let own =
            ByteSort { input: sort.input().clone(), by: sort.expr().clone(), properties: sort.properties().clone() };
        let fits = rows.get_value().is_some_and(|&rows| rows <= MOST_ROWS)
            && own.input.properties().partitioning.partition_count() == 1
            && own.converter().is_ok();
        Ok(Transformed::yes(if fits { Arc::new(own) } else { Arc::new(sort) }))
    });
    Ok(replaced?.data)
}

async fn order_of(keys: &Rows) -> Vec<u32> {
    let count = keys.num_rows();
    let (mut order, mut words) = ((0..count as u32).collect::<Vec<_>>(), vec![0; count]);
    let rest = |row: u32, depth: usize| keys.row(row as usize).data().get(depth..).unwrap_or_default();
    // Runs of rows whose keys are equal up to a depth.
    let mut tied = vec![(0..count, 0)];
    let mut since_tick = 0;
    while let Some((run, depth)) = tied.pop() {
        since_tick += run.len();
        if since_tick > 1 << 16 {
            since_tick = 0;
            tick(count - run.end, count).await;
        }
        let rows = &mut order[run.clone()];
        for &row in &*rows {
            let bytes = rest(row, depth);
            let short = || bytes.iter().zip((0..8).rev()).map(|(&byte, place)| u64::from(byte) << (8 * place)).sum();
            words[row as usize] = bytes.first_chunk().map_or_else(short, |&word| u64::from_be_bytes(word));
        }
        if rows.len() > 2048 {
            let sorted = radix_sort(rows.to_vec(), &words).await;
            rows.copy_from_slice(&sorted);
        } else {
            rows.sort_by_key(|&row| words[row as usize]);
        }
        let mut start = run.start;
        for equal in rows.chunk_by(|&a, &b| words[a as usize] == words[b as usize]) {
            // No key is the start of another, so where one ends, all that are equal so far do.
            if equal.len() > 1 && rest(equal[0], depth).len() > 8 {
                tied.push((start..start + equal.len(), depth + 8));
            }
            start += equal.len();
        }
    }
    order
}

#[derive(Clone, Debug)]
struct ByteSort {
    input: Arc<dyn ExecutionPlan>,
    by: LexOrdering,
    properties: Arc<PlanProperties>,
}

impl ByteSort {
    fn converter(&self) -> Result<RowConverter> {
        let schema = self.input.schema();
        let fields =
            self.by.iter().map(|key| Ok(SortField::new_with_options(key.expr.data_type(&schema)?, key.options)));
        Ok(RowConverter::new(fields.collect::<Result<_>>()?)?)
    }

    async fn sorted(self, context: Arc<TaskContext>) -> Result<impl Stream<Item = Result<RecordBatch>>> {
        let memory = MemoryConsumer::new("sort").register(context.memory_pool());
        let converter = self.converter()?;
        let (mut batches, mut keys, mut held) = (Vec::new(), converter.empty_rows(0, 0), 0);
        let mut input = self.input.execute(0, context.clone())?;
        while let Some(batch) = input.try_next().await? {
            let columns = self.by.iter().map(|key| key.expr.evaluate(&batch)?.into_array(batch.num_rows()));
            converter.append(&mut keys, &columns.collect::<Result<Vec<_>>>()?)?;
            held += get_record_batch_memory_size(&batch) + batch.num_rows() * ROW_BYTES;
            memory.try_resize(held + keys.size())?;
            batches.push(batch);
        }
        let order = order_of(&keys).await;
        memory.resize(held - order.len() * (ROW_BYTES - size_of::<u32>()));
        let starts = starts(&batches.iter().map(RecordBatch::num_rows).collect::<Vec<_>>());
        let size = context.session_config().batch_size();
        Ok(futures::stream::iter((0..order.len()).step_by(size)).map(move |first| {
            let _reserved = &memory;
            let place = |&row: &u32| {
                let batch = starts.partition_point(|&start| start <= row as usize) - 1;
                (batch, row as usize - starts[batch])
            };
            let places: Vec<_> = order[first..].iter().take(size).map(place).collect();
            Ok(interleave_record_batch(&batches.iter().collect::<Vec<_>>(), &places)?)
        }))
    }
}

impl DisplayAs for ByteSort {
    fn fmt_as(&self, _: DisplayFormatType, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Sort on bytes: {}", self.by)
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
