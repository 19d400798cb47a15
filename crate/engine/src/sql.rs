//! The steps' and rules' way to SQL.

use std::ops::Deref;
use std::sync::Arc;

use arrow::array::AsArray;
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::DataType;
use parking_lot::Mutex;
use unsnarl_table::condition::rows_where;
use unsnarl_table::field::integers;
use unsnarl_table::sql::{Answer, Question, ROW, Sql, Text};
use unsnarl_table::{Column, Context, Error, NO_ROW, Recent, Result, Table, Workspace};

use crate::similar::Ranking;

/// A [`Context`] that can also run SQL.
pub struct SqlContext {
    tables: Context,
    sql: Box<dyn Sql>,
    /// By the ids of the columns that were matched.
    pub(crate) rankings: Mutex<Recent<Vec<u64>, Arc<Ranking>>>,
}

impl Deref for SqlContext {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.tables
    }
}

impl SqlContext {
    pub(crate) fn new(tables: Context, sql: Box<dyn Sql>) -> Self {
        Self { tables, sql, rankings: Mutex::new(Recent::new(1)) }
    }

    /// `seed` decides every random value.
    pub(crate) async fn query(&self, workspace: &Workspace, sql: &str, seed: u64) -> Result<Table> {
        self.sql.run(self, workspace, Text::Query(sql.into()), seed).await
    }

    pub async fn ask(&self, workspace: &Workspace, question: Question) -> Result<Answer> {
        self.sql.ask(self, workspace, question).await
    }
}

/// An expression's value for each row of `table`. It may use windows, and subqueries on other tables.
pub(crate) async fn evaluate(
    context: &SqlContext,
    workspace: &Workspace,
    table: &Table,
    expression: &str,
    seed: u64,
) -> Result<Column> {
    let mut numbered = table.clone();
    numbered.columns.push(Column::sequence(ROW, 0, &table.lengths));
    let mut workspace = workspace.clone();
    workspace.replace(numbered)?;
    let text = Text::Expression { table: table.name.clone(), sql: expression.into() };
    let result = context.sql.run(context, &workspace, text, seed).await?;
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
    context: &SqlContext,
    workspace: &Workspace,
    table: &Table,
    condition: &str,
    seed: u64,
) -> Result<[BooleanBuffer; 2]> {
    let values = evaluate(context, workspace, table, condition, seed).await?;
    if *values.data_type() != DataType::Boolean {
        let message = format!(
            "A condition must be true or false, but this gives {}. Compare it with something.",
            unsnarl_read::type_name(values.data_type())
        );
        return Err(Error::Sql { message, span: None });
    }
    let is = |wanted: bool| {
        rows_where(&values, false, move |own| {
            Ok(if wanted { own.as_boolean().values().clone() } else { !own.as_boolean().values() })
        })
    };
    Ok([is(true).await?, is(false).await?])
}
