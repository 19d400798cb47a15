pub mod cells;
pub mod digits;
pub mod layout;
