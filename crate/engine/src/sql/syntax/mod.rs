//! From text to a syntax tree that holds only what the later stages know.

pub(super) mod clauses;
pub(super) mod date_patterns;
pub(super) mod dialect;
pub(super) mod forms;
pub(super) mod keywords;
pub(super) mod template;
