//! The commonest dates and times, whose every digit has its place. They mean what [`super::stamp`] makes of them.

use super::stamp::{Stamp, days};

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
