//! Functions of dates and intervals. They count in microseconds, and so reach the year 9999.

use std::sync::Arc;

use arrow::array::{
    ArrayRef, AsArray, Float64Array, Int64Array, IntervalMonthDayNanoArray, StringArray, TimestampMicrosecondArray,
};
use arrow::compute::cast;
use arrow::datatypes::{
    DataType, DurationMicrosecondType, IntervalMonthDayNano, IntervalMonthDayNanoType, IntervalUnit, TimeUnit,
};
use datafusion::common::DataFusionError;
use datafusion::error::Result;
use unsnarl_read::DatePattern;

use super::Kind::{Any, Float, Integer, Moment, Text};
use super::text::TEXT;
use super::{Call, Function, Gives, Latest, Row, failed};
use crate::functions::type_names::MOMENT;
use crate::syntax::calendar::{DAY, Unit, into_month, is_last_day};
use crate::syntax::date_patterns;

const TIMESTAMP: Gives = Gives::Type(MOMENT);
const INTEGER: Gives = Gives::Type(DataType::Int64);
pub const INTERVAL: DataType = DataType::Interval(IntervalUnit::MonthDayNano);
/// Monday 3 January 2000, from which DuckDB counts its buckets.
const BUCKETS_START: i64 = 10_959 * DAY;

pub static ALL: [Function; 10] = [
    Function::new("unsnarl_date_diff", &[Text, Moment, Moment], INTEGER, |call| {
        by_unit::<Int64Array>(call, |unit, row| unit.starts_between(row.moment(1), row.moment(2)))
    }),
    Function::new("unsnarl_timestampdiff", &[Text, Moment, Moment], INTEGER, |call| {
        by_unit::<Int64Array>(call, |unit, row| unit.whole_between(row.moment(1), row.moment(2)))
    }),
    Function::new("unsnarl_date_sub", &[Text, Moment, Moment], INTEGER, |call| {
        by_unit::<Int64Array>(call, |unit, row| {
            let (from, to) = (row.moment(1).min(row.moment(2)), row.moment(1).max(row.moment(2)));
            // To DuckDB, a month from the 31st is whole on the last day of a shorter one.
            let fewer = unit.whole_between(from, to)?;
            let count = fewer + i64::from(unit.add(from, fewer + 1).is_some_and(|end| end <= to));
            Some(if from == row.moment(1) { count } else { -count })
        })
    }),
    Function::new("unsnarl_timestampadd", &[Text, Integer, Moment], TIMESTAMP, |call| {
        by_unit::<TimestampMicrosecondArray>(call, |unit, row| unit.add(row.moment(2), row.integer(1)))
    }),
    Function::new("months_between", &[Moment, Moment], Gives::Type(DataType::Float64), |call| {
        call.each::<Float64Array, _>(|row| {
            months_between(row.moment(0), row.moment(1)).map(Some).ok_or_else(out_of_range)
        })
    }),
    Function::new("unsnarl_strptime", &[Text, Text], TIMESTAMP, |call| {
        read(call, |row| Err(failed(format!("{:?} does not fit the date pattern '{}'", row.text(0), row.text(1)))))
    }),
    Function::new("unsnarl_try_strptime", &[Text, Text], TIMESTAMP, |call| read(call, |_| Ok(None))),
    Function::new("epoch_us", &[Moment], INTEGER, |call| Ok(cast(&call.arrays[0], &DataType::Int64)?)),
    Function::new("unsnarl_time_bucket", &[Any, Moment], TIMESTAMP, |call| {
        let widths = intervals(&call.arrays[0])?;
        let buckets = call.values(|row| Ok(Some(row.moment(1))))?.into_iter().zip(&widths).map(|(moment, width)| {
            let Some((moment, width)) = moment.zip(width) else { return Ok(None) };
            let unit = match (width.months, micros_of(width)) {
                (0, length @ 1..) => Unit::Micros(length),
                (months @ 1.., _) if width.days == 0 && width.nanoseconds == 0 => Unit::Months(months.into()),
                _ => return Err(failed("The width of a bucket must be above 0, and either months or a shorter unit")),
            };
            unit.floor_from(moment, BUCKETS_START).map(Some).ok_or_else(out_of_range)
        });
        Ok(Arc::new(buckets.collect::<Result<TimestampMicrosecondArray>>()?))
    }),
    Function::new("unsnarl_make_timestamp", &[Moment, Integer, Integer, Float], TIMESTAMP, |call| {
        call.each::<TimestampMicrosecondArray, _>(|row| {
            let (hour, minute, second) = (row.integer(1), row.integer(2), row.float(3));
            if !((0..24).contains(&hour) && (0..60).contains(&minute) && (0.0..=60.0).contains(&second)) {
                return Err(failed(format!("{hour}:{minute}:{second} is not a time of day")));
            }
            Ok(Some(row.moment(0) + (hour * 60 + minute) * 60_000_000 + (second * 1e6).round() as i64))
        })
    }),
];

