//! The names that an expression can use.

use std::cell::{Cell, RefCell};

use datafusion::sql::sqlparser::ast::NamedWindowDefinition;
use unsnarl_table::Workspace;

use super::value::{Type, Value};

/// The column that stands for the order of a table's rows. It is `ORDER` in the runtime.
pub const ORDER: &str = "`unsnarl order`";

/// A query as Spark SQL. Besides its columns it has [`ORDER`].
#[derive(Clone)]
pub struct Relation {
    pub sql: String,
    pub columns: Vec<(String, Type)>,
}

#[derive(Clone)]
pub struct Named {
    /// Both names are in lower case. A key that `USING` merged has no table.
    pub table: Option<String>,
    pub name: String,
    pub value: Value,
    /// One side of a merged key, which only its table's name reaches.
    pub is_merged: bool,
}

/// What all parts of one statement share.
pub struct Statement<'a> {
    pub workspace: &'a Workspace,
    /// The tables that Spark's SQL has to know.
    pub tables: RefCell<Vec<String>>,
    pub relations: Cell<usize>,
}

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub statement: &'a Statement<'a>,
    pub outer: Option<&'a Scope<'a>>,
    pub with: &'a [(String, Relation)],
    pub columns: &'a [Named],
    /// The results of the `SELECT` so far.
    pub aliases: &'a [(String, Value)],
    pub prefers_aliases: bool,
    pub windows: &'a [NamedWindowDefinition],
    /// What settles ties between rows.
    pub order: &'a str,
    /// Counts the aggregates that were met.
    pub aggregates: &'a Cell<usize>,
}

impl Scope<'_> {
    pub fn find(&self, table: Option<&str>, name: &str) -> Option<Value> {
        let is_there = |own: &&Named| table.map_or(!own.is_merged, |table| own.table.as_deref() == Some(table));
        let column = self.columns.iter().filter(is_there).find(|own| own.name == name).map(|own| &own.value);
        let alias = self.aliases.iter().find(|(own, _)| table.is_none() && own == name).map(|(_, value)| value);
        let own = if self.prefers_aliases { alias.or(column) } else { column.or(alias) };
        own.cloned().or_else(|| self.outer?.find(table, name))
    }
}
