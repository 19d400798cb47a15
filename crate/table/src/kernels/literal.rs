//! A value that a step or rule gives as text, set against a column's type. It is never rounded to fit.

use std::cmp::Ordering;
use std::sync::Arc;

use arrow::array::timezone::Tz;
use arrow::array::{ArrayRef, AsArray, Decimal256Array, Float64Array, Int64Array, StringArray, new_null_array};
use arrow::compute::kernels::cast_utils::{string_to_datetime, string_to_time_nanoseconds};
use arrow::compute::{CastOptions, cast, cast_with_options, concat};
use arrow::datatypes::{DataType, Date32Type, Float64Type, TimeUnit, i256};

use crate::arrays::digits::Digits;
use crate::error::{Error, Result};
use crate::table::Column;

const DAY_NANOS: i128 = 86_400_000_000_000;

/// Where a value lies among those that a type can hold. Each array is one value of that type.
pub enum Place {
    Exact(ArrayRef),
    /// Above this value, and below the next if there is one.
    After(ArrayRef),
    BelowAll,
}

pub fn place(column: &Column, text: &str) -> Result<Place> {
    let (wanted, trimmed) = (column.data_type(), text.trim());
    let found = match wanted {
        DataType::Utf8 => Some(Place::Exact(Arc::new(StringArray::from(vec![text])))),
        DataType::Date32 | DataType::Timestamp(..) | DataType::Time32(_) | DataType::Time64(_) => {
            moment(wanted, trimmed)
        }
        DataType::List(_) | DataType::Struct(_) => None,
        _ if wanted.is_floating() => float(wanted, trimmed),
        _ if wanted.is_numeric() => number(wanted, trimmed),
        _ => parsed(wanted, trimmed).map(Place::Exact),
    };
    found.ok_or_else(|| bad_value(column, text))
}

/// Those of the values that the column's type can hold, each with its place in `texts`. No cell can equal the others.
pub fn possible<'a>(column: &Column, texts: impl Iterator<Item = &'a str>) -> Result<(ArrayRef, Vec<usize>)> {
    let (mut values, mut places) = (Vec::new(), Vec::new());
    for (index, text) in texts.enumerate() {
        if let Place::Exact(value) = place(column, text)? {
            values.push(value);
            places.push(index);
        }
    }
    Ok((together(column, &values)?, places))
}

/// Values to put in a column. One that its type cannot hold is refused.
pub fn typed(column: &Column, texts: Vec<Option<&str>>) -> Result<ArrayRef> {
    let value = |text: Option<&str>| {
        let Some(text) = text else { return Ok(new_null_array(column.data_type(), 1)) };
        match place(column, text)? {
            Place::Exact(_) if is_shifted(column.data_type(), text.trim()) => Err(bad_value(column, text)),
            Place::Exact(value) => Ok(value),
            _ => Err(bad_value(column, text)),
        }
    };
    together(column, &texts.into_iter().map(value).collect::<Result<Vec<_>>>()?)
}

pub fn bad_value(column: &Column, text: &str) -> Error {
    let wanted = match column.data_type() {
        DataType::Timestamp(_, None) => "timestamp with no zone",
        other => unsnarl_read::type_name(other),
    };
    Error::BadValue { column: column.name.clone(), value: text.into(), wanted }
}

fn together(column: &Column, values: &[ArrayRef]) -> Result<ArrayRef> {
    match values {
        [] => Ok(new_null_array(column.data_type(), 0)),
        _ => Ok(concat(&values.iter().map(|value| &**value).collect::<Vec<_>>())?),
    }
}

fn parsed(wanted: &DataType, text: &str) -> Option<ArrayRef> {
    cast_with_options(&StringArray::from(vec![text]), wanted, &CastOptions { safe: false, ..CastOptions::default() })
        .ok()
}

/// A fraction stands for the nearest float, as it does in a file. A whole number stands for itself.
fn float(wanted: &DataType, text: &str) -> Option<Place> {
    let value = parsed(wanted, text)?;
    let nearest = cast(&value, &DataType::Float64).ok()?.as_primitive::<Float64Type>().value(0);
    let Some(digits) = Digits::parse(text) else { return Some(Place::Exact(value)) };
    let is_single = *wanted == DataType::Float32;
    let shown = if is_single { format!("{:e}", nearest as f32) } else { format!("{nearest:e}") };
    let side = match (digits.floor(0), Digits::parse(&format!("{nearest:.0}"))) {
        _ if Digits::parse(&shown).as_ref() == Some(&digits) => Ordering::Equal,
        _ if nearest.is_infinite() => 0f64.total_cmp(&nearest),
        _ if nearest == 0.0 => {
            if digits.is_negative {
                Ordering::Less
            } else {
                Ordering::Greater
            }
        }
        _ if is_single => text.parse::<f64>().ok()?.total_cmp(&nearest),
        ((whole, true), Some(own)) => whole.cmp(&own.floor(0).0),
        _ => Ordering::Equal,
    };
    let before = if is_single { (nearest as f32).next_down().into() } else { nearest.next_down() };
    Some(match side {
        Ordering::Equal => Place::Exact(value),
        Ordering::Greater => Place::After(value),
        Ordering::Less => Place::After(cast(&Float64Array::from(vec![before]), wanted).ok()?),
    })
}

