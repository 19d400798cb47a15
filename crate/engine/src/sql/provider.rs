//! A table as DataFusion sees it. Chunks are unpacked, or read back from disk, one at a time.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use arrow::array::UInt32Array;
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
use futures::StreamExt;

use crate::groups::Distinct;
use crate::pace::tick;
use crate::store::Piece;
use crate::table::{Column, Table, starts};

/// With its column names in lower case.
pub struct Provider {
    pub table: Arc<Table>,
    /// How many distinct values a column has, where that is known.
    distinct: HashMap<String, usize>,
}

impl Provider {
    pub fn new(table: Arc<Table>) -> Self {
        let columns = table.columns.iter().map(|column| column.named(&column.name.to_lowercase())).collect();
        Self { table: Arc::new(Table::new(&table.name, columns, table.lengths.clone())), distinct: HashMap::new() }
    }

    /// With the numbers of their values in place of some columns.
    pub fn numbered(table: &Table, keys: &HashMap<String, Arc<Distinct>>) -> Self {
        let column = |column: &Column| {
            let Some(distinct) = keys.get(&column.name) else { return column.clone() };
            let piece = |ends: &[usize]| {
                let (groups, rows) = (distinct.groups.clone(), ends[0]..ends[1]);
                Piece::derived(move || Ok(Arc::new(UInt32Array::from(groups.ids[rows.clone()].to_vec()))))
            };
            Column::new(&column.name, DataType::UInt32, starts(&table.lengths).windows(2).map(piece).collect())
        };
        Self {
            table: Arc::new(Table::new(&table.name, table.columns.iter().map(column).collect(), table.lengths.clone())),
            distinct: keys.iter().map(|(name, own)| (name.clone(), own.groups.len())).collect(),
        }
    }
}

impl fmt::Debug for Provider {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "Scan of {}: {} rows, columns [{}]",
            self.table.name,
            self.table.rows(),
            self.table.names().join(", ")
        )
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
        let table = Table::new(&self.table.name, columns, self.table.lengths.clone());
        let partitions = Partitioning::UnknownPartitioning(1);
        let properties = PlanProperties::new(
            EquivalenceProperties::new(table.schema()),
            partitions,
            EmissionType::Incremental,
            Boundedness::Bounded,
        );
        Ok(Arc::new(Scan {
            provider: Self { table: Arc::new(table), distinct: self.distinct.clone() },
            properties: Arc::new(properties),
        }))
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
        let (table, schema) = (self.provider.table.clone(), self.schema());
        let chunks = table.lengths.len();
        let batches = futures::stream::iter(0..chunks).then(move |chunk| {
            let (table, schema) = (table.clone(), schema.clone());
            async move {
                tick(chunk, chunks).await;
                table.batch(chunk, &schema).map_err(|error| DataFusionError::Execution(error.to_string()))
            }
        });
        Ok(Box::pin(RecordBatchStreamAdapter::new(self.schema(), batches)))
    }

    /// The numbers of rows and of groups let a join hash its smaller side.
    fn statistics_from_inputs(&self, _: &[Arc<Statistics>], _: &StatisticsArgs) -> Result<Arc<Statistics>> {
        let Provider { table, distinct } = &self.provider;
        let mut statistics = Statistics::new_unknown(&self.schema()).with_num_rows(Precision::Exact(table.rows()));
        for (own, column) in statistics.column_statistics.iter_mut().zip(&table.columns) {
            own.distinct_count =
                distinct.get(&column.name).map_or(Precision::Absent, |&count| Precision::Inexact(count));
        }
        Ok(Arc::new(statistics))
    }
}
