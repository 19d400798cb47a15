//! `FROM t, unnest(t.list)`. DataFusion plans it as a join with a subquery, and then cannot run that.

use arrow::datatypes::DataType;
use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::common::{Column, NullHandling, UnnestOptions, plan_err};
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, Join, JoinType, LogicalPlan, LogicalPlanBuilder, lit};

use crate::functions::type_names::sql_name;
use crate::functions::{Function, Gives, Kind, failed};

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

/// The items of a subquery that has no table and uses the outer row.
fn items_of(plan: &LogicalPlan) -> Option<&[Expr]> {
    let is_column = |own: &Expr| matches!(own.clone().unalias(), Expr::Column(_));
    match plan {
        LogicalPlan::SubqueryAlias(own) => items_of(&own.input),
        LogicalPlan::Subquery(own) => items_of(&own.subquery),
        LogicalPlan::Projection(own) if matches!(*own.input, LogicalPlan::EmptyRelation(_)) => {
            own.expr.iter().any(|item| item.contains_outer() || MARK.arguments_in(item).is_some()).then_some(&own.expr)
        }
        // This gives the columns the names of an alias.
        LogicalPlan::Projection(own) if own.expr.iter().all(is_column) => {
            let is_same = own.expr.iter().map(|item| item.clone().unalias()).eq(own
                .input
                .schema()
                .columns()
                .into_iter()
                .map(Expr::Column));
            items_of(&own.input).filter(|_| is_same)
        }
        _ => None,
    }
}

fn unnested(join: &Join, items: &[Expr]) -> Result<LogicalPlan> {
    let condition = join.filter.clone().filter(|own| *own != lit(true));
    let null_handling = match (join.join_type, &condition) {
        (JoinType::Inner, _) => NullHandling::Drop,
        (JoinType::Left, None) => NullHandling::PreserveAndExpandEmpty,
        _ => return plan_err!("unnest is supported after a comma, CROSS JOIN, JOIN, or LEFT JOIN … ON true"),
    };
    let of_this_row = |part| match part {
        Expr::OuterReferenceColumn(_, column) if join.left.schema().has_column(&column) => {
            Ok(Transformed::yes(Expr::Column(column)))
        }
        other => Ok(Transformed::no(other)),
    };
    let mut values: Vec<Expr> = join.left.schema().columns().into_iter().map(Expr::Column).collect();
    let (mut outputs, mut lists) = (values.clone(), Vec::new());
    for (place, (item, name)) in items.iter().zip(join.right.schema().columns()).enumerate() {
        let column = Column::from_name(format!("unsnarl item {place}"));
        let list = MARK.arguments_in(item).and_then(<[Expr]>::first);
        values.push(list.unwrap_or(item).clone().unalias().transform(of_this_row)?.data.alias(&column.name));
        outputs.push(Expr::Column(column.clone()).alias_qualified(name.relation, name.name));
        lists.extend(list.map(|_| column));
    }
    let mut rows = LogicalPlanBuilder::from(join.left.clone()).project(values)?;
    if !lists.is_empty() {
        rows = rows.unnest_columns_with_options(lists, UnnestOptions { null_handling, recursions: Vec::new() })?;
    }
    match condition {
        Some(condition) => rows.project(outputs)?.filter(condition)?.build(),
        None => rows.project(outputs)?.build(),
    }
}

pub fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|node| match &node {
        LogicalPlan::Join(join) if let Some(items) = items_of(&join.right) => {
            unnested(join, items).map(Transformed::yes)
        }
        _ => Ok(Transformed::no(node)),
    });
    Ok(rewritten?.data)
}
