//! What the text of one cell can mean.

pub mod date;
pub mod number;

use crate::options::Mark;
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

/// The readings that a value fits, and a few facts about it, as bits.
pub(crate) mod fits {
    pub const BOOLEAN: u32 = 1;
    pub const POINT_INTEGER: u32 = 1 << 1;
    pub const COMMA_INTEGER: u32 = 1 << 2;
    pub const POINT_FLOAT: u32 = 1 << 3;
    pub const COMMA_FLOAT: u32 = 1 << 4;
    pub const TIME: u32 = 1 << 5;
    /// A date, with or without a time of day, when the day is read first.
    pub const DAY_FIRST: u32 = 1 << 6;
    pub const MONTH_FIRST: u32 = 1 << 7;
    pub const YES_NO: u32 = 1 << 8;
    /// A number once its currency or percent sign, brackets or leading zeros are taken off.
    pub const POINT_LOOSE: u32 = 1 << 9;
    pub const COMMA_LOOSE: u32 = 1 << 10;
    pub const ANY: u32 = (1 << 11) - 1;

    pub const HAS_POINT: u32 = 1 << 11;
    pub const HAS_COMMA: u32 = 1 << 12;
    pub const CURRENCY: u32 = 1 << 13;
    pub const PERCENT: u32 = 1 << 14;
    /// Digits that no number type keeps whole: leading zeros, a phone's plus, too many.
    pub const CODE: u32 = 1 << 15;
    /// Like `4E12`, which is as likely an id as a number.
    pub const BARE_EXPONENT: u32 = 1 << 16;
    pub const INFINITE: u32 = 1 << 17;
    /// Seconds since 1970 would put it between 1973 and 2100.
    pub const EPOCH: u32 = 1 << 18;
    /// Reading the day first would be a guess.
    pub const ORDER_MATTERS: u32 = 1 << 19;
    pub const HAS_TIME: u32 = 1 << 20;
    pub const ZONED: u32 = 1 << 21;
    pub const NANOS: u32 = 1 << 22;
    pub const PAST_NANOS: u32 = 1 << 23;
    pub const SHORT_YEAR: u32 = 1 << 24;
    /// Its day and month are told apart by their order alone.
    pub const ORDERED: u32 = 1 << 25;

    pub const NUMBER: u32 = POINT_LOOSE | COMMA_LOOSE;
    pub const DATE: u32 = DAY_FIRST | MONTH_FIRST;
    pub const WHOLE: u32 = POINT_INTEGER | COMMA_INTEGER | POINT_FLOAT | COMMA_FLOAT | NUMBER;
}

/// The bits of a [`number::Plain`], without reading its text again.
#[inline(always)]
pub(crate) fn classify_plain(plain: number::Plain) -> u32 {
    let size = plain.digits.unsigned_abs();
    match plain.scale {
        0 if (100_000_000..4_102_444_800).contains(&plain.digits) => fits::WHOLE | fits::EPOCH,
        0 => fits::WHOLE,
        3 if (1_000..1_000_000).contains(&size) => fits::WHOLE & !fits::POINT_INTEGER | fits::HAS_POINT,
        _ => fits::POINT_FLOAT | fits::POINT_LOOSE | fits::HAS_POINT,
    }
}

/// The [`fits`] bits of a trimmed value.
pub(crate) fn classify(text: &[u8]) -> u32 {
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
    if let Some(stamp) = date::stamp(text) {
        return classify_stamp(&stamp);
    }
    match date::time(text) {
        Some(nanos) if nanos % 1000 == 0 => fits::TIME,
        _ => classify_number(text),
    }
}

fn flag(condition: bool, bit: u32) -> u32 {
    if condition { bit } else { 0 }
}

fn classify_stamp(stamp: &date::Stamp) -> u32 {
    let Some(day) = stamp.day_first.or(stamp.month_first) else { return 0 };
    flag(stamp.day_first.is_some(), fits::DAY_FIRST)
        | flag(stamp.month_first.is_some(), fits::MONTH_FIRST)
        | flag(stamp.day_first != stamp.month_first && !stamp.dotted, fits::ORDER_MATTERS)
        | flag(stamp.day_first != stamp.month_first, fits::ORDERED)
        | flag(stamp.nanos.is_some(), fits::HAS_TIME)
        | flag(stamp.offset.is_some(), fits::ZONED)
        | flag(stamp.nanos.is_some_and(|nanos| nanos % 1000 != 0), fits::NANOS)
        | flag(day.abs() > 106_000, fits::PAST_NANOS)
        | flag(stamp.short_year, fits::SHORT_YEAR)
}

fn classify_number(text: &[u8]) -> u32 {
    let conventions = [
        (Mark::Point, fits::POINT_INTEGER, fits::POINT_FLOAT, fits::POINT_LOOSE),
        (Mark::Comma, fits::COMMA_INTEGER, fits::COMMA_FLOAT, fits::COMMA_LOOSE),
    ];
    let mut bits = 0;
    for (mark, integer, float, loose) in conventions {
        let Some(number) = Number::parse(text, mark) else { continue };
        bits |= loose | flag(number.currency, fits::CURRENCY) | flag(number.percent, fits::PERCENT);
        if number.currency || number.percent {
            continue;
        }
        let is_integer = number.is_whole() && number.integer().is_some();
        let exact =
            flag(is_integer, integer) | flag((is_integer || !number.is_whole()) && number.is_exact_float(), float);
        bits |= if number.code || exact == 0 { fits::CODE } else { exact };
        bits |= flag(text.contains(&b'E') && text.iter().all(u8::is_ascii_alphanumeric), fits::BARE_EXPONENT);
    }
    if bits == 0 {
        return 0;
    }
    bits | flag(text.contains(&b'.'), fits::HAS_POINT) | flag(text.contains(&b','), fits::HAS_COMMA)
}
