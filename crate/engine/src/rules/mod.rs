//! Rules: what must hold for a table. They change nothing, and are run again after each change.

mod forms;
mod suggest;
pub(crate) mod table_schema;
mod typed;

use std::collections::BTreeMap;

use arrow::buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

pub use forms::rule_forms;
pub(crate) use suggest::suggest;
pub(crate) use typed::{Typed, ValueType};

use crate::condition::{self, Condition, Test, has_value, rows_of, texts_where};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::field::{Field, integers};
use crate::matching::Matches;
use crate::problems::{Log, Problem};
use crate::steps::{listed, rows};
use crate::summary::{Aggregate, Measure, Summary};
use crate::table::{Column, Table};
use crate::workspace::Workspace;
use crate::{cells, groups, sql};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(type = "{ rule: string; table: string } & Record<string, unknown>")]
pub struct Rule {
    #[serde(flatten)]
    pub(crate) check: Check,
    pub table: String,
    /// Text columns whose values are compared as another type.
    #[serde(rename = "as", default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) types: BTreeMap<String, Typed>,
}

/// Apart from `required` and `primary_key`, a null passes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "rule", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Check {
    Type {
        column: String,
        to: ValueType,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        format: Option<String>,
    },
    Required {
        column: String,
    },
    /// The first row with a value passes, and its repeats fail.
    Unique {
        columns: Vec<String>,
    },
    Range {
        column: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        min: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        max: Option<String>,
    },
    Length {
        column: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        min: Option<u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        max: Option<u64>,
    },
    /// The whole value must match.
    Pattern {
        column: String,
        pattern: String,
    },
    Allowed {
        column: String,
        values: Vec<String>,
    },
    PrimaryKey {
        columns: Vec<String>,
    },
    Lookup {
        other: String,
        on: Vec<(String, String)>,
    },
    Sql {
        expression: String,
    },
    RowCount {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        min: Option<u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        max: Option<u64>,
    },
    Columns {
        columns: Vec<String>,
        #[serde(default)]
        exact: bool,
    },
}

#[derive(Clone, Debug, Default, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct RuleReport {
    pub rule: &'static str,
    pub text: String,
    /// Whether it is about each row. If not, `failed` is 1 or 0.
    pub by_row: bool,
    pub passed: usize,
    pub failed: usize,
    pub detail: Option<String>,
    /// Why it could not be run, which counts as a failure.
    pub error: Option<String>,
}

