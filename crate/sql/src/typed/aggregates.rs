//! Aggregates and window functions.

use std::sync::Arc;

use arrow::datatypes::DataType;
use datafusion::common::{DFSchema, ScalarValue, plan_err};
use datafusion::error::Result;
use datafusion::functions_aggregate::array_agg::array_agg_udaf;
use datafusion::functions_nested::expr_fn::array_to_string;
use datafusion::logical_expr::WindowFrameBound::{Following, Preceding};
use datafusion::logical_expr::expr::WindowFunction;
use datafusion::logical_expr::{AggregateUDF, Expr, WindowFunctionDefinition, cast, lit};

use super::{exact, type_of};
use crate::functions::aggregates::{QUANTILE_CONT, QUANTILE_DISC};
use crate::functions::{numbers, sliding};

/// What is done to an aggregate's result.
type Finish = Box<dyn FnOnce(Expr) -> Expr>;

/// The parts that a call has whether or not it is over a window.
struct Call<'a> {
    function: &'a mut Arc<AggregateUDF>,
    arguments: &'a mut Vec<Expr>,
    filter: &'a mut Option<Box<Expr>>,
    is_ordered: bool,
}

impl Call<'_> {
    fn adjust(self, schema: &DFSchema) -> Option<Finish> {
        let value = self.arguments.first()?.clone();
        let given = type_of(&value, schema);
        let mut take = |new: Expr| self.arguments[0] = new;
        match (self.function.name(), &given) {
            // DataFusion's sum of integers wraps round. That of decimals has room to spare.
            ("sum", own) if own.is_integer() || *own == DataType::Boolean => {
                let whole = if own.is_integer() { value } else { cast(value, DataType::Int64) };
                take(cast(whole, DataType::Decimal128(27, 0)));
                return Some(Box::new(|sum| numbers::NARROW.of([sum])));
            }
            ("sum", DataType::Float64) => {
                take(exact::behind(&value, schema)?);
                return Some(Box::new(|sum| numbers::TO_FLOAT.of([sum])));
            }
            // Its average of decimals is cut off after four more places. Here it is rounded there.
            ("avg", &DataType::Decimal128(_, scale @ 0..=20)) => {
                take(cast(value, DataType::Decimal256(50, scale + 1)));
                return Some(Box::new(move |mean| cast(mean, DataType::Decimal128(38, scale + 4))));
            }
            // Its median of integers drops the half.
            ("median", own) if own.is_numeric() || own.is_null() => take(cast(value, DataType::Float64)),
            ("median", own) => {
                *self.function = if own.is_temporal() { QUANTILE_CONT.udf() } else { QUANTILE_DISC.udf() };
                self.arguments.extend([lit(0.5), lit(false)]);
            }
            // Its own takes only text, and only one order in a query.
            ("string_agg", own) if (!own.is_string() || self.is_ordered) && self.arguments.len() == 2 => {
                let separator = self.arguments.pop()?;
                let is_there = value.is_not_null();
                *self.filter = Some(Box::new(self.filter.take().map_or(is_there.clone(), |own| own.and(is_there))));
                *self.function = array_agg_udaf();
                let texts = DataType::new_list(DataType::Utf8, true);
                return Some(Box::new(|list| array_to_string(cast(list, texts), separator)));
            }
            _ => {}
        }
        None
    }
}

/// Keeps a frame that rows leave from going wrong, or being refused.
fn steady(window: &mut WindowFunction, schema: &DFSchema) {
    let (WindowFunctionDefinition::AggregateUDF(function), call) = (&mut window.fun, &mut window.params) else {
        return;
    };
    let is_exact = call.args.first().is_some_and(|own| !type_of(own, schema).is_floating());
    let can_subtract = ["count", "sum", "min", "max"].contains(&function.name()) && is_exact && !call.distinct;
    if call.window_frame.start_bound.is_unbounded() || can_subtract {
        return;
    }
    let minds_order =
        ["array_agg", "string_agg", "any_value", "mode", "unsnarl_max_by", "unsnarl_min_by"].contains(&function.name());
    // Turned round, a frame that runs to the end is one that only grows.
    if call.window_frame.end_bound.is_unbounded() && !call.order_by.is_empty() && !minds_order {
        call.window_frame = call.window_frame.reverse();
        call.order_by = call.order_by.iter().map(|key| key.reverse()).collect();
    } else {
        *function = sliding::afresh(function.clone());
    }
}

/// A bare number in a `RANGE` counts days on dates, where DataFusion would count months, and is not rounded to a decimal key.
fn measure_range(window: &mut WindowFunction, schema: &DFSchema) -> Result<()> {
    let (frame, [key]) = (&mut window.params.window_frame, &mut window.params.order_by[..]) else { return Ok(()) };
    for bound in [&mut frame.start_bound, &mut frame.end_bound] {
        let (Preceding(ScalarValue::Utf8(Some(size))) | Following(ScalarValue::Utf8(Some(size)))) = bound else {
            continue;
        };
        let places = size.split_once('.').map_or(0, |(_, fraction)| fraction.len().min(18) as i8);
        match type_of(&key.expr, schema) {
            _ if size.parse::<f64>().is_err() => {}
            DataType::Date32 if places == 0 => *size += " day",
            own if own.is_temporal() => {
                return plan_err!("A RANGE over timestamps needs a unit, as in INTERVAL {size} DAY PRECEDING");
            }
            DataType::Decimal128(_, scale) if scale < places => {
                key.expr = cast(key.expr.clone(), DataType::Decimal128(38, places))
            }
            _ => {}
        }
    }
    Ok(())
}

/// DataFusion cuts the default of `lag` and `lead` to the type of the value.
fn widen_for_default(window: &mut WindowFunction, schema: &DFSchema) {
    let ("lag" | "lead", [value, _, default]) = (window.fun.name(), &mut window.params.args[..]) else { return };
    let (own, wanted) = (type_of(value, schema), type_of(default, schema));
    let is_whole = matches!(default, Expr::Literal(ScalarValue::Float64(Some(number)), _) if number.fract() == 0.0);
    let loses_fraction = own.is_integer() && wanted.is_numeric() && !wanted.is_integer() && !is_whole;
    if loses_fraction || (own == DataType::Date32 && matches!(wanted, DataType::Timestamp(..))) {
        *value = cast(value.clone(), wanted);
    }
}

fn is_rank(expression: &Expr) -> bool {
    matches!(expression, Expr::WindowFunction(own) if ["row_number", "rank", "dense_rank", "ntile"].contains(&own.fun.name()))
}

pub fn plan(mut expression: Expr, schema: &DFSchema) -> Result<Expr> {
    let call = match &mut expression {
        Expr::AggregateFunction(own) => Some(Call {
            is_ordered: !own.params.order_by.is_empty(),
            function: &mut own.func,
            arguments: &mut own.params.args,
            filter: &mut own.params.filter,
        }),
        Expr::WindowFunction(own) => match &mut **own {
            WindowFunction { fun: WindowFunctionDefinition::AggregateUDF(function), params } => {
                Some(Call { function, arguments: &mut params.args, filter: &mut params.filter, is_ordered: false })
            }
            _ => None,
        },
        _ => None,
    };
    let finish = call.and_then(|call| call.adjust(schema));
    if let Expr::WindowFunction(window) = &mut expression {
        measure_range(window, schema)?;
        widen_for_default(window, schema);
        steady(window, schema);
    }
    Ok(match finish {
        Some(finish) => finish(expression),
        // Beside a signed integer, an unsigned rank would become a decimal.
        None if is_rank(&expression) => cast(expression, DataType::Int64),
        None => expression,
    })
}
