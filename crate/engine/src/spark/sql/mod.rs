//! Our SQL as Spark's. The syntax tree is written out afresh, with the type of each part, so that
//! only a form and types that are known to mean the same get through, and no clause is passed over.

mod aggregates;
mod casts;
mod dates;
mod expressions;
mod functions;
mod joins;
mod operators;
mod queries;
mod scope;
mod value;

use std::cell::Cell;

use datafusion::sql::sqlparser::ast::{self, SelectItem, SetExpr};

use super::python::{Block, names, text};
use crate::error::Result;
use crate::sql::parse::Parsed;
use crate::table::Table;
use crate::workspace::Workspace;
use scope::{Named, ORDER, Scope, Statement};
use value::{Type, Value, listed, name, unmatched};

/// A query as a Python string. It gives its columns, and then the order of its rows.
pub fn query(workspace: &Workspace, sql: &str, block: &mut Block) -> Result<String> {
    let ast::Statement::Query(query) = Parsed::query(sql, workspace)?.statement else {
        return unmatched("this kind of statement");
    };
    translated(workspace, block, |scope| {
        let relation = scope.query(&query)?;
        let columns = listed(relation.columns.iter().map(|(own, _)| name(own)));
        Ok(format!("SELECT {columns}, {ORDER} FROM ({})", relation.sql))
    })
}

/// An expression on the variable `frame`, which holds `table`, as a Python string.
pub fn expression(workspace: &Workspace, table: &Table, sql: &str, block: &mut Block) -> Result<String> {
    let statement = Parsed::expression(sql, workspace, table, &table.columns[0].name.to_lowercase())?.statement;
    let ast::Statement::Query(query) = &statement else { return unmatched(sql) };
    let SetExpr::Select(select) = &*query.body else { return unmatched(sql) };
    let Some(SelectItem::ExprWithAlias { expr, .. }) = select.projection.first() else { return unmatched(sql) };
    // A subquery can tell the row's columns from its own only by the name of their table.
    let has_subquery = expr.to_string().contains("SELECT ");
    let owner = if has_subquery { "own." } else { "" };
    block.0.extend(has_subquery.then(|| "frame = frame.alias(\"own\")".into()));
    let column = |own: &crate::table::Column| Named {
        table: Some(table.name.to_lowercase()),
        name: own.name.to_lowercase(),
        value: Value::new(format!("{owner}{}", name(&own.name)), Type::of(own.data_type())),
        is_merged: false,
    };
    let columns: Vec<Named> = table.columns.iter().map(column).collect();
    translated(workspace, block, |scope| Ok(casts::settled(Scope { columns: &columns, ..scope }.value(expr)?)?.sql))
}

/// The tables that the result names are made known to Spark's SQL in `block`.
fn translated(
    workspace: &Workspace,
    block: &mut Block,
    translate: impl FnOnce(Scope) -> Result<String>,
) -> Result<String> {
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
    block.0.extend((!tables.is_empty()).then(|| format!("show_to_sql(job, {})", names(&tables))));
    Ok(text(&sql))
}
