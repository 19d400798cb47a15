//! The names in expressions.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{
    AccessExpr, Expr, Function, FunctionArg, FunctionArgumentList, FunctionArguments, Ident, Query, Subscript, Visit,
    VisitMut, VisitorMut, visit_expressions,
};

use super::scope::Kind;
use super::{Binder, Bound, Stop};
use crate::syntax::refusal::refused;
use crate::syntax::template::{alias, derived, item, parsed, select, selecting, text};

/// Aliases that use each other twice double a query's size each time.
const MOST_COPIED: usize = 20_000;

/// Whether any part of `tree` is such an expression.
pub fn has(tree: &impl Visit, wanted: impl Fn(&Expr) -> bool) -> bool {
    visit_expressions(tree, |part| if wanted(part) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        .is_break()
}

pub fn is_call(expression: &Expr, names: &[&str]) -> bool {
    matches!(expression, Expr::Function(function) if names.contains(&function.name.to_string().as_str()))
}

pub fn is_random(expression: &Expr) -> bool {
    is_call(expression, &["random", "rand", "uuid"])
}

pub fn is_subquery(expression: &Expr) -> bool {
    matches!(expression, Expr::Subquery(_) | Expr::Exists { .. } | Expr::InSubquery { .. })
}

/// Leaves no bare name in a chain such as `t.items[1].price`, where it would be taken for a column.
fn tidy_chain(root: &mut Expr, chain: &mut Vec<AccessExpr>) {
    if let Expr::Identifier(first) = root {
        let mut path = vec![first.clone()];
        while let Some(AccessExpr::Dot(Expr::Identifier(next))) = chain.first() {
            path.push(next.clone());
            chain.remove(0);
        }
        if path.len() > 1 {
            *root = Expr::CompoundIdentifier(path);
        }
    }
    for access in chain {
        if let AccessExpr::Dot(Expr::Identifier(field)) = access {
            *access = AccessExpr::Subscript(Subscript::Index { index: text(&field.value) });
        }
    }
}

/// What stands for `ARRAY(SELECT …)`, or another call round a bare query, whose argument DataFusion would drop.
fn without_bare_subquery(expression: &Expr) -> Option<Expr> {
    let Expr::Function(function) = expression else { return None };
    let FunctionArguments::Subquery(rows) = &function.args else { return None };
    if !is_call(expression, &["array"]) {
        let args = vec![FunctionArg::Unnamed(Expr::Subquery(rows.clone()).into())];
        let args =
            FunctionArguments::List(FunctionArgumentList { duplicate_treatment: None, args, clauses: Vec::new() });
        return Some(Expr::Function(Function { args, ..function.clone() }));
    }
    let rows = derived((**rows).clone(), Some(alias("items", &["item".into()])));
    let list = item(parsed("coalesce(array_agg(item), [])"), "list");
    Some(Expr::Subquery(Box::new(selecting(select(vec![list], Some(rows))))))
}

struct Resolver<'r, 'a, 'b> {
    binder: &'r mut Binder<'a, 'b>,
    aliases: &'r [(String, Expr)],
    /// How many subqueries deep the walk is. Those are bound by themselves.
    depth: usize,
    parameters: Vec<Vec<String>>,
}

