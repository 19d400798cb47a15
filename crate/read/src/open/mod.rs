//! Gets from a file as it was given to UTF-8 text. Files are known by their bytes, not their names.

pub mod container;
pub mod encoding;
pub mod json;
pub mod sheet;

use serde::{Deserialize, Serialize};

pub use encoding::lenient_utf8;

use crate::ReadError;
use crate::bytes::{self, Bytes, Sink};
use container::Member;

/// What a file turned out to be.
#[derive(Clone, Serialize, Deserialize)]
pub enum Contents {
    Members { members: Vec<Member>, passed_over: Vec<String> },
    Parquet,
    Text(encoding::Guess),
}

/// How much of a file is looked at to tell what it is.
const HEAD_BYTES: usize = 256 << 10;

pub fn identify(bytes: &dyn Bytes, name: &str, encoding: Option<&str>, peek: bool) -> Result<Contents, ReadError> {
    let head = bytes::slice(bytes, 0, HEAD_BYTES)?;
    let other =
        |format: &str, advice: &str| Err(ReadError::OtherFormat { format: format.into(), advice: advice.into() });
    let unpack = "Unpack it first; gzip and zip open as they are";
    let export = "Export the table as CSV";
    match &head[..] {
        [] => Err(ReadError::Empty),
        [0x1f, 0x8b, ..] => Ok(Contents::Members { members: vec![Member::gzip(name)], passed_over: Vec::new() }),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => container::list_zip(bytes),
        [b'P', b'A', b'R', b'1', ..=0x1f, ..] => match &bytes::slice(bytes, bytes.size() - 4, 4)?[..] {
            b"PAR1" => Ok(Contents::Parquet),
            _ => Err(ReadError::CutOff { container: "Parquet".into() }),
        },
        [0xd0, 0xcf, 0x11, 0xe0, ..] => other("an old or password-protected Office file", "Save it as xlsx or CSV"),
        [0xfd, b'7', b'z', b'X', ..] => other("an xz archive", unpack),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => other("a bzip2 archive", unpack),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => other("a Zstandard archive", unpack),
        [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] => other("a 7z or RAR archive", unpack),
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => other("a picture", export),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => other("UTF-32 text", "Save it as UTF-8"),
        _ if head.get(257..263) == Some(b"ustar\0") || head.get(257..265) == Some(b"ustar  \0") => {
            other("a tar archive", unpack)
        }
        _ if head.starts_with(b"%PDF-") => other("a PDF document", export),
        _ if head.starts_with(b"SQLite format 3\0") => other("a SQLite database", export),
        _ if head.trim_ascii_start().get(..14).is_some_and(|start| start.eq_ignore_ascii_case(b"<!doctype html")) => {
            other("a web page", "A download that needs a login often gives one: download it again")
        }
        _ => encoding::guess(&head, peek || head.len() as u64 == bytes.size(), encoding).map(Contents::Text),
    }
}

/// Gathers a rewritten file into large pieces for a [`Sink`], and holds it to a size.
pub struct Output<'a> {
    sink: &'a mut dyn Sink,
    pub pending: Vec<u8>,
    written: u64,
    limit: u64,
    /// Only the top of the file is wanted.
    peek: bool,
}

impl<'a> Output<'a> {
    const PIECE: usize = 4 << 20;
    const PEEK: usize = 512 << 10;

    pub fn new(sink: &'a mut dyn Sink, limit: u64, peek: bool) -> Self {
        Self { sink, pending: Vec::new(), written: 0, limit, peek }
    }

    /// Passes on what is pending once there is enough of it. Returns whether more is wanted.
    pub fn wants_more(&mut self, consumed: f64) -> Result<bool, ReadError> {
        if self.peek {
            return Ok(self.pending.len() < Self::PEEK);
        }
        if self.pending.len() >= Self::PIECE {
            self.flush(consumed)?;
        }
        Ok(true)
    }

    fn flush(&mut self, consumed: f64) -> Result<(), ReadError> {
        self.written += self.pending.len() as u64;
        if self.written > self.limit {
            return Err(ReadError::UnpacksTooLarge { limit: self.limit });
        }
        self.sink.push(&self.pending, consumed).map_err(|error| ReadError::NoRoom { detail: error.to_string() })?;
        self.pending.clear();
        Ok(())
    }

    /// Adds a field in the quotes of RFC 4180.
    pub fn quoted(&mut self, text: &[u8]) {
        self.pending.push(b'"');
        for piece in text.split_inclusive(|&byte| byte == b'"') {
            self.pending.extend_from_slice(piece);
            self.pending.extend(piece.last().filter(|&&byte| byte == b'"'));
        }
        self.pending.push(b'"');
    }

    /// Returns the size of all that was written.
    pub fn finish(mut self) -> Result<u64, ReadError> {
        self.flush(1.0)?;
        Ok(self.written)
    }
}