fn number(wanted: &DataType, text: &str) -> Option<Place> {
    let power = |base: i128, exponent: u32| i256::from_i128(base).wrapping_pow(exponent);
    let bits = 8 * wanted.primitive_width()? as u32;
    let (scale, least, end) = match *wanted {
        DataType::Decimal128(precision, scale) | DataType::Decimal256(precision, scale) => {
            (scale, i256::ONE - power(10, precision.into()), power(10, precision.into()))
        }
        _ if wanted.is_unsigned_integer() => (0, i256::ZERO, power(2, bits)),
        _ => (0, -power(2, bits - 1), power(2, bits - 1)),
    };
    let (units, is_exact) = match Digits::parse(text) {
        Some(digits) => digits.floor(scale),
        // Only infinities and NaN are left, and NaN sorts above every number.
        None => (if text.parse::<f64>().ok()? < 0.0 { i256::MIN } else { i256::MAX }, false),
    };
    let array = |units: i256| {
        cast(&Decimal256Array::from(vec![units]).with_data_type(DataType::Decimal256(76, scale)), wanted).ok()
    };
    Some(match () {
        () if units < least => Place::BelowAll,
        () if units >= end => Place::After(array(end - i256::ONE)?),
        () if is_exact => Place::Exact(array(units)?),
        () => Place::After(array(units)?),
    })
}

fn moment(wanted: &DataType, text: &str) -> Option<Place> {
    let unit_nanos = |unit: &TimeUnit| match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1000,
        TimeUnit::Nanosecond => 1,
    };
    let day = || Some(i128::from(parsed(&DataType::Date32, text)?.as_primitive::<Date32Type>().value(0)) * DAY_NANOS);
    let (nanos, unit) = match wanted {
        DataType::Timestamp(unit, zone) => (instant(text, zone.as_deref().unwrap_or("+00:00"))?, unit_nanos(unit)),
        DataType::Time32(unit) | DataType::Time64(unit) => {
            (string_to_time_nanoseconds(text).ok()?.into(), unit_nanos(unit))
        }
        _ => (instant(text, "+00:00").or_else(day)?, DAY_NANOS),
    };
    // Arrow's parsers pass over digits past the ninth.
    let fraction = text.split_once('.').map_or("", |(_, fraction)| fraction);
    let is_finer = fraction.bytes().take_while(u8::is_ascii_digit).skip(9).any(|digit| digit != b'0');
    let array = |units: i64| {
        let plain = if wanted.primitive_width() == Some(4) { DataType::Int32 } else { DataType::Int64 };
        cast(&cast(&Int64Array::from(vec![units]), &plain).ok()?, wanted).ok()
    };
    Some(match i64::try_from(nanos.div_euclid(unit)) {
        Ok(units) if nanos % unit == 0 && !is_finer => Place::Exact(array(units)?),
        Ok(units) => Place::After(array(units)?),
        Err(_) if nanos < 0 => Place::BelowAll,
        Err(_) => Place::After(array(i64::MAX)?),
    })
}

/// Nanoseconds since 1970. A text that names no zone is in `zone`.
fn instant(text: &str, zone: &str) -> Option<i128> {
    let moment = string_to_datetime(&zone.parse::<Tz>().ok()?, text).ok()?;
    Some(i128::from(moment.timestamp()) * 1_000_000_000 + i128::from(moment.timestamp_subsec_nanos()))
}

/// Whether a type with no zone would show another time than the text does.
fn is_shifted(wanted: &DataType, text: &str) -> bool {
    let offset = text.get(10..).and_then(|time| time.rsplit_once(['+', '-'])).map_or("", |(_, offset)| offset);
    matches!(wanted, DataType::Timestamp(_, None) | DataType::Date32)
        && offset.contains(|digit| matches!(digit, '1'..='9'))
}
