//! Arithmetic that is checked, and the passage between exact numbers and floats.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, Float64Array, Int64Array};
use arrow::compute::kernels::{numeric, zip::zip};
use arrow::compute::{CastOptions, binary, cast, cast_with_options, is_not_null, nullif};
use arrow::datatypes::{DataType, Decimal128Type, Float32Type, Float64Type};
use datafusion::common::DataFusionError;
use datafusion::error::Result;

use super::Kind::{Any, Float, Integer};
use super::{Call, Function, Gives, failed};

const INTEGER: Gives = Gives::Type(DataType::Int64);
const DOUBLE: Gives = Gives::Type(DataType::Float64);
/// How many letters or items the rows of one batch may ask for.
const MOST_MADE: i128 = 200_000_000;

pub static ALL: [&Function; 4] = [&NEGATE, &ROUND_EVEN, &COUNT, &SERIES_END];

fn overflow<T>(_: T) -> DataFusionError {
    failed("Integer overflow: a result does not fit in 64 bits. Cast to DOUBLE or DECIMAL first")
}

fn strictly(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    Ok(cast_with_options(array, to, &CastOptions { safe: false, ..CastOptions::default() })?)
}

pub static ADD: Function = Function::new("unsnarl_add", &[Integer, Integer], INTEGER, |call| {
    numeric::add(&call.arrays[0], &call.arrays[1]).map_err(overflow)
});
pub static SUBTRACT: Function = Function::new("unsnarl_subtract", &[Integer, Integer], INTEGER, |call| {
    numeric::sub(&call.arrays[0], &call.arrays[1]).map_err(overflow)
});
pub static MULTIPLY: Function = Function::new("unsnarl_multiply", &[Integer, Integer], INTEGER, |call| {
    numeric::mul(&call.arrays[0], &call.arrays[1]).map_err(overflow)
});

pub static NEGATE: Function = Function::new("unsnarl_negate", &[Any], Gives::Same(0), |call| match call.gives {
    DataType::Null => Ok(call.arrays[0].clone()),
    _ if call.gives.is_signed_integer() => numeric::neg(&call.arrays[0]).map_err(overflow),
    _ => Ok(numeric::neg(&call.arrays[0])?),
});

pub static DIVIDE: Function = Function::new("unsnarl_divide", &[Float, Float], DOUBLE, |call| {
    let [above, below] = [0, 1].map(|place| call.arrays[place].as_primitive::<Float64Type>());
    let shares: Float64Array = binary(above, below, |above, below| above / below)?;
    Ok(nullif(&shares, &arrow::array::BooleanArray::from_unary(below, |own| own == 0.0))?)
});

pub static QUOTIENT: Function = Function::new("unsnarl_integer division", &[Integer, Integer], INTEGER, |call| {
    call.each::<Int64Array, _>(|row| match row.integer(1) {
        0 => Ok(None),
        below => row.integer(0).checked_div(below).map(Some).ok_or_else(|| overflow(())),
    })
});

/// A sum of integers, which is made as a decimal so that it cannot wrap round.
pub static NARROW: Function =
    Function::new("unsnarl_narrow", &[Any], INTEGER, |call| strictly(&call.arrays[0], &call.gives).map_err(overflow));

/// The float that is nearest to a decimal.
pub static TO_FLOAT: Function = Function::new("unsnarl_float", &[Any], DOUBLE, |call| {
    let DataType::Decimal128(_, scale) = *call.arrays[0].data_type() else {
        return strictly(&call.arrays[0], &call.gives);
    };
    let power = 10f64.powi(scale.into());
    // Up to these sizes both numbers are floats exactly, so the division rounds only once.
    let nearest = |digits: i128| match digits.unsigned_abs() < 1 << 53 && (0..=22).contains(&scale) {
        true => digits as f64 / power,
        false => format!("{digits}e{}", -i32::from(scale)).parse().unwrap_or(f64::NAN),
    };
    Ok(Arc::new(call.arrays[0].as_primitive::<Decimal128Type>().unary::<_, Float64Type>(nearest)))
});

