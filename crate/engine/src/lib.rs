//! Steps, rules, summaries, profiles, recipes and export. Knows nothing of browsers or files, and of SQL only a trait.
//!
//! A [`Session`] holds what was read and turns a [`Recipe`] into tables. Each module imports only
//! from those listed above it. Those that are public are so for the Spark writer, which mirrors them.

/// Forms and phrases.
mod wording;

mod sampling;

mod dependencies;

mod similar;

pub mod sql;

mod problems;

mod source;

pub mod summary;

pub mod links;

/// What shows a table and changes nothing.
mod explore;

pub mod rules;

pub mod steps;

mod recipe;

mod export;

mod session;

pub use explore::chart::ChartSpec;
pub use explore::clusters::Method;
pub use explore::examples::{Learned, Lesson};
pub use explore::fault::Fault;
pub use explore::profile::Facet;
pub use explore::view::{Page, View};
pub use export::{Format, safe_stem};
pub use problems::KindCount;
pub use recipe::{Recipe, RecipeSource};
pub use rules::table_schema::TableSchema;
pub use rules::{Rule, RuleReport, rule_forms};
pub use session::outcome::{NoticeFacts, Outcome, Problem, Verdict, wording};
pub use session::suggestions::stack_offer;
pub use session::{Session, SourceInfo, SourceKey, TableInfo, TableRef, WorkspaceInfo};
pub use source::SharedBytes;
pub use sql::SqlContext;
pub use steps::{Step, forms, steps_with_where};
pub use summary::Summary;
