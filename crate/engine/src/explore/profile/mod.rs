//! What is in a column, over all of its rows.

pub(crate) mod bins;
pub(crate) mod patterns;
mod scope;

use arrow::array::{Array, ArrayRef, AsArray, UInt32Array};
use arrow::buffer::BooleanBuffer;
use arrow::compute::{SortOptions, cast, sort_to_indices, take};
use arrow::datatypes::{DataType, Float64Type, TimeUnit};
use serde::Serialize;
use tsify::Tsify;
use unsnarl_table::cells::{self, Cells};
use unsnarl_table::condition::{self, has_value};
use unsnarl_table::groups::{self, order_keys};
use unsnarl_table::order::radix_sort;
use unsnarl_table::{Column, Context, Error, Result, Table, Workspace, is_moment};

use crate::explore::view::View;
use bins::Scale;
use patterns::Pattern;
pub use scope::Facet;
use scope::Scope;

/// What a column's header shows.
#[derive(Debug, Serialize, Tsify)]
pub struct Sketch {
    pub gaps: usize,
    pub bars: Vec<u32>,
    /// The bars are the counts of the commonest values, not a histogram.
    pub is_ranked: bool,
    /// No value occurs twice, so ranked bars would say nothing.
    pub all_differ: bool,
}

#[derive(Debug, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Profile {
    pub rows: u32,
    pub gaps: u32,
    pub distinct: usize,
    /// Least, greatest, quartiles, lengths and so on, each with its label.
    pub figures: Vec<(String, String)>,
    pub bins: Vec<Bin>,
    pub top: Vec<(Option<String>, u32)>,
    pub patterns: Vec<Pattern>,
}

#[derive(Debug, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Bin {
    pub label: String,
    pub count: u32,
    /// How many of its rows also pass the filters on this column.
    pub picked: u32,
    pub least: Option<String>,
    pub most: Option<String>,
}

pub(crate) fn is_measurable(data_type: &DataType) -> bool {
    data_type.is_numeric() || is_moment(data_type) || matches!(data_type, DataType::Time64(_))
}

/// Values as points on an axis, with dates in milliseconds since 1970. Null is NaN.
pub(crate) fn numbers(values: &ArrayRef) -> Result<Vec<f64>> {
    let values = match values.data_type() {
        DataType::Timestamp(_, zone) => {
            cast(&cast(values, &DataType::Timestamp(TimeUnit::Millisecond, zone.clone()))?, &DataType::Int64)?
        }
        DataType::Date32 => cast(&cast(values, &DataType::Date64)?, &DataType::Int64)?,
        DataType::Time64(_) => cast(values, &DataType::Int64)?,
        _ => values.clone(),
    };
    Ok(cast(&values, &DataType::Float64)?
        .as_primitive::<Float64Type>()
        .iter()
        .map(|value| value.unwrap_or(f64::NAN))
        .collect())
}

pub async fn sketch(context: &Context, table: &Table, column: &Column) -> Result<Sketch> {
    let gaps = table.rows() - has_value(column).await?.count_set_bits();
    if is_measurable(column.data_type()) {
        return Ok(Sketch { gaps, bars: bins::count(column, 16).await?.1, is_ranked: false, all_differ: false });
    }
    let mut bars: Vec<u32> = match groups::distinct(context, table, column).await {
        Ok(distinct) => distinct
            .groups
            .counts()
            .into_iter()
            .enumerate()
            .filter(|(id, _)| distinct.values.is_valid(*id))
            .map(|(_, count)| count)
            .collect(),
        Err(Error::OutOfMemory) => Vec::new(),
        Err(error) => return Err(error),
    };
    keep_first(&mut bars, 10, |count| std::cmp::Reverse(*count));
    Ok(Sketch { gaps, all_differ: bars.len() > 1 && bars[0] == 1, bars, is_ranked: true })
}

fn keep_first<T, K: Ord>(items: &mut Vec<T>, count: usize, key: impl Fn(&T) -> K) {
    if items.len() > count {
        items.select_nth_unstable_by_key(count, &key);
        items.truncate(count);
    }
    items.sort_by_key(key);
}

