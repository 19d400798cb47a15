//! Dates and times as people write them. Nothing here looks at the machine's zone or locale.

use chrono::NaiveDate;

use super::months;

/// Unless a column shows otherwise, two-digit years start here, as POSIX has it.
pub const POSIX_FIRST_YEAR: u16 = 1969;

/// A date, perhaps with a time. It holds the day, counted from 1970, under each order that
/// gives one. A form that leaves no doubt has the same day in all three.
#[derive(Default)]
pub(crate) struct Stamp {
    pub day_first: Option<i32>,
    pub month_first: Option<i32>,
    pub year_first: Option<i32>,
    /// Those who write dots put the day first.
    pub dotted: bool,
    pub short_year: Option<u8>,
    /// It is written in a way that only some countries have.
    pub is_local: bool,
    pub nanos: Option<i64>,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
}

impl Stamp {
    #[inline(always)]
    pub(super) fn on(self, day: i32) -> Self {
        Self { day_first: Some(day), month_first: Some(day), year_first: Some(day), ..self }
    }
}

const GAPS: &[u8] = b" -/.,";

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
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

    /// The letters that come next, accented ones too.
    fn letters(&self) -> &'a [u8] {
        let mut length = 0;
        loop {
            match self.0[length..] {
                [b'a'..=b'z' | b'A'..=b'Z', ..] => length += 1,
                [0xc3, _, ..] => length += 2,
                _ => return &self.0[..length],
            }
        }
    }

    /// Takes the next word if `find` knows it.
    fn known<T>(&mut self, find: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
        let word = self.letters();
        let found = find(word)?;
        self.0 = &self.0[word.len()..];
        Some(found)
    }

    /// Takes the next word if it is one of `words`, and gives its place among them.
    fn word(&mut self, words: &[&str]) -> Option<u32> {
        self.known(|found| words.iter().position(|word| word.as_bytes().eq_ignore_ascii_case(found)))
            .map(|place| place as u32)
    }

    /// Takes a word that only joins the parts, if one of `words` comes next.
    fn filler(&mut self, words: &[&str]) -> bool {
        words.iter().find_map(|word| self.0.strip_prefix(word.as_bytes())).map(|rest| self.0 = rest).is_some()
    }

    /// Takes a weekday, and tells whether it is in a language other than English.
    fn weekday(&mut self) -> Option<bool> {
        let is_local = self.known(months::weekday)?;
        self.filler(&["-feira"]);
        self.skip(b" ,.");
        Some(is_local)
    }

    fn month(&mut self, stamp: &mut Stamp) -> Option<u32> {
        let (month, is_local) = self.known(months::month)?;
        stamp.is_local |= is_local;
        self.skip(GAPS);
        Some(month)
    }

    fn ordinal(&mut self, stamp: &mut Stamp) {
        self.word(&["st", "nd", "rd", "th"]);
        stamp.is_local |= self.filler(&["er ", "º", "°"]);
        self.skip(GAPS);
    }

    fn year(&mut self, stamp: &mut Stamp, first_year: u16) -> Option<u32> {
        let (year, length) = self.number()?;
        stamp.short_year = (length == 2).then_some(year as u8);
        matches!(length, 2 | 4).then(|| if length == 2 { century(year, first_year) } else { year })
    }

    /// With `declared`, the first year of its two-digit ones, forms are admitted that are more often
    /// codes than dates, like `10-11-12`.
    fn date(&mut self, declared: Option<u16>) -> Option<Stamp> {
        let first_year = declared.unwrap_or(POSIX_FIRST_YEAR);
        let mut stamp = Stamp::default();
        let (year, month, day) = if self.0.first()?.is_ascii_digit() {
            let (first, length) = self.number().filter(|(_, length)| matches!(length, 1 | 2 | 4))?;
            if let [b'-' | b'/' | b'.', b'0'..=b'9', ..] | [b'.', b' ', b'0'..=b'9', ..] = *self.0 {
                return self.digits_date((first, length), declared);
            }
            self.ordinal(&mut stamp);
            stamp.is_local |= self.filler(&["de "]);
            let month = self.month(&mut stamp)?;
            stamp.is_local |= self.filler(&["de ", "del "]);
            match length {
                4 => (first, month, self.sized(1..=2)?),
                _ => (self.year(&mut stamp, first_year)?, month, first),
            }
        } else {
            let month = self.month(&mut stamp)?;
            let day = self.sized(1..=2)?;
            self.ordinal(&mut stamp);
            let year = self.year(&mut stamp, first_year)?;
            // `Set 1 12` and `Gen 1 12` are seldom dates.
            (declared.is_some() || !stamp.is_local || stamp.short_year.is_none()).then_some((year, month, day))?
        };
        Some(stamp.on(days(year, month, day)?))
    }

    /// The rest of a date that is all digits, after its first number and that number's length.
    fn digits_date(&mut self, (first, length): (u32, usize), declared: Option<u16>) -> Option<Stamp> {
        let first_year = declared.unwrap_or(POSIX_FIRST_YEAR);
        let mut stamp = Stamp::default();
        let separator = self.one_of(b"-/.")?;
        let is_spaced = self.eat(b' ');
        let (second, second_length) = self.number().filter(|(_, length)| *length <= 2)?;
        self.one_of(&[separator])?;
        (is_spaced == self.eat(b' ')).then_some(())?;
        stamp.is_local = is_spaced;
        if length == 4 {
            let day = days(first, second, self.sized(1..=2)?)?;
            stamp.is_local |= separator == b'.' && self.eat(b'.');
            return Some(stamp.on(day));
        }
        let year = self.year(&mut stamp, first_year)?;
        let padded = length == 2 && second_length == 2;
        if stamp.short_year.is_some() && declared.is_none() && separator != b'/' && !(separator == b'.' && padded) {
            return None;
        }
        stamp.dotted = separator == b'.';
        stamp.is_local |= stamp.dotted && stamp.short_year.is_none() && self.eat(b'.');
        stamp.day_first = days(year, second, first);
        stamp.month_first = days(year, first, second);
        stamp.year_first = days(century(first, first_year), second, year % 100).filter(|_| stamp.short_year.is_some());
        Some(stamp)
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

/// The year that ends in `short`, among the hundred that start with `first_year`.
pub(crate) fn century(short: u32, first_year: u16) -> u32 {
    let first = u32::from(first_year);
    first + (short + 100 - first % 100) % 100
}

pub(super) fn days(year: u32, month: u32, day: u32) -> Option<i32> {
    NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| year > 0).map(|date| date.to_epoch_days())
}

