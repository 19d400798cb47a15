//! From text to a syntax tree that holds only what the later stages know.

pub mod calendar;
pub mod clauses;
mod counts;
pub mod date_patterns;
pub mod dialect;
pub mod forms;
pub mod keywords;
pub mod parse;
pub mod refusal;
pub mod template;
