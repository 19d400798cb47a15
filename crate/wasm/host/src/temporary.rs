//! A file in the browser's private file system.

use std::io;

use web_sys::{FileSystemReadWriteOptions, FileSystemSyncAccessHandle};

use crate::values::{Unshared, io_error};

pub struct Temporary(Unshared<FileSystemSyncAccessHandle>);

fn at(offset: u64) -> FileSystemReadWriteOptions {
    let options = FileSystemReadWriteOptions::new();
    options.set_at(offset as f64);
    options
}

impl Temporary {
    pub fn new(handle: FileSystemSyncAccessHandle) -> Self {
        Self(Unshared(handle))
    }

    pub fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let written = self.0.write_with_u8_array_and_options(bytes, &at(offset)).map_err(io_error)?;
        if written as usize == bytes.len() { Ok(()) } else { Err(io::Error::other("the browser's storage is full")) }
    }

    pub fn read_at(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        let read = self.0.read_with_u8_array_and_options(into, &at(offset)).map_err(io_error)?;
        if read as usize == into.len() { Ok(()) } else { Err(io::Error::other("a temporary file was cleared")) }
    }
}
