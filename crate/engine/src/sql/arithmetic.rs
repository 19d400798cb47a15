//! `/` is true division, dividing by zero gives null, and integers that overflow are an error.

use arrow::datatypes::DataType;
use datafusion::common::DFSchema;
use datafusion::error::Result;
use datafusion::functions::core::expr_fn::nullif;
use datafusion::logical_expr::planner::{ExprPlanner, PlannerResult, RawBinaryExpr};
use datafusion::logical_expr::{Expr, ExprSchemable, cast, lit};
use datafusion::sql::sqlparser::ast::BinaryOperator;

use super::functions::Function;

#[derive(Debug)]
pub struct Planner;

impl ExprPlanner for Planner {
    fn plan_binary_op(&self, raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
        let checked = match raw.op {
            BinaryOperator::Plus => Some(Function::Add),
            BinaryOperator::Minus => Some(Function::Subtract),
            BinaryOperator::Multiply => Some(Function::Multiply),
            BinaryOperator::Divide => None,
            BinaryOperator::Modulo if raw.right.get_type(schema).is_ok_and(|own| own.is_numeric()) => {
                return Ok(PlannerResult::Planned(raw.left % nullif(raw.right, lit(0i64))));
            }
            _ => return Ok(PlannerResult::Original(raw)),
        };
        let is = |side: &Expr, kind: fn(&DataType) -> bool| side.get_type(schema).is_ok_and(|own| kind(&own));
        Ok(match checked {
            Some(function) if is(&raw.left, DataType::is_integer) && is(&raw.right, DataType::is_integer) => {
                PlannerResult::Planned(
                    function.udf().call(vec![cast(raw.left, DataType::Int64), cast(raw.right, DataType::Int64)]),
                )
            }
            None if !is(&raw.left, DataType::is_temporal) => PlannerResult::Planned(
                cast(raw.left, DataType::Float64) / nullif(cast(raw.right, DataType::Float64), lit(0.0)),
            ),
            _ => PlannerResult::Original(raw),
        })
    }
}
