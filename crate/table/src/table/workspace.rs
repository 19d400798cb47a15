//! All the tables at one point of a recipe.

use std::sync::Arc;

use unsnarl_read::names::Names;

use crate::error::{Error, Result};
use crate::table::{Reference, Table};

#[derive(Clone, Default)]
pub struct Workspace {
    /// Each child table follows its parent.
    pub tables: Vec<Arc<Table>>,
    /// Problems and set-aside lines: a table from each source, and from each step that found any.
    pub logs: Vec<Arc<Table>>,
}

impl Workspace {
    pub fn position(&self, name: &str) -> Result<usize> {
        let exact = self.tables.iter().position(|table| table.name == name);
        exact
            .or_else(|| self.tables.iter().position(|table| table.name.to_lowercase() == name.to_lowercase()))
            .ok_or_else(|| Error::NoTable {
                name: name.into(),
                known: self.tables.iter().map(|table| table.name.clone()).collect(),
            })
    }

    /// Names match in any letter case.
    pub fn table(&self, name: &str) -> Result<&Arc<Table>> {
        Ok(&self.tables[self.position(name)?])
    }

    pub fn free_names(&self) -> Names {
        Names::new(self.tables.iter().map(|table| &table.name))
    }

    pub fn children<'a>(&'a self, parent: &'a str) -> impl Iterator<Item = &'a Arc<Table>> {
        self.tables.iter().filter(move |table| table.parent.as_ref().is_some_and(|link| link.table == parent))
    }

    /// The references that lead from `table` to the one called `name`, in order.
    pub fn path<'a>(&'a self, table: &'a Table, name: &str) -> Option<Vec<&'a Reference>> {
        let direct = table.references.iter().find(|own| own.table.to_lowercase() == name.to_lowercase());
        let through = |own: &'a Reference| Some([vec![own], self.path(self.table(&own.table).ok()?, name)?].concat());
        direct.map(|own| vec![own]).or_else(|| table.references.iter().find_map(through))
    }

    /// Puts `table` in place of the one of its name.
    pub fn replace(&mut self, table: Table) -> Result<()> {
        let index = self.position(&table.name)?;
        self.tables[index] = Arc::new(table);
        Ok(())
    }

    /// Renames a table, and the links to it.
    pub fn rename(&mut self, old: &str, new: &str) -> Result<()> {
        let index = self.position(old)?;
        let table = self.tables.remove(index);
        self.check_free(new)?;
        self.tables.insert(index, Arc::new(Table { name: new.into(), ..Table::clone(&table) }));
        for table in self.tables.iter_mut().filter(|table| table.references.iter().any(|own| own.table == old)) {
            let references = Arc::make_mut(table).references.iter_mut();
            references.filter(|own| own.table == old).for_each(|own| own.table = new.into());
        }
        for child in &mut self.tables {
            let link = child.parent.as_ref().or(child.history.early.as_ref().map(|early| &early.link));
            if link.is_some_and(|link| link.table == old) {
                let Table { parent, history, .. } = Arc::make_mut(child);
                let links = parent.iter_mut().chain(history.early.iter_mut().map(|early| &mut early.link));
                links.for_each(|link| link.table = new.into());
            }
        }
        Ok(())
    }

    pub fn check_free(&self, name: &str) -> Result<()> {
        if name.trim().is_empty() {
            return Err(Error::setting("Table name", "it may not be empty"));
        }
        if self.position(name).is_ok() { Err(Error::NameTaken { name: name.into() }) } else { Ok(()) }
    }

    pub fn add(&mut self, table: Table) -> Result<()> {
        self.check_free(&table.name)?;
        let place = table.parent.as_ref().map_or(self.tables.len(), |link| self.end_of_family(&link.table));
        self.tables.insert(place, Arc::new(table));
        Ok(())
    }

    /// The names of a table and of all the tables below it, parents first.
    pub fn family(&self, name: &str) -> Vec<String> {
        [name.to_owned()].into_iter().chain(self.children(name).flat_map(|child| self.family(&child.name))).collect()
    }

    /// The index after a table and all the tables below it.
    pub fn end_of_family(&self, name: &str) -> usize {
        let own = self.position(name).map_or(self.tables.len(), |index| index + 1);
        self.children(name).last().map_or(own, |child| self.end_of_family(&child.name))
    }
}
