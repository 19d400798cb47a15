//! A table as DataFusion sees it. Chunks are unpacked, or read back from disk, one at a time.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch, RecordBatchOptions, UInt32Array};
use arrow::datatypes::{DataType, SchemaRef};
use async_trait::async_trait;
use datafusion::catalog::{Session, TableProvider};
use datafusion::common::Statistics;
use datafusion::common::stats::Precision;
use datafusion::common::tree_node::TreeNodeRecursion;
use datafusion::error::{DataFusionError, Result};
use datafusion::execution::{SendableRecordBatchStream, TaskContext};
use datafusion::logical_expr::{Expr, TableType};
use datafusion::physical_expr::{EquivalenceProperties, PhysicalExpr};
use datafusion::physical_plan::execution_plan::{Boundedness, EmissionType};
use datafusion::physical_plan::stream::RecordBatchStreamAdapter;
use datafusion::physical_plan::{
    DisplayAs, DisplayFormatType, ExecutionPlan, Partitioning, PlanProperties, StatisticsArgs,
};
use futures::future::ready;
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Distinct, Table, starts, unpack};

use super::lender::{Lender, Loan};
use super::sieve::Sieve;

/// How many chunks are asked for before the first of them is used.
const AHEAD: usize = 4;

/// With its column names in lower case.
#[derive(Clone)]
pub struct Provider {
    pub table: Arc<Table>,
    pub lender: Arc<dyn Lender>,
    /// The columns that give the numbers of their values instead.
    numbered: HashMap<String, Arc<Distinct>>,
    /// What drops the rows that a sort above would drop.
    sieve: Option<Sieve>,
}

impl Provider {
    pub fn new(table: &Table, lender: Arc<dyn Lender>) -> Self {
        let columns = table.columns.iter().map(|column| column.named(&column.name.to_lowercase())).collect();
        Self {
            table: Arc::new(Table::new(&table.name, columns, table.lengths.clone())),
            lender,
            numbered: HashMap::new(),
            sieve: None,
        }
    }

    fn with_columns(&self, columns: Vec<Column>) -> Self {
        Self { table: Arc::new(Table::new(&self.table.name, columns, self.table.lengths.clone())), ..self.clone() }
    }

    /// With the numbers of their values in place of some columns.
    pub fn numbered(&self, keys: &HashMap<String, Arc<Distinct>>) -> Self {
        let column = |column: &Column| match keys.contains_key(&column.name) {
            true => Column::new(&column.name, DataType::UInt32, Vec::new()),
            false => column.clone(),
        };
        Self { numbered: keys.clone(), ..self.with_columns(self.table.columns.iter().map(column).collect()) }
    }

    pub fn sieved(self, sieve: Sieve) -> Self {
        Self { sieve: Some(sieve), ..self }
    }

    fn borrow(&self, chunk: usize) -> Loan<Vec<ArrayRef>> {
        let lent = self.table.columns.iter().filter(|column| !self.numbered.contains_key(&column.name));
        self.lender.arrays(&lent.cloned().collect::<Vec<_>>(), chunk)
    }

    /// `lent` is what `borrow` gave for the chunk of these rows.
    fn batch(&self, schema: SchemaRef, lent: Vec<ArrayRef>, rows: Range<usize>) -> unsnarl_table::Result<RecordBatch> {
        let mut lent = lent.into_iter().map(unpack);
        let arrays = self.table.columns.iter().filter_map(|column| match self.numbered.get(&column.name) {
            Some(own) => Some(Ok(Arc::new(UInt32Array::from(own.groups.ids[rows.clone()].to_vec())) as ArrayRef)),
            None => lent.next(),
        });
        let arrays = arrays.collect::<unsnarl_table::Result<_>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(rows.len()));
        Ok(RecordBatch::try_new_with_options(schema, arrays, &options)?)
    }

    /// What `borrow` gives for each chunk, with its number.
    fn each_chunk(
        &self,
        borrow: impl Fn(usize) -> Loan<Vec<ArrayRef>> + Send + 'static,
    ) -> BoxStream<'static, Result<(usize, Vec<ArrayRef>)>> {
        let chunks = self.table.lengths.len();
        let loans = futures::stream::iter(0..chunks).map(borrow).buffered(AHEAD).enumerate();
        let paced = loans.then(move |(chunk, lent)| async move {
            tick(chunk, chunks).await;
            Ok((chunk, lent.map_err(failed)?))
        });
        paced.boxed()
    }

    fn all_rows(self: Arc<Self>, schema: SchemaRef) -> BoxStream<'static, Result<RecordBatch>> {
        let (borrower, starts) = (self.clone(), starts(&self.table.lengths));
        let chunks = self.each_chunk(move |chunk| borrower.borrow(chunk));
        let batch = move |(chunk, lent): (usize, _)| self.batch(schema.clone(), lent, starts[chunk]..starts[chunk + 1]);
        chunks.map(move |own| batch(own?).map_err(failed)).boxed()
    }

    fn sifted_rows(self: Arc<Self>, schema: SchemaRef, mut sieve: Sieve) -> BoxStream<'static, Result<RecordBatch>> {
        let (lender, columns) = (self.lender.clone(), sieve.columns.clone());
        let sifted = self.each_chunk(move |chunk| lender.arrays(&columns, chunk)).map(move |own| {
            let (chunk, lent) = own?;
            let arrays = lent.into_iter().map(unpack).collect::<unsnarl_table::Result<_>>().map_err(failed)?;
            Ok((chunk, sieve.sift(arrays)?))
        });
        let loans = sifted.try_filter(|(_, rows)| ready(!rows.is_empty())).map_ok(move |(chunk, rows)| {
            let (provider, schema, count) = (self.clone(), schema.clone(), rows.len());
            let is_whole = count == self.table.lengths[chunk];
            let loan = if is_whole { self.borrow(chunk) } else { self.lender.rows(&self.table.columns, chunk, rows) };
            async move { loan.await.and_then(|lent| provider.batch(schema, lent, 0..count)).map_err(failed) }
        });
        loans.try_buffered(AHEAD).boxed()
    }
}

