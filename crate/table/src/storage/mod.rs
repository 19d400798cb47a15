pub mod context;
pub mod numbering;
pub mod recent;
pub mod shelf;
pub mod store;
