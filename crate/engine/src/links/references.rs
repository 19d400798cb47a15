//! Cuts the references to extracted tables that a step has made untrue.

use std::sync::Arc;

use unsnarl_table::{Column, Reference, Result, Table, Workspace};

use super::{Linker, id_column, id_set, key_of, pointing_to};
use crate::wording::phrases::rows;

/// The column that points, the table that it points to, and that table's key.
fn ends<'a>(
    workspace: &'a Workspace,
    table: &'a Table,
    own: &Reference,
) -> Option<(&'a Column, &'a Table, &'a Column)> {
    let other = workspace.table(&own.table).ok()?;
    Some((id_column(table, &own.column)?, other, key_of(other)?))
}

impl Linker<'_> {
    /// Afterwards each value in the column of a reference is a key of its table, or null.
    pub async fn check_references(&mut self, before: &Workspace) -> Result<()> {
        for table in self.workspace.tables.clone() {
            let mut kept = Vec::new();
            for reference in &table.references {
                match self.fault(before, &table, reference).await? {
                    Some(why) => {
                        self.notes.push(format!("{why}{} is no longer linked to {}.", table.name, reference.table))
                    }
                    None => kept.push(reference.clone()),
                }
            }
            let old = before.table(&table.name).ok().filter(|_| table.references.is_empty());
            for lost in old.iter().flat_map(|old| &old.references) {
                self.notes.push(format!("{} is no longer linked to {}.", table.name, lost.table));
            }
            if kept.len() < table.references.len() {
                self.workspace.replace(Table { references: kept, ..Arc::unwrap_or_clone(table) })?;
            }
        }
        Ok(())
    }

    /// The words that start the note, if the reference does not hold.
    async fn fault(&self, before: &Workspace, table: &Table, reference: &Reference) -> Result<Option<String>> {
        let Some((link, other, key)) = ends(self.workspace, table, reference) else { return Ok(Some(String::new())) };
        if let Some((old_link, old_other, old_key)) =
            before.table(&table.name).ok().and_then(|old| ends(before, old, reference))
        {
            if old_key.id() != key.id() && other.has_rows_of(old_other) {
                return Ok(Some(format!("{} of {} was changed, so ", key.name, other.name)));
            }
            if (old_link.id(), old_key.id()) == (link.id(), key.id()) {
                return Ok(None);
            }
        }
        let strays = table.rows() - pointing_to(link, &id_set(key).await?, true).await?.count_set_bits();
        Ok((strays > 0).then(|| format!("In {}, {} points to no row, so ", rows(strays), link.name)))
    }
}
