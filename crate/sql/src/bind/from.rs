//! The tables after `FROM`.

use datafusion::sql::sqlparser::ast::{
    Expr, FunctionArg, FunctionArgExpr, Ident, Join, JoinConstraint, JoinOperator, LateralView, ObjectName, OrderBy,
    OrderByExpr, OrderByKind, Query, Select, SelectItem, SetExpr, TableAlias, TableFactor, TableSample,
    TableSampleKind, TableSampleUnit, TableWithJoins,
};

use super::names::has;
use super::scope::{Outputs, Scope};
use super::{Binder, Bound, limit_of, renamed};
use crate::plan::lateral::ITEM;
use crate::syntax::forms;
use crate::syntax::refusal::{refused, unsupported};
use crate::syntax::template::{self, arguments, call, derived, filled, item, select, selecting, star};

fn last_of(name: &ObjectName) -> String {
    name.0.last().and_then(|part| part.as_ident()).map_or_else(String::new, |own| own.value.clone())
}

fn plain(arguments: &[FunctionArg]) -> Bound<Vec<Expr>> {
    let plain = |own: &FunctionArg| match own {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) => Ok(value.clone()),
        other => Err(unsupported(format!("The argument {other} of a table function")).into()),
    };
    arguments.iter().map(plain).collect()
}

/// All rows of a table, of which the sample keeps some.
fn sampled(table: TableFactor, sample: TableSample) -> Bound<Query> {
    let quantity = sample.quantity.ok_or_else(|| unsupported("A sample with no size"))?;
    let chance = call("random", sample.seed.map(|seed| Expr::Value(seed.value)));
    let all = select(vec![star()], Some(table));
    // A bare number is a share where a method is named, as in the standard, and rows otherwise, as in DuckDB.
    if quantity.unit == Some(TableSampleUnit::Percent) || (quantity.unit.is_none() && sample.name.is_some()) {
        return Ok(selecting(Select { selection: Some(filled("$1 * 100 < $2", &[chance, quantity.value])), ..all }));
    }
    let mut query = selecting(all);
    query.order_by = Some(OrderBy {
        kind: OrderByKind::Expressions(vec![OrderByExpr {
            expr: chance,
            options: Default::default(),
            with_fill: None,
        }]),
        interpolate: None,
    });
    limit_of(&mut query, quantity.value)?;
    Ok(query)
}

/// A table with a row for each item of some lists.
struct Items {
    lists: Vec<Expr>,
    /// The name of the table and of its column, if no alias gives one.
    function: String,
    numbering: Numbering,
    alias: Option<TableAlias>,
}

#[derive(Clone, Copy, PartialEq)]
enum Numbering {
    None,
    /// `WITH ORDINALITY`: a last column, from 1.
    After,
    /// Spark's `posexplode`: a first column, from 0.
    Before,
}

impl Items {
    fn of(function: &str, arguments: Vec<Expr>, with_ordinality: bool, alias: Option<TableAlias>) -> Option<Self> {
        let numbering = if with_ordinality { Numbering::After } else { Numbering::None };
        let (lists, numbering) = match function {
            "unnest" | "explode" => (arguments, numbering),
            "posexplode" => (arguments, Numbering::Before),
            "generate_series" | "range" => (vec![call(function, arguments)], numbering),
            _ => return None,
        };
        Some(Self { lists, function: function.into(), numbering, alias })
    }

    /// A lateral table of calls of `item`, which is `unnest` or the mark that [`crate::plan::lateral`] looks for.
    fn table(self, item_of: &str) -> TableFactor {
        let numbers = |first: u8| filled(&format!("range({first}, len($1) + {first})"), &self.lists[..1]);
        let usual = match self.function.as_str() {
            "unnest" => "unnest",
            "explode" | "posexplode" => "col",
            _ => "value",
        };
        let mut columns: Vec<(&str, Expr)> = self.lists.iter().map(|list| (usual, list.clone())).collect();
        match self.numbering {
            Numbering::None => {}
            Numbering::After => columns.push(("ordinality", numbers(1))),
            Numbering::Before => columns.insert(0, ("pos", numbers(0))),
        }
        let items: Vec<SelectItem> =
            columns.into_iter().map(|(name, list)| item(call(item_of, [list]), name)).collect();
        let alias = self.alias.unwrap_or_else(|| template::alias(&self.function, &[]));
        let subquery = Box::new(selecting(select(items, None)));
        TableFactor::Derived { lateral: item_of != "unnest", subquery, alias: Some(alias), sample: None }
    }
}

