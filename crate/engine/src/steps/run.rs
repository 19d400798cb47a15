//! What a step can do to the workspace, and what follows from it for linked tables.

use std::sync::Arc;

use unsnarl_read::Guess;

use super::Step;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::links::Linker;
use crate::problems::Log;
use crate::table::{Column, History, Table};
use crate::workspace::Workspace;

pub(crate) struct Run<'a> {
    pub context: &'a Context,
    /// A copy, which is thrown away if the step fails.
    pub workspace: Workspace,
    pub notes: Vec<String>,
    pub log: Log,
    /// The step's description, which its problems carry.
    pub title: String,
    /// The table that shows the step's effect.
    pub focus: String,
    /// One for each column that the step converted.
    pub guesses: Vec<Guess>,
}

impl<'a> Run<'a> {
    pub async fn step(context: &'a Context, workspace: &Workspace, step: &Step) -> Result<Self> {
        let mut workspace = workspace.clone();
        let moved = step.clear_name(&mut workspace)?;
        let notes =
            moved.iter().map(|(old, new)| format!("The child table {old} is now {new}, to free its name.")).collect();
        let before = workspace.table(&step.table)?.clone();
        let (title, focus) = (step.action.describe(), before.name.clone());
        let mut run = Self { context, workspace, notes, log: Log::default(), title, focus, guesses: Vec::new() };
        let after = step.action.apply(Table::clone(&before), &mut run).await?;
        // A step that renames or removes its table has seen to the workspace itself.
        let is_untouched = run.workspace.table(&before.name).is_ok_and(|table| Arc::ptr_eq(table, &before));
        if is_untouched && after.column_ids() != before.column_ids() {
            run.commit(&before, after).await?;
        }
        Ok(run)
    }

    /// Puts a changed table in the workspace, and keeps its children in step with it.
    pub async fn commit(&mut self, before: &Table, after: Table) -> Result<()> {
        if after.columns.is_empty() {
            return Err(Error::setting("Columns", "a table needs at least one"));
        }
        let history = History::after_change(before, &after);
        self.linker().settle(before, Table { history, ..after }).await
    }

    pub fn linker(&mut self) -> Linker<'_> {
        Linker { context: self.context, workspace: &mut self.workspace, notes: &mut self.notes }
    }

    /// Adds a table that the step made, and shows it.
    pub fn add(&mut self, table: Table) -> Result<()> {
        self.focus = table.name.clone();
        self.workspace.add(table)
    }

    /// With a name, `made` becomes a new table and `table` stays as it is. Else it takes its place.
    pub fn add_or_replace(&mut self, table: Table, made: Table, name: &Option<String>) -> Result<Table> {
        match name {
            Some(name) => {
                let history = History { copied_key: made.key.clone(), ..History::default() };
                self.add(Table { name: name.trim().to_owned(), key: None, parent: None, history, ..made })?;
                Ok(table)
            }
            None => Ok(Table { name: table.name, ..made }),
        }
    }
}

impl Table {
    pub(crate) fn columns_named(&self, names: &[String]) -> Result<Vec<&Column>> {
        let mut columns: Vec<&Column> = Vec::new();
        for name in names {
            let column = self.column(name)?;
            if columns.iter().any(|own| own.name == column.name) {
                return Err(Error::setting("Columns", format!("{name} is listed twice")));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// A table of just these columns, named by their places, so that it lines up with others.
    pub(crate) fn only(&self, columns: &[&Column]) -> Self {
        Self::new(
            &self.name,
            columns.iter().zip(1..).map(|(column, place)| column.named(&format!("{place}"))).collect(),
            self.lengths.clone(),
        )
    }

    /// Adds a column that the user named.
    pub(crate) fn insert(&mut self, place: usize, column: Column) -> Result<()> {
        let name = column.name.trim();
        if name.is_empty() {
            return Err(Error::setting("Column name", "it may not be empty"));
        }
        if self.position(name).is_ok() {
            return Err(Error::NameTaken { name: name.into() });
        }
        self.columns.insert(place, column.named(name));
        Ok(())
    }

    /// Puts `values` in place of the column at `index`, or with a name, beside it.
    pub(crate) fn put(&mut self, index: usize, values: Column, name: &Option<String>) -> Result<()> {
        match name {
            Some(name) => self.insert(index + 1, values.named(name))?,
            None => self.columns[index] = values.named(&self.columns[index].name),
        }
        Ok(())
    }
}
