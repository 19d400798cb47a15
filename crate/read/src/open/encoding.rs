//! Guesses a text's encoding, and rewrites it as UTF-8.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};

use super::{Output, dos};
use crate::input::bytes::{self, Bytes};
use crate::input::{ReadError, lanes};

/// Stands for bytes that could not be decoded. It is never valid UTF-8, so the record it is in
/// gets reported with its line like any other badly encoded one.
pub(super) const UNDECODABLE: u8 = 0xff;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Guess {
    pub name: String,
    /// The length of the byte-order mark.
    pub start: u64,
    /// Whether a mark or the user said so.
    pub certain: bool,
    /// The code page that Mac Roman or that of DOS was preferred to.
    pub runner_up: Option<String>,
}

/// What a whole text shows about its encoding.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct EncodingEvidence {
    /// How many characters outside ASCII are valid UTF-8.
    pub valid: u64,
    pub invalid: u64,
    /// Some of the badly encoded lines, to guess the true encoding from.
    pub suspect: Vec<u8>,
}

impl EncodingEvidence {
    const SUSPECT_BYTES: usize = 64 << 10;

    /// Counts the characters outside ASCII, valid or not, by their first bytes.
    pub fn count(&mut self, text: &[u8]) {
        self.valid = self.valid.wrapping_add(lanes::leading_bytes(text));
    }

    /// Takes back what [`Self::count`] counts too much in a record. Returns whether it is badly encoded.
    pub fn check(&mut self, record: &[u8]) -> bool {
        if simdutf8::basic::from_utf8(record).is_ok() {
            return false;
        }
        let invalid = || record.utf8_chunks().map(|piece| piece.invalid()).filter(|bytes| !bytes.is_empty());
        self.invalid += invalid().count() as u64;
        self.valid = self.valid.wrapping_sub(invalid().map(lanes::leading_bytes).sum());
        let room = Self::SUSPECT_BYTES.saturating_sub(self.suspect.len());
        self.suspect.extend(record.iter().chain(b"\n").take(room));
        true
    }

    pub fn add(&mut self, later: &Self) {
        (self.valid, self.invalid) = (self.valid.wrapping_add(later.valid), self.invalid + later.invalid);
        self.suspect.extend(later.suspect.iter().take(Self::SUSPECT_BYTES - self.suspect.len()));
    }

    /// The better guess, if the text is not UTF-8 after all.
    pub fn overturned(&self) -> Option<Guess> {
        (self.invalid > self.valid).then(|| legacy(&self.suspect))
    }
}

impl Guess {
    pub fn is_utf8(&self) -> bool {
        self.name == UTF_8.name()
    }
}

/// Unless `head` is all there is to go by, a few stray bytes leave the guess at UTF-8 until the
/// whole file has been seen.
pub fn guess(head: &[u8], is_all: bool, given: Option<&str>) -> Result<Guess, ReadError> {
    let marked = Encoding::for_bom(head);
    let found = |encoding: &'static Encoding, certain| {
        let start = marked.filter(|(marked, _)| *marked == encoding).map_or(0, |(_, length)| length as u64);
        Ok(Guess { name: encoding.name().into(), start, certain, runner_up: None })
    };
    if let Some(page) = given.and_then(dos::CodePage::named) {
        return Ok(Guess { name: page.name.into(), certain: true, ..Guess::default() });
    }
    if let Some(label) = given {
        return match (by_label(label)?, marked) {
            (_, Some((marked, _))) if label.eq_ignore_ascii_case("utf-16") => found(marked, true),
            (encoding, _) => found(encoding, true),
        };
    }
    if let Some((encoding, _)) = marked {
        return found(encoding, true);
    }
    let top = &head[..head.len().min(8192)];
    if let Some(encoding) = unmarked_utf16(top) {
        return found(encoding, false);
    }
    let controls = top.iter().filter(|&&byte| matches!(byte, 0 | 2..=8 | 0x0e..=0x19));
    let (nuls, others): (Vec<u8>, Vec<u8>) = controls.partition(|&&byte| byte == 0);
    if others.len() * 25 > top.len()
        || nuls.len() * 3 > top.len()
        || (!nuls.is_empty() && others.len() * 100 > top.len())
    {
        return Err(ReadError::Binary);
    }
    if simdutf8::compat::from_utf8(head).err().and_then(|error| error.error_len()).is_none()
        && !(is_all && std::str::from_utf8(head).is_err())
    {
        return found(UTF_8, false);
    }
    let invalid = head.utf8_chunks().filter(|piece| !piece.invalid().is_empty()).count();
    let valid: usize =
        head.utf8_chunks().map(|piece| piece.valid().chars().filter(|letter| !letter.is_ascii()).count()).sum();
    let is_legacy = if is_all { invalid > valid } else { invalid > 20 + 2 * valid };
    if let Some(stated) = stated_in_page(head).filter(|_| is_legacy) {
        return found(stated, true);
    }
    if is_legacy { Ok(legacy(head)) } else { found(UTF_8, false) }
}