impl Resolver<'_, '_, '_> {
    /// What a name stands for, if that is not a column as it is written.
    fn meaning(&mut self, path: &[Ident]) -> Bound<Option<Expr>> {
        let first = &path[0].value;
        if self.parameters.iter().flatten().any(|own| own == first) {
            return Ok(None);
        }
        for (level, scope) in self.binder.outer.iter().enumerate().rev() {
            let is_table = path.len() > 1 && scope.of_table(first).next().is_some();
            let found: Vec<_> = scope.named(first).collect();
            if is_table || !found.is_empty() || scope.is_open {
                self.binder.reach = self.binder.reach.min(level);
                return Ok(match found[..] {
                    // The rest of a path is fields of a struct, which are then found in any letter case.
                    [own] if !is_table && (path.len() > 1 || matches!(own.kind, Kind::Key(_))) => Some(own.value()),
                    _ => None,
                });
            }
        }
        let Some((_, value)) = self.aliases.iter().rfind(|(alias, _)| alias == first) else {
            return Ok(self.binder.outer.last().and_then(|scope| scope.only_column_of(first)));
        };
        if has(value, is_random) {
            let why = "is random, so it cannot be used again in the same SELECT. Compute it in a subquery";
            return Err(refused(format!("{first} {why}.")).into());
        }
        let _: ControlFlow<()> = visit_expressions(value, |_| {
            self.binder.copied += 1;
            ControlFlow::Continue(())
        });
        if self.binder.copied > MOST_COPIED {
            return Err(refused("The aliases use each other too often. Compute some in a subquery.").into());
        }
        Ok(Some(Expr::Nested(Box::new(value.clone()))))
    }

    fn enter(&mut self, expression: &mut Expr) -> Bound<()> {
        if let Some(plain) = without_bare_subquery(expression) {
            *expression = plain;
        }
        match expression {
            Expr::Subquery(query) => self.binder.scalar_query(query)?,
            Expr::InSubquery { subquery, .. } | Expr::Exists { subquery, .. } => drop(self.binder.query(subquery)?),
            Expr::CompoundFieldAccess { root, access_chain } => tidy_chain(root, access_chain),
            Expr::Lambda(lambda) => {
                self.parameters.push(lambda.params.iter().map(|own| own.name.value.clone()).collect())
            }
            // These compare with each row of their subquery, which is no scalar one.
            Expr::AnyOp { right, .. } | Expr::AllOp { right, .. } if let Expr::Subquery(query) = &**right => {
                **right = Expr::Exists { subquery: query.clone(), negated: false };
            }
            _ => {}
        }
        Ok(())
    }

    fn leave(&mut self, expression: &mut Expr) -> Bound<()> {
        match expression {
            Expr::Identifier(name) => {
                if let Some(meaning) = self.meaning(std::slice::from_ref(name))? {
                    *expression = meaning;
                }
            }
            Expr::CompoundIdentifier(path) => {
                if let Some(root) = self.meaning(path)? {
                    let field = |own: &Ident| AccessExpr::Subscript(Subscript::Index { index: text(&own.value) });
                    let access_chain = path[1..].iter().map(field).collect();
                    *expression = Expr::CompoundFieldAccess { root: Box::new(root), access_chain };
                }
            }
            Expr::Lambda(_) => drop(self.parameters.pop()),
            Expr::AnyOp { right, .. } | Expr::AllOp { right, .. } if let Expr::Exists { subquery, .. } = &**right => {
                **right = Expr::Subquery(subquery.clone());
            }
            _ => {}
        }
        Ok(())
    }

    fn outside_subqueries(&mut self, step: impl FnOnce(&mut Self) -> Bound<()>) -> ControlFlow<Stop> {
        if self.depth > 0 {
            return ControlFlow::Continue(());
        }
        step(self).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    }
}

impl VisitorMut for Resolver<'_, '_, '_> {
    type Break = Stop;

    fn pre_visit_query(&mut self, _: &mut Query) -> ControlFlow<Stop> {
        self.depth += 1;
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, _: &mut Query) -> ControlFlow<Stop> {
        self.depth -= 1;
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Stop> {
        self.outside_subqueries(|resolver| resolver.enter(expression))
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Stop> {
        self.outside_subqueries(|resolver| resolver.leave(expression))
    }
}

impl Binder<'_, '_> {
    /// Binds the expressions in `tree`. A name that is no column may be one of `aliases`.
    pub(super) fn resolve(&mut self, tree: &mut impl VisitMut, aliases: &[(String, Expr)]) -> Bound<()> {
        let mut resolver = Resolver { binder: self, aliases, depth: 0, parameters: Vec::new() };
        VisitMut::visit(tree, &mut resolver).break_value().map_or(Ok(()), Err)
    }
}
