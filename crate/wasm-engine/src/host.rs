//! The worker's files and buffers, as the engine's traits.

use std::io;

use unsnarl_engine::Spill;
use unsnarl_read::Bytes;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
export interface HostBytes { size: number; fill(offset: number, into: Uint8Array): void }
export interface HostFile { write(offset: number, bytes: Uint8Array): void; fill(offset: number, into: Uint8Array): void }
export interface HostSink { push(bytes: Uint8Array): void }
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "HostBytes")]
    pub type HostBytes;
    #[wasm_bindgen(method, getter, js_name = size)]
    fn length(this: &HostBytes) -> f64;
    #[wasm_bindgen(method, catch, js_name = fill)]
    fn read(this: &HostBytes, offset: f64, into: &mut [u8]) -> Result<(), js_sys::Error>;

    #[wasm_bindgen(typescript_type = "HostFile")]
    pub type HostFile;
    #[wasm_bindgen(method, catch)]
    fn write(this: &HostFile, offset: f64, bytes: &[u8]) -> Result<(), js_sys::Error>;
    #[wasm_bindgen(method, catch)]
    fn fill(this: &HostFile, offset: f64, into: &mut [u8]) -> Result<(), js_sys::Error>;

    #[wasm_bindgen(typescript_type = "HostSink")]
    pub type HostSink;
    #[wasm_bindgen(method, catch)]
    fn push(this: &HostSink, bytes: &[u8]) -> Result<(), js_sys::Error>;
}

/// A JavaScript object where the engine asks for something that threads could share.
pub struct Hosted<T>(pub T);

// SAFETY: the module is built without atomics, so it only ever has one thread.
unsafe impl<T> Send for Hosted<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Hosted<T> {}

fn io_error(error: js_sys::Error) -> io::Error {
    io::Error::other(String::from(error.message()))
}

impl Bytes for Hosted<HostBytes> {
    fn size(&self) -> u64 {
        self.0.length() as u64
    }

    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        self.0.read(offset as f64, into).map_err(io_error)
    }
}

impl Spill for Hosted<HostFile> {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.0.write(offset as f64, bytes).map_err(io_error)
    }

    fn read_at(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        self.0.fill(offset as f64, into).map_err(io_error)
    }
}

impl io::Write for Hosted<HostSink> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(bytes).map(|()| bytes.len()).map_err(io_error)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
