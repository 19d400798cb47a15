//! What a host gives the reader in place of files.

use std::io::{self, Read, Seek, SeekFrom};

use super::ReadError;

/// Bytes that can be read at any offset.
pub trait Bytes {
    fn size(&self) -> u64;
    /// Fills `into` from `offset`. The reader never asks for bytes past [`Bytes::size`].
    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()>;
}

/// Takes the bytes of a file that had to be unpacked or decoded, for later tasks to read.
pub trait Sink {
    /// `consumed` is how much of the task's input lies behind these bytes, from 0 to 1.
    fn push(&mut self, bytes: &[u8], consumed: f64) -> io::Result<()>;
}

impl Bytes for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        let rest = self.get(offset as usize..).unwrap_or_default();
        into.copy_from_slice(rest.get(..into.len()).ok_or(io::ErrorKind::UnexpectedEof)?);
        Ok(())
    }
}

impl Sink for Vec<u8> {
    fn push(&mut self, bytes: &[u8], _: f64) -> io::Result<()> {
        self.extend_from_slice(bytes);
        Ok(())
    }
}

/// The bytes of a file up to `end`, where one of several tables that it holds stops.
pub(crate) struct Until<'a> {
    pub bytes: &'a dyn Bytes,
    pub end: u64,
}

impl Bytes for Until<'_> {
    fn size(&self) -> u64 {
        self.end.min(self.bytes.size())
    }

    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        self.bytes.fill(offset, into)
    }
}

/// Appends up to `length` bytes from `offset`, fewer at the end of the file.
pub(crate) fn append(bytes: &dyn Bytes, offset: u64, length: usize, to: &mut Vec<u8>) -> Result<(), ReadError> {
    let length = bytes.size().saturating_sub(offset).min(length as u64) as usize;
    let start = to.len();
    to.resize(start + length, 0);
    if length > 0 {
        bytes.fill(offset, &mut to[start..]).map_err(ReadError::unreadable)?;
    }
    Ok(())
}

pub(crate) fn slice(bytes: &dyn Bytes, offset: u64, length: usize) -> Result<Vec<u8>, ReadError> {
    let mut slice = Vec::new();
    append(bytes, offset, length, &mut slice)?;
    Ok(slice)
}

/// [`Bytes`] as a stream. It keeps its buffer across seeks, because archive readers seek often
/// and each read of a browser's file is a round trip to another process.
pub(crate) struct Stream<'a> {
    bytes: &'a dyn Bytes,
    position: u64,
    buffer: Vec<u8>,
    buffered_at: u64,
}

impl<'a> Stream<'a> {
    pub fn new(bytes: &'a dyn Bytes, position: u64) -> Self {
        Self { bytes, position, buffer: Vec::new(), buffered_at: 0 }
    }

    pub fn position(&self) -> u64 {
        self.position
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let buffered_end = self.buffered_at + self.buffer.len() as u64;
        if !(self.buffered_at..buffered_end).contains(&self.position) {
            let in_sequence = self.position == buffered_end;
            let length = if in_sequence { self.buffer.len() * 2 } else { 0 };
            self.buffer.clear();
            self.buffered_at = self.position;
            append(self.bytes, self.position, length.clamp(64 << 10, 4 << 20), &mut self.buffer)
                .map_err(io::Error::other)?;
        }
        let count = (&self.buffer[(self.position - self.buffered_at) as usize..]).read(into)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Stream<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.bytes.size().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        }
        .ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
