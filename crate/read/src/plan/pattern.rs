//! What the cells of a column usually look like, learnt from the top of the file. Detection and
//! repairs use it to tell which column a value belongs to. Types never come from here.

use serde::{Deserialize, Serialize};

use crate::input::cell::Field;
use crate::value::{self, fits};

/// How badly a value fits. Costs add up over a row.
pub type Cost = u32;
/// A value that is a little unusual for its column.
pub const ODD: Cost = 2;
/// A value of another kind than its column's.
pub const BREAK: Cost = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Look {
    #[default]
    Gap,
    Number,
    Date,
    Time,
    Boolean,
    Link,
    Nested,
    Text,
}

impl Look {
    pub const TYPED: [Self; 6] = [Self::Number, Self::Date, Self::Time, Self::Boolean, Self::Link, Self::Nested];

    pub fn of(text: &[u8]) -> Self {
        let text = value::trim(text);
        if text.is_empty() || value::is_null_word(text) {
            return Self::Gap;
        }
        let bits = value::classify(text);
        let kinds = [
            (fits::NUMBER, Self::Number),
            (fits::DATE, Self::Date),
            (fits::TIME, Self::Time),
            (fits::BOOLEAN, Self::Boolean),
        ];
        if let Some((_, look)) = kinds.into_iter().find(|(bit, _)| bits & bit != 0) {
            return look;
        }
        match text {
            [b'[', .., b']'] | [b'{', .., b'}'] if is_literal(text) => Self::Nested,
            _ if is_link(text) => Self::Link,
            _ => Self::Text,
        }
    }

    pub fn is_typed(self) -> bool {
        !matches!(self, Self::Gap | Self::Text)
    }
}

fn is_literal(text: &[u8]) -> bool {
    matches!(text[1], b'[' | b'{' | b']' | b'}' | b'\'' | b'"' | b'(' | b'-' | b'0'..=b'9')
}

fn is_link(text: &[u8]) -> bool {
    let is_address = || {
        let mut halves = text.split(|&byte| byte == b'@');
        matches!((halves.next(), halves.next(), halves.next()), (Some([_, ..]), Some(host), None) if host.contains(&b'.'))
            && !text.iter().any(|byte| b",;:".contains(byte))
    };
    text.len() < 2000
        && !text.iter().any(|byte| b" \t\"|".contains(byte))
        && (text.starts_with(b"http://") || text.starts_with(b"https://") || is_address())
}

fn word_count(text: &[u8]) -> u32 {
    text.split(|&byte| byte == b' ').count() as u32
}

fn class(byte: u8) -> u8 {
    match byte {
        b'0'..=b'9' => b'9',
        b'A'..=b'Z' => b'A',
        b'a'..=b'z' | 0x80.. => b'a',
        other => other,
    }
}

/// A hash of the value with each digit as `9` and each letter as `a` or `A`. An outline also
/// counts a run of them as one, so `MG-8769` and `X-12` share an outline but not a shape.
pub fn shape(text: &[u8], outline: bool) -> u32 {
    let mut last = 0;
    text.iter().take(64).fold(0x811c_9dc5, |hash: u32, &byte| {
        let repeated = std::mem::replace(&mut last, class(byte)) == class(byte);
        if outline && repeated { hash } else { (hash ^ u32::from(last)).wrapping_mul(0x0100_0193) }
    })
}

/// Traits that a value may have. One that no value of a column had counts against it.
mod traits {
    pub const STARTS_WITH_SPACE: u8 = 1;
    pub const STARTS_WITH_DIGIT: u8 = 1 << 1;
    pub const STARTS_LOWER: u8 = 1 << 2;
    pub const STARTS_WITH_SIGN: u8 = 1 << 3;
    pub const ENDS_WITH_DIGIT: u8 = 1 << 4;
    pub const HAS_COMMA: u8 = 1 << 5;
    pub const HAS_SPACE: u8 = 1 << 6;
    pub const HAS_TEXT: u8 = 1 << 7;

    pub fn of(text: &[u8], look: super::Look) -> u8 {
        let start = match text.first() {
            Some(b' ') => STARTS_WITH_SPACE,
            Some(b'0'..=b'9') => STARTS_WITH_DIGIT,
            Some(b'a'..=b'z') => STARTS_LOWER,
            Some(byte) if byte.is_ascii_punctuation() => STARTS_WITH_SIGN,
            _ => 0,
        };
        let when = |condition: bool, bit: u8| if condition { bit } else { 0 };
        start
            | when(text.last().is_some_and(u8::is_ascii_digit), ENDS_WITH_DIGIT)
            | when(text.contains(&b','), HAS_COMMA)
            | when(text.trim_ascii().contains(&b' '), HAS_SPACE)
            | when(look == super::Look::Text, HAS_TEXT)
    }
}

/// The default knows nothing, and so fits anything.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pattern {
    /// What at least four in five values look like, else text.
    pub look: Look,
    /// A bit for each look that was seen.
    looks: u8,
    traits: u8,
    values: u32,
    gaps: u32,
    shortest: u32,
    longest: u32,
    most_words: u32,
    /// Empty unless a few of them cover the column.
    outlines: Vec<u32>,
    shapes: Vec<u32>,
}

