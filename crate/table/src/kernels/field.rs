//! A column as summaries and conditions name it: perhaps a parent's or a linked table's, perhaps rounded to a period.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, StringArray};
use arrow::compute::{DatePart, cast, date_part};
use arrow::datatypes::{DataType, Int32Type, Int64Type};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::error::{Error, Result};
use crate::storage::context::Context;
use crate::table::workspace::Workspace;
use crate::table::{Column, NO_ROW, Table};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Bucket {
    Year,
    Month,
    Day,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub column: String,
    /// 1 for a column of the parent table, 2 for one of its parent, and so on.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub up: u8,
    /// The table that has the column, if it is one that was extracted from this table or that parent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub linked: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bucket: Option<Bucket>,
}

pub fn is_zero(number: &u8) -> bool {
    *number == 0
}

impl Field {
    pub fn of(column: &str) -> Self {
        Self { column: column.into(), up: 0, linked: None, bucket: None }
    }

    pub fn label(&self) -> String {
        match self.bucket {
            None => self.column.clone(),
            Some(Bucket::Year) => format!("{}_year", self.column),
            Some(Bucket::Month) => format!("{}_month", self.column),
            Some(Bucket::Day) => format!("{}_day", self.column),
        }
    }

    /// Each column to follow from `table`, with the table that it points to.
    fn hops<'a>(&self, workspace: &'a Workspace, table: &'a Table) -> Result<Vec<(&'a str, &'a Table)>> {
        let (mut owner, mut hops) = (table, Vec::new());
        let lacks = |owner: &Table, what: &str| {
            Error::setting("Column", format!("table {} has no {what} to take {} from", owner.name, self.column))
        };
        for _ in 0..self.up {
            let link = owner.parent.as_ref().ok_or_else(|| lacks(owner, "parent"))?;
            owner = workspace.table(&link.table)?;
            hops.push((&*link.column, owner));
        }
        if let Some(name) = &self.linked {
            for reference in workspace.path(owner, name).ok_or_else(|| lacks(owner, &format!("link to {name}")))? {
                hops.push((&reference.column, workspace.table(&reference.table)?));
            }
        }
        Ok(hops)
    }

    /// Its value for each row of `table`.
    pub async fn resolve(&self, context: &Context, workspace: &Workspace, table: &Table) -> Result<Column> {
        let (mut owner, mut rows): (&Table, Option<Vec<u32>>) = (table, None);
        for (link, next) in self.hops(workspace, table)? {
            let above = linked_rows(owner, link, next).await?;
            rows = Some(match rows {
                Some(rows) => rows.iter().map(|&row| above.get(row as usize).copied().unwrap_or(NO_ROW)).collect(),
                None => above,
            });
            owner = next;
        }
        let column = owner.column(&self.column)?;
        let column = match self.bucket {
            Some(bucket) => bucketed(column, bucket)?.named(&self.label()),
            None => column.clone(),
        };
        match rows {
            Some(rows) => owner.take_column(context, &column, &rows, &table.lengths).await,
            None => Ok(column),
        }
    }
}

pub fn integers(array: &ArrayRef) -> Result<arrow::array::Int64Array> {
    Ok(cast(array, &DataType::Int64)?.as_primitive::<Int64Type>().clone())
}

/// For each row of `child`, the first row of `parent` that has its key.
pub async fn parent_rows(child: &Table, parent: &Table) -> Result<Vec<u32>> {
    match &child.parent {
        Some(link) => linked_rows(child, &link.column, parent).await,
        None => Ok(vec![NO_ROW; child.rows()]),
    }
}

async fn linked_rows(child: &Table, link: &str, parent: &Table) -> Result<Vec<u32>> {
    let Some(key) = &parent.key else { return Ok(vec![NO_ROW; child.rows()]) };
    let mut places: HashMap<i64, u32> = HashMap::default();
    parent
        .column(key)?
        .each(|array, start| {
            for (row, id) in integers(&array)?.iter().enumerate().filter_map(|(row, id)| Some((row, id?))) {
                places.entry(id).or_insert((start + row) as u32);
            }
            Ok(())
        })
        .await?;
    let mut rows = Vec::with_capacity(child.rows());
    child
        .column(link)?
        .each(|array, _| {
            rows.extend(
                integers(&array)?.iter().map(|id| id.and_then(|id| places.get(&id).copied()).unwrap_or(NO_ROW)),
            );
            Ok(())
        })
        .await?;
    Ok(rows)
}

pub fn bucketed(column: &Column, bucket: Bucket) -> Result<Column> {
    if !matches!(column.data_type(), DataType::Date32 | DataType::Timestamp(..)) {
        return Err(column.wrong_type("a date or timestamp"));
    }
    let name = &column.name;
    Ok(match bucket {
        Bucket::Year => column.derive(name, DataType::Int64, |moments| {
            Ok(cast(&date_part(&moments, DatePart::Year)?, &DataType::Int64)?)
        }),
        Bucket::Day => column.derive(name, DataType::Date32, |moments| Ok(cast(&moments, &DataType::Date32)?)),
        Bucket::Month => column.derive(name, DataType::Utf8, |moments| {
            let (years, months) = (date_part(&moments, DatePart::Year)?, date_part(&moments, DatePart::Month)?);
            let both = years.as_primitive::<Int32Type>().iter().zip(months.as_primitive::<Int32Type>());
            Ok(Arc::new(both.map(|(year, month)| Some(format!("{:04}-{:02}", year?, month?))).collect::<StringArray>()))
        }),
    })
}
