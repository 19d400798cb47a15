//! What is worked out from the data rather than told. It knows plain texts, and nothing of tables.

pub mod examples;
pub mod names;
