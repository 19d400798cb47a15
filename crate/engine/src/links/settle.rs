//! Restores the links of a table that a step has changed.

use std::sync::Arc;

use arrow::array::{Array, Int64Array};
use foldhash::{HashMap, HashSet};
use unsnarl_table::condition::has_value;
use unsnarl_table::{Column, Error, Result, Table};

use super::{Linker, id_set, ids, key_of, link_of, out_of_ids, pointing_to, set_ids};
use crate::wording::phrases::rows;

/// For each row: its id before and after, its place in a set of ids, and its share of the list of repeats.
const BYTES_PER_ID: u64 = 48;

/// What a step that picks rows did to a table's ids.
struct Picked {
    kept: HashSet<i64>,
    /// The old and new id of each row that repeats an earlier one.
    repeats: Vec<(i64, i64)>,
}

impl Linker<'_> {
    /// Puts `after` in the workspace in place of `before`.
    pub async fn settle(&mut self, before: &Table, mut after: Table) -> Result<()> {
        self.check_parent(before, &mut after).await?;
        self.lead_children(before, after).await
    }

    /// Unlinks a child whose rows no longer point to rows of its parent.
    pub(super) async fn check_parent(&mut self, before: &Table, after: &mut Table) -> Result<()> {
        let (Some(link), Some(old)) = (&before.parent, link_of(before)) else { return Ok(()) };
        let unlinked = format!("{} is no longer linked to {}.", after.name, link.table);
        let Some(new) = link_of(after) else {
            self.notes.push(format!("Without its {}, {unlinked}", link.column));
            after.parent = None;
            return Ok(());
        };
        let parent = self.workspace.table(&link.table)?;
        let Some(key) = key_of(parent).filter(|_| new.id() != old.id()) else { return Ok(()) };
        let strays = after.rows() - pointing_to(new, &id_set(key).await?, true).await?.count_set_bits();
        let orphans = after.rows() - has_value(new).await?.count_set_bits();
        if strays > 0 {
            self.notes.push(format!("In {}, {} points to no row, so {unlinked}", rows(strays), new.name));
            after.parent = None;
        } else if orphans > before.rows() - has_value(old).await?.count_set_bits() {
            self.notes.push(format!("{} is null in {}, with no parent.", new.name, rows(orphans)));
        }
        Ok(())
    }

    async fn lead_children(&mut self, before: &Table, mut after: Table) -> Result<()> {
        let children: Vec<Arc<Table>> = self.workspace.children(&before.name).cloned().collect();
        match (key_of(before), key_of(&after).cloned()) {
            (None, _) => self.workspace.replace(after),
            (Some(old), Some(new)) if old.id() == new.id() => self.workspace.replace(after),
            (Some(_), None) => {
                for child in children {
                    self.notes.push(format!("{} is no longer linked to {}.", child.name, before.name));
                    self.workspace.replace(Table { parent: None, ..Table::clone(&child) })?;
                }
                self.workspace.replace(Table { key: None, ..after })
            }
            (Some(old), Some(new)) if after.has_rows_of(before) => {
                self.follow_edit(&ids(before, old).await?, &new, after, &children).await
            }
            (Some(old), Some(new)) => {
                let picked = self.make_unique(&ids(before, old).await?, &new, &mut after).await?;
                self.workspace.replace(after)?;
                for child in children {
                    let followed = self.follow_rows(&child, &picked).await?;
                    Box::pin(self.lead_children(&child, followed)).await?;
                }
                Ok(())
            }
        }
    }

    /// The rows are the same and their ids are not, so each child takes its parent's new id.
    async fn follow_edit(
        &mut self,
        old: &Int64Array,
        key: &Column,
        after: Table,
        children: &[Arc<Table>],
    ) -> Result<()> {
        let new = ids(&after, key).await?;
        if new.iter().flatten().collect::<HashSet<i64>>().len() < new.len() {
            let Some(child) = children.first() else { return self.workspace.replace(Table { key: None, ..after }) };
            let reason = format!(
                "{} ties {} to {}, so it may not repeat or be null. Put the values in a new column",
                key.name, child.name, after.name
            );
            return Err(Error::setting("Column", reason));
        }
        let changes: HashMap<i64, i64> = old.values().iter().copied().zip(new.values().iter().copied()).collect();
        for child in children.iter().filter(|_| *old != new) {
            let Some(link) = link_of(child) else { continue };
            let parents = ids(child, link).await?.iter().map(|id| changes.get(&id?).copied()).collect();
            let mut followed = Table::clone(child);
            set_ids(self.context, &mut followed, &link.name, &parents)?;
            self.notes.push(format!("{} of {} was changed to match.", link.name, child.name));
            self.workspace.replace(followed)?;
        }
        self.workspace.replace(after)
    }

    /// The first row with an id keeps it. The others, and rows that have none, get ids that were never in use.
    async fn make_unique(&mut self, old: &Int64Array, key: &Column, table: &mut Table) -> Result<Picked> {
        self.context.check_room(table.rows() as u64, BYTES_PER_ID)?;
        let own = ids(table, key).await?;
        let top = old.iter().chain(&own).flatten().fold(0, i64::max);
        let mut picked = Picked { kept: HashSet::default(), repeats: Vec::new() };
        let (mut unique, mut last) = (Vec::with_capacity(own.len()), top);
        for id in &own {
            match id {
                Some(id) if picked.kept.insert(id) => unique.push(id),
                _ => {
                    last = last.checked_add(1).ok_or_else(out_of_ids)?;
                    picked.repeats.extend(id.map(|id| (id, last)));
                    unique.push(last);
                }
            }
        }
        if last > top {
            set_ids(self.context, table, &key.name, &unique.into())?;
            let count = rows((last - top) as usize);
            self.notes.push(format!("{count} of {} got a new {}, so that each has its own.", table.name, key.name));
        }
        Ok(picked)
    }

    /// The child without the rows whose parent went, and with a copy of a parent's rows for each repeat of it.
    async fn follow_rows(&mut self, child: &Table, picked: &Picked) -> Result<Table> {
        let Some(link) = link_of(child) else { return Ok(child.clone()) };
        let stays = pointing_to(link, &picked.kept, true).await?;
        let staying = stays.count_set_bits();
        if staying < child.rows() {
            self.notes.push(format!("{} of {} went with their parents.", rows(child.rows() - staying), child.name));
        }
        if picked.repeats.is_empty() {
            return child.filter(self.context, &stays).await;
        }

        let parents = ids(child, link).await?;
        let mut families: HashMap<i64, Vec<u32>> = picked.repeats.iter().map(|&(old, _)| (old, Vec::new())).collect();
        for (id, row) in parents.iter().zip(0..) {
            if let Some(family) = id.and_then(|id| families.get_mut(&id)) {
                family.push(row);
            }
        }
        let copies: u64 = picked.repeats.iter().map(|(old, _)| families[old].len() as u64).sum();
        if copies == 0 {
            return child.filter(self.context, &stays).await;
        }
        self.context.check_room(staying as u64 + copies, BYTES_PER_ID)?;
        let own = stays
            .set_indices_u32()
            .map(|row| (row, parents.is_valid(row as usize).then(|| parents.value(row as usize))));
        let copied = picked.repeats.iter().flat_map(|(old, new)| families[old].iter().map(|&row| (row, Some(*new))));
        let (picks, parents): (Vec<u32>, Vec<Option<i64>>) = own.chain(copied).unzip();
        let mut followed = child.take(self.context, &picks).await?;
        set_ids(self.context, &mut followed, &link.name, &parents.into())?;
        self.notes.push(format!(
            "{} gained {}: copies for the parents that now repeat.",
            child.name,
            rows(copies as usize)
        ));
        Ok(followed)
    }
}
