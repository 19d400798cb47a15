pub mod form;
pub mod phrases;
