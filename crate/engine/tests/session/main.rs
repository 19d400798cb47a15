//! What the page asks of a session. Whatever the command line can reach is tested through that.

mod charts;
mod closing;
mod clusters;
mod grid;
mod opened;
mod profiles;
mod proposals;
mod recipes;
mod relatives;
mod schemas;
mod summaries;
