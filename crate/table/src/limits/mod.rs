pub mod pace;
pub mod room;
