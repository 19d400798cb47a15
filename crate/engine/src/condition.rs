//! Conditions on rows, as a form gives them.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, BooleanBufferBuilder, Scalar, StringArray};
use arrow::buffer::BooleanBuffer;
use arrow::compute::kernels::cmp;
use arrow::compute::{CastOptions, cast, cast_with_options};
use arrow::datatypes::DataType;
use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::cells;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::field::{Bucket, Field, bucketed};
use crate::table::{Column, Table, Texts};
use crate::workspace::Workspace;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Test {
    /// Equal to any of the values, of which one may be null.
    Is,
    /// Equal to none of the values. A null passes, unless it is one of them.
    IsNot,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// Both ends count.
    Between,
    /// This and the next three ignore letter case.
    Contains,
    Lacks,
    StartsWith,
    EndsWith,
    Matches,
    IsNull,
    NotNull,
}

impl Test {
    fn is_bound(self) -> bool {
        matches!(self, Self::Less | Self::AtMost | Self::Greater | Self::AtLeast | Self::Between)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(missing_as_null)]
#[serde(deny_unknown_fields)]
pub struct Condition {
    pub column: String,
    #[serde(default, skip_serializing_if = "crate::field::is_zero")]
    pub up: u8,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bucket: Option<Bucket>,
    pub test: Test,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Option<String>>,
}

pub(crate) fn regex(pattern: &str, any_case: bool) -> Result<Regex> {
    RegexBuilder::new(pattern).case_insensitive(any_case).build().map_err(|error| {
        let text = error.to_string();
        Error::setting("Pattern", text.rsplit("error: ").next().unwrap_or(&text))
    })
}

/// Text as a value of a column's type.
pub(crate) fn typed(column: &Column, values: Vec<Option<&str>>) -> Result<ArrayRef> {
    let wanted = column.data_type();
    let strict = CastOptions { safe: false, ..CastOptions::default() };
    let convert = |values: Vec<Option<&str>>| {
        let trimmed =
            values.into_iter().map(|value| value.map(|value| if column.is_text() { value } else { value.trim() }));
        cast_with_options(&trimmed.collect::<StringArray>(), wanted, &strict)
    };
    convert(values.clone()).map_err(|_| {
        let value = values.into_iter().flatten().find(|value| convert(vec![Some(value)]).is_err()).unwrap_or_default();
        Error::BadValue { column: column.name.clone(), value: value.into(), wanted: unsnarl_read::type_name(wanted) }
    })
}

/// The rows whose value passes `test`, which sees each distinct value of a dictionary once.
pub(crate) async fn rows_where(
    column: &Column,
    null_passes: bool,
    mut test: impl FnMut(&ArrayRef) -> Result<BooleanBuffer>,
) -> Result<BooleanBuffer> {
    let mut mask = BooleanBufferBuilder::new(0);
    column
        .each(|array, _| {
            let passed = match (array.as_any_dictionary_opt(), Texts::of(&array)) {
                (Some(packed), Some(texts)) => {
                    let passed = test(packed.values())?;
                    BooleanBuffer::collect_bool(array.len(), |row| texts.key(row).is_some_and(|key| passed.value(key)))
                }
                _ => test(&array)?,
            };
            mask.append_buffer(&match array.logical_nulls() {
                Some(nulls) if null_passes => &passed | &!nulls.inner(),
                Some(nulls) => &passed & nulls.inner(),
                None => passed,
            });
            Ok(())
        })
        .await?;
    Ok(mask.finish())
}

pub(crate) async fn has_value(column: &Column) -> Result<BooleanBuffer> {
    rows_where(column, false, |values| Ok(BooleanBuffer::new_set(values.len()))).await
}

/// The rows whose value, as text, passes `test`.
pub(crate) async fn texts_where(
    column: &Column,
    null_passes: bool,
    test: impl Fn(&str) -> bool,
) -> Result<BooleanBuffer> {
    rows_where(column, null_passes, |values| {
        let texts = cells::texts(values)?;
        Ok(BooleanBuffer::collect_bool(texts.len(), |row| test(texts.value(row))))
    })
    .await
}

type Comparison =
    fn(&dyn arrow::array::Datum, &dyn arrow::array::Datum) -> Result<BooleanArray, arrow::error::ArrowError>;

async fn compared(column: &Column, comparison: Comparison, text: &str) -> Result<BooleanBuffer> {
    // An integer column can still be compared with 2.5.
    let fraction = || text.trim().parse::<f64>().ok().filter(|_| column.data_type().is_integer());
    let bound = typed(column, vec![Some(text)]).or_else(|error| {
        fraction().map(|value| Arc::new(arrow::array::Float64Array::from(vec![value])) as ArrayRef).ok_or(error)
    })?;
    rows_where(column, false, |values| {
        Ok(comparison(&cast(values, bound.data_type())?, &Scalar::new(&bound))?.values().clone())
    })
    .await
}

impl Condition {
    pub fn new(column: &str, test: Test, values: Vec<Option<String>>) -> Self {
        Self { column: column.into(), up: 0, bucket: None, test, values }
    }

    pub(crate) fn field(&self) -> Field {
        Field { column: self.column.clone(), up: self.up, bucket: self.bucket }
    }

