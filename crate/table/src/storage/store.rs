//! Holds the arrays of all tables: in memory up to a budget, and in temporary storage past it.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow::array::{Array, ArrayRef, RecordBatch};
use parking_lot::Mutex;
use unsnarl_read::wire;

use crate::error::{Error, Result};
use crate::limits::room::has_room;

/// One temporary file that only this store uses.
pub trait Spill: Send + Sync {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()>;
    fn read_at(&self, offset: u64, into: &mut [u8]) -> io::Result<()>;
}

pub struct Store {
    budget: usize,
    resident: AtomicUsize,
    spill: Box<dyn Spill>,
    space: Mutex<Space>,
}

#[derive(Default)]
struct Space {
    end: u64,
    /// The offset and size of each place that a dropped piece has left.
    free: Vec<(u64, usize)>,
}

/// One column of one chunk.
#[derive(Clone)]
pub struct Piece(Arc<Place>);

enum Place {
    Memory {
        array: ArrayRef,
        size: usize,
        store: Arc<Store>,
    },
    Spilled {
        offset: u64,
        size: usize,
        store: Arc<Store>,
    },
    /// Worked out from other pieces each time, as a child table is from its parent's lists.
    Derived(Box<dyn Fn() -> Result<ArrayRef> + Send + Sync>),
}

impl Store {
    pub fn new(budget: usize, spill: Box<dyn Spill>) -> Arc<Self> {
        Arc::new(Self { budget, resident: AtomicUsize::new(0), spill, space: Mutex::default() })
    }

    pub fn resident_bytes(&self) -> usize {
        self.resident.load(Ordering::Relaxed)
    }

    /// The system may give less than the budget, so it is asked each time that the store grows by a good deal.
    fn can_hold(&self, size: usize) -> bool {
        const STRIDE: usize = 16 << 20;
        let (before, after) = (self.resident_bytes(), self.resident_bytes().saturating_add(size));
        after <= self.budget && (before / STRIDE == after / STRIDE || has_room(0))
    }

    pub fn keep(self: &Arc<Self>, array: ArrayRef) -> Result<Piece> {
        let size = array.to_data().get_slice_memory_size()?;
        if self.can_hold(size) {
            self.resident.fetch_add(size, Ordering::Relaxed);
            return Ok(Piece(Arc::new(Place::Memory { array, size, store: self.clone() })));
        }
        self.spill(array)
    }

    /// Keeps it in temporary storage, whatever room there is in memory.
    pub fn spill(self: &Arc<Self>, array: ArrayRef) -> Result<Piece> {
        let bytes = wire::encode(&RecordBatch::try_from_iter([("", array)])?)?;
        let offset = self.space.lock().claim(bytes.len());
        let place = Place::Spilled { offset, size: bytes.len(), store: self.clone() };
        self.spill.write_at(offset, &bytes).map_err(Error::Storage)?;
        Ok(Piece(Arc::new(place)))
    }
}

impl Space {
    fn claim(&mut self, size: usize) -> u64 {
        match self.free.iter().rposition(|&(_, room)| room >= size) {
            Some(index) => {
                let (offset, room) = self.free.swap_remove(index);
                self.free.extend((room - size >= 4096).then_some((offset + size as u64, room - size)));
                offset
            }
            None => {
                self.end += size as u64;
                self.end - size as u64
            }
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        match self {
            Self::Memory { size, store, .. } => drop(store.resident.fetch_sub(*size, Ordering::Relaxed)),
            Self::Spilled { offset, size, store } => store.space.lock().free.push((*offset, *size)),
            Self::Derived(_) => {}
        }
    }
}

impl Piece {
    pub fn derived(make: impl Fn() -> Result<ArrayRef> + Send + Sync + 'static) -> Self {
        Self(Arc::new(Place::Derived(Box::new(make))))
    }

    /// The array as it is stored: text may be a dictionary.
    pub fn packed(&self) -> Result<ArrayRef> {
        match &*self.0 {
            Place::Memory { array, .. } => Ok(array.clone()),
            Place::Derived(make) => make(),
            Place::Spilled { offset, size, store } => {
                let mut bytes = vec![0; *size];
                store.spill.read_at(*offset, &mut bytes).map_err(Error::Storage)?;
                // SAFETY: `Store::keep` wrote these bytes with `wire::encode`, to a private file.
                Ok(unsafe { wire::decode(bytes) }?.column(0).clone())
            }
        }
    }

    /// The array in the type of its column.
    pub fn array(&self) -> Result<ArrayRef> {
        crate::arrays::layout::unpack(self.packed()?)
    }
}
