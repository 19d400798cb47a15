//! Works out which tables an append stacks. It goes by names and links alone, so the Spark job can follow it too.

use std::sync::Arc;

use unsnarl_read::names::Names;
use unsnarl_table::{Early, Error, Imprint, Link, Result, Table, Workspace};

use super::{early, id_column};

/// One table of the result.
pub struct Stack {
    pub name: String,
    /// Whether it is a new table, rather than its first part made longer.
    pub is_new: bool,
    pub key: Option<String>,
    pub parent: Option<Link>,
    pub above: Above,
    pub parts: Vec<Part>,
    /// The tables that already hold children of its parts, and only need linking to it.
    pub waiting: Vec<String>,
}

pub struct Part {
    /// With its keys and links lined up. Each of its columns has the values of one of the source's.
    pub table: Table,
    /// Which part of the stack above, or which of the parents that are apart, its rows point to.
    pub slot: usize,
}

/// What the parts' link columns point to.
pub enum Above {
    /// One table, or none.
    Same,
    /// The parts of an earlier stack.
    Stack(usize),
    /// Several tables that are not stacked. The links become what they would be if they were, so that none clash.
    Apart { column: String, parents: Vec<Arc<Table>> },
}

/// The stacks that put `others` below `table` and their children below its children, parents first.
/// There are none if an earlier append of the parents has done it all.
pub fn stacks(workspace: &Workspace, table: &Table, others: &[&Table], into: Option<&str>) -> Result<Vec<Stack>> {
    let made = into.and_then(|name| workspace.table(name).ok());
    let all = || others.iter().chain([&table]);
    if let Some(made) = made.filter(|made| all().all(|part| has_come_into(made, part))) {
        all().try_for_each(|part| came_into(made, part).map(drop))?;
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
        let waiting = early::waiting_for(workspace, stack)?;
        let below = below(workspace, stack, next, &waiting, &mut free);
        stacks[next].waiting = waiting.iter().map(|(table, _)| table.name.clone()).collect();
        stacks.extend(below);
        next += 1;
    }
    Ok(stacks)
}

/// Whether the rows of `child` came into `table` when their parents were appended.
pub(crate) fn has_come_into(table: &Table, child: &Table) -> bool {
    child.parent.as_ref().is_some_and(|link| table.history.brought.iter().any(|then| then.serial == link.serial))
}

/// The same, but refuses if appending them now would have given other rows.
fn came_into(table: &Table, child: &Table) -> Result<bool> {
    let (Some(now), brought) = (Imprint::of(child), &table.history.brought) else { return Ok(false) };
    let Some(place) = brought.iter().rposition(|then| then.serial == now.serial) else { return Ok(false) };
    let trouble = if brought[place] != now {
        "have changed since. Move that change above the append of the parents"
    } else if place < table.history.overtaken {
        "a step has changed that table since, with them in it. Move that step above the append of the parents, or remove this one if the change is meant for them too"
    } else {
        return Ok(true);
    };
    let reason = format!("the rows of {} came into {} with their parents, and {trouble}", child.name, table.name);
    Err(Error::setting("Tables", reason))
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
        waiting: Vec::new(),
    })
}

/// The stacks of the children of a stack's parts. Children belong together if they were lists of the same name.
fn below(
    workspace: &Workspace,
    stack: &Stack,
    place: usize,
    waiting: &[(&Table, &Early)],
    free: &mut Names,
) -> Vec<Stack> {
    let list = |table: &Table| table.parent.as_ref().map(|link| link.list.to_lowercase());
    let mut groups: Vec<Vec<(&Table, usize)>> = Vec::new();
    for (slot, part) in stack.parts.iter().enumerate() {
        for child in workspace.children(&part.table.name) {
            if waiting.iter().any(|(_, early)| early::holds(early, child)) {
                continue;
            }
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
        Some(Stack {
            name,
            is_new,
            key: key_name(&parts),
            parent: Some(link),
            above: Above::Stack(place),
            parts,
            waiting: Vec::new(),
        })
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
    if let Some(key) = key_name(&parts) {
        parts[1..].iter_mut().for_each(|part| drop_copied_ids(&mut part.table, &key));
    }
    let own_keys: Vec<_> = parts.iter().map(|part| part.table.key.clone().filter(|key| !is_made_up(key))).collect();
    // A table with no key gets one, so a column of that name is in the way. A table with no link brings its own values.
    line_up(&mut parts, &mut free, |table| table.key.clone(), |_| true);
    line_up(&mut parts, &mut free, |table| Some(table.parent.as_ref()?.column.clone()), |table| table.parent.is_some());
    for (part, own) in parts.iter_mut().zip(own_keys) {
        keep_named_key(&mut part.table, own);
    }
    parts
}

/// Whether it is a name that explode gives a key.
fn is_made_up(key: &str) -> bool {
    key == "_id" || key.strip_prefix("_id_").is_some_and(|number| number.parse::<u32>().is_ok())
}

/// The row numbers that a copy has from its original are no data, and the rows are about to get their own.
fn drop_copied_ids(table: &mut Table, key: &str) {
    let is_copied = table.key.is_none() && table.history.copied_key.as_deref() == Some(key);
    if is_copied && is_made_up(key) && id_column(table, key).is_some() {
        table.columns.retain(|column| column.name != key);
    }
}

/// A key that the user named is data, so it also stays under that name.
fn keep_named_key(table: &mut Table, own: Option<String>) {
    let own = own.filter(|own| table.column(own).is_err());
    let kept = own.and_then(|own| Some(super::key_of(table)?.named(&own)));
    table.columns.extend(kept);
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
