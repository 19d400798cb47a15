//! The code that keeps parents and children in step, as [`unsnarl_engine::links`] does.

use unsnarl_engine::links::split::family_names;
use unsnarl_engine::links::{Above, Stack};
use unsnarl_engine::steps::Action;
use unsnarl_engine::steps::join::How;
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result, Table, Workspace};

use super::linked::as_common;
use crate::python::{Block, col, commas, frame, optional, text};

/// What a step can do to the ids of the table that it changes, whatever it did in the file at hand.
enum Effect {
    DropsRows,
    RepeatsRows,
    KeepsRows,
    /// Its own code sees to the links, or there is nothing to do.
    None,
}

fn effect(action: &Action, is_in_place: bool) -> Effect {
    use Action::*;
    match action {
        Enforce(_) => Effect::DropsRows,
        Sort(_) | Append(_) => Effect::None,
        _ if !is_in_place => Effect::None,
        Filter(_) | FilterSql(_) | Dedupe(_) | DropNulls(_) => Effect::DropsRows,
        Join(step) if matches!(step.how, How::Semi | How::Anti) => Effect::DropsRows,
        Join(_) | Explode(_) | Unpivot(_) | Sql(_) | Group(_) | Pivot(_) => Effect::RepeatsRows,
        _ => Effect::KeepsRows,
    }
}

/// Adds what has to follow a step on `before`, and what it needs from before the step.
pub fn restore(action: &Action, before: &Table, after: &Workspace, focus: &str, block: &mut Block) -> Result<()> {
    let Ok(now) = after.table(&before.name) else { return Ok(()) };
    let (Some(old), Some(key)) = (&before.key, &now.key) else { return Ok(()) };
    let ids = |table: &Table, key: &str| table.column(key).map(Column::id).ok();
    match effect(action, now.name == focus) {
        Effect::DropsRows => follow(after, now, block),
        Effect::RepeatsRows => {
            block.0.insert(0, format!("before = {}.select({}.alias({}))", frame(&before.name), col(old), text(key)));
            block.line(format!("settle(job, {}, {}, before, {})", text(&now.name), text(key), children(after, now)));
        }
        Effect::KeepsRows if ids(before, old) != ids(now, key) && after.children(&now.name).next().is_some() => {
            return not_on_spark(format!(
                "it changes {key}, which ties child tables to {}. Use a new column.",
                now.name
            ));
        }
        Effect::KeepsRows | Effect::None => {}
    }
    Ok(())
}

fn follow(workspace: &Workspace, parent: &Table, block: &mut Block) {
    for child in workspace.children(&parent.name) {
        if let (Some(link), Some(key)) = (&child.parent, &parent.key) {
            let names = [&child.name, &link.column, &parent.name, key];
            block.line(format!("follow(job, {})", commas(names.map(|name| text(name)))));
            follow(workspace, child, block);
        }
    }
}

fn children(workspace: &Workspace, parent: &Table) -> String {
    let each = workspace.children(&parent.name).filter_map(|child| {
        let (name, link, key) =
            (text(&child.name), text(&child.parent.as_ref()?.column), optional(child.key.as_deref()));
        Some(format!("Child({name}, {link}, {key}, {})", children(workspace, child)))
    });
    format!("[{}]", commas(each))
}

/// The lines that give table `into`, which has some of the rows of `table`, its own child tables.
pub fn split_off(workspace: &Workspace, table: &Table, into: &str) -> Result<Vec<String>> {
    let mut names = vec![(table.name.clone(), into.to_owned())];
    names.extend(family_names(workspace, table, into));
    let mut lines = Vec::new();
    for (old, new) in &names[1..] {
        let Some(link) = &workspace.table(old)?.parent else { continue };
        let Some((_, above)) = names.iter().find(|(old, _)| *old == link.table) else { continue };
        let key = text(workspace.table(&link.table)?.key.as_deref().unwrap_or_default());
        lines.push(format!("{} = under({}, {}, {}, {key})", frame(new), frame(old), text(&link.column), frame(above)));
    }
    Ok(lines)
}

/// Appends whole families, with ids moved up where they would clash.
pub fn append(stacks: &[Stack], before: &Workspace, after: &Workspace) -> Result<Block> {
    let mut block = Block(vec!["sources = dict(job.tables)".into()]);
    let shifts = |tables: Vec<&str>| {
        let each = |name| Ok(format!("(sources[{}], {})", text(name), optional(before.table(name)?.key.as_deref())));
        tables.into_iter().map(each).collect::<Result<Vec<_>>>().map(|all| format!("id_shifts([{}])", commas(all)))
    };
    for (place, stack) in stacks.iter().enumerate() {
        if stack.key.is_some() {
            let parts = stack.parts.iter().map(|part| part.table.name.as_str());
            block.line(format!("shifts_{place} = {}", shifts(parts.collect())?));
        }
        let link = match (&stack.above, &stack.parent) {
            (Above::Stack(above), Some(link)) => Some((&link.column, format!("shifts_{above}"))),
            (Above::Apart { column, parents }, _) => {
                block.line(format!("apart = {}", shifts(parents.iter().map(|own| own.name.as_str()).collect())?));
                Some((column, "apart".into()))
            }
            _ => None,
        };
        block.line("frames = []");
        let result = after.table(&stack.name)?;
        for (index, part) in stack.parts.iter().enumerate() {
            let source = before.table(&part.table.name)?;
            let columns = part.table.columns.iter().map(|renamed| {
                let own = source.columns.iter().find(|own| own.id() == renamed.id()).unwrap_or(renamed);
                let common = result.column(&renamed.name)?;
                as_common(own, common, &common.name)
            });
            let columns = columns.chain([Ok("col(ORDER)".to_owned())]);
            block.line(format!("frame = sources[{}]", text(&part.table.name)));
            block.line(format!("frame = frame.select({})", commas(columns.collect::<Result<Vec<_>>>()?)));
            block.0.extend(stack.key.as_ref().map(|key| match part.table.key {
                Some(_) => format!("frame = frame.withColumn({}, {} + shifts_{place}[{index}])", text(key), col(key)),
                None => format!(
                    "frame = numbered(job, frame).withColumn({}, col(ORDER) + shifts_{place}[{index}] + 1)",
                    text(key)
                ),
            }));
            block.0.extend(link.as_ref().filter(|_| part.slot != usize::MAX).map(|(column, shifts)| {
                format!("frame = frame.withColumn({}, {} + {shifts}[{}])", text(column), col(column), part.slot)
            }));
            block.line("frames.append(frame)");
        }
        block.line(format!("{} = stacked(frames)", frame(&stack.name)));
    }
    Ok(block)
}
