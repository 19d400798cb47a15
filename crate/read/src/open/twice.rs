//! Text that was encoded twice: UTF-8 that was taken for windows-1252, and saved as UTF-8 again.

use crate::input::lanes;

/// What windows-1252 has at 0x80 to 0x9F. Everywhere else it agrees with Unicode.
const HIGH: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The byte that a letter was made from, by windows-1252 or by Latin-1.
fn byte_of(letter: char) -> Option<u8> {
    u8::try_from(letter).ok().or_else(|| HIGH.chars().position(|own| own == letter).map(|place| 0x80 + place as u8))
}

/// The character that the start of `text` stands for, and how many bytes it takes there.
fn first(text: &[u8]) -> Option<(char, usize)> {
    // A first byte of UTF-8 has become one of the letters from Â to ð, and no ASCII follows it.
    let [0xc3, lead @ 0x82..=0xb0, 0xc2..=0xff, ..] = *text else { return None };
    let count = (lead + 0x40).leading_ones() as usize;
    let letters = text[..text.len().min(12)].utf8_chunks().next()?.valid().chars().take(count);
    let (mut bytes, mut length) = ([0; 4], 0);
    for (byte, letter) in bytes.iter_mut().zip(letters) {
        (*byte, length) = (byte_of(letter)?, length + letter.len_utf8());
    }
    let meant = std::str::from_utf8(&bytes[..count]).ok()?.chars().next()?;
    // `ß“` and `É»` are sound text, and would give characters that hardly anyone writes.
    let is_common = matches!(u32::from(meant),
        0xa0..=0x17f | 0x218..=0x21b | 0x386..=0x45f | 0x5d0..=0x64a | 0x1e00..=0x1eff | 0x2000..=0x27bf
        | 0x3000..=0x30ff | 0x4e00..=0x9fff | 0xac00..=0xd7a3 | 0xfe0f | 0xfeff..=0xffef | 0x1f000..=0x1faff);
    is_common.then_some((meant, length))
}

/// The first piece of `text` that was encoded twice, and the character that it stands for.
pub fn find(text: &[u8]) -> Option<(String, char)> {
    let mut rest = text;
    loop {
        rest = &rest[lanes::find_before_leading_byte(rest, 0xc3)?..];
        match first(rest) {
            Some((meant, length)) => return Some((String::from_utf8_lossy(&rest[..length]).into_owned(), meant)),
            None => rest = &rest[1..],
        }
    }
}

/// Mends `text` where it lies, and returns its new length.
pub fn mend(text: &mut [u8]) -> usize {
    let (mut read, mut written) = (0, 0);
    while read < text.len() {
        let (taken, given) = match first(&text[read..]) {
            Some((meant, length)) => (length, meant.encode_utf8(&mut text[written..]).len()),
            None => {
                text[written] = text[read];
                (1, 1)
            }
        };
        (read, written) = (read + taken, written + given);
    }
    written
}
