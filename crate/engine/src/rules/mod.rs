//! Rules: what must hold for a table. They change nothing, and are run again after each change.

mod columns;
mod failing;
mod forms;
mod suggest;
pub(crate) mod table_schema;
mod typed;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::condition::rows_of;
use unsnarl_table::field::{Field, integers};
use unsnarl_table::sql::Question;
use unsnarl_table::{Column, Error, Result, Table, Workspace, cells};

pub use forms::rule_forms;
pub(crate) use suggest::suggest;
pub use typed::{Typed, ValueType};

use crate::problems::{Log, Problem};
use crate::sql::SqlContext;
use crate::summary::{Aggregate, Measure, Summary};
use crate::wording::phrases::{listed, rows};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(type = "{ rule: string; table: string } & Record<string, unknown>")]
pub struct Rule {
    #[serde(flatten)]
    pub check: Check,
    pub table: String,
    /// Text columns whose values are compared as another type.
    #[serde(rename = "as", default, skip_serializing_if = "BTreeMap::is_empty")]
    pub types: BTreeMap<String, Typed>,
    /// It holds for a table that lacks one of its columns.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) optional: bool,
}

/// Apart from `required` and `primary_key`, a null passes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "rule", rename_all = "snake_case", deny_unknown_fields)]
pub enum Check {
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
        /// The bounds themselves are outside.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        exclusive: bool,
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
        #[serde(default, skip_serializing_if = "Option::is_none")]
        matching: Option<columns::Matching>,
    },
    /// A part of a Table Schema that cannot be checked. It neither passes nor fails.
    Unchecked {
        part: String,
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

/// The one kind of rule that has no form, since no user writes it.
const UNCHECKED: &str = "unchecked";

impl RuleReport {
    /// Whether it stands for a part of a Table Schema that cannot be checked.
    pub fn is_unchecked(&self) -> bool {
        self.rule == UNCHECKED
    }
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
        Self { check, table: table.into(), types: BTreeMap::new(), optional: false }
    }

    /// For a type rule, its type. `as` may add how the column spells it.
    pub(crate) fn wanted_type(&self) -> Option<Typed> {
        let Check::Type { column, to, format } = &self.check else { return None };
        Some(Typed { to: *to, format: format.clone(), ..self.types.get(column).cloned().unwrap_or_default() })
    }

    /// Its columns, and those that it looks them up in, if they are of the same table.
    pub(crate) fn needed_columns(&self) -> Vec<String> {
        match &self.check {
            Check::Lookup { other, on } if *other == self.table => {
                on.iter().flat_map(|(ours, theirs)| [ours.clone(), theirs.clone()]).collect()
            }
            _ => self.columns(),
        }
    }

    /// Whether it is about a column that the table need not have, and does not.
    pub fn is_moot(&self, table: &Table) -> bool {
        self.optional && self.needed_columns().iter().any(|name| table.position(name).is_err())
    }

    pub fn describe(&self) -> String {
        match &self.check {
            Check::Type { column, to: ValueType::Text, format: Some(format) } => {
                format!("{column} is of format {format}")
            }
            Check::Type { column, to, .. } => format!("{column} is of type {}", to.name()),
            Check::Required { column } => format!("{column} is never null"),
            Check::Unique { columns } => format!("{} is unique", listed(columns)),
            Check::Range { column, min, max, exclusive: true } if min.is_some() || max.is_some() => {
                let sides =
                    [("above", min), ("below", max)].map(|(side, bound)| Some(format!("{side} {}", bound.as_ref()?)));
                format!("{column} is {}", sides.into_iter().flatten().collect::<Vec<_>>().join(" and "))
            }
            Check::Range { column, min, max, .. } => format!("{column} is {}", bounds(min, max)),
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
            Check::Columns { columns, exact, matching } => columns::describe(columns, *exact, *matching),
            Check::Unchecked { part } => format!("Not checked: {part}"),
        }
    }

    pub fn id(&self) -> &'static str {
        let value = serde_json::to_value(&self.check).unwrap_or_default();
        rule_forms().into_iter().map(|(id, _)| id).find(|id| value["rule"] == *id).unwrap_or(UNCHECKED)
    }

    /// The columns whose values it is about.
    pub fn columns(&self) -> Vec<String> {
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
            Sql { .. } | RowCount { .. } | Columns { .. } | Unchecked { .. } => Vec::new(),
        }
    }

    /// For a rule about the table as a whole: whether it holds, and what was found.
    fn of_whole(&self, table: &Table) -> Option<(bool, String)> {
        match &self.check {
            Check::RowCount { min, max } => Some((is_within(table.rows(), *min, *max), rows(table.rows()))),
            Check::Columns { columns, exact, matching } => Some(columns::compare(table, columns, *exact, *matching)),
            _ if self.is_moot(table) => Some((true, "no such column, which is allowed".into())),
            _ => None,
        }
    }

    pub async fn report(&self, context: &SqlContext, workspace: &Workspace) -> Result<RuleReport> {
        let report = RuleReport { rule: self.id(), text: self.describe(), ..RuleReport::default() };
        if report.is_unchecked() {
            return Ok(RuleReport { detail: Some("not supported".into()), ..report });
        }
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
        match outcome.await {
            Err(error) if !error.may_pass() => Ok(RuleReport { failed: 1, error: Some(error.to_string()), ..report }),
            other => other,
        }
    }

    /// The failing rows, and their distinct values with counts.
    pub(crate) async fn failures(&self, context: &SqlContext, workspace: &Workspace) -> Result<[Table; 2]> {
        let table = workspace.table(&self.table)?;
        let failing = table.filter(context, &self.failing_rows(context, workspace, table).await?).await?;
        let groups =
            self.shown_columns(context, workspace, table).await?.iter().map(|column| Field::of(&column.name)).collect();
        let measures = vec![Measure { aggregate: Aggregate::Count, of: None, name: Some("rows".into()) }];
        let values =
            Summary { groups, measures, ranked: true, ..Summary::default() }.run(context, workspace, &failing).await?;
        Ok([
            Table { name: format!("{}_failing", table.name), ..failing },
            Table { name: format!("{}_failing_values", table.name), ..values },
        ])
    }

    async fn shown_columns<'a>(
        &self,
        context: &SqlContext,
        workspace: &Workspace,
        table: &'a Table,
    ) -> Result<Vec<&'a Column>> {
        let names = match &self.check {
            Check::Sql { expression } => {
                let question = Question::Mentioned { table: table.name.clone(), sql: expression.clone() };
                context.ask(workspace, question).await?.names
            }
            _ => self.columns(),
        };
        Ok(table.columns_named(&names).unwrap_or_default())
    }

    /// Adds each failure to a table of problems, with its value and its place.
    pub(crate) async fn log(&self, context: &SqlContext, workspace: &Workspace, log: &mut Log) -> Result<()> {
        let report = self.report(context, workspace).await?;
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
        let columns = self.shown_columns(context, workspace, table).await?;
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