/// Undoes [`TO_FLOAT`]. Its second argument is a null of the decimal's type. Both calls stay in the
/// tree while it is planned, so that an expression can still be matched with a key of `GROUP BY`.
pub static TO_EXACT: Function = Function {
    name: "unsnarl_exact",
    takes: &[Float, Any],
    gives: Gives::Same(1),
    run: |call| strictly(&cast(&call.arrays[0], &DataType::Utf8)?, &call.gives),
    shortcut: |arguments| TO_FLOAT.arguments_in(&arguments[0]).map(|exact| exact[0].clone()),
};

/// A float as a decimal, where DataFusion has chosen that type for both. It takes arguments as [`TO_EXACT`] does.
pub static TO_SAME_DECIMAL: Function = Function::new("unsnarl_same_decimal", &[Float, Any], Gives::Same(1), |call| {
    let decimals = cast(&cast(&call.arrays[0], &DataType::Utf8)?, &call.gives)?;
    let back = (TO_FLOAT.run)(&Call { arrays: vec![decimals.clone()], gives: DataType::Float64 })?;
    let is_same = back.as_primitive::<Float64Type>().iter().eq(call.arrays[0].as_primitive::<Float64Type>());
    is_same
        .then_some(decimals)
        .ok_or_else(|| failed("A float would be rounded to match a decimal. Cast the decimal to DOUBLE"))
});

/// One form for the floats that are equal but sort apart: the two zeros, and the NaNs of either sign.
pub static KEY: Function = Function::new("unsnarl_key", &[Any], Gives::Alike, |call| {
    Ok(match &call.arrays[0] {
        own if let Some(floats) = own.as_primitive_opt::<Float64Type>() => {
            Arc::new(floats.unary::<_, Float64Type>(|own| if own.is_nan() { f64::NAN } else { own + 0.0 }))
        }
        own if let Some(floats) = own.as_primitive_opt::<Float32Type>() => {
            Arc::new(floats.unary::<_, Float32Type>(|own| if own.is_nan() { f32::NAN } else { own + 0.0 }))
        }
        other => other.clone(),
    })
});

/// `coalesce` that works out both arguments. DataFusion writes its own as a `CASE`, with the first argument twice.
pub static OR_ELSE: Function = Function::new("unsnarl_or_else", &[Any, Any], Gives::Same(0), |call| {
    Ok(zip(&is_not_null(&call.arrays[0])?, &call.arrays[0], &call.arrays[1])?)
});

static ROUND_EVEN: Function = Function::new("unsnarl_round_even", &[Float, Integer], DOUBLE, |call| {
    call.each::<Float64Array, _>(|row| {
        let power = 10f64.powi(row.integer(1).clamp(-300, 300) as i32);
        let rounded = (row.float(0) * power).round_ties_even() / power;
        Ok(Some(if rounded.is_finite() { rounded } else { row.float(0) }))
    })
});

/// Passes on the first argument, unless the rows together ask for too much.
fn within_bounds(call: &Call, size: impl Fn(super::Row) -> i128) -> Result<ArrayRef> {
    let sizes = call.values(|row| Ok(Some(size(row).max(0))))?;
    if sizes.into_iter().flatten().sum::<i128>() > MOST_MADE {
        return Err(DataFusionError::ResourcesExhausted("a text or list is too long".into()));
    }
    Ok(call.arrays[0].clone())
}

static COUNT: Function =
    Function::new("unsnarl_count", &[Integer], INTEGER, |call| within_bounds(call, |row| row.integer(0).into()));

/// Takes the end, the start and the step.
pub static SERIES_END: Function = Function::new("unsnarl_series_end", &[Integer; 3], INTEGER, |call| {
    let length =
        |row: super::Row| (i128::from(row.integer(0)) - i128::from(row.integer(1))).checked_div(row.integer(2).into());
    within_bounds(call, |row| length(row).unwrap_or(0).saturating_mul(8))
});
