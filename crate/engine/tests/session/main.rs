//! What the page asks of a session. Whatever the command line can reach is tested through that.

mod charts;
mod clusters;
mod grid;
mod opened;
mod profiles;
mod recipes;
mod schemas;
mod summaries;
