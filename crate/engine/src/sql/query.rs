//! One query, from its syntax tree to its table.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch, UInt32Array};
use arrow::compute::{CastOptions, cast_with_options, concat_batches, take_record_batch};
use arrow::datatypes::{DataType, TimeUnit};
use datafusion::common::TableReference;
use datafusion::common::stats::Precision;
use datafusion::execution::SessionState;
use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::{ExecutionPlan, StatisticsArgs, StatisticsContext};
use datafusion::prelude::{SQLOptions, SessionContext};
use datafusion::sql::parser::Statement;
use datafusion::sql::sqlparser::ast;
use futures::{FutureExt, StreamExt, TryStreamExt};
use unsnarl_read::names;

use super::bind::{Stop, bind};
use super::parse::Parsed;
use super::provider::Provider;
use super::refusal::refused;
use super::{catalog, errors, plan, rewrite};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::room;
use crate::table::{Column, Table, check_rows, normalize, pack};
use crate::workspace::Workspace;

pub struct Query<'a> {
    context: &'a Context,
    workspace: &'a Workspace,
    parsed: Parsed<'a>,
    /// It decides every random value.
    seed: u64,
}

impl<'a> Query<'a> {
    pub fn new(context: &'a Context, workspace: &'a Workspace, parsed: Parsed<'a>, seed: u64) -> Self {
        Self { context, workspace, parsed, seed }
    }

