pub mod java;
pub mod sql;
