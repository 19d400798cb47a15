//! Work that runs a slice of time at a go, so that its worker can still take messages.

use std::cell::Cell;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, Wake, Waker};

use js_sys::Function;
use unsnarl_table::{Error, pace};
use unsnarl_wasm_host::{Unshared, to_js};
use wasm_bindgen::prelude::*;

/// A waker that remembers being woken, and passes that on once.
struct Alarm {
    has_rung: AtomicBool,
    listener: Unshared<Cell<Option<Function>>>,
}

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.has_rung.store(true, Relaxed);
        drop(self.listener.take().map(|listener| listener.call0(&JsValue::NULL)));
    }
}

/// Freeing a job cancels it.
#[wasm_bindgen]
pub struct Job {
    work: Pin<Box<dyn Future<Output = Result<JsValue, JsValue>>>>,
    alarm: Arc<Alarm>,
    /// From 0 to 1.
    pub progress: f32,
}

impl Job {
    pub fn new(work: impl Future<Output = Result<JsValue, JsValue>> + 'static) -> Self {
        let alarm = Arc::new(Alarm { has_rung: AtomicBool::new(false), listener: Unshared(Cell::new(None)) });
        Self { work: Box::pin(work), alarm, progress: 0.0 }
    }
}

#[wasm_bindgen]
impl Job {
    /// The result, or `undefined` if the time ran out first or the job waits for a message.
    #[wasm_bindgen(unchecked_return_type = "unknown")]
    pub fn advance(&mut self, milliseconds: f64) -> Result<JsValue, JsValue> {
        let deadline = js_sys::Date::now() + milliseconds;
        let waker = Waker::from(self.alarm.clone());
        let result = loop {
            self.alarm.has_rung.store(false, Relaxed);
            match self.work.as_mut().poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(result) => break result,
                Poll::Pending if self.alarm.has_rung.load(Relaxed) && js_sys::Date::now() < deadline => {}
                Poll::Pending => break Ok(JsValue::UNDEFINED),
            }
        };
        self.progress = pace::take_progress().unwrap_or(self.progress);
        result
    }

    /// Calls `resume` once the job can go on, which may be at once.
    #[wasm_bindgen(js_name = whenReady)]
    pub fn when_ready(&self, resume: Function) {
        self.alarm.listener.set(Some(resume));
        if self.alarm.has_rung.load(Relaxed) {
            self.alarm.wake_by_ref();
        }
    }
}

/// An error as the library gets it: `{ code, message, span }`.
pub fn refusal(error: Error) -> JsValue {
    let span =
        if let Error::Sql { span, .. } = &error { span.clone().map(|span| [span.start, span.end]) } else { None };
    let fields = serde_json::json!({ "code": error.code(), "message": error.to_string(), "span": span });
    to_js(&fields).unwrap_or_else(JsValue::from)
}
