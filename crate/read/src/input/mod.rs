pub mod bytes;
pub mod cell;
mod error;
pub mod lanes;
pub mod limits;
pub mod names;
pub mod options;
pub mod saved;

pub use error::{Failure, ReadError};
