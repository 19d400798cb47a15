//! Splits text into named, typed columns.

use serde::{Deserialize, Serialize};
use unsnarl_read::{ColumnOptions, ColumnType, Mark};
use unsnarl_table::condition::texts_where;
use unsnarl_table::{Column, Context, Error, Result, Table};

use super::convert::{DATE_FORMAT, DECIMAL_MARK};
use super::{Run, Verb, Where};
use super::{texts, typing};
use crate::wording::form::{COLUMN, Control, Form, NUMBERS, Offered, Setting};
use crate::wording::phrases::{listed, rows};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Split {
    pub column: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    pub into: Vec<(String, ColumnType)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date_format: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<Mark>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_end: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep: bool,
}

impl Verb for Split {
    const FORM: Form = Form {
        section: "Text",
        title: "Split into columns",
        help: "Cuts the text at a separator and trims the parts. What is left over stays in the last part.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[
            COLUMN,
            Setting::new("separator", "Separator", Control::Text).optional().hint("Leave empty to split at spaces"),
            Setting::new("into", "New columns", Control::TypedNames),
            DATE_FORMAT.when("into", &["date", "timestamp"]),
            DECIMAL_MARK.when("into", NUMBERS),
            Setting::new("from_end", "Cut from the end", Control::Flag)
                .hint("What is left over stays in the first part"),
            Setting::new("keep", "Keep the original column", Control::Flag),
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!(
            "Split {} into {}",
            self.column,
            listed(&self.into.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>())
        )
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let column = if self.keep { table.columns[index].clone() } else { table.columns.remove(index) };
        let count = self.into.len();
        if count == 0 {
            return Err(Error::setting("New columns", "name at least one"));
        }
        for (place, (name, wanted)) in self.into.iter().enumerate() {
            let part = self.part(run.context, &column, place).await?;
            let part = typing::convert(run, &table, &part.named(name), &self.options(*wanted)).await?;
            table.insert(index + usize::from(self.keep) + place, part)?;
        }
        let short = texts_where(&column, false, |text| self.cut(text).len() < count).await?.count_set_bits();
        run.notes.extend(
            (short > 0).then(|| format!("Fewer than {count} parts in {}; the missing ones are null.", rows(short))),
        );
        Ok(table)
    }
}

impl Split {
    /// How a part of that type is read.
    pub fn options(&self, to: ColumnType) -> ColumnOptions {
        let is_dated = matches!(to, ColumnType::Date | ColumnType::Timestamp);
        let is_number = matches!(to, ColumnType::Integer | ColumnType::Float | ColumnType::Decimal);
        ColumnOptions {
            date_format: self.date_format.clone().filter(|_| is_dated),
            decimal_mark: self.decimal_mark.filter(|_| is_number),
            ..ColumnOptions::of_type(to)
        }
    }

    fn cut<'a>(&self, text: &'a str) -> Vec<&'a str> {
        texts::parts(text, self.separator.as_deref(), self.into.len(), self.from_end)
    }

    /// One of the parts, still as text.
    pub async fn part(&self, context: &Context, column: &Column, place: usize) -> Result<Column> {
        texts::map(context, column, |text| {
            self.cut(text).get(place).filter(|part| !part.is_empty()).map(|part| part.to_string())
        })
        .await
    }
}
