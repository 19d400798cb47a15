//! Unpacks the other modules. They are stored with zstd, which makes them a quarter to a third smaller than
//! gzip does, and which browsers do not all offer to a script.

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn unpack(packed: &[u8]) -> Result<Vec<u8>, JsError> {
    let size = zstd::zstd_safe::get_frame_content_size(packed).ok().flatten();
    let size = size.ok_or_else(|| JsError::new("it is not a module"))?;
    Ok(zstd::bulk::decompress(packed, usize::try_from(size)?)?)
}
