//! The columns that a query's `FROM` gives, by name.

use datafusion::sql::sqlparser::ast::Expr;

use crate::syntax::template::{column, name};

#[derive(Clone)]
pub struct Visible {
    pub table: Option<String>,
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Plain,
    /// One side of a `USING` key. Only its table's name reaches it.
    Hidden,
    /// A `USING` key, with what its bare name stands for.
    Key(Box<Expr>),
}

impl Visible {
    pub fn value(&self) -> Expr {
        match (&self.kind, &self.table) {
            (Kind::Key(value), _) => (**value).clone(),
            (_, Some(table)) => Expr::CompoundIdentifier(vec![name(table), name(&self.name)]),
            (_, None) => column(&self.name),
        }
    }
}

#[derive(Clone, Default)]
pub struct Scope {
    pub columns: Vec<Visible>,
    /// Whether there are more columns, whose names only planning can tell.
    pub is_open: bool,
}

/// The names of a query's columns, if they can be told without planning it.
pub type Outputs = Option<Vec<String>>;

impl Scope {
    pub fn of(table: Option<&str>, outputs: Outputs) -> Self {
        let visible = |name| Visible { table: table.map(String::from), name, kind: Kind::Plain };
        Self { is_open: outputs.is_none(), columns: outputs.into_iter().flatten().map(visible).collect() }
    }

    pub fn extend(&mut self, other: Self) {
        self.columns.extend(other.columns);
        self.is_open |= other.is_open;
    }

    /// What `*` stands for.
    pub fn shown(&self) -> impl Iterator<Item = &Visible> {
        self.columns.iter().filter(|own| own.kind != Kind::Hidden)
    }

    pub fn names(&self) -> Outputs {
        (!self.is_open).then(|| self.shown().map(|own| own.name.clone()).collect())
    }

    /// What a bare name may stand for.
    pub fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Visible> {
        self.shown().filter(move |own| own.name == name)
    }

    /// A table of one column, such as `range(3)`, lends that column its name.
    pub fn only_column_of(&self, table: &str) -> Option<Expr> {
        if let [only] = self.of_table(table).collect::<Vec<_>>()[..] { Some(only.value()) } else { None }
    }

    pub fn of_table<'a>(&'a self, table: &'a str) -> impl Iterator<Item = &'a Visible> {
        self.columns.iter().filter(move |own| own.table.as_deref() == Some(table))
    }
}
