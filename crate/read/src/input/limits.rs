//! The sizes past which input is refused. Each is far above what real files need.

/// The longest record, in bytes. A quote still open after this many counts as never closed.
pub const RECORD_BYTES: usize = 256 << 20;
/// The most columns in a table.
pub const COLUMNS: usize = 50_000;
/// The most levels of lists and dicts in a cell.
pub const NESTING: usize = 32;
/// The most archives inside one another.
pub const CONTAINERS: u8 = 4;
/// The most bytes that one packed file may unpack to.
pub const UNPACKED_BYTES: u64 = 64 << 30;
/// Past [`FREE_UNPACKED_BYTES`], how many times larger than the opened file its contents may be.
/// Real tables pack between 3 and 50 times.
pub const PACKING_RATIO: u64 = 250;
/// Any file may unpack to this many bytes, however small it is.
pub const FREE_UNPACKED_BYTES: u64 = 1 << 30;

/// How many bytes a file of `size` bytes may unpack to.
pub fn unpacked_bytes(size: u64) -> u64 {
    size.saturating_mul(PACKING_RATIO).clamp(FREE_UNPACKED_BYTES, UNPACKED_BYTES)
}
