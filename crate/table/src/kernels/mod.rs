pub mod condition;
pub mod field;
pub mod groups;
pub mod literal;
pub mod matching;
pub mod order;
pub mod relatives;
