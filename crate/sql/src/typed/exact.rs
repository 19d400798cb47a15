//! Numbers with a point are exact, as in Spark and DuckDB: `0.1 + 0.2` is `0.3`.
//!
//! Yet they come out as floats, unless a decimal column had a part in them. So such a number is a
//! float literal, or a call of `TO_FLOAT` round a decimal, and what meets it may take the decimal.

use arrow::datatypes::DataType;
use datafusion::common::{DFSchema, ScalarValue};
use datafusion::logical_expr::{Expr, cast, lit};

use super::type_of;
use crate::functions::numbers::{TO_EXACT, TO_FLOAT};

const MOST_DIGITS: u8 = 38;

/// The decimal that a literal was written as, if it is of a usual size.
fn written(digits: &str) -> Option<Expr> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let size = (whole.trim_start_matches(['-', '0']).len() + fraction.len()).max(1);
    let value = format!("{whole}{fraction}").parse().ok().filter(|_| size <= 20)?;
    Some(lit(ScalarValue::Decimal128(Some(value), size as u8, fraction.len() as i8)))
}

/// The decimal behind a float that is exact.
pub fn behind(float: &Expr, schema: &DFSchema) -> Option<Expr> {
    match float {
        Expr::Literal(ScalarValue::Float64(Some(value)), _) => written(&value.to_string()),
        _ => {
            let decimal = type_of(TO_FLOAT.arguments_in(float)?.first()?, schema);
            Some(TO_EXACT.of([float.clone(), lit(ScalarValue::try_new_null(&decimal).ok()?)]))
        }
    }
}

/// Makes floats of decimals that meet a float. DataFusion would do the reverse, and round the float.
pub fn give_way_to_floats(numbers: Vec<&mut Expr>, schema: &DFSchema) -> Option<()> {
    let types: Vec<DataType> = numbers.iter().map(|own| type_of(own, schema)).collect();
    (types.iter().any(DataType::is_floating) && types.iter().any(DataType::is_decimal)).then_some(())?;
    for (number, _) in numbers.into_iter().zip(types).filter(|(_, own)| own.is_decimal()) {
        *number = TO_FLOAT.of([number.clone()]);
    }
    Some(())
}

/// Numbers that meet, all as decimals.
pub struct Decimals {
    pub values: Vec<Expr>,
    /// Whether one of them was a decimal already, so that what is made of them stays one.
    pub has_decimal: bool,
}

impl Decimals {
    /// `None` unless one of them is an exact float, and no other kind of float is among them.
    pub fn of<'a>(numbers: impl IntoIterator<Item = &'a Expr>, schema: &DFSchema) -> Option<Self> {
        let numbers: Vec<&Expr> = numbers.into_iter().collect();
        let is_exact = |own: &&Expr| {
            matches!(own, Expr::Literal(ScalarValue::Float64(_), _)) || TO_FLOAT.arguments_in(own).is_some()
        };
        if !numbers.iter().any(is_exact) {
            return None;
        }
        let mut has_decimal = false;
        let decimal = |number: &Expr| match (number, type_of(number, schema)) {
            (Expr::Literal(ScalarValue::Int64(Some(value)), _), _) => written(&value.to_string()),
            (Expr::Literal(ScalarValue::Null, _), _) => Some(cast(number.clone(), DataType::Decimal128(1, 0))),
            (_, DataType::Float64) => behind(number, schema),
            (_, DataType::Decimal128(..)) => {
                has_decimal = true;
                Some(number.clone())
            }
            (_, own) => own
                .is_integer()
                .then(|| cast(number.clone(), DataType::Decimal128(19 + u8::from(own == DataType::UInt64), 0))),
        };
        let values = numbers.into_iter().map(decimal).collect::<Option<_>>()?;
        Some(Self { values, has_decimal })
    }

    /// What was made of them, in the type that it comes out in. `None` if it may not fit a decimal, and need not be one.
    pub fn finish(&self, made: Expr, schema: &DFSchema) -> Option<Expr> {
        match type_of(&made, schema) {
            DataType::Decimal128(_, scale) if self.has_decimal && scale <= 18 => Some(made),
            DataType::Decimal128(digits, _) if !self.has_decimal && digits < MOST_DIGITS => Some(TO_FLOAT.of([made])),
            _ => None,
        }
    }
}
