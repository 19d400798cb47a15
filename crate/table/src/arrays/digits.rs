//! A number exactly as it is written, however many digits it has.

use arrow::datatypes::i256;

/// The most digits that any decimal type holds.
const MOST_DIGITS: i64 = 76;

/// `digits` times ten to the power of `exponent`. Two are equal if their values are.
#[derive(PartialEq)]
pub struct Digits {
    pub is_negative: bool,
    /// With no zero at either end.
    pub digits: String,
    pub exponent: i64,
}

impl Digits {
    /// Takes a sign, digits with perhaps a point, and an exponent.
    pub fn parse(text: &str) -> Option<Self> {
        let body = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (body, power) = body.split_once(['e', 'E']).unwrap_or((body, "0"));
        let (whole, fraction) = body.split_once('.').unwrap_or((body, ""));
        let all = [whole, fraction].concat();
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let end_zeros = all.len() - all.trim_end_matches('0').len();
        let exponent = i64::from(power.parse::<i32>().ok()?) + end_zeros as i64 - fraction.len() as i64;
        Some(match all.trim_matches('0') {
            "" => Self { is_negative: false, digits: String::new(), exponent: 0 },
            digits => Self { is_negative: text.starts_with('-'), digits: digits.into(), exponent },
        })
    }

    /// The number times ten to the power of `scale`, rounded down, and whether that lost nothing.
    /// One too large for any decimal type becomes the end of the range.
    pub fn floor(&self, scale: i8) -> (i256, bool) {
        let shift = self.exponent + i64::from(scale);
        let length = (self.digits.len() as i64 + shift).max(0);
        if length > MOST_DIGITS && !self.digits.is_empty() {
            return (if self.is_negative { i256::MIN } else { i256::MAX }, false);
        }
        let kept = self.digits.bytes().chain(std::iter::repeat(b'0')).take(length as usize);
        let size = kept.fold(i256::ZERO, |size, digit| size * i256::from(10) + i256::from(i32::from(digit - b'0')));
        let is_exact = shift >= 0 || self.digits.is_empty();
        match self.is_negative {
            true if is_exact => (-size, true),
            true => (-size - i256::ONE, false),
            false => (size, is_exact),
        }
    }
}
