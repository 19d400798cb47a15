//! Dates and times. Nothing here looks at the machine's zone or locale.

use chrono::format::{Item, Parsed, StrftimeItems};
use chrono::{NaiveDate, Timelike};
use serde::{Deserialize, Serialize};

use super::number::Number;
use crate::ReadError;
use crate::options::Mark;

pub(crate) const DAY_NANOS: i128 = 86_400_000_000_000;
/// A two-digit year below this is in the 2000s, as POSIX has it.
pub(crate) const CENTURY_PIVOT: u32 = 69;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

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
    Strftime(String),
}

impl DateFormat {
    pub fn parse(name: &str) -> Result<Self, ReadError> {
        let valid = || name.contains('%') && StrftimeItems::new(name).all(|item| item != Item::Error);
        Ok(match name {
            "dmy" => Self::DayFirst,
            "mdy" => Self::MonthFirst,
            "ymd" => Self::YearFirst,
            "epoch" => Self::EpochSeconds,
            "epoch_ms" => Self::EpochMillis,
            "excel" => Self::Serial,
            _ if valid() => Self::Strftime(name.to_owned()),
            _ => {
                let wanted = "use dmy, mdy, ymd, epoch, epoch_ms, excel or a pattern like %d.%m.%Y";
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
            Self::Strftime(pattern) => pattern,
        }
    }

    /// Whether its values are instants, whatever they look like.
    pub(crate) fn is_zoned(&self) -> bool {
        match self {
            Self::EpochSeconds | Self::EpochMillis => true,
            Self::Strftime(pattern) => ["%z", "%:z", "%#z", "%s", "%+"].iter().any(|part| pattern.contains(part)),
            _ => false,
        }
    }

    /// Nanoseconds since 1970, in UTC if the text has an offset.
    pub(crate) fn nanos(&self, text: &[u8]) -> Option<i128> {
        let scaled = |scale| Number::parse(text, Mark::Point)?.scaled(scale);
        let nanos = match self {
            Self::EpochSeconds => scaled(9)?,
            Self::EpochMillis => scaled(6)?,
            Self::Serial => {
                // The count is wrong before March 1900, whose February it gives a 29th day.
                let days = Number::parse(text, Mark::Point)?.float().filter(|days| (61.0..3e6).contains(days))?;
                ((days - 25_569.0) * 86_400_000.0).round() as i128 * 1_000_000
            }
            Self::Strftime(pattern) => by_pattern(std::str::from_utf8(text).ok()?, pattern)?,
            Self::YearFirst if text.len() == 8 && text.iter().all(u8::is_ascii_digit) => {
                by_pattern(std::str::from_utf8(text).ok()?, "%Y%m%d")?
            }
            order => {
                let stamp = read_stamp(text, true)?;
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

fn by_pattern(text: &str, pattern: &str) -> Option<i128> {
    let mut parsed = Parsed::new();
    chrono::format::parse(&mut parsed, text, StrftimeItems::new(pattern)).ok()?;
    if let Some(seconds) = parsed.timestamp() {
        return Some(i128::from(seconds) * 1_000_000_000);
    }
    if parsed.ordinal().is_none() && parsed.isoweek().is_none() {
        parsed.set_month(parsed.month().map_or(1, i64::from)).ok()?;
        parsed.set_day(parsed.day().map_or(1, i64::from)).ok()?;
    }
    let mut nanos = i128::from(parsed.to_naive_date().ok()?.to_epoch_days()) * DAY_NANOS;
    if parsed.hour_mod_12().is_some() {
        parsed.set_minute(parsed.minute().map_or(0, i64::from)).ok()?;
        let time = parsed.to_naive_time().ok()?;
        nanos += i128::from(time.num_seconds_from_midnight()) * 1_000_000_000 + i128::from(time.nanosecond());
    }
    Some(nanos - i128::from(parsed.offset().unwrap_or(0)) * 1_000_000_000)
}

/// A date, perhaps with a time. It holds the day, counted from 1970, under each order that
/// gives one. A form that leaves no doubt has the same day in all three.
#[derive(Default)]
pub(crate) struct Stamp {
    pub day_first: Option<i32>,
    pub month_first: Option<i32>,
    year_first: Option<i32>,
    /// Those who write dots put the day first.
    pub dotted: bool,
    pub short_year: bool,
    pub nanos: Option<i64>,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
}

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        self.one_of(&[byte]).is_some()
    }

    fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        let (first, rest) = self.0.split_first().filter(|(first, _)| bytes.contains(first))?;
        self.0 = rest;
        Some(*first)
    }

    fn skip(&mut self, bytes: &[u8]) {
        while self.one_of(bytes).is_some() {}
    }

    /// A run of at most nine digits: its value and its length.
    fn number(&mut self) -> Option<(u32, usize)> {
        let length = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if !(1..=9).contains(&length) {
            return None;
        }
        let (digits, rest) = self.0.split_at(length);
        self.0 = rest;
        Some((digits.iter().fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0')), length))
    }

    fn sized(&mut self, lengths: std::ops::RangeInclusive<usize>) -> Option<u32> {
        self.number().filter(|(_, length)| lengths.contains(length)).map(|(value, _)| value)
    }

    /// Takes the next word if it is one of `words`, or the first three or four letters of one.
    fn word(&mut self, words: &[&str]) -> Option<u32> {
        let length = self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let (found, rest) = self.0.split_at(length);
        let index = words.iter().position(|word| {
            (length == word.len() || ((3..=4).contains(&length) && length < word.len()))
                && word.as_bytes()[..length].eq_ignore_ascii_case(found)
        })?;
        self.0 = rest;
        Some(index as u32)
    }

    fn year(&mut self, stamp: &mut Stamp) -> Option<u32> {
        let (year, length) = self.number()?;
        stamp.short_year = length == 2;
        matches!(length, 2 | 4).then(|| if length == 2 { century(year) } else { year })
    }

    /// `declared` admits forms that are more often codes than dates, like `10-11-12`.
    fn date(&mut self, declared: bool) -> Option<Stamp> {
        const GAPS: &[u8] = b" -/.,";
        const ORDINALS: [&str; 4] = ["st", "nd", "rd", "th"];
        let mut stamp = Stamp::default();
        if self.0.first()?.is_ascii_alphabetic() && self.word(&WEEKDAYS).is_some() {
            self.skip(b" ,.");
        }
        let (year, month, day) = if self.0.first()?.is_ascii_alphabetic() {
            let month = self.word(&MONTHS)? + 1;
            self.skip(GAPS);
            let day = self.sized(1..=2)?;
            self.word(&ORDINALS);
            self.skip(GAPS);
            (self.year(&mut stamp)?, month, day)
        } else {
            let (first, length) = self.number().filter(|(_, length)| matches!(length, 1 | 2 | 4))?;
            if let [separator @ (b'-' | b'/' | b'.'), b'0'..=b'9', ..] = *self.0 {
                self.eat(separator);
                let (second, second_length) = self.number().filter(|(_, length)| *length <= 2)?;
                self.one_of(&[separator])?;
                if length < 4 {
                    let year = self.year(&mut stamp)?;
                    let padded = length == 2 && second_length == 2;
                    if stamp.short_year && !declared && separator != b'/' && !(separator == b'.' && padded) {
                        return None;
                    }
                    stamp.dotted = separator == b'.';
                    stamp.day_first = days(year, second, first);
                    stamp.month_first = days(year, first, second);
                    stamp.year_first = days(century(first), second, year % 100).filter(|_| stamp.short_year);
                    return Some(stamp);
                }
                (first, second, self.sized(1..=2)?)
            } else {
                self.word(&ORDINALS);
                self.skip(GAPS);
                let month = self.word(&MONTHS)? + 1;
                self.skip(GAPS);
                if length == 4 { (first, month, self.sized(1..=2)?) } else { (self.year(&mut stamp)?, month, first) }
            }
        };
        let day = Some(days(year, month, day)?);
        Some(Stamp { day_first: day, month_first: day, year_first: day, ..stamp })
    }

    fn time(&mut self) -> Option<i64> {
        let mut hour = self.sized(1..=2)?;
        self.one_of(b":")?;
        let minute = self.sized(2..=2)?;
        let (mut second, mut fraction) = (0, 0);
        if self.eat(b':') {
            second = self.sized(2..=2)?;
            if self.one_of(b".,").is_some() {
                let (digits, length) = self.number()?;
                fraction = digits * 10u32.pow(9 - length as u32);
            }
        }
        self.skip(b" ");
        self.0 = self.0.strip_prefix("\u{202f}".as_bytes()).unwrap_or(self.0);
        if let Some(half) = self.word(&["am", "pm"]) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * half)?;
        }
        (hour < 24 && minute < 60 && second < 60)
            .then(|| i64::from(hour * 3600 + minute * 60 + second) * 1_000_000_000 + i64::from(fraction))
    }

    fn offset(&mut self) -> Option<i32> {
        let named = self.word(&["z", "utc", "gmt"]).is_some();
        let Some(sign) = self.one_of(b"+-") else { return named.then_some(0) };
        let (hours, minutes) = match self.number()? {
            (both, 4) => (both / 100, both % 100),
            (hours, 1..=2) => (hours, if self.eat(b':') { self.sized(2..=2)? } else { 0 }),
            _ => return None,
        };
        let seconds = (hours <= 18 && minutes < 60).then(|| (hours * 3600 + minutes * 60) as i32)?;
        Some(if sign == b'-' { -seconds } else { seconds })
    }
}

fn century(year: u32) -> u32 {
    year + if year < CENTURY_PIVOT { 2000 } else { 1900 }
}

fn days(year: u32, month: u32, day: u32) -> Option<i32> {
    NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| year > 0).map(|date| date.to_epoch_days())
}

fn read_stamp(text: &[u8], declared: bool) -> Option<Stamp> {
    let mut cursor = Cursor(text);
    let mut stamp = cursor.date(declared)?;
    if cursor.one_of(b"T ,").is_some() {
        cursor.skip(b" ");
        stamp.nanos = Some(cursor.time()?);
        cursor.skip(b" ");
        if !cursor.0.is_empty() {
            stamp.offset = Some(cursor.offset()?);
        }
    }
    cursor.0.is_empty().then_some(stamp)
}

pub(crate) fn stamp(text: &[u8]) -> Option<Stamp> {
    read_stamp(text, false)
}

/// A time of day, in nanoseconds.
pub(crate) fn time(text: &[u8]) -> Option<i64> {
    let mut cursor = Cursor(text);
    cursor.time().filter(|_| cursor.0.is_empty())
}
