//! The commonest dates and times, whose every digit has its place. They mean what [`super::stamp`] makes of them.

use super::stamp::Stamp;

/// The days since 1970, for a year of four digits. A call to chrono would take as long as all else that is done here.
#[inline(always)]
fn days(year: u32, month: u32, day: u32) -> Option<i32> {
    static DAYS_BEFORE: [u16; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
    let [first, next] = *DAYS_BEFORE.get(month.checked_sub(1)? as usize..)?.first_chunk()?;
    let is_leap = year.is_multiple_of(4) & (!year.is_multiple_of(100) | year.is_multiple_of(400));
    let length = u32::from(next - first) + u32::from(is_leap & (month == 2));
    let years = year.checked_sub(1).filter(|_| (1..=length).contains(&day))?;
    let leap_days = years / 4 - years / 100 + years / 400 + u32::from(is_leap & (month > 2));
    Some((years * 365 + leap_days + u32::from(first) + day) as i32 - 719_163)
}

#[inline(always)]
fn two(tens: u8, ones: u8) -> Option<u32> {
    let [tens, ones] = [tens, ones].map(|digit| u32::from(digit.wrapping_sub(b'0')));
    (tens < 10 && ones < 10).then_some(tens * 10 + ones)
}

#[inline(always)]
pub(crate) fn fixed_stamp(text: &[u8]) -> Option<Stamp> {
    let (date, rest) = text.split_first_chunk::<10>()?;
    let mut stamp = match *date {
        [a, b, c, d, b'-', e, f, b'-', g, h] => {
            Stamp::default().on(days(two(a, b)? * 100 + two(c, d)?, two(e, f)?, two(g, h)?)?)
        }
        [a, b, mark @ (b'.' | b'/' | b'-'), c, d, second_mark, e, f, g, h] if mark == second_mark => {
            let (first, second, year) = (two(a, b)?, two(c, d)?, two(e, f)? * 100 + two(g, h)?);
            let (day_first, month_first) = (days(year, second, first), days(year, first, second));
            Stamp { day_first, month_first, dotted: mark == b'.', ..Stamp::default() }
        }
        _ => return None,
    };
    if let [b' ' | b'T', a, b, b':', c, d, b':', e, f, ref zone @ ..] = *rest {
        let (hour, minute, second) = (two(a, b)?, two(c, d)?, two(e, f)?);
        (hour < 24 && minute < 60 && second < 60 && matches!(zone, [] | [b'Z'])).then_some(())?;
        stamp.nanos = Some(i64::from(hour * 3600 + minute * 60 + second) * 1_000_000_000);
        stamp.offset = (!zone.is_empty()).then_some(0);
    }
    (rest.is_empty() || stamp.nanos.is_some()).then_some(stamp)
}

#[test]
fn the_days_are_those_of_the_calendar() {
    for (year, month) in (0..10_000).flat_map(|year| (0..14).map(move |month| (year, month))) {
        for day in [0, 1, 28, 29, 30, 31, 32] {
            assert_eq!(days(year, month, day), super::stamp::days(year, month, day));
        }
    }
}
