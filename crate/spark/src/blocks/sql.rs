//! Our SQL as Python strings of Spark's.

use unsnarl_engine::SqlContext;
use unsnarl_table::sql::{Answer, Question, Text};
use unsnarl_table::{Result, Table, Workspace};

use crate::python::{Block, names, text};

/// It gives its columns, and then the order of its rows.
pub async fn query(context: &SqlContext, workspace: &Workspace, sql: &str, block: &mut Block) -> Result<String> {
    Ok(written(context.ask(workspace, Question::OnSpark(Text::Query(sql.into()))).await?, block))
}

/// An expression on the variable `frame`, which holds `table`.
pub async fn expression(
    context: &SqlContext,
    workspace: &Workspace,
    table: &Table,
    sql: &str,
    block: &mut Block,
) -> Result<String> {
    let question = Question::OnSpark(Text::Expression { table: table.name.clone(), sql: sql.into() });
    let answer = context.ask(workspace, question).await?;
    block.0.extend(answer.text.contains("own.`").then(|| "frame = frame.alias(\"own\")".into()));
    Ok(written(answer, block))
}

/// The tables that it names are made known to Spark's SQL in `block`.
fn written(answer: Answer, block: &mut Block) -> String {
    block.0.extend((!answer.names.is_empty()).then(|| format!("show_to_sql(job, {})", names(&answer.names))));
    text(&answer.text)
}
