//! Runs a step on only the rows that meet its `where`, and leaves the others as they are.

use arrow::buffer::BooleanBuffer;
use unsnarl_read::type_name;
use unsnarl_table::condition::{self, Condition, rows_of};
use unsnarl_table::{Column, Error, NO_ROW, Result, Table, append};

use super::{Action, Run};
use crate::wording::phrases::{grouped, rows};

/// What `where` means to a step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Where {
    Refused,
    /// It gives each of its rows new values, which take the places of the old.
    Changes,
    /// It makes something else of its rows.
    RollsUp,
}

pub(super) async fn apply(
    action: &Action,
    conditions: &[Condition],
    table: &Table,
    run: &mut Run<'_>,
) -> Result<Table> {
    if action.meaning_of_where() == Where::Refused {
        return Err(Error::setting("Only rows where", "this step works on the whole table, and takes no conditions"));
    }
    let mask = condition::all(run.context, &run.workspace, table, conditions).await?;
    run.notes.extend(conditions.iter().filter_map(|condition| condition.caution(table)));
    run.notes.push(format!("On {} of {}.", grouped(mask.count_set_bits()), rows(table.rows())));
    let chosen = table.filter(run.context, &mask).await?;
    let made = action.apply(chosen.clone(), run).await?;
    if made.column_ids() == chosen.column_ids() {
        return Ok(table.clone());
    }
    if action.meaning_of_where() == Where::RollsUp {
        return Ok(made);
    }
    let mut columns = Vec::new();
    for column in &made.columns {
        let untouched = chosen.columns.iter().position(|own| own.id() == column.id() && own.name == column.name);
        columns.push(match untouched {
            Some(place) => table.columns[place].clone(),
            None => put_back(table, &mask, &made, column, run).await?,
        });
    }
    for (place, column) in table.columns.iter().enumerate().filter(|(_, own)| made.position(&own.name).is_err()) {
        run.notes.push(format!("{} stays, for the other rows.", column.name));
        columns.insert(place.min(columns.len()), column.clone());
    }
    Ok(Table { columns, ..table.clone() })
}

/// A column of `made` at the rows of `mask`. The other rows have what `table` has under its name, or else null.
async fn put_back(
    table: &Table,
    mask: &BooleanBuffer,
    made: &Table,
    new: &Column,
    run: &mut Run<'_>,
) -> Result<Column> {
    let mut places = vec![NO_ROW; table.rows()];
    rows_of(mask).into_iter().zip(0..).for_each(|(row, place)| places[row as usize] = place);
    let Ok(old) = table.column(&new.name) else {
        return made.take_column(run.context, new, &places, &table.lengths).await;
    };
    let others = table.only(&[old]).filter(run.context, &!mask).await?;
    places
        .iter_mut()
        .filter(|place| **place == NO_ROW)
        .zip(made.rows() as u32..)
        .for_each(|(place, next)| *place = next);
    let (both, _) = append(&[&made.only(&[new]), &others]).await?;
    let all = &both.columns[0];
    if new.data_type().is_nested() && all.is_text() {
        let reason =
            format!("{} cannot hold lists in some rows and other values in the rest. Name a new column", new.name);
        return Err(Error::setting("Only rows where", reason));
    }
    if old.data_type() != new.data_type() {
        let kind = type_name(all.data_type());
        run.notes.push(format!("{} is {kind}, which holds the new values and those of the other rows.", new.name));
    }
    Ok(both.take_column(run.context, all, &places, &table.lengths).await?.named(&new.name))
}
