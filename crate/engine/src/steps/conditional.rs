//! A new column whose value depends on conditions.

use std::sync::Arc;

use arrow::array::{ArrayRef, StringArray};
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::condition::{self, Condition};
use unsnarl_table::{Column, Error, Result, Table, append, cells, literal};

use super::{Run, Verb};
use crate::wording::form::{BLANK, Control, Form, Offered, Setting};
use crate::wording::phrases::{grouped, rows};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Conditional {
    pub cases: Vec<Case>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub otherwise: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub otherwise_column: Option<String>,
    pub into: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub conditions: Vec<Condition>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
}

/// What a case gives.
enum Outcome<'a> {
    Value(Option<&'a str>),
    Of(&'a Column),
}

impl Verb for Conditional {
    const FORM: Form = Form {
        section: "Column",
        title: "Conditional column",
        help: "Gives each row the value of the first case whose conditions it meets.",
        offered: Offered::AnyColumn,
        settings: &[
            Setting::new("cases", "Cases", Control::Cases),
            Setting::new("otherwise_column", "Otherwise, the value in", Control::Column).optional(),
            Setting::new("otherwise", "Or else this value", Control::Value).optional().when("otherwise_column", BLANK),
            Setting::new("into", "New column", Control::Text),
        ],
    };

    fn describe(&self) -> String {
        format!("Add {} by {} case{}", self.into, self.cases.len(), if self.cases.len() == 1 { "" } else { "s" })
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let chosen = self.chosen_cases(&table, run).await?;
        let given = self.cases.iter().map(|case| (&case.value, &case.column));
        let outcomes: Vec<Outcome> = given
            .chain([(&self.otherwise, &self.otherwise_column)])
            .map(|given| match given {
                (Some(_), Some(_)) => Err(Error::setting("Cases", "each gives a value or a column, not both")),
                (_, Some(name)) => table.column(name).map(Outcome::Of),
                (value, None) => Ok(Outcome::Value(value.as_deref().filter(|value| !value.is_empty()))),
            })
            .collect::<Result<_>>()?;

        // Every value that may be given stands in one column, from which each row takes its own.
        let value_type = type_of_values(&outcomes);
        let part = |outcome: &Outcome| match outcome {
            Outcome::Of(column) => Ok(table.only(&[column])),
            Outcome::Value(text) => Table::of_arrays(run.context, "", vec![("1".into(), value(&value_type, *text)?)]),
        };
        let parts: Vec<Table> = outcomes.iter().map(part).collect::<Result<_>>()?;
        let starts = unsnarl_table::starts(&parts.iter().map(Table::rows).collect::<Vec<_>>());
        run.context.check_room(starts[parts.len()] as u64, 0)?;
        let (pool, notes) = append(&parts.iter().collect::<Vec<_>>()).await?;
        let kind = unsnarl_read::type_name(pool.columns[0].data_type());
        run.notes
            .extend((!notes.is_empty()).then(|| format!("The values differ in type, so {} is {kind}.", self.into)));
        let pick = |(row, &case): (usize, &usize)| match outcomes[case] {
            Outcome::Of(_) => (starts[case] + row) as u32,
            Outcome::Value(_) => starts[case] as u32,
        };
        let picks: Vec<u32> = chosen.iter().enumerate().map(pick).collect();
        let made = pool.take_column(run.context, &pool.columns[0], &picks, &table.lengths).await?;
        table.insert(table.columns.len(), made.named(&self.into))?;
        Ok(table)
    }
}

impl Conditional {
    /// For each row, the first case that it meets, or one past the last.
    async fn chosen_cases(&self, table: &Table, run: &mut Run<'_>) -> Result<Vec<usize>> {
        if self.cases.is_empty() {
            return Err(Error::setting("Cases", "give at least one"));
        }
        let mut chosen = vec![self.cases.len(); table.rows()];
        for (place, case) in self.cases.iter().enumerate().rev() {
            run.notes.extend(case.conditions.iter().filter_map(|condition| condition.caution(table)));
            let mask = condition::all(run.context, &run.workspace, table, &case.conditions).await?;
            mask.set_indices().for_each(|row| chosen[row] = place);
        }
        let mut counts = vec![0; self.cases.len() + 1];
        chosen.iter().for_each(|&case| counts[case] += 1);
        let others = counts.pop().unwrap_or_default();
        let counts: Vec<String> = counts.into_iter().map(grouped).collect();
        run.notes.push(format!("Rows by case: {}. No case fits {}.", counts.join("; "), rows(others)));
        Ok(chosen)
    }
}

fn value(data_type: &DataType, text: Option<&str>) -> Result<ArrayRef> {
    match data_type {
        DataType::Utf8 => Ok(Arc::new(StringArray::from(vec![text]))),
        _ => literal::typed(&Column::new("", data_type.clone(), Vec::new()), vec![text]),
    }
}

/// That of a column among the outcomes if it holds the values. Else one that writes them back as they were given.
fn type_of_values(outcomes: &[Outcome]) -> DataType {
    let (mut texts, mut columns) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        match outcome {
            Outcome::Value(text) => texts.extend(*text),
            Outcome::Of(column) => columns.push(column.data_type().clone()),
        }
    }
    let holds = |data_type: &DataType| texts.iter().all(|text| value(data_type, Some(text)).is_ok());
    let spells = |data_type: &DataType| {
        texts.iter().all(|text| {
            let held = value(data_type, Some(text)).and_then(|held| cells::texts(&held));
            held.is_ok_and(|held| [*text, &format!("{text}.0")].contains(&held.value(0)))
        })
    };
    let plain = [DataType::Int64, DataType::Float64, DataType::Boolean, DataType::Date32];
    let plain = plain.into_iter().find(|data_type| !texts.is_empty() && spells(data_type));
    columns.into_iter().find(holds).or(plain).unwrap_or(DataType::Utf8)
}
