//! Finds a pattern's fields in a text. Like the regular expression that Python builds, each field takes as much as
//! it can, and gives some back only if the rest of the pattern needs it.

use super::moment::{Found, SECOND};
use super::{Field, Part, Style};

/// No field is longer: an offset such as `+01:02:03.456789`.
const LONGEST: usize = 16;

/// `is_wide` admits the spellings that only cells of a file may have.
pub fn find(parts: &[Part], text: &str, is_wide: bool) -> Option<Found> {
    let mut found = Found::default();
    rest_after(parts, text, is_wide, &mut found)?.is_empty().then_some(found)
}

/// What is left of the text after the first way in which all parts match.
fn rest_after<'a>(parts: &[Part], mut text: &'a str, is_wide: bool, found: &mut Found) -> Option<&'a str> {
    let mut is_after_space = false;
    for (index, part) in parts.iter().enumerate() {
        match *part {
            // A run of white space matches any other.
            Part::Literal(space) if space.is_whitespace() => {
                let rest = text.trim_start();
                (is_after_space || rest.len() < text.len()).then_some(())?;
                (text, is_after_space) = (rest, true);
            }
            Part::Literal(wanted) => {
                let is_wanted = |own: char| own == wanted || own.to_lowercase().eq(wanted.to_lowercase());
                (text, is_after_space) = (text.strip_prefix(is_wanted)?, false);
            }
            Part::Field(field, style) => {
                let earlier = found[field];
                let longest = field.range().map_or(LONGEST, |(digits, ..)| digits);
                for length in (0..=longest).rev() {
                    let Some((own, rest)) = text.split_at_checked(length) else { continue };
                    let Some(value) = value(field, style, own.as_bytes(), is_wide) else { continue };
                    // A repeated field must repeat its value, and gets one try, since zeros agree in every split.
                    if earlier.is_some_and(|earlier| earlier != value) {
                        continue;
                    }
                    found[field] = Some(value);
                    if let Some(rest) = rest_after(&parts[index + 1..], rest, is_wide, found) {
                        return Some(rest);
                    }
                    found[field] = earlier;
                    if earlier.is_some() {
                        break;
                    }
                }
                return None;
            }
        }
    }
    Some(text)
}

/// What all of `text` means as this field.
fn value(field: Field, style: Style, text: &[u8], is_wide: bool) -> Option<i64> {
    match field {
        Field::Fraction => match (style, text) {
            (Style::Pointed(_), []) => Some(0),
            (Style::Pointed(0), [b'.', digits @ ..]) => fraction(digits, 9),
            (Style::Pointed(length), [b'.', digits @ ..]) | (Style::Digits(length), digits) => {
                fraction(digits, 9).filter(|_| digits.len() == usize::from(length))
            }
            (Style::Pointed(_), _) => None,
            _ => fraction(text, if is_wide { 9 } else { 6 }),
        },
        Field::Epoch => text.strip_prefix(b"-").map_or_else(|| digits(text), |size| Some(-digits(size)?)),
        Field::Offset => offset(style, text),
        _ if field.range().is_some() => number(field, style, text),
        _ => {
            let is_short = style == Style::Short || (is_wide && text.len() == 3);
            let is_it =
                |word: &&str| word.get(..3).filter(|_| is_short).unwrap_or(word).as_bytes().eq_ignore_ascii_case(text);
            field.words().iter().position(is_it).map(|place| place as i64)
        }
    }
}

fn digits(text: &[u8]) -> Option<i64> {
    let add = |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
    text.iter().try_fold(0, add).filter(|_| !text.is_empty())
}

fn number(field: Field, style: Style, text: &[u8]) -> Option<i64> {
    use Field::*;
    let (width, least, greatest) = field.range()?;
    let spaces = text.iter().take_while(|byte| **byte == b' ').count();
    let value = digits(&text[if style == Style::Spaces || field == Day { spaces } else { 0 }..])?;
    let needs_all = style == Style::Usual && matches!(field, Year | IsoYear | ShortYear | ShortIsoYear);
    // Python takes the ISO week `0`, though not `00`.
    let least = if field == IsoWeek && text.len() == 1 { 0 } else { least };
    ((least..=greatest).contains(&value) && (!needs_all || text.len() == width)).then_some(value)
}

/// The nanoseconds of the digits after a point.
fn fraction(text: &[u8], most: usize) -> Option<i64> {
    digits(text).filter(|_| text.len() <= most).map(|value| value * 10_i64.pow(9 - text.len() as u32))
}

/// Nanoseconds east of UTC.
fn offset(style: Style, text: &[u8]) -> Option<i64> {
    let is_pythons = style == Style::Usual;
    let text = if is_pythons { text } else { text.strip_prefix(b" ").unwrap_or(text) };
    let (sign, hours, rest) = match text {
        b"Z" => return Some(0),
        b"z" | b"UTC" | b"utc" if !is_pythons => return Some(0),
        [sign @ (b'+' | b'-'), tens, ones, rest @ ..] => (*sign, digits(&[*tens, *ones])?, rest),
        _ => return None,
    };
    let (minutes, seconds, rest): (_, _, &[u8]) = match *rest {
        [] if matches!(style, Style::Loose | Style::Pairs(1)) => (*b"00", *b"00", &[]),
        [b':', a, b] | [a, b] => ([a, b], *b"00", &[]),
        // Python's expression takes a colon in one place only. The offset is then refused, as is one of a whole day.
        [b':', _, _, b'0'..=b'5', b'0'..=b'9'] | [_, _, b':', b'0'..=b'5', b'0'..=b'9'] => {
            return Some(86_400 * SECOND);
        }
        [b':', a, b, b':', c, d, ref rest @ ..] | [a, b, c, d, ref rest @ ..] => ([a, b], [c, d], rest),
        _ => return None,
    };
    let nanos = if rest.is_empty() { 0 } else { fraction(rest.strip_prefix(b".")?, 6)? };
    let sixtieths = |pair: [u8; 2]| digits(&pair).filter(|value| *value < 60);
    let size = (hours * 3600 + sixtieths(minutes)? * 60 + sixtieths(seconds)?) * SECOND + nanos;
    Some(if sign == b'-' { -size } else { size })
}
