//! The functions that cannot be written in terms of DataFusion's own. Each is a name, its types and a plain `fn`.

pub mod aggregates;
pub mod dates;
pub mod json;
pub mod macros;
pub mod numbers;
pub mod random;
pub mod sliding;
pub mod text;
pub mod type_names;

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray};
use arrow::buffer::NullBuffer;
use arrow::datatypes::{DataType, Field, FieldRef, Float64Type, Int64Type, TimestampMicrosecondType};
use datafusion::common::{DataFusionError, ScalarValue, plan_err};
use datafusion::error::Result;
use datafusion::logical_expr::expr::ScalarFunction;
use datafusion::logical_expr::simplify::{ExprSimplifyResult, SimplifyContext};
use datafusion::logical_expr::{
    ColumnarValue, Expr, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility,
};

use type_names::{MOMENT, sql_name};

/// What an argument may be, and is cast to.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Any,
    Text,
    Integer,
    Float,
    Moment,
}

impl Kind {
    fn of(self, given: &DataType) -> Option<DataType> {
        let is_loose = given.is_null() || given.is_string();
        let is_moment = matches!(given, DataType::Date32 | DataType::Date64 | DataType::Timestamp(..));
        match self {
            Self::Any => Some(given.clone()),
            Self::Text => (!given.is_nested()).then_some(DataType::Utf8),
            Self::Integer => (is_loose || given.is_integer()).then_some(DataType::Int64),
            Self::Float => (is_loose || given.is_numeric()).then_some(DataType::Float64),
            Self::Moment => (is_loose || is_moment).then_some(MOMENT),
        }
    }

    fn wording(self) -> &'static str {
        match self {
            Self::Any | Self::Text => "text",
            Self::Integer => "a whole number",
            Self::Float => "a number",
            Self::Moment => "a date or timestamp",
        }
    }
}

#[derive(Debug)]
pub enum Gives {
    Type(DataType),
    ListOfText,
    /// The type of this argument.
    Same(usize),
    /// The type of its only argument, and null only where that is.
    Alike,
    From(fn(&[DataType]) -> Result<DataType>),
}

impl Gives {
    fn of(&self, arguments: &[DataType]) -> Result<DataType> {
        match self {
            Self::Type(own) => Ok(own.clone()),
            Self::ListOfText => Ok(DataType::new_list(DataType::Utf8, true)),
            Self::Same(place) => Ok(arguments[*place].clone()),
            Self::Alike => Ok(arguments[0].clone()),
            Self::From(rule) => rule(arguments),
        }
    }
}

/// The types that a function's arguments are cast to.
fn coerced(name: &str, takes: &[Kind], given: &[DataType]) -> Result<Vec<DataType>> {
    let name = name.trim_start_matches("unsnarl_");
    if given.len() != takes.len() {
        return plan_err!("{name} does not take {} arguments", given.len());
    }
    let one = |(kind, own): (&Kind, &DataType)| match kind.of(own) {
        Some(wanted) => Ok(wanted),
        None => plan_err!("{name} needs {} where it is given {}", kind.wording(), sql_name(own)),
    };
    takes.iter().zip(given).map(one).collect()
}

/// A name that starts with `unsnarl_` is not offered to users.
#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    takes: &'static [Kind],
    gives: Gives,
    run: fn(&Call) -> Result<ArrayRef>,
    /// A simpler expression with the same value, if the arguments allow one.
    shortcut: fn(&[Expr]) -> Option<Expr>,
}

impl Function {
    pub const fn new(
        name: &'static str,
        takes: &'static [Kind],
        gives: Gives,
        run: fn(&Call) -> Result<ArrayRef>,
    ) -> Self {
        Self { name, takes, gives, run, shortcut: |_| None }
    }

    pub fn udf(&'static self) -> Arc<ScalarUDF> {
        Arc::new(ScalarUDF::new_from_impl(Udf(self, Signature::user_defined(Volatility::Immutable))))
    }

    pub fn of(&'static self, arguments: impl Into<Vec<Expr>>) -> Expr {
        Expr::ScalarFunction(ScalarFunction::new_udf(self.udf(), arguments.into()))
    }

    /// The arguments, if this is what an expression calls.
    pub fn arguments_in<'a>(&self, expression: &'a Expr) -> Option<&'a [Expr]> {
        match expression {
            Expr::Alias(alias) => self.arguments_in(&alias.expr),
            Expr::ScalarFunction(call) if call.name() == self.name => Some(&call.args),
            _ => None,
        }
    }
}

