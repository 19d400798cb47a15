//! Which rows a facet counts.

use arrow::buffer::BooleanBuffer;
use serde::Deserialize;
use tsify::Tsify;
use unsnarl_table::condition::{self, Condition, has_value};
use unsnarl_table::field::Field;
use unsnarl_table::relatives::Below;
use unsnarl_table::{Column, Context, Groups, Result, Table, Workspace, groups};

use crate::explore::view::View;

/// A column to profile, and which of its values to list.
#[derive(Clone, Debug, Default, Deserialize, Tsify)]
#[serde(default)]
pub struct Facet {
    pub column: String,
    /// A table below, which has the column. What is counted is still the rows of the upper table.
    pub child: Option<String>,
    pub search: String,
    pub limit: usize,
    /// In the order of the values, and not the commonest first.
    pub by_name: bool,
}

pub struct Scope<'a> {
    pub table: &'a Table,
    pub column: &'a Column,
    /// The rows that pass the view's search and its filters on other columns, so that a facet
    /// still offers the values that are not picked.
    pub counted: BooleanBuffer,
    /// Those of them that pass its own filters too.
    pub picked: BooleanBuffer,
    /// Of the upper table, if there are two.
    pub rows: usize,
    pub gaps: usize,
}

impl<'a> Scope<'a> {
    pub async fn new(
        context: &Context,
        workspace: &'a Workspace,
        table: &'a Table,
        facet: &Facet,
        view: &View,
    ) -> Result<Self> {
        let is_own = |filter: &Condition| filter.child == facet.child && filter.field() == Field::of(&facet.column);
        let (own, filters): (Vec<_>, Vec<_>) = view.filters.iter().cloned().partition(is_own);
        let counted = View { filters, ..view.clone() }.mask(context, workspace, table).await?;
        let rows = counted.count_set_bits();
        let Some(child) = &facet.child else {
            let column = table.column(&facet.column)?;
            let picked = &counted & &condition::all(context, workspace, table, &own).await?;
            let gaps = rows - (&counted & &has_value(column).await?).count_set_bits();
            return Ok(Self { table, column, counted, picked, rows, gaps });
        };
        let below = Below::new(workspace, table, child).await?;
        let (table, column) = (below.table, below.table.column(&facet.column)?);
        let filled = has_value(column).await?;
        let gaps = rows - (&counted & &below.owners_of(&filled)).count_set_bits();
        let pairs =
            Groups::of(below.owners.iter()).crossed(&groups::distinct(context, table, column).await?.groups).await;
        let counted = &(&below.owned_by(&counted) & &filled) & &pairs.is_first();
        let own: Vec<Condition> = own.into_iter().map(|filter| Condition { child: None, ..filter }).collect();
        let picked = &counted & &condition::all(context, workspace, table, &own).await?;
        Ok(Self { table, column, counted, picked, rows, gaps })
    }
}
