mod conditions;
mod linked;
mod links;
mod parsers;
pub mod reading;
pub mod rules;
mod sql;
pub mod steps;
mod summaries;
