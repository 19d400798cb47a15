//! Gathers a file that the core writes: in memory while it is small, and on disk past that if it may.

use std::io;

use js_sys::{Array, Function, Uint8Array};
use unsnarl_read::Sink;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileSystemSyncAccessHandle};

use crate::temporary::Temporary;
use crate::values::{Unshared, io_error};

const SMALL: u64 = 64 << 20;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"export type Written = Blob | "on disk" | undefined;"#;

pub struct Spool {
    file: Option<Temporary>,
    /// Outside the module's memory, which never shrinks.
    parts: Unshared<Vec<Uint8Array>>,
    blobs: Unshared<Array>,
    size: u64,
    /// Is told how much of the source has been used, from 0 to 1.
    on_progress: Unshared<Option<Function>>,
}

impl Spool {
    pub fn new(file: Option<FileSystemSyncAccessHandle>, on_progress: Option<Function>) -> Self {
        let (parts, blobs) = (Unshared(Vec::new()), Unshared(Array::new()));
        Self { file: file.map(Temporary::new), parts, blobs, size: 0, on_progress: Unshared(on_progress) }
    }

    fn add(&mut self, bytes: &[u8]) -> io::Result<()> {
        let start = self.size;
        self.size += bytes.len() as u64;
        if let Some(file) = self.file.as_ref().filter(|_| self.size > SMALL) {
            let mut offset = 0;
            for part in self.parts.0.drain(..) {
                file.write_at(offset, &part.to_vec())?;
                offset += u64::from(part.length());
            }
            return file.write_at(start, bytes);
        }
        self.parts.0.push(bytes.into());
        // The browser can move blobs to disk by itself.
        if self.file.is_none() && (bytes.len() > 1 << 20 || self.parts.len() > 256) {
            self.seal()?;
        }
        Ok(())
    }

    fn seal(&mut self) -> io::Result<()> {
        let parts: Array = self.parts.0.drain(..).collect();
        self.blobs.push(&Blob::new_with_u8_array_sequence(&parts).map_err(io_error)?.into());
        Ok(())
    }

    /// Gives a `Written`, which is `undefined` if nothing was.
    pub fn finish(mut self) -> io::Result<JsValue> {
        match self.size {
            0 => Ok(JsValue::UNDEFINED),
            size if size > SMALL && self.file.is_some() => Ok("on disk".into()),
            _ => self
                .seal()
                .and_then(|()| Blob::new_with_blob_sequence(&self.blobs).map(JsValue::from).map_err(io_error)),
        }
    }
}

impl io::Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Spool {
    fn push(&mut self, bytes: &[u8], consumed: f64) -> io::Result<()> {
        self.add(bytes)?;
        if let Some(report) = self.on_progress.as_ref().filter(|_| consumed < 1.0) {
            report.call1(&JsValue::NULL, &consumed.into()).map_err(io_error)?;
        }
        Ok(())
    }
}
