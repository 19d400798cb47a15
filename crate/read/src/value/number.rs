//! Numbers, with either decimal mark, thousands groups, currency and percent signs.

use crate::input::options::Mark;

/// No longer text is tried as a number or date.
pub const LONGEST: usize = 96;

/// The common case: at most 15 digits, an optional minus and decimal mark, and nothing else.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plain {
    pub digits: i64,
    /// How many of the digits follow the point.
    pub scale: u8,
}

impl Plain {
    /// What the digits would be for a one.
    #[inline(always)]
    pub fn unit(self) -> f64 {
        static POWERS: [f64; 16] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
        POWERS[usize::from(self.scale & 15)]
    }

    /// Both operands are exact in a float, so the one division rounds correctly.
    #[inline(always)]
    pub fn float(self) -> f64 {
        self.digits as f64 / self.unit()
    }
}

#[inline(always)]
pub(crate) fn plain(text: &[u8]) -> Option<Plain> {
    plain_with(text, Mark::Point)
}

#[inline(always)]
pub(crate) fn plain_with(text: &[u8], mark: Mark) -> Option<Plain> {
    let point = if mark == Mark::Point { b'.' } else { b',' };
    let negative = text.first() == Some(&b'-');
    let body = &text[usize::from(negative)..];
    if body.len() > 16 {
        return None;
    }
    let mut digits = 0i64;
    let mut take = |from: usize| {
        let mut at = from;
        while let Some(digit) = body.get(at).map(|byte| byte.wrapping_sub(b'0')).filter(|d| *d < 10) {
            digits = digits * 10 + i64::from(digit);
            at += 1;
        }
        at
    };
    let whole = take(0);
    if whole == 0 || whole > 15 || (whole > 1 && body[0] == b'0') {
        return None;
    }
    let mut scale = 0;
    if whole < body.len() {
        if body[whole] != point || whole + 1 == body.len() || take(whole + 1) < body.len() {
            return None;
        }
        scale = (body.len() - whole - 1) as u8;
    }
    // Negative zero has no place in an integer.
    (!negative || digits != 0).then_some(Plain { digits: if negative { -digits } else { digits }, scale })
}

pub(crate) fn infinity(text: &[u8]) -> Option<f64> {
    let (sign, word) = match text {
        [b'-', word @ ..] => (-1.0, word),
        [b'+', word @ ..] | word => (1.0, word),
    };
    matches!(word, b"inf" | b"Inf" | b"Infinity" | b"infinity").then_some(sign * f64::INFINITY)
}

const CURRENCIES: [&str; 22] = [
    "US$", "R$", "A$", "C$", "$", "€", "£", "¥", "₹", "₩", "₽", "₺", "₪", "zł", "kr", "USD", "EUR", "GBP", "JPY",
    "CHF", "CAD", "AUD",
];
const GROUP_SPACES: [&str; 6] = [" ", "\u{a0}", "\u{202f}", "\u{2009}", "'", "\u{2019}"];

fn strip_any<'a>(text: &'a [u8], prefixes: &[&str]) -> Option<&'a [u8]> {
    prefixes.iter().find_map(|prefix| text.strip_prefix(prefix.as_bytes()))
}

/// A number as it is written: `digits` times ten to the power of `exponent`.
pub(crate) struct Number {
    negative: bool,
    digits: [u8; LONGEST],
    length: usize,
    exponent: i32,
    has_fraction: bool,
    /// It has a currency sign, or an accountant's minus.
    pub currency: bool,
    pub percent: bool,
    /// It has leading zeros, or a plus like a phone number's.
    pub code: bool,
}

