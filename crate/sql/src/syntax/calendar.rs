//! Units of time, and counting in them. A moment is microseconds since 1970.

use chrono::{DateTime, Datelike, Months, NaiveDate, NaiveDateTime};

pub const DAY: i64 = 86_400_000_000;
/// 1970 began on a Thursday.
const FIRST_MONDAY: i64 = 4 * DAY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Micros(i64),
    Months(i64),
}

fn civil(moment: i64) -> Option<NaiveDateTime> {
    DateTime::from_timestamp_micros(moment).map(|own| own.naive_utc())
}

/// Months since the start of the year 0.
fn month_of(moment: i64) -> Option<i64> {
    civil(moment).map(|own| i64::from(own.year()) * 12 + i64::from(own.month0()))
}

fn start_of(month: i64) -> Option<i64> {
    let first = NaiveDate::from_ymd_opt(month.div_euclid(12).try_into().ok()?, month.rem_euclid(12) as u32 + 1, 1)?;
    Some(i64::from(first.to_epoch_days()) * DAY)
}

pub fn is_last_day(moment: i64) -> bool {
    month_of(moment) != month_of(moment.saturating_add(DAY))
}

/// How far into its month a moment is.
pub fn into_month(moment: i64) -> Option<i64> {
    Some(moment - start_of(month_of(moment)?)?)
}

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        Some(match if name.len() > 2 { name.strip_suffix('s').unwrap_or(&name) } else { &name } {
            "microsecond" | "us" => Self::Micros(1),
            "millisecond" | "ms" => Self::Micros(1000),
            "second" | "sec" | "s" => Self::Micros(1_000_000),
            "minute" | "min" => Self::Micros(60_000_000),
            "hour" | "hr" | "h" => Self::Micros(3_600_000_000),
            "day" | "dd" | "d" => Self::Micros(DAY),
            "week" | "w" => Self::Micros(7 * DAY),
            "month" | "mon" | "mm" => Self::Months(1),
            "quarter" => Self::Months(3),
            "year" | "yr" | "yyyy" | "yy" | "y" => Self::Months(12),
            "decade" => Self::Months(120),
            "century" | "centurie" => Self::Months(1200),
            "millennium" | "millennia" => Self::Months(12_000),
            _ => return None,
        })
    }

    pub fn is_whole_days(self) -> bool {
        !matches!(self, Self::Micros(length) if length % DAY != 0)
    }

    /// The start of the unit that a moment is in, counting units from `origin`.
    pub fn floor_from(self, moment: i64, origin: i64) -> Option<i64> {
        match self {
            Self::Micros(length) => moment.checked_sub(moment.checked_sub(origin)?.checked_rem_euclid(length)?),
            Self::Months(length) => {
                start_of(month_of(moment)? - (month_of(moment)? - month_of(origin)?).checked_rem_euclid(length)?)
            }
        }
    }

    /// Weeks start on Monday.
    pub fn floor(self, moment: i64) -> Option<i64> {
        self.floor_from(moment, if let Self::Micros(_) = self { FIRST_MONDAY } else { start_of(0)? })
    }

    /// A day that the new month lacks becomes its last.
    pub fn add(self, moment: i64, count: i64) -> Option<i64> {
        let later = match self {
            Self::Micros(length) => civil(moment.checked_add(count.checked_mul(length)?)?),
            Self::Months(length) => {
                let months = Months::new(count.checked_mul(length)?.unsigned_abs().try_into().ok()?);
                if count < 0 {
                    civil(moment)?.checked_sub_months(months)
                } else {
                    civil(moment)?.checked_add_months(months)
                }
            }
        };
        later.map(|own| own.and_utc().timestamp_micros())
    }

    /// How many times a unit starts between two moments. Weeks are whole sevens of days, as in DuckDB.
    pub fn starts_between(self, from: i64, to: i64) -> Option<i64> {
        Some(match self {
            Self::Micros(length) if length > DAY => (to.div_euclid(DAY) - from.div_euclid(DAY)) / (length / DAY),
            Self::Micros(length) => to.div_euclid(length).checked_sub(from.div_euclid(length))?,
            Self::Months(length) => month_of(to)?.div_euclid(length) - month_of(from)?.div_euclid(length),
        })
    }

    /// How many whole units there are between two moments. From the 31st, a month is whole only on a 31st or later.
    pub fn whole_between(self, from: i64, to: i64) -> Option<i64> {
        match self {
            Self::Micros(length) => Some(to.checked_sub(from)? / length),
            Self::Months(_) if to < from => self.whole_between(to, from).map(|count| -count),
            Self::Months(length) => {
                Some((month_of(to)? - month_of(from)? - i64::from(into_month(to)? < into_month(from)?)) / length)
            }
        }
    }
}
