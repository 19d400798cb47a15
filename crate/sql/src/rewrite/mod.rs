//! Rewrites the expressions that DataFusion lacks, or means otherwise, in terms of those that it has.

mod aggregates;
mod calls;
mod operators;

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{Expr, NamedWindowExpr, Query, Select, VisitMut, VisitorMut};
use unsnarl_table::{Error, Result};

use crate::syntax::refusal::refused;

/// How many parts an expression may have once every argument that is used twice has been copied.
const MOST_PARTS: usize = 60_000;

pub fn expand(query: &mut Query) -> Result<()> {
    query.visit(&mut Expander { streams: 0, sizes: vec![0] }).break_value().map_or(Ok(()), Err)
}

struct Expander {
    /// How many calls of `random` there have been.
    streams: usize,
    /// For each expression that the walk is in, the size of its parts so far.
    sizes: Vec<usize>,
}

impl Expander {
    fn rewrite(&mut self, expression: &mut Expr, parts: usize) -> Result<usize> {
        let size = 1 + parts * calls::copies(expression);
        if size > MOST_PARTS {
            return Err(refused(
                "An expression nests too many calls that each use an argument twice. Compute a part of it first.",
            ));
        }
        let new = match &mut *expression {
            Expr::Function(function) if super::catalog::spans_rows(function) => {
                Some(aggregates::rewritten(function.clone())?)
            }
            Expr::Function(function) => calls::rewritten(function, &mut self.streams)?,
            other => operators::rewritten(other)?,
        };
        if let Some(new) = new {
            *expression = new;
        }
        Ok(size)
    }
}

impl VisitorMut for Expander {
    type Break = Error;

    fn pre_visit_select(&mut self, select: &mut Select) -> ControlFlow<Error> {
        for window in &mut select.named_window {
            if let NamedWindowExpr::WindowSpec(own) = &mut window.1 {
                aggregates::spell_bounds(own);
            }
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        if let Expr::Function(function) = expression {
            calls::quote_unit(function);
        }
        self.sizes.push(0);
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> ControlFlow<Error> {
        let parts = self.sizes.pop().unwrap_or(0);
        let size = self.rewrite(expression, parts).map_or_else(ControlFlow::Break, ControlFlow::Continue)?;
        if let [_, .., around] = &mut self.sizes[..] {
            *around += size;
        }
        ControlFlow::Continue(())
    }
}