pub async fn profile(
    context: &Context,
    workspace: &Workspace,
    table: &Table,
    facet: &Facet,
    view: &View,
) -> Result<Profile> {
    let Scope { table, column, counted, picked, rows, gaps } =
        Scope::new(context, workspace, table, facet, view).await?;
    let distinct = groups::distinct(context, table, column).await?;
    let counts_in = |mask: &BooleanBuffer| {
        let mut counts = vec![0u32; distinct.groups.len()];
        mask.set_slices()
            .flat_map(|(start, end)| &distinct.groups.ids[start..end])
            .for_each(|&id| counts[id as usize] += 1);
        counts
    };
    let (values, counts) = (&distinct.values, counts_in(&counted));
    let present: Vec<u32> =
        (0..counts.len() as u32).filter(|&id| counts[id as usize] > 0 && values.is_valid(id as usize)).collect();
    let mut profile = Profile {
        rows: rows as u32,
        gaps: gaps as u32,
        distinct: present.len(),
        figures: Vec::new(),
        bins: Vec::new(),
        top: top(values, &counts, present.clone(), gaps as u32, facet).await?,
        patterns: Vec::new(),
    };
    if present.is_empty() {
        return Ok(profile);
    }
    let shown = Cells::new(values)?;
    let text = |id: u32| shown.owned(id as usize).map(Option::unwrap_or_default);
    if is_measurable(column.data_type()) {
        let sorted = in_order(values, present).await?;
        let points = numbers(values)?;
        profile.figures = spread(&sorted, &counts, column.data_type().is_numeric().then_some(&points), &text)?;
        let picked = counts_in(&picked);
        let finite: Vec<u32> = sorted.into_iter().filter(|&id| points[id as usize].is_finite()).collect();
        let Some((&least, &most)) = finite.first().zip(finite.last()) else { return Ok(profile) };
        let scale = Scale::new(points[least as usize], points[most as usize], 32, column.data_type());
        profile.bins = (0..scale.count)
            .map(|_| Bin { label: "None".into(), count: 0, picked: 0, least: None, most: None })
            .collect();
        for ids in finite.chunk_by(|&a, &b| scale.bin(points[a as usize]) == scale.bin(points[b as usize])) {
            let (least, most, sum) = (text(ids[0])?, text(ids[ids.len() - 1])?, |counts: &[u32]| {
                ids.iter().map(|&id| counts[id as usize]).sum()
            });
            let label = if least == most { least.clone() } else { format!("{least} to {most}") };
            profile.bins[scale.bin(points[ids[0] as usize])] =
                Bin { label, count: sum(&counts), picked: sum(&picked), least: Some(least), most: Some(most) };
        }
    } else if let Some(texts) = values.as_string_opt::<i32>() {
        let own = || present.iter().map(|&id| texts.value(id as usize));
        let ends = [("First in order", own().min()), ("Last in order", own().max())];
        profile.figures = ends
            .map(|(label, text)| (label.into(), crate::explore::view::shortened(text.unwrap_or_default(), 200)))
            .into();
        profile.figures.extend(lengths(own().map(|text| text.chars().count()), &present, &counts, "characters"));
        profile.patterns = patterns::find(texts, &counts).await;
    } else if let Some(lists) = values.as_list_opt::<i32>() {
        profile.figures =
            lengths(present.iter().map(|&id| lists.value_length(id as usize) as usize), &present, &counts, "items")
                .into();
    }
    Ok(profile)
}

async fn in_order(values: &ArrayRef, ids: Vec<u32>) -> Result<Vec<u32>> {
    if let Some(keys) = order_keys(values)? {
        return Ok(radix_sort(ids, &keys).await);
    }
    let order =
        sort_to_indices(&take(values, &UInt32Array::from(ids.clone()), None)?, Some(SortOptions::default()), None)?;
    Ok(order.values().iter().map(|&place| ids[place as usize]).collect())
}

/// A figure to twelve digits, which hides the noise of float arithmetic.
pub(crate) fn rounded(number: f64) -> String {
    format!("{number:.11e}").parse().unwrap_or(number).to_string()
}

