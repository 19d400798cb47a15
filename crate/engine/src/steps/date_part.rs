//! Takes one part out of a date or time.

use arrow::compute::{DatePart as Kernel, cast, date_part};
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use unsnarl_table::{Column, Context, Result, Table, is_moment};

use super::format_date::written;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DatePart {
    pub column: String,
    pub part: Part,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Year,
    Quarter,
    Month,
    MonthName,
    Week,
    WeekYear,
    Day,
    Weekday,
    DayOfYear,
    Hour,
    Minute,
    Second,
}

/// In the order of [`Part`].
const PARTS: &[(&str, &str)] = &[
    ("year", "year"),
    ("quarter", "quarter"),
    ("month", "month"),
    ("month_name", "name of the month"),
    ("week", "ISO week"),
    ("week_year", "year of the ISO week"),
    ("day", "day of the month"),
    ("weekday", "weekday"),
    ("day_of_year", "day of the year"),
    ("hour", "hour"),
    ("minute", "minute"),
    ("second", "second"),
];

impl Verb for DatePart {
    const FORM: Form = Form {
        section: "Dates",
        title: "Part of a date",
        help: "Takes the year, month, weekday or another part. Timestamps with a zone are taken in UTC.",
        offered: Offered::ColumnOf(&["date", "timestamp", "time"]),
        settings: &[COLUMN, Setting::new("part", "Part", Control::Choice(PARTS)), NEW_COLUMN],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Take the {} of {}", PARTS[self.part as usize].1, self.column)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let parts = self.part.of(run.context, &table.columns[index]).await?;
        table.put(index, parts, &self.into)?;
        Ok(table)
    }
}

impl Part {
    async fn of(self, context: &Context, column: &Column) -> Result<Column> {
        let kernel = match self {
            Self::MonthName => return written(context, column, "%B").await,
            Self::Weekday => return written(context, column, "%A").await,
            Self::Year => Kernel::Year,
            Self::Quarter => Kernel::Quarter,
            Self::Month => Kernel::Month,
            Self::Week => Kernel::WeekISO,
            Self::WeekYear => Kernel::YearISO,
            Self::Day => Kernel::Day,
            Self::DayOfYear => Kernel::DayOfYear,
            Self::Hour => Kernel::Hour,
            Self::Minute => Kernel::Minute,
            Self::Second => Kernel::Second,
        };
        let has_time =
            matches!(column.data_type(), DataType::Timestamp(..) | DataType::Time32(_) | DataType::Time64(_));
        match self {
            Self::Hour | Self::Minute | Self::Second if !has_time => Err(column.wrong_type("a timestamp or time")),
            Self::Hour | Self::Minute | Self::Second => Ok(()),
            _ if is_moment(column.data_type()) => Ok(()),
            _ => Err(column.wrong_type("a date or timestamp. Convert it first")),
        }?;
        let each = |values: &arrow::array::ArrayRef| {
            let in_utc = match values.data_type() {
                DataType::Timestamp(unit, Some(_)) => cast(values, &DataType::Timestamp(*unit, None))?,
                _ => values.clone(),
            };
            Ok(cast(&date_part(&in_utc, kernel)?, &DataType::Int64)?)
        };
        column.map(context, DataType::Int64, each).await
    }
}
