//! Replaces text inside cells.

use regex::Regex;
use serde::{Deserialize, Serialize};
use unsnarl_table::condition::regex;
use unsnarl_table::{Error, Result, Table};

use super::texts;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Replace {
    pub column: String,
    pub find: String,
    #[serde(default)]
    pub with: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub regex: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub any_case: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Replace {
    const FORM: Form = Form {
        section: "Text",
        title: "Replace text",
        help: "Replaces each occurrence inside the cells.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[
            COLUMN,
            Setting::new("find", "Find", Control::Text),
            Setting::new("with", "Replace with", Control::Text).optional(),
            Setting::new("regex", "Regular expression", Control::Flag)
                .hint("Use $1 in the replacement for the first group"),
            Setting::new("any_case", "In any letter case", Control::Flag),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Replace {:?} with {:?} in {}", self.find, self.with, self.column)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let pattern = self.pattern()?;
        let with: String = self
            .parts(&pattern)?
            .iter()
            .map(|part| match part {
                Part::Text(text) => text.replace('$', "$$"),
                Part::Group(group) => format!("${{{group}}}"),
            })
            .collect();
        let replaced =
            texts::map(run.context, &table.columns[index], |text| Some(pattern.replace_all(text, &with).into_owned()))
                .await?;
        table.put(index, replaced, &self.into)?;
        Ok(table)
    }
}

pub enum Part<'a> {
    Text(&'a str),
    Group(usize),
}

impl Replace {
    pub fn pattern(&self) -> Result<Regex> {
        regex(&if self.regex { self.find.clone() } else { regex::escape(&self.find) }, self.any_case)
    }

    /// The replacement in pieces. Only `$1` and `\1` are special, and only with a regular expression.
    pub fn parts(&self, pattern: &Regex) -> Result<Vec<Part<'_>>> {
        let (mut parts, mut start) = (Vec::new(), 0);
        for (at, pair) in self.with.as_bytes().windows(2).enumerate().filter(|_| self.regex) {
            if let [b'$' | b'\\', digit @ b'0'..=b'9'] = pair {
                let group = usize::from(digit - b'0');
                if group >= pattern.captures_len() {
                    return Err(Error::setting("Replace with", format!("the pattern has no group {group}")));
                }
                parts.extend([Part::Text(&self.with[start..at]), Part::Group(group)]);
                start = at + 2;
            }
        }
        parts.push(Part::Text(&self.with[start..]));
        Ok(parts)
    }
}