impl Number {
    pub fn parse(text: &[u8], mark: Mark) -> Option<Self> {
        if text.len() > LONGEST {
            return None;
        }
        let mut number = Self {
            negative: false,
            digits: [0; LONGEST],
            length: 0,
            exponent: 0,
            has_fraction: false,
            currency: false,
            percent: false,
            code: false,
        };
        let plus = text.starts_with(b"+");
        let body = number.take_signs(text)?;
        let (point, group) = if mark == Mark::Point { (b'.', b',') } else { (b',', b'.') };
        let mut rest = number.take_whole(body, group)?;
        number.code = (number.length > 1 && body[0] == b'0') || (plus && number.length >= 7 && rest.is_empty());
        if rest.first() == Some(&point) {
            let whole = number.length;
            rest = number.take_digits(&rest[1..]);
            number.exponent -= (number.length - whole) as i32;
            number.has_fraction = true;
            if mark == Mark::Comma && (whole == 0 || whole == number.length) {
                return None;
            }
        }
        if let [b'e' | b'E', power @ ..] = rest {
            let power: i16 = std::str::from_utf8(power).ok()?.parse().ok()?;
            number.exponent += i32::from(power);
            (number.has_fraction, rest) = (true, &[]);
        }
        (rest.is_empty() && number.length > 0).then_some(number)
    }

