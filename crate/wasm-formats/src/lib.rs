//! The reader with workbooks and the rare formats, apart from the module that a CSV file's first rows wait for.

use unsnarl_read::Task;
use unsnarl_wasm_host::{HostBytes, HostSink, to_js};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = runRareTask)]
pub fn run_rare_task(task: &str, bytes: &HostBytes, mut sink: HostSink) -> Result<String, JsError> {
    Ok(serde_json::to_string(&serde_json::from_str::<Task>(task)?.run(bytes, &mut sink).0)?)
}

#[wasm_bindgen(js_name = previewRare, unchecked_return_type = "Preview | null")]
pub fn preview_rare(
    #[wasm_bindgen(unchecked_param_type = "Input")] input: JsValue,
    bytes: &HostBytes,
) -> Result<JsValue, JsError> {
    to_js(&unsnarl_read::preview(serde_wasm_bindgen::from_value(input)?, bytes, Task::run))
}
