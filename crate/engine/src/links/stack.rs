//! Appends whole families, with ids moved up where they would clash.

use arrow::array::Int64Array;
use arrow::compute::kernels::numeric::add;
use arrow::datatypes::DataType;
use foldhash::HashSet;
use unsnarl_table::field::integers;
use unsnarl_table::{Column, History, Imprint, Result, Table, append, check_rows};

use super::{Above, Linker, Stack, early, ids, key_of, out_of_ids};
use crate::wording::phrases::rows;

impl Linker<'_> {
    pub async fn stack(&mut self, stacks: &[Stack]) -> Result<()> {
        let sources = self.workspace.clone();
        let mut all_shifts: Vec<Vec<i64>> = Vec::new();
        for stack in stacks {
            let tables: Vec<&Table> = stack.parts.iter().map(|part| &part.table).collect();
            check_rows(tables.iter().map(|table| table.rows() as u64).sum())?;
            let own_shifts = shifts(&tables).await?;
            let parts = numbered(stack, &own_shifts, &all_shifts).await?;
            let (whole, notes) = append(&parts.iter().collect::<Vec<_>>()).await?;
            let mut whole = Table {
                name: stack.name.clone(),
                key: stack.key.clone(),
                parent: stack.parent.clone(),
                history: history(stack),
                ..whole
            };
            if let Above::Stack(_) = stack.above {
                for table in &tables[usize::from(!stack.is_new)..] {
                    whole.history.brought.extend(Imprint::of(sources.table(&table.name)?));
                    let count = rows(table.rows());
                    self.notes.push(format!("{count} of {} came with their parents, into {}.", table.name, stack.name));
                }
                self.notes.extend(notes.iter().map(|note| format!("{}: {note}", stack.name)));
            } else {
                self.notes.extend(notes.into_iter().chain(remarks(stack, &own_shifts)));
            }
            all_shifts.push(own_shifts);
            if stack.is_new {
                self.workspace.add(whole)?;
            } else {
                if let Above::Same = stack.above {
                    self.check_parent(tables[0], &mut whole).await?;
                }
                self.workspace.replace(whole)?;
            }
            for name in &stack.waiting {
                self.relink(name, &stack.name).await?;
            }
        }
        Ok(())
    }
}

fn history(stack: &Stack) -> History {
    let own = &stack.parts[0].table.history;
    match (&stack.above, stack.is_new) {
        (Above::Stack(_), true) => History::unasked(),
        (Above::Stack(_), false) => own.clone(),
        (_, true) => History { early: early::remembered(stack), ..History::default() },
        (_, false) => History { early: early::remembered(stack), copied_key: None, is_unasked: false, ..own.clone() },
    }
}

/// What is added to the ids of each table: nothing if they are all free, else enough to go on from the highest so far.
async fn shifts(tables: &[&Table]) -> Result<Vec<i64>> {
    let (mut shifts, mut taken, mut top) = (Vec::new(), HashSet::<i64>::default(), 0i64);
    for (place, table) in tables.iter().enumerate() {
        let own = match key_of(table) {
            Some(key) => ids(table, key).await?,
            None => Int64Array::from_iter_values(1..=table.rows() as i64),
        };
        let (lowest, highest) = own.iter().flatten().fold((1, 0), |(low, high), id| (id.min(low), id.max(high)));
        let stays = key_of(table).is_some() && !own.iter().flatten().any(|id| taken.contains(&id));
        let shift = if stays { 0 } else { i128::from(top) + 1 - i128::from(lowest) };
        top = top.max((shift + i128::from(highest)).try_into().map_err(|_| out_of_ids())?);
        let shift: i64 = shift.try_into().map_err(|_| out_of_ids())?;
        if place + 1 < tables.len() {
            taken.extend(own.iter().flatten().map(|id| id + shift));
        }
        shifts.push(shift);
    }
    Ok(shifts)
}

/// The parts of a stack with their new keys and links.
async fn numbered(stack: &Stack, own_shifts: &[i64], earlier: &[Vec<i64>]) -> Result<Vec<Table>> {
    let links = match (&stack.above, &stack.parent) {
        (Above::Stack(place), Some(link)) => Some((&link.column, earlier[*place].clone())),
        (Above::Apart { column, parents }, _) => {
            Some((column, shifts(&parents.iter().map(|parent| &**parent).collect::<Vec<_>>()).await?))
        }
        _ => None,
    };
    let mut parts = Vec::new();
    for (part, &shift) in stack.parts.iter().zip(own_shifts) {
        let mut table = part.table.clone();
        match &stack.key {
            Some(key) if table.key.is_some() => move_up(&mut table, key, shift)?,
            Some(key) => table.columns.insert(0, Column::sequence(key, shift.saturating_add(1), &table.lengths)),
            None => {}
        }
        if let Some((column, shifts)) = &links {
            shifts.get(part.slot).map_or(Ok(()), |&shift| move_up(&mut table, column, shift))?;
        }
        parts.push(table);
    }
    Ok(parts)
}

fn move_up(table: &mut Table, name: &str, shift: i64) -> Result<()> {
    let index = table.position(name)?;
    table.columns[index] = table.columns[index]
        .derive(name, DataType::Int64, move |ids| Ok(add(&integers(&ids)?, &Int64Array::new_scalar(shift))?));
    Ok(())
}

fn remarks(stack: &Stack, shifts: &[i64]) -> Vec<String> {
    let mut remarks = Vec::new();
    for (part, &shift) in stack.parts.iter().zip(shifts).skip(1).filter(|(part, _)| part.table.rows() > 0) {
        let (Some(key), name) = (&stack.key, &part.table.name) else { break };
        if part.table.key.is_none() {
            remarks.push(format!("The rows of {name} were numbered on in {key}, so that each has its own."));
        } else if shift != 0 {
            remarks.push(format!("The rows of {name} were numbered on in {key}: some of their ids were taken, so {shift} was added to each."));
        }
    }
    if let Above::Apart { column, parents } = &stack.above {
        let names: Vec<&str> = parents.iter().map(|parent| parent.name.as_str()).collect();
        remarks.push(format!(
            "The parents are in {}, so {} is linked to none, and {column} is numbered as if they were one table. To keep the link, append the parents: their children come along.",
            names.join(" and "),
            stack.name
        ));
    }
    remarks
}
