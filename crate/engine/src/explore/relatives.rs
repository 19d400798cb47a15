//! The columns that a grid shows beside a table's own: its children in brief, and the names of the rows that it points to. No export has them.

use foldhash::HashMap;
use serde::Serialize;
use tsify::Tsify;
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Result, Table, Workspace, cells};

use crate::wording::phrases::grouped;

/// How many children a cell names.
const NAMED: usize = 8;

#[derive(Clone, Debug, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Relative {
    /// What heads it.
    pub name: String,
    pub table: String,
    /// The column of that table which its cells quote.
    pub column: Option<String>,
    /// Our column that points to it. A child has none.
    pub link: Option<String>,
    /// How many of the table's own columns stand before it.
    pub place: usize,
}

/// The column that best says which row is which.
pub fn label_of(table: &Table) -> Option<&Column> {
    let rank = |column: &&Column| {
        let name = column.name.to_lowercase();
        let words = ["title", "name", "label", "value"];
        let exact = words.iter().position(|word| name == *word);
        let ending = words[..3].iter().position(|word| name.ends_with(word));
        (!column.is_text(), exact.unwrap_or(words.len()), ending.unwrap_or(words.len()))
    };
    table.data_columns().filter(|column| !column.data_type().is_nested()).min_by_key(rank)
}

pub fn of(workspace: &Workspace, table: &Table) -> Vec<Relative> {
    let above = table.links().filter_map(|(link, other)| {
        let label = &label_of(workspace.table(other).ok()?)?.name;
        let place = table.position(link).ok()?;
        Some(Relative {
            name: format!("{label} of {other}"),
            table: other.into(),
            column: Some(label.clone()),
            link: Some(link.into()),
            place: place + table.columns[place..].iter().take_while(|column| table.is_link(&column.name)).count(),
        })
    });
    let children = workspace.children(&table.name).filter_map(|child| {
        let link = child.parent.as_ref()?;
        Some(Relative {
            name: link.list.clone(),
            table: child.name.clone(),
            column: label_of(child).map(|column| column.name.clone()),
            link: None,
            place: link.place.min(table.columns.len()),
        })
    });
    above.chain(children).collect()
}

/// The least and greatest id in each chunk of a column, so that a search for a few passes over most chunks.
pub struct Reach(Vec<(i64, i64)>);

impl Reach {
    pub async fn of(ids: &Column) -> Result<Self> {
        let mut ends = Vec::new();
        ids.each(|ids, _| {
            let ids = integers(&ids)?;
            ends.push(arrow::compute::min(&ids).zip(arrow::compute::max(&ids)).unwrap_or((0, -1)));
            Ok(())
        })
        .await?;
        Ok(Self(ends))
    }
}

/// A table and a relative, with the column of each that ties them.
pub struct Tie<'a> {
    pub relative: &'a Relative,
    pub table: &'a Table,
    pub other: &'a Table,
    pub ours: &'a Column,
    pub theirs: &'a Column,
}

impl<'a> Tie<'a> {
    pub fn new(workspace: &'a Workspace, table: &'a Table, relative: &'a Relative) -> Result<Self> {
        let other: &Table = workspace.table(&relative.table)?;
        let key = |table: &'a Table| table.column(table.key.as_deref().unwrap_or_default());
        let link = |table: &'a Table| table.column(table.parent.as_ref().map_or("", |link| &link.column));
        let (ours, theirs) = match &relative.link {
            Some(own) => (table.column(own)?, key(other)?),
            None => (key(table)?, link(other)?),
        };
        Ok(Self { relative, table, other, ours, theirs })
    }

    /// `reach` is that of `theirs`.
    pub fn cells(&self, reach: &Reach, rows: &[u32]) -> Result<Vec<Option<String>>> {
        let ids = integers(&self.table.values_at(self.ours, rows)?)?;
        let families = self.families(reach, ids.iter().flatten())?;
        let families: Vec<(usize, &[u32])> =
            ids.iter().map(|id| id.map_or((0, &[][..]), |id| (families[&id].0, &families[&id].1[..]))).collect();
        let named: Vec<u32> = families.iter().flat_map(|(_, named)| *named).copied().collect();
        let labels = self.relative.column.as_ref().map(|name| self.other.values_at(self.other.column(name)?, &named));
        let mut labels = labels.map(|labels| cells::strings(&labels?)).transpose()?.unwrap_or_default().into_iter();
        let cell = |(count, named): (usize, &[u32])| {
            let labels: Vec<String> = labels.by_ref().take(named.len()).flatten().collect();
            match self.relative.link {
                Some(_) => labels.into_iter().next(),
                None => Some(self.in_brief(count, &labels)),
            }
        };
        Ok(families.into_iter().map(cell).collect())
    }

    /// For each id, how many of their rows have it, and the first few of those.
    fn families(&self, reach: &Reach, ids: impl Iterator<Item = i64>) -> Result<HashMap<i64, (usize, Vec<u32>)>> {
        let mut families: HashMap<i64, (usize, Vec<u32>)> = ids.map(|id| (id, Default::default())).collect();
        let starts = unsnarl_table::starts(&self.other.lengths);
        for ((piece, &(least, most)), start) in self.theirs.pieces().iter().zip(&reach.0).zip(starts) {
            if !families.keys().any(|id| (least..=most).contains(id)) {
                continue;
            }
            for (id, row) in integers(&piece.array()?)?.iter().zip(start as u32..) {
                let Some((count, named)) = id.and_then(|id| families.get_mut(&id)) else { continue };
                *count += 1;
                named.extend((*count <= NAMED).then_some(row));
            }
        }
        Ok(families)
    }

    fn in_brief(&self, count: usize, labels: &[String]) -> String {
        let noun = self.relative.name.to_lowercase().replace('_', " ");
        let counted = match count {
            0 => return "none".into(),
            2.. if noun.ends_with('s') => format!("{} {noun}", grouped(count)),
            _ => grouped(count),
        };
        let more = if count > NAMED { "…" } else { "" };
        if labels.is_empty() { counted } else { format!("{counted}: {}{more}", labels.join(", ")) }
    }
}
