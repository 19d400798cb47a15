//! Arithmetic on a column and a number, or on two columns.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, Float64Array, UInt32Array, new_empty_array};
use arrow::compute::kernels::numeric;
use arrow::compute::{CastOptions, cast, cast_with_options, nullif, take};
use arrow::datatypes::{DataType, Decimal128Type, Float64Type};
use arrow::error::ArrowError;
use serde::{Deserialize, Serialize};
use unsnarl_table::digits::Digits;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Error, Piece, Result, Table, literal};

use super::{Run, Verb, Where};
use crate::wording::form::{BLANK, COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};
use crate::wording::phrases::rows;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calculate {
    pub column: String,
    pub operation: Operation,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub with: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Verb for Calculate {
    const FORM: Form = Form {
        section: "Numbers",
        title: "Arithmetic",
        help: "Adds, subtracts, multiplies or divides. Dates go by days: add some, or subtract another date.",
        offered: Offered::ColumnOf(&["integer", "float", "decimal", "date"]),
        settings: &[
            COLUMN,
            Setting::new(
                "operation",
                "Operation",
                Control::Choice(&[
                    ("add", "+ add"),
                    ("subtract", "− subtract"),
                    ("multiply", "× multiply by"),
                    ("divide", "÷ divide by"),
                ]),
            ),
            Setting::new("with", "Another column", Control::Column).optional(),
            Setting::new("number", "Or a number", Control::Text).when("with", BLANK),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        let other = self.with.as_deref().or(self.number.as_deref()).unwrap_or_default();
        format!("Calculate {} {} {other}", self.column, ["+", "−", "×", "÷"][self.operation as usize])
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let (left, right) = (&table.columns[index], &self.operand(&table)?);
        let plan = Plan::new(self.operation, left, right)?;
        let too_large = |_| Error::setting("Operation", "a result is too large for its type. Convert to float first");
        let made = plan.run(&new_empty_array(left.data_type()), &new_empty_array(right.data_type()));
        let data_type = made.map_err(too_large)?.data_type().clone();
        let (mut pieces, mut by_zero) = (Vec::new(), 0);
        for (chunk, (left, right)) in left.pieces().iter().zip(right.pieces()).enumerate() {
            tick(chunk, table.lengths.len()).await;
            let (left, right) = (left.array()?, right.array()?);
            let results = plan.run(&left, &right).map_err(too_large)?;
            let had_values = |row: &usize| left.is_valid(*row) && right.is_valid(*row);
            by_zero += (0..results.len()).filter(|row| results.is_null(*row)).filter(had_values).count();
            pieces.push(run.context.store.keep(results)?);
        }
        run.notes.extend((by_zero > 0).then(|| format!("Division by zero gave null in {}.", rows(by_zero))));
        table.put(index, Column::new("", data_type, pieces), &self.into)?;
        Ok(table)
    }
}

impl Calculate {
    fn operand(&self, table: &Table) -> Result<Column> {
        let text = match (&self.with, &self.number) {
            (Some(name), None) => return table.column(name).cloned(),
            (None, Some(text)) => text.trim(),
            _ => return Err(Error::setting("Operand", "give either a column (with) or a number (number)")),
        };
        let not_a_number = || Error::setting("Number", format!("{text} is not one. Write it like 1234.5"));
        let digits = Digits::parse(text).ok_or_else(not_a_number)?;
        let data_type = match -digits.exponent {
            places @ 1..=18 => DataType::Decimal128(38, places as i8),
            ..=0 if digits.digits.len() as i64 + digits.exponent <= 18 => DataType::Int64,
            _ => DataType::Float64,
        };
        let value = literal::typed(&Column::new(text, data_type.clone(), Vec::new()), vec![Some(text)])?;
        let piece = |&length: &usize| {
            let value = value.clone();
            Piece::derived(move || Ok(take(&value, &UInt32Array::from(vec![0; length]), None)?))
        };
        Ok(Column::new(text, data_type, table.lengths.iter().map(piece).collect()))
    }
}

/// The types that the two sides are worked in.
struct Plan {
    operation: Operation,
    sides: [DataType; 2],
    /// The result is a count of days, to be made a date again.
    gives_date: bool,
}

impl Plan {
    fn new(operation: Operation, left: &Column, right: &Column) -> Result<Self> {
        let both = |data_type: DataType| [data_type.clone(), data_type];
        let (own, other) = (left.data_type(), right.data_type());
        if *own == DataType::Date32 {
            let gives_date = other.is_integer() && matches!(operation, Operation::Add | Operation::Subtract);
            let gives_days = other == own && operation == Operation::Subtract;
            if !gives_date && !gives_days {
                return Err(Error::setting("Operation", "a date can gain or lose whole days, or lose another date"));
            }
            return Ok(Self { operation, sides: both(DataType::Int64), gives_date });
        }
        if let Some(wrong) = [left, right].into_iter().find(|side| !side.data_type().is_numeric()) {
            return Err(wrong.wrong_type("a number. Convert it first"));
        }
        let exact = |data_type: &DataType| match *data_type {
            DataType::Decimal128(_, scale) => Some(DataType::Decimal128(38, scale)),
            _ => data_type.is_integer().then_some(DataType::Decimal128(38, 0)),
        };
        let sides = match exact(own).zip(exact(other)).filter(|_| operation != Operation::Divide) {
            Some(_) if own.is_integer() && other.is_integer() => both(DataType::Int64),
            Some(decimals) => decimals.into(),
            None => both(DataType::Float64),
        };
        Ok(Self { operation, sides, gives_date: false })
    }

    fn run(&self, left: &ArrayRef, right: &ArrayRef) -> Result<ArrayRef, ArrowError> {
        let strict = CastOptions { safe: false, ..CastOptions::default() };
        let side = |values: &ArrayRef, wanted: &DataType| match values.data_type() {
            // By way of its digits, a decimal becomes the nearest float.
            DataType::Decimal128(..) if wanted.is_floating() => cast(&cast(values, &DataType::Utf8)?, wanted),
            _ => cast_with_options(values, wanted, &strict),
        };
        let (left, right) = (side(left, &self.sides[0])?, side(right, &self.sides[1])?);
        let results = match self.operation {
            Operation::Add => numeric::add(&left, &right)?,
            Operation::Subtract => numeric::sub(&left, &right)?,
            Operation::Multiply => numeric::mul(&left, &right)?,
            Operation::Divide => {
                let is_zero = BooleanArray::from_unary(right.as_primitive::<Float64Type>(), |divisor| divisor == 0.0);
                nullif(&numeric::div(&left, &right)?, &is_zero)?
            }
        };
        let results = match results.as_primitive_opt::<Float64Type>() {
            Some(floats) => Arc::new(self.as_written(left.as_primitive(), right.as_primitive(), floats)),
            None => results,
        };
        if let Some(decimals) = results.as_primitive_opt::<Decimal128Type>() {
            decimals.validate_decimal_precision(38)?;
        }
        if self.gives_date { as_dates(&results) } else { Ok(results) }
    }

    /// Works with the digits where they are few enough, so that 19.99 times 100 is 1999 and not a hair less.
    fn as_written(&self, left: &Float64Array, right: &Float64Array, floats: &Float64Array) -> Float64Array {
        let exact = |left, right| {
            let ((a, a_unit), (b, b_unit)) = (fraction(left)?, fraction(right)?);
            let unit = a_unit.max(b_unit);
            let (above, below) = match self.operation {
                Operation::Add => (a * (unit / a_unit) + b * (unit / b_unit), unit),
                Operation::Subtract => (a * (unit / a_unit) - b * (unit / b_unit), unit),
                Operation::Multiply => (a * b, a_unit * b_unit),
                Operation::Divide => (a * (unit / a_unit), b * (unit / b_unit)),
            };
            (above.abs().max(below.abs()) <= 1 << 53 && below != 0).then(|| above as f64 / below as f64)
        };
        let rows = left.values().iter().zip(right.values()).zip(floats.values());
        let values = rows.map(|((&left, &right), &float)| exact(left, right).unwrap_or(float));
        Float64Array::new(values.collect(), floats.nulls().cloned())
    }
}

/// The float as a whole number over a power of ten, if it is written with few digits.
fn fraction(float: f64) -> Option<(i128, i128)> {
    let over = |unit: i64| {
        let whole = (float * unit as f64).round();
        (whole.abs() < 1e15 && whole / unit as f64 == float).then_some((i128::from(whole as i64), i128::from(unit)))
    };
    (0..10).map(|places| 10i64.pow(places)).find_map(over)
}

/// Days since 1970, which must fall in the years 1 to 9999.
fn as_dates(days: &ArrayRef) -> Result<ArrayRef, ArrowError> {
    let within = |day: i64| match day {
        -719_162..=2_932_896 => Ok(day as i32),
        _ => Err(ArrowError::ComputeError("no such date".into())),
    };
    let days = days.as_primitive::<arrow::datatypes::Int64Type>();
    Ok(Arc::new(days.try_unary::<_, arrow::datatypes::Date32Type, _>(within)?))
}