impl Pattern {
    pub fn learn<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut pattern = Self { shortest: u32::MAX, ..Self::default() };
        let mut counts = [0; 8];
        for text in cells {
            let look = Look::of(text);
            if look == Look::Gap {
                pattern.gaps += 1;
                continue;
            }
            counts[look as usize] += 1;
            pattern.values += 1;
            pattern.looks |= 1 << look as u8;
            pattern.traits |= traits::of(text, look);
            pattern.shortest = pattern.shortest.min(text.len() as u32);
            pattern.longest = pattern.longest.max(text.len() as u32);
            pattern.most_words = pattern.most_words.max(word_count(text));
            for (seen, outline) in [(&mut pattern.outlines, true), (&mut pattern.shapes, false)] {
                if seen.len() <= 8 && !seen.contains(&shape(text, outline)) {
                    seen.push(shape(text, outline));
                }
            }
        }
        let values = pattern.values;
        for seen in [&mut pattern.outlines, &mut pattern.shapes] {
            if seen.len() > (values as usize / 4).min(8) {
                seen.clear();
            }
        }
        if values > 0 {
            let usual = Look::TYPED.into_iter().find(|&look| counts[look as usize] * 5 >= values * 4);
            pattern.look = usual.unwrap_or(Look::Text);
        }
        pattern
    }

    pub fn is_typed(&self) -> bool {
        self.look.is_typed()
    }

    /// Text with digits in a fixed outline, such as product codes.
    pub fn is_code(&self) -> bool {
        self.look == Look::Text
            && (1..=3).contains(&self.outlines.len())
            && self.traits & (traits::STARTS_WITH_DIGIT | traits::ENDS_WITH_DIGIT) != 0
    }

    pub fn is_always_empty(&self) -> bool {
        self.values == 0 && self.gaps > 0
    }

    pub fn is_never_empty(&self) -> bool {
        self.values > 0 && self.gaps == 0
    }

    pub fn is_mostly_filled(&self) -> bool {
        self.values > 2 * self.gaps
    }

    fn has_shape(&self, text: &[u8]) -> bool {
        self.shapes.contains(&shape(text, false))
    }

    pub fn has_outline(&self, text: &[u8]) -> bool {
        self.outlines.contains(&shape(text, true))
    }

    /// Whether the text reads like a sentence beside the column's values.
    pub fn finds_wordy(&self, text: &[u8]) -> bool {
        let words = word_count(text);
        (words >= 3 && self.traits & traits::HAS_SPACE == 0) || (words >= 4 && text.len() > 2 * self.longest as usize)
    }

    /// Whether the text has more words, and is longer, than all of the column's values.
    pub fn finds_long(&self, text: &[u8]) -> bool {
        word_count(text) >= (self.most_words + 2).max(5) && text.len() > self.longest as usize
    }

    /// Whether a sentence stands where a number, date or time should.
    pub fn finds_prose(&self, text: &[u8]) -> bool {
        matches!(self.look, Look::Number | Look::Date | Look::Time)
            && text.len() > 40 + self.longest.min(40) as usize
            && self.finds_wordy(text)
    }

    pub fn cost(&self, text: &[u8]) -> Cost {
        let look = Look::of(text);
        if look == Look::Gap {
            return if self.is_never_empty() && text.is_empty() { ODD } else { 0 };
        }
        if self.values == 0 {
            return if self.gaps > 0 { 2 * ODD } else { 0 };
        }
        let new = traits::of(text, look) & !self.traits;
        let new_look = self.looks & 1 << look as u8 == 0;
        if self.is_typed() && (new_look || (look == Look::Number && new & traits::HAS_COMMA != 0)) {
            return BREAK;
        }
        let length = text.len() as u32;
        let well_known = self.values >= 10;
        let marks = [
            (new_look || (self.is_typed() && look != self.look), 2 * ODD),
            (new & traits::STARTS_WITH_SPACE != 0, 2 * ODD),
            (!self.outlines.is_empty() && !self.has_outline(text), ODD),
            (!self.shapes.is_empty() && !self.has_shape(text), if self.is_typed() || self.is_code() { ODD } else { 1 }),
            (well_known && new & !(traits::HAS_COMMA | traits::STARTS_WITH_SPACE) != 0, ODD),
            (well_known && (length * 2 < self.shortest || length > self.longest.saturating_mul(2)), ODD),
        ];
        marks.iter().map(|&(applies, cost)| if applies { cost } else { 0 }).sum::<Cost>().min(BREAK - 1)
    }
}

/// How well the fields of a row fit their columns, taken from the left.
#[derive(Clone, Copy, Default)]
pub struct Fit {
    pub cost: Cost,
    /// How many values are of another kind than their column.
    pub breaks: u32,
}

impl Fit {
    pub fn of(patterns: &[Pattern], fields: &[Field]) -> Self {
        patterns.iter().zip(fields).fold(Self::default(), |fit, (pattern, field)| {
            let cost = pattern.cost(&field.text);
            Self { cost: fit.cost + cost, breaks: fit.breaks + u32::from(cost >= BREAK) }
        })
    }
}

/// The patterns of `width` columns.
pub fn learn(rows: &[&[Field]], width: usize) -> Vec<Pattern> {
    // Wide tables learn from fewer rows, to keep the work about the same.
    let step = rows.len().div_ceil((20_000 / width.max(1)).clamp(8, 400)).max(1);
    let cells = |column: usize| rows.iter().step_by(step).filter_map(move |row| row.get(column));
    (0..width).map(|column| Pattern::learn(cells(column).map(|field| &*field.text))).collect()
}
