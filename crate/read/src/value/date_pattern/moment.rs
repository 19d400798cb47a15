//! The moment that a pattern's fields name, by the rules of Python's `_strptime`.

use std::ops::{Index, IndexMut};

use super::{FIELDS, Field};
use crate::value::date::DAY_NANOS;
use crate::value::stamp::{self, century};

pub const SECOND: i64 = 1_000_000_000;

/// The days from 1970 to the first of the year 1 and to the last of 9999.
const DAYS: std::ops::RangeInclusive<i64> = -719_162..=2_932_896;

/// The value of each field that a text has. That of a word is its place among the field's words.
#[derive(Default)]
pub struct Found([Option<i64>; FIELDS]);

impl Index<Field> for Found {
    type Output = Option<i64>;

    fn index(&self, field: Field) -> &Option<i64> {
        &self.0[field as usize]
    }
}

impl IndexMut<Field> for Found {
    fn index_mut(&mut self, field: Field) -> &mut Option<i64> {
        &mut self.0[field as usize]
    }
}

/// What the fields say of the day. Weekdays count from Monday as 0.
#[derive(Default)]
struct Calendar {
    year: Option<i64>,
    month: Option<i64>,
    day: Option<i64>,
    day_of_year: Option<i64>,
    /// A week of the year, and the weekday that starts it.
    week: Option<(i64, i64)>,
    weekday: Option<i64>,
    iso_year: Option<i64>,
    iso_week: Option<i64>,
}

impl Found {
    /// Whether an hour of 24 contradicts `AM` or `PM`.
    pub fn has_two_hours(&self) -> bool {
        self[Field::Hour].zip(self[Field::Afternoon]).is_some_and(|(hour, half)| hour / 12 != half)
    }

    /// The local time and its offset, in nanoseconds. Of two fields that say the same, the later in `order` holds.
    pub fn moment(&self, order: impl Iterator<Item = Field>, first_year: u16) -> Option<(i128, i128)> {
        let or_zero = |field| self[field].unwrap_or(0);
        if let Some(seconds) = self[Field::Epoch] {
            let nanos = i128::from(seconds) * i128::from(SECOND) + i128::from(or_zero(Field::Fraction));
            return DAYS.contains(&seconds.div_euclid(86_400)).then_some((nanos, 0));
        }
        let whole_year = |short: i64| {
            self[Field::Century].map_or(century(short as u32, first_year).into(), |hundreds| hundreds * 100 + short)
        };
        let (mut calendar, mut hour) = (Calendar::default(), 0);
        for field in order {
            let value = or_zero(field);
            match field {
                Field::Year => calendar.year = Some(value),
                Field::ShortYear => calendar.year = Some(whole_year(value)),
                Field::Century => calendar.year = calendar.year.or(Some(value * 100)),
                Field::IsoYear => calendar.iso_year = Some(value),
                Field::ShortIsoYear => calendar.iso_year = Some(whole_year(value)),
                Field::Quarter => calendar.month = calendar.month.or(Some(value * 3 - 2)),
                Field::Month => calendar.month = Some(value),
                Field::MonthName => calendar.month = Some(value + 1),
                Field::Day => calendar.day = Some(value),
                Field::DayOfYear => calendar.day_of_year = Some(value),
                Field::SundayWeek => calendar.week = Some((value, 6)),
                Field::MondayWeek => calendar.week = Some((value, 0)),
                Field::IsoWeek => calendar.iso_week = Some(value),
                Field::WeekdayName => calendar.weekday = Some(value),
                Field::SundayWeekday | Field::MondayWeekday => calendar.weekday = Some((value + 6) % 7),
                Field::Hour => hour = value,
                Field::Hour12 => hour = value % 12 + 12 * or_zero(Field::Afternoon),
                _ => {}
            }
        }
        let is_on_the_clock = or_zero(Field::Second) < 60 && or_zero(Field::Offset).abs() < 86_400 * SECOND;
        let day = calendar.days().filter(|day| DAYS.contains(day) && is_on_the_clock)?;
        let time = (hour * 3600 + or_zero(Field::Minute) * 60 + or_zero(Field::Second)) * SECOND;
        Some((i128::from(day) * DAY_NANOS + i128::from(time + or_zero(Field::Fraction)), or_zero(Field::Offset).into()))
    }
}

impl Calendar {
    /// Days since 1970.
    fn days(&self) -> Option<i64> {
        let is_iso = self.year.is_none() && self.iso_year.is_some();
        let is_complete = match is_iso {
            true => self.iso_week.is_some() && self.weekday.is_some() && self.day_of_year.is_none(),
            false => self.iso_week.is_none() || self.week.is_some(),
        };
        is_complete.then_some(())?;
        let year = self.year.unwrap_or(1900);
        match (self.day_of_year, self.weekday, self.week, self.iso_year.zip(self.iso_week)) {
            (Some(day), ..) => Some(days(year, 1, 1)? + day - 1),
            (None, Some(weekday), Some((week, start)), _) => {
                let new_year = days(year, 1, 1)?;
                let into_week = (weekday_of(new_year) + 7 - start) % 7;
                let week_start = if week == 0 { -into_week } else { (7 - into_week) % 7 + 7 * (week - 1) };
                Some(new_year + week_start + (weekday + 7 - start) % 7)
            }
            (None, Some(weekday), None, Some((year, week))) => {
                let fourth = days(year, 1, 4)?;
                Some(fourth - weekday_of(fourth) + 7 * (week - 1) + weekday)
            }
            _ => days(year, self.month.unwrap_or(1), self.day.unwrap_or(1)),
        }
    }
}

fn days(year: i64, month: i64, day: i64) -> Option<i64> {
    stamp::days(year as u32, month as u32, day as u32).map(i64::from)
}

/// 1970 began on a Thursday.
fn weekday_of(days: i64) -> i64 {
    (days + 3).rem_euclid(7)
}
