//! A file as the Parquet library wants it.

use std::io::{self, BufReader, Read};
use std::sync::Arc;

use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};
use unsnarl_read::Bytes;

pub type SharedBytes = Arc<dyn Bytes + Send + Sync>;

#[derive(Clone)]
pub struct File {
    bytes: SharedBytes,
    position: u64,
}

impl File {
    pub fn new(bytes: SharedBytes) -> Self {
        Self { bytes, position: 0 }
    }
}

impl Read for File {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.size().saturating_sub(self.position).min(into.len() as u64) as usize;
        if count > 0 {
            self.bytes.fill(self.position, &mut into[..count])?;
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Length for File {
    fn len(&self) -> u64 {
        self.bytes.size()
    }
}

impl ChunkReader for File {
    type T = BufReader<Self>;

    fn get_read(&self, position: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::new(Self { bytes: self.bytes.clone(), position }))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<bytes::Bytes, ParquetError> {
        if start.saturating_add(length as u64) > self.len() {
            return Err(ParquetError::EOF("a page lies past the end of the file".into()));
        }
        let mut bytes = vec![0; length];
        self.bytes.fill(start, &mut bytes)?;
        Ok(bytes.into())
    }
}
