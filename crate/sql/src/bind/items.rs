//! The list after `SELECT`. Each item gets a name of its own, taken from its text before that is rewritten.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{Expr, GroupByExpr, Select, SelectItem, Value, visit_expressions_mut};
use unsnarl_read::names::Names;

use super::names::{has, is_call, is_random, is_subquery};
use super::scope::{Kind, Outputs, Scope};
use super::subqueries::spans_rows;
use super::{Binder, Bound, stars};
use crate::syntax::template::{item, number, star};

#[derive(Default)]
pub struct Items {
    pub outputs: Outputs,
    /// What `AS` names.
    pub aliases: Vec<(String, Expr)>,
    /// The name that each item asked for, and its value. Empty if the list is left to DataFusion.
    list: Vec<(String, Expr)>,
}

fn wanted_name(expression: &Expr) -> String {
    match expression {
        Expr::Identifier(name) => name.value.clone(),
        Expr::CompoundIdentifier(path) => path[path.len() - 1].value.clone(),
        other => other.to_string(),
    }
}

/// Whether DataFusion gives the expression this name by itself. A column then keeps its table's name too.
fn is_called(expression: &Expr, name: &str, scope: &Scope) -> bool {
    match expression {
        Expr::Identifier(own) => own.value == name,
        Expr::CompoundIdentifier(path) if let [table, own] = &path[..] => {
            own.value == name && (scope.is_open || scope.of_table(&table.value).next().is_some())
        }
        _ => false,
    }
}

/// `a.b`, where `a` is a struct, has always had the name `a[b]`, which DataFusion gives it.
fn is_field(expression: &Expr, scope: &Scope) -> bool {
    matches!(expression, Expr::CompoundIdentifier(path) if path.len() > 2 || scope.of_table(&path[0].value).next().is_none() && scope.named(&path[0].value).next().is_some())
}

fn is_aggregate(part: &Expr) -> bool {
    matches!(part, Expr::Function(own) if own.over.is_none()) && spans_rows(part)
}

impl Items {
    /// Makes a key of `ORDER BY` that names an item its number, since the item's name may be a column's too.
    pub fn resolve_order(&self, key: &mut Expr, scope: &Scope) {
        let Expr::Identifier(name) = key else { return self.resolve_computed_order(key, scope) };
        let aliased = self.aliases.iter().find(|(alias, _)| *alias == name.value);
        let mut places =
            (1..).zip(&self.list).filter(|(_, own)| own.0 == name.value && aliased.is_none_or(|it| it == *own));
        if let Some((place, first)) = places.next()
            && places.all(|(_, own)| own == first)
        {
            *key = number(place);
        }
    }

    fn aliased(&self, part: &Expr) -> Option<&Expr> {
        let Expr::Identifier(name) = part else { return None };
        self.aliases.iter().find(|(alias, _)| *alias == name.value).map(|(_, value)| value)
    }

    /// Inside an aggregate, a name that is both an alias and a column is the column.
    fn qualify_in_aggregates(&self, whole: &mut Expr, scope: &Scope) {
        let qualify = |part: &mut Expr| {
            if let Expr::Identifier(name) = &*part
                && self.aliased(part).is_some()
                && let [column] = scope.named(&name.value.clone()).collect::<Vec<_>>()[..]
            {
                *part = column.value();
            }
            ControlFlow::<()>::Continue(())
        };
        let _ = visit_expressions_mut(whole, |part| {
            if is_aggregate(part) { visit_expressions_mut(part, qualify) } else { ControlFlow::Continue(()) }
        });
    }

    /// In a computed key an alias comes before a column of the same name.
    fn resolve_computed_order(&self, key: &mut Expr, scope: &Scope) {
        if let Some(place) = self.list.iter().position(|(_, value)| value == key)
            && !matches!(key, Expr::Value(_))
            && (is_aggregate(key) || !has(key, |part| self.aliased(part).is_some()))
        {
            *key = number(place + 1);
        }
        if !has(key, is_subquery) {
            self.qualify_in_aggregates(key, scope);
        }
    }