    /// Takes what stands around the digits, and returns what is between.
    fn take_signs<'a>(&mut self, mut text: &'a [u8]) -> Option<&'a [u8]> {
        if let [b'(', inner @ .., b')'] | [inner @ .., b'-'] = text {
            (self.negative, self.currency, text) = (true, true, inner);
        }
        if text.ends_with(b")")
            && !self.negative
            && let Some([b'(', inner @ .., b')']) = strip_any(text, &CURRENCIES).map(super::trim)
        {
            (self.negative, self.currency, text) = (true, true, inner);
        }
        if let Some(rest) = text.strip_suffix(b"%") {
            (self.percent, self.exponent, text) = (true, -2, super::trim(rest));
        } else if !text.last()?.is_ascii_digit()
            && let Some(rest) = CURRENCIES.iter().find_map(|sign| text.strip_suffix(sign.as_bytes()))
        {
            (self.currency, text) = (true, super::trim(rest));
        }
        let mut signed = self.negative;
        for _ in 0..2 {
            if text.first()?.is_ascii_digit() {
                break;
            } else if let Some(rest) = strip_any(text, &["-", "\u{2212}", "+"]).filter(|_| !signed) {
                (self.negative, signed, text) = (text[0] != b'+', true, rest);
            } else if let Some(rest) = strip_any(text, &CURRENCIES) {
                (self.currency, text) = (true, super::trim(rest));
            }
        }
        Some(text)
    }

    fn take_digits<'a>(&mut self, text: &'a [u8]) -> &'a [u8] {
        let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.digits[self.length..self.length + count].copy_from_slice(&text[..count]);
        self.length += count;
        &text[count..]
    }

    /// Takes the digits before the decimal mark: bare, in threes, or grouped as in India.
    fn take_whole<'a>(&mut self, text: &'a [u8], group: u8) -> Option<&'a [u8]> {
        let mut rest = self.take_digits(text);
        let after = rest.strip_prefix(&[group]).or_else(|| strip_any(rest, &GROUP_SPACES));
        let Some(after) = after else { return Some(rest) };
        let separator = &rest[..rest.len() - after.len()];
        let first = self.length;
        if !(1..=3).contains(&first) || text[0] == b'0' {
            return None;
        }
        let (mut twos, mut threes) = (0, 0);
        while let Some(after) = rest.strip_prefix(separator) {
            rest = self.take_digits(after);
            match after.len() - rest.len() {
                2 if separator == b"," && threes == 0 && first <= 2 => twos += 1,
                3 => threes += 1,
                _ => return None,
            }
        }
        // Phone numbers and ids are spaced in threes too, and addresses like 192.168.100.200 dotted.
        let like_address = separator == b"."
            && threes == 3
            && rest.is_empty()
            && self.digits[first..self.length].chunks(3).all(|part| (&b"100"[..]..=b"255").contains(&part));
        let like_phone = separator == b" " && first == 3 && threes >= 2 && rest.is_empty();
        (threes > 0 && (twos == 0 || threes == 1) && !like_address && !like_phone).then_some(rest)
    }

    /// Whether it is written with no decimal mark and no exponent.
    pub fn is_whole(&self) -> bool {
        !self.has_fraction
    }

    /// How many decimal places it is written with.
    pub fn scale(&self) -> u8 {
        (-self.exponent).clamp(0, 38) as u8
    }

    /// The number times ten to the power of `scale`, if that is whole and has at most 38 digits.
    pub fn scaled(&self, scale: u8) -> Option<i128> {
        let shift = self.exponent + i32::from(scale);
        let cut = (shift.min(0).unsigned_abs() as usize).min(self.length);
        let (kept, dropped) = self.digits[..self.length].split_at(self.length - cut);
        if dropped.iter().any(|&digit| digit != b'0') {
            return None;
        }
        let value = kept
            .iter()
            .try_fold(0i128, |sum, digit| sum.checked_mul(10)?.checked_add(i128::from(digit - b'0')))?
            .checked_mul(10i128.checked_pow(shift.max(0) as u32)?)?;
        (value < 10i128.pow(38)).then_some(if self.negative { -value } else { value })
    }

    pub fn integer(&self) -> Option<i64> {
        self.scaled(0)?.try_into().ok()
    }

    /// The nearest float, unless the number is too large or too small for one.
    pub fn float(&self) -> Option<f64> {
        let mut text = [0; LONGEST + 7];
        text[..self.length].copy_from_slice(&self.digits[..self.length]);
        let power = self.exponent.unsigned_abs();
        text[self.length..][..2].copy_from_slice(if self.exponent < 0 { b"e-" } else { b"e+" });
        for (place, digit) in text[self.length + 2..][..5].iter_mut().rev().enumerate() {
            *digit = b'0' + (power / 10u32.pow(place as u32) % 10) as u8;
        }
        let size: f64 = fast_float2::parse(&text[..self.length + 7]).ok()?;
        (size.is_finite() && (size != 0.0 || significant(&self.digits[..self.length]).is_empty()))
            .then_some(if self.negative { -size } else { size })
    }

    /// Whether the digits that a float would lose are only the far end of a long fraction.
    pub fn is_measurement(&self) -> bool {
        let digits = significant(&self.digits[..self.length]).len();
        self.exponent <= -11 && digits <= 20 && self.float().is_some_and(f64::is_normal)
    }

    /// Whether the nearest float, printed to as many digits, gives the same digits back.
    pub fn is_exact_float(&self) -> bool {
        let Some(float) = self.float() else { return false };
        if self.is_whole() {
            return self.scaled(0).is_some_and(|whole| whole.unsigned_abs() <= 1 << 53);
        }
        self.has_digits_of(float)
    }

    /// Whether there is a nearest float, and it has other digits.
    pub fn is_changed_as_float(&self) -> bool {
        self.length > 15 && self.float().is_some_and(|float| !self.has_digits_of(float))
    }

    fn has_digits_of(&self, float: f64) -> bool {
        let digits = significant(&self.digits[..self.length]);
        if digits.is_empty() || (digits.len() <= 15 && float.is_normal()) {
            return true;
        }
        let same = |printed: &str| {
            let mantissa = printed.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit);
            let mut printed = mantissa.skip_while(|&digit| digit == b'0');
            digits.iter().all(|&digit| printed.next() == Some(digit)) && printed.all(|digit| digit == b'0')
        };
        same(ryu::Buffer::new().format_finite(float)) || same(&format!("{float:.*e}", digits.len() - 1))
    }
}

fn significant(digits: &[u8]) -> &[u8] {
    let start = digits.iter().position(|&digit| digit != b'0').unwrap_or(digits.len());
    let end = digits.iter().rposition(|&digit| digit != b'0').map_or(start, |last| last + 1);
    &digits[start..end]
}
