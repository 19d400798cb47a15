//! Dates, times and timestamps, in the formats of Table Schema.

use std::sync::LazyLock;

use regex::Regex;
use unsnarl_read::DatePattern;
use unsnarl_read::value::POSIX_FIRST_YEAR;
use unsnarl_read::value::date::DateFormat;
use unsnarl_table::{Error, Result};

use super::ValueType;

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

pub enum Moments {
    /// ISO 8601, with the pattern of its dates.
    Iso(DatePattern),
    /// Whatever the reader takes for one.
    Any,
    Pattern(DatePattern),
}

fn ours(pattern: &str) -> DatePattern {
    DatePattern::new(pattern).expect("the pattern is a constant")
}

impl Moments {
    pub fn iso() -> Self {
        Self::Iso(ours("%Y-%m-%d"))
    }

    pub fn by_pattern(pattern: &str) -> Result<Self> {
        DatePattern::new(pattern).map(Self::Pattern).map_err(Error::Read)
    }

    /// Days for a date, which is the one that is written. Else microseconds, in UTC if there is an offset.
    pub fn read(&self, to: ValueType, text: &str) -> Option<i128> {
        let (local, offset) = self.local(to, text)?;
        let utc = local - offset.unwrap_or(0);
        Some(match to {
            ValueType::Date => local.div_euclid(DAY),
            ValueType::Time => utc.rem_euclid(DAY) / 1000,
            _ => utc.div_euclid(1000),
        })
    }

    pub fn standard(&self, to: ValueType, text: &str) -> Option<String> {
        let (pattern, unit) = match to {
            ValueType::Date => ("%F", DAY),
            ValueType::Time => ("%T%.f", 1000),
            _ if self.local(to, text)?.1.is_some() => ("%FT%T%.fZ", 1000),
            _ => ("%FT%T%.f", 1000),
        };
        let mut standard = String::new();
        ours(pattern).write(self.read(to, text)? * unit, &mut standard);
        Some(standard)
    }

    /// The nanoseconds as they are written, and those of the offset.
    fn local(&self, to: ValueType, text: &str) -> Option<(i128, Option<i128>)> {
        match (self, to) {
            (Self::Pattern(pattern), _) => {
                pattern.read_local(text).map(|(local, offset)| (local, pattern.is_zoned().then_some(offset)))
            }
            (Self::Iso(dates), ValueType::Date) => Some((dates.read(text)?, None)),
            (Self::Iso(_), ValueType::Time) => iso_time(text),
            (Self::Iso(dates), _) => {
                let (date, rest) = text.split_at_checked(10)?;
                let (time, offset) = iso_time(rest.strip_prefix(['T', 't', ' '])?)?;
                Some((dates.read(date).filter(|_| !date.contains(' '))? + time, offset))
            }
            (Self::Any, ValueType::Time) => Some((any(text).or_else(|| any(&format!("1970-01-01 {text}")))?, None)),
            (Self::Any, _) => Some((any(text)?, None)),
        }
    }
}

/// Like Python's dateutil, it puts the month first where it can.
fn any(text: &str) -> Option<i128> {
    let formats = [DateFormat::MonthFirst, DateFormat::DayFirst, DateFormat::YearFirst, DateFormat::Month];
    formats.iter().find_map(|format| format.nanos(text.trim().as_bytes(), POSIX_FIRST_YEAR))
}

fn iso_time(text: &str) -> Option<(i128, Option<i128>)> {
    static TIME: LazyLock<Regex> = LazyLock::new(|| {
        let offset = r"[Zz]|([-+])([01]\d|2[0-3])(?::?([0-5]\d))?";
        Regex::new(&format!(r"(?-u)^(\d\d):([0-5]\d):([0-5]\d)(?:[.,](\d{{1,6}})\d*)?({offset})?$"))
            .expect("the expression is a constant")
    });
    let parts = TIME.captures(text)?;
    let part = |index| parts.get(index).map_or("", |part| part.as_str());
    let number = |index| part(index).parse::<i128>().unwrap_or(0);
    let time =
        (number(1) * 3600 + number(2) * 60 + number(3)) * SECOND + number(4) * 10_i128.pow(9 - part(4).len() as u32);
    let offset = (number(7) * 3600 + number(8) * 60) * if part(6) == "-" { -SECOND } else { SECOND };
    // `24:00:00` is the end of the day.
    (time <= DAY).then(|| (time, parts.get(5).map(|_| offset)))
}

/// A value in its standard spelling, by a pattern. `None` if the pattern cannot say all of it.
pub fn spelled(to: ValueType, standard: &str, pattern: &str) -> Option<String> {
    let (local, offset) = Moments::iso().local(to, standard)?;
    let mut text = String::new();
    DatePattern::new(pattern).ok()?.write(local - offset.unwrap_or(0), &mut text);
    (Moments::by_pattern(pattern).ok()?.read(to, &text) == Moments::iso().read(to, standard)).then_some(text)
}
