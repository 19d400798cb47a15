//! Conditions on rows, as a form gives them.

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, BooleanBufferBuilder, Scalar};
use arrow::buffer::BooleanBuffer;
use arrow::compute::kernels::cmp;
use arrow::datatypes::DataType;
use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::arrays::cells;
use crate::arrays::layout::{Texts, comparable};
use crate::error::{Error, Result};
use crate::kernels::field::{Bucket, Field, bucketed};
use crate::kernels::groups::order_keys;
use crate::kernels::literal::{self, Place};
use crate::kernels::relatives::Below;
use crate::storage::context::Context;
use crate::table::workspace::Workspace;
use crate::table::{Column, Table};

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
    #[serde(default, skip_serializing_if = "crate::kernels::field::is_zero")]
    pub up: u8,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub linked: Option<String>,
    /// A table below this one, which has the column. A row passes if any of its rows there does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub child: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bucket: Option<Bucket>,
    pub test: Test,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Option<String>>,
}

pub fn regex(pattern: &str, any_case: bool) -> Result<Regex> {
    RegexBuilder::new(pattern).case_insensitive(any_case).build().map_err(|error| {
        let text = error.to_string();
        Error::setting("Pattern", text.rsplit("error: ").next().unwrap_or(&text))
    })
}

/// The rows whose value passes `test`, which sees each distinct value of a dictionary once.
pub async fn rows_where(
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

pub async fn has_value(column: &Column) -> Result<BooleanBuffer> {
    rows_where(column, false, |values| Ok(BooleanBuffer::new_set(values.len()))).await
}

/// The rows whose value, as text, passes `test`.
pub async fn texts_where(column: &Column, null_passes: bool, test: impl Fn(&str) -> bool) -> Result<BooleanBuffer> {
    rows_where(column, null_passes, |values| {
        let texts = cells::texts(values)?;
        Ok(BooleanBuffer::collect_bool(texts.len(), |row| test(texts.value(row))))
    })
    .await
}

type Comparison =
    fn(&dyn arrow::array::Datum, &dyn arrow::array::Datum) -> Result<BooleanArray, arrow::error::ArrowError>;

/// Whether a value is a bare date beside timestamps, where it stands for its whole day.
pub fn is_whole_day(column: &Column, text: &str) -> bool {
    matches!(column.data_type(), DataType::Timestamp(..)) && text.trim().parse::<chrono::NaiveDate>().is_ok()
}

/// The rows on one side of a bound. `test` is one of the four that order.
async fn compared(column: &Column, test: Test, text: &str) -> Result<BooleanBuffer> {
    let column = &if is_whole_day(column, text) { bucketed(column, Bucket::Day)? } else { column.clone() };
    let wants_less = matches!(test, Test::Less | Test::AtMost);
    let (comparison, bound): (Comparison, _) = match (literal::place(column, text)?, test) {
        (Place::BelowAll, _) => {
            return rows_where(column, false, |values| Ok(BooleanBuffer::collect_bool(values.len(), |_| !wants_less)))
                .await;
        }
        (Place::Exact(bound), Test::Less) => (cmp::lt, bound),
        (Place::Exact(bound), Test::AtLeast) => (cmp::gt_eq, bound),
        (Place::Exact(bound) | Place::After(bound), _) => (if wants_less { cmp::lt_eq } else { cmp::gt }, bound),
    };
    let bound = Scalar::new(comparable(&bound)?);
    rows_where(column, false, |values| Ok(comparison(&comparable(values)?, &bound)?.values().clone())).await
}

/// The rows that equal one of `texts`.
async fn among(column: &Column, texts: Vec<&str>, null_passes: bool) -> Result<BooleanBuffer> {
    if matches!(column.data_type(), DataType::Utf8 | DataType::List(_) | DataType::Struct(_) | DataType::Binary) {
        let wanted: foldhash::HashSet<&str> = texts.into_iter().collect();
        return texts_where(column, null_passes, |text| wanted.contains(text)).await;
    }
    let (wanted, _) = literal::possible(column, texts.into_iter())?;
    let Some(keys) = order_keys(&wanted)? else {
        let wanted: foldhash::HashSet<String> = cells::strings(&wanted)?.into_iter().flatten().collect();
        return texts_where(column, null_passes, |text| wanted.contains(text)).await;
    };
    let wanted: foldhash::HashSet<u64> = keys.into_iter().collect();
    rows_where(column, null_passes, |values| {
        Ok(order_keys(values)?.unwrap_or_default().iter().map(|key| wanted.contains(key)).collect())
    })
    .await
}

impl Condition {
    pub fn new(column: &str, test: Test, values: Vec<Option<String>>) -> Self {
        Self { column: column.into(), up: 0, linked: None, child: None, bucket: None, test, values }
    }

    pub fn field(&self) -> Field {
        Field { column: self.column.clone(), up: self.up, linked: self.linked.clone(), bucket: self.bucket }
    }

    pub fn value(&self, index: usize) -> Result<&str> {
        let value = self.values.get(index).and_then(Option::as_deref);
        value.ok_or_else(|| Error::setting("Condition", format!("the one on {} needs a value", self.column)))
    }

    /// A warning if it orders text by a number, which is seldom what is meant.
    pub fn caution(&self, table: &Table) -> Option<String> {
        let is_number = |value: &String| value.trim().parse::<f64>().is_ok();
        (self.test.is_bound()
            && self.values.iter().flatten().all(is_number)
            && self.up == 0
            && self.linked.is_none()
            && self.child.is_none()
            && table.column(&self.column).is_ok_and(Column::is_text))
        .then(|| format!("{} is text, so 9 comes after 50. To compare numbers, convert it first.", self.column))
    }

    pub async fn mask(&self, column: &Column) -> Result<BooleanBuffer> {
        let literal =
            |before: &str, after: &str| regex(&format!("{before}{}{after}", regex::escape(self.value(0)?)), true);
        let pattern = match self.test {
            Test::Is => return self.is_one_of(column).await,
            Test::IsNot => return Ok(!&self.is_one_of(column).await?),
            Test::IsNull => return Ok(!&has_value(column).await?),
            Test::NotNull => return has_value(column).await,
            Test::Less | Test::AtMost | Test::Greater | Test::AtLeast => {
                return compared(column, self.test, self.value(0)?).await;
            }
            Test::Between => {
                return Ok(&compared(column, Test::AtLeast, self.value(0)?).await?
                    & &compared(column, Test::AtMost, self.value(1)?).await?);
            }
            Test::Contains | Test::Lacks => literal("", "")?,
            Test::StartsWith => literal("^", "")?,
            Test::EndsWith => literal("", "$")?,
            Test::Matches => regex(self.value(0)?, false)?,
        };
        let lacks = self.test == Test::Lacks;
        texts_where(column, lacks, |text| pattern.is_match(text) != lacks).await
    }

    /// A test that denies, such as `is_not`, passes where no child has the value. Null stands for no value in any child.
    async fn mask_through(&self, below: &Below<'_>, column: &Column) -> Result<BooleanBuffer> {
        let any = async |test: Test| {
            let values = self.values.iter().filter(|value| value.is_some()).cloned().collect();
            Ok::<_, Error>(below.owners_of(&Self { test, values, ..self.clone() }.mask(column).await?))
        };
        Ok(match self.test {
            Test::Is | Test::IsNot => {
                let mut found = any(Test::Is).await?;
                if self.values.contains(&None) {
                    found = &found | &!&any(Test::NotNull).await?;
                }
                if self.test == Test::Is { found } else { !&found }
            }
            Test::Lacks => !&any(Test::Contains).await?,
            Test::IsNull => !&any(Test::NotNull).await?,
            test => any(test).await?,
        })
    }

    async fn rows(&self, context: &Context, workspace: &Workspace, table: &Table) -> Result<BooleanBuffer> {
        let Some(child) = &self.child else {
            return self.mask(&self.field().resolve(context, workspace, table).await?).await;
        };
        let below = Below::new(workspace, table, child).await?;
        self.mask_through(&below, &self.field().resolve(context, workspace, below.table).await?).await
    }

    async fn is_one_of(&self, column: &Column) -> Result<BooleanBuffer> {
        let (days, others): (Vec<&str>, _) =
            self.values.iter().flatten().map(String::as_str).partition(|text| is_whole_day(column, text));
        let found = among(column, others, self.values.contains(&None)).await?;
        if days.is_empty() {
            return Ok(found);
        }
        Ok(&found | &among(&bucketed(column, Bucket::Day)?, days, false).await?)
    }

    pub fn describe(&self) -> String {
        let words = self.values.iter().take(3).map(|value| value.as_deref().unwrap_or("null"));
        let shown: Vec<&str> = words.map(|text| if text.is_empty() { "empty" } else { text }).collect();
        let more = if self.values.len() > 3 { format!(" or {} more", self.values.len() - 3) } else { String::new() };
        let subject = self.child.as_ref().map_or(self.column.clone(), |child| format!("{} of {child}", self.column));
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
            Test::IsNull => return format!("{subject} is null"),
            Test::NotNull => return format!("{subject} is not null"),
        };
        format!("{subject} {words} {}{more}", shown.join(joint))
    }
}

/// The rows that meet every condition.
pub async fn all(
    context: &Context,
    workspace: &Workspace,
    table: &Table,
    conditions: &[Condition],
) -> Result<BooleanBuffer> {
    let mut mask = BooleanBuffer::new_set(table.rows());
    for condition in conditions {
        mask = &mask & &condition.rows(context, workspace, table).await?;
    }
    Ok(mask)
}

pub fn rows_of(mask: &BooleanBuffer) -> Vec<u32> {
    mask.set_indices_u32().collect()
}
