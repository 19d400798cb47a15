//! What the engine asks of SQL. In a browser that is another module, so every question can be sent as a message.

use std::pin::Pin;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::storage::context::Context;
use crate::table::Table;
use crate::table::workspace::Workspace;

/// The column that numbers rows while an expression is worked out.
pub const ROW: &str = "unsnarl row";

/// The name of the table that a query gives.
pub const RESULT: &str = "result";

pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + 'a>>;

pub trait Sql: Send + Sync {
    /// `seed` decides every random value.
    fn run<'a>(&'a self, context: &'a Context, workspace: &'a Workspace, text: Text, seed: u64) -> Pending<'a, Table>;

    fn ask<'a>(&'a self, context: &'a Context, workspace: &'a Workspace, question: Question) -> Pending<'a, Answer>;
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Text {
    Query(String),
    /// Run, it gives its value and the column [`ROW`], which the table must then have.
    Expression {
        table: String,
        sql: String,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Question {
    /// The names of all functions.
    Functions,
    /// The text of a query's plan.
    Plan(String),
    /// The names of those columns of `table` that the query passes on untouched, each to the given place in its result.
    Kept { query: String, table: String, columns: Vec<(String, usize)> },
    /// The names of the columns of `table` that an expression mentions.
    Mentioned { table: String, sql: String },
    /// The text in Spark's SQL, and the names of the tables that it uses.
    OnSpark(Text),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Answer {
    pub text: String,
    pub names: Vec<String>,
}