/// The encoding that a web page names near its top.
fn stated_in_page(head: &[u8]) -> Option<&'static Encoding> {
    let top = head[..head.len().min(2048)].trim_ascii_start().to_ascii_lowercase();
    let after = &top[memchr::memmem::find(&top, b"charset=").filter(|_| top.starts_with(b"<"))? + 8..];
    let label = after.split(|byte| b"\"'; />".contains(byte)).find(|word| !word.is_empty())?;
    Encoding::for_label_no_replacement(label).filter(|stated| stated.is_ascii_compatible() && *stated != UTF_8)
}

fn by_label(label: &str) -> Result<&'static Encoding, ReadError> {
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace(['-', '_'], "")];
    let alias = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "utf-8-sig" => "utf-8",
        "utf-16-le" => "utf-16le",
        "utf-16-be" => "utf-16be",
        "mac-roman" | "macroman" => "macintosh",
        _ => "",
    };
    let found = spellings
        .iter()
        .map(String::as_str)
        .chain([alias])
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found.ok_or_else(|| {
        ReadError::bad_option("encoding", label, "use a name such as utf-8, utf-16le, windows-1252 or shift_jis")
    })
}

/// In UTF-16 every ASCII character has a zero byte, always on the same side.
fn unmarked_utf16(top: &[u8]) -> Option<&'static Encoding> {
    let units = top.as_chunks::<2>().0;
    let breaks = top.iter().filter(|&&byte| matches!(byte, b'\n' | b'\r')).count();
    [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find_map(|(encoding, high)| {
        let count =
            |wanted: &dyn Fn(u8, u8) -> bool| units.iter().filter(|unit| wanted(unit[high], unit[1 - high])).count();
        let ascii = count(&|high, low| high == 0 && matches!(low, b'\t'..=b'\r' | b' '..));
        let other_zeros = count(&|high, low| low == 0 || (high == 0 && low < b'\t'));
        let own_breaks = count(&|high, low| high == 0 && matches!(low, b'\n' | b'\r'));
        (ascii > 4 * other_zeros && (ascii * 3 > units.len() || (own_breaks > 1 && own_breaks * 3 > breaks * 2)))
            .then_some(encoding)
    })
}

/// The likeliest code page of text that is not UTF-8.
fn legacy(text: &[u8]) -> Guess {
    let usual = usual_code_page(text);
    // Only old Macs end their lines in a carriage return alone.
    let head_start = if text.contains(&b'\r') && !text.contains(&b'\n') { 1 } else { -1 };
    let [mac, other] = [MACINTOSH, usual].map(|encoding| oddness(&encoding.decode_without_bom_handling(text).0));
    let rare = [(mac, head_start, MACINTOSH.name()), (oddness(&dos::WESTERN.decode(text)), -1, dos::WESTERN.name)];
    match rare
        .into_iter()
        .filter(|(own, head_start, _)| other + head_start > 3 * own && other > *own)
        .min_by_key(|(own, ..)| *own)
    {
        Some((.., name)) => Guess { name: name.into(), runner_up: Some(usual.name().into()), ..Guess::default() },
        None => Guess { name: usual.name().into(), ..Guess::default() },
    }
}

