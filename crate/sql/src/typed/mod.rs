//! What an expression means where that depends on the types of its parts.
//!
//! DataFusion asks this planner about operators and calls of scalar functions only. So any other
//! expression that needs it is wrapped in a call of [`MARK`], which is taken off here.

mod aggregates;
mod arithmetic;
mod calls;
mod exact;

use arrow::datatypes::DataType;
use datafusion::common::{DFSchema, ScalarValue};
use datafusion::error::Result;
use datafusion::logical_expr::planner::{ExprPlanner, PlannerResult, RawBinaryExpr, RawFieldAccessExpr, RawScalarExpr};
use datafusion::logical_expr::{Expr, ExprSchemable, GetFieldAccess};

use super::functions::Kind::Any;
use super::functions::{Function, Gives, Kind, failed, text};

pub const MARK: &str = "unsnarl_typed";

/// Functions that are only names: [`calls`] puts something else in their place.
pub static MARKS: [Function; 5] = [
    mark(MARK, &[Any]),
    mark("unsnarl_json", &[Any]),
    mark("unsnarl_days", &[Any, Any]),
    mark("typeof", &[Any]),
    mark("epoch_ms", &[Any]),
];

const fn mark(name: &'static str, takes: &'static [Kind]) -> Function {
    Function::new(name, takes, Gives::Same(0), |_| Err(failed("A function was not planned")))
}

/// An expression that cannot be typed is left alone, for DataFusion to say why.
fn type_of(expression: &Expr, schema: &DFSchema) -> DataType {
    expression.get_type(schema).unwrap_or(DataType::Null)
}

#[derive(Debug)]
pub struct Planner;

impl ExprPlanner for Planner {
    fn plan_binary_op(&self, raw: RawBinaryExpr, schema: &DFSchema) -> Result<PlannerResult<RawBinaryExpr>> {
        arithmetic::plan(raw, schema)
    }

    fn plan_scalar(&self, raw: RawScalarExpr, schema: &DFSchema) -> Result<PlannerResult<RawScalarExpr>> {
        Ok(calls::plan(&raw, schema)?.map_or(PlannerResult::Original(raw), PlannerResult::Planned))
    }

    fn plan_at_time_zone(&self, mut arguments: Vec<Expr>) -> Result<PlannerResult<Vec<Expr>>> {
        arguments.iter_mut().for_each(calls::keep_instant);
        Ok(PlannerResult::Original(arguments))
    }

    fn plan_field_access(
        &self,
        mut raw: RawFieldAccessExpr,
        schema: &DFSchema,
    ) -> Result<PlannerResult<RawFieldAccessExpr>> {
        let slice = |from: &Expr, to: &Expr| {
            Ok(PlannerResult::Planned(text::SLICE.of([raw.expr.clone(), from.clone(), to.clone()])))
        };
        match (type_of(&raw.expr, schema), &mut raw.field_access) {
            (own, GetFieldAccess::ListIndex { key }) if own.is_string() => return slice(key, key),
            (own, GetFieldAccess::ListRange { start, stop, stride })
                if own.is_string() && **stride == datafusion::prelude::lit(1i64) =>
            {
                return slice(start, stop);
            }
            (DataType::Struct(fields), GetFieldAccess::NamedStructField { name: ScalarValue::Utf8(Some(name)) }) => {
                *name = as_spelled(name, &fields).map_or_else(|| name.clone(), |own| own.name().clone());
            }
            _ => {}
        }
        Ok(PlannerResult::Original(raw))
    }
}

/// The field of this name, in any letter case.
fn as_spelled<'a>(name: &str, fields: &'a arrow::datatypes::Fields) -> Option<&'a arrow::datatypes::FieldRef> {
    fields
        .iter()
        .find(|own| own.name() == name)
        .or_else(|| fields.iter().find(|own| own.name().to_lowercase() == name.to_lowercase()))
}
