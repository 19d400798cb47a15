//! Types as rules know them. Unlike the reader, a rule takes only the exact spellings of Table Schema.

use std::sync::Arc;

use arrow::array::{
    ArrayRef, AsArray, BooleanArray, Date32Array, Float64Array, Int64Array, Time64MicrosecondArray,
    TimestampMicrosecondArray,
};
use arrow::buffer::BooleanBuffer;
use arrow::datatypes::{DataType, TimeUnit};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use serde::{Deserialize, Serialize};

use crate::cells;
use crate::condition::{rows_where, texts_where};
use crate::context::Context;
use crate::error::Result;
use crate::table::Column;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ValueType {
    Text,
    Integer,
    Float,
    Boolean,
    Date,
    Time,
    Timestamp,
    Year,
}

impl ValueType {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn of(data_type: &DataType) -> Option<Self> {
        serde_json::from_value(unsnarl_read::type_name(data_type).replace("decimal", "float").into()).ok()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Typed {
    pub to: ValueType,
    /// A strftime pattern.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
}

impl Typed {
    /// A value that is not of the type becomes null.
    pub async fn convert(&self, context: &Context, column: &Column) -> Result<Column> {
        let data_type = match self.to {
            ValueType::Text => return Ok(column.clone()),
            own if ValueType::of(column.data_type()) == Some(own) => return Ok(column.clone()),
            ValueType::Integer | ValueType::Year => DataType::Int64,
            ValueType::Float => DataType::Float64,
            ValueType::Boolean => DataType::Boolean,
            ValueType::Date => DataType::Date32,
            ValueType::Time => DataType::Time64(TimeUnit::Microsecond),
            ValueType::Timestamp => DataType::Timestamp(TimeUnit::Microsecond, None),
        };
        column.map(context, data_type, |values| self.parse(values)).await
    }

    /// A value in its standard spelling.
    pub fn standard(&self, text: &str) -> Option<String> {
        let values: ArrayRef = Arc::new(arrow::array::StringArray::from(vec![text]));
        cells::strings(&self.parse(&values).ok()?)
            .ok()?
            .remove(0)
            .filter(|_| !matches!(self.to, ValueType::Float | ValueType::Integer))
    }

    fn parse(&self, values: &ArrayRef) -> Result<ArrayRef> {
        let is_number = values.data_type().is_numeric();
        let texts = cells::texts(values)?;
        let texts = texts.iter();
        // chrono's %f has a fixed scale, where Python's takes the digits of a fraction.
        let format = self.format.as_ref().map(|format| format.replace(".%f", "%.f"));
        let format = |usual| format.as_deref().unwrap_or(usual);
        let integer = |text: &str| {
            text.trim().strip_suffix(".0").filter(|_| is_number).unwrap_or(text.trim()).parse::<i64>().ok()
        };
        let boolean = |text| {
            [["false", "False", "FALSE", "0"], ["true", "True", "TRUE", "1"]]
                .iter()
                .position(|words| words.contains(&text))
                .map(|truth| truth == 1)
        };
        let time = |text| {
            NaiveTime::parse_from_str(text, format("%H:%M:%S%.f")).ok().map(|time| {
                i64::from(time.num_seconds_from_midnight()) * 1_000_000 + i64::from(time.nanosecond() / 1000)
            })
        };
        let moment = |text: &str| {
            let zoned = if self.format.is_some() {
                DateTime::parse_from_str(text, format(""))
            } else {
                DateTime::parse_from_rfc3339(text)
            };
            let naive = |pattern| NaiveDateTime::parse_from_str(text, format(pattern)).ok();
            Some(
                zoned
                    .ok()
                    .map(|moment| moment.naive_utc())
                    .or_else(|| naive("%Y-%m-%dT%H:%M:%S%.f"))
                    .or_else(|| naive("%Y-%m-%d %H:%M:%S%.f"))?
                    .and_utc()
                    .timestamp_micros(),
            )
        };
        Ok(match self.to {
            ValueType::Text => values.clone(),
            ValueType::Integer => Arc::new(texts.map(|text| integer(text?)).collect::<Int64Array>()),
            ValueType::Year => Arc::new(
                texts
                    .map(|text| integer(text.filter(|text| text.len() == 4)?).filter(|year| *year >= 0))
                    .collect::<Int64Array>(),
            ),
            ValueType::Float => Arc::new(texts.map(|text| text?.trim().parse().ok()).collect::<Float64Array>()),
            ValueType::Boolean => Arc::new(texts.map(|text| boolean(text?)).collect::<BooleanArray>()),
            ValueType::Date => Arc::new(
                texts
                    .map(|text| Some(NaiveDate::parse_from_str(text?, format("%Y-%m-%d")).ok()?.to_epoch_days()))
                    .collect::<Date32Array>(),
            ),
            ValueType::Time => Arc::new(texts.map(|text| time(text?)).collect::<Time64MicrosecondArray>()),
            ValueType::Timestamp => Arc::new(texts.map(|text| moment(text?)).collect::<TimestampMicrosecondArray>()),
        })
    }
}

/// The rows whose number of characters, or of items, passes `test`.
pub async fn lengths_where(column: &Column, test: impl Fn(usize) -> bool) -> Result<BooleanBuffer> {
    match column.data_type() {
        DataType::List(_) => {
            rows_where(column, true, |lists| Ok(lists.as_list::<i32>().offsets().lengths().map(&test).collect())).await
        }
        _ => texts_where(column, true, |text| test(text.chars().count())).await,
    }
}

/// An ISO date or timestamp in another format.
pub fn formatted(iso: &str, format: &str) -> Option<String> {
    let moment = iso.parse::<NaiveDateTime>().or_else(|_| iso.parse::<NaiveDate>().map(NaiveDateTime::from)).ok()?;
    let mut text = String::new();
    moment.format(format).write_to(&mut text).ok().map(|()| text)
}
