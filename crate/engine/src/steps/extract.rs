//! Takes the part of a text that matches a pattern.

use serde::{Deserialize, Serialize};
use unsnarl_table::condition::{has_value, regex};
use unsnarl_table::{Result, Table};

use super::texts;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};
use crate::wording::phrases::rows;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extract {
    pub column: String,
    pub pattern: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Extract {
    const FORM: Form = Form {
        section: "Text",
        title: "Extract",
        help: "Takes the first match of a regular expression, or its first group if it has one.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[
            COLUMN,
            Setting::new("pattern", "Pattern", Control::Text).hint("Such as \\d{4} for four digits"),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Extract {} from {}", self.pattern, self.column)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let (pattern, column) = (regex(&self.pattern, false)?, &table.columns[index]);
        let group = usize::from(pattern.captures_len() > 1);
        let extract =
            |text: &str| Some(pattern.captures(text)?.get(group)?.as_str().to_owned()).filter(|part| !part.is_empty());
        let found = texts::map(run.context, column, extract).await?;
        let unmatched = has_value(column).await?.count_set_bits() - has_value(&found).await?.count_set_bits();
        run.notes.extend((unmatched > 0).then(|| format!("No match, so null, in {}.", rows(unmatched))));
        table.put(index, found, &self.into)?;
        Ok(table)
    }
}