/// Makes `LATERAL (SELECT unnest(…))` the same as `unnest(…)`.
fn mark_lists(lateral: &mut Query) {
    let SetExpr::Select(select) = &mut *lateral.body else { return };
    for own in select.projection.iter_mut().filter(|_| select.from.is_empty()) {
        if let SelectItem::ExprWithAlias { expr: Expr::Function(function), .. } = own
            && ["unnest", "explode"].contains(&function.name.to_string().as_str())
        {
            function.name = vec![Ident::new(ITEM)].into();
        }
    }
}

/// Spark's `LATERAL VIEW`, as a join.
fn view_as_join(view: LateralView) -> Bound<Join> {
    let Expr::Function(mut function) = view.lateral_view else { return Err(unsupported("This LATERAL VIEW").into()) };
    let name = function.name.to_string();
    let is_outer = view.outer || name.ends_with("_outer");
    let columns: Vec<String> = view.lateral_col_alias.into_iter().map(|own| own.value).collect();
    let relation = TableFactor::Function {
        lateral: true,
        name: vec![template::name(name.trim_end_matches("_outer"))].into(),
        args: arguments(&mut function).into_iter().map(|own| FunctionArg::Unnamed(own.clone().into())).collect(),
        with_ordinality: false,
        alias: Some(template::alias(&last_of(&view.lateral_view_name), &columns)),
    };
    let join_operator = match is_outer {
        true => JoinOperator::Left(JoinConstraint::On(template::parsed("true"))),
        false => JoinOperator::CrossJoin(JoinConstraint::None),
    };
    Ok(Join { relation, global: false, join_operator })
}

fn take_sample(factor: &mut TableFactor) -> Option<(TableSample, Option<TableAlias>)> {
    let (sample, alias) = match factor {
        TableFactor::Table { sample, alias, name, .. } => (
            sample,
            Some(template::alias(&alias.as_ref().map_or_else(|| last_of(name), |own| own.name.value.clone()), &[])),
        ),
        TableFactor::Derived { sample, alias, .. } => {
            (sample, alias.as_ref().map(|own| template::alias(&own.name.value, &[])))
        }
        _ => return None,
    };
    let (TableSampleKind::BeforeTableAlias(sample) | TableSampleKind::AfterTableAlias(sample)) = sample.take()?;
    Some((*sample, alias))
}

impl Binder<'_, '_> {
    pub(super) fn from(&mut self, select: &mut Select) -> Bound<Scope> {
        for view in std::mem::take(&mut select.lateral_views) {
            let last = select.from.last_mut().ok_or_else(|| refused("A LATERAL VIEW needs a FROM."))?;
            last.joins.push(view_as_join(view)?);
        }
        let mut scope = Scope::default();
        for from in &mut select.from {
            let own = self.joined(from, &scope)?;
            scope.extend(own);
        }
        Ok(scope)
    }

    fn columns_of(&self, name: &str) -> Outputs {
        let mut of_with = self.withs.iter().flat_map(|(_, tables)| tables).rev();
        if let Some((_, outputs)) = of_with.find(|(own, _)| own == name) {
            return outputs.clone();
        }
        let table = self.workspace.tables.iter().find(|table| table.name.to_lowercase() == name)?;
        Some(table.columns.iter().map(|column| column.name.to_lowercase()).collect())
    }

