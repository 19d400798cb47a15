//! Columns that determine others, as a person's id does the name.

use std::sync::Arc;

use arrow::array::ArrayRef;
use arrow::datatypes::DataType;
use unsnarl_table::{Column, Context, Groups, Result, Table, cells, groups};

const MOST_COLUMNS: usize = 60;
/// So many runs of so many rows are enough to rule out most pairs of columns.
const SAMPLE: (usize, usize) = (8, 2500);
/// All rows of a larger table are not worth going through unasked.
const MOST_ROWS: usize = 5_000_000;
/// Chance gives this much agreement about once in 16 million pairs of columns. Further columns of a group need less.
const LEAST_BITS: (f64, f64) = (24.0, 12.0);
/// The share of the repeats that may disagree.
const MOST_EXCEPTIONS: f64 = 0.03;
/// A column with a smaller share of repeats is nearly unique, and moving it would save little.
const LEAST_REPEATS: f64 = 0.25;

/// In which only cells that are exactly the same are equal: -0.0 is not 0.0.
pub fn exact(column: &Column) -> Column {
    if !column.data_type().is_floating() && !column.data_type().is_nested() {
        return column.clone();
    }
    column.derive(&column.name, DataType::Utf8, |own| Ok(Arc::new(cells::texts(&own)?) as ArrayRef))
}

/// The name without the word that marks it as an id or a code, if it has one.
pub fn id_stem(name: &str) -> Option<&str> {
    let stem_before = |word: &&str| {
        let (stem, last) = name.split_at_checked(name.len().checked_sub(word.len())?)?;
        let is_apart = !stem.ends_with(char::is_alphabetic)
            || (stem.ends_with(char::is_lowercase) && last.starts_with(char::is_uppercase));
        (last.eq_ignore_ascii_case(word) && is_apart).then(|| stem.trim_end_matches(['_', ' ', '.', '-']))
    };
    ["id", "code", "key", "no", "number"].iter().find_map(stem_before)
}

/// For each group of `by`, the value that most of its rows have, if one has a majority.
pub fn usual_values(by: &Groups, values: &Groups) -> Vec<u32> {
    let mut leaders = vec![(0, 0u32); by.len()];
    for (&group, &value) in by.ids.iter().zip(&values.ids).rev() {
        let (leader, lead) = &mut leaders[group as usize];
        *leader = if *lead == 0 { value } else { *leader };
        *lead = if *leader == value { *lead + 1 } else { *lead - 1 };
    }
    leaders.into_iter().map(|(leader, _)| leader).collect()
}

/// A column's rows by their values, and which of those is null.
pub struct Numbered {
    pub groups: Arc<Groups>,
    pub null: Option<u32>,
}

impl Numbered {
    pub async fn of(context: &Context, table: &Table, column: &Column) -> Result<Self> {
        let distinct = groups::distinct(context, table, column).await?;
        let null = distinct.values.logical_nulls().and_then(|nulls| nulls.iter().position(|is_valid| !is_valid));
        Ok(Self { groups: distinct.groups.clone(), null: null.map(|null| null as u32) })
    }
}

/// How well the rows that share one column's value agree in another column.
#[derive(Default)]
struct Agreement {
    repeats: f64,
    exceptions: f64,
    /// The exceptions that there would be if the two had nothing to do with each other.
    by_chance: f64,
    /// How unlikely that much agreement would then be.
    bits: f64,
}

impl Agreement {
    fn of(by: &Numbered, values: &Groups) -> Self {
        let (usual, counts) = (usual_values(&by.groups, values), values.counts());
        let mut agreeing = vec![0u32; by.groups.len()];
        for (&group, &value) in by.groups.ids.iter().zip(&values.ids) {
            agreeing[group as usize] += u32::from(usual[group as usize] == value);
        }
        let mut own = Self::default();
        for (group, size) in by
            .groups
            .counts()
            .into_iter()
            .enumerate()
            .filter(|&(group, size)| size > 1 && by.null != Some(group as u32))
        {
            let share = f64::from(counts[usual[group] as usize]) / values.ids.len() as f64;
            own.repeats += f64::from(size - 1);
            own.exceptions += f64::from(size - agreeing[group]);
            own.by_chance += f64::from(size - 1) * (1.0 - share);
            own.bits -= f64::from(agreeing[group] - 1) * share.log2();
        }
        own
    }

