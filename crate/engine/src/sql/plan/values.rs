//! Mends what DataFusion's own casts and comparisons do to timestamps and floats.

use arrow::datatypes::{DataType, TimeUnit};
use datafusion::common::DFSchema;
use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::error::Result;
use datafusion::logical_expr::expr_rewriter::NamePreserver;
use datafusion::logical_expr::utils::merge_schema;
use datafusion::logical_expr::{Cast, Expr, ExprSchemable, LogicalPlan, Operator, TryCast, cast};

use crate::sql::functions::{dates, numbers};

/// Gives floats that are equal one form, where their bits would be compared.
fn as_key(value: &mut Expr, schema: &DFSchema) {
    if value.get_type(schema).is_ok_and(|own| own.is_floating()) && numbers::KEY.arguments_in(value).is_none() {
        *value = numbers::KEY.of([value.clone()]);
    }
}

fn mended(mut expression: Expr, schema: &DFSchema) -> Expr {
    match &mut expression {
        Expr::Cast(Cast { expr, field }) | Expr::TryCast(TryCast { expr, field }) => {
            match (expr.get_type(schema), field.data_type()) {
                // Where nanoseconds are really needed, the cast is put back when the plan is optimised.
                (Ok(from), DataType::Timestamp(TimeUnit::Nanosecond, zone))
                    if !matches!(from, DataType::Timestamp(TimeUnit::Nanosecond, _)) && !from.is_numeric() =>
                {
                    *field = field
                        .as_ref()
                        .clone()
                        .with_data_type(DataType::Timestamp(TimeUnit::Microsecond, zone.clone()))
                        .into();
                }
                (Ok(DataType::Timestamp(_, None)), to) if to.is_string() => {
                    return cast(dates::SPELL.of([(**expr).clone()]), to.clone());
                }
                _ => {}
            }
        }
        Expr::WindowFunction(window) => {
            if window.params.distinct {
                window.params.args.iter_mut().for_each(|value| as_key(value, schema));
            }
            let keys = window.params.order_by.iter_mut().map(|key| &mut key.expr);
            keys.chain(&mut window.params.partition_by).for_each(|key| as_key(key, schema));
        }
        Expr::AggregateFunction(call) => {
            if call.params.distinct {
                call.params.args.iter_mut().for_each(|value| as_key(value, schema));
            }
            call.params.order_by.iter_mut().for_each(|key| as_key(&mut key.expr, schema))
        }
        Expr::BinaryExpr(own) if matches!(own.op, Operator::Lt | Operator::LtEq | Operator::Gt | Operator::GtEq) => {
            [&mut own.left, &mut own.right]
                .into_iter()
                .filter(|side| !matches!(***side, Expr::Literal(..) | Expr::Column(_)))
                .for_each(|side| as_key(side, schema));
        }
        _ => {}
    }
    expression
}

/// `plan` must have its casts written out.
pub fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|mut node| {
        let (schema, names) = (merge_schema(&node.inputs()), NamePreserver::new(&node));
        if let LogicalPlan::Sort(sort) = &mut node {
            sort.expr.iter_mut().for_each(|key| as_key(&mut key.expr, &schema));
        }
        node.map_expressions(|whole| {
            let name = names.save(&whole);
            Ok(whole
                .transform_up(|part| Ok(Transformed::yes(mended(part, &schema))))?
                .update_data(|own| name.restore(own)))
        })
    });
    Ok(rewritten?.data)
}