fn bounds<T: ToString>(min: &Option<T>, max: &Option<T>) -> String {
    match (min.as_ref().map(T::to_string), max.as_ref().map(T::to_string)) {
        (Some(min), Some(max)) if min == max => min,
        (Some(min), Some(max)) => format!("from {min} to {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, Some(max)) => format!("at most {max}"),
        (None, None) => "anything".into(),
    }
}

fn is_within(number: usize, min: Option<u64>, max: Option<u64>) -> bool {
    (min.unwrap_or(0)..=max.unwrap_or(u64::MAX)).contains(&(number as u64))
}

impl Rule {
    pub(crate) fn new(table: &str, check: Check) -> Self {
        Self { check, table: table.into(), types: BTreeMap::new() }
    }

    pub fn describe(&self) -> String {
        match &self.check {
            Check::Type { column, to, .. } => format!("{column} is of type {}", to.name()),
            Check::Required { column } => format!("{column} is never null"),
            Check::Unique { columns } => format!("{} is unique", listed(columns)),
            Check::Range { column, min, max } => format!("{column} is {}", bounds(min, max)),
            Check::Length { column, min, max } => format!("The length of {column} is {}", bounds(min, max)),
            Check::Pattern { column, pattern } => format!("{column} matches {pattern}"),
            Check::Allowed { column, values } => format!(
                "{column} is one of {}",
                listed(&values.iter().map(|value| format!("\"{value}\"")).collect::<Vec<_>>())
            ),
            Check::PrimaryKey { columns } => format!("{} is a primary key", listed(columns)),
            Check::Lookup { other, .. } => format!("{} is found in {other}", listed(&self.columns())),
            Check::Sql { expression } => expression.clone(),
            Check::RowCount { min, max } => format!("The number of rows is {}", bounds(min, max)),
            Check::Columns { columns, exact } => {
                format!("The columns {} {}", if *exact { "are exactly" } else { "include" }, listed(columns))
            }
        }
    }

    pub(crate) fn id(&self) -> &'static str {
        let value = serde_json::to_value(&self.check).unwrap_or_default();
        rule_forms().into_iter().map(|(id, _)| id).find(|id| value["rule"] == *id).unwrap_or_default()
    }

    /// The columns whose values it is about.
    pub(crate) fn columns(&self) -> Vec<String> {
        use Check::*;
        match &self.check {
            Type { column, .. }
            | Required { column }
            | Range { column, .. }
            | Length { column, .. }
            | Pattern { column, .. }
            | Allowed { column, .. } => vec![column.clone()],
            Unique { columns } | PrimaryKey { columns } => columns.clone(),
            Lookup { on, .. } => on.iter().map(|(ours, _)| ours.clone()).collect(),
            Sql { .. } | RowCount { .. } | Columns { .. } => Vec::new(),
        }
    }

    /// For a rule about the table as a whole: whether it holds, and what was found.
    fn of_whole(&self, table: &Table) -> Option<(bool, String)> {
        match &self.check {
            Check::RowCount { min, max } => Some((is_within(table.rows(), *min, *max), rows(table.rows()))),
            Check::Columns { columns, exact } => {
                let names = table.names();
                let missing: Vec<String> =
                    columns.iter().filter(|name| table.position(name).is_err()).cloned().collect();
                let extra: Vec<String> =
                    names.iter().filter(|name| *exact && !columns.contains(name)).cloned().collect();
                let faults =
                    [("missing", missing), ("not expected", extra)].into_iter().filter(|(_, names)| !names.is_empty());
                let faults: Vec<String> =
                    faults.map(|(words, names)| format!("{words}: {}", names.join(", "))).collect();
                Some(match faults.is_empty() {
                    false => (false, faults.join("; ")),
                    true if *exact && names != *columns => (false, format!("in another order: {}", listed(&names))),
                    true => (true, "all there".into()),
                })
            }
            _ => None,
        }
    }

    pub(crate) async fn failing_rows(
        &self,
        context: &Context,
        workspace: &Workspace,
        own: &Table,
    ) -> Result<BooleanBuffer> {
        let mut table = own.clone();
        for (name, typed) in &self.types {
            let index = table.position(name)?;
            table.columns[index] = typed.convert(context, &table.columns[index]).await?;
        }
        let columns = table.columns_named(&self.columns())?;
        let (mut any_null, mut all_null) =
            (BooleanBuffer::new_unset(table.rows()), BooleanBuffer::new_set(table.rows()));
        for column in &columns {
            let gaps = !&has_value(column).await?;
            (any_null, all_null) = (&any_null | &gaps, &all_null & &gaps);
        }
        let passing = match &self.check {
            Check::Type { to, format, .. } => {
                has_value(&Typed { to: *to, format: format.clone() }.convert(context, columns[0]).await?).await?
            }
            Check::Required { .. } => return Ok(any_null),
            Check::Unique { .. } | Check::PrimaryKey { .. } if columns.is_empty() => {
                return Err(Error::setting("Columns", "choose at least one"));
            }
            Check::Unique { .. } => {
                return Ok(!&(&groups::by_columns(context, &table, &columns).await?.is_first() | &all_null));
            }
            Check::PrimaryKey { .. } => {
                return Ok(&!&groups::by_columns(context, &table, &columns).await?.is_first() | &any_null);
            }
            Check::Range { min, max, .. } => in_range(context, columns[0], min, max).await?,
            Check::Length { min, max, .. } => {
                typed::lengths_where(columns[0], |length| is_within(length, *min, *max)).await?
            }
            Check::Pattern { pattern, .. } => {
                condition::regex(pattern, false)?;
                let whole = condition::regex(&format!("^(?:{pattern})$"), false)?;
                texts_where(columns[0], true, |text| whole.is_match(text)).await?
            }
            Check::Allowed { column, values } => {
                Condition::new(column, Test::Is, values.iter().cloned().map(Some).collect()).mask(columns[0]).await?
            }
            Check::Lookup { other, on } => {
                let other = workspace.table(other)?;
                Matches::new(context, &table, if other.name == table.name { &table } else { other }, on)
                    .await?
                    .ours_matched()
            }
            Check::Sql { expression } => {
                return sql::test(context, workspace, &table, expression, 0).await.map(|[_, failing]| failing);
            }
            Check::RowCount { .. } | Check::Columns { .. } => {
                return Err(Error::setting("Rule", "it is about the whole table, not its rows"));
            }
        };
        Ok(!&(&passing | &any_null))
    }

    pub(crate) async fn report(&self, context: &Context, workspace: &Workspace) -> RuleReport {
        let report = RuleReport { rule: self.id(), text: self.describe(), ..RuleReport::default() };
        let outcome = async {
            let table = workspace.table(&self.table)?;
            if let Some((holds, detail)) = self.of_whole(table) {
                return Ok(RuleReport {
                    passed: holds.into(),
                    failed: (!holds).into(),
                    detail: Some(detail),
                    ..report.clone()
                });
            }
            let failed = self.failing_rows(context, workspace, table).await?.count_set_bits();
            Ok::<_, Error>(RuleReport { by_row: true, passed: table.rows() - failed, failed, ..report.clone() })
        };
        outcome.await.unwrap_or_else(|error| RuleReport { failed: 1, error: Some(error.to_string()), ..report.clone() })
    }

    /// The failing rows, and their distinct values with counts.
    pub(crate) async fn failures(&self, context: &Context, workspace: &Workspace) -> Result<[Table; 2]> {
        let table = workspace.table(&self.table)?;
        let failing = table.filter(context, &self.failing_rows(context, workspace, table).await?).await?;
        let groups = self.shown_columns(workspace, table).iter().map(|column| Field::of(&column.name)).collect();
        let measures = vec![Measure { aggregate: Aggregate::Count, of: None, name: Some("rows".into()) }];
        let values =
            Summary { groups, measures, ranked: true, ..Summary::default() }.run(context, workspace, &failing).await?;
        Ok([
            Table { name: format!("{}_failing", table.name), ..failing },
            Table { name: format!("{}_failing_values", table.name), ..values },
        ])
    }

    fn shown_columns<'a>(&self, workspace: &Workspace, table: &'a Table) -> Vec<&'a Column> {
        match &self.check {
            Check::Sql { expression } => {
                let parsed = sql::parse::Parsed::expression(expression, workspace, table, "");
                table
                    .columns
                    .iter()
                    .filter(|column| parsed.as_ref().is_ok_and(|parsed| parsed.mentions(&column.name)))
                    .collect()
            }
            _ => table.columns_named(&self.columns()).unwrap_or_default(),
        }
    }

    /// Adds each failure to a table of problems, with its value and its place.
    pub(crate) async fn log(&self, context: &Context, workspace: &Workspace, log: &mut Log) -> Result<()> {
        let report = self.report(context, workspace).await;
        let blank = || Problem {
            origin: None,
            column: None,
            kind: report.rule,
            action: unsnarl_read::Action::Kept.id(),
            raw: None,
        };
        if !report.by_row {
            let found = report.error.as_deref().or(report.detail.as_deref());
            return log.push(context, &[Problem { raw: found, ..blank() }][..report.failed], Some(&report.text));
        }
        let table = workspace.table(&self.table)?;
        let columns = self.shown_columns(workspace, table);
        let names = columns.iter().map(|column| column.name.as_str()).collect::<Vec<_>>().join(", ");
        for rows in rows_of(&self.failing_rows(context, workspace, table).await?).chunks(32_768) {
            let values: Vec<_> =
                columns.iter().map(|column| cells::strings(&table.values_at(column, rows)?)).collect::<Result<_>>()?;
            let raws: Vec<Option<String>> = (0..rows.len())
                .map(|row| match &values[..] {
                    [only] => only[row].clone(),
                    all => Some(
                        all.iter()
                            .map(|values| values[row].as_deref().unwrap_or("null"))
                            .collect::<Vec<_>>()
                            .join(", "),
                    ),
                })
                .collect();
            let origins = table.origin.as_ref().map(|origin| integers(&table.values_at(origin, rows)?)).transpose()?;
            let origins = origins.iter().flatten().chain(std::iter::repeat(None));
            let problems = raws.iter().zip(origins).map(|(raw, origin)| Problem {
                origin,
                column: Some(&names),
                raw: raw.as_deref(),
                ..blank()
            });
            log.push(context, &problems.collect::<Vec<_>>(), Some(&report.text))?;
        }
        Ok(())
    }
}

/// Bounds that are numbers compare text as numbers, so that one stray word does not make 9 exceed 10.
async fn in_range(
    context: &Context,
    column: &Column,
    min: &Option<String>,
    max: &Option<String>,
) -> Result<BooleanBuffer> {
    let is_numeric = column.is_text() && min.iter().chain(max).all(|bound| bound.trim().parse::<f64>().is_ok());
    let column = if is_numeric {
        Typed { to: ValueType::Float, format: None }.convert(context, column).await?
    } else {
        column.clone()
    };
    let mut passing = has_value(&column).await?;
    for (test, bound) in [(Test::AtLeast, min), (Test::AtMost, max)].into_iter().filter(|(_, bound)| bound.is_some()) {
        passing = &passing & &Condition::new(&column.name, test, vec![bound.clone()]).mask(&column).await?;
    }
    Ok(passing)
}
