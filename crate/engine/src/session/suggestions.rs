//! Steps that the data itself calls for.

use arrow::array::{Array, AsArray};
use arrow::datatypes::DataType;
use serde::Serialize;
use serde_json::{Value, json};
use tsify::Tsify;
use unsnarl_read::value::POSIX_FIRST_YEAR;
use unsnarl_read::value::date::DateFormat;
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Context, Result, Table, Workspace, groups};

use super::proposals::{entities, keys, separators, some_values};
use crate::recipe::Recipe;
use crate::wording::phrases::{listed, rows};
use crate::{dependencies, steps};

/// Looking for repeated rows in a larger table is not worth doing unasked.
const REPEATS_UP_TO_CELLS: usize = 50_000_000;

#[derive(Debug, Serialize, Tsify)]
pub struct Suggestion {
    pub label: String,
    /// It may lack a setting that only the user can give.
    #[tsify(type = "Step")]
    pub step: Value,
    /// There is more to choose, so its form opens first.
    pub opens_form: bool,
}

pub async fn steps(context: &Context, workspace: &Workspace, table: &Table) -> Result<Vec<Suggestion>> {
    let (mut found, mut spaced) = (Vec::new(), Vec::new());
    let is_unnamed =
        |column: &Column| column.name.strip_prefix("column_").is_some_and(|number| number.parse::<u32>().is_ok());
    let unnamed = table.columns.iter().filter(|column| is_unnamed(column)).count();
    for column in table.columns.iter().take(100) {
        let name = &column.name;
        if is_unnamed(column) && unnamed * 2 <= table.columns.len() {
            let may_be_id = column.data_type().is_integer() && table.position("id").is_err();
            found.push(
                match may_be_id
                    && (rises(column).await?
                        || groups::distinct(context, table, column).await?.groups.len() == table.rows())
                {
                    true => (format!("Rename {name} to id"), json!({ "step": "rename", "column": name, "to": "id" })),
                    false => (format!("Name {name}…"), json!({ "step": "rename", "column": name })),
                },
            );
        }
        if column.is_text()
            && let Ok(distinct) = groups::distinct(context, table, column).await
        {
            let values = some_values(table, column, 4000)?;
            found.extend(for_lists(table, name, &values).or_else(|| for_text(table, name, &distinct)));
            found.extend(for_dates(name, &values));
            let has_spaces =
                distinct.values.as_string::<i32>().iter().flatten().any(|text| text.trim().len() < text.len());
            spaced.extend(has_spaces.then(|| name.clone()));
        }
    }
    if !spaced.is_empty() {
        let which = if spaced.len() > 2 { format!("{} columns", spaced.len()) } else { spaced.join(" and ") };
        found.push((format!("Trim the spaces in {which}"), json!({ "step": "trim", "columns": spaced })));
    }
    let repeats = likely_repeats(context, workspace, table).await?;
    found.extend(
        (repeats > 0)
            .then(|| (format!("Remove {}", rows(repeats).replace(' ', " repeated ")), json!({ "step": "dedupe" }))),
    );
    found.extend(for_join(workspace, table)?);
    for columns in dependencies::find(context, table).await?.into_iter().take(2) {
        let into = entities::name(workspace, table, &columns[0]);
        let label = format!("Extract {into}: {}…", listed(&columns));
        found.push((label, json!({ "step": "extract_table", "columns": columns, "into": into })));
    }
    let suggestion = |(label, mut step): (String, Value)| {
        step["table"] = table.name.as_str().into();
        Suggestion { opens_form: label.ends_with('…'), label, step }
    };
    Ok(found.into_iter().map(suggestion).collect())
}

/// How many rows repeat another by mistake. Equal rows are often separate events, such as two votes of one member on
/// one day. They count only where some column tells nearly all other rows apart, as an id does, and most rows are no repeats.
async fn likely_repeats(context: &Context, workspace: &Workspace, table: &Table) -> Result<usize> {
    let columns = steps::dedupe::compared(table, false);
    let is_large = table.rows().saturating_mul(table.columns.len()) > REPEATS_UP_TO_CELLS;
    if table.parent.is_some() || table.columns.len() < 2 || is_large || columns.is_empty() || rises(columns[0]).await? {
        return Ok(0);
    }
    let different = steps::dedupe::whole_rows(context, workspace, table, false).await?.len();
    if different == table.rows() || different * 2 < table.rows() {
        return Ok(0);
    }
    for column in columns {
        if groups::distinct(context, table, column).await?.groups.len() * 20 >= different * 19 {
            return Ok(table.rows() - different);
        }
    }
    Ok(0)
}

/// Whether a column holds integers that only go up, as ids do. That shows them distinct with no hashing.
async fn rises(column: &Column) -> Result<bool> {
    if *column.data_type() != DataType::Int64 {
        return Ok(false);
    }
    let (mut rises, mut last) = (true, None);
    column
        .each(|array, _| {
            rises = rises && integers(&array)?.iter().all(|id| std::mem::replace(&mut last, id) < id);
            Ok(())
        })
        .await?;
    Ok(rises)
}

fn for_join(workspace: &Workspace, table: &Table) -> Result<Option<(String, Value)>> {
    let found = if table.parent.is_none() { keys::best(workspace, table, None)? } else { None };
    let Some(keys::Keys { other, on, .. }) = found.filter(|found| found.is_sure) else { return Ok(None) };
    // Tables that share more than the key are to be stacked, or were joined already.
    let shared = workspace.table(&other)?.data_columns().filter(|column| table.position(&column.name).is_ok()).count();
    let step = json!({ "step": "join", "other": other, "on": [on] });
    Ok((shared <= 1).then(|| (format!("Join with {other} on {}…", on.0), step)))
}

