//! SQL on the workspace, by DataFusion, in the dialect that Spark and DuckDB users expect.
//!
//! A query passes through `syntax`, `bind` (names), `rewrite` (expressions), DataFusion's planner
//! with `typed`, and `plan`. Where DataFusion would be wrong, one of them rewrites the query or
//! refuses it by name.

mod calendar;
mod macros;
mod refusal;
mod syntax;
mod type_names;

mod functions;
pub(crate) mod parse;
mod plan;
mod provider;
mod typed;

mod bind;
mod catalog;
mod errors;
mod query;
pub(crate) mod rewrite;

use arrow::datatypes::DataType;
use datafusion::logical_expr::LogicalPlan;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::field::integers;
use crate::table::{Column, NO_ROW, Table};
use crate::workspace::Workspace;
pub use catalog::function_names;
use parse::{Parsed, ROW};
use query::Query;

/// `seed` decides every random value.
pub(crate) async fn query(context: &Context, workspace: &Workspace, sql: &str, seed: u64) -> Result<Table> {
    Query::new(context, workspace, Parsed::query(sql, workspace)?, seed).result().await
}

/// The plan of a query as it was written, which shows where each column of its result comes from.
pub(crate) async fn logical_plan(context: &Context, workspace: &Workspace, sql: &str) -> Result<LogicalPlan> {
    let mut query = Query::new(context, workspace, Parsed::query(sql, workspace)?, 0);
    let tree = query.bound().await?;
    Ok(query.logical_plan(tree).await?.1)
}

pub(crate) async fn explain(context: &Context, workspace: &Workspace, sql: &str) -> Result<String> {
    let mut query = Query::new(context, workspace, Parsed::query(sql, workspace)?, 0);
    let tree = query.bound().await?;
    let (_, physical) = query.physical_plan(tree).await?;
    Ok(datafusion::physical_plan::displayable(&*physical).indent(false).to_string())
}

/// An expression's value for each row of `table`. It may use windows, and subqueries on other tables.
pub(crate) async fn evaluate(
    context: &Context,
    workspace: &Workspace,
    table: &Table,
    expression: &str,
    seed: u64,
) -> Result<Column> {
    let parsed = Parsed::expression(expression, workspace, table, ROW)?;
    let mut numbered = table.clone();
    numbered.columns.push(Column::sequence(ROW, 0, &table.lengths));
    let mut workspace = workspace.clone();
    workspace.replace(numbered)?;
    let result = Query::new(context, &workspace, parsed, seed).result().await?;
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
