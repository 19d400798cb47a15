//! Queries inside queries.

use datafusion::sql::sqlparser::ast::{
    Expr, FunctionArgumentClause, FunctionArguments, GroupByExpr, LimitClause, OrderByKind, Query, SelectItem, SetExpr,
    Value,
};

use super::names::has;
use super::scope::Outputs;
use super::{Binder, Bound, limit_of};
use crate::catalog;
use crate::plan::sort::NO_LIMIT;
use crate::syntax::template::{call, number};

/// Whether it is a call that makes one value of many rows, or looks at other rows.
pub fn spans_rows(expression: &Expr) -> bool {
    matches!(expression, Expr::Function(own) if catalog::spans_rows(own))
}

/// DataFusion takes a subquery that uses the outer row only if it is an aggregate. So one that picks a row becomes one.
fn as_aggregate(query: &mut Query) -> Option<()> {
    let SetExpr::Select(select) = &mut *query.body else { return None };
    let is_grouped = select.group_by != GroupByExpr::Expressions(Vec::new(), Vec::new()) || select.having.is_some();
    let [SelectItem::UnnamedExpr(value) | SelectItem::ExprWithAlias { expr: value, .. }] = &mut select.projection[..]
    else {
        return None;
    };
    if is_grouped || select.qualify.is_some() || select.distinct.is_some() || has(value, spans_rows) {
        return None;
    }
    let function = match &query.limit_clause {
        None => "unsnarl_only",
        Some(LimitClause::LimitOffset { limit: Some(rows), offset: None, .. }) if *rows == number(1) => "first_value",
        Some(_) => return None,
    };
    let mut keys = match query.order_by.as_ref().map(|own| &own.kind) {
        Some(OrderByKind::Expressions(keys)) if function == "first_value" => keys.clone(),
        Some(OrderByKind::All(_)) => return None,
        _ => Vec::new(),
    };
    for key in
        keys.iter_mut().filter(|key| matches!(&key.expr, Expr::Value(own) if matches!(own.value, Value::Number(..))))
    {
        key.expr = value.clone();
    }
    *value = call(function, [value.clone()]);
    if let Expr::Function(function) = value
        && let FunctionArguments::List(list) = &mut function.args
        && !keys.is_empty()
    {
        list.clauses.push(FunctionArgumentClause::OrderBy(keys));
    }
    (query.order_by, query.limit_clause) = (None, None);
    Some(())
}

impl Binder<'_, '_> {
    /// A query that another reads rows from. DataFusion drops its `ORDER BY` unless it has a limit.
    pub(super) fn inner_query(&mut self, query: &mut Query) -> Bound<Outputs> {
        let (outputs, is_correlated) = self.watching(|binder| binder.query(query))?;
        if query.order_by.is_some() && query.limit_clause.is_none() && !is_correlated {
            limit_of(query, number(NO_LIMIT))?;
        }
        Ok(outputs)
    }

    /// A query that stands for one value.
    pub(super) fn scalar_query(&mut self, query: &mut Query) -> Bound<()> {
        if self.watching(|binder| binder.query(query))?.1 {
            as_aggregate(query);
        }
        Ok(())
    }
}
