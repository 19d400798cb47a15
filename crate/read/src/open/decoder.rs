//! Reads any part of a text as UTF-8.
//!
//! In a code page of one byte a letter, every offset starts a letter. Such a file is therefore never rewritten: each
//! task decodes the part that it reads, and offsets stay those of the file.

use encoding_rs::Encoding;
use wide::u8x16;

use super::dos;
use super::encoding::UNDECODABLE;
use crate::input::bytes::{self, Bytes};
use crate::input::{ReadError, lanes};

const LANES: usize = 16;

/// The UTF-8 of a byte, and in the last place its length.
type Letter = [u8; 4];

/// By default, for a text that is UTF-8 already.
#[derive(Clone, Default)]
pub struct Decoder(Option<Box<[Letter; 128]>>);

impl Decoder {
    /// `None` unless the encoding has one byte for each letter.
    pub fn of_code_page(name: &str) -> Option<Self> {
        let standard = Encoding::for_label(name.as_bytes()).filter(|own| own.is_single_byte());
        let page = dos::CodePage::named(name);
        let letter = |place: usize| {
            let byte = [0x80 | place as u8];
            let text = match (&page, standard) {
                (Some(page), _) => Some(page.decode(&byte)),
                (_, standard) => standard?.decode_without_bom_handling_and_without_replacement(&byte).map(Into::into),
            };
            let mut letter = [0, 0, 0, text.as_ref()?.len() as u8];
            text?.bytes().zip(&mut letter).for_each(|(byte, slot)| *slot = byte);
            Some(letter)
        };
        let letters = || std::array::from_fn(|place| letter(place).unwrap_or([UNDECODABLE, 0, 0, 1]));
        (page.is_some() || standard.is_some()).then(|| Self(Some(Box::new(letters()))))
    }

    pub fn new(code_page: Option<&str>) -> Self {
        code_page.and_then(Self::of_code_page).unwrap_or_default()
    }

    /// The most bytes that one of the file's becomes.
    pub fn growth(&self) -> usize {
        if self.0.is_some() { 3 } else { 1 }
    }

    /// Appends the text of up to `length` bytes from `offset`. Returns the offset after them.
    pub fn append(&self, bytes: &dyn Bytes, offset: u64, length: usize, to: &mut Vec<u8>) -> Result<u64, ReadError> {
        match &self.0 {
            None => bytes::append(bytes, offset, length, to)?,
            Some(letters) => decode(letters, &bytes::slice(bytes, offset, length)?, to),
        }
        Ok(bytes.size().min(offset + length as u64).max(offset))
    }

    pub fn decoded(&self, raw: Vec<u8>) -> Vec<u8> {
        let Some(letters) = &self.0 else { return raw };
        let mut text = Vec::new();
        decode(letters, &raw, &mut text);
        text
    }

    /// How many bytes of the file a decoded text comes from.
    pub fn bytes_behind(&self, text: &[u8]) -> u64 {
        text.len() as u64 - if self.0.is_some() { lanes::following_bytes(text) } else { 0 }
    }

    /// The place in a decoded text that so many bytes of the file lead to. It may lie past the text's end.
    pub fn place_after(&self, text: &[u8], mut count: u64) -> usize {
        let mut at = 0;
        // No letter is shorter than the byte that it comes from, so a step of `count` never goes too far.
        while count > 0 && at < text.len() {
            let step = &text[at..][..(text.len() - at).min(count as usize)];
            (at, count) = (at + step.len(), count - self.bytes_behind(step));
        }
        let rest = text[at..].iter().take_while(|&&byte| self.0.is_some() && !starts_letter(byte));
        at + rest.count() + count as usize
    }
}

#[inline(always)]
fn starts_letter(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

/// Copies a block at a time, and keeps of each only what comes before its first letter outside ASCII.
#[inline(never)]
fn decode(letters: &[Letter; 128], raw: &[u8], to: &mut Vec<u8>) {
    to.reserve(raw.len() + raw.len() / 8 + LANES);
    let mut rest = raw;
    while let Some(block) = rest.first_chunk::<LANES>() {
        let plain = (u8x16::from_array(*block).to_bitmask() | 1 << LANES).trailing_zeros() as usize;
        let end = to.len() + plain;
        to.extend_from_slice(block);
        rest = &rest[plain..];
        if plain < LANES {
            let letter = letters[usize::from(rest[0] & 0x7f)];
            to.truncate(end);
            to.extend_from_slice(&letter);
            to.truncate(end + usize::from(letter[3]));
            rest = &rest[1..];
        }
    }
    for &byte in rest {
        let letter = if byte.is_ascii() { [byte, 0, 0, 1] } else { letters[usize::from(byte & 0x7f)] };
        to.extend_from_slice(&letter[..usize::from(letter[3])]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_decodes_as_the_library_does_and_finds_each_letter() {
        let raw: Vec<u8> =
            (0..3000u32).map(|n| if n % 7 < 4 || n % 500 < 99 { b'a' } else { (n * 37) as u8 }).collect();
        for encoding in [encoding_rs::WINDOWS_1252, encoding_rs::KOI8_R, encoding_rs::MACINTOSH] {
            let (decoder, wanted) = (Decoder::new(Some(encoding.name())), encoding.decode_without_bom_handling(&raw).0);
            let text = decoder.decoded(raw.clone());
            assert_eq!(text, wanted.as_bytes());
            for (count, (at, _)) in (0..).zip(wanted.char_indices()) {
                assert_eq!((decoder.place_after(&text, count), decoder.bytes_behind(&text[..at])), (at, count));
            }
        }
        assert!(Decoder::of_code_page("Shift_JIS").is_none() && Decoder::of_code_page("UTF-16LE").is_none());
    }
}
