//! The engine, for the page's engine worker.

mod host;
mod job;
mod requests;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use tokio::runtime::Runtime;
use unsnarl_engine::{Context, Error, Session, SharedBytes, Store};
use unsnarl_read::{Chunk, Loaded, wire};
use wasm_bindgen::prelude::*;

use host::{HostBytes, HostFile, HostSink, Hosted};
use job::{Job, refusal, to_js};
use requests::Request;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console)]
    fn error(message: &str);
}

#[wasm_bindgen]
pub struct Engine {
    session: Rc<Session>,
    runtime: Rc<Runtime>,
}

#[wasm_bindgen]
impl Engine {
    /// Tables past `table_bytes` go to `spill`.
    #[wasm_bindgen(constructor)]
    pub fn new(table_bytes: usize, query_bytes: usize, spill: HostFile) -> Result<Engine, JsError> {
        std::panic::set_hook(Box::new(|panic| error(&panic.to_string())));
        let context = Context::new(Store::new(table_bytes, Box::new(Hosted(spill))), query_bytes);
        Ok(Self {
            session: Rc::new(Session::new(context)),
            runtime: Rc::new(tokio::runtime::Builder::new_current_thread().build()?),
        })
    }

    /// `rows` and `log` must be as the reader's `runTask` gave them.
    pub fn receive(&self, load: u32, id: u32, rows: Vec<u8>, log: Vec<u8>) -> Result<(), JsValue> {
        // SAFETY: the parse workers make both with `wire::encode`.
        let decode = |bytes| unsafe { wire::decode(bytes) }.map_err(|error| refusal(error.into()));
        self.session.receive(load, id, &Chunk { rows: decode(rows)?, log: decode(log)? }).map_err(refusal)
    }

    /// Gives a `Finished`. `files` has the files that the load knows by `numbers`.
    pub fn finish(&self, load: u32, loaded: &str, numbers: Vec<usize>, files: Vec<HostBytes>) -> Result<Job, JsError> {
        let (session, loaded): (_, Loaded) = (self.session.clone(), serde_json::from_str(loaded)?);
        let files: HashMap<usize, SharedBytes> =
            numbers.into_iter().zip(files.into_iter().map(|file| Arc::new(Hosted(file)) as SharedBytes)).collect();
        Ok(Job::new(&self.runtime, async move { to_js(&session.finish(load, loaded, &files).await.map_err(refusal)?) }))
    }

    /// `request` is JSON for one of `Requests`. Any file that it writes goes to `sink`.
    pub fn start(&self, request: &str, sink: HostSink) -> Result<Job, JsValue> {
        let bad =
            |error: serde_json::Error| refusal(Error::BadSetting { setting: "Settings", reason: error.to_string() });
        let (session, request): (_, Request) = (self.session.clone(), serde_json::from_str(request).map_err(bad)?);
        Ok(Job::new(&self.runtime, async move { request.answer(&session, &mut Hosted(sink)).await }))
    }
}
