//! The reader, for the page's workers. Tasks and their results cross between workers as JSON
//! text that the page does not look into, and chunks as Arrow IPC bytes.

use js_sys::{ArrayBuffer, Uint8Array};
use unsnarl_read::{Input, ReadError, Task, wire};
use unsnarl_wasm_host::{Blob, BlobBytes, TaskFiles, object, to_js};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
export interface Assignment { id: number; reads: number; writes: number | null; prefetch: [number, number] | null; isRare: boolean; task: string }
"#;

#[wasm_bindgen(unchecked_return_type = "Preview | null")]
pub fn preview(#[wasm_bindgen(unchecked_param_type = "Input")] input: JsValue, file: Blob) -> Result<JsValue, JsError> {
    to_js(&unsnarl_read::preview(serde_wasm_bindgen::from_value(input)?, &BlobBytes::new(file, None), Task::run_common))
}

/// Whether a file takes the module of rare formats.
#[wasm_bindgen(js_name = isRare)]
pub fn is_rare(#[wasm_bindgen(unchecked_param_type = "Input")] input: JsValue, file: Blob) -> Result<bool, JsError> {
    Ok(unsnarl_read::is_rare(serde_wasm_bindgen::from_value(input)?, &BlobBytes::new(file, None)))
}

/// Whether a file from a folder is passed over: `"side"` in silence, `"document"` with a word.
#[wasm_bindgen(js_name = passedOverAs)]
pub fn passed_over_as(path: &str) -> Option<String> {
    let kinds = [(unsnarl_read::is_side_file(path), "side"), (unsnarl_read::is_document(path), "document")];
    kinds.into_iter().find(|(applies, _)| *applies).map(|(_, kind)| kind.into())
}

/// The rows are written to `spare` if they fit. New memory is slow to touch, so buffers go round.
#[wasm_bindgen(js_name = runTask, unchecked_return_type = "Ran")]
pub fn run_task(task: &str, files: &TaskFiles, spare: Option<ArrayBuffer>) -> Result<JsValue, JsError> {
    let (bytes, mut spool) = files.open();
    let (done, chunk) = serde_json::from_str::<Task>(task)?.run_common(&bytes, &mut spool);
    let (done, written) = (serde_json::to_string(&done)?.into(), spool.finish()?);
    let Some(chunk) = chunk else { return Ok(object(&[("done", &done), ("written", &written)])) };
    let encoded = wire::encode(&chunk.rows)?;
    let length = encoded.len() as u32;
    let buffer =
        spare.filter(|spare| spare.byte_length() >= length).unwrap_or_else(|| ArrayBuffer::new(length + length / 8));
    let rows = Uint8Array::new_with_byte_offset_and_length(&buffer, 0, length);
    rows.copy_from(&encoded);
    let log = Uint8Array::from(&wire::encode(&chunk.log)?[..]);
    Ok(object(&[("done", &done), ("written", &written), ("rows", &rows), ("log", &log)]))
}

/// The result for a task whose worker died, or gave no answer.
#[wasm_bindgen(js_name = crashedTask)]
pub fn crashed_task(task: &str) -> Result<String, JsError> {
    Ok(serde_json::to_string(&serde_json::from_str::<Task>(task)?.failed(ReadError::Crashed))?)
}

fn assignment(task: Option<Task>) -> Result<JsValue, JsError> {
    let Some(task) = task else { return Ok(JsValue::NULL) };
    let prefetch = task.prefetch().map(|range| [range.start, range.end]);
    Ok(object(&[
        ("id", &task.id.into()),
        ("reads", &task.reads.into()),
        ("writes", &to_js(&task.writes)?),
        ("prefetch", &to_js(&prefetch)?),
        ("isRare", &task.is_rare().into()),
        ("task", &serde_json::to_string(&task)?.into()),
    ]))
}

#[wasm_bindgen]
pub struct Excerpting(unsnarl_read::Excerpting);

#[wasm_bindgen]
impl Excerpting {
    #[wasm_bindgen(constructor)]
    pub fn new(
        #[wasm_bindgen(unchecked_param_type = "Input")] input: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Excerpt")] wanted: JsValue,
    ) -> Result<Excerpting, JsError> {
        let (input, wanted) = (serde_wasm_bindgen::from_value(input)?, serde_wasm_bindgen::from_value(wanted)?);
        Ok(Self(unsnarl_read::Excerpting::new(input, wanted)))
    }

    /// Takes the result of the last task, if there was one, and gives the next.
    #[wasm_bindgen(unchecked_return_type = "Assignment | null")]
    pub fn advance(&mut self, done: Option<String>) -> Result<JsValue, JsError> {
        if let Some(done) = done {
            self.0.accept(serde_json::from_str(&done)?);
        }
        assignment(self.0.next_task())
    }

    pub fn finish(self) -> Vec<String> {
        self.0.lines
    }
}

#[wasm_bindgen]
pub struct Load(unsnarl_read::Load);

#[wasm_bindgen]
impl Load {
    #[wasm_bindgen(constructor)]
    pub fn new(#[wasm_bindgen(unchecked_param_type = "Input[]")] inputs: JsValue, peek: bool) -> Result<Load, JsError> {
        let inputs: Vec<Input> = serde_wasm_bindgen::from_value(inputs)?;
        Ok(Self(if peek { unsnarl_read::Load::peek(&inputs) } else { unsnarl_read::Load::new(&inputs, None) }))
    }

    #[wasm_bindgen(unchecked_return_type = "Assignment | null")]
    pub fn assign(&mut self) -> Result<JsValue, JsError> {
        assignment(self.0.next_task())
    }

    /// Returns the ids of chunks that are of no use.
    pub fn accept(&mut self, done: &str) -> Result<Vec<u32>, JsError> {
        Ok(self.0.accept(serde_json::from_str(done)?))
    }

    #[wasm_bindgen(unchecked_return_type = "Progress")]
    pub fn progress(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.progress())
    }

    pub fn finish(self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.finish())?)
    }
}
