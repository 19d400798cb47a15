//! Makes "Last, First" into "First Last".

use serde::{Deserialize, Serialize};
use unsnarl_table::condition::texts_where;
use unsnarl_table::{Error, Result, Table};

use super::{Run, Verb, Where, texts};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};
use crate::wording::phrases::rows;

/// They follow a comma in a name that is the right way round already.
const SUFFIXES: [&str; 14] =
    ["Jr", "Sr", "II", "III", "IV", "PhD", "Ph.D", "MD", "M.D", "Esq", "Inc", "Ltd", "LLC", "Co"];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TurnRound {
    pub column: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for TurnRound {
    const FORM: Form = Form {
        section: "Text",
        title: "Turn “Last, First” round",
        help: "Puts what follows the comma first. Cells with no comma, or with several, stay as they are.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[
            COLUMN,
            Setting::new("separator", "Separator", Control::Text).optional().hint("A comma if left empty"),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Turn {} round", self.column)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let (index, separator) = (table.position(&self.column)?, self.separator.as_deref().unwrap_or(","));
        if separator.is_empty() {
            return Err(Error::setting("Separator", "it may not be empty"));
        }
        let column = &table.columns[index];
        let made =
            texts::map(run.context, column, |text| turned(text, separator).or_else(|| Some(text.into()))).await?;
        let is_left = |text: &str| text.contains(separator) && turned(text, separator).is_none();
        let left = texts_where(column, false, is_left).await?.count_set_bits();
        run.notes.extend(
            (left > 0).then(|| format!("Left as they are: {} with the separator and no two such parts.", rows(left))),
        );
        table.put(index, made, &self.into)?;
        Ok(table)
    }
}

pub(crate) fn turned(text: &str, separator: &str) -> Option<String> {
    let is_suffix = |part: &str| SUFFIXES.contains(&part.trim_end_matches('.'));
    let parts: Vec<&str> = text.split(separator).map(str::trim).collect();
    match parts[..] {
        _ if !parts.iter().all(|part| part.contains(char::is_alphabetic)) => None,
        [last, first] if !is_suffix(first) => Some(format!("{first} {last}")),
        [last, first, suffix] | [last, suffix, first] if is_suffix(suffix) && !is_suffix(first) => {
            Some(format!("{first} {last} {suffix}"))
        }
        _ => None,
    }
}
