//! The numberings of columns that were lately worked out. Grouping, sorting and profiling all start from these.

use std::sync::Arc;

use arrow::array::{Array, AsArray, UInt32Array};
use arrow::datatypes::UInt32Type;
use parking_lot::Mutex;

use crate::error::{Error, Result};
use crate::limits::pace::tick;
use crate::storage::numbering::{Distinct, Groups};
use crate::storage::recent::Recent;
use crate::storage::store::{Piece, Store};

const PIECE_ROWS: usize = 1 << 20;
const MOST_STORED: usize = 6;

/// A numbering in temporary storage.
struct Stored {
    ids: Vec<Piece>,
    rows: usize,
    firsts: Piece,
    values: Piece,
}

/// Both go by the id of a column's values.
pub(crate) struct Shelf {
    room: usize,
    held: Mutex<Recent<u64, Arc<Distinct>>>,
    /// Those of text that are so large that they push each other out of memory. To read one back is many times
    /// quicker than to hash its texts again.
    stored: Mutex<Recent<u64, Arc<Stored>>>,
}

fn weight(distinct: &Distinct) -> usize {
    4 * (distinct.groups.ids.len() + distinct.groups.len()) + distinct.values.get_array_memory_size() + 4096
}

impl Shelf {
    pub fn new(room: usize) -> Self {
        Self { room, held: Mutex::new(Recent::new(room)), stored: Mutex::new(Recent::new(MOST_STORED)) }
    }

    pub async fn get(&self, column: u64) -> Result<Option<Arc<Distinct>>> {
        if let Some(held) = self.held.lock().get(&column) {
            return Ok(Some(held));
        }
        let Some(stored) = self.stored.lock().get(&column) else { return Ok(None) };
        let mut ids = Vec::new();
        ids.try_reserve_exact(stored.rows).map_err(|_| Error::OutOfMemory)?;
        for (place, piece) in stored.ids.iter().enumerate() {
            tick(place, stored.ids.len()).await;
            ids.extend_from_slice(piece.packed()?.as_primitive::<UInt32Type>().values());
        }
        let firsts = stored.firsts.packed()?.as_primitive::<UInt32Type>().values().to_vec();
        let distinct = Arc::new(Distinct { groups: Arc::new(Groups { ids, firsts }), values: stored.values.packed()? });
        self.held.lock().insert(column, distinct.clone(), weight(&distinct));
        Ok(Some(distinct))
    }

    pub async fn put(&self, store: &Arc<Store>, column: u64, distinct: &Arc<Distinct>) {
        self.held.lock().insert(column, distinct.clone(), weight(distinct));
        let is_worth_storing = distinct.values.as_string_opt::<i32>().is_some() && weight(distinct) * 3 > self.room;
        // Where there is no room for it, it is only worked out again.
        if is_worth_storing && let Ok(stored) = stored(store, distinct).await {
            self.stored.lock().insert(column, Arc::new(stored), 1);
        }
    }
}

async fn stored(store: &Arc<Store>, distinct: &Distinct) -> Result<Stored> {
    let Groups { ids: all, firsts } = &*distinct.groups;
    let put = |numbers: &[u32]| store.spill(Arc::new(UInt32Array::from(numbers.to_vec())));
    let mut ids = Vec::new();
    for some in all.chunks(PIECE_ROWS) {
        tick(ids.len() * PIECE_ROWS, all.len()).await;
        ids.push(put(some)?);
    }
    Ok(Stored { ids, rows: all.len(), firsts: put(firsts)?, values: store.spill(distinct.values.clone())? })
}
