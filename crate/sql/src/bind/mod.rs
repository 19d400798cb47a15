//! Resolves a query's names, and rewrites the forms that need them: `USING`, stars, reused aliases,
//! pivots and the like. It knows names only. What needs types is in [`super::typed`].
//!
//! Some forms depend on the data, as a pivot's columns do. The binder then stops with a question,
//! which is a query, and is run again with the answer.

mod describe;
mod from;
mod items;
mod joins;
mod names;
mod reshape;
mod scope;
mod sets;
mod stars;
mod subqueries;

use datafusion::sql::sqlparser::ast::{
    CteAsMaterialized, Expr, GroupByExpr, GroupByWithModifier, LimitClause, OrderBy, OrderByKind, Query, Select,
    SelectFlavor, SetExpr, TableAlias, TopQuantity, With,
};
use unsnarl_table::{Error, Table, Workspace};

use super::syntax::template::{self, number};
use crate::syntax::parse::Parsed;
use crate::syntax::refusal::refused;
use scope::{Outputs, Scope};

pub enum Stop {
    Failed(Error),
    Question(Box<Query>),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Bound<T> = Result<T, Stop>;

/// `answers` are those to the questions of earlier tries, in their order.
pub fn bind(query: &mut Query, parsed: &mut Parsed, workspace: &Workspace, answers: &[Table]) -> Bound<()> {
    let mut binder = Binder {
        parsed,
        workspace,
        answers,
        withs: Vec::new(),
        outer: Vec::new(),
        reach: usize::MAX,
        made: 0,
        copied: 0,
    };
    binder.query(query).map(drop)
}

struct Binder<'a, 'b> {
    parsed: &'a mut Parsed<'b>,
    workspace: &'a Workspace,
    answers: &'a [Table],
    /// Each `WITH` around the query in hand, as far as it is bound, and the columns of its tables.
    withs: Vec<(With, Vec<(String, Outputs)>)>,
    /// The scopes around the expression in hand. The innermost is last.
    outer: Vec<Scope>,
    /// The outermost of those scopes that a name has been found in.
    reach: usize,
    /// How many tables have been given a name by us.
    made: usize,
    /// How many parts of expressions reused aliases have copied.
    copied: usize,
}

/// The names with those of an alias in place of the first ones. DataFusion wants all of them in the alias.
fn renamed(outputs: Outputs, alias: &mut TableAlias) -> Outputs {
    let mut names: Vec<String> = alias.columns.iter().map(|own| own.name.value.clone()).collect();
    if names.is_empty() {
        return outputs;
    }
    names.extend(outputs.into_iter().flatten().skip(names.len()));
    alias.columns = template::alias("", &names).columns;
    Some(names)
}

fn limit_of(query: &mut Query, rows: Expr) -> Bound<()> {
    let none = LimitClause::LimitOffset { limit: None, offset: None, limit_by: Vec::new() };
    match query.limit_clause.get_or_insert(none) {
        LimitClause::LimitOffset { limit: limit @ None, .. } => *limit = Some(rows),
        _ => return Err(refused("A query takes only one of LIMIT, FETCH and TOP.").into()),
    }
    Ok(())
}

/// Writes `FETCH FIRST` and `TOP` as `LIMIT`.
fn plain_limit(query: &mut Query) -> Bound<()> {
    if let Some(fetch) = query.fetch.take() {
        limit_of(query, fetch.quantity.unwrap_or_else(|| number(1)))?;
    }
    let SetExpr::Select(select) = &mut *query.body else { return Ok(()) };
    match select.top.take().and_then(|top| top.quantity) {
        Some(TopQuantity::Constant(rows)) => limit_of(query, number(rows)),
        Some(TopQuantity::Expr(rows)) => limit_of(query, rows),
        None => Ok(()),
    }
}

/// Writes `GROUP BY a, b WITH ROLLUP` as `GROUP BY ROLLUP (a, b)`, and so on.
fn plain_groups(select: &mut Select) {
    let GroupByExpr::Expressions(keys, modifiers) = &mut select.group_by else { return };
    let singly = |keys: &[Expr]| keys.iter().map(|key| vec![key.clone()]).collect();
    match modifiers.pop() {
        Some(GroupByWithModifier::Rollup) => *keys = vec![Expr::Rollup(singly(keys))],
        Some(GroupByWithModifier::Cube) => *keys = vec![Expr::Cube(singly(keys))],
        Some(GroupByWithModifier::GroupingSets(sets)) => *keys = vec![sets],
        Some(GroupByWithModifier::Totals) | None => {}
    }
}

impl Binder<'_, '_> {
    /// The rows of a query that may use the tables of each `WITH` around it.
    fn ask(&mut self, question: Query) -> Bound<Table> {
        if let Some((answer, later)) = self.answers.split_first() {
            self.answers = later;
            return Ok(answer.clone());
        }
        let withs = self.withs.iter().rev().map(|(with, _)| with).filter(|with| !with.cte_tables.is_empty());
        let within = |inner, with: &With| Query {
            with: Some(with.clone()),
            ..template::query_of(SetExpr::Query(Box::new(inner)))
        };
        Err(Stop::Question(Box::new(withs.fold(question, within))))
    }