    /// The query with its names bound, for which other queries may have to be run.
    pub async fn bound(&mut self) -> Result<ast::Query> {
        let ast::Statement::Query(written) = self.parsed.statement.clone() else {
            unreachable!("only queries are parsed")
        };
        let mut answers = Vec::new();
        loop {
            let mut tree = (*written).clone();
            match bind(&mut tree, &mut self.parsed, self.workspace, &answers) {
                Ok(()) => return Ok(tree),
                Err(Stop::Question(question)) => answers.push(self.run(*question).await?),
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
    }

    fn session(&self) -> datafusion::error::Result<SessionContext> {
        let session = catalog::session(room::for_query(self.context.query_memory), self.seed)?;
        for table in self.workspace.tables.iter().filter(|table| self.parsed.mentions(&table.name)) {
            session.register_table(
                TableReference::bare(table.name.to_lowercase()),
                Arc::new(Provider::new(table.clone())),
            )?;
        }
        Ok(session)
    }

    pub async fn logical_plan(&self, mut tree: ast::Query) -> Result<(SessionState, LogicalPlan)> {
        rewrite::expand(&mut tree)?;
        let state = self.session().map_err(self.failed())?.state();
        let statement = Statement::Statement(Box::new(ast::Statement::Query(Box::new(tree))));
        let plan = state.statement_to_plan(statement).await.map_err(self.failed())?;
        let only_reading = SQLOptions::new().with_allow_ddl(false).with_allow_dml(false).with_allow_statements(false);
        only_reading.verify_plan(&plan).map_err(self.failed())?;
        Ok((state, plan))
    }

    pub async fn physical_plan(&self, tree: ast::Query) -> Result<(SessionState, Arc<dyn ExecutionPlan>)> {
        let (state, plan) = self.logical_plan(tree).await?;
        let physical = plan::physical(self.context, &state, plan).await.map_err(self.failed())?;
        Ok((state, physical))
    }

    pub async fn result(mut self) -> Result<Table> {
        let tree = self.bound().await?;
        // DataFusion and Arrow panic at some sizes and types. A query changes nothing, so it can just be given up.
        let outcome = AssertUnwindSafe(self.run(tree)).catch_unwind().await;
        outcome.unwrap_or_else(|_| Err(refused("The query could not be carried out. Your tables are unharmed.")))
    }

    pub fn failed(&self) -> impl Fn(datafusion::error::DataFusionError) -> Error {
        |error| errors::explain(&error, &self.parsed, self.workspace)
    }

    async fn run(&self, tree: ast::Query) -> Result<Table> {
        let (state, physical) = self.physical_plan(tree).await?;
        let statistics = StatisticsContext::new().compute(&*physical, &StatisticsArgs::new()).map_err(self.failed())?;
        if let Precision::Exact(rows) = statistics.num_rows {
            check_rows(rows as u64)?;
        }
        let (schema, task) = (physical.schema(), state.task_ctx());
        // One part after another, so that the sides of a UNION ALL keep their order.
        let parts = 0..physical.properties().partitioning.partition_count();
        let stream = futures::stream::iter(parts).map(|part| physical.execute(part, task.clone())).try_flatten();
        let mut stream = stream.map_ok(|batch| futures::stream::iter(in_chunks(batch))).try_flatten();
        let (mut columns, mut lengths, mut waiting) =
            (vec![Vec::new(); schema.fields().len()], Vec::new(), Vec::<RecordBatch>::new());
        loop {
            let batch = stream.next().await.transpose().map_err(self.failed())?;
            let is_last = batch.is_none();
            waiting.extend(batch);
            let rows: usize = waiting.iter().map(RecordBatch::num_rows).sum();
            if rows > 8192 || (is_last && rows > 0) {
                let batch = concat_batches(&waiting[0].schema(), &std::mem::take(&mut waiting))?;
                for (pieces, array) in columns.iter_mut().zip(batch.columns()) {
                    pieces.push(self.context.store.keep(pack(self.tidy(array)?))?);
                }
                lengths.push(rows);
                check_rows(lengths.iter().map(|&rows| rows as u64).sum())?;
            }
            if is_last {
                break;
            }
            crate::pace::breathe().await;
        }
        let labels: Vec<String> = schema.fields().iter().map(|field| self.parsed.spelling(field.name())).collect();
        let columns = names::column_names(&labels).into_iter().zip(schema.fields()).zip(columns).map(
            |((name, field), pieces)| {
                Ok(Column::new(
                    &name,
                    self.tidy(&arrow::array::new_empty_array(field.data_type()))?.data_type().clone(),
                    pieces,
                ))
            },
        );
        Ok(Table::new("result", columns.collect::<Result<_>>()?, lengths))
    }

    /// DataFusion's functions give many kinds of integer, and nanoseconds, which Spark cannot read.
    /// A kind is kept only if it may have come from the data.
    fn tidy(&self, array: &ArrayRef) -> Result<ArrayRef> {
        let array = normalize(array)?;
        let is_in_data = || {
            self.workspace
                .tables
                .iter()
                .flat_map(|table| &table.columns)
                .any(|column| column.data_type() == array.data_type())
        };
        let wanted = match array.data_type() {
            DataType::UInt64 | DataType::Timestamp(TimeUnit::Nanosecond, _) if is_in_data() => return Ok(array),
            DataType::Timestamp(_, zone) => {
                DataType::Timestamp(TimeUnit::Microsecond, zone.as_ref().map(|_| unsnarl_read::UTC.into()))
            }
            DataType::Time64(_) | DataType::Time32(_) => DataType::Time64(TimeUnit::Microsecond),
            other if other.is_integer() => DataType::Int64,
            _ => return Ok(array),
        };
        Ok(cast_with_options(&array, &wanted, &CastOptions { safe: false, ..CastOptions::default() })?)
    }
}

/// Some plans give their whole result as one batch. Its chunks are copies, so that each can be spilled alone.
fn in_chunks(batch: RecordBatch) -> impl Iterator<Item = datafusion::error::Result<RecordBatch>> {
    const ROWS: u32 = 65_536;
    let rows = batch.num_rows() as u32;
    (0..rows).step_by(ROWS as usize).map(move |first| match rows <= ROWS {
        true => Ok(batch.clone()),
        false => Ok(take_record_batch(&batch, &UInt32Array::from_iter_values(first..rows.min(first + ROWS)))?),
    })
}
