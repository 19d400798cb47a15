//! Engine work that runs a slice of time at a go, so that the worker can still take messages.

use std::pin::Pin;
use std::rc::Rc;
use std::task::Poll;

use serde::Serialize;
use tokio::runtime::Runtime;
use unsnarl_engine::{Error, pace};
use wasm_bindgen::prelude::*;

/// Freeing a job cancels it.
#[wasm_bindgen]
pub struct Job {
    work: Pin<Box<dyn Future<Output = Result<JsValue, JsValue>>>>,
    runtime: Rc<Runtime>,
    /// From 0 to 1.
    pub progress: f32,
}

impl Job {
    pub fn new(runtime: &Rc<Runtime>, work: impl Future<Output = Result<JsValue, JsValue>> + 'static) -> Self {
        Self { work: Box::pin(work), runtime: runtime.clone(), progress: 0.0 }
    }
}

#[wasm_bindgen]
impl Job {
    /// The result, or `undefined` if the time ran out first.
    #[wasm_bindgen(unchecked_return_type = "unknown")]
    pub fn advance(&mut self, milliseconds: f64) -> Result<JsValue, JsValue> {
        let deadline = js_sys::Date::now() + milliseconds;
        let result = self.runtime.block_on(std::future::poll_fn(|context| match self.work.as_mut().poll(context) {
            Poll::Pending if js_sys::Date::now() >= deadline => Poll::Ready(Ok(JsValue::UNDEFINED)),
            // The thread cannot sleep until one of DataFusion's own tasks wakes it, so it asks again.
            Poll::Pending => {
                context.waker().wake_by_ref();
                Poll::Pending
            }
            ready => ready,
        }));
        self.progress = pace::take_progress().unwrap_or(self.progress);
        result
    }
}

pub fn to_js(value: &impl Serialize) -> Result<JsValue, JsValue> {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

/// An error as the page gets it: `{ message, span }`.
pub fn refusal(error: Error) -> JsValue {
    let span =
        if let Error::Sql { span, .. } = &error { span.clone().map(|span| [span.start, span.end]) } else { None };
    to_js(&serde_json::json!({ "message": error.to_string(), "span": span })).unwrap_or_else(|failure| failure)
}
