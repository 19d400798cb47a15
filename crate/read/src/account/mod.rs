mod cause;
mod fixes;
pub mod log;
mod notice;
mod wording;

pub use cause::{Cause, Offer};
pub use fixes::Fix;
pub use notice::{Notice, Place, digest};
pub use wording::describe;
