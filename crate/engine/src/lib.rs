//! Tables, steps, SQL, profiles, rules and export. Knows nothing of browsers or files.
//!
//! A [`Session`] holds what was read and turns a [`Recipe`] into tables. Long work is `async` only
//! so that it can yield (see [`pace`]): any current-thread Tokio runtime can drive it.

mod context;
mod digits;
mod error;
pub mod pace;
mod phrases;
mod recent;
mod room;
mod store;
mod table;

mod problems;
mod source;
mod workspace;

mod cells;
mod condition;
mod field;
mod groups;
mod literal;
mod order;
mod summary;
mod view;

mod links;
mod matching;
mod recipe;
mod sql;
mod steps;

mod chart;
mod clusters;
mod profile;
mod rules;
mod suggestions;

mod export;
mod session;
mod spark;

pub use chart::ChartSpec;
pub use clusters::Method;
pub use condition::{Condition, Test};
pub use context::Context;
pub use error::{Error, Result};
pub use export::{Format, safe_stem};
pub use field::Field;
pub use problems::{KindCount, wording};
pub use recipe::{Recipe, RecipeSource};
pub use rules::table_schema::TableSchema;
pub use rules::{Rule, RuleReport, rule_forms};
pub use session::{Session, SourceInfo, SourceKey, TableInfo, TableRef, WorkspaceInfo};
pub use source::SharedBytes;
pub use sql::function_names;
pub use steps::{Step, forms};
pub use store::{Spill, Store};
pub use suggestions::stack_offer;
pub use summary::Summary;
pub use view::{Page, View};
