//! Changes a column's type. A value that does not convert is a problem.

use serde::{Deserialize, Serialize};
use unsnarl_read::{ColumnOptions, ColumnType, Mark};
use unsnarl_table::{Result, Table};

use super::typing;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};

pub(super) const DATE_FORMAT: Setting = Setting::new("date_format", "Date format", Control::Text)
    .optional()
    .hint("dmy, mdy, ymd, epoch, epoch_ms, excel, month, or a pattern like %d.%m.%Y");
pub(super) const DECIMAL_MARK: Setting = Setting::new(
    "decimal_mark",
    "Decimal mark",
    Control::Choice(&[("", "detect"), (".", "point: 1,234.5"), (",", "comma: 1.234,5")]),
)
.optional();

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Convert {
    pub column: String,
    pub to: ColumnType,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date_format: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<Mark>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Convert {
    const FORM: Form = Form {
        section: "Column",
        title: "Convert type",
        help: "Currency and percent signs, Y and N, and epoch seconds all convert. A value that does not becomes null and is listed under Problems.",
        offered: Offered::AnyColumn,
        settings: &[
            COLUMN,
            Setting::new(
                "to",
                "To",
                Control::Choice(&[
                    ("text", "text"),
                    ("integer", "integer"),
                    ("float", "float"),
                    ("decimal", "exact decimal"),
                    ("boolean", "boolean"),
                    ("date", "date"),
                    ("time", "time"),
                    ("timestamp", "timestamp"),
                ]),
            ),
            DATE_FORMAT.when("to", &["date", "timestamp"]),
            DECIMAL_MARK.when("to", &["integer", "float", "decimal"]),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Convert {} to {}", self.column, format!("{:?}", self.to).to_lowercase())
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let converted = typing::convert(run, &table, &table.columns[index], &self.options()).await?;
        table.put(index, converted, &self.into)?;
        Ok(table)
    }
}

impl Convert {
    pub fn options(&self) -> ColumnOptions {
        ColumnOptions {
            date_format: self.date_format.clone(),
            decimal_mark: self.decimal_mark,
            ..ColumnOptions::of_type(self.to)
        }
    }
}
