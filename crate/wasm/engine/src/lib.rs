//! The engine, for its worker.

mod library;
mod requests;
mod sql;

use std::collections::HashMap;
use std::io;
use std::rc::Rc;
use std::sync::Arc;

use unsnarl_engine::{Session, SharedBytes};
use unsnarl_read::{Chunk, Loaded, wire};
use unsnarl_table::{Context, Error, Spill, Store};
use unsnarl_wasm_host::{
    Blob, BlobBytes, FileSystemSyncAccessHandle, Spool, Temporary, Unshared, log_panics, object, to_js,
};
use unsnarl_wasm_jobs::{Job, refusal};
use wasm_bindgen::prelude::*;

use requests::Request;
use sql::{Remote, SqlWorker};

struct SpillFile(Option<Temporary>);

impl SpillFile {
    fn file(&self) -> io::Result<&Temporary> {
        self.0.as_ref().ok_or_else(|| io::Error::other("this browser or window allows no temporary files"))
    }
}

impl Spill for SpillFile {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.file()?.write_at(offset, bytes)
    }

    fn read_at(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        self.file()?.read_at(offset, into)
    }
}

#[wasm_bindgen]
pub struct Engine(Rc<Session>);

#[wasm_bindgen]
impl Engine {
    /// Tables past `table_bytes` go to `spill`.
    #[wasm_bindgen(constructor)]
    pub fn new(
        table_bytes: usize,
        query_bytes: usize,
        sql: SqlWorker,
        spill: Option<FileSystemSyncAccessHandle>,
    ) -> Engine {
        log_panics();
        let store = Store::new(table_bytes, Box::new(SpillFile(spill.map(Temporary::new))));
        Self(Rc::new(Session::new(Context::new(store, query_bytes), Box::new(Remote(Unshared(sql))))))
    }

    /// `rows` and `log` must be as the reader's `runTask` gave them.
    pub fn receive(&self, load: u32, id: u32, rows: Vec<u8>, log: Vec<u8>) -> Result<(), JsValue> {
        // SAFETY: the parse workers make both with `wire::encode`.
        let decode = |bytes| unsafe { wire::decode(bytes) }.map_err(|error| refusal(error.into()));
        self.0.receive(load, id, &Chunk { rows: decode(rows)?, log: decode(log)? }).map_err(refusal)
    }

    /// Gives a `Finished`. `files` has the files that the load knows by `numbers`.
    pub fn finish(&self, load: u32, loaded: &str, numbers: Vec<usize>, files: Vec<Blob>) -> Result<Job, JsError> {
        let (session, loaded): (_, Loaded) = (self.0.clone(), serde_json::from_str(loaded)?);
        let files = files.into_iter().map(|file| Arc::new(BlobBytes::new(file, None)) as SharedBytes);
        let files: HashMap<usize, SharedBytes> = numbers.into_iter().zip(files).collect();
        Ok(Job::new(async move { Ok(to_js(&session.finish(load, loaded, &files).await.map_err(refusal)?)?) }))
    }

    /// `request` is JSON for one of `Requests`. It gives `{ value, written }`, and may use `file` for what it writes.
    pub fn start(&self, request: &str, file: Option<FileSystemSyncAccessHandle>) -> Result<Job, JsValue> {
        let bad = |error: serde_json::Error| {
            // The place is in our own message, which nobody sees.
            let reason = error.to_string();
            refusal(Error::setting("Settings", reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason)))
        };
        let (session, request): (_, Request) = (self.0.clone(), serde_json::from_str(request).map_err(bad)?);
        Ok(Job::new(async move {
            let mut spool = Spool::new(file, None);
            let value = request.answer(&session, &mut spool).await?;
            Ok(object(&[("value", &value), ("written", &spool.finish().map_err(|error| refusal(error.into()))?)]))
        }))
    }
}
