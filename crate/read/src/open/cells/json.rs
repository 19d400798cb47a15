//! JSON and JSON lines: a row for each record, and a column for each key.

use super::json_keys::{Keys, Problem, cell_of};
pub use super::json_records::layout;
use super::json_records::{Layout, split};
use super::store::{self, Stored, Table};
use crate::account::log::{Action, Kind};
use crate::input::ReadError;
use crate::input::bytes::{self, Bytes};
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
    keys: Keys,
    has_header: bool,
    /// The lines of the first and of the latest record, from 0.
    lines: Option<(u32, u32)>,
    encoding: EncodingEvidence,
}

/// The keys near the top, if the text is lines of objects. Those need not be stored: any range can be read as it stands.
pub fn keys_of_lines(bytes: &dyn Bytes, source: Source) -> Result<Option<Vec<String>>, ReadError> {
    if source.layout != Layout::Lines {
        return Ok(None);
    }
    let (head, mut keys) = (bytes::slice(bytes, source.start, 256 << 10)?, Keys::default());
    for line in head
        .split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
        .filter(|line| line.ends_with(b"\n") || line.ends_with(b"\r"))
    {
        let text = lenient_utf8(line.trim_ascii(), source.transcoded);
        let mut tape = Tape::new(text.as_bytes());
        let root = tape.parse(0..text.len());
        keys.sort_out(&tape, root)?;
    }
    Ok((head.starts_with(b"{") && !keys.names.is_empty()).then_some(keys.names))
}

pub fn store(bytes: &dyn Bytes, source: Source, out: &mut Output) -> Result<Stored, ReadError> {
    let (keys, encoding) = Default::default();
    let mut records = Records { source, out, keys, has_header: false, lines: None, encoding };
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
    let Records { keys: Keys { mut names, .. }, has_header, lines, encoding, out, .. } = records;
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
        self.keys.names =
            names.iter().map(|(name, _)| lenient_utf8(name, self.source.transcoded).into_owned()).collect();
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

    fn write(&mut self, record: &[u8], line: u32) -> Result<(), ReadError> {
        let has_bad_bytes = self.begin(record, line);
        let text = lenient_utf8(record, self.source.transcoded);
        let mut tape = Tape::new(text.as_bytes());
        let root = tape.parse(0..text.len());
        let problem = match root {
            Some(root) if self.has_header => self.by_place(&tape, root),
            _ => self.keys.sort_out(&tape, root)?,
        };
        let out = &mut self.out.pending;
        let bad_bytes = has_bad_bytes.then(|| (Kind::BadBytes, Action::for_bad_bytes(self.source.transcoded)));
        for (kind, action) in problem.into_iter().chain(bad_bytes) {
            store::note(out, kind, action, record);
        }
        let used = self.keys.values.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        for (form, text) in self.keys.values[..used].iter().map(|&value| cell_of(&tape, value)) {
            store::cell(out, form, text);
        }
        Ok(())
    }

    fn by_place(&mut self, tape: &Tape, array: u32) -> Problem {
        self.keys.values = tape.items(array).map(Some).collect();
        match self.keys.values.len().cmp(&self.keys.names.len()) {
            _ if tape.tokens[array as usize].tag != Tag::List => Some((Kind::ShortRow, Action::HeldOut)),
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Less => Some((Kind::ShortRow, Action::Padded)),
            std::cmp::Ordering::Greater => Some((Kind::LongRow, Action::HeldOut)),
        }
    }
}
