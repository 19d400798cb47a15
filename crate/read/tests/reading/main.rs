mod outcome;
mod properties;
mod repairs;
