//! Our SQL as Spark's. The syntax tree is written out afresh, with the type of each part, so that
//! only a form and types that are known to mean the same get through, and no clause is passed over.

mod aggregates;
mod casts;
mod dates;
mod expressions;
mod functions;
mod joins;
mod operators;
mod parsing;
mod queries;
mod scope;
mod value;

use std::cell::Cell;

use datafusion::sql::sqlparser::ast::{self, SelectItem, SetExpr};
use unsnarl_table::sql::Answer;
use unsnarl_table::{Result, Table, Workspace};

use crate::syntax::parse::Parsed;
use scope::{Named, ORDER, Scope, Statement};
use value::{Type, Value, listed, name, unmatched};

/// The query gives its columns, and then the order of its rows.
pub fn query(workspace: &Workspace, sql: &str) -> Result<Answer> {
    let ast::Statement::Query(query) = Parsed::query(sql, workspace)?.statement else {
        return unmatched("this kind of statement");
    };
    translated(workspace, |scope| {
        let relation = scope.query(&query)?;
        let columns = listed(relation.columns.iter().map(|(own, _)| name(own)));
        Ok(format!("SELECT {columns}, {ORDER} FROM ({})", relation.sql))
    })
}

/// An expression on `table`. One with a subquery calls that table `own`.
pub fn expression(workspace: &Workspace, table: &Table, sql: &str) -> Result<Answer> {
    let statement = Parsed::expression(sql, workspace, table, &table.columns[0].name.to_lowercase())?.statement;
    let ast::Statement::Query(query) = &statement else { return unmatched(sql) };
    let SetExpr::Select(select) = &*query.body else { return unmatched(sql) };
    let Some(SelectItem::ExprWithAlias { expr, .. }) = select.projection.first() else { return unmatched(sql) };
    // A subquery can tell the row's columns from its own only by the name of their table.
    let has_subquery = expr.to_string().contains("SELECT ");
    let owner = if has_subquery { "own." } else { "" };

    let column = |own: &unsnarl_table::Column| Named {
        table: Some(table.name.to_lowercase()),
        name: own.name.to_lowercase(),
        value: Value::new(format!("{owner}{}", name(&own.name)), Type::of(own.data_type())),
        is_merged: false,
    };
    let columns: Vec<Named> = table.columns.iter().map(column).collect();
    translated(workspace, |scope| Ok(casts::settled(Scope { columns: &columns, ..scope }.value(expr)?)?.sql))
}

fn translated(workspace: &Workspace, translate: impl FnOnce(Scope) -> Result<String>) -> Result<Answer> {
    let statement = Statement { workspace, tables: Default::default(), relations: Cell::new(0) };
    let sql = translate(Scope {
        statement: &statement,
        outer: None,
        with: &[],
        columns: &[],
        aliases: &[],
        prefers_aliases: false,
        windows: &[],
        order: ORDER,
        aggregates: &Cell::new(0),
    })?;
    let mut tables = statement.tables.take();
    tables.sort();
    tables.dedup();
    Ok(Answer { text: sql, names: tables })
}
