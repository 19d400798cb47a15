//! Every cell adds to its column's [`Evidence`]. That settles a [`Reading`], by which the column is built.

mod build;
mod column;
mod convert;
mod decide;
mod evidence;
mod hints;
mod parsed;
mod reading;
mod replay;

pub use column::{Column, Gaps};
pub use convert::{Converted, Guess, convert};
pub use decide::{Habit, Setting, decide};
pub use evidence::Evidence;
pub use reading::{Reading, UTC, type_name};