fn failed(error: unsnarl_table::Error) -> DataFusionError {
    DataFusionError::Execution(error.to_string())
}

impl fmt::Debug for Provider {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "Scan of {}: {} rows, columns [{}]",
            self.table.name,
            self.table.rows(),
            self.table.names().join(", ")
        )?;
        self.sieve.iter().try_for_each(|sieve| write!(out, ", for the first {} by {}", sieve.most, sieve.key))
    }
}

#[async_trait]
impl TableProvider for Provider {
    fn schema(&self) -> SchemaRef {
        self.table.schema()
    }

    fn table_type(&self) -> TableType {
        TableType::Base
    }

    async fn scan(
        &self,
        _: &dyn Session,
        projection: Option<&[usize]>,
        _: &[Expr],
        _: Option<usize>,
    ) -> Result<Arc<dyn ExecutionPlan>> {
        let columns = projection.map_or_else(
            || self.table.columns.clone(),
            |wanted| wanted.iter().map(|&index| self.table.columns[index].clone()).collect(),
        );
        let provider = self.with_columns(columns);
        let partitions = Partitioning::UnknownPartitioning(1);
        let properties = PlanProperties::new(
            EquivalenceProperties::new(provider.table.schema()),
            partitions,
            EmissionType::Incremental,
            Boundedness::Bounded,
        );
        Ok(Arc::new(Scan { provider, properties: Arc::new(properties) }))
    }
}

#[derive(Debug)]
struct Scan {
    provider: Provider,
    properties: Arc<PlanProperties>,
}

impl DisplayAs for Scan {
    fn fmt_as(&self, _: DisplayFormatType, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}", self.provider)
    }
}

impl ExecutionPlan for Scan {
    fn name(&self) -> &str {
        "Scan"
    }

    fn properties(&self) -> &Arc<PlanProperties> {
        &self.properties
    }

    fn children(&self) -> Vec<&Arc<dyn ExecutionPlan>> {
        Vec::new()
    }

    fn apply_expressions(
        &self,
        _: &mut dyn FnMut(&Arc<dyn PhysicalExpr>) -> Result<TreeNodeRecursion>,
    ) -> Result<TreeNodeRecursion> {
        Ok(TreeNodeRecursion::Continue)
    }

    fn with_new_children(self: Arc<Self>, _: Vec<Arc<dyn ExecutionPlan>>) -> Result<Arc<dyn ExecutionPlan>> {
        Ok(self)
    }

    fn execute(&self, _: usize, _: Arc<TaskContext>) -> Result<SendableRecordBatchStream> {
        let (provider, schema) = (Arc::new(self.provider.clone()), self.schema());
        let batches = match provider.sieve.clone() {
            Some(sieve) => provider.sifted_rows(schema, sieve),
            None => provider.all_rows(schema),
        };
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), batches)))
    }

    /// The numbers of rows and of groups let a join hash its smaller side.
    fn statistics_from_inputs(&self, _: &[Arc<Statistics>], _: &StatisticsArgs) -> Result<Arc<Statistics>> {
        let Provider { table, numbered, sieve, .. } = &self.provider;
        let rows = if sieve.is_some() { Precision::Inexact(table.rows()) } else { Precision::Exact(table.rows()) };
        let mut statistics = Statistics::new_unknown(&self.schema()).with_num_rows(rows);
        for (own, column) in statistics.column_statistics.iter_mut().zip(&table.columns) {
            own.distinct_count =
                numbered.get(&column.name).map_or(Precision::Absent, |own| Precision::Inexact(own.groups.len()));
        }
        Ok(Arc::new(statistics))
    }
}
