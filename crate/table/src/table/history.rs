//! What later steps need to know of how a table came to be.

use super::{Column, Link, Table};

#[derive(Clone, Default)]
pub struct History {
    /// The child tables whose rows came into this one when their parents were appended.
    pub brought: Vec<Imprint>,
    /// How many of those came before a step that changed this table.
    pub overtaken: usize,
    pub early: Option<Early>,
    /// The ordinary column that holds the ids of the table that this one was made from.
    pub copied_key: Option<String>,
    /// It came along with its parent under a name that no step gave, and no step has worked on it.
    pub is_unasked: bool,
}

impl History {
    pub fn unasked() -> Self {
        Self { is_unasked: true, ..Self::default() }
    }

    /// The history of a table once a step has changed it.
    pub fn after_change(before: &Table, after: &Table) -> Self {
        let old = &before.history;
        let keeps_ids = |name: &String| {
            let ids = |table: &Table| table.column(name).map(Column::id).ok();
            after.history.copied_key.is_some() && (!after.has_rows_of(before) || ids(before) == ids(after))
        };
        let copied_key = old.copied_key.clone().filter(keeps_ids);
        Self { overtaken: old.brought.len(), copied_key, is_unasked: false, ..old.clone() }
    }
}

/// A child table as it was at some step.
#[derive(Clone, PartialEq)]
pub struct Imprint {
    pub serial: u32,
    columns: Vec<(String, u64)>,
}

impl Imprint {
    pub fn of(child: &Table) -> Option<Self> {
        Some(Self { serial: child.parent.as_ref()?.serial, columns: child.column_ids() })
    }
}

/// Child tables were appended before their parents, which left the result unlinked.
#[derive(Clone)]
pub struct Early {
    /// The link that the first of them had.
    pub link: Link,
    /// The serials of their links.
    pub children: Vec<u32>,
    /// The key columns of the parents that the links are numbered for. Empty if they are not.
    pub keys: Vec<Option<u64>>,
    pub is_in_place: bool,
}
