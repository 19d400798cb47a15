//! Fits what was read to what a recipe expects.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow::datatypes::DataType;
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::names::Names;
use unsnarl_read::{ColumnReport, FileReport, Mark, type_name};

use super::{Expected, Recipe};
use crate::context::Context;
use crate::error::Result;
use crate::source::Source;
use crate::steps::explode::Explode;
use crate::steps::flatten::Flatten;
use crate::steps::{Action, Run, Step};
use crate::table::Table;
use crate::workspace::Workspace;

/// How a table differs from the one that the recipe was made with.
#[derive(Clone, Debug, Default, Serialize, Tsify)]
pub struct Mismatch {
    pub source: usize,
    pub table: String,
    pub missing: Vec<String>,
    pub extra: Vec<String>,
    pub messages: Vec<String>,
}

/// For each table of the source, the expected one that it is: by name, else by order.
fn pair<'a>(source: &Source, expected: &'a [Expected]) -> Vec<Option<&'a Expected>> {
    let mut others = expected.iter().filter(|table| !source.tables.iter().any(|own| own.name == table.name));
    source
        .tables
        .iter()
        .map(|own| expected.iter().find(|table| table.name == own.name).or_else(|| others.next()))
        .collect()
}

pub(crate) struct Bound {
    pub workspace: Workspace,
    /// For each source, the names that its tables have.
    pub names: Vec<Vec<String>>,
    pub mismatches: Vec<Mismatch>,
}

/// The workspace before any step. `sources` has an entry for each source of the recipe.
pub(crate) fn bind(recipe: &Recipe, sources: &[Option<Arc<Source>>]) -> Bound {
    let mut bound = Bound {
        workspace: Workspace::default(),
        names: vec![Vec::new(); recipe.sources.len()],
        mismatches: Vec::new(),
    };
    let explodes = recipe
        .steps
        .iter()
        .filter_map(|step| if let Action::Explode(explode) = &step.action { explode.into.as_ref() } else { None });
    let mut free =
        Names::new(recipe.sources.iter().flat_map(|source| &source.tables).map(|table| &table.name).chain(explodes));
    for (index, (saved, source)) in recipe.sources.iter().zip(sources).enumerate() {
        let Some(source) = source else { continue };
        for (own, expected) in source.tables.iter().zip(pair(source, &saved.tables)) {
            let mut table = Table {
                name: expected.map_or_else(|| free.claim(&own.name), |expected| expected.name.clone()),
                ..own.clone()
            };
            if let Some(expected) = expected {
                rename_columns(&mut table, expected);
                let mismatch = compare(&table, expected, source, &own.name);
                bound
                    .mismatches
                    .extend((!mismatch.messages.is_empty()).then_some(Mismatch { source: index, ..mismatch }));
            }
            bound.names[index].push(table.name.clone());
            bound.workspace.tables.push(Arc::new(table));
        }
        bound.workspace.logs.push(source.log.clone());
    }
    bound
}

fn rename_columns(table: &mut Table, expected: &Expected) {
    for (ours, theirs) in &expected.map {
        if let (Err(_), Ok(index)) = (table.position(ours), table.position(theirs)) {
            table.columns[index].name = ours.clone();
        }
    }
}

fn compare(table: &Table, expected: &Expected, source: &Source, own_name: &str) -> Mismatch {
    let mut found = Mismatch { table: table.name.clone(), ..Mismatch::default() };
    let types: foldhash::HashMap<String, &str> =
        table.columns.iter().map(|column| (column.name.to_lowercase(), type_name(column.data_type()))).collect();
    for column in &expected.columns {
        match types.get(&column.name.to_lowercase()) {
            None => found.missing.push(column.name.clone()),
            Some(now) if *now != column.type_name && !column.empty => {
                found.messages.push(format!("Column {} was {} and is now {now}.", column.name, column.type_name))
            }
            Some(_) => {}
        }
    }
    let known: foldhash::HashSet<String> = expected.columns.iter().map(|column| column.name.to_lowercase()).collect();
    found.extra =
        table.names().into_iter().filter(|name| !known.is_empty() && !known.contains(&name.to_lowercase())).collect();
    for (names, words) in [
        (&found.missing, "The recipe has columns that the file lacks"),
        (&found.extra, "The file has columns that the recipe lacks"),
    ] {
        found.messages.extend((!names.is_empty()).then(|| format!("{words}: {}.", names.join(", "))));
    }
    let reports = || source.files.iter().filter(|report| report.table == own_name);
    found.messages.extend(reports().flat_map(|report| changed_conventions(expected, report)).collect::<BTreeSet<_>>());
    if let Some((was, now)) = expected.detected.as_ref().zip(reports().next()) {
        let facts = [
            ("encoding", &was.encoding, &now.encoding),
            ("separator", &was.delimiter, &now.delimiter),
            ("number of header rows", &was.header.to_string(), &now.header.to_string()),
        ];
        found.messages.extend(
            facts
                .into_iter()
                .filter(|(_, was, now)| was != now)
                .map(|(what, was, now)| format!("The {what} was {was:?} and is now {now:?}.")),
        );
    }
    found
}

