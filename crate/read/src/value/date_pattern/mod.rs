//! Date patterns such as `%d.%m.%Y`, which mean what they do to Python's `strptime` and `strftime` in the C locale.
//!
//! Directives that Python cannot read, such as `%F`, `%-d`, `%.f` and `%:z`, mean what they do to chrono, because
//! recipes hold them.

mod matching;
mod moment;
mod writing;

use serde::{Deserialize, Serialize};

use crate::input::ReadError;

/// Matching goes one call deeper for each directive.
const MOST_DIRECTIVES: usize = 200;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct DatePattern {
    source: String,
    parts: Vec<Part>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Literal(char),
    Field(Field, Style),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    Year,
    Century,
    ShortYear,
    IsoYear,
    ShortIsoYear,
    Quarter,
    Month,
    MonthName,
    Day,
    DayOfYear,
    SundayWeek,
    MondayWeek,
    IsoWeek,
    WeekdayName,
    /// From 0.
    SundayWeekday,
    /// From 1.
    MondayWeekday,
    Hour,
    Hour12,
    Afternoon,
    Minute,
    Second,
    Fraction,
    Epoch,
    Offset,
    ZoneName,
    /// The `T` of `%+`, for which a space may stand.
    TimeMark,
}

const FIELDS: usize = Field::TimeMark as usize + 1;

/// How a field is spelled.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    /// As the plain directive has it: padded with zeros, a whole name.
    Usual,
    Spaces,
    Unpadded,
    /// A name of three letters.
    Short,
    LowerCase,
    /// A fraction of so many digits.
    Digits(u8),
    /// A fraction that may be left out, after a point. With 0, it has as many digits as it needs.
    Pointed(u8),
    /// An offset of so many pairs of digits, with colons between.
    Pairs(u8),
    /// An offset whose minutes may be left out.
    Loose,
}

impl Field {
    /// The digits, and the least and greatest value, of a field that is a number.
    fn range(self) -> Option<(usize, i64, i64)> {
        Some(match self {
            Self::Year | Self::IsoYear => (4, 0, 9999),
            Self::Century | Self::ShortYear | Self::ShortIsoYear => (2, 0, 99),
            Self::Quarter => (1, 1, 4),
            Self::Month | Self::Hour12 => (2, 1, 12),
            Self::Day => (2, 1, 31),
            Self::DayOfYear => (3, 1, 366),
            Self::SundayWeek | Self::MondayWeek => (2, 0, 53),
            Self::IsoWeek => (2, 1, 53),
            Self::SundayWeekday => (1, 0, 6),
            Self::MondayWeekday => (1, 1, 7),
            Self::Hour => (2, 0, 23),
            Self::Minute => (2, 0, 59),
            Self::Second => (2, 0, 61),
            _ => return None,
        })
    }

    fn words(self) -> &'static [&'static str] {
        match self {
            Self::MonthName => &MONTHS,
            Self::WeekdayName => &WEEKDAYS,
            Self::Afternoon => &["AM", "PM"],
            Self::ZoneName => &["UTC", "GMT"],
            Self::TimeMark => &["T", " "],
            _ => &[],
        }
    }
}

/// The field of a directive, which is given without its `%`.
fn field(directive: &[u8]) -> Option<(Field, Style)> {
    use {Field::*, Style::*};
    Some(match *directive {
        [b'Y'] => (Year, Usual),
        [b'C'] => (Century, Usual),
        [b'y'] => (ShortYear, Usual),
        [b'G'] => (IsoYear, Usual),
        [b'g'] => (ShortIsoYear, Usual),
        [b'q'] => (Quarter, Usual),
        [b'm'] => (Month, Usual),
        [b'B'] => (MonthName, Usual),
        [b'b' | b'h'] => (MonthName, Short),
        [b'd'] => (Day, Usual),
        [b'e'] => (Day, Spaces),
        [b'j'] => (DayOfYear, Usual),
        [b'U'] => (SundayWeek, Usual),
        [b'W'] => (MondayWeek, Usual),
        [b'V'] => (IsoWeek, Usual),
        [b'A'] => (WeekdayName, Usual),
        [b'a'] => (WeekdayName, Short),
        [b'w'] => (SundayWeekday, Usual),
        [b'u'] => (MondayWeekday, Usual),
        [b'H'] => (Hour, Usual),
        [b'k'] => (Hour, Spaces),
        [b'I'] => (Hour12, Usual),
        [b'l'] => (Hour12, Spaces),
        [b'p'] => (Afternoon, Usual),
        [b'P'] => (Afternoon, LowerCase),
        [b'M'] => (Minute, Usual),
        [b'S'] => (Second, Usual),
        [b'f'] => (Fraction, Usual),
        [digits @ b'1'..=b'9', b'f'] => (Fraction, Digits(digits - b'0')),
        [b'.', b'f'] => (Fraction, Pointed(0)),
        [b'.', digits @ b'1'..=b'9', b'f'] => (Fraction, Pointed(digits - b'0')),
        [b's'] | [b'-' | b'_' | b'0', b's'] => (Epoch, Usual),
        [b'z'] => (Offset, Usual),
        [b':', b'z'] => (Offset, Pairs(2)),
        [b':', b':', b'z'] => (Offset, Pairs(3)),
        [b':', b':', b':', b'z'] => (Offset, Pairs(1)),
        [b'#', b'z'] => (Offset, Loose),
        [b'Z'] => (ZoneName, Usual),
        [padding @ (b'-' | b'_' | b'0'), letter] => {
            let (number, _) = field(&[letter]).filter(|(field, _)| field.range().is_some())?;
            match padding {
                b'-' => (number, Unpadded),
                b'_' => (number, Spaces),
                _ => (number, Usual),
            }
        }
        _ => return None,
    })
}