pub static TRUNCATE: Function = Function::new("unsnarl_date_trunc", &[Text, Moment], TIMESTAMP, |call| {
    by_unit::<TimestampMicrosecondArray>(call, |unit, row| unit.floor(row.moment(1)))
});

pub static STRFTIME: Function = Function::new("unsnarl_strftime", &[Moment, Text], TEXT, |call| {
    let mut latest = Latest::new();
    call.each::<StringArray, _>(|row| {
        let mut text = String::new();
        latest.of(row.text(1), pattern)?.write(i128::from(row.moment(0)) * 1000, &mut text);
        Ok(Some(text))
    })
});

/// A timestamp as both Spark and DuckDB cast it to text: with a space, and no zeros at the end of a fraction.
pub static SPELL: Function = Function::new("unsnarl_spell", &[Any], TEXT, |call| {
    let spelled = |iso: &str| {
        let text = iso.replacen('T', " ", 1);
        if text.contains('.') { text.trim_end_matches('0').to_owned() } else { text }
    };
    let texts = cast(&call.arrays[0], &DataType::Utf8)?;
    Ok(Arc::new(texts.as_string::<i32>().iter().map(|own| own.map(spelled)).collect::<StringArray>()))
});

/// Takes a count since 1970, and how many microseconds each is.
pub static FROM_EPOCH: Function = Function::new("unsnarl_to_timestamp", &[Any, Integer], TIMESTAMP, |call| {
    let is_whole = call.arrays[0].data_type().is_integer();
    let counts = cast(&call.arrays[0], if is_whole { &DataType::Int64 } else { &DataType::Float64 })?;
    let call = Call { arrays: vec![counts, call.arrays[1].clone()], gives: MOMENT };
    call.each::<TimestampMicrosecondArray, _>(|row| {
        let moment = match is_whole {
            true => row.integer(0).checked_mul(row.integer(1)),
            false => {
                Some((row.float(0) * row.integer(1) as f64).round()).filter(|own| own.is_finite()).map(|own| own as i64)
            }
        };
        moment.and_then(|own| Unit::Micros(1).add(own, 0)).map(Some).ok_or_else(out_of_range)
    })
});

/// Takes a unit, and how many of it.
pub static OF_UNIT: Function = Function::new("unsnarl_interval", &[Text, Integer], Gives::Type(INTERVAL), |call| {
    let mut latest = Latest::new();
    call.each::<IntervalMonthDayNanoArray, _>(|row| {
        let one = match *latest.of(row.text(0), unit)? {
            Unit::Months(months) => IntervalMonthDayNano::new(months as i32, 0, 0),
            Unit::Micros(length) => IntervalMonthDayNano::new(0, (length / DAY) as i32, length % DAY * 1000),
        };
        times(one, row.integer(1)).map(Some).ok_or_else(out_of_range)
    })
});

pub static TIMES: Function = Function::new("unsnarl_interval times", &[Any, Integer], Gives::Type(INTERVAL), |call| {
    let (counts, spans) = (call.values(|row| Ok(Some(row.integer(1))))?, intervals(&call.arrays[0])?);
    let scaled = spans
        .iter()
        .zip(counts)
        .map(|(span, count)| span.zip(count).map(|(span, count)| times(span, count).ok_or_else(out_of_range)));
    Ok(Arc::new(scaled.map(Option::transpose).collect::<Result<IntervalMonthDayNanoArray>>()?))
});