/// `first_year` is given when the text is declared to be a date.
pub(super) fn read_stamp(text: &[u8], first_year: Option<u16>) -> Option<Stamp> {
    let mut cursor = Cursor(text);
    let mut stamp = cursor.date(first_year).or_else(|| {
        cursor = Cursor(text);
        let is_local = cursor.weekday()?;
        cursor.date(first_year).map(|stamp| Stamp { is_local: is_local || stamp.is_local, ..stamp })
    })?;
    if cursor.one_of(b"T ,").is_some() {
        cursor.skip(b" ");
        stamp.is_local |= cursor.filler(&["at ", "à ", "um ", "om ", "a las ", "alle ", "às "]);
        stamp.nanos = Some(cursor.time()?);
        cursor.skip(b" ");
        if !cursor.0.is_empty() {
            stamp.offset = Some(cursor.offset()?);
        }
    }
    cursor.0.is_empty().then_some(stamp)
}

pub(crate) fn read(text: &[u8]) -> Option<Stamp> {
    read_stamp(text, None)
}

/// A time of day, in nanoseconds.
pub(crate) fn time(text: &[u8]) -> Option<i64> {
    let mut cursor = Cursor(text);
    cursor.time().filter(|_| cursor.0.is_empty())
}

/// The first day of a month that is written like `2023-01`, `202301`, `10.2020`, `2023M01` or `Jan 2023`.
pub(crate) fn year_and_month(text: &[u8]) -> Option<i32> {
    let (mut cursor, mut stamp) = (Cursor(text), Stamp::default());
    let (year, month) = match cursor.number() {
        None => {
            let month = cursor.month(&mut stamp)?;
            cursor.filler(&["de "]);
            // A spreadsheet shows a month as `Jan-24`.
            let year = cursor.year(&mut stamp, POSIX_FIRST_YEAR)?;
            (stamp.short_year.is_none() || text.contains(&b'-')).then_some((year, month))?
        }
        Some((both, 6)) => (both / 100, both % 100),
        Some((year, 4)) => {
            cursor.one_of(b"-/.M ")?;
            (year, cursor.month(&mut stamp).or_else(|| cursor.sized(2..=2))?)
        }
        Some((month, 1..=2)) => {
            cursor.one_of(b"-/.")?;
            (cursor.sized(4..=4)?, month)
        }
        Some(_) => return None,
    };
    days(year, month, 1).filter(|_| cursor.0.is_empty() && (1800..2200).contains(&year))
}