/// The arguments for a batch of rows.
pub struct Call {
    pub arrays: Vec<ArrayRef>,
    pub gives: DataType,
}

#[derive(Clone, Copy)]
pub struct Row<'a>(&'a [ArrayRef], usize);

impl<'a> Row<'a> {
    pub fn text(self, place: usize) -> &'a str {
        self.0[place].as_string::<i32>().value(self.1)
    }

    pub fn integer(self, place: usize) -> i64 {
        self.0[place].as_primitive::<Int64Type>().value(self.1)
    }

    pub fn float(self, place: usize) -> f64 {
        self.0[place].as_primitive::<Float64Type>().value(self.1)
    }

    pub fn moment(self, place: usize) -> i64 {
        self.0[place].as_primitive::<TimestampMicrosecondType>().value(self.1)
    }
}

impl Call {
    /// A value for each row. It is null where an argument is.
    pub fn values<'a, T>(&'a self, mut value: impl FnMut(Row<'a>) -> Result<Option<T>>) -> Result<Vec<Option<T>>> {
        let nulls =
            self.arrays.iter().fold(None, |all, own| NullBuffer::union(all.as_ref(), own.logical_nulls().as_ref()));
        let is_null = |row| nulls.as_ref().is_some_and(|own| own.is_null(row));
        (0..self.arrays[0].len())
            .map(|row| if is_null(row) { Ok(None) } else { value(Row(&self.arrays, row)) })
            .collect()
    }

    pub fn each<'a, A: Array + From<Vec<Option<T>>> + 'static, T>(
        &'a self,
        value: impl FnMut(Row<'a>) -> Result<Option<T>>,
    ) -> Result<ArrayRef> {
        Ok(Arc::new(A::from(self.values(value)?)))
    }
}

/// What is made from a text that is the same in most rows, as a pattern is.
pub struct Latest<'a, T>(Option<(&'a str, T)>);

impl<'a, T> Latest<'a, T> {
    pub fn new() -> Self {
        Self(None)
    }

    pub fn of(&mut self, text: &'a str, make: impl FnOnce(&str) -> Result<T>) -> Result<&T> {
        let latest = match self.0.take() {
            Some(latest) if latest.0 == text => latest,
            _ => (text, make(text)?),
        };
        Ok(&self.0.insert(latest).1)
    }
}

pub fn failed(message: impl ToString) -> DataFusionError {
    DataFusionError::Execution(message.to_string())
}

#[derive(Debug)]
struct Udf(&'static Function, Signature);

/// DataFusion compares and hashes functions. Ours are the same if their names are.
macro_rules! known_by_name {
    ($udf:ty) => {
        impl PartialEq for $udf {
            fn eq(&self, other: &Self) -> bool {
                self.0.name == other.0.name
            }
        }

        impl Eq for $udf {}

        impl std::hash::Hash for $udf {
            fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
                self.0.name.hash(hasher);
            }
        }
    };
}
use known_by_name;

known_by_name!(Udf);

impl ScalarUDFImpl for Udf {
    fn name(&self) -> &str {
        self.0.name
    }

    fn signature(&self) -> &Signature {
        &self.1
    }

    fn coerce_types(&self, given: &[DataType]) -> Result<Vec<DataType>> {
        coerced(self.0.name, self.0.takes, given)
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        self.0.gives.of(&self.coerce_types(arguments)?)
    }

    fn return_field_from_args(&self, call: ReturnFieldArgs) -> Result<FieldRef> {
        let types: Vec<DataType> = call.arg_fields.iter().map(|field| field.data_type().clone()).collect();
        let gives = self.return_type(&types)?;
        let is_nullable = !matches!(self.0.gives, Gives::Alike) || call.arg_fields[0].is_nullable();
        Ok(Arc::new(Field::new(self.name(), gives, is_nullable)))
    }

    fn simplify(&self, arguments: Vec<Expr>, _: &SimplifyContext) -> Result<ExprSimplifyResult> {
        Ok((self.0.shortcut)(&arguments)
            .map_or(ExprSimplifyResult::Original(arguments), ExprSimplifyResult::Simplified))
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let arrays = ColumnarValue::values_to_arrays(&call.args)?;
        let result = (self.0.run)(&Call { arrays, gives: call.return_type().clone() })?;
        if call.args.iter().all(|argument| matches!(argument, ColumnarValue::Scalar(_))) {
            return Ok(ColumnarValue::Scalar(ScalarValue::try_from_array(&result, 0)?));
        }
        Ok(ColumnarValue::Array(result))
    }
}
