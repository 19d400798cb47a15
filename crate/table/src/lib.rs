//! Storage and kernels: columns, spilling, grouping, sorting and matching.
//!
//! Long work is `async` only so that it can yield (see [`pace`]), so any executor can drive it.
//! Each module imports only from those listed above it.

mod error;

/// Time and memory.
mod limits;

/// What can be done with one Arrow array.
mod arrays;

/// Where arrays are kept.
mod storage;

mod table;

/// What can be done with whole columns.
mod kernels;

/// What the engine and SQL must agree on, since neither depends on the other.
mod dialects;

pub use arrays::layout::{Texts, comparable, is_moment, normalize, pack, unpack, unpack_rows};
pub use arrays::{cells, digits};
pub use dialects::{java, sql};
pub use error::{Error, Result, not_on_spark, suggestion};
pub use kernels::{condition, field, groups, literal, matching, order, relatives};
pub use limits::{pace, room};
pub use storage::context::{Context, line_of};
pub use storage::numbering::{Distinct, Groups};
pub use storage::recent::Recent;
pub use storage::store::{Piece, Spill, Store};
pub use table::workspace::Workspace;
pub use table::{
    Column, Early, Gathering, History, Id, Imprint, Link, NO_ROW, Reference, Table, append, check_rows, common_type,
    counting, nulls, repeated, starts, widen,
};
