//! A column of a `UNION` that is a float on one side and a decimal on another is a float. DataFusion would round the floats.

use std::sync::Arc;

use arrow::datatypes::DataType;
use datafusion::common::tree_node::Transformed;
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, LogicalPlan, Projection, Union, cast};

fn with_floats(side: &Arc<LogicalPlan>, all: &[Arc<LogicalPlan>]) -> Result<Arc<LogicalPlan>> {
    let type_at = |plan: &LogicalPlan, place: usize| plan.schema().field(place).data_type().clone();
    let is_mixed =
        |place: usize| type_at(side, place).is_decimal() && all.iter().any(|own| type_at(own, place).is_floating());
    let columns = side.schema().columns();
    if !(0..columns.len()).any(is_mixed) {
        return Ok(side.clone());
    }
    let values = columns.into_iter().enumerate().map(|(place, column)| match is_mixed(place) {
        true => cast(Expr::Column(column.clone()), DataType::Float64).alias_qualified(column.relation, column.name),
        false => Expr::Column(column),
    });
    Ok(Arc::new(LogicalPlan::Projection(Projection::try_new(values.collect(), side.clone())?)))
}

pub fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|node| {
        let LogicalPlan::Union(union) = &node else { return Ok(Transformed::no(node)) };
        let inputs = union.inputs.iter().map(|side| with_floats(side, &union.inputs)).collect::<Result<_>>()?;
        Ok(Transformed::yes(LogicalPlan::Union(Union { inputs, schema: union.schema.clone() })))
    });
    Ok(rewritten?.data)
}
