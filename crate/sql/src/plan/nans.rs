//! Makes every NaN equal to every other. DataFusion tells them apart by their bits, and arithmetic sets their sign freely.
//!
//! This comes after optimising, which turns `DISTINCT`, set operations and subqueries into groups and joins, and which
//! could not do so through a function round their columns.

use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::common::{DFSchema, ScalarValue};
use datafusion::error::Result;
use datafusion::logical_expr::expr_rewriter::NamePreserver;
use datafusion::logical_expr::utils::merge_schema;
use datafusion::logical_expr::{Aggregate, Expr, GroupingSet, LogicalPlan, Operator};

use super::values::as_key;

fn is_plain_number(value: &Expr) -> bool {
    matches!(value, Expr::Literal(ScalarValue::Float64(Some(own)), _) if !own.is_nan())
}

/// The parts of an expression that are tested for being equal, if two of them may be NaN.
fn matched_parts(expression: &mut Expr) -> Vec<&mut Expr> {
    use Operator::{Eq, IsDistinctFrom, IsNotDistinctFrom, NotEq};
    let mut parts: Vec<&mut Expr> = match expression {
        Expr::BinaryExpr(own) if matches!(own.op, Eq | NotEq | IsDistinctFrom | IsNotDistinctFrom) => {
            vec![&mut own.left, &mut own.right]
        }
        Expr::InList(own) => own.list.iter_mut().chain([&mut *own.expr]).collect(),
        _ => Vec::new(),
    };
    parts.retain(|part| !is_plain_number(part));
    if parts.len() > 1 { parts } else { Vec::new() }
}

/// The key keeps its name, which the plans above know it by.
fn mend_group_key(key: &mut Expr, schema: &DFSchema) {
    match key {
        Expr::GroupingSet(GroupingSet::Rollup(keys) | GroupingSet::Cube(keys)) => {
            keys.iter_mut().for_each(|key| mend_group_key(key, schema))
        }
        Expr::GroupingSet(GroupingSet::GroupingSets(sets)) => {
            sets.iter_mut().flatten().for_each(|key| mend_group_key(key, schema))
        }
        Expr::Alias(alias) => as_key(&mut alias.expr, schema),
        _ => {
            let name = NamePreserver::new_for_projection().save(key);
            as_key(key, schema);
            *key = name.restore(std::mem::take(key));
        }
    }
}

fn mend_keys(plan: LogicalPlan, schema: &DFSchema) -> Result<LogicalPlan> {
    Ok(match plan {
        LogicalPlan::Aggregate(mut own) => {
            own.group_expr.iter_mut().for_each(|key| mend_group_key(key, schema));
            LogicalPlan::Aggregate(Aggregate::try_new_with_schema(
                own.input,
                own.group_expr,
                own.aggr_expr,
                own.schema,
            )?)
        }
        LogicalPlan::Join(mut own) => {
            for (left, right) in &mut own.on {
                as_key(left, own.left.schema());
                as_key(right, own.right.schema());
            }
            LogicalPlan::Join(own)
        }
        other => other,
    })
}

pub fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|node| {
        let (schema, names) = (merge_schema(&node.inputs()), NamePreserver::new(&node));
        let mend = |mut part: Expr| {
            matched_parts(&mut part).into_iter().for_each(|own| as_key(own, &schema));
            Ok(Transformed::yes(part))
        };
        let node = node.map_expressions(|whole| {
            let name = names.save(&whole);
            Ok(whole.transform_up(mend)?.update_data(|own| name.restore(own)))
        })?;
        mend_keys(node.data, &schema).map(Transformed::yes)
    });
    Ok(rewritten?.data)
}
