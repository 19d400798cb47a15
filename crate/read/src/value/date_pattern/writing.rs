//! Writes a moment by a pattern.

use std::fmt::Write;

use chrono::{Datelike, NaiveDate};

use super::moment::SECOND;
use super::{Field, Part, Style};
use crate::value::date::DAY_NANOS;

/// The calendar repeats after 400 years, weekdays too.
const CYCLE_DAYS: i128 = 146_097;

pub fn write(parts: &[Part], nanos: i128, out: &mut String) {
    let moment = Moment::new(nanos);
    for part in parts {
        match *part {
            Part::Literal(literal) => out.push(literal),
            Part::Field(field, style) => spell(field, style, moment.value(field), out),
        }
    }
}

struct Moment {
    nanos: i128,
    /// The same day in the cycle that starts with 1970, so that no year is out of chrono's range.
    date: NaiveDate,
    years_later: i128,
}

impl Moment {
    fn new(nanos: i128) -> Self {
        let days = nanos.div_euclid(DAY_NANOS);
        let date = NaiveDate::from_epoch_days(days.rem_euclid(CYCLE_DAYS) as i32).unwrap_or_default();
        Self { nanos, date, years_later: days.div_euclid(CYCLE_DAYS) * 400 }
    }

    fn value(&self, field: Field) -> i128 {
        let date = self.date;
        let year = i128::from(date.year()) + self.years_later;
        let iso_year = || i128::from(date.iso_week().year()) + self.years_later;
        let seconds = self.nanos.div_euclid(SECOND.into());
        let hour = seconds.rem_euclid(86_400) / 3600;
        let (from_monday, from_sunday) = (date.weekday().num_days_from_monday(), date.weekday().num_days_from_sunday());
        match field {
            Field::Year => year,
            Field::Century => year.div_euclid(100),
            Field::ShortYear => year.rem_euclid(100),
            Field::IsoYear => iso_year(),
            Field::ShortIsoYear => iso_year().rem_euclid(100),
            Field::Quarter => date.quarter().into(),
            Field::Month => date.month().into(),
            Field::MonthName => date.month0().into(),
            Field::Day => date.day().into(),
            Field::DayOfYear => date.ordinal().into(),
            Field::SundayWeek => ((date.ordinal0() + 7 - from_sunday) / 7).into(),
            Field::MondayWeek => ((date.ordinal0() + 7 - from_monday) / 7).into(),
            Field::IsoWeek => date.iso_week().week().into(),
            Field::WeekdayName => from_monday.into(),
            Field::SundayWeekday => from_sunday.into(),
            Field::MondayWeekday => (from_monday + 1).into(),
            Field::Hour => hour,
            Field::Hour12 => (hour + 11) % 12 + 1,
            Field::Afternoon => hour / 12,
            Field::Minute => seconds.rem_euclid(3600) / 60,
            Field::Second => seconds.rem_euclid(60),
            Field::Fraction => self.nanos.rem_euclid(SECOND.into()),
            Field::Epoch => seconds,
            Field::Offset | Field::ZoneName | Field::TimeMark => 0,
        }
    }
}

fn spell(field: Field, style: Style, value: i128, out: &mut String) {
    let width = field.range().map_or(0, |(digits, ..)| digits);
    // Writing to a string cannot fail.
    _ = match (field, style, field.words().get(value as usize)) {
        (_, Style::Short, Some(word)) => out.write_str(&word[..3]),
        (_, Style::LowerCase, Some(word)) => out.write_str(&word.to_ascii_lowercase()),
        (_, _, Some(word)) => out.write_str(word),
        (Field::Offset, Style::Pairs(pairs), _) => out.write_str(&"+00:00:00"[..usize::from(pairs) * 3]),
        (Field::Offset, ..) => out.write_str("+0000"),
        (Field::Fraction, ..) => out.write_str(&fraction(style, value)),
        (_, Style::Unpadded, _) => write!(out, "{value}"),
        (_, Style::Spaces, _) => write!(out, "{value:width$}"),
        _ => write!(out, "{value:0width$}"),
    };
}

fn fraction(style: Style, nanos: i128) -> String {
    let all = format!(".{nanos:09}");
    let shown = match style {
        Style::Pointed(0) if nanos == 0 => 0..0,
        Style::Pointed(0) => 0..1 + (all.trim_end_matches('0').len() - 1).next_multiple_of(3),
        Style::Pointed(digits) => 0..1 + usize::from(digits),
        Style::Digits(digits) => 1..1 + usize::from(digits),
        _ => 1..7,
    };
    all[shown].into()
}
