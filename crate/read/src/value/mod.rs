//! What the text of one cell can mean.

pub mod date;
pub(crate) mod date_pattern;
mod fixed_stamp;
pub(crate) mod in_place;
pub(crate) mod literal;
mod months;
pub mod number;
pub(crate) mod padded;
pub(crate) mod stamp;
pub(crate) mod text;

pub(crate) use fixed_stamp::fixed_stamp;
pub use stamp::POSIX_FIRST_YEAR;

use std::hint::select_unpredictable;

use crate::input::options::Mark;
use number::Number;

/// The words that are gaps among numbers, dates and booleans.
pub const NULL_WORDS: [&str; 15] =
    ["NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "Null", "None", "nan", "NaN", "NAN", "NaT", "\\N", "-"];

#[inline(always)]
pub(crate) fn is_null_word(text: &[u8]) -> bool {
    text.len() <= 4
        && matches!(text.first(), Some(b'N' | b'n' | b'#' | b'<' | b'\\' | b'-'))
        && NULL_WORDS.iter().any(|word| word.as_bytes() == text)
}

/// The bit of a null word, by its place in [`NULL_WORDS`].
pub(crate) fn null_word_bit(text: &[u8]) -> u16 {
    NULL_WORDS.iter().position(|word| word.as_bytes() == text).map_or(0, |place| 1 << place)
}

/// Drops white space and no-break spaces from both ends.
#[inline(always)]
pub(crate) fn trim(text: &[u8]) -> &[u8] {
    #[inline(never)]
    fn slowly(text: &[u8]) -> &[u8] {
        const NO_BREAK: &[u8] = "\u{a0}".as_bytes();
        let mut text = text.trim_ascii();
        while let Some(rest) = text.strip_prefix(NO_BREAK).or(text.strip_suffix(NO_BREAK)) {
            text = rest.trim_ascii();
        }
        text
    }
    match text {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] => text,
        _ => slowly(text),
    }
}

fn is_one_of(text: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(text))
}

/// A boolean in any of the spellings that a declared type accepts.
pub(crate) fn boolean(text: &[u8]) -> Option<bool> {
    if is_one_of(text, &["true", "t", "yes", "y", "1", "1.0", "on"]) {
        Some(true)
    } else {
        is_one_of(text, &["false", "f", "no", "n", "0", "0.0", "off"]).then_some(false)
    }
}

/// Two numbers up to this, with a comma between them, may be the ticked options of a question.
const MOST_OPTIONS: i64 = 30;

pub(crate) type Bits = u64;

/// The readings that a value fits, and a few facts about it, as bits.
pub(crate) mod fits {
    use super::Bits;

    pub const BOOLEAN: Bits = 1;
    pub const POINT_INTEGER: Bits = 1 << 1;
    pub const COMMA_INTEGER: Bits = 1 << 2;
    pub const POINT_FLOAT: Bits = 1 << 3;
    pub const COMMA_FLOAT: Bits = 1 << 4;
    pub const TIME: Bits = 1 << 5;
    /// A date, with or without a time of day, when the day is read first.
    pub const DAY_FIRST: Bits = 1 << 6;
    pub const MONTH_FIRST: Bits = 1 << 7;
    pub const YES_NO: Bits = 1 << 8;
    /// A number once its currency or percent sign, brackets or leading zeros are taken off.
    pub const POINT_LOOSE: Bits = 1 << 9;
    pub const COMMA_LOOSE: Bits = 1 << 10;
    pub const ANY: Bits = (1 << 11) - 1;

