//! Child tables that are appended before their parents, and are linked again once the parents follow.

use unsnarl_table::{Column, Early, Error, Result, Table, Workspace};

use super::{Above, Linker, Stack, id_column, id_set, key_of, pointing_to};

fn keys<'a>(tables: impl Iterator<Item = &'a Table>) -> Vec<Option<u64>> {
    tables.map(|table| key_of(table).map(Column::id)).collect()
}

/// What the result of the topmost stack of an append has to remember.
pub(super) fn remembered(stack: &Stack) -> Option<Early> {
    let first = &stack.parts[0].table;
    let children = stack.parts.iter().filter_map(|part| Some(part.table.parent.as_ref()?.serial));
    match (&first.history.early, &first.parent, &stack.above) {
        (Some(early), ..) if !stack.is_new => Some(Early {
            children: early.children.iter().copied().chain(children).collect(),
            keys: Vec::new(),
            ..early.clone()
        }),
        (_, Some(link), Above::Apart { parents, .. }) => Some(Early {
            link: link.clone(),
            children: children.collect(),
            keys: keys(parents.iter().map(|parent| &**parent)),
            is_in_place: !stack.is_new,
        }),
        _ => None,
    }
}

/// The tables that already hold children of the stack's parts.
pub(super) fn waiting_for<'a>(workspace: &'a Workspace, stack: &Stack) -> Result<Vec<(&'a Table, &'a Early)>> {
    let parts = || stack.parts.iter().map(|part| &part.table);
    let mut waiting = Vec::new();
    for table in &workspace.tables {
        let Some(early) = table.history.early.as_ref().filter(|early| early.is_in_place || stack.is_new) else {
            continue;
        };
        let mut others = parts().filter(|part| part.name != early.link.table);
        let is_awaited = parts().any(|part| part.name == early.link.table)
            && others.any(|part| workspace.children(&part.name).any(|child| holds(early, child)));
        if !is_awaited {
            continue;
        }
        if early.keys != keys(parts()) {
            return Err(out_of_order(table));
        }
        waiting.push((&**table, early));
    }
    Ok(waiting)
}

pub(super) fn holds(early: &Early, child: &Table) -> bool {
    child.parent.as_ref().is_some_and(|link| early.children.contains(&link.serial))
}

fn out_of_order(table: &Table) -> Error {
    let reason = format!(
        "their children were already appended in {}, and no longer line up with them. Remove that step: children come along with their parents",
        table.name
    );
    Error::setting("Tables", reason)
}

impl Linker<'_> {
    /// Hangs table `name`, with all that is below it, under `parent`.
    pub(super) async fn relink(&mut self, name: &str, parent: &str) -> Result<()> {
        let mut table = Table::clone(self.workspace.table(name)?);
        let Some(Early { link, .. }) = table.history.early.take() else { return Ok(()) };
        let (Some(column), Some(key)) = (id_column(&table, &link.column), key_of(self.workspace.table(parent)?)) else {
            return Err(out_of_order(&table));
        };
        if pointing_to(column, &id_set(key).await?, true).await?.count_set_bits() < table.rows() {
            return Err(out_of_order(&table));
        }
        table.parent = Some(link.below(parent));
        self.workspace.replace(table)?;
        let mut family = Vec::new();
        for name in self.workspace.family(name) {
            let index = self.workspace.position(&name)?;
            family.push(self.workspace.tables.remove(index));
        }
        family.iter().try_for_each(|table| self.workspace.add(Table::clone(table)))?;
        self.notes.push(format!("{name} already has their children, and is now linked to {parent}."));
        Ok(())
    }
}
