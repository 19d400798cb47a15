//! The reader with workbooks and the rare formats, apart from the module that a CSV file's first rows wait for.

use unsnarl_read::Task;
use unsnarl_wasm_host::{Blob, BlobBytes, TaskFiles, object, to_js};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = runRareTask, unchecked_return_type = "Ran")]
pub fn run_rare_task(task: &str, files: &TaskFiles) -> Result<JsValue, JsError> {
    let (bytes, mut spool) = files.open();
    let (done, _) = serde_json::from_str::<Task>(task)?.run(&bytes, &mut spool);
    Ok(object(&[("done", &serde_json::to_string(&done)?.into()), ("written", &spool.finish()?)]))
}

#[wasm_bindgen(js_name = previewRare, unchecked_return_type = "Preview | null")]
pub fn preview_rare(
    #[wasm_bindgen(unchecked_param_type = "Input")] input: JsValue,
    file: Blob,
) -> Result<JsValue, JsError> {
    to_js(&unsnarl_read::preview(serde_wasm_bindgen::from_value(input)?, &BlobBytes::new(file, None), Task::run))
}
