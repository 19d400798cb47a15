//! Grouped aggregates with no SQL: the Summarise view, and the steps that group and pivot.

mod measure;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::condition::{self, Condition};
use unsnarl_table::field::Field;
use unsnarl_table::order::{self, Sort};
use unsnarl_table::room::check_bytes;
use unsnarl_table::{
    Column, Context, Error, Groups, NO_ROW, Result, Table, Workspace, cells, comparable, groups, unpack,
};

pub use measure::{Aggregate, Measure};

/// The most columns that a pivot may make.
const PIVOT_COLUMNS: usize = 1000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(default, deny_unknown_fields)]
pub struct Summary {
    pub groups: Vec<Field>,
    pub measures: Vec<Measure>,
    /// Its values become columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pivot: Option<Field>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub filters: Vec<Condition>,
    /// By columns of the result. Without it, groups come in the order in which they first appear.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sort: Vec<Sort>,
    /// Without a sort, the group with the largest measure comes first. Periods and pivots go by their groups.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub ranked: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<usize>,
}

impl Summary {
    pub async fn run(&self, context: &Context, workspace: &Workspace, table: &Table) -> Result<Table> {
        Ok(self.run_with_notes(context, workspace, table).await?.0)
    }

    /// The notes name each column that could not have the name of its value or measure.
    pub(crate) async fn run_with_notes(
        &self,
        context: &Context,
        workspace: &Workspace,
        table: &Table,
    ) -> Result<(Table, Vec<String>)> {
        if self.groups.is_empty() && self.measures.is_empty() {
            return Err(Error::setting("Summary", "choose a column to group by, or something to measure"));
        }
        // Only the columns that are used go through the filter.
        let fields =
            self.groups.iter().chain(&self.pivot).chain(self.measures.iter().filter_map(|measure| measure.of.as_ref()));
        let mut narrow = Table::new(&table.name, Vec::new(), table.lengths.clone());
        for field in fields {
            narrow.columns.push(field.resolve(context, workspace, table).await?);
        }
        if !self.filters.is_empty() {
            narrow = narrow.filter(context, &condition::all(context, workspace, table, &self.filters).await?).await?;
        }
        let (keys, rest) = narrow.columns.split_at(self.groups.len());
        let (pivot, mut measured) =
            (rest.first().filter(|_| self.pivot.is_some()), rest.iter().skip(usize::from(self.pivot.is_some())));
        let groups = groups::by_columns(context, &narrow, &keys.iter().collect::<Vec<_>>()).await?;
        let mut arrays = Vec::new();
        for key in keys {
            let values = match keys.len() {
                1 => groups::distinct(context, &narrow, key).await?.values.clone(),
                _ => unpack(narrow.values_at(key, &groups.firsts)?)?,
            };
            arrays.push((key.name.clone(), values));
        }
        let spread = match pivot {
            Some(pivot) => Some(Spread::new(context, &narrow, &groups, pivot, self.measures.len()).await?),
            None => None,
        };
        for measure in &self.measures {
            let column = measure.of.as_ref().and_then(|_| measured.next());
            let values = measure
                .compute(context, &narrow, spread.as_ref().map_or(&groups, |spread| &spread.cells), column)
                .await?;
            let Some(spread) = &spread else {
                arrays.push((measure.label(), values));
                continue;
            };
            for (name, cells) in &spread.columns {
                let name = if self.measures.len() == 1 { name.clone() } else { format!("{name}_{}", measure.label()) };
                arrays.push((name, arrow::compute::take(&values, cells, None)?));
            }
        }
        let labels: Vec<String> = arrays.iter().map(|(label, _)| label.clone()).collect();
        let result = Table::of_arrays(context, &format!("{}_summary", table.name), arrays)?;
        let renamed = labels.iter().zip(result.names()).filter(|(label, name)| *label != name);
        let notes =
            renamed.map(|(label, name)| format!("The name {label} is taken, so its column is {name}.")).collect();
        Ok((self.arrange(context, result).await?, notes))
    }

    /// The order of the result, which is `table`.
    pub fn order(&self, table: &Table) -> Vec<Sort> {
        if !self.ranked || !self.sort.is_empty() {
            return self.sort.clone();
        }
        let sort = |column: &Column, descending| Sort { column: column.name.clone(), descending };
        let (keys, measures) = table.columns.split_at(self.groups.len());
        let is_period = self.groups.first().is_some_and(|field| field.bucket.is_some())
            || keys.first().is_some_and(|key| unsnarl_table::is_moment(key.data_type()));
        // The count of rows is there from the start, so a measure beside it is what is being asked about.
        let asked = self.measures.iter().position(|measure| measure.of.is_some()).unwrap_or(0);
        let largest = measures.get(asked).filter(|_| self.pivot.is_none() && (!is_period || self.limit.is_some()));
        largest.map(|measure| sort(measure, true)).into_iter().chain(keys.iter().map(|key| sort(key, false))).collect()
    }

    async fn arrange(&self, context: &Context, table: Table) -> Result<Table> {
        let sort = self.order(&table);
        if sort.is_empty() && self.limit.is_none() {
            return Ok(table);
        }
        let mut rows = order::sorted(context, &table, &sort, (0..table.rows() as u32).collect()).await?;
        rows.truncate(self.limit.unwrap_or(usize::MAX));
        table.take(context, &rows).await
    }
}

/// The layout of a pivot.
struct Spread {
    /// Rows by group and pivot value together.
    cells: Arc<Groups>,
    /// For each pivot value in order: its name, and for each group the cell that holds both.
    columns: Vec<(String, arrow::array::UInt32Array)>,
}

impl Spread {
    async fn new(context: &Context, table: &Table, groups: &Groups, pivot: &Column, measures: usize) -> Result<Self> {
        let across = groups::distinct(context, table, pivot).await?;
        let count = across.groups.len();
        if count > PIVOT_COLUMNS {
            let what = format!("The number of columns from {}", pivot.name);
            return Err(Error::TooLarge {
                what,
                found: count as u64,
                limit: PIVOT_COLUMNS as u64,
                advice: "Pivot on a column with fewer values, or filter first.",
            });
        }
        // Each cell has two places, and a value for each measure.
        let bytes = count as u64 * groups.len() as u64 * (8 + 8 * measures as u64);
        check_bytes(bytes, context.query_memory)?;
        let cells = groups.crossed(&across.groups).await;
        let mut places = vec![vec![NO_ROW; groups.len()]; count];
        for (cell, &row) in cells.firsts.iter().enumerate() {
            places[across.groups.ids[row as usize] as usize][groups.ids[row as usize] as usize] = cell as u32;
        }
        let names = cells::strings(&across.values)?;
        let options = Some(arrow::compute::SortOptions { descending: false, nulls_first: false });
        let in_order = arrow::compute::sort_to_indices(&comparable(&across.values)?, options, None)?;
        let column = |&id: &u32| {
            let name = names[id as usize]
                .as_deref()
                .map_or("null", |name| if name.trim().is_empty() { "empty" } else { name });
            (name.to_owned(), places[id as usize].iter().map(|&cell| (cell != NO_ROW).then_some(cell)).collect())
        };
        Ok(Self { columns: in_order.values().iter().map(column).collect(), cells: Arc::new(cells) })
    }
}
