//! Goes between the rows of a table and those of the tables below it.

use arrow::buffer::BooleanBuffer;

use crate::error::{Error, Result};
use crate::kernels::field::parent_rows;
use crate::table::workspace::Workspace;
use crate::table::{NO_ROW, Table};

/// A table that lies below another, at any depth.
pub struct Below<'a> {
    pub table: &'a Table,
    /// For each of its rows, the row of the upper table that it belongs to.
    pub owners: Vec<u32>,
    upper_rows: usize,
}

impl<'a> Below<'a> {
    pub async fn new(workspace: &'a Workspace, upper: &Table, name: &str) -> Result<Self> {
        let table: &Table = workspace.table(name)?;
        let not_below = || Error::setting("Child table", format!("{name} is not linked below {}", upper.name));
        let (mut reached, mut owners): (_, Vec<u32>) = (table, (0..table.rows() as u32).collect());
        loop {
            let link = reached.parent.as_ref().ok_or_else(not_below)?;
            let is_last = link.table == upper.name;
            let parent: &Table = workspace.table(&link.table)?;
            let above = parent_rows(reached, if is_last { upper } else { parent }).await?;
            owners.iter_mut().for_each(|row| *row = above.get(*row as usize).copied().unwrap_or(NO_ROW));
            if is_last {
                return Ok(Self { table, owners, upper_rows: upper.rows() });
            }
            reached = parent;
        }
    }

    /// The rows of the upper table that own any of these rows.
    pub fn owners_of(&self, rows: &BooleanBuffer) -> BooleanBuffer {
        let mut owns = vec![false; self.upper_rows];
        for owner in rows.set_indices().map(|row| self.owners[row]).filter(|owner| *owner != NO_ROW) {
            owns[owner as usize] = true;
        }
        owns.into()
    }

    /// The rows that belong to these rows of the upper table.
    pub fn owned_by(&self, upper: &BooleanBuffer) -> BooleanBuffer {
        self.owners.iter().map(|&owner| owner != NO_ROW && upper.value(owner as usize)).collect()
    }
}