    pub const HAS_POINT: Bits = 1 << 11;
    pub const HAS_COMMA: Bits = 1 << 12;
    pub const CURRENCY: Bits = 1 << 13;
    pub const PERCENT: Bits = 1 << 14;
    /// Digits that no number type keeps whole: leading zeros, a phone's plus, too many.
    pub const CODE: Bits = 1 << 15;
    /// Like `4E12`, which is as likely an id as a number.
    pub const BARE_EXPONENT: Bits = 1 << 16;
    pub const INFINITE: Bits = 1 << 17;
    /// Seconds since 1970 would put it between 1973 and 2100.
    pub const EPOCH: Bits = 1 << 18;
    /// Reading the day first would be a guess.
    pub const ORDER_MATTERS: Bits = 1 << 19;
    pub const HAS_TIME: Bits = 1 << 20;
    pub const ZONED: Bits = 1 << 21;
    pub const NANOS: Bits = 1 << 22;
    pub const PAST_NANOS: Bits = 1 << 23;
    pub const SHORT_YEAR: Bits = 1 << 24;
    /// Its day and month are told apart by their order alone.
    pub const ORDERED: Bits = 1 << 25;
    /// Its month or weekday is named in a language other than English, or it ends in a dot.
    pub const LOCAL_DATE: Bits = 1 << 26;
    /// A measurement with a few more digits than a float keeps.
    pub const ROUNDED: Bits = 1 << 27;
    /// Its comma can only be a decimal mark, as in `-1,5`, `0,5`, `1,05` and `1.234,5`.
    pub const SURE_COMMA: Bits = 1 << 28;
    /// Like `1,2`: two small numbers, which may be ticked options.
    pub const PAIR: Bits = 1 << 29;
    /// Like `3:45`, which may be minutes and seconds.
    pub const SHORT_CLOCK: Bits = 1 << 30;
    /// The file says that it is text, whatever else it looks like.
    pub const STATED_TEXT: Bits = 1 << 31;
    /// The file says what it is, so that no name and no other cell can make it something else.
    pub const STATED_VALUE: Bits = 1 << 32;
    /// Any number whose digits a float would change.
    pub const PAST_FLOAT: Bits = 1 << 33;

    pub const NUMBER: Bits = POINT_LOOSE | COMMA_LOOSE;
    pub const DATE: Bits = DAY_FIRST | MONTH_FIRST;
    pub const WHOLE: Bits = POINT_INTEGER | COMMA_INTEGER | POINT_FLOAT | COMMA_FLOAT | NUMBER;
}

/// The bits of a [`number::Plain`], without reading its text again.
#[inline(always)]
pub(crate) fn classify_plain(plain: number::Plain) -> Bits {
    match plain.scale {
        0 => fits::WHOLE | flag((100_000_000..4_102_444_800).contains(&plain.digits), fits::EPOCH),
        _ if may_be_grouped(plain) => fits::WHOLE & !fits::POINT_INTEGER | fits::HAS_POINT,
        _ => fits::POINT_FLOAT | fits::POINT_LOOSE | fits::HAS_POINT,
    }
}

/// Whether its mark could as well stand between thousands.
#[inline(always)]
fn may_be_grouped(plain: number::Plain) -> bool {
    plain.scale == 3 && (1_000..1_000_000).contains(&plain.digits.unsigned_abs())
}

/// The same for one that is written with a decimal comma.
#[inline(always)]
pub(crate) fn classify_plain_comma(plain: number::Plain) -> Bits {
    const BASE: Bits = fits::COMMA_FLOAT | fits::COMMA_LOOSE | fits::HAS_COMMA;
    if plain.scale == 0 {
        return classify_plain(plain);
    }
    let unit = plain.unit() as i64;
    let (whole, fraction) = (plain.digits / unit, plain.digits % unit);
    let as_items = flag(whole.max(fraction) <= MOST_OPTIONS, fits::PAIR);
    let decimal = select_unpredictable((whole > 0) & (fraction * 10 >= unit), as_items, fits::SURE_COMMA);
    BASE | if may_be_grouped(plain) { fits::POINT_INTEGER | fits::POINT_FLOAT | fits::POINT_LOOSE } else { decimal }
}

/// The [`fits`] bits of a trimmed value.
pub(crate) fn classify(text: &[u8]) -> Bits {
    if let Some(plain) = number::plain(text) {
        return classify_plain(plain);
    }
    if text.len() <= 9 && !text.iter().any(u8::is_ascii_digit) {
        return if is_one_of(text, &["y", "n", "yes", "no"]) {
            fits::YES_NO
        } else if is_one_of(text, &["true", "false"]) {
            fits::BOOLEAN
        } else if number::infinity(text).is_some() {
            fits::POINT_FLOAT | fits::COMMA_FLOAT | fits::NUMBER | fits::INFINITE
        } else {
            0
        };
    }
    if text.len() > number::LONGEST {
        return 0;
    }
    if let Some(stamp) = stamp::read(text) {
        return classify_stamp(&stamp);
    }
    match stamp::time(text) {
        Some(nanos) if nanos % 1000 == 0 => {
            fits::TIME | flag(text.len() <= 5 && text[0] != b'0' || text.len() == 4, fits::SHORT_CLOCK)
        }
        _ => classify_number(text),
    }
}

