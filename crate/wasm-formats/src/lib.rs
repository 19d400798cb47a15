//! The reader's rare formats, apart from the module that the first rows wait for.

use unsnarl_read::Task;
use unsnarl_wasm_host::{HostBytes, HostSink};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = runRareTask)]
pub fn run_rare_task(task: &str, bytes: &HostBytes, mut sink: HostSink) -> Result<String, JsError> {
    Ok(serde_json::to_string(&serde_json::from_str::<Task>(task)?.run_rare(bytes, &mut sink))?)
}
