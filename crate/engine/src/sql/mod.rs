//! SQL on the workspace, by DataFusion, in the dialect that Spark and DuckDB users expect.

mod arithmetic;
mod date_patterns;
mod errors;
mod functions;
mod numbered;
pub(crate) mod parse;
mod provider;
pub(crate) mod rewrite;
mod sort;

use std::sync::{Arc, LazyLock};

use arrow::array::{ArrayRef, RecordBatch, UInt32Array};
use arrow::compute::{CastOptions, cast_with_options, concat_batches, take_record_batch};
use arrow::datatypes::{DataType, TimeUnit};
use datafusion::common::TableReference;
use datafusion::execution::disk_manager::{DiskManagerBuilder, DiskManagerMode};
use datafusion::execution::runtime_env::RuntimeEnvBuilder;
use datafusion::execution::{SessionState, SessionStateBuilder, SessionStateDefaults};
use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::ExecutionPlan;
use datafusion::prelude::{SQLOptions, SessionConfig, SessionContext};
use datafusion::sql::parser::Statement;
use futures::{StreamExt, TryStreamExt};
use unsnarl_read::names;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::field::integers;
use crate::table::{Column, NO_ROW, Table, normalize, pack};
use crate::workspace::Workspace;
use parse::Parsed;

/// The column that numbers rows while an expression is worked out.
const ROW: &str = "unsnarl row";

/// Nothing in it can reach past the tables that are registered: it has no file formats, no table
/// factories and no object store that a query could name.
static BASE: LazyLock<SessionState> = LazyLock::new(|| {
    let mut planners = SessionStateDefaults::default_expr_planners();
    planners.insert(0, Arc::new(arithmetic::Planner));
    let mut scalars = SessionStateDefaults::default_scalar_functions();
    scalars.extend(functions::all());
    let tables = SessionStateDefaults::default_table_functions();
    SessionStateBuilder::new()
        .with_expr_planners(planners)
        .with_scalar_functions(scalars)
        .with_higher_order_functions(SessionStateDefaults::default_higher_order_functions())
        .with_aggregate_functions(SessionStateDefaults::default_aggregate_functions())
        .with_window_functions(SessionStateDefaults::default_window_functions())
        .with_table_function_list(tables)
        .build()
});

/// The names of all functions, for completion.
pub fn function_names() -> Vec<String> {
    let built_in =
        BASE.scalar_functions().keys().chain(BASE.aggregate_functions().keys()).chain(BASE.window_functions().keys());
    let mut names: Vec<String> = built_in
        .cloned()
        .chain(rewrite::names().map(String::from))
        .filter(|name| !name.starts_with("unsnarl_"))
        .collect();
    names.sort();
    names.dedup();
    names
}

struct Query<'a> {
    context: &'a Context,
    workspace: &'a Workspace,
    parsed: Parsed<'a>,
}