/// Quartiles of numbers are interpolated. Those of dates are dates that occur.
fn spread(
    sorted: &[u32],
    counts: &[u32],
    numbers: Option<&Vec<f64>>,
    text: &dyn Fn(u32) -> Result<String>,
) -> Result<Vec<(String, String)>> {
    let ends = unsnarl_table::starts(&sorted.iter().map(|&id| counts[id as usize] as usize).collect::<Vec<_>>());
    let total = ends[sorted.len()];
    let at = |rank: f64| sorted[ends.partition_point(|&end| end <= rank as usize) - 1];
    let mut figures = Vec::new();
    for (label, share) in
        [("Min", 0.0), ("Lower quartile", 0.25), ("Median", 0.5), ("Upper quartile", 0.75), ("Max", 1.0)]
    {
        let rank = (total - 1) as f64 * share;
        let (low, high) = (at(rank.floor()), at(rank.ceil()));
        figures.push((
            label.into(),
            match numbers.filter(|_| low != high) {
                Some(numbers) => {
                    rounded(numbers[low as usize] + (numbers[high as usize] - numbers[low as usize]) * rank.fract())
                }
                None => text(low)?,
            },
        ));
    }
    let mean = numbers.map(|numbers| {
        sorted.iter().map(|&id| numbers[id as usize] * f64::from(counts[id as usize])).sum::<f64>() / total as f64
    });
    figures.extend(mean.map(|mean| ("Average".into(), rounded(mean))));
    Ok(figures)
}

fn lengths(lengths: impl Iterator<Item = usize>, ids: &[u32], counts: &[u32], unit: &str) -> [(String, String); 3] {
    let (least, most, sum, rows) =
        lengths.zip(ids).fold((usize::MAX, 0, 0.0, 0.0), |(least, most, sum, rows), (length, &id)| {
            let count = f64::from(counts[id as usize]);
            (least.min(length), most.max(length), sum + length as f64 * count, rows + count)
        });
    [("Shortest", least.to_string()), ("Average length", format!("{:.1}", sum / rows)), ("Longest", most.to_string())]
        .map(|(label, figure)| (label.into(), format!("{figure} {unit}")))
}

/// Of the values `ids`. Null stands among them by its count, or first.
async fn top(
    values: &ArrayRef,
    counts: &[u32],
    mut ids: Vec<u32>,
    gaps: u32,
    facet: &Facet,
) -> Result<Vec<(Option<String>, u32)>> {
    let limit = facet.limit.min(2000);
    if !facet.search.is_empty() {
        let (texts, pattern) = (cells::texts(values)?, condition::regex(&regex::escape(&facet.search), true)?);
        ids.retain(|&id| pattern.is_match(texts.value(id as usize)));
    }
    match facet.by_name {
        true if is_measurable(values.data_type()) => ids = in_order(values, ids).await?,
        true => {
            let texts = cells::texts(values)?;
            let mut named: Vec<(String, u32)> =
                ids.iter().map(|&id| (texts.value(id as usize).to_lowercase(), id)).collect();
            if named.len() > limit {
                named.select_nth_unstable(limit);
                named.truncate(limit);
            }
            named.sort_unstable();
            ids = named.into_iter().map(|(_, id)| id).collect();
        }
        false => keep_first(&mut ids, limit, |&id| (std::cmp::Reverse(counts[id as usize]), id)),
    }
    let shown = Cells::new(values)?;
    // A huge value is cut, and then matches no row. Better that than a page that hangs.
    let entry = |&id: &u32| {
        let text = shown.owned(id as usize)?.map(|text| crate::explore::view::shortened(&text, 20_000));
        Ok((text, counts[id as usize]))
    };
    let mut listed: Vec<(Option<String>, u32)> = ids.iter().take(limit).map(entry).collect::<Result<_>>()?;
    if gaps > 0 && facet.search.is_empty() {
        let place = if facet.by_name { 0 } else { listed.partition_point(|(_, count)| *count >= gaps) };
        listed.insert(place, (None, gaps));
    }
    Ok(listed)
}
