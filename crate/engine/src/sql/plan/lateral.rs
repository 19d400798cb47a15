//! `FROM t, unnest(t.list)`. DataFusion plans it as a join with a subquery, and then cannot run that.

use arrow::datatypes::DataType;
use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::common::{Column, NullHandling, UnnestOptions, plan_err};
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, Join, JoinType, LogicalPlan, LogicalPlanBuilder, lit};

use crate::sql::functions::{Function, Gives, Kind, failed};
use crate::sql::type_names::sql_name;

pub const ITEM: &str = "unsnarl_item";

/// Stands for each item of a list, in the subquery.
pub static MARK: Function = Function::new(
    ITEM,
    &[Kind::Any],
    Gives::From(|given| match &given[0] {
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            Ok(item.data_type().clone())
        }
        other => plan_err!("unnest needs a list, not {}", sql_name(other)),
    }),
    |_| Err(failed("unnest is not supported in this place")),
);

/// The lists, if the plan is such a subquery.
fn lists_in(plan: &LogicalPlan) -> Option<Vec<Expr>> {
    match plan {
        LogicalPlan::SubqueryAlias(own) => lists_in(&own.input),
        LogicalPlan::Subquery(own) => lists_in(&own.subquery),
        LogicalPlan::Projection(own) if matches!(*own.input, LogicalPlan::EmptyRelation(_)) => {
            own.expr.iter().map(|item| Some(MARK.arguments_in(item)?.first()?.clone())).collect()
        }
        // This gives the columns the names of an alias.
        LogicalPlan::Projection(own) => lists_in(&own.input),
        _ => None,
    }
}

fn unnested(join: &Join, lists: Vec<Expr>) -> Result<LogicalPlan> {
    let condition = join.filter.clone().filter(|own| *own != lit(true));
    let null_handling = match (join.join_type, &condition) {
        (JoinType::Inner, _) => NullHandling::Drop,
        (JoinType::Left, None) => NullHandling::PreserveAndExpandEmpty,
        _ => return plan_err!("unnest is supported after a comma, CROSS JOIN, JOIN, or LEFT JOIN … ON true"),
    };
    let of_this_row = |list: Expr| {
        list.transform(|part| match part {
            Expr::OuterReferenceColumn(_, column) if join.left.schema().has_column(&column) => {
                Ok(Transformed::yes(Expr::Column(column)))
            }
            other => Ok(Transformed::no(other)),
        })
    };
    let kept: Vec<Expr> = join.left.schema().columns().into_iter().map(Expr::Column).collect();
    let places: Vec<Column> =
        (0..lists.len()).map(|place| Column::from_name(format!("unsnarl list {place}"))).collect();
    let lists = lists.into_iter().zip(&places).map(|(list, place)| Ok(of_this_row(list)?.data.alias(&place.name)));
    let named = places
        .iter()
        .zip(join.right.schema().columns())
        .map(|(place, own)| Expr::Column(place.clone()).alias_qualified(own.relation, own.name));
    let rows = LogicalPlanBuilder::from(join.left.clone())
        .project([kept.clone(), lists.collect::<Result<_>>()?].concat())?
        .unnest_columns_with_options(places.clone(), UnnestOptions { null_handling, recursions: Vec::new() })?
        .project([kept, named.collect()].concat())?;
    match condition {
        Some(condition) => rows.filter(condition)?.build(),
        None => rows.build(),
    }
}

pub fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|node| match &node {
        LogicalPlan::Join(join) if let Some(lists) = lists_in(&join.right) => {
            unnested(join, lists).map(Transformed::yes)
        }
        _ => Ok(Transformed::no(node)),
    });
    Ok(rewritten?.data)
}
