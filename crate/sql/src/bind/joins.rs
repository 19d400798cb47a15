//! Joins. `USING` and `NATURAL` become `ON`, because DataFusion picks either side for their key.

use datafusion::sql::sqlparser::ast::{JoinConstraint, JoinOperator, TableWithJoins};
use unsnarl_table::Result;

use super::scope::{Kind, Scope, Visible};
use super::{Binder, Bound};
use crate::syntax::refusal::{refused, unsupported};
use crate::syntax::template::{and, filled};

/// Whose rows are all there, and so whose key stands for both.
#[derive(Clone, Copy, PartialEq)]
enum Keeps {
    Left,
    Right,
    Both,
    /// Only the columns of this side come out.
    LeftAlone,
    RightAlone,
}

fn parts(operator: &mut JoinOperator) -> Option<(Keeps, &mut JoinConstraint)> {
    use JoinOperator::*;
    match operator {
        Semi(on) => *operator = LeftSemi(on.clone()),
        Anti(on) => *operator = LeftAnti(on.clone()),
        _ => {}
    }
    Some(match operator {
        Join(on) | Inner(on) | Left(on) | LeftOuter(on) | CrossJoin(on) | AsOf { constraint: on, .. } => {
            (Keeps::Left, on)
        }
        Right(on) | RightOuter(on) => (Keeps::Right, on),
        FullOuter(on) => (Keeps::Both, on),
        LeftSemi(on) | LeftAnti(on) => (Keeps::LeftAlone, on),
        RightSemi(on) | RightAnti(on) => (Keeps::RightAlone, on),
        _ => return None,
    })
}

fn place_of(key: &str, scope: &Scope, side: &str) -> Result<usize> {
    let mut places = (0..).zip(&scope.columns).filter(|(_, own)| own.name == key && own.kind != Kind::Hidden);
    match (places.next(), places.next()) {
        (Some((place, _)), None) => Ok(place),
        (None, _) => Err(refused(format!("The {side} side of the join has no column {key}."))),
        _ => Err(refused(format!("The {side} side of the join has more than one column {key}. Join with ON instead."))),
    }
}

/// The condition that joins on these keys. Each key takes the left one's place, and hides both.
fn on_keys(keys: &[String], keeps: Keeps, left: &mut Scope, right: &mut Scope) -> Result<JoinConstraint> {
    if left.is_open || right.is_open {
        return Err(unsupported("USING or NATURAL on a table whose columns are not named one by one"));
    }
    let mut condition = None;
    for key in keys {
        let (at, other) = (place_of(key, left, "left")?, place_of(key, right, "right")?);
        let sides = [left.columns[at].value(), right.columns[other].value()];
        condition = Some(and(condition, filled("$1 = $2", &sides)));
        let value = match keeps {
            Keeps::Left => "$1",
            Keeps::Right => "$2",
            Keeps::Both => "coalesce($1, $2)",
            Keeps::LeftAlone | Keeps::RightAlone => continue,
        };
        (left.columns[at].kind, right.columns[other].kind) = (Kind::Hidden, Kind::Hidden);
        left.columns
            .insert(at, Visible { table: None, name: key.clone(), kind: Kind::Key(Box::new(filled(value, &sides))) });
    }
    condition.map(JoinConstraint::On).ok_or_else(|| {
        refused("The tables of a NATURAL JOIN have no column in common. For every pair of rows, write CROSS JOIN.")
    })
}

impl Binder<'_, '_> {
    /// `earlier` holds the tables before the comma, which a lateral table may use too.
    pub(super) fn joined(&mut self, from: &mut TableWithJoins, earlier: &Scope) -> Bound<Scope> {
        let mut left = self.factor(&mut from.relation, earlier)?;
        for join in &mut from.joins {
            let mut before = earlier.clone();
            before.extend(left.clone());
            let mut right = self.factor(&mut join.relation, &before)?;
            let (keeps, constraint) = parts(&mut join.join_operator).ok_or_else(|| unsupported("This kind of join"))?;
            match constraint {
                JoinConstraint::Using(names) => {
                    let name = |own: &datafusion::sql::sqlparser::ast::ObjectName| match &own.0[..] {
                        [only] if let Some(name) = only.as_ident() => name.value.clone(),
                        _ => own.to_string(),
                    };
                    *constraint = on_keys(&names.iter().map(name).collect::<Vec<_>>(), keeps, &mut left, &mut right)?;
                }
                JoinConstraint::Natural => {
                    let shared =
                        left.shown().map(|own| own.name.clone()).filter(|own| right.named(own).next().is_some());
                    *constraint = on_keys(&shared.collect::<Vec<_>>(), keeps, &mut left, &mut right)?;
                }
                JoinConstraint::On(condition) => {
                    let mut both = left.clone();
                    both.extend(right.clone());
                    self.within(&both, |binder| binder.resolve(condition, &[]))?;
                }
                JoinConstraint::None => {}
            }
            match keeps {
                Keeps::LeftAlone => {}
                Keeps::RightAlone => left = right,
                _ => left.extend(right),
            }
        }
        Ok(left)
    }
}
