//! Copies some rows of a table to a new one, with all that hangs below them.

use unsnarl_table::{History, Result, Table, Workspace};

use super::{Linker, id_set, key_of, link_of, pointing_to};

/// The name of each table below `table`, parents first, with its name once it hangs below `into`.
pub fn family_names(workspace: &Workspace, table: &Table, into: &str) -> Vec<(String, String)> {
    let mut free = workspace.free_names();
    free.claim(into);
    let mut names = vec![(table.name.clone(), into.to_owned())];
    let mut next = 0;
    while let Some((old, new)) = names.get(next).cloned() {
        for child in workspace.children(&old) {
            let list = child.parent.as_ref().map_or("", |link| &link.list);
            names.push((child.name.clone(), free.claim(&format!("{new}_{list}"))));
        }
        next += 1;
    }
    names.split_off(1)
}

impl Linker<'_> {
    /// Adds `part`, which has some of the rows of the table of its name, as table `into`.
    pub async fn split_off(&mut self, part: Table, into: &str) -> Result<()> {
        let mut names = family_names(self.workspace, &part, into);
        names.insert(0, (part.name.clone(), into.to_owned()));
        self.workspace.add(Table { name: into.into(), parent: None, history: History::default(), ..part })?;
        for (old, new) in &names[1..] {
            let child = self.workspace.table(old)?.clone();
            let (Some(link), Some(column)) = (&child.parent, link_of(&child)) else { continue };
            let Some((_, above)) = names.iter().find(|(old, _)| *old == link.table) else { continue };
            let parent = self.workspace.table(above)?;
            let Some(key) = key_of(parent) else { continue };
            let mask = pointing_to(column, &id_set(key).await?, false).await?;
            let rows = child.filter(self.context, &mask).await?;
            self.notes.extend((rows.rows() > 0).then(|| format!("Their rows of {old} are in {new}.")));
            self.workspace.add(Table {
                name: new.clone(),
                parent: Some(link.below(above)),
                history: History::unasked(),
                ..rows
            })?;
        }
        Ok(())
    }
}
