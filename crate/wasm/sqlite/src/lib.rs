//! SQLite, for its worker.

use std::io::{self, BufReader, Read, Write};

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// The script and the database stay outside the module's memory, which SQLite needs for itself.
    #[wasm_bindgen(typescript_type = "{ read(most: number): Uint8Array; write(bytes: Uint8Array<ArrayBuffer>): void }")]
    pub type Files;

    #[wasm_bindgen(method)]
    fn read(this: &Files, most: usize) -> Uint8Array;

    #[wasm_bindgen(method)]
    fn write(this: &Files, bytes: Uint8Array);
}

struct Stream<'a>(&'a Files);

impl Read for Stream<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let bytes = self.0.read(into.len());
        bytes.copy_to(&mut into[..bytes.length() as usize]);
        Ok(bytes.length() as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes.into());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[wasm_bindgen]
pub fn build(files: &Files) -> Result<(), JsError> {
    Ok(unsnarl_sqlite::build_in_memory(BufReader::with_capacity(4 << 20, Stream(files)), &mut Stream(files))?)
}
