//! The formats in which a column's dates can be written.

use serde::{Deserialize, Serialize};

use super::date_pattern::DatePattern;
use super::number::Number;
use super::stamp::{days, read_stamp, year_and_month};
use crate::input::ReadError;
use crate::input::options::Mark;

pub(crate) const DAY_NANOS: i128 = 86_400_000_000_000;

/// How the dates of one column are written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum DateFormat {
    DayFirst,
    MonthFirst,
    YearFirst,
    EpochSeconds,
    EpochMillis,
    /// Days since the end of 1899, as spreadsheets count them.
    Serial,
    /// A year and a month, in either order, taken as the month's first day.
    Month,
    Strftime(DatePattern),
}

impl DateFormat {
    pub fn parse(name: &str) -> Result<Self, ReadError> {
        Ok(match name {
            "dmy" => Self::DayFirst,
            "mdy" => Self::MonthFirst,
            "ymd" => Self::YearFirst,
            "epoch" => Self::EpochSeconds,
            "epoch_ms" => Self::EpochMillis,
            "excel" => Self::Serial,
            "month" => Self::Month,
            _ if name.contains('%') => Self::Strftime(DatePattern::new(name)?),
            _ => {
                let wanted = "use dmy, mdy, ymd, epoch, epoch_ms, excel, month or a pattern like %d.%m.%Y";
                return Err(ReadError::bad_option("date format", name, wanted));
            }
        })
    }

    pub fn name(&self) -> &str {
        match self {
            Self::DayFirst => "dmy",
            Self::MonthFirst => "mdy",
            Self::YearFirst => "ymd",
            Self::EpochSeconds => "epoch",
            Self::EpochMillis => "epoch_ms",
            Self::Serial => "excel",
            Self::Month => "month",
            Self::Strftime(pattern) => pattern.as_str(),
        }
    }

    /// Whether its values are instants, whatever they look like.
    pub(crate) fn is_zoned(&self) -> bool {
        match self {
            Self::EpochSeconds | Self::EpochMillis => true,
            Self::Strftime(pattern) => pattern.is_zoned(),
            _ => false,
        }
    }

    /// Nanoseconds since 1970, in UTC if the text has an offset.
    pub fn nanos(&self, text: &[u8], first_year: u16) -> Option<i128> {
        let scaled = |scale| Number::parse(text, Mark::Point)?.scaled(scale);
        let nanos = match self {
            Self::EpochSeconds => scaled(9)?,
            Self::EpochMillis => scaled(6)?,
            Self::Serial => {
                // The count is wrong before March 1900, whose February it gives a 29th day.
                let days = Number::parse(text, Mark::Point)?.float().filter(|days| (61.0..3e6).contains(days))?;
                ((days - 25_569.0) * 86_400_000.0).round() as i128 * 1_000_000
            }
            Self::Month => i128::from(year_and_month(text)?) * DAY_NANOS,
            Self::Strftime(pattern) => pattern.read_cell(std::str::from_utf8(text).ok()?, first_year)?,
            Self::YearFirst if text.len() == 8 && text.iter().all(u8::is_ascii_digit) => {
                let packed = text.iter().fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'));
                i128::from(days(packed / 10_000, packed / 100 % 100, packed % 100)?) * DAY_NANOS
            }
            order => {
                let stamp = read_stamp(text, Some(first_year))?;
                let day = match order {
                    Self::DayFirst => stamp.day_first,
                    Self::MonthFirst => stamp.month_first,
                    _ => stamp.year_first,
                }?;
                i128::from(day) * DAY_NANOS + i128::from(stamp.nanos.unwrap_or(0))
                    - i128::from(stamp.offset.unwrap_or(0)) * 1_000_000_000
            }
        };
        // From just before the year 1 to just after 9999.
        (-719_200 * DAY_NANOS..2_932_900 * DAY_NANOS).contains(&nanos).then_some(nanos)
    }
}
