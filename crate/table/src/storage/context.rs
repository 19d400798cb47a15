//! What all the tables of one page or command share.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::storage::shelf::Shelf;
use crate::storage::store::Store;

/// An origin is a file's number in its top bits and a line in the rest.
const LINE_BITS: u32 = 40;

pub fn line_of(origin: i64) -> i64 {
    origin & ((1 << LINE_BITS) - 1)
}

/// A copy shares all of it.
#[derive(Clone)]
pub struct Context {
    pub store: Arc<Store>,
    /// How much memory one query may take.
    pub query_memory: usize,
    files: Arc<Mutex<Vec<String>>>,
    pub(crate) numberings: Arc<Shelf>,
}

impl Context {
    pub fn new(store: Arc<Store>, query_memory: usize) -> Self {
        Self { store, query_memory, files: Arc::default(), numberings: Arc::new(Shelf::new(query_memory / 7)) }
    }

    /// The origin of line 0 of a file.
    pub fn origin_of(&self, file: &str) -> i64 {
        let mut files = self.files.lock();
        files.push(file.to_owned());
        ((files.len() - 1) as i64) << LINE_BITS
    }

    /// The file and line of an origin. Rows of a Parquet file are numbered instead.
    pub fn place(&self, origin: i64) -> (String, i64) {
        (self.files.lock()[(origin >> LINE_BITS) as usize].clone(), line_of(origin))
    }
}
