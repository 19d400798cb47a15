//! Works out which tables an append stacks. It goes by names and links alone, so the Spark job can follow it too.

use std::sync::Arc;

use unsnarl_read::names::Names;

use crate::error::{Error, Result};
use crate::table::{Imprint, Link, Table};
use crate::workspace::Workspace;

/// One table of the result.
pub(crate) struct Stack {
    pub name: String,
    /// Whether it is a new table, rather than its first part made longer.
    pub is_new: bool,
    pub key: Option<String>,
    pub parent: Option<Link>,
    pub above: Above,
    pub parts: Vec<Part>,
}

pub(crate) struct Part {
    /// With its columns renamed so that keys and links line up.
    pub table: Table,
    /// Which part of the stack above, or which of the parents that are apart, its rows point to.
    pub slot: usize,
}

/// What the parts' link columns point to.
pub(crate) enum Above {
    /// One table, or none.
    Same,
    /// The parts of an earlier stack.
    Stack(usize),
    /// Several tables that are not stacked. The links become what they would be if they were, so that none clash.
    Apart { column: String, parents: Vec<Arc<Table>> },
}

/// The stacks that put `others` below `table` and their children below its children, parents first.
/// There are none if an earlier append of the parents has done it all.
pub(crate) fn stacks(
    workspace: &Workspace,
    table: &Table,
    others: &[&Table],
    into: Option<&str>,
) -> Result<Vec<Stack>> {
    let made = into.and_then(|name| workspace.table(name).ok());
    if made.is_some_and(|made| others.iter().chain([&table]).all(|part| matches!(came_into(made, part), Ok(true)))) {
        return Ok(Vec::new());
    }
    let mut tables = vec![table];
    for other in others {
        if !came_into(table, other)? {
            tables.push(other);
        }
    }
    if into.is_none() && tables.len() == 1 {
        return Ok(Vec::new());
    }
    let mut free = workspace.free_names();
    if let Some(name) = into {
        workspace.check_free(name)?;
        free.claim(name);
    }
    let mut stacks = vec![top(workspace, &tables, into)?];
    let mut next = 0;
    while let Some(stack) = stacks.get(next) {
        let below = below(workspace, stack, next, &mut free);
        stacks.extend(below);
        next += 1;
    }
    Ok(stacks)
}

/// Whether the rows of `child` came into `table` when their parents were appended.
fn came_into(table: &Table, child: &Table) -> Result<bool> {
    let Some(now) = Imprint::of(child) else { return Ok(false) };
    match table.brought.iter().rfind(|then| then.serial == now.serial) {
        None => Ok(false),
        Some(then) if *then == now => Ok(true),
        Some(_) => Err(Error::setting(
            "Tables",
            format!(
                "the rows of {} came into {} with their parents, and have changed since. Move that change above the append of the parents",
                child.name, table.name
            ),
        )),
    }
}

fn top(workspace: &Workspace, tables: &[&Table], into: Option<&str>) -> Result<Stack> {
    let (mut parents, mut slots) = (Vec::<Arc<Table>>::new(), Vec::new());
    for table in tables {
        let Some(link) = &table.parent else {
            slots.push(usize::MAX);
            continue;
        };
        let known = parents.iter().position(|parent| parent.name == link.table);
        slots.push(known.unwrap_or(parents.len()));
        if known.is_none() {
            parents.push(workspace.table(&link.table)?.clone());
        }
    }
    let parts = lined_up(tables.iter().copied().zip(slots).collect());
    let above = match parts.iter().find_map(|part| part.table.parent.as_ref()) {
        Some(link) if parents.len() > 1 => Above::Apart { column: link.column.clone(), parents },
        _ => Above::Same,
    };
    Ok(Stack {
        name: into.unwrap_or(&tables[0].name).to_owned(),
        is_new: into.is_some(),
        key: key_name(&parts),
        parent: tables[0].parent.clone().filter(|_| into.is_none() && matches!(above, Above::Same)),
        above,
        parts,
    })
}

/// The stacks of the children of a stack's parts. Children belong together if they were lists of the same name.
fn below(workspace: &Workspace, stack: &Stack, place: usize, free: &mut Names) -> Vec<Stack> {
    let list = |table: &Table| table.parent.as_ref().map(|link| link.list.to_lowercase());
    let mut groups: Vec<Vec<(&Table, usize)>> = Vec::new();
    for (slot, part) in stack.parts.iter().enumerate() {
        for child in workspace.children(&part.table.name) {
            let has_room = |group: &&mut Vec<(&Table, usize)>| {
                list(group[0].0) == list(child) && group.iter().all(|&(_, taken)| taken != slot)
            };
            match groups.iter_mut().find(has_room) {
                Some(group) => group.push((child, slot)),
                None => groups.push(vec![(child, slot)]),
            }
        }
    }
    let stacked = |group: Vec<(&Table, usize)>| {
        let is_new = stack.is_new || group[0].1 > 0;
        let parts = lined_up(group);
        let first = &parts[0].table;
        let link = first.parent.as_ref().filter(|_| is_new || parts.len() > 1)?;
        let (name, link) = match is_new {
            true => (free.claim(&format!("{}_{}", stack.name, link.list)), link.below(&stack.name)),
            false => (first.name.clone(), link.clone()),
        };
        Some(Stack { name, is_new, key: key_name(&parts), parent: Some(link), above: Above::Stack(place), parts })
    };
    groups.into_iter().filter_map(stacked).collect()
}

fn key_name(parts: &[Part]) -> Option<String> {
    parts.iter().find_map(|part| part.table.key.clone())
}

/// Gives the keys one name and the links one name, and moves any other column out of their way.
fn lined_up(tables: Vec<(&Table, usize)>) -> Vec<Part> {
    let mut free = Names::new(tables.iter().flat_map(|(table, _)| table.names()));
    let mut parts: Vec<Part> = tables.into_iter().map(|(table, slot)| Part { table: table.clone(), slot }).collect();
    // A table with no key gets one, so a column of that name is in the way. A table with no link brings its own values.
    line_up(&mut parts, &mut free, |table| table.key.clone(), |_| true);
    line_up(&mut parts, &mut free, |table| Some(table.parent.as_ref()?.column.clone()), |table| table.parent.is_some());
    parts
}

fn line_up(parts: &mut [Part], free: &mut Names, role: fn(&Table) -> Option<String>, needs_name: fn(&Table) -> bool) {
    let Some(mut name) = parts.iter().find_map(|part| role(&part.table)) else { return };
    let in_the_way = |table: &Table, name: &str| {
        let column = table.column(name).ok().map(|column| column.name.clone());
        column.filter(|column| needs_name(table) && role(table).as_ref() != Some(column))
    };
    // The first table's columns keep their names.
    if in_the_way(&parts[0].table, &name).is_some() {
        name = free.claim(&name);
    }
    for Part { table, .. } in parts {
        if let Some(column) = in_the_way(table, &name) {
            let aside = free.claim(&format!("{}_{column}", table.name));
            table.rename(&column, &aside);
        }
        if let Some(own) = role(table) {
            table.rename(&own, &name);
        }
    }
}
