mod date_patterns;
mod dressing;
mod outcome;
mod properties;
mod ranges;
mod repairs;
