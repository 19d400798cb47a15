//! JSON and JSON lines: a row for each record, and a column for each key.

use std::collections::HashMap;

pub use super::json_records::layout;
use super::json_records::{Layout, split};
use super::store::{self, Stored, Table};
use crate::account::log::{Action, Kind};
use crate::input::bytes::Bytes;
use crate::input::cell::Form;
use crate::input::{ReadError, limits};
use crate::open::encoding::EncodingEvidence;
use crate::open::{Output, lenient_utf8};
use crate::value::literal::{Tag, Tape, Token};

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
    split(bytes, source.layout, source.start, |record, line, consumed| {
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
        match split_frame(&text).filter(|_| source.may_have_header) {
            Some((names, rows)) => {
                records.first(&names, line, &names)?;
                rows.iter().try_for_each(|row| records.write(row, line))?;
            }
            None => records.write(&text, line)?,
        }
    }
    let Records { mut names, has_header, lines, encoding, out, .. } = records;
    names.extend(names.is_empty().then(|| "value".into()));
    let first_line = lines.map_or(1, |(first, _)| u64::from(first) + 1);
    let table = Table { range: 0..out.position(), first_line, keys: Some(names), has_header, ..Table::default() };
    Ok(Stored { tables: vec![table], encoding })
}

/// The items of a record that is an array, each with whether it is a string.
fn items(record: &[u8]) -> Option<Vec<(Vec<u8>, bool)>> {
    let mut tape = Tape::new(record);
    let root = tape.parse(0..record.len()).filter(|&root| tape.tokens[root as usize].tag == Tag::List)?;
    let tokens = tape.items(root).map(|item| tape.tokens[item as usize]);
    Some(tokens.map(|token| (tape.text(token).to_vec(), token.tag == Tag::Text)).collect())
}

/// The names and the rows of a table that is written `{"columns": […], "data": [[…]]}`, with perhaps an `index`.
fn split_frame(record: &[u8]) -> Option<(Vec<u8>, Vec<Vec<u8>>)> {
    let mut tape = Tape::new(record);
    let root = tape.parse(0..record.len()).filter(|&root| tape.tokens[root as usize].tag == Tag::Dict)?;
    let token = |index: u32| tape.tokens[index as usize];
    let list = |key: &[u8]| {
        tape.entries(root)
            .find(|(own, _)| *own == key)
            .map(|(_, value)| value)
            .filter(|&value| token(value).tag == Tag::List)
    };
    let (names, rows, index) = (list(b"columns")?, list(b"data")?, list(b"index"));
    let is_frame = tape.entries(root).count() == 2 + usize::from(index.is_some())
        && tape.items(names).count() > 1
        && tape.items(names).all(|name| token(name).tag == Tag::Text)
        && tape.items(rows).all(|row| token(row).tag == Tag::List && tape.items(row).next().is_some())
        && index.is_none_or(|index| tape.items(index).count() == tape.items(rows).count());
    let labels = index.map(|index| tape.items(index).map(|label| as_json(&tape, token(label))).collect::<Vec<_>>());
    let with_label = |label: Option<&[u8]>, array: u32| match label {
        Some(label) => [b"[", label, b",", &tape.text(token(array))[1..]].concat(),
        None => tape.text(token(array)).to_vec(),
    };
    is_frame.then(|| {
        let rows = tape
            .items(rows)
            .enumerate()
            .map(|(place, row)| with_label(labels.as_ref().map(|labels| &labels[place][..]), row));
        (with_label(index.map(|_| &b"\"index\""[..]), names), rows.collect())
    })
}

/// A value as JSON spells it, which for a string is more than its content.
fn as_json(tape: &Tape, token: Token) -> Vec<u8> {
    let text = tape.text(token);
    let escaped = text.iter().flat_map(|&byte| b"\"\\".contains(&byte).then_some(b'\\').into_iter().chain([byte]));
    if token.tag == Tag::Text { [b'"'].into_iter().chain(escaped).chain([b'"']).collect() } else { text.to_vec() }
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
