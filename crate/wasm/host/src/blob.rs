//! A blob as the core reads it: at any offset, and without waiting.

use std::io;

use js_sys::Uint8Array;
use unsnarl_read::Bytes;
use web_sys::{Blob, FileReaderSync};

use crate::values::{Unshared, io_error};

pub struct BlobBytes {
    blob: Unshared<Blob>,
    /// A part that has been read already, and where it starts.
    fetched: Option<(u64, Unshared<Uint8Array>)>,
}

impl BlobBytes {
    pub fn new(blob: Blob, fetched: Option<(u64, Uint8Array)>) -> Self {
        Self { blob: Unshared(blob), fetched: fetched.map(|(start, bytes)| (start, Unshared(bytes))) }
    }

    fn at_hand(&self, start: u64, end: u64) -> Option<Uint8Array> {
        let (first, bytes) = self.fetched.as_ref()?;
        (start >= *first && end - first <= bytes.length().into())
            .then(|| bytes.subarray((start - first) as u32, (end - first) as u32))
    }

    fn read(&self, start: u64, end: u64) -> io::Result<Uint8Array> {
        let part = self.blob.slice_with_f64_and_f64(start as f64, end as f64).map_err(io_error)?;
        let buffer = FileReaderSync::new().and_then(|reader| reader.read_as_array_buffer(&part)).map_err(io_error)?;
        Ok(Uint8Array::new(&buffer))
    }
}

impl Bytes for BlobBytes {
    fn size(&self) -> u64 {
        self.blob.size() as u64
    }

    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        let end = offset + into.len() as u64;
        let bytes = self.at_hand(offset, end).map_or_else(|| self.read(offset, end), Ok)?;
        if bytes.length() as usize != into.len() {
            return Err(io::Error::other("it is shorter than it was"));
        }
        bytes.copy_to(into);
        Ok(())
    }
}
