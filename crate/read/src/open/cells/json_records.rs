//! Finds the records of a JSON text.

use crate::input::bytes::{self, Bytes};
use crate::input::{ReadError, limits};
use crate::value::literal::Tape;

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

/// Gives `take` each record with its line and the share of the text behind it, while it wants more.
pub fn split(
    bytes: &dyn Bytes,
    layout: Layout,
    start: u64,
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
