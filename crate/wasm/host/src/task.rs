//! What a parse worker has opened for one task.

use js_sys::{Function, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileSystemSyncAccessHandle};

use crate::blob::BlobBytes;
use crate::spool::Spool;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
export interface TaskFiles { blob: Blob; fetched?: Uint8Array; fetchedAt?: number; file?: unknown; onProgress?: (share: number) => void }
export interface Ran { done: string; rows?: Uint8Array; log?: Uint8Array; written: Written }
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "TaskFiles")]
    pub type TaskFiles;
    #[wasm_bindgen(method, getter)]
    fn blob(this: &TaskFiles) -> Blob;
    #[wasm_bindgen(method, getter)]
    fn fetched(this: &TaskFiles) -> Option<Uint8Array>;
    #[wasm_bindgen(method, getter, js_name = fetchedAt)]
    fn fetched_at(this: &TaskFiles) -> Option<f64>;
    #[wasm_bindgen(method, getter)]
    fn file(this: &TaskFiles) -> Option<FileSystemSyncAccessHandle>;
    #[wasm_bindgen(method, getter, js_name = onProgress)]
    fn on_progress(this: &TaskFiles) -> Option<Function>;
}

impl TaskFiles {
    /// What the task reads, and where it writes.
    pub fn open(&self) -> (BlobBytes, Spool) {
        let fetched = self.fetched().map(|bytes| (self.fetched_at().unwrap_or_default() as u64, bytes));
        (BlobBytes::new(self.blob(), fetched), Spool::new(self.file(), self.on_progress()))
    }
}
