//! The functions that cannot be written in terms of DataFusion's own.

use std::collections::HashMap;
use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Float64Array, Int64Array, ListBuilder, StringArray, StringBuilder};
use arrow::compute::kernels::numeric;
use arrow::compute::{CastOptions, cast, cast_with_options};
use arrow::datatypes::{DataType, Int64Type};
use datafusion::common::{exec_datafusion_err, exec_err, plan_err};
use datafusion::error::Result;
use datafusion::logical_expr::{ColumnarValue, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility};
use parking_lot::Mutex;
use regex::Regex;

/// What integers are summed as. The odd precision tells it from a decimal in the data.
const WIDE: DataType = DataType::Decimal128(27, 0);
const WIDE_SUM: DataType = DataType::Decimal128(37, 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Negate,
    Widen,
    Narrow,
    /// Of text or of a list.
    Length,
    /// At a regular expression, as in Spark.
    Split,
    RegexpExtract,
    /// A negative start counts from the end, as in Spark.
    Substr,
}

pub fn all() -> impl Iterator<Item = Arc<ScalarUDF>> {
    [
        Function::Negate,
        Function::Widen,
        Function::Narrow,
        Function::Length,
        Function::Split,
        Function::RegexpExtract,
        Function::Substr,
    ]
    .into_iter()
    .map(|function| Arc::new(function.udf()))
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Udf(Function, Signature);

impl Function {
    pub fn udf(self) -> ScalarUDF {
        ScalarUDF::new_from_impl(Udf(self, Signature::variadic_any(Volatility::Immutable)))
    }
}

impl ScalarUDFImpl for Udf {
    fn name(&self) -> &str {
        match self.0 {
            Function::Add => "unsnarl_add",
            Function::Subtract => "unsnarl_subtract",
            Function::Multiply => "unsnarl_multiply",
            Function::Negate => "unsnarl_negate",
            Function::Widen => "unsnarl_widen",
            Function::Narrow => "unsnarl_narrow",
            Function::Length => "unsnarl_length",
            Function::Split => "unsnarl_split",
            Function::RegexpExtract => "unsnarl_regexp_extract",
            Function::Substr => "unsnarl_substr",
        }
    }

    fn signature(&self) -> &Signature {
        &self.1
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        Ok(match (self.0, arguments) {
            (Function::Widen, [own]) if own.is_integer() || *own == DataType::Boolean => WIDE,
            (Function::Narrow, [WIDE_SUM])
            | (Function::Length, [_])
            | (Function::Add | Function::Subtract | Function::Multiply, [_, _]) => DataType::Int64,
            (Function::Negate | Function::Widen | Function::Narrow, [own]) => own.clone(),
            (Function::Split, [_, _]) => DataType::new_list(DataType::Utf8, true),
            (Function::RegexpExtract | Function::Substr, [_, _, _]) => DataType::Utf8,
            _ => {
                return plan_err!(
                    "{} does not take {} arguments",
                    self.name().trim_start_matches("unsnarl_"),
                    arguments.len()
                );
            }
        })
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let arrays = ColumnarValue::values_to_arrays(&call.args)?;
        let (first, last) = (&arrays[0], &arrays[arrays.len() - 1]);
        let overflow = |_| {
            exec_datafusion_err!("Integer overflow: a result does not fit in 64 bits. Cast to DOUBLE or DECIMAL first")
        };
        let strict = CastOptions { safe: false, ..CastOptions::default() };
        let result: ArrayRef = match self.0 {
            Function::Add => numeric::add(first, last).map_err(overflow)?,
            Function::Subtract => numeric::sub(first, last).map_err(overflow)?,
            Function::Multiply => numeric::mul(first, last).map_err(overflow)?,
            Function::Negate if first.data_type().is_signed_integer() => numeric::neg(first).map_err(overflow)?,
            Function::Negate if first.data_type().is_null() => first.clone(),
            Function::Negate => numeric::neg(first)?,
            Function::Widen if *first.data_type() == DataType::Boolean => cast(&cast(first, &DataType::Int64)?, &WIDE)?,
            Function::Widen | Function::Narrow => {
                cast_with_options(first, call.return_type(), &strict).map_err(overflow)?
            }
            Function::Length if first.data_type().is_nested() => {
                cast(&arrow::compute::kernels::length::length(first)?, &DataType::Int64)?
            }
            Function::Length => Arc::new(
                texts(first)?.iter().map(|text| text.map(|text| text.chars().count() as i64)).collect::<Int64Array>(),
            ),
            Function::Substr => {
                let number = |array| cast_with_options(array, &DataType::Int64, &strict);
                let (texts, starts, counts) = (texts(first)?, number(&arrays[1])?, number(last)?);
                let rows = texts.iter().zip(starts.as_primitive::<Int64Type>()).zip(counts.as_primitive::<Int64Type>());
                Arc::new(
                    rows.map(|((text, start), count)| Some(substr(text?, start?, count?))).collect::<StringArray>(),
                )
            }
            Function::Split => {
                let mut lists = ListBuilder::new(StringBuilder::new());
                each_match(&arrays, |_, found| {
                    lists.append_option(found.map(|(text, pattern)| pattern.split(text).map(Some)));
                    Ok(())
                })?;
                Arc::new(lists.finish())
            }
            Function::RegexpExtract => {
                let (groups, mut parts) = (cast(last, &DataType::Int64)?, StringBuilder::new());
                each_match(&arrays, |row, found| {
                    let group = groups.as_primitive::<Int64Type>().value(row) as usize;
                    if found.is_some_and(|(_, pattern)| group >= pattern.captures_len()) {
                        return exec_err!("The pattern has no group {group}. Group 0 is the whole match");
                    }
                    parts.append_option(found.map(|(text, pattern)| {
                        pattern.captures(text).and_then(|all| all.get(group)).map_or("", |part| part.as_str())
                    }));
                    Ok(())
                })?;
                Arc::new(parts.finish())
            }
        };
        if call.args.iter().all(|argument| matches!(argument, ColumnarValue::Scalar(_))) {
            return Ok(ColumnarValue::Scalar(datafusion::scalar::ScalarValue::try_from_array(&result, 0)?));
        }
        Ok(ColumnarValue::Array(result))
    }
}

fn substr(text: &str, start: i64, count: i64) -> &str {
    let first = if start < 0 { text.chars().count() as i64 + start } else { (start - 1).max(0) };
    let offset = |place: i64| {
        let found = usize::try_from(place.max(0)).ok().and_then(|place| text.char_indices().nth(place));
        found.map_or(text.len(), |(offset, _)| offset)
    };
    &text[offset(first)..offset(first.saturating_add(count.max(0)))]
}

fn texts(array: &ArrayRef) -> Result<StringArray> {
    Ok(cast(array, &DataType::Utf8)?.as_string().clone())
}

/// Calls `visit` with each row's text and compiled pattern, unless one of them is null.
fn each_match(arrays: &[ArrayRef], mut visit: impl FnMut(usize, Option<(&str, &Regex)>) -> Result<()>) -> Result<()> {
    let mut compiled: Option<Regex> = None;
    for (row, (text, pattern)) in texts(&arrays[0])?.iter().zip(&texts(&arrays[1])?).enumerate() {
        if let Some(pattern) = pattern.filter(|&pattern| compiled.as_ref().is_none_or(|last| last.as_str() != pattern))
        {
            compiled = Some(crate::condition::regex(pattern, false).map_err(|error| exec_datafusion_err!("{error}"))?);
        }
        visit(row, text.zip(compiled.as_ref().filter(|_| pattern.is_some())))?;
    }
    Ok(())
}

/// `unsnarl_random(stream, seed)`: SplitMix64, with one counter for each stream.
pub fn random(seed: u64) -> ScalarUDF {
    #[derive(Debug)]
    struct Random(u64, Mutex<HashMap<i64, u64>>, Signature);
    impl PartialEq for Random {
        fn eq(&self, other: &Self) -> bool {
            self.0 == other.0
        }
    }
    impl Eq for Random {}
    impl std::hash::Hash for Random {
        fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
            self.0.hash(hasher);
        }
    }
    impl ScalarUDFImpl for Random {
        fn name(&self) -> &str {
            "unsnarl_random"
        }

        fn signature(&self) -> &Signature {
            &self.2
        }

        fn return_type(&self, _: &[DataType]) -> Result<DataType> {
            Ok(DataType::Float64)
        }

        fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
            let number = |index: usize| match call.args.get(index) {
                Some(ColumnarValue::Scalar(datafusion::scalar::ScalarValue::Int64(Some(number)))) => Ok(Some(*number)),
                Some(_) => exec_err!("The seed of random must be one whole number"),
                None => Ok(None),
            };
            let (stream, seed) = (number(0)?.unwrap_or(0), number(1)?.map_or(self.0, |seed| seed as u64));
            let mut states = self.1.lock();
            let state = states.entry(stream).or_insert_with(|| mix(mix(seed) ^ stream as u64));
            let values = (0..call.number_rows).map(|_| {
                *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                (mix(*state) >> 11) as f64 / (1u64 << 53) as f64
            });
            Ok(ColumnarValue::Array(Arc::new(Float64Array::from_iter_values(values))))
        }
    }
    ScalarUDF::new_from_impl(Random(seed, Mutex::default(), Signature::variadic_any(Volatility::Volatile)))
}

fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
