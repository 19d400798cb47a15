//! Joins another table to this one.

use arrow::buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};
use unsnarl_read::names::Names;
use unsnarl_table::field::{Field, bucketed};
use unsnarl_table::matching::Matches;
use unsnarl_table::{Column, Error, NO_ROW, Result, Table, append};

use super::{Run, Verb};
use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};
use crate::wording::phrases::rows;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Join {
    pub other: String,
    pub how: How,
    /// Pairs of one of our columns and one of theirs.
    pub on: Vec<(String, String)>,
    /// Those of theirs to add. With none, all but their keys are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<Field>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Join {
    const FORM: Form = Form {
        section: "Table",
        title: "Join",
        help: "Matches rows with those of another table that have the same keys. A null matches nothing.",
        offered: Offered::Table,
        settings: &[
            Setting::new("other", "With table", Control::Table),
            Setting::new("on", "On", Control::ColumnPairs),
            Setting::new(
                "how",
                "Keep",
                Control::Choice(&[
                    ("left", "all our rows (left)"),
                    ("inner", "matching rows (inner)"),
                    ("full", "all rows of both (full)"),
                    ("semi", "our matching rows, no new columns (semi)"),
                    ("anti", "our rows with no match (anti)"),
                ]),
            ),
            Setting::new("columns", "Their columns to add", Control::OtherFields)
                .optional()
                .hint("All, if none is ticked")
                .when("how", &["left", "inner", "full"]),
            NEW_TABLE,
        ],
    };

    fn describe(&self) -> String {
        format!("{:?} join with {}", self.how, self.other)
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let other = run.workspace.table(&self.other)?.clone();
        let matches = Matches::new(run.context, &table, &other, &self.on).await?;
        let (ours, theirs) = (matches.ours_matched(), matches.theirs_matched());
        run.notes.extend(matches.notes.iter().cloned());
        run.notes.push(format!(
            "Matched: {} of {} here, and {} of {} in {}.",
            crate::wording::phrases::grouped(ours.count_set_bits()),
            rows(table.rows()),
            crate::wording::phrases::grouped(theirs.count_set_bits()),
            rows(other.rows()),
            other.name
        ));
        if let How::Semi | How::Anti = self.how {
            let kept = table.filter(run.context, &if self.how == How::Semi { ours } else { !&ours }).await?;
            return run.add_or_replace(table, kept, &self.into);
        }
        let least = usize::from(self.how != How::Inner);
        let unmatched = if self.how == How::Full { !&theirs } else { BooleanBuffer::new_unset(0) };
        let paired: u64 = (0..table.rows()).map(|row| matches.of(row).len().max(least) as u64).sum();
        let count = paired + unmatched.count_set_bits() as u64;
        // Each row is a place in both tables, and for a full join one more among the keys.
        run.context.check_room(count, if self.how == How::Full { 12 } else { 8 })?;
        let pairs = (0..table.rows()).flat_map(|row| {
            let found = matches.of(row);
            let found = if found.len() < least { &[NO_ROW] } else { found };
            found.iter().map(move |&their| (row as u32, their))
        });
        let mut sides: (Vec<u32>, Vec<u32>) = (Vec::with_capacity(count as usize), Vec::with_capacity(count as usize));
        sides.extend(pairs.chain(unmatched.set_indices_u32().map(|their| (NO_ROW, their))));
        let (left, right) = sides;
        if let Some(key) = other.key.as_ref().filter(|_| run.workspace.children(&other.name).next().is_some()) {
            run.notes.push(format!("The child tables of {} stay with it, as does its {key}.", other.name));
        }
        let mut joined = if left.iter().copied().eq(0..table.rows() as u32) {
            table.clone()
        } else {
            table.take(run.context, &left).await?
        };
        for (name, column) in self.added(&table, &other)? {
            joined.columns.push(other.take_column(run.context, &column, &right, &joined.lengths).await?.named(&name));
        }
        // A row that only they have brings its own key.
        for (our, their) in self.on.iter().filter(|_| self.how == How::Full) {
            let (keys, _) = append(&[&table.only(&[table.column(our)?]), &other.only(&[other.column(their)?])]).await?;
            let picks: Vec<u32> = left
                .iter()
                .zip(&right)
                .map(|(&left, &right)| if left == NO_ROW { table.rows() as u32 + right } else { left })
                .collect();
            let index = joined.position(our)?;
            joined.put(
                index,
                keys.take_column(run.context, &keys.columns[0], &picks, &joined.lengths).await?,
                &None,
            )?;
        }
        run.add_or_replace(table, joined, &self.into)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum How {
    Inner,
    Left,
    Full,
    Semi,
    Anti,
}

impl Join {
    /// The other table's columns that the result gets, each with its name there.
    pub fn added(&self, table: &Table, other: &Table) -> Result<Vec<(String, Column)>> {
        let keys: Vec<usize> = self.on.iter().map(|(_, their)| other.position(their)).collect::<Result<_>>()?;
        let is_added =
            |(index, column): &(usize, &Column)| !keys.contains(index) && other.key.as_ref() != Some(&column.name);
        let chosen = |field: &Field| match field.bucket {
            _ if field.up > 0 || field.linked.is_some() => {
                Err(Error::setting("Columns", format!("they must be those of {}", other.name)))
            }
            Some(bucket) => Ok(bucketed(other.column(&field.column)?, bucket)?.named(&field.label())),
            None => other.column(&field.column).cloned(),
        };
        let columns: Vec<Column> = match &self.columns[..] {
            [] => other.columns.iter().enumerate().filter(is_added).map(|(_, column)| column.clone()).collect(),
            fields => fields.iter().map(chosen).collect::<Result<_>>()?,
        };
        Ok(named_beside(table, other, columns))
    }
}

/// Columns of `other`, each with a name that is free in `table`.
pub(super) fn named_beside(table: &Table, other: &Table, columns: Vec<Column>) -> Vec<(String, Column)> {
    let mut names = Names::new(table.names());
    let named = |column: Column| match table.position(&column.name) {
        Ok(_) => (names.claim(&format!("{}_{}", other.name, column.name)), column),
        Err(_) => (names.claim(&column.name), column),
    };
    columns.into_iter().map(named).collect()
}
