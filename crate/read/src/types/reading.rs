//! How a column is read.

use arrow_schema::{DataType, TimeUnit};
use serde::{Deserialize, Serialize};

use super::evidence::Evidence;
use crate::input::options::Mark;
use crate::value::date::DateFormat;
use crate::value::literal::Nesting;
use crate::value::stamp::century;

/// The zone of timestamps that are instants.
pub const UTC: &str = "UTC";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reading {
    /// Every cell is empty, which suits whatever type other rows turn out to have.
    Empty,
    Text,
    Boolean,
    Integer(Mark),
    Float(Mark),
    Decimal(Mark, u8),
    Date(Dates),
    Time,
    Timestamp {
        dates: Dates,
        zoned: bool,
        nanos: bool,
    },
    Nested(Nesting),
    /// Lists of these items, among which a plain value is a list of one.
    Vectors(Nesting),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dates {
    pub format: DateFormat,
    /// Two-digit years are of the hundred that start with this one.
    pub first_year: u16,
}

impl Dates {
    /// The first and last year that the column's two-digit ones are read as.
    pub fn short_years(&self, evidence: &Evidence) -> Option<(u16, u16)> {
        let has_order = matches!(self.format, DateFormat::DayFirst | DateFormat::MonthFirst);
        let years = || evidence.years().into_iter().map(|year| century(year.into(), self.first_year) as u16);
        years().min().zip(years().max()).filter(|_| has_order)
    }
}

impl Reading {
    pub fn data_type(&self) -> DataType {
        match self {
            Self::Empty | Self::Text => DataType::Utf8,
            Self::Boolean => DataType::Boolean,
            Self::Integer(_) => DataType::Int64,
            Self::Float(_) => DataType::Float64,
            Self::Decimal(_, scale) => DataType::Decimal128(38, *scale as i8),
            Self::Date(_) => DataType::Date32,
            Self::Time => DataType::Time64(TimeUnit::Microsecond),
            Self::Timestamp { zoned, nanos, .. } => {
                let unit = if *nanos { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
                DataType::Timestamp(unit, zoned.then(|| UTC.into()))
            }
            Self::Nested(nesting) => nesting.data_type(),
            Self::Vectors(items) => DataType::new_list(items.data_type(), true),
        }
    }

    pub fn mark(&self) -> Option<Mark> {
        match self {
            Self::Integer(mark) | Self::Float(mark) | Self::Decimal(mark, _) => Some(*mark),
            _ => None,
        }
    }

    pub fn date_format(&self) -> Option<&DateFormat> {
        self.dates().map(|dates| &dates.format)
    }

    pub fn dates(&self) -> Option<&Dates> {
        match self {
            Self::Date(dates) | Self::Timestamp { dates, .. } => Some(dates),
            _ => None,
        }
    }
}

/// The name by which users know a type.
pub fn type_name(data_type: &DataType) -> &'static str {
    match data_type {
        DataType::Boolean => "boolean",
        DataType::Date32 | DataType::Date64 => "date",
        DataType::Time32(_) | DataType::Time64(_) => "time",
        DataType::Timestamp(..) => "timestamp",
        DataType::Duration(_) | DataType::Interval(_) => "duration",
        DataType::List(_) | DataType::LargeList(_) | DataType::FixedSizeList(..) | DataType::Map(..) => "list",
        DataType::Struct(_) => "struct",
        DataType::Binary | DataType::LargeBinary | DataType::FixedSizeBinary(_) => "bytes",
        DataType::Decimal32(..) | DataType::Decimal64(..) | DataType::Decimal128(..) | DataType::Decimal256(..) => {
            "decimal"
        }
        other if other.is_integer() => "integer",
        other if other.is_floating() => "float",
        _ => "text",
    }
}
