//! What a step can do to the workspace, and what follows from it for linked tables.

use std::sync::Arc;

use unsnarl_read::Guess;
use unsnarl_table::{Error, History, Result, Table, Workspace};

use super::{Step, some_rows};
use crate::links::Linker;
use crate::problems::Log;
use crate::sql::SqlContext;

pub struct Run<'a> {
    pub context: &'a SqlContext,
    /// A copy, which is thrown away if the step fails.
    pub workspace: Workspace,
    pub notes: Vec<String>,
    pub(crate) log: Log,
    /// The step's description, which its problems carry.
    pub title: String,
    /// The table that shows the step's effect.
    pub focus: String,
    /// One for each column that the step converted.
    pub guesses: Vec<Guess>,
}

impl<'a> Run<'a> {
    pub async fn step(context: &'a SqlContext, workspace: &Workspace, step: &Step) -> Result<Self> {
        let (earlier, mut workspace) = (workspace, workspace.clone());
        let moved = step.clear_name(&mut workspace)?;
        let notes =
            moved.iter().map(|(old, new)| format!("The child table {old} is now {new}, to free its name.")).collect();
        let before = workspace.table(&step.table)?.clone();
        let (title, focus) = (step.describe(), before.name.clone());
        let mut run = Self { context, workspace, notes, log: Log::default(), title, focus, guesses: Vec::new() };
        let after = match &step.conditions[..] {
            [] => step.action.apply(Table::clone(&before), &mut run).await?,
            conditions => some_rows::apply(&step.action, conditions, &before, &mut run).await?,
        };
        // A step that renames or removes its table has seen to the workspace itself.
        let is_untouched = run.workspace.table(&before.name).is_ok_and(|table| Arc::ptr_eq(table, &before));
        if is_untouched && after.column_ids() != before.column_ids() {
            run.commit(&before, after).await?;
        }
        run.linker().check_references(earlier).await?;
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

    pub(crate) fn linker(&mut self) -> Linker<'_> {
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
