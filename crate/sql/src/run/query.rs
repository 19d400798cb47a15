//! One query, from its syntax tree to its table.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch, UInt32Array};
use arrow::compute::{CastOptions, cast_with_options, concat_batches, take_record_batch};
use arrow::datatypes::{DataType, Field, FieldRef, Schema, TimeUnit};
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
use unsnarl_table::sql::RESULT;
use unsnarl_table::{Column, Error, Piece, Result, Table, Workspace, check_rows, normalize, pack, room};

use super::{Keeper, Runner, errors};
use crate::bind::{Stop, bind};
use crate::plan::provider::Provider;
use crate::syntax::parse::Parsed;
use crate::syntax::refusal::refused;
use crate::{catalog, plan, rewrite};

pub struct Query<'a> {
    runner: &'a Runner,
    workspace: &'a Workspace,
    parsed: Parsed<'a>,
    /// It decides every random value.
    seed: u64,
}

impl<'a> Query<'a> {
    pub fn new(runner: &'a Runner, workspace: &'a Workspace, parsed: Parsed<'a>, seed: u64) -> Self {
        Self { runner, workspace, parsed, seed }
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
                Err(Stop::Question(question)) => answers.push(self.answer(*question).await?),
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
    }

    fn session(&self) -> datafusion::error::Result<SessionContext> {
        let session = catalog::session(room::for_query(self.runner.memory), self.seed)?;
        for table in self.workspace.tables.iter().filter(|table| self.parsed.mentions(&table.name)) {
            session.register_table(
                TableReference::bare(table.name.to_lowercase()),
                Arc::new(Provider::new(table, self.runner.lender.clone())),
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
        let physical = plan::physical(&state, plan, &self.runner.lender).await.map_err(self.failed())?;
        Ok((state, physical))
    }

    /// Gives the names and types of the result, once `keeper` has had all its rows.
    pub async fn result(mut self, keeper: &mut impl Keeper) -> Result<Schema> {
        let tree = self.bound().await?;
        // DataFusion and Arrow panic at some sizes and types. A query changes nothing, so it can just be given up.
        let outcome = AssertUnwindSafe(self.run(tree, keeper)).catch_unwind().await;
        outcome.unwrap_or_else(|_| Err(refused("The query could not be carried out. Your tables are unharmed.")))
    }

    pub fn failed(&self) -> impl Fn(datafusion::error::DataFusionError) -> Error {
        |error| errors::explain(&error, &self.parsed, self.workspace)
    }

    /// The small result of a query that binding needs.
    async fn answer(&self, question: ast::Query) -> Result<Table> {
        let mut chunks = Vec::new();
        let schema = self.run(question, &mut chunks).await?;
        let column = |(place, field): (usize, &FieldRef)| {
            let arrays = chunks.iter().map(|(arrays, _)| arrays[place].clone());
            let pieces = arrays.map(|array| Piece::derived(move || Ok(array.clone())));
            Column::new(field.name(), field.data_type().clone(), pieces.collect())
        };
        let lengths: Vec<usize> = chunks.iter().map(|(_, rows)| *rows).collect();
        Ok(Table::new(RESULT, schema.fields().iter().enumerate().map(column).collect(), lengths))
    }

    async fn run(&self, tree: ast::Query, keeper: &mut impl Keeper) -> Result<Schema> {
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
        let mut waiting = Vec::<RecordBatch>::new();
        loop {
            let batch = stream.next().await.transpose().map_err(self.failed())?;
            let is_last = batch.is_none();
            waiting.extend(batch);
            let rows: usize = waiting.iter().map(RecordBatch::num_rows).sum();
            if rows > 8192 || (is_last && rows > 0) {
                let batch = concat_batches(&waiting[0].schema(), &std::mem::take(&mut waiting))?;
                let arrays = batch.columns().iter().map(|array| self.tidy(array).map(pack));
                keeper.keep(arrays.collect::<Result<_>>()?, rows).await?;
            }
            if is_last {
                break;
            }
            unsnarl_table::pace::breathe().await;
        }
        let labels: Vec<String> = schema.fields().iter().map(|field| self.parsed.spelling(field.name())).collect();
        let field = |(name, field): (String, &FieldRef)| {
            let tidy = self.tidy(&arrow::array::new_empty_array(field.data_type()))?;
            Ok(Field::new(name, tidy.data_type().clone(), true))
        };
        let fields = names::column_names(&labels).into_iter().zip(schema.fields()).map(field);
        Ok(Schema::new(fields.collect::<Result<Vec<_>>>()?))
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