    /// In `HAVING`, an aggregate's alias comes before a column of the same name that is not a key.
    pub fn resolve_having(&self, select: &mut Select, scope: &Scope) {
        let Some(condition) = select.having.as_mut().filter(|own| !has(&**own, is_subquery)) else { return };
        self.qualify_in_aggregates(condition, scope);
        let _: ControlFlow<()> = visit_expressions_mut(condition, |part| {
            if let Some(value) = self.aliased(part).filter(|value| has(*value, is_aggregate) && !has(*value, is_random))
                && !has(&select.group_by, |key| key == part)
            {
                *part = Expr::Nested(Box::new(value.clone()));
            }
            ControlFlow::Continue(())
        });
    }

    /// DataFusion knows numbers and aliases among plain keys, but not within `ROLLUP` and its like.
    pub fn resolve_keys(&self, groups: &mut GroupByExpr, scope: &Scope) {
        let GroupByExpr::Expressions(keys, _) = groups else { return };
        for key in keys {
            let (Expr::Rollup(sets) | Expr::Cube(sets) | Expr::GroupingSets(sets)) = key else { continue };
            for part in sets.iter_mut().flatten() {
                let meant = match part {
                    Expr::Value(own) if let Value::Number(place, _) = &own.value => {
                        place.parse::<usize>().ok().and_then(|place| self.list.get(place.checked_sub(1)?))
                    }
                    Expr::Identifier(name) if scope.named(&name.value).next().is_none() => {
                        self.aliases.iter().find(|(alias, _)| *alias == name.value)
                    }
                    _ => None,
                };
                if let Some((_, value)) = meant {
                    *part = value.clone();
                }
            }
        }
    }
}

impl Binder<'_, '_> {
    pub(super) fn items(&mut self, select: &mut Select, scope: &Scope) -> Bound<Items> {
        if select.projection.is_empty() {
            select.projection.push(star());
        }
        let is_one_table = select.from.len() == 1 && select.from[0].joins.is_empty();
        // Spelling out the star of a very wide table would cost the square of its width.
        if is_one_table
            && select.projection == [star()]
            && scope.columns.iter().all(|own| own.kind == Kind::Plain)
            && scope.columns.len() > 200
        {
            return Ok(Items { outputs: scope.names(), ..Items::default() });
        }
        let (mut items, mut names, mut outputs, mut is_open) = (Items::default(), Names::default(), Vec::new(), false);
        for written in std::mem::take(&mut select.projection) {
            let Some(parts) = stars::expand(&written, scope)? else {
                is_open = true;
                select.projection.push(written);
                continue;
            };
            for stars::Part { alias, mut value } in parts {
                let wanted = alias.clone().unwrap_or_else(|| wanted_name(&value));
                let is_field = alias.is_none() && is_field(&value, scope);
                self.resolve(&mut value, &items.aliases)?;
                let name = names.claim(&wanted);
                let keeps_own_name = is_field && items.list.iter().all(|(_, earlier)| *earlier != value);
                // A struct is unnested into a column for each field.
                is_open |= keeps_own_name || (alias.is_none() && is_call(&value, &["unnest"]));
                select.projection.push(match keeps_own_name || is_called(&value, &name, scope) {
                    true => SelectItem::UnnamedExpr(value.clone()),
                    false => item(value.clone(), &name),
                });
                if matches!(written, SelectItem::ExprWithAlias { .. }) {
                    items.aliases.push((wanted.clone(), value.clone()));
                }
                items.list.push((wanted, value));
                outputs.push(name);
            }
        }
        if items.list.len() != select.projection.len() {
            items.list.clear();
        }
        items.outputs = (!is_open).then_some(outputs);
        Ok(items)
    }
}
