//! Rows by the number of their value.

use std::sync::Arc;

use arrow::array::ArrayRef;
use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::limits::pace::tick;

pub(crate) const UNSEEN: u32 = u32::MAX;

/// Rows by group. Groups are numbered in the order in which they first appear.
#[derive(Clone, Default)]
pub struct Groups {
    /// The group of each row.
    pub ids: Vec<u32>,
    /// The first row of each group.
    pub firsts: Vec<u32>,
}

pub struct Distinct {
    pub groups: Arc<Groups>,
    /// The value of each group. Null is one of them, if it occurs.
    pub values: ArrayRef,
}

impl Groups {
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    pub fn is_empty(&self) -> bool {
        self.firsts.is_empty()
    }

    /// Starts a group at the row that is about to be pushed.
    #[inline]
    pub(crate) fn open(&mut self) -> u32 {
        self.firsts.push(self.ids.len() as u32);
        self.firsts.len() as u32 - 1
    }

    /// The groups of equal keys.
    pub fn of<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let (mut groups, mut known) = (Self::default(), HashMap::with_hasher(FixedState::default()));
        for key in keys {
            let id = *known.entry(key).or_insert_with(|| groups.open());
            groups.ids.push(id);
        }
        groups
    }

    /// Set for each row that is the first of its group.
    pub fn is_first(&self) -> arrow::buffer::BooleanBuffer {
        arrow::buffer::BooleanBuffer::collect_bool(self.ids.len(), |row| {
            self.firsts[self.ids[row] as usize] as usize == row
        })
    }

    pub fn counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.len()];
        self.ids.iter().for_each(|&id| counts[id as usize] += 1);
        counts
    }

    /// The groups of rows that are together in both.
    pub async fn crossed(&self, other: &Self) -> Self {
        let mut crossed = Self { ids: Vec::with_capacity(self.ids.len()), firsts: Vec::new() };
        let cells = self.len() as u64 * other.len() as u64;
        let mut dense = vec![UNSEEN; if cells < 1 << 22 { cells as usize } else { 0 }];
        let mut sparse = HashMap::with_hasher(FixedState::default());
        for (own, others) in self.ids.chunks(1 << 16).zip(other.ids.chunks(1 << 16)) {
            tick(crossed.ids.len(), self.ids.len()).await;
            for (&left, &right) in own.iter().zip(others) {
                let cell = u64::from(left) * other.len() as u64 + u64::from(right);
                let slot =
                    if dense.is_empty() { sparse.entry(cell).or_insert(UNSEEN) } else { &mut dense[cell as usize] };
                if *slot == UNSEEN {
                    *slot = crossed.open();
                }
                crossed.ids.push(*slot);
            }
        }
        crossed
    }
}
