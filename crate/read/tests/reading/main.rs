mod dressing;
mod outcome;
mod properties;
mod repairs;
