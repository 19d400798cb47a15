//! Changes letter case.

use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::texts;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub column: String,
    pub to: Letters,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Case {
    const FORM: Form = Form {
        section: "Text",
        title: "Change case",
        help: "Makes the letters small or capital.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[
            COLUMN,
            Setting::new(
                "to",
                "To",
                Control::Choice(&[("lower", "lower case"), ("upper", "UPPER CASE"), ("title", "Title Case")]),
            ),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Make {} {} case", self.column, format!("{:?}", self.to).to_lowercase())
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let change = |text: &str| {
            Some(match self.to {
                Letters::Lower => text.to_lowercase(),
                Letters::Upper => text.to_uppercase(),
                Letters::Title => text.split_inclusive(' ').map(capitalised).collect(),
            })
        };
        table.put(index, texts::map(run.context, &table.columns[index], change).await?, &self.into)?;
        Ok(table)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Letters {
    Lower,
    Upper,
    Title,
}

pub(super) fn capitalised(word: &str) -> String {
    let (first, rest) = word.split_at(word.ceil_char_boundary(1));
    first.to_uppercase() + &rest.to_lowercase()
}
