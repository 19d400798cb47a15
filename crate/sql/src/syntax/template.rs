//! Builds pieces of syntax tree from our own SQL. What users wrote goes in as trees, never as text.

use std::borrow::Borrow;
use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{
    Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, Ident, Query, Select, SelectItem, SetExpr,
    TableAlias, TableAliasColumnDef, TableFactor, TableWithJoins, Value, visit_expressions_mut,
};
use datafusion::sql::sqlparser::parser::Parser;

use super::dialect::Grammar;

const VALID: &str = "the templates are valid SQL";

pub fn parsed(template: &str) -> Expr {
    Parser::new(&Grammar).try_with_sql(template).and_then(|mut parser| parser.parse_expr()).expect(VALID)
}

/// `template` with each `$n` replaced by that argument.
pub(crate) fn filled(template: &str, arguments: &[impl Borrow<Expr>]) -> Expr {
    fill(parsed(template), arguments)
}

pub fn fill(mut expression: Expr, arguments: &[impl Borrow<Expr>]) -> Expr {
    let _: ControlFlow<()> = visit_expressions_mut(&mut expression, |part| {
        if let Expr::Value(value) = part
            && let Value::Placeholder(mark) = &value.value
            && let Some(argument) = mark[1..].parse::<usize>().ok().and_then(|number| arguments.get(number - 1))
        {
            *part = argument.borrow().clone();
        }
        ControlFlow::Continue(())
    });
    expression
}

pub fn call(name: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    let mut call = parsed(&format!("{name}()"));
    if let Expr::Function(function) = &mut call {
        set_arguments(function, arguments);
    }
    call
}

/// The plain arguments of a call.
pub(crate) fn arguments(function: &mut Function) -> Vec<&mut Expr> {
    let FunctionArguments::List(list) = &mut function.args else { return Vec::new() };
    list.args
        .iter_mut()
        .filter_map(
            |argument| if let FunctionArg::Unnamed(FunctionArgExpr::Expr(own)) = argument { Some(own) } else { None },
        )
        .collect()
}

pub fn set_arguments(function: &mut Function, arguments: impl IntoIterator<Item = Expr>) {
    if let FunctionArguments::List(list) = &mut function.args {
        list.args = arguments.into_iter().map(|own| FunctionArg::Unnamed(FunctionArgExpr::Expr(own))).collect();
    }
}

/// Adds to the condition of a `WHERE`, `ON` or `FILTER`.
pub fn and(earlier: Option<Expr>, condition: Expr) -> Expr {
    match earlier {
        Some(earlier) => filled("($1) AND ($2)", &[earlier, condition]),
        None => condition,
    }
}

pub fn name(value: &str) -> Ident {
    Ident::with_quote('"', value)
}

pub fn column(value: &str) -> Expr {
    Expr::Identifier(name(value))
}

pub fn text(value: &str) -> Expr {
    Expr::value(Value::SingleQuotedString(value.into()))
}

pub fn number(value: impl ToString) -> Expr {
    Expr::value(Value::Number(value.to_string(), false))
}

pub fn text_of(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::Value(value) if let Value::SingleQuotedString(text) = &value.value => Some(text),
        _ => None,
    }
}

pub fn item(expr: Expr, alias: &str) -> SelectItem {
    SelectItem::ExprWithAlias { expr, alias: name(alias) }
}

pub fn star() -> SelectItem {
    SelectItem::Wildcard(Default::default())
}

pub fn alias(table: &str, columns: &[String]) -> TableAlias {
    let columns = columns.iter().map(|own| TableAliasColumnDef { name: name(own), data_type: None }).collect();
    TableAlias { explicit: true, name: name(table), columns, at: None }
}

pub fn query(template: &str) -> Query {
    *Parser::new(&Grammar).try_with_sql(template).and_then(|mut parser| parser.parse_query()).expect(VALID)
}

pub fn select(projection: Vec<SelectItem>, from: Option<TableFactor>) -> Select {
    let SetExpr::Select(empty) = *query("SELECT 1").body else { unreachable!("{VALID}") };
    let from = from.into_iter().map(|relation| TableWithJoins { relation, joins: Vec::new() }).collect();
    Select { projection, from, ..*empty }
}

pub fn query_of(body: SetExpr) -> Query {
    Query { body: Box::new(body), ..query("SELECT 1") }
}

pub fn selecting(select: Select) -> Query {
    query_of(SetExpr::Select(Box::new(select)))
}

pub fn derived(query: Query, alias: Option<TableAlias>) -> TableFactor {
    TableFactor::Derived { lateral: false, subquery: Box::new(query), alias, sample: None }
}

pub fn table(table: &str) -> TableFactor {
    TableFactor::Table {
        name: vec![name(table)].into(),
        alias: None,
        args: None,
        with_hints: Vec::new(),
        version: None,
        with_ordinality: false,
        partitions: Vec::new(),
        json_path: None,
        sample: None,
        index_hints: Vec::new(),
    }
}
