//! Subqueries that compare with the outer row by more than equality, as a running total's `v.id <= t.id` does.
//!
//! DataFusion can turn only equality into a join. So the subquery is given every set of outer values
//! that there is, as a table, and picks its own from those by equality.

use std::sync::Arc;

use arrow::datatypes::DataType;
use arrow::row::{RowConverter, SortField};
use datafusion::common::Column;
use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::error::Result;
use datafusion::functions::core::expr_fn::r#struct;
use datafusion::logical_expr::utils::{find_out_reference_exprs, split_conjunction};
use datafusion::logical_expr::{Aggregate, Expr, LogicalPlan, LogicalPlanBuilder, Operator, Subquery, col};

use crate::functions::{Function, Gives, Kind};

/// Bytes that are equal where values are, nulls included.
static IDENTITY: Function = Function::new("unsnarl_identity", &[Kind::Any], Gives::Type(DataType::Binary), |call| {
    let converter = RowConverter::new(vec![SortField::new(call.arrays[0].data_type().clone())])?;
    Ok(Arc::new(converter.convert_columns(&call.arrays)?.try_into_binary()?))
});

fn is_joinable(condition: &Expr) -> bool {
    let is_pair = |own: &Expr, outer: &Expr| matches!(own, Expr::Column(_)) && !outer.any_column_refs();
    !condition.contains_outer()
        || matches!(condition, Expr::BinaryExpr(own) if own.op == Operator::Eq && (is_pair(&own.left, &own.right) || is_pair(&own.right, &own.left)))
}

/// `rows` are those of the outer query.
fn by_equality(aggregate: &Aggregate, rows: &LogicalPlan) -> Result<Option<LogicalPlan>> {
    let LogicalPlan::Filter(filter) = &*aggregate.input else { return Ok(None) };
    let is_plain = split_conjunction(&filter.predicate).into_iter().all(is_joinable);
    if is_plain || !aggregate.group_expr.is_empty() || !filter.input.all_out_ref_exprs().is_empty() {
        return Ok(None);
    }
    let outer = find_out_reference_exprs(&filter.predicate);
    let of_rows = |own: &Expr| match own {
        Expr::OuterReferenceColumn(_, column) if rows.schema().has_column(column) => Some(Expr::Column(column.clone())),
        _ => None,
    };
    let Some(values) = outer.iter().map(of_rows).collect::<Option<Vec<_>>>() else { return Ok(None) };
    let name = |place: usize| format!("unsnarl_outer_{place}");
    let key = IDENTITY.of([r#struct(values.clone())]);
    let columns = values.into_iter().chain([key]).enumerate().map(|(place, value)| value.alias(name(place)));
    let all = LogicalPlanBuilder::from(rows.clone()).project(columns)?.distinct()?.build()?;
    let condition = filter.predicate.clone().transform(|part| match outer.iter().position(|own| *own == part) {
        Some(place) => Ok(Transformed::yes(Expr::Column(Column::from_name(name(place))))),
        None => Ok(Transformed::no(part)),
    });
    let is_own = col(name(outer.len())).eq(IDENTITY.of([r#struct(outer.clone())]));
    let pairs =
        LogicalPlanBuilder::from(filter.input.clone()).cross_join(all)?.filter(condition?.data)?.filter(is_own)?;
    pairs.aggregate(Vec::<Expr>::new(), aggregate.aggr_expr.clone())?.build().map(Some)
}

fn rewritten(subquery: &LogicalPlan, rows: &LogicalPlan) -> Result<Option<LogicalPlan>> {
    match subquery {
        LogicalPlan::Aggregate(aggregate) => by_equality(aggregate, rows),
        LogicalPlan::Projection(own) => {
            rewritten(&own.input, rows)?.map(|input| subquery.with_new_exprs(own.expr.clone(), vec![input])).transpose()
        }
        _ => Ok(None),
    }
}

pub fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|node| {
        let [rows] = node.inputs()[..] else { return Ok(Transformed::no(node)) };
        let rows = rows.clone();
        // The outer rows are worked out twice, and must be the same both times.
        let is_random = || rows.exists(|own| Ok(own.expressions().iter().any(Expr::is_volatile)));
        node.map_expressions(|whole| {
            whole.transform(|part| match &part {
                Expr::ScalarSubquery(own)
                    if !is_random()?
                        && let Some(plan) = rewritten(&own.subquery, &rows)? =>
                {
                    Ok(Transformed::yes(Expr::ScalarSubquery(Subquery { subquery: Arc::new(plan), ..own.clone() })))
                }
                _ => Ok(Transformed::no(part)),
            })
        })
    });
    Ok(rewritten?.data)
}
