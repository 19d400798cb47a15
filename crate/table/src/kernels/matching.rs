//! Matches the rows of two tables by their keys, for joins and lookups.

use arrow::buffer::BooleanBuffer;

use crate::error::{Error, Result};
use crate::kernels::condition::has_value;
use crate::kernels::groups;
use crate::storage::context::Context;
use crate::table::{Table, append, starts};

pub struct Matches {
    /// The key of each of our rows and of theirs. One past the last stands for a key with a null in it.
    ours: Vec<u32>,
    theirs: Vec<u32>,
    /// Their rows, ordered by key, and where those of each key start.
    sorted: Vec<u32>,
    starts: Vec<usize>,
    /// For each of our rows, whether its key has no null in it.
    pub complete: BooleanBuffer,
    pub notes: Vec<String>,
}

impl Matches {
    pub async fn new(context: &Context, our: &Table, their: &Table, on: &[(String, String)]) -> Result<Self> {
        if on.is_empty() {
            return Err(Error::setting("Keys", "choose at least one pair of columns"));
        }
        let (left, right): (Vec<String>, Vec<String>) = on.iter().cloned().unzip();
        let (left, right) = (our.columns_named(&left)?, their.columns_named(&right)?);
        let (both, _) = append(&[&our.only(&left), &their.only(&right)]).await?;
        let as_text = left
            .iter()
            .zip(&right)
            .zip(&both.columns)
            .filter(|((left, right), both)| both.is_text() && left.data_type() != right.data_type());
        let notes = as_text
            .map(|((left, right), _)| {
                format!("{} and {} differ in type, so they were compared as text.", left.name, right.name)
            })
            .collect();
        let groups = groups::by_columns(context, &both, &both.columns.iter().collect::<Vec<_>>()).await?;
        let mut complete = BooleanBuffer::new_set(both.rows());
        for column in &both.columns {
            complete = &complete & &has_value(column).await?;
        }
        let none = groups.len();
        let mut ours: Vec<u32> = groups
            .ids
            .iter()
            .zip(&complete)
            .map(|(&id, is_complete)| if is_complete { id } else { none as u32 })
            .collect();
        let theirs = ours.split_off(our.rows());
        let mut counts = vec![0; none + 1];
        let keyed = || theirs.iter().zip(0..).filter(|(id, _)| **id as usize != none);
        keyed().for_each(|(&id, _)| counts[id as usize] += 1);
        let starts = starts(&counts);
        let (mut sorted, mut next) = (vec![0; starts[none]], starts.clone());
        for (&id, row) in keyed() {
            sorted[next[id as usize]] = row;
            next[id as usize] += 1;
        }
        Ok(Self { complete: complete.slice(0, ours.len()), ours, theirs, sorted, starts, notes })
    }

    /// Their rows that match one of ours, in order.
    pub fn of(&self, row: usize) -> &[u32] {
        let id = self.ours[row] as usize;
        &self.sorted[self.starts[id]..self.starts[id + 1]]
    }

    pub fn ours_matched(&self) -> BooleanBuffer {
        BooleanBuffer::collect_bool(self.ours.len(), |row| !self.of(row).is_empty())
    }

    pub fn theirs_matched(&self) -> BooleanBuffer {
        let mut used = vec![false; self.starts.len()];
        self.complete.set_indices().for_each(|row| used[self.ours[row] as usize] = true);
        self.theirs.iter().map(|&id| used[id as usize]).collect()
    }
}