impl Query<'_> {
    fn session(&self, seed: u64) -> datafusion::error::Result<SessionContext> {
        let mut config = SessionConfig::new().with_target_partitions(1).with_batch_size(32_768);
        let parser = &mut config.options_mut().sql_parser;
        (parser.collect_spans, parser.map_string_types_to_utf8view, parser.default_null_ordering) =
            (true, false, "nulls_last".into());
        let mode =
            if cfg!(target_family = "wasm") { DiskManagerMode::Disabled } else { DiskManagerMode::OsTmpDirectory };
        let runtime = RuntimeEnvBuilder::new()
            .with_memory_limit(self.context.query_memory, 1.0)
            .with_disk_manager_builder(DiskManagerBuilder::default().with_mode(mode));
        let catalogs = Arc::new(datafusion::catalog::MemoryCatalogProviderList::new());
        let state = SessionStateBuilder::new_from_existing(BASE.clone())
            .with_config(config)
            .with_runtime_env(runtime.build_arc()?)
            .with_catalog_list(catalogs)
            .build();
        let session = SessionContext::new_with_state(state);
        session.register_udf(functions::random(seed));
        for table in self.workspace.tables.iter().filter(|table| self.parsed.mentions(&table.name)) {
            session.register_table(
                TableReference::bare(table.name.to_lowercase()),
                Arc::new(provider::Provider::new(table.clone())),
            )?;
        }
        Ok(session)
    }

    async fn plan(&self, seed: u64) -> datafusion::error::Result<(SessionContext, LogicalPlan)> {
        let session = self.session(seed)?;
        let plan =
            session.state().statement_to_plan(Statement::Statement(Box::new(self.parsed.statement.clone()))).await?;
        SQLOptions::new()
            .with_allow_ddl(false)
            .with_allow_dml(false)
            .with_allow_statements(false)
            .verify_plan(&plan)?;
        Ok((session, plan))
    }

    async fn physical_plan(&self, seed: u64) -> datafusion::error::Result<(SessionContext, Arc<dyn ExecutionPlan>)> {
        let (session, plan) = self.plan(seed).await?;
        let state = session.state();
        let plan = numbered::rewrite(self.context, state.optimize(&plan)?).await?;
        Ok((session, sort::rewrite(state.query_planner().create_physical_plan(&plan, &state).await?)?))
    }

    fn failed(&self) -> impl Fn(datafusion::error::DataFusionError) -> Error {
        |error| errors::explain(&error, &self.parsed, self.workspace)
    }

    async fn run(&self, seed: u64) -> Result<Table> {
        let (session, physical) = self.physical_plan(seed).await.map_err(self.failed())?;
        let stream = datafusion::physical_plan::execute_stream(physical, session.task_ctx()).map_err(self.failed())?;
        let schema = stream.schema();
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
                crate::table::check_rows(lengths.iter().map(|&rows| rows as u64).sum())?;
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

/// `seed` decides every random value.
pub(crate) async fn query(context: &Context, workspace: &Workspace, sql: &str, seed: u64) -> Result<Table> {
    Query { context, workspace, parsed: Parsed::query(sql, workspace)?.rewritten() }.run(seed).await
}

pub(crate) async fn explain(context: &Context, workspace: &Workspace, sql: &str) -> Result<String> {
    let query = Query { context, workspace, parsed: Parsed::query(sql, workspace)?.rewritten() };
    let (_, physical) = query.physical_plan(0).await.map_err(query.failed())?;
    Ok(datafusion::physical_plan::displayable(&*physical).indent(false).to_string())
}

/// Whether a query turns floats or timestamps into text, whose spelling differs between engines.
pub(crate) async fn spells_values(context: &Context, workspace: &Workspace, parsed: Parsed<'_>) -> Result<bool> {
    use datafusion::common::tree_node::{TreeNode, TreeNodeRecursion};
    use datafusion::logical_expr::{Cast, Expr, ExprSchemable, TryCast};
    let query = Query { context, workspace, parsed: parsed.rewritten() };
    let (session, plan) = query.plan(0).await.map_err(query.failed())?;
    let plan = session
        .state()
        .analyzer()
        .execute_and_check(plan, session.state().config_options(), |_, _| {})
        .map_err(query.failed())?;
    let mut found = false;
    let walked = plan.apply_with_subqueries(|node| {
        let schema = datafusion::logical_expr::utils::merge_schema(&node.inputs());
        let is_spelled = |inner: &Expr| {
            inner
                .get_type(&schema)
                .is_ok_and(|own| own.is_floating() || own.is_nested() || matches!(own, DataType::Timestamp(..)))
        };
        node.apply_expressions(|expression| {
            found |= expression.exists(|part| {
                Ok(match part {
                    Expr::Cast(Cast { expr, .. }) | Expr::TryCast(TryCast { expr, .. }) => {
                        is_spelled(expr) && part.get_type(&schema).is_ok_and(|own| own.is_string())
                    }
                    Expr::ScalarFunction(call) => {
                        call.name() == "array_to_string"
                            && call.args[0]
                                .get_type(&schema)
                                .is_ok_and(|own| matches!(own, DataType::List(item) if item.data_type().is_floating()))
                    }
                    _ => false,
                })
            })?;
            Ok(TreeNodeRecursion::Continue)
        })
    });
    walked.map(|_| found).map_err(query.failed())
}

/// An expression's value for each row of `table`. It may use windows, and subqueries on other tables.
pub(crate) async fn evaluate(
    context: &Context,
    workspace: &Workspace,
    table: &Table,
    expression: &str,
    seed: u64,
) -> Result<Column> {
    let parsed = Parsed::expression(expression, workspace, table, ROW)?.rewritten();
    let mut numbered = table.clone();
    numbered.columns.push(Column::sequence(ROW, 0, &table.lengths));
    let mut workspace = workspace.clone();
    workspace.replace(numbered)?;
    let result = Query { context, workspace: &workspace, parsed }.run(seed).await?;
    let mut places = vec![NO_ROW; table.rows()];
    result.columns[1]
        .each(|rows, start| {
            integers(&rows).map(|rows| {
                rows.values().iter().zip(start as u32..).for_each(|(&row, place)| places[row as usize] = place)
            })
        })
        .await?;
    if result.rows() != table.rows() || places.contains(&NO_ROW) {
        return Err(Error::Sql {
            message: "The expression must give one value for each row. To give each item of a list a row, use Explode."
                .into(),
            span: None,
        });
    }
    if result.lengths == table.lengths && places.is_sorted() {
        return Ok(result.columns[0].clone());
    }
    result.take_column(context, &result.columns[0], &places, &table.lengths).await
}

/// The rows for which a condition is true, and those for which it is false. For others it is null.
pub(crate) async fn test(
    context: &Context,
    workspace: &Workspace,
    table: &Table,
    condition: &str,
    seed: u64,
) -> Result<[arrow::buffer::BooleanBuffer; 2]> {
    use arrow::array::AsArray;
    let values = evaluate(context, workspace, table, condition, seed).await?;
    if *values.data_type() != DataType::Boolean {
        let message = format!(
            "A condition must be true or false, but this gives {}. Compare it with something.",
            unsnarl_read::type_name(values.data_type())
        );
        return Err(Error::Sql { message, span: None });
    }
    let is = |wanted: bool| {
        crate::condition::rows_where(&values, false, move |own| {
            Ok(if wanted { own.as_boolean().values().clone() } else { !own.as_boolean().values() })
        })
    };
    Ok([is(true).await?, is(false).await?])
}
