//! Mends what DataFusion's own casts and comparisons do to timestamps and floats.

use arrow::datatypes::{DataType, TimeUnit};
use datafusion::common::tree_node::{Transformed, TreeNode};
use datafusion::common::{DFSchema, ScalarValue};
use datafusion::error::Result;
use datafusion::logical_expr::expr::{AggregateFunction, Sort, WindowFunction};
use datafusion::logical_expr::expr_rewriter::NamePreserver;
use datafusion::logical_expr::utils::merge_schema;
use datafusion::logical_expr::{Case, Cast, Distinct, Expr, ExprSchemable, LogicalPlan, Operator, TryCast, cast, lit};

use crate::functions::{dates, numbers};

/// Gives floats that are equal one form, where their bits would be compared.
pub fn as_key(value: &mut Expr, schema: &DFSchema) {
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
                // A cast that the query asks for goes by way of text, so this one is DataFusion's.
                (Ok(DataType::Float64), to)
                    if to.is_decimal()
                        && let Ok(null) = ScalarValue::try_new_null(to) =>
                {
                    return numbers::TO_SAME_DECIMAL.of([(**expr).clone(), lit(null)]);
                }
                (Ok(DataType::Timestamp(_, None)), to) if to.is_string() => {
                    return cast(dates::SPELL.of([(**expr).clone()]), to.clone());
                }
                _ => {}
            }
        }
        other => compared_parts(other).into_iter().for_each(|part| as_key(part, schema)),
    }
    expression
}

/// The parts of an expression whose values are sorted or matched with one another.
fn compared_parts(expression: &mut Expr) -> Vec<&mut Expr> {
    const COMPARING: [&str; 6] = ["min", "max", "median", "greatest", "least", "nullif"];
    let of_call = |name: &str, is_distinct: bool, arguments| {
        if is_distinct || COMPARING.contains(&name) { arguments } else { &mut [] as &mut [Expr] }
    };
    let keys = |order| <[Sort]>::iter_mut(order).map(|key| &mut key.expr);
    match expression {
        Expr::WindowFunction(window) => {
            let WindowFunction { fun, params } = &mut **window;
            let arguments = of_call(fun.name(), params.distinct, &mut params.args);
            keys(&mut params.order_by).chain(&mut params.partition_by).chain(arguments).collect()
        }
        Expr::AggregateFunction(AggregateFunction { func, params }) => {
            keys(&mut params.order_by).chain(of_call(func.name(), params.distinct, &mut params.args)).collect()
        }
        Expr::ScalarFunction(call) => of_call(call.func.name(), false, &mut call.args).iter_mut().collect(),
        Expr::Case(Case { expr: Some(subject), when_then_expr, .. }) => {
            when_then_expr.iter_mut().map(|(when, _)| &mut **when).chain([&mut **subject]).collect()
        }
        Expr::Between(own) => vec![&mut own.expr, &mut own.low, &mut own.high],
        Expr::BinaryExpr(own) if matches!(own.op, Operator::Lt | Operator::LtEq | Operator::Gt | Operator::GtEq) => {
            vec![&mut own.left, &mut own.right]
        }
        _ => Vec::new(),
    }
}

/// `plan` must have its casts written out.
pub fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|mut node| {
        let (schema, names) = (merge_schema(&node.inputs()), NamePreserver::new(&node));
        let order = match &mut node {
            LogicalPlan::Sort(sort) => &mut sort.expr[..],
            LogicalPlan::Distinct(Distinct::On(own)) => own.sort_expr.as_deref_mut().unwrap_or_default(),
            _ => &mut [],
        };
        order.iter_mut().for_each(|key| as_key(&mut key.expr, &schema));
        if let LogicalPlan::Distinct(Distinct::On(own)) = &mut node {
            own.on_expr.iter_mut().for_each(|key| as_key(key, &schema));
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