/// The columns whose dates or numbers this file writes the other way round.
fn changed_conventions(expected: &Expected, report: &FileReport) -> Vec<String> {
    let now: foldhash::HashMap<&String, &ColumnReport> =
        report.columns.iter().map(|column| (&column.name, column)).collect();
    let order = |format: &String| match format.as_str() {
        "dmy" => "the day first".into(),
        "mdy" => "the month first".into(),
        other => format!("the date format {other}"),
    };
    let mark = |mark: Mark| if mark == Mark::Point { "a decimal point" } else { "a decimal comma" }.to_owned();
    let change = |was: &ColumnReport| {
        let now = now.get(expected.name_in_file(was))?;
        let orders = was.date_format.as_ref().map(order).zip(now.date_format.as_ref().map(order));
        let (before, after) = orders.or(was.decimal_mark.map(mark).zip(now.decimal_mark.map(mark)))?;
        (before != after).then(|| format!("Column {} was read with {before}, and is now read with {after}.", was.name))
    };
    expected.columns.iter().filter_map(change).collect()
}

impl Recipe {
    /// Takes what the sources at `indexes` were just read as for what is expected from now on, and
    /// adds the steps that explode and flatten their nested columns.
    pub(crate) async fn adopt(
        &mut self,
        context: &Context,
        sources: &[Option<Arc<Source>>],
        indexes: &[usize],
    ) -> Result<()> {
        let bound = bind(self, sources);
        for &index in indexes {
            if let Some(Some(source)) = sources.get(index) {
                self.adopt_source(context, &bound, source, index).await?;
            }
        }
        Ok(())
    }

    async fn adopt_source(&mut self, context: &Context, bound: &Bound, source: &Source, index: usize) -> Result<()> {
        let (mut workspace, names) = (bound.workspace.clone(), &bound.names);
        let maps: Vec<_> = pair(source, &self.sources[index].tables)
            .into_iter()
            .map(|old| old.map(|old| old.map.clone()).unwrap_or_default())
            .collect();
        let mut tables = Vec::new();
        for ((own, name), map) in source.tables.iter().zip(&names[index]).zip(maps) {
            let report = source.files.iter().find(|report| report.table == own.name);
            let column = |(place, column): (usize, &crate::table::Column)| ColumnReport {
                name: column.name.clone(),
                type_name: type_name(column.data_type()).into(),
                ..report.and_then(|report| report.columns.get(place)).cloned().unwrap_or_default()
            };
            let columns = workspace.table(name)?.columns.iter().enumerate().map(column).collect();
            tables.push(Expected { name: name.clone(), detected: report.map(FileReport::detected), columns, map });
        }
        let nested = |tables: &[Expected]| {
            let columns = tables.iter().flat_map(|table| {
                table.columns.iter().map(|column| (table.name.clone(), column.name.clone(), column.type_name.clone()))
            });
            columns.filter(|(.., kind)| kind == "list" || kind == "struct").collect::<Vec<_>>()
        };
        let old = std::mem::replace(&mut self.sources[index].tables, tables);
        // While the nested columns are the same, the user's changes to their steps stand.
        if nested(&old) == nested(&self.sources[index].tables) {
            return Ok(());
        }
        let mut family: Vec<String> = old.into_iter().map(|table| table.name).collect();
        let place = self.steps.iter().position(|step| family.contains(&step.table)).unwrap_or(self.steps.len());
        self.steps.retain(|step| {
            let is_stale = step.automatic && family.contains(&step.table);
            if let (true, Action::Explode(explode)) = (is_stale, &step.action) {
                family.extend(explode.into.clone());
            }
            !is_stale
        });
        let mut steps = Vec::new();
        let made = self
            .steps
            .iter()
            .filter_map(|step| if let Action::Explode(explode) = &step.action { explode.into.as_ref() } else { None });
        let mut free = Names::new(workspace.tables.iter().map(|table| &table.name).chain(made));
        let mut pending: Vec<String> =
            names[index].iter().rev().filter(|_| !self.sources[index].options.all_text).cloned().collect();
        while let Some(name) = pending.last().cloned() {
            let is_nested =
                |column: &&crate::table::Column| matches!(column.data_type(), DataType::List(_) | DataType::Struct(_));
            let Some(nested) = workspace.table(&name)?.columns.iter().find(is_nested) else {
                pending.pop();
                continue;
            };
            let column = nested.name.clone();
            let action = match nested.data_type() {
                DataType::List(_) => {
                    pending.push(free.claim(&format!("{name}_{column}")));
                    Action::Explode(Explode { column, into: pending.last().cloned(), in_place: false })
                }
                _ => Action::Flatten(Flatten { column }),
            };
            let step = Step { action, table: name, off: false, automatic: true };
            workspace = Run::step(context, &workspace, &step).await?.workspace;
            steps.push(step);
        }
        self.steps.splice(place..place, steps);
        Ok(())
    }
}