    pub(crate) fn value(&self, index: usize) -> Result<&str> {
        let value = self.values.get(index).and_then(Option::as_deref);
        value.ok_or_else(|| Error::setting("Condition", format!("the one on {} needs a value", self.column)))
    }

    /// Whether it compares timestamps with bare dates, each of which then stands for its whole day.
    pub(crate) fn is_by_day(&self, column: &Column) -> bool {
        let is_date = |value: &String| value.trim().parse::<chrono::NaiveDate>().is_ok();
        matches!(column.data_type(), DataType::Timestamp(..))
            && (self.test.is_bound() || matches!(self.test, Test::Is | Test::IsNot))
            && self.values.iter().flatten().all(is_date)
    }

    /// A warning if it orders text by a number, which is seldom what is meant.
    pub(crate) fn caution(&self, table: &Table) -> Option<String> {
        let is_number = |value: &String| value.trim().parse::<f64>().is_ok();
        (self.test.is_bound()
            && self.values.iter().flatten().all(is_number)
            && self.up == 0
            && table.column(&self.column).is_ok_and(Column::is_text))
        .then(|| format!("{} is text, so 9 comes after 50. To compare numbers, convert it first.", self.column))
    }

    pub(crate) async fn mask(&self, column: &Column) -> Result<BooleanBuffer> {
        let column = &if self.is_by_day(column) { bucketed(column, Bucket::Day)? } else { column.clone() };
        let literal =
            |before: &str, after: &str| regex(&format!("{before}{}{after}", regex::escape(self.value(0)?)), true);
        let pattern = match self.test {
            Test::Is => return self.is_one_of(column).await,
            Test::IsNot => return Ok(!&self.is_one_of(column).await?),
            Test::IsNull => return Ok(!&has_value(column).await?),
            Test::NotNull => return has_value(column).await,
            Test::Less => return compared(column, cmp::lt, self.value(0)?).await,
            Test::AtMost => return compared(column, cmp::lt_eq, self.value(0)?).await,
            Test::Greater => return compared(column, cmp::gt, self.value(0)?).await,
            Test::AtLeast => return compared(column, cmp::gt_eq, self.value(0)?).await,
            Test::Between => {
                return Ok(&compared(column, cmp::gt_eq, self.value(0)?).await?
                    & &compared(column, cmp::lt_eq, self.value(1)?).await?);
            }
            Test::Contains | Test::Lacks => literal("", "")?,
            Test::StartsWith => literal("^", "")?,
            Test::EndsWith => literal("", "$")?,
            Test::Matches => regex(self.value(0)?, false)?,
        };
        let lacks = self.test == Test::Lacks;
        texts_where(column, lacks, |text| pattern.is_match(text) != lacks).await
    }

    async fn is_one_of(&self, column: &Column) -> Result<BooleanBuffer> {
        let null_passes = self.values.contains(&None);
        let wanted: Vec<Option<&str>> =
            self.values.iter().filter(|value| value.is_some()).map(Option::as_deref).collect();
        if matches!(column.data_type(), DataType::Utf8 | DataType::List(_) | DataType::Struct(_) | DataType::Binary) {
            let wanted: foldhash::HashSet<&str> = wanted.into_iter().flatten().collect();
            return texts_where(column, null_passes, |text| wanted.contains(text)).await;
        }
        let wanted = typed(column, wanted)?;
        rows_where(column, null_passes, |values| {
            let equal = |index| cmp::eq(values, &Scalar::new(wanted.slice(index, 1)));
            (0..wanted.len())
                .try_fold(BooleanBuffer::new_unset(values.len()), |any, index| Ok(&any | equal(index)?.values()))
        })
        .await
    }

    pub fn describe(&self) -> String {
        let shown = self.values.iter().take(3).map(|value| value.as_deref().unwrap_or("null")).collect::<Vec<_>>();
        let more = if self.values.len() > 3 { format!(" or {} more", self.values.len() - 3) } else { String::new() };
        let (words, joint) = match self.test {
            Test::Is => ("is", ", "),
            Test::IsNot => ("is not", ", "),
            Test::Less => ("<", ""),
            Test::AtMost => ("≤", ""),
            Test::Greater => (">", ""),
            Test::AtLeast => ("≥", ""),
            Test::Between => ("is from", " to "),
            Test::Contains => ("contains", ""),
            Test::Lacks => ("does not contain", ""),
            Test::StartsWith => ("starts with", ""),
            Test::EndsWith => ("ends with", ""),
            Test::Matches => ("matches", ""),
            Test::IsNull => return format!("{} is null", self.column),
            Test::NotNull => return format!("{} is not null", self.column),
        };
        format!("{} {words} {}{more}", self.column, shown.join(joint))
    }
}

/// The rows that meet every condition.
pub(crate) async fn all(
    context: &Context,
    workspace: &Workspace,
    table: &Table,
    conditions: &[Condition],
) -> Result<BooleanBuffer> {
    let mut mask = BooleanBuffer::new_set(table.rows());
    for condition in conditions {
        mask = &mask & &condition.mask(&condition.field().resolve(context, workspace, table).await?).await?;
    }
    Ok(mask)
}

pub(crate) fn rows_of(mask: &BooleanBuffer) -> Vec<u32> {
    mask.set_indices_u32().collect()
}