/// How often a character outside ASCII stands where no language would put it.
fn oddness(text: &str) -> i64 {
    let letters: Vec<char> = [' '].into_iter().chain(text.chars().take(100_000)).chain([' ']).collect();
    let weigh = |&[before, own, after]: &[char; 3]| {
        let is_latin = own < '\u{250}' && own.is_alphabetic() && !"ªºµƒ".contains(own);
        let inside_word = before.is_ascii_alphabetic() && after.is_ascii_lowercase();
        match own {
            _ if own.is_ascii() || own == '’' || own == '\u{a0}' => 0,
            _ if own.is_control() || own == '\u{fffd}' => 2,
            _ if is_latin && own.is_uppercase() && (before.is_lowercase() || inside_word) => 2,
            _ if is_latin && own.is_lowercase() && !before.is_alphabetic() && after.is_uppercase() => 2,
            _ if is_latin => i64::from(!before.is_ascii() && !after.is_ascii()),
            '–' | '—' | '´' | '·' => i64::from(inside_word),
            _ if inside_word => 2,
            _ if own.is_alphabetic() => i64::from(before.is_ascii_lowercase() || after.is_ascii_lowercase()),
            _ => i64::from(!before.is_ascii() && !before.is_alphabetic()),
        }
    };
    letters.array_windows().map(weigh).sum()
}

/// The likeliest of the code pages that the detector knows, which lacks those of the Mac and of DOS.
fn usual_code_page(text: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = text.split_inclusive(|&byte| matches!(byte, b'\n' | b'\r'));
    let mut odd = 0;
    for line in lines.filter(|line| !line.is_ascii()) {
        detector.feed(line, false);
        odd += line.iter().filter(|byte| !byte.is_ascii()).count();
    }
    // One or two signs, such as a pound or a degree, are too little to overrule the commonest code page.
    if odd <= 2 && !text.windows(2).any(|pair| pair[0] >= 0x80 && pair[1] >= 0x80) {
        return WINDOWS_1252;
    }
    let guessed = detector.guess(None, Utf8Detection::Deny);
    // Other code pages have a letter in the pound sign's place, but a letter seldom stands before a number.
    let pounds = || memchr::memchr_iter(0xa3, text);
    let prices = pounds().filter(|&at| {
        text.get(at + 1).is_some_and(u8::is_ascii_digit)
            && !text[..at].last().is_some_and(|byte| !byte.is_ascii() || byte.is_ascii_alphabetic())
    });
    let has_pound = guessed.decode_without_bom_handling(&[0xa3]).0 == "£";
    if prices.count() * 2 > pounds().count() && !has_pound { WINDOWS_1252 } else { guessed }
}

pub fn rewrite(bytes: &dyn Bytes, guess: &Guess, out: &mut Output) -> Result<(), ReadError> {
    let page = dos::CodePage::named(&guess.name);
    let mut decoder = if page.is_some() { UTF_8 } else { by_label(&guess.name)? }.new_decoder_without_bom_handling();
    let mut decoded = vec![0; 256 << 10];
    let mut offset = guess.start;
    while offset < bytes.size() && out.wants_more(offset as f64 / bytes.size() as f64)? {
        let piece = bytes::slice(bytes, offset, 1 << 20)?;
        offset += piece.len() as u64;
        if let Some(page) = &page {
            out.pending.extend(page.decode(&piece).bytes());
            continue;
        }
        let mut rest = &piece[..];
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(rest, &mut decoded, offset == bytes.size());
            out.pending.extend_from_slice(&decoded[..written]);
            rest = &rest[read..];
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => out.pending.push(UNDECODABLE),
            }
        }
    }
    Ok(())
}

/// Text with its invalid bytes made readable. In a UTF-8 file those are nearly always
/// windows-1252 that was pasted in; in a decoded one they mark what could not be decoded.
pub fn lenient_utf8(text: &[u8], transcoded: bool) -> Cow<'_, str> {
    if transcoded {
        return String::from_utf8_lossy(text);
    }
    std::str::from_utf8(text).map(Cow::Borrowed).unwrap_or_else(|_| {
        let pieces = text.utf8_chunks().flat_map(|piece| {
            [Cow::Borrowed(piece.valid()), WINDOWS_1252.decode_without_bom_handling(piece.invalid()).0]
        });
        Cow::Owned(pieces.collect())
    })
}