/// The bits of a value whose type the file states. A number has no mark to guess, so it fits both.
#[inline]
pub(crate) fn stated(bits: Bits) -> Bits {
    use fits::*;
    let either = [(POINT_INTEGER, COMMA_INTEGER), (POINT_FLOAT, COMMA_FLOAT), (POINT_LOOSE, COMMA_LOOSE)];
    let marks = COMMA_INTEGER | COMMA_FLOAT | COMMA_LOOSE | HAS_POINT | BARE_EXPONENT | SHORT_CLOCK;
    either.iter().fold(bits & !marks | STATED_VALUE, |all, (point, comma)| all | flag(bits & point != 0, *comma))
}

#[inline(always)]
fn flag(condition: bool, bit: Bits) -> Bits {
    if condition { bit } else { 0 }
}

#[inline(always)]
pub(crate) fn classify_stamp(stamp: &stamp::Stamp) -> Bits {
    let Some(day) = stamp.day_first.or(stamp.month_first) else { return 0 };
    flag(stamp.day_first.is_some(), fits::DAY_FIRST)
        | flag(stamp.month_first.is_some(), fits::MONTH_FIRST)
        | flag(stamp.day_first != stamp.month_first && !stamp.dotted, fits::ORDER_MATTERS)
        | flag(stamp.day_first != stamp.month_first, fits::ORDERED)
        | flag(stamp.nanos.is_some(), fits::HAS_TIME)
        | flag(stamp.offset.is_some(), fits::ZONED)
        | flag(stamp.nanos.is_some_and(|nanos| nanos % 1000 != 0), fits::NANOS)
        | flag(day.abs() > 106_000, fits::PAST_NANOS)
        | flag(stamp.short_year.is_some(), fits::SHORT_YEAR)
        | flag(stamp.is_local, fits::LOCAL_DATE)
}

fn classify_number(text: &[u8]) -> Bits {
    let conventions = [
        (Mark::Point, fits::POINT_INTEGER, fits::POINT_FLOAT, fits::POINT_LOOSE),
        (Mark::Comma, fits::COMMA_INTEGER, fits::COMMA_FLOAT, fits::COMMA_LOOSE),
    ];
    let mut bits = 0;
    for (mark, integer, float, loose) in conventions {
        let Some(number) = Number::parse(text, mark) else { continue };
        bits |= loose | flag(number.currency, fits::CURRENCY) | flag(number.percent, fits::PERCENT);
        if number.currency || number.percent {
            bits |= flag(number.is_changed_as_float(), fits::PAST_FLOAT);
            continue;
        }
        let is_integer = number.is_whole() && number.integer().is_some();
        let is_exact = (is_integer || !number.is_whole()) && number.is_exact_float();
        bits |= flag(!is_exact && number.is_changed_as_float(), fits::PAST_FLOAT);
        let is_rounded = !is_exact && number.is_measurement();
        let kept = flag(is_integer, integer) | flag(is_exact, float) | flag(is_rounded, float | fits::ROUNDED);
        bits |= if number.code || kept == 0 { fits::CODE } else { kept };
        bits |= flag(text.contains(&b'E') && text.iter().all(u8::is_ascii_alphanumeric), fits::BARE_EXPONENT);
    }
    if bits == 0 {
        return 0;
    }
    let comma = text.iter().position(|&byte| byte == b',');
    let only_decimal = comma.filter(|_| bits & fits::NUMBER == fits::COMMA_LOOSE);
    bits | flag(text.contains(&b'.'), fits::HAS_POINT)
        | flag(comma.is_some(), fits::HAS_COMMA)
        | only_decimal.map_or(0, |at| classify_comma(&text[..at], &text[at + 1..]))
}

/// Whether what stands round a comma could be two items of a list.
fn classify_comma(before: &[u8], after: &[u8]) -> Bits {
    let item = |text| number::plain(text).filter(|plain| plain.scale == 0 && plain.digits > 0);
    match (item(before), item(after)) {
        (Some(first), Some(second)) => flag(first.digits.max(second.digits) <= MOST_OPTIONS, fits::PAIR),
        _ => fits::SURE_COMMA,
    }
}
