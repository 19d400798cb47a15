//! The files that a page's worker gives the reader, for the two modules that are shells over it.

use std::io;

use unsnarl_read::{Bytes, Sink};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
export interface HostBytes { size: number; fill(offset: number, into: Uint8Array): void }
export interface HostSink { push(bytes: Uint8Array, consumed: number): void }
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "HostBytes")]
    pub type HostBytes;
    #[wasm_bindgen(method, getter, js_name = size)]
    fn length(this: &HostBytes) -> f64;
    #[wasm_bindgen(method, catch, js_name = fill)]
    fn read(this: &HostBytes, offset: f64, into: &mut [u8]) -> Result<(), js_sys::Error>;

    #[wasm_bindgen(typescript_type = "HostSink")]
    pub type HostSink;
    #[wasm_bindgen(method, catch, js_name = push)]
    fn write(this: &HostSink, bytes: &[u8], consumed: f64) -> Result<(), js_sys::Error>;
}

fn io_error(error: js_sys::Error) -> io::Error {
    io::Error::other(String::from(error.message()))
}

impl Bytes for HostBytes {
    fn size(&self) -> u64 {
        self.length() as u64
    }

    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        self.read(offset as f64, into).map_err(io_error)
    }
}

impl Sink for HostSink {
    fn push(&mut self, bytes: &[u8], consumed: f64) -> io::Result<()> {
        self.write(bytes, consumed).map_err(io_error)
    }
}

pub fn to_js(value: &impl serde::Serialize) -> Result<JsValue, JsError> {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}
