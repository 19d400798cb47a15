//! Gives each item of a list a row.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, Int64Array, ListArray, UInt32Array};
use arrow::compute::take;
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use unsnarl_read::names::Names;
use unsnarl_table::{Column, Id, Link, NO_ROW, Piece, Result, Table};

use super::{Run, Verb, flatten, split_list};
use crate::wording::form::{BLANK, COLUMN, COLUMN_TYPE, Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Explode {
    pub column: String,
    /// For a column of text, which is first cut into lists at this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub in_place: bool,
}

impl Verb for Explode {
    const FORM: Form = Form {
        section: "Nested",
        title: "Explode",
        help: "Gives each item of a list a row, in a linked child table or in this one.",
        offered: Offered::ColumnOf(&["list", "text"]),
        settings: &[
            COLUMN,
            Setting::new("separator", "Separator", Control::Text).when(COLUMN_TYPE, &["text"]),
            Setting::new("in_place", "In this table", Control::Flag)
                .hint("Repeats each row once for each of its items"),
            Setting::new("into", "Child table", Control::Text)
                .optional()
                .hint("Leave empty to name it after the column")
                .when("in_place", BLANK),
        ],
    };

    fn describe(&self) -> String {
        format!("Explode {}{}", self.column, if self.in_place { " in place" } else { "" })
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let lists = match &self.separator {
            Some(separator) => split_list::lists(run.context, &table.columns[index], Some(separator)).await?,
            None => table.columns[index].clone(),
        };
        let (items, lengths) = items(&lists).await?;
        if self.in_place {
            table.columns[index] = lists;
            return in_place(table, index, &items, &lengths, run).await;
        }
        let key = table.key.clone().unwrap_or_else(|| table.free_names().claim("_id"));
        let place = index + usize::from(table.key.is_none());
        table.columns.remove(index);
        if table.key.replace(key.clone()).is_none() {
            table.columns.insert(0, Column::sequence(&key, 1, &table.lengths));
        }
        let values = flatten::fields(&items, "").unwrap_or_else(|| vec![items.named("value")]);
        let mut names = Names::new(values.iter().map(|column| &column.name));
        let link = Link {
            table: table.name.clone(),
            column: names.claim("_parent"),
            index: names.claim("_index"),
            list: lists.name.clone(),
            place,
            serial: Id::default().0,
        };
        let places = lists.derive(&link.index, DataType::Int64, |lists| {
            Ok(Arc::new(Int64Array::from_iter_values(sizes(lists.as_list()).flat_map(|size| 0..size as i64))))
        });
        let columns =
            [repeated(table.column(&key)?, &lists).named(&link.column), places].into_iter().chain(values).collect();
        let name = self
            .into
            .clone()
            .unwrap_or_else(|| run.workspace.free_names().claim(&format!("{}_{}", table.name, lists.name)));
        let origin = table.origin.as_ref().map(|origin| repeated(origin, &lists));
        run.add(Table { origin, parent: Some(link), ..Table::new(name.trim(), columns, lengths) })?;
        Ok(table)
    }
}

/// The items of a column of lists, and how many of them each chunk has.
pub async fn items(lists: &Column) -> Result<(Column, Vec<usize>)> {
    let DataType::List(item) = lists.data_type() else { return Err(lists.wrong_type("a list")) };
    let mut lengths = Vec::new();
    lists
        .each(|lists, _| {
            lengths.push(sizes(lists.as_list()).sum());
            Ok(())
        })
        .await?;
    Ok((lists.derive(&lists.name, item.data_type().clone(), |lists| items_of(lists.as_list())), lengths))
}

/// How many items each list has. A null list has none, whatever its offsets say.
pub(super) fn sizes(lists: &ListArray) -> impl Iterator<Item = usize> + '_ {
    (0..lists.len()).map(|row| if lists.is_valid(row) { lists.value_length(row) as usize } else { 0 })
}

/// The items of all the lists. This copies nothing, unless a null list hides items.
fn items_of(lists: &ListArray) -> Result<ArrayRef> {
    let ends = lists.value_offsets();
    let (first, last) = (ends[0] as usize, ends[lists.len()] as usize);
    if lists.null_count() == 0 || sizes(lists).sum::<usize>() == last - first {
        return Ok(lists.values().slice(first, last - first));
    }
    let kept = sizes(lists).zip(ends).flat_map(|(size, &start)| start as u32..start as u32 + size as u32);
    Ok(take(lists.values(), &UInt32Array::from_iter_values(kept), None)?)
}

/// Each value of `column`, once for each item of its row's list.
pub(super) fn repeated(column: &Column, lists: &Column) -> Column {
    let piece = |(values, lists): (&Piece, &Piece)| {
        let (values, lists) = (values.clone(), lists.clone());
        Piece::derived(move || {
            let lists = lists.array()?;
            let rows = sizes(lists.as_list()).zip(0..).flat_map(|(size, row)| std::iter::repeat_n(row, size));
            Ok(take(&values.packed()?, &UInt32Array::from_iter_values(rows), None)?)
        })
    };
    Column::new(
        &column.name,
        column.data_type().clone(),
        column.pieces().iter().zip(lists.pieces()).map(piece).collect(),
    )
}

/// A row with an empty or null list stays, with a null item.
async fn in_place(mut table: Table, index: usize, items: &Column, lengths: &[usize], run: &Run<'_>) -> Result<Table> {
    let lists = table.columns.remove(index);
    let mut count = 0;
    lists
        .each(|lists, _| {
            count += sizes(lists.as_list()).map(|size| size.max(1)).sum::<usize>();
            Ok(())
        })
        .await?;
    run.context.check_room(count as u64, 2 * size_of::<u32>() as u64)?;
    let (mut rows, mut picks, mut next) = (Vec::with_capacity(count), Vec::with_capacity(count), 0);
    lists
        .each(|lists, start| {
            for (size, row) in sizes(lists.as_list()).zip(start as u32..) {
                rows.extend(std::iter::repeat_n(row, size.max(1)));
                picks.extend((next..next + size as u32).chain((size == 0).then_some(NO_ROW)));
                next += size as u32;
            }
            Ok(())
        })
        .await?;
    let mut table = table.take(run.context, &rows).await?;
    let items = Table::new("", Vec::new(), lengths).take_column(run.context, items, &picks, &table.lengths).await?;
    table.columns.insert(index, items);
    Ok(if let DataType::Struct(_) = table.columns[index].data_type() {
        flatten::flattened(table, index)?
    } else {
        table
    })
}
