//! SQL on a workspace, by DataFusion, in the dialect that Spark and DuckDB users expect.
//!
//! A query passes through `syntax`, `bind` (names), `rewrite` (expressions), DataFusion's planner
//! with `typed`, and `plan`. Where DataFusion would be wrong, one of them rewrites the query or
//! refuses it by name. It needs a Tokio runtime. Each module imports only from those listed above it.

mod syntax;

mod functions;

mod typed;

mod plan;

mod rewrite;

mod catalog;

mod bind;

/// Our SQL as Spark's.
mod spark;

mod run;

pub use plan::lender::{Lender, Loan, Ticket};
pub use run::local::Local;
pub use run::{Keeper, Runner};
