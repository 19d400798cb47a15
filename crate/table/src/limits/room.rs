//! Finds out before a large allocation whether it would succeed, because one that fails ends the program.

use crate::error::{Error, Result};

/// Less than this is not worth asking about.
const SMALL: usize = 8 << 20;

/// What is left over for a chunk's work. In the page the budgets see to that, and asking would only grow its memory.
const SPARE: usize = if cfg!(target_family = "wasm") { 0 } else { 128 << 20 };

/// Whether the system has so many bytes to give. They are never touched, so asking costs next to nothing.
pub fn has_room(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let has_room = trial.try_reserve_exact(bytes.saturating_add(SPARE)).is_ok();
    std::hint::black_box(&trial);
    has_room
}

pub fn check_bytes(bytes: u64, limit: usize) -> Result<()> {
    let fits = usize::try_from(bytes).is_ok_and(|bytes| bytes <= limit && (bytes < SMALL || has_room(bytes)));
    if fits { Ok(()) } else { Err(Error::OutOfMemory) }
}

/// The limit, or less if the system cannot give it. DataFusion does not count all that it takes, so it gets half.
pub fn for_query(limit: usize) -> usize {
    let mut halves = std::iter::successors(Some(limit), |bytes| Some(bytes / 2));
    let fits = |&bytes: &usize| cfg!(target_family = "wasm") || bytes < SMALL || has_room(bytes.saturating_mul(2));
    halves.find(fits).unwrap_or(limit)
}