    /// The table that stands for a call in `FROM`, unless it is one for DataFusion.
    fn table_function(
        &mut self,
        factor: &TableFactor,
        before: &Scope,
    ) -> Bound<Option<(TableFactor, Option<Outputs>)>> {
        let (name, arguments, with_ordinality, alias) = match factor.clone() {
            TableFactor::Table { name, args: Some(args), with_ordinality, alias, .. } => {
                (last_of(&name), plain(&args.args)?, with_ordinality, alias)
            }
            TableFactor::Function { name, args, with_ordinality, alias, .. } => {
                (last_of(&name), plain(&args)?, with_ordinality, alias)
            }
            TableFactor::UNNEST { array_exprs, with_ordinality, alias, .. } => {
                ("unnest".into(), array_exprs, with_ordinality, alias)
            }
            _ => return Ok(None),
        };
        let subquery = |own: &Expr| if let Expr::Subquery(query) = own { Some((**query).clone()) } else { None };
        let mut parts: Vec<Query> = arguments.iter().filter_map(subquery).collect();
        let (query, outputs) = match (name.as_str(), &mut parts[..]) {
            (forms::TABLES, []) => self.tables(),
            (forms::DESCRIBE, [source]) => self.describe(source)?,
            (forms::SUMMARIZE, [source]) => self.summarize(source)?,
            (forms::PIVOT, [source, on, using, groups]) => self.pivot_statement(source, on, using, groups)?,
            (forms::UNPIVOT, [source, on, into]) => self.unpivot_statement(source, on, into)?,
            _ => {
                let uses_row = !before.columns.is_empty() || before.is_open;
                let uses_row =
                    uses_row && has(&arguments, |own| matches!(own, Expr::Identifier(_) | Expr::CompoundIdentifier(_)));
                // DataFusion streams a series, which may be too long for a list.
                let is_streamed = matches!(name.as_str(), "generate_series" | "range") && !uses_row && !with_ordinality;
                if is_streamed {
                    return Ok(None);
                }
                let items = Items::of(&name, arguments, with_ordinality, alias).filter(|own| !own.lists.is_empty());
                let known = "A query reads the open tables, and unnest, explode, generate_series and range";
                let items = items.ok_or_else(|| refused(format!("There is no table function {name}. {known}.")))?;
                return Ok(Some((items.table(if uses_row { ITEM } else { "unnest" }), None)));
            }
        };
        Ok(Some((derived(query, alias), Some(outputs))))
    }

    /// `before` holds the tables to its left.
    pub(super) fn factor(&mut self, factor: &mut TableFactor, before: &Scope) -> Bound<Scope> {
        if let Some((sample, alias)) = take_sample(factor) {
            *factor = derived(sampled(factor.clone(), sample)?, alias);
        }
        // What is built here from bound parts must not be bound again.
        let mut built = None;
        if let Some((table, outputs)) = self.table_function(factor, before)? {
            (*factor, built) = (table, outputs);
        } else if let Some((table, outputs)) = self.reshaped(factor)? {
            (*factor, built) = (table, Some(outputs));
        }
        let (outputs, name, alias) = match factor {
            TableFactor::Table { name, args: None, alias, .. } => {
                (self.columns_of(&last_of(name)), Some(last_of(name)), alias)
            }
            TableFactor::Table { name, alias, .. } | TableFactor::Function { name, alias, .. } => {
                alias.get_or_insert_with(|| template::alias(&last_of(name), &[]));
                (Some(vec!["value".into()]), None, alias)
            }
            TableFactor::Derived { lateral, subquery, alias, .. } => {
                let outputs = match (built, lateral) {
                    (Some(outputs), _) => outputs,
                    (None, true) => {
                        mark_lists(subquery);
                        self.within(before, |binder| binder.inner_query(subquery))?
                    }
                    (None, false) => self.inner_query(subquery)?,
                };
                // Its columns need a table's name, to be told from those of a table that it is joined with.
                if alias.is_none() && outputs.is_some() {
                    *alias = Some(template::alias(&self.new_name(), &[]));
                }
                (outputs, None, alias)
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => return self.joined(table_with_joins, before),
            TableFactor::NestedJoin { table_with_joins, alias } => {
                let from: Vec<TableWithJoins> = vec![(**table_with_joins).clone()];
                *factor = derived(selecting(Select { from, ..select(vec![star()], None) }), alias.clone());
                return self.factor(factor, before);
            }
            _ => return Ok(Scope::of(None, None)),
        };
        Ok(match alias {
            Some(alias) => {
                let outputs = renamed(outputs, alias);
                Scope::of(Some(&alias.name.value), outputs)
            }
            None => Scope::of(name.as_deref(), outputs),
        })
    }
}