/// The time between two moments as days and a rest, which is how its parts are counted.
pub static IN_DAYS: Function =
    Function::new("unsnarl_in_days", &[Any], Gives::Type(INTERVAL), |call| Ok(Arc::new(intervals(&call.arrays[0])?)));

/// What intervals are compared by: their microseconds, with 30 days to a month.
pub static LENGTH: Function = Function::new("unsnarl_interval length", &[Any], INTEGER, |call| {
    Ok(Arc::new(intervals(&call.arrays[0])?.unary::<_, arrow::datatypes::Int64Type>(micros_of)))
});

fn out_of_range() -> DataFusionError {
    failed("A date or interval is out of range")
}

fn unit(name: &str) -> Result<Unit> {
    let known = "microsecond, millisecond, second, minute, hour, day, week, month, quarter, year, decade or century";
    Unit::named(name).ok_or_else(|| failed(format!("'{name}' is not a unit of time. Use {known}")))
}

fn pattern(written: &str) -> Result<DatePattern> {
    DatePattern::new(&date_patterns::as_strftime(written, "strftime").map_err(failed)?).map_err(failed)
}

fn by_unit<A>(call: &Call, value: impl Fn(Unit, Row) -> Option<i64>) -> Result<ArrayRef>
where
    A: arrow::array::Array + From<Vec<Option<i64>>> + 'static,
{
    let mut latest = Latest::new();
    call.each::<A, _>(|row| value(*latest.of(row.text(0), unit)?, row).map(Some).ok_or_else(out_of_range))
}

fn read(call: &Call, misfit: impl Fn(Row) -> Result<Option<i64>>) -> Result<ArrayRef> {
    let mut latest = Latest::new();
    call.each::<TimestampMicrosecondArray, _>(|row| match latest.of(row.text(1), pattern)?.read(row.text(0)) {
        Some(nanos) => nanos.div_euclid(1000).try_into().map(Some).map_err(|_| out_of_range()),
        None => misfit(row),
    })
}

fn intervals(array: &ArrayRef) -> Result<IntervalMonthDayNanoArray> {
    if !matches!(array.data_type(), DataType::Duration(_)) {
        return Ok(cast(array, &INTERVAL)?.as_primitive().clone());
    }
    let lengths = cast(array, &DataType::Duration(TimeUnit::Microsecond))?;
    let in_days = |length: i64| IntervalMonthDayNano::new(0, (length / DAY) as i32, length % DAY * 1000);
    Ok(lengths.as_primitive::<DurationMicrosecondType>().unary::<_, IntervalMonthDayNanoType>(in_days))
}

fn micros_of(span: IntervalMonthDayNano) -> i64 {
    (i64::from(span.months) * 30 + i64::from(span.days)).saturating_mul(DAY).saturating_add(span.nanoseconds / 1000)
}

fn times(span: IntervalMonthDayNano, count: i64) -> Option<IntervalMonthDayNano> {
    let part = |own: i32| i64::from(own).checked_mul(count)?.try_into().ok();
    Some(IntervalMonthDayNano::new(part(span.months)?, part(span.days)?, span.nanoseconds.checked_mul(count)?))
}

/// Spark's: whole between the same days or two last days, and otherwise with 31 days to a month, to eight places.
fn months_between(to: i64, from: i64) -> Option<f64> {
    let months = Unit::Months(1).starts_between(from, to)? as f64;
    let (into_to, into_from) = (into_month(to)?, into_month(from)?);
    if into_to / DAY == into_from / DAY || (is_last_day(to) && is_last_day(from)) {
        return Some(months);
    }
    let seconds = (into_to / 1_000_000 - into_from / 1_000_000) as f64;
    Some(((months + seconds / (31.0 * 86_400.0)) * 1e8).round() / 1e8)
}
