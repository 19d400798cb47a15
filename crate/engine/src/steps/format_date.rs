//! Writes dates out as text.

use std::sync::Arc;

use arrow::array::{ArrayRef, StringBuilder};
use arrow::datatypes::{DataType, TimeUnit};
use serde::{Deserialize, Serialize};
use unsnarl_read::DatePattern;
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Context, Error, Result, Table};

use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormatDate {
    pub column: String,
    pub format: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for FormatDate {
    const FORM: Form = Form {
        section: "Dates",
        title: "Write the date out",
        help: "Makes text of a date, in a form that you choose. Timestamps with a zone are written in UTC.",
        offered: Offered::ColumnOf(&["date", "timestamp"]),
        settings: &[
            COLUMN,
            Setting::new(
                "format",
                "Like",
                Control::Examples(&[
                    ("%-d %B %Y", "9 March 2024"),
                    ("%B %-d, %Y", "March 9, 2024"),
                    ("%A %-d %B %Y", "Saturday 9 March 2024"),
                    ("%d/%m/%Y", "09/03/2024 (day first)"),
                    ("%m/%d/%Y", "03/09/2024 (month first)"),
                    ("%d.%m.%Y", "09.03.2024"),
                    ("%b %Y", "Mar 2024"),
                    ("%Y-%m", "2024-03"),
                    ("%Y%m%d", "20240309"),
                    ("%Y-%m-%d %H:%M", "2024-03-09 17:05"),
                ]),
            ),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Write {} as {}", self.column, self.format)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        if !self.format.contains('%') {
            return Err(Error::setting("Like", "write the parts with %, as in %Y-%m-%d"));
        }
        let index = table.position(&self.column)?;
        let texts = written(run.context, &table.columns[index], &self.format).await?;
        table.put(index, texts, &self.into)?;
        Ok(table)
    }
}

pub(super) async fn written(context: &Context, column: &Column, pattern: &str) -> Result<Column> {
    let nanos_in_unit: i128 = match column.data_type() {
        DataType::Date32 => 86_400_000_000_000,
        DataType::Timestamp(TimeUnit::Second, _) => 1_000_000_000,
        DataType::Timestamp(TimeUnit::Millisecond, _) => 1_000_000,
        DataType::Timestamp(TimeUnit::Microsecond, _) => 1_000,
        DataType::Timestamp(TimeUnit::Nanosecond, _) => 1,
        _ => return Err(column.wrong_type("a date or timestamp. Convert it first")),
    };
    let (pattern, mut text) = (DatePattern::new(pattern)?, String::new());
    let each = |values: &ArrayRef| {
        let mut texts = StringBuilder::new();
        for units in &integers(values)? {
            text.clear();
            units.iter().for_each(|&units| pattern.write(i128::from(units) * nanos_in_unit, &mut text));
            texts.append_option(units.map(|_| &text));
        }
        Ok(Arc::new(texts.finish()) as ArrayRef)
    };
    column.map(context, DataType::Utf8, each).await
}
