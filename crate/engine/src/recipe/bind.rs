//! Fits what was read to what a recipe expects.

use std::sync::Arc;

use arrow::datatypes::DataType;
use foldhash::HashMap;
use unsnarl_read::names::Names;
use unsnarl_read::{ColumnReport, FileReport, type_name};
use unsnarl_table::{Column, Result, Table, Workspace};

use super::drift::{Comparison, Mismatch};
use super::{Expected, Recipe, nesting};
use crate::source::Source;
use crate::sql::SqlContext;
use crate::steps::explode::Explode;
use crate::steps::flatten::Flatten;
use crate::steps::{Action, Run, Step};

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
pub(crate) async fn bind(recipe: &Recipe, sources: &[Option<Arc<Source>>]) -> Result<Bound> {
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
        let pairs = pair(source, &saved.tables);
        let whole = |table: &str, message: &str| Mismatch {
            source: index,
            table: table.into(),
            messages: vec![message.into()],
            ..Mismatch::default()
        };
        let is_paired = |table: &Expected| pairs.iter().flatten().any(|paired| paired.name == table.name);
        let gone = saved.tables.iter().filter(|table| !is_paired(table));
        bound
            .mismatches
            .extend(gone.map(|table| whole(&table.name, "The recipe has this table, and the file does not.")));
        for (own, expected) in source.tables.iter().zip(pairs) {
            let mut table = Table {
                name: expected.map_or_else(|| free.claim(&own.name), |expected| expected.name.clone()),
                ..own.clone()
            };
            if let Some(expected) = expected {
                rename_columns(&mut table, expected);
                let reports = source.files.iter().filter(|report| report.table == own.name).collect();
                let as_read = Comparison { table: &table.clone(), expected, reports, options: &saved.options };
                fit_nested_columns(&mut table, &as_read).await?;
                let mismatch = Comparison { table: &table, ..as_read }.mismatch();
                bound
                    .mismatches
                    .extend((!mismatch.messages.is_empty()).then_some(Mismatch { source: index, ..mismatch }));
            } else if !saved.tables.is_empty() {
                bound
                    .mismatches
                    .push(whole(&table.name, "The recipe lacks this table, so no step or rule is run on it."));
            }
            bound.names[index].push(table.name.clone());
            bound.workspace.tables.push(Arc::new(table));
        }
        bound.workspace.logs.push(crate::problems::accepting(&source.log, &saved.accepted));
    }
    Ok(bound)
}

/// A file with few nested values, or none, does not show their types. The steps need the saved ones.
async fn fit_nested_columns(table: &mut Table, as_read: &Comparison<'_>) -> Result<()> {
    let is_nested = |was: &&ColumnReport| matches!(was.type_name.as_str(), "list" | "struct") && !was.inside.is_empty();
    for was in as_read.expected.columns.iter().filter(is_nested) {
        let Ok(index) = table.position(&was.name) else { continue };
        let mut column = table.columns[index].clone();
        if as_read.is_asked_for(was, type_name(column.data_type())) {
            continue;
        }
        if column.is_text() && as_read.is_blank(was) {
            column = Column::nulls(&column.name, &DataType::Utf8, &table.lengths);
        }
        table.columns[index] = nesting::fitted(&column, was).await?;
    }
    Ok(())
}

fn rename_columns(table: &mut Table, expected: &Expected) {
    for (ours, theirs) in &expected.map {
        if let (Err(_), Ok(index)) = (table.position(ours), table.position(theirs)) {
            table.columns[index].name = ours.clone();
        }
    }
}

/// What a column is expected to hold from now on. Of a stack, only what its files agree on is kept.
async fn expectation(column: &Column, files: &[&ColumnReport]) -> Result<ColumnReport> {
    fn agreed<T: PartialEq>(mut shown: impl Iterator<Item = T>) -> Option<T> {
        let first = shown.next()?;
        shown.all(|other| other == first).then_some(first)
    }
    let years = files.iter().filter_map(|file| file.years).reduce(|all, own| (all.0.min(own.0), all.1.max(own.1)));
    let inside = nesting::to_save(column).await?;
    Ok(ColumnReport {
        name: column.name.clone(),
        type_name: type_name(column.data_type()).into(),
        date_format: agreed(files.iter().filter_map(|file| file.date_format.clone())),
        decimal_mark: agreed(files.iter().filter_map(|file| file.decimal_mark)),
        years: years.filter(|(first, last)| last - first < 100),
        inside,
        empty: !files.is_empty() && files.iter().all(|file| file.empty),
    })
}

impl Recipe {
    /// Takes what the sources at `indexes` were just read as for what is expected from now on, and
    /// adds the steps that explode and flatten their nested columns.
    pub(crate) async fn adopt(
        &mut self,
        context: &SqlContext,
        sources: &[Option<Arc<Source>>],
        indexes: &[usize],
    ) -> Result<()> {
        let bound = bind(self, sources).await?;
        for &index in indexes {
            if let Some(Some(source)) = sources.get(index) {
                self.adopt_source(context, &bound, source, index).await?;
            }
        }
        Ok(())
    }

    async fn adopt_source(&mut self, context: &SqlContext, bound: &Bound, source: &Source, index: usize) -> Result<()> {
        let (mut workspace, names) = (bound.workspace.clone(), &bound.names);
        let maps: Vec<_> = pair(source, &self.sources[index].tables)
            .into_iter()
            .map(|old| old.map(|old| old.map.clone()).unwrap_or_default())
            .collect();
        let mut tables = Vec::new();
        for ((own, name), map) in source.tables.iter().zip(&names[index]).zip(maps) {
            let reports = || source.files.iter().filter(|report| report.table == own.name);
            let mut in_files: HashMap<String, Vec<&ColumnReport>> = HashMap::default();
            for column in reports().flat_map(|report| &report.columns) {
                in_files.entry(column.name.to_lowercase()).or_default().push(column);
            }
            let mut columns = Vec::new();
            for (bound, read) in workspace.table(name)?.columns.iter().zip(&own.columns) {
                let files = in_files.get(&read.name.to_lowercase()).map_or(&[][..], Vec::as_slice);
                columns.push(expectation(bound, files).await?);
            }
            tables.push(Expected {
                name: name.clone(),
                detected: reports().next().map(FileReport::detected),
                columns,
                map,
            });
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
            let is_nested = |column: &&Column| matches!(column.data_type(), DataType::List(_) | DataType::Struct(_));
            let Some(nested) = workspace.table(&name)?.columns.iter().find(is_nested) else {
                pending.pop();
                continue;
            };
            let column = nested.name.clone();
            let action = match nested.data_type() {
                DataType::List(_) => {
                    pending.push(free.claim(&format!("{name}_{column}")));
                    Action::Explode(Explode { column, separator: None, into: pending.last().cloned(), in_place: false })
                }
                _ => Action::Flatten(Flatten { column }),
            };
            let step =
                Step { action, table: name, conditions: Vec::new(), off: false, automatic: true, accepted: Vec::new() };
            workspace = Run::step(context, &workspace, &step).await?.workspace;
            steps.push(step);
        }
        self.steps.splice(place..place, steps);
        Ok(())
    }
}