/// For several values in one cell: a list, or a name with its parts the other way round.
fn for_lists(table: &Table, name: &str, values: &[String]) -> Option<(String, Value)> {
    if let Some(separator) = separators::of_lists(values) {
        return Some((
            format!("Explode {name} at {separator}"),
            json!({ "step": "explode", "column": name, "separator": separator }),
        ));
    }
    let meaning = table.parent.as_ref().filter(|_| name == "value").map_or(name, |link| &link.list).to_lowercase();
    let is_people = ["author", "person", "people", "full name", "full_name"].iter().any(|word| meaning.contains(word));
    let can_turn = values.iter().any(|value| steps::turn_round::turned(value, ",").is_some());
    (is_people && can_turn)
        .then(|| (format!("Turn “Last, First” round in {name}"), json!({ "step": "turn_round", "column": name })))
}

/// Dates stay text while nothing shows which of day and month comes first.
fn for_dates(name: &str, values: &[String]) -> Vec<(String, Value)> {
    let fits = |order: &DateFormat| values.iter().all(|text| order.nanos(text.as_bytes(), POSIX_FIRST_YEAR).is_some());
    let is_open = !values.is_empty() && values.iter().all(|text| text.len() <= 10 && text.contains('/'));
    let orders = [(DateFormat::DayFirst, "day"), (DateFormat::MonthFirst, "month")];
    let suggestion = |(order, first): &(DateFormat, &str)| {
        let step = json!({ "step": "convert", "column": name, "to": "date", "date_format": order.name() });
        (format!("Convert {name} to dates, {first} first"), step)
    };
    orders.iter().filter(|(order, _)| is_open && fits(order)).map(suggestion).collect()
}

fn for_text(table: &Table, name: &str, distinct: &unsnarl_table::Distinct) -> Option<(String, Value)> {
    let texts = distinct.values.as_string::<i32>();
    let (all, count) = (|| texts.iter().flatten(), texts.len() - texts.null_count());
    if count > 1 && all().all(|text| ["y", "n", "yes", "no"].iter().any(|word| word.eq_ignore_ascii_case(text.trim())))
    {
        return Some((
            format!("Convert {name} to boolean"),
            json!({ "step": "convert", "column": name, "to": "boolean" }),
        ));
    }

    let halves: Vec<(&str, &str)> = all()
        .filter(|text| text.len() < 70 && text.matches(',').count() == 1)
        .filter_map(|text| text.split_once(", "))
        .collect();
    let lasts: foldhash::HashSet<&str> = halves.iter().map(|(_, last)| *last).collect();
    if count < 3 || halves.len() * 20 < count * 19 || lasts.len() > 60.max(count / 4) {
        return None;
    }
    let is_place =
        ["site", "location", "place", "city", "address", "town"].iter().any(|word| name.to_lowercase().contains(word));
    let names = match (is_place, name == name.to_uppercase()) {
        (true, true) => ["CITY".into(), "STATE".into()],
        (true, false) => ["city".into(), "state".into()],
        (false, _) => [format!("{name}_1"), format!("{name}_2")],
    };
    let mut free = table.free_names();
    let [first, last] = names.map(|name| free.claim(&name));
    let step = json!({ "step": "split", "column": name, "separator": ",", "into": [[first, "text"], [last, "text"]], "from_end": true });
    Some((format!("Split {name} into {first} and {last}"), step))
}

#[derive(Debug, Serialize, Tsify)]
pub struct StackOffer {
    pub sources: Vec<usize>,
    pub tables: usize,
    pub name: String,
}

/// The largest set of tables with the same columns, among sources that no step of the user's is on.
pub fn stack_offer(recipe: &Recipe) -> Option<StackOffer> {
    let is_used = |name: &String| {
        recipe.steps.iter().any(|step| !step.automatic && step.table == *name)
            || recipe.rules.iter().any(|rule| rule.table == *name)
    };
    let mut alike: std::collections::BTreeMap<Vec<String>, Vec<(usize, &str)>> = Default::default();
    for (index, source) in recipe.sources.iter().enumerate().filter(|(_, source)| source.options.stack.is_none()) {
        for table in source.tables.iter().filter(|table| !is_used(&table.name) && !table.columns.is_empty()) {
            let mut columns: Vec<String> = table.columns.iter().map(|column| column.name.to_lowercase()).collect();
            columns.sort();
            alike.entry(columns).or_default().push((index, &table.name));
        }
    }
    let tables = alike.into_values().filter(|tables| tables.len() > 1).max_by_key(Vec::len)?;
    let is_shared = |word: &&str| {
        tables
            .iter()
            .all(|(_, name)| name.split(['_', '-', ' ']).any(|own| own.trim_end_matches(char::is_numeric) == *word))
    };
    let words: Vec<&str> = tables[0]
        .1
        .split(['_', '-', ' '])
        .map(|word| word.trim_end_matches(char::is_numeric))
        .filter(|word| !word.is_empty())
        .filter(is_shared)
        .collect();
    let mut sources: Vec<usize> = tables.iter().map(|(source, _)| *source).collect();
    sources.dedup();
    Some(StackOffer {
        sources,
        tables: tables.len(),
        name: if words.is_empty() { "stacked".into() } else { words.join("_") },
    })
}
