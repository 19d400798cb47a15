//! JSON and JSON lines: a row for each record, and a column for each key.

use std::collections::HashMap;

use super::store::{self, Stored, Table};
use crate::account::log::{Action, Kind};
use crate::input::bytes::{self, Bytes};
use crate::input::cell::Form;
use crate::input::{ReadError, limits};
use crate::open::encoding::EncodingEvidence;
use crate::open::{Output, lenient_utf8};
use crate::value::literal::{Tag, Tape};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Layout {
    /// One record on each line.
    Lines,
    /// The items of one array.
    Array,
    /// Values that each span several lines.
    Values,
}

fn skip_comments(mut text: &[u8]) -> &[u8] {
    text = text.trim_ascii_start();
    while text.starts_with(b"//") || text.starts_with(b"```") {
        text = text[memchr::memchr(b'\n', text).unwrap_or(text.len())..].trim_ascii_start();
    }
    text
}

/// How the text is laid out, if it is JSON. A CSV file may start with a bracket too.
pub fn layout(bytes: &dyn Bytes, start: u64, name: &str) -> Result<Option<Layout>, ReadError> {
    let head = bytes::slice(bytes, start, 64 << 10)?;
    let text = skip_comments(&head);
    let Some(&opener @ (b'[' | b'{')) = text.first() else { return Ok(None) };
    let named = [".json", ".ndjson", ".geojson"].iter().any(|extension| name.to_lowercase().contains(extension));
    let inner = text[1..].trim_ascii_start().first();
    let typical = matches!((opener, inner), (b'{', Some(b'"' | b'}')) | (b'[', Some(b'{' | b'[')));
    if !named && !typical {
        return Ok(None);
    }
    let mut lines =
        text.split(|&byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default();
    let is_whole = |line: &[u8]| Tape::new(line).parse(0..line.len()).is_some();
    let mut splitter = Splitter::new(Layout::Values);
    let closes = first.iter().position(|&byte| splitter.ends_record(byte));
    let second = lines.next().filter(|line| !line.starts_with(b"```"));
    Ok(match (closes, second) {
        (Some(end), _) if matches!(first[end + 1..].trim_ascii_start(), [b',' | b';' | b'|', _, ..]) && !named => None,
        (Some(_), Some(_)) => Some(Layout::Lines),
        // The first record is damaged, or longer than what was looked at.
        (None, Some(second))
            if opener == b'{'
                && first.len() > 1
                && second.starts_with(b"{")
                && is_whole(second)
                && !first.ends_with(b"[") =>
        {
            Some(Layout::Lines)
        }
        _ if opener == b'[' => Some(Layout::Array),
        _ => Some(Layout::Values),
    })
}

/// Follows brackets and strings to find where records end.
struct Splitter {
    layout: Layout,
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Splitter {
    fn new(layout: Layout) -> Self {
        Self { layout, depth: 0, in_string: false, escaped: false }
    }

    /// Whether the byte is a record's last, or in an array the comma or bracket after it.
    #[inline]
    fn ends_record(&mut self, byte: u8) -> bool {
        if self.layout == Layout::Lines {
            return matches!(byte, b'\n' | b'\r');
        }
        if self.in_string {
            // No JSON string holds a line break, so a missing quote damages one line only.
            self.in_string = byte != b'\n' && (self.escaped || byte != b'"');
            self.escaped = !self.escaped && byte == b'\\';
            return false;
        }
        match byte {
            b'"' => self.in_string = true,
            b'[' | b'{' => self.depth += 1,
            b']' | b'}' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        match (self.layout, byte) {
            (_, b']' | b'}') => self.depth == 0,
            (Layout::Array, b',' | b'[') => self.depth == 1,
            (_, b'\n') => self.depth == 0,
            _ => false,
        }
    }
}

/// What the text says about its records, and what the user does.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Source {
    pub layout: Layout,
    pub start: u64,
    pub transcoded: bool,
    /// Whether a first record that is an array of names may name the items of the others.
    pub may_have_header: bool,
}

struct Records<'o, 's> {
    source: Source,
    out: &'o mut Output<'s>,
    names: Vec<String>,
    places: HashMap<Vec<u8>, usize>,
    has_header: bool,
    /// The lines of the first and of the latest record, from 0.
    lines: Option<(u32, u32)>,
    encoding: EncodingEvidence,
}

pub fn store(bytes: &dyn Bytes, source: Source, out: &mut Output) -> Result<Stored, ReadError> {
    let (names, places, encoding) = Default::default();
    let mut records = Records { source, out, names, places, has_header: false, lines: None, encoding };
    // The first record waits for the second, which shows whether it is a header.
    let mut first: Option<(Vec<u8>, u32)> = None;
    split(bytes, source, |record, line, consumed| {
        if records.lines.is_none() {
            let Some((text, first_line)) = first.take() else {
                first = Some((record.to_vec(), line));
                return Ok(true);
            };
            records.first(&text, first_line, record)?;
        }
        records.write(record, line)?;
        records.out.wants_more(consumed)
    })?;
    if let Some((text, line)) = first {
        records.write(&text, line)?;
    }
    let Records { mut names, has_header, lines, encoding, out, .. } = records;
    names.extend(names.is_empty().then(|| "value".into()));
    let first_line = lines.map_or(1, |(first, _)| u64::from(first) + 1);
    let table = Table { range: 0..out.position(), first_line, keys: Some(names), has_header, ..Table::default() };
    Ok(Stored { tables: vec![table], encoding })
}

/// Gives `take` each record with its line and the share of the text behind it, while it wants more.
fn split(
    bytes: &dyn Bytes,
    Source { layout, start, .. }: Source,
    mut take: impl FnMut(&[u8], u32, f64) -> Result<bool, ReadError>,
) -> Result<(), ReadError> {
    let mut splitter = Splitter::new(layout);
    let mut record = Vec::new();
    let (mut offset, mut line, mut first_line, mut last) = (start, 0, 0, 0);
    while offset < bytes.size() {
        let piece = bytes::slice(bytes, offset, 1 << 20)?;
        for &byte in &piece {
            let ends = splitter.ends_record(byte);
            let is_mark = ends && layout == Layout::Array && !byte.is_ascii_whitespace();
            if record.is_empty() {
                first_line = line;
            }
            if !(is_mark || (record.is_empty() && byte.is_ascii_whitespace())) {
                record.push(byte);
            }
            line += u32::from(byte == b'\r' || (byte == b'\n' && last != b'\r'));
            last = byte;
            if ends && !record.is_empty() {
                if !take(record.trim_ascii(), first_line, offset as f64 / bytes.size() as f64)? {
                    return Ok(());
                }
                record.clear();
            }
        }
        offset += piece.len() as u64;
        if record.len() > limits::RECORD_BYTES {
            return Err(ReadError::RecordTooLong { offset: offset - record.len() as u64 });
        }
    }
    if layout != Layout::Lines && splitter.depth > 0 {
        return Err(ReadError::CutOff { container: "JSON".into() });
    }
    if record.is_empty() { Ok(()) } else { take(record.trim_ascii(), first_line, 1.0).map(drop) }
}

/// The items of a record that is an array, each with whether it is a string.
fn items(record: &[u8]) -> Option<Vec<(Vec<u8>, bool)>> {
    let mut tape = Tape::new(record);
    let root = tape.parse(0..record.len()).filter(|&root| tape.tokens[root as usize].tag == Tag::List)?;
    let tokens = tape.items(root).map(|item| tape.tokens[item as usize]);
    Some(tokens.map(|token| (tape.text(token).to_vec(), token.tag == Tag::Text)).collect())
}

impl Records<'_, '_> {
    fn first(&mut self, record: &[u8], line: u32, second: &[u8]) -> Result<(), ReadError> {
        let names = items(record).zip(items(second)).filter(|(names, row)| {
            self.source.may_have_header
                && names.len() > 1
                && names.len() == row.len()
                && names.iter().all(|(_, is_string)| *is_string)
        });
        let Some((names, _)) = names else { return self.write(record, line) };
        self.names = names.iter().map(|(name, _)| lenient_utf8(name, self.source.transcoded).into_owned()).collect();
        self.has_header = true;
        self.begin(record, line);
        store::note(&mut self.out.pending, Kind::Header, Action::SetAside, record);
        Ok(())
    }

    /// Starts the row of a record. Returns whether the record is badly encoded.
    fn begin(&mut self, record: &[u8], line: u32) -> bool {
        if let Some((_, latest)) = self.lines {
            store::reach(&mut self.out.pending, line - latest);
        }
        self.lines = Some((self.lines.map_or(line, |(first, _)| first), line));
        store::row(&mut self.out.pending);
        self.encoding.count(record);
        self.encoding.check(record)
    }

    fn place(&mut self, name: &[u8]) -> usize {
        self.places.get(name).copied().unwrap_or_else(|| {
            self.places.insert(name.to_vec(), self.names.len());
            self.names.push(String::from_utf8_lossy(name).into_owned());
            self.names.len() - 1
        })
    }

    fn write(&mut self, record: &[u8], line: u32) -> Result<(), ReadError> {
        let has_bad_bytes = self.begin(record, line);
        let text = lenient_utf8(record, self.source.transcoded);
        let mut tape = Tape::new(text.as_bytes());
        let root = tape.parse(0..text.len());
        let (values, problem) = match root.map(|root| (root, tape.tokens[root as usize].tag)) {
            None => (Vec::new(), Some((Kind::BadRecord, Action::HeldOut))),
            Some((root, Tag::List)) if self.has_header => self.by_place(&tape, root),
            Some(_) if self.has_header => (Vec::new(), Some((Kind::ShortRow, Action::HeldOut))),
            Some((root, Tag::Dict)) => self.by_key(tape.entries(root)),
            Some((root, _)) => self.by_key([(&b"value"[..], root)].into_iter()),
        };
        if self.names.len() > limits::COLUMNS {
            return Err(ReadError::TooManyColumns { found: self.names.len() });
        }
        let out = &mut self.out.pending;
        let bad_bytes = has_bad_bytes.then(|| (Kind::BadBytes, Action::for_bad_bytes(self.source.transcoded)));
        for (kind, action) in problem.into_iter().chain(bad_bytes) {
            store::note(out, kind, action, record);
        }
        for token in values.into_iter().map(|value| value.map(|value| tape.tokens[value as usize])) {
            match token.map(|token| (token.tag, tape.text(token))) {
                None | Some((Tag::Null, _)) => store::cell(out, Form::Bare, b""),
                Some((Tag::Text | Tag::List | Tag::Dict, text)) => store::cell(out, Form::String, text),
                Some((_, text)) => store::cell(out, Form::Value, text),
            }
        }
        Ok(())
    }

    fn by_key<'k>(&mut self, entries: impl Iterator<Item = (&'k [u8], u32)>) -> Values {
        let (mut values, mut problem) = (Vec::new(), None);
        for (name, value) in entries {
            let place = self.place(name);
            values.resize(values.len().max(place + 1), None);
            if values[place].replace(value).is_some() {
                problem = Some((Kind::RepeatedKey, Action::KeptLast));
            }
        }
        (values, problem)
    }

    fn by_place(&self, tape: &Tape, array: u32) -> Values {
        let values: Vec<_> = tape.items(array).map(Some).collect();
        match values.len().cmp(&self.names.len()) {
            std::cmp::Ordering::Equal => (values, None),
            std::cmp::Ordering::Less => (values, Some((Kind::ShortRow, Action::Padded))),
            std::cmp::Ordering::Greater => (Vec::new(), Some((Kind::LongRow, Action::HeldOut))),
        }
    }
}

/// The token of each column's value, and what is the matter with the record.
type Values = (Vec<Option<u32>>, Option<(Kind, Action)>);