    fn new_name(&mut self) -> String {
        self.made += 1;
        format!("unsnarl {}", self.made)
    }

    /// Binds something, and tells whether it uses a column of a query around it.
    fn watching<T>(&mut self, bind: impl FnOnce(&mut Self) -> Bound<T>) -> Bound<(T, bool)> {
        let before = std::mem::replace(&mut self.reach, usize::MAX);
        let bound = bind(self)?;
        let is_correlated = self.reach < self.outer.len();
        self.reach = self.reach.min(before);
        Ok((bound, is_correlated))
    }

    fn within<T>(&mut self, scope: &Scope, bind: impl FnOnce(&mut Self) -> Bound<T>) -> Bound<T> {
        self.outer.push(scope.clone());
        let bound = bind(self);
        self.outer.pop();
        bound
    }

    fn with(&mut self, with: &mut With) -> Bound<()> {
        self.withs.push((With { cte_tables: Vec::new(), ..with.clone() }, Vec::new()));
        let last = self.withs.len() - 1;
        for table in &mut with.cte_tables {
            let name = table.alias.name.value.clone();
            if with.recursive
                && let SetExpr::SetOperation { left, .. } = &*table.query.body
            {
                let first = self.body(&mut left.clone())?;
                self.withs[last].1.push((name.clone(), renamed(first, &mut table.alias)));
            }
            let outputs = renamed(self.inner_query(&mut table.query)?, &mut table.alias);
            // Otherwise each use of the table would draw other values.
            if names::has(&table.query, names::is_random) {
                table.materialized = Some(CteAsMaterialized::Materialized);
            }
            self.withs[last].0.cte_tables.push(table.clone());
            self.withs[last].1.push((name, outputs));
        }
        Ok(())
    }

    fn query(&mut self, query: &mut Query) -> Bound<Outputs> {
        let withs = self.withs.len();
        if let Some(with) = &mut query.with {
            self.with(with)?;
        }
        plain_limit(query)?;
        let outputs = match &mut *query.body {
            SetExpr::Select(select) => self.select(select, query.order_by.as_mut())?,
            other => self.body(other)?,
        };
        self.withs.truncate(withs);
        Ok(outputs.filter(|_| query.pipe_operators.is_empty()))
    }

    fn body(&mut self, body: &mut SetExpr) -> Bound<Outputs> {
        match body {
            SetExpr::Select(select) => self.select(select, None),
            SetExpr::Query(query) => self.inner_query(query),
            SetExpr::Values(values) => {
                self.resolve(values, &[])?;
                let width = values.rows.first().map_or(0, |row| row.len());
                Ok(Some((1..=width).map(|place| format!("column{place}")).collect()))
            }
            _ => self.set_operation(body),
        }
    }

    fn select(&mut self, select: &mut Select, order: Option<&mut OrderBy>) -> Bound<Outputs> {
        select.flavor = SelectFlavor::Standard;
        plain_groups(select);
        let scope = self.from(select)?;
        self.within(&scope, |binder| {
            let items = binder.items(select, &scope)?;
            binder.resolve(&mut select.selection, &items.aliases)?;
            items.resolve_keys(&mut select.group_by, &scope);
            binder.resolve(&mut select.group_by, &[])?;
            binder.resolve(&mut select.having, &[])?;
            items.resolve_having(select, &scope);
            binder.resolve(&mut select.qualify, &[])?;
            binder.resolve(&mut select.named_window, &items.aliases)?;
            binder.resolve(&mut select.distinct, &[])?;
            if let Some(OrderBy { kind: OrderByKind::Expressions(keys), .. }) = order {
                for key in keys {
                    items.resolve_order(&mut key.expr, &scope);
                    binder.resolve(&mut key.expr, &[])?;
                }
            }
            Ok(items.outputs)
        })
    }
}
