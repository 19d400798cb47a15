//! Operators. `/` is true division, dividing by zero gives null, and integers that overflow are an error.

use arrow::datatypes::DataType;
use datafusion::common::tree_node::TreeNode;
use datafusion::common::{DFSchema, ScalarValue, plan_err};
use datafusion::error::Result;
use datafusion::functions::core::expr_fn::nullif;
use datafusion::logical_expr::planner::{PlannerResult, RawBinaryExpr};
use datafusion::logical_expr::{Expr, Operator, binary_expr, cast, lit};
use datafusion::sql::sqlparser::ast::BinaryOperator as Sign;

use super::exact::{Decimals, give_way_to_floats};
use super::type_of;
use crate::functions::type_names::MOMENT;
use crate::functions::{dates, numbers};
use crate::syntax::calendar::Unit;

pub fn is_span(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Interval(_) | DataType::Duration(_))
}

/// Values that are compared with one another, in a form in which DataFusion gets that right.
pub fn make_comparable(mut values: Vec<&mut Expr>, schema: &DFSchema) -> Result<()> {
    let types: Vec<DataType> = values.iter().take(3).map(|own| type_of(own, schema)).collect();
    if types.contains(&DataType::Date32) && types.iter().any(DataType::is_numeric) {
        return plan_err!(
            "A date cannot be compared with a number. Write a date like DATE '2024-01-31', or take year(…) of it"
        );
    }
    let changed = if types.iter().any(is_span) {
        // It would compare the months, then the days, and then the rest.
        values.iter().map(|own| dates::LENGTH.of([(**own).clone()])).collect()
    } else {
        Decimals::of(values.iter().map(|own| &**own), schema)
            .filter(|own| own.has_decimal)
            .map_or(Vec::new(), |own| own.values)
    };
    values.iter_mut().zip(changed).for_each(|(old, new)| **old = new);
    give_way_to_floats(values, schema);
    Ok(())
}

/// Whether an interval is sure to have no hours, minutes or seconds.
fn is_whole_days(span: &Expr, schema: &DFSchema) -> bool {
    let may_have_time = |part: &Expr| match part {
        Expr::Literal(ScalarValue::IntervalMonthDayNano(own), _) => own.is_some_and(|own| own.nanoseconds != 0),
        _ if let Some([Expr::Literal(ScalarValue::Utf8(Some(unit)), _), _]) = dates::OF_UNIT.arguments_in(part) => {
            !Unit::named(unit).is_some_and(Unit::is_whole_days)
        }
        // These only pass on the intervals that they are given.
        Expr::BinaryExpr(_) | Expr::Case(_) if matches!(type_of(part, schema), DataType::Interval(_)) => false,
        _ if dates::TIMES.arguments_in(part).or(numbers::NEGATE.arguments_in(part)).is_some() => false,
        other => is_span(&type_of(other, schema)),
    };
    !span.exists(|part| Ok(may_have_time(part))).unwrap_or(true)
}

fn nonzero(divisor: Expr, schema: &DFSchema) -> Expr {
    nullif(if type_of(&divisor, schema).is_floating() { numbers::KEY.of([divisor]) } else { divisor }, lit(0i64))
}

fn exactly(raw: &RawBinaryExpr, operator: Operator, schema: &DFSchema) -> Option<Expr> {
    let decimals = Decimals::of([&raw.left, &raw.right], schema)?;
    let [left, right] = <[Expr; 2]>::try_from(decimals.values.clone()).ok()?;
    let right =
        if operator == Operator::Modulo { nullif(right, lit(ScalarValue::Decimal128(Some(0), 1, 0))) } else { right };
    decimals.finish(binary_expr(left, operator, right), schema)
}

pub fn plan(mut raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
    let operator = match raw.op {
        Sign::Plus => Operator::Plus,
        Sign::Minus => Operator::Minus,
        Sign::Multiply => Operator::Multiply,
        Sign::Modulo => Operator::Modulo,
        Sign::Divide => Operator::Divide,
        Sign::DuckIntegerDivide | Sign::MyIntegerDivide => Operator::IntegerDivide,
        Sign::Eq | Sign::NotEq | Sign::Lt | Sign::LtEq | Sign::Gt | Sign::GtEq => {
            make_comparable(vec![&mut raw.left, &mut raw.right], schema)?;
            return Ok(PlannerResult::Original(raw));
        }
        Sign::StringConcat
            if type_of(&raw.left, schema).is_primitive() && type_of(&raw.right, schema).is_primitive() =>
        {
            return Ok(PlannerResult::Original(RawBinaryExpr { left: cast(raw.left, DataType::Utf8), ..raw }));
        }
        _ => return Ok(PlannerResult::Original(raw)),
    };
    if !matches!(operator, Operator::Divide | Operator::IntegerDivide)
        && let Some(exact) = exactly(&raw, operator, schema)
    {
        return Ok(PlannerResult::Planned(exact));
    }
    let RawBinaryExpr { left, right, .. } = raw;
    let (first, second) = (type_of(&left, schema), type_of(&right, schema));
    let are_integers = first.is_integer() && second.is_integer();
    Ok(PlannerResult::Planned(match operator {
        Operator::Plus if are_integers => numbers::ADD.of([left, right]),
        Operator::Minus if are_integers => numbers::SUBTRACT.of([left, right]),
        Operator::Multiply if are_integers => numbers::MULTIPLY.of([left, right]),
        Operator::Multiply if is_span(&first) => dates::TIMES.of([left, right]),
        Operator::Multiply if is_span(&second) => dates::TIMES.of([right, left]),
        Operator::Modulo if second.is_numeric() => left % nonzero(right, schema),
        Operator::Divide if !first.is_temporal() => {
            numbers::DIVIDE.of([cast(left, DataType::Float64), cast(right, DataType::Float64)])
        }
        Operator::IntegerDivide
            if [first.clone(), second.clone()].iter().any(|own| !own.is_integer() && !own.is_null()) =>
        {
            return plan_err!("// and DIV take whole numbers. For others, write trunc(a / b)");
        }
        Operator::IntegerDivide => numbers::QUOTIENT.of([left, right]),
        // A date would lose the hours.
        Operator::Plus | Operator::Minus
            if first == DataType::Date32 && is_span(&second) && !is_whole_days(&right, schema) =>
        {
            binary_expr(cast(left, MOMENT), operator, right)
        }
        Operator::Plus if second == DataType::Date32 && is_span(&first) && !is_whole_days(&left, schema) => {
            cast(right, MOMENT) + left
        }
        Operator::Minus if first == DataType::Date32 && matches!(second, DataType::Timestamp(..)) => {
            cast(left, second) - right
        }
        Operator::Minus if second == DataType::Date32 && matches!(first, DataType::Timestamp(..)) => {
            left - cast(right, first)
        }
        _ => binary_expr(left, operator, right),
    }))
}