    /// `slack` allows for the noise of a sample.
    fn holds(&self, slack: f64) -> bool {
        let allowed = (MOST_EXCEPTIONS * self.repeats).max(1.0).min(0.1 * self.by_chance);
        self.exceptions <= slack * allowed && self.bits >= LEAST_BITS.1
    }
}

/// For each of `columns`, the places of those that it may determine.
async fn candidates(context: &Context, table: &Table, columns: &[&Column]) -> Result<Vec<Vec<usize>>> {
    let (mut sample, rows) = (table.only(columns), crate::sampling::spread(table.rows(), SAMPLE.0, SAMPLE.1));
    if rows.len() < table.rows() {
        sample = sample.take(context, &rows).await?;
    }
    let mut numbered = Vec::new();
    for column in &sample.columns {
        numbered.push(Numbered::of(context, &sample, column).await?);
    }
    let mut all = Vec::new();
    for (place, by) in numbered.iter().enumerate() {
        unsnarl_table::pace::tick(place, numbered.len()).await;
        let may_be_key = !columns[place].data_type().is_floating();
        let may_hold =
            |other: &usize| may_be_key && *other != place && Agreement::of(by, &numbered[*other].groups).holds(2.0);
        all.push((0..numbered.len()).filter(may_hold).collect());
    }
    Ok(all)
}

/// The column at `place`, then those of `others` that it determines over all rows, if they are worth a table.
async fn group_of(
    context: &Context,
    table: &Table,
    columns: &[&Column],
    place: usize,
    others: Vec<usize>,
) -> Result<Option<Vec<usize>>> {
    let (by, mut group) = (Numbered::of(context, table, columns[place]).await?, vec![place]);
    let (mut bits, mut repeats) = (0.0, 0.0);
    for other in others {
        let agreement = Agreement::of(&by, &groups::distinct(context, table, columns[other]).await?.groups);
        if agreement.holds(1.0) {
            group.push(other);
            (bits, repeats) = (agreement.bits.max(bits), agreement.repeats);
        }
    }
    // An id that seldom repeats is still that of a thing, if some columns go with it and others do not.
    let is_thing =
        id_stem(&columns[place].name).is_some() && repeats >= 20.0 && (3..columns.len() - 1).contains(&group.len());
    let repeats_enough = is_thing || repeats >= LEAST_REPEATS * table.rows() as f64;
    // A column that determines all the others shows only that whole rows repeat.
    Ok((bits >= LEAST_BITS.0 && repeats_enough && group.len() < table.columns.len()).then_some(group))
}

/// Groups of columns that share none. The first of each determines the others over all rows, or nearly.
pub async fn find(context: &Context, table: &Table) -> Result<Vec<Vec<String>>> {
    let is_flat = |column: &&Column| !column.data_type().is_nested();
    let columns: Vec<&Column> = table.data_columns().filter(is_flat).take(MOST_COLUMNS).collect();
    if table.rows() > MOST_ROWS || columns.len() < 2 {
        return Ok(Vec::new());
    }
    let mut found: Vec<Vec<usize>> = Vec::new();
    for (place, others) in
        candidates(context, table, &columns).await?.into_iter().enumerate().filter(|(_, own)| !own.is_empty())
    {
        found.extend(group_of(context, table, &columns, place, others).await?);
    }
    found.sort_by_key(|group| (std::cmp::Reverse(group.len()), id_stem(&columns[group[0]].name).is_none()));
    let mut apart: Vec<Vec<usize>> = Vec::new();
    for group in found {
        if !apart.iter().flatten().any(|taken| group.contains(taken)) {
            apart.push(group);
        }
    }
    Ok(apart.into_iter().map(|group| group.into_iter().map(|place| columns[place].name.clone()).collect()).collect())
}