/// What a directive stands for, if it is short for several.
fn expansion(directive: &[u8]) -> Option<&'static str> {
    Some(match directive {
        b"c" => "%a %b %e %H:%M:%S %Y",
        b"x" | b"D" => "%m/%d/%y",
        b"X" | b"T" => "%H:%M:%S",
        b"F" => "%Y-%m-%d",
        b"v" => "%e-%b-%Y",
        b"R" => "%H:%M",
        b"r" => "%I:%M:%S %p",
        b"t" => "\t",
        b"n" => "\n",
        _ => return None,
    })
}

/// Adds the parts of `pattern`. An error holds the directive that is not known.
fn add_parts<'a>(mut pattern: &'a str, parts: &mut Vec<Part>) -> Result<(), &'a str> {
    while let Some(first) = pattern.chars().next() {
        pattern = &pattern[first.len_utf8()..];
        if first != '%' {
            parts.push(Part::Literal(first));
            continue;
        }
        let modifiers = pattern.bytes().take_while(|byte| b"-_.:#0123456789".contains(byte)).count();
        let directive;
        (directive, pattern) = pattern.split_at(pattern.ceil_char_boundary(modifiers + 1));
        match (directive, expansion(directive.as_bytes())) {
            ("%", _) => parts.push(Part::Literal('%')),
            ("+", _) => {
                add_parts("%F", parts)?;
                parts.push(Part::Field(Field::TimeMark, Style::Usual));
                add_parts("%T%.f%:z", parts)?;
            }
            (_, Some(several)) => add_parts(several, parts)?,
            _ => {
                let (field, style) = field(directive.as_bytes()).ok_or(directive)?;
                parts.push(Part::Field(field, style));
            }
        }
    }
    Ok(())
}

impl DatePattern {
    pub fn new(pattern: &str) -> Result<Self, ReadError> {
        let refusal = |why: &str| ReadError::bad_option("date format", pattern, why);
        let mut parts = Vec::new();
        add_parts(pattern, &mut parts).map_err(|directive| refusal(&format!("%{directive} is not a directive")))?;
        let pattern = Self { source: pattern.into(), parts };
        if pattern.fields().count() > MOST_DIRECTIVES {
            return Err(refusal("it has too many directives"));
        }
        Ok(pattern)
    }

    pub fn as_str(&self) -> &str {
        &self.source
    }

    /// Whether what it reads is an instant.
    pub fn is_zoned(&self) -> bool {
        self.fields().any(|field| matches!(field, Field::Offset | Field::Epoch))
    }

    /// Whether it has a time of day.
    pub fn has_time(&self) -> bool {
        use Field::*;
        self.fields().any(|field| matches!(field, Hour | Hour12 | Minute | Second | Fraction | Epoch))
    }

    fn fields(&self) -> impl Iterator<Item = Field> {
        self.parts.iter().filter_map(|part| match part {
            Part::Field(field, _) => Some(*field),
            Part::Literal(_) => None,
        })
    }

    /// Nanoseconds since 1970, in UTC if the text has an offset.
    pub fn read(&self, text: &str) -> Option<i128> {
        self.read_local(text).map(|(local, offset)| local - offset)
    }

    /// The time as it is written, since 1970, and its offset east of UTC. Both are nanoseconds.
    pub fn read_local(&self, text: &str) -> Option<(i128, i128)> {
        matching::find(&self.parts, text, false)?.moment(self.fields(), super::POSIX_FIRST_YEAR)
    }

    /// As [`read`](Self::read), for a cell of a file. It also takes nine digits for `%f` and a short name for `%B`
    /// and `%A`, which recipes rely on. And it refuses `01:00 PM` under `%H`, where Python drops the `PM`.
    pub(crate) fn read_cell(&self, text: &str, first_year: u16) -> Option<i128> {
        let (parts, text) = (self.trimmed_parts(), text.trim());
        let found = matching::find(parts, text, false).or_else(|| matching::find(parts, text, true))?;
        let (local, offset) = found.moment(self.fields(), first_year).filter(|_| !found.has_two_hours())?;
        Some(local - offset)
    }

    /// A cell comes trimmed, so white space at the ends of the pattern has nothing to match.
    fn trimmed_parts(&self) -> &[Part] {
        let shows = |part: &Part| !matches!(part, Part::Literal(letter) if letter.is_whitespace());
        let ends = self.parts.iter().position(shows).zip(self.parts.iter().rposition(shows));
        ends.map_or(&[], |(first, last)| &self.parts[first..=last])
    }

    /// Adds the moment, which is nanoseconds since 1970, as it is in UTC.
    pub fn write(&self, nanos: i128, out: &mut String) {
        writing::write(&self.parts, nanos, out);
    }
}

impl From<DatePattern> for String {
    fn from(pattern: DatePattern) -> Self {
        pattern.source
    }
}

impl TryFrom<String> for DatePattern {
    type Error = ReadError;

    fn try_from(pattern: String) -> Result<Self, ReadError> {
        Self::new(&pattern)
    }
}
