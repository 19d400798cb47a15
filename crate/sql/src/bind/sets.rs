//! `UNION`, `INTERSECT` and `EXCEPT`.

use datafusion::sql::sqlparser::ast::{SetExpr, SetOperator, SetQuantifier};

use super::scope::Outputs;
use super::{Binder, Bound};
use crate::syntax::refusal::{refused, unsupported};
use crate::syntax::template::{self, alias, column, derived, item, query_of, select, star};

/// The rows of one side, each with how many equal rows there are up to it, so that no two are the same.
fn numbered(side: &SetExpr, places: &[String]) -> Box<SetExpr> {
    let count = template::parsed(&format!("row_number() OVER (PARTITION BY {})", places.join(", ")));
    let rows = derived(query_of(side.clone()), Some(alias("side", places)));
    Box::new(SetExpr::Select(Box::new(select(vec![star(), item(count, "repeat")], Some(rows)))))
}

impl Binder<'_, '_> {
    pub(super) fn set_operation(&mut self, body: &mut SetExpr) -> Bound<Outputs> {
        let SetExpr::SetOperation { left, op, set_quantifier, right } = body else { return Ok(None) };
        let (names, others) = (self.body(left)?, self.body(right)?);
        if *op == SetOperator::Minus {
            *op = SetOperator::Except;
        }
        match (*op, *set_quantifier) {
            (_, SetQuantifier::ByName | SetQuantifier::AllByName | SetQuantifier::DistinctByName) => {
                let more = |names: &[String], others: Vec<String>| {
                    others.into_iter().filter(|own| !names.contains(own)).collect()
                };
                return Ok(names.zip(others).map(|(names, others)| [names.clone(), more(&names, others)].concat()));
            }
            (SetOperator::Except | SetOperator::Intersect, SetQuantifier::All) => {}
            _ => return Ok(names),
        }
        // DataFusion's own takes no account of how often a row comes.
        let names = names.ok_or_else(|| unsupported(format!("{op} ALL on columns that are not named one by one")))?;
        if others.is_some_and(|others| others.len() != names.len()) {
            return Err(refused(format!("The two sides of {op} ALL have different numbers of columns.")).into());
        }
        let places: Vec<String> = (1..=names.len()).map(|place| format!("c{place}")).collect();
        (*left, *right, *set_quantifier) = (numbered(left, &places), numbered(right, &places), SetQuantifier::None);
        let items = places.iter().zip(&names).map(|(place, name)| item(column(place), name)).collect();
        *body =
            SetExpr::Select(Box::new(select(items, Some(derived(query_of(body.clone()), Some(alias("both", &[])))))));
        Ok(Some(names))
    }
}
