//! Makes a table of a summary.

use serde::{Deserialize, Serialize};
use unsnarl_table::field::Field;
use unsnarl_table::{Result, Table};

use super::{Run, Verb, Where};
use crate::summary::Summary;
use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "serde_json::Map<String, serde_json::Value>")]
pub struct Group {
    #[serde(flatten)]
    pub summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

/// Serde lets unknown keys pass in a flattened struct, and a misspelt key must not.
impl TryFrom<serde_json::Map<String, serde_json::Value>> for Group {
    type Error = serde_json::Error;

    fn try_from(mut keys: serde_json::Map<String, serde_json::Value>) -> Result<Self, Self::Error> {
        let into = serde_json::from_value(keys.remove("into").unwrap_or_default())?;
        Ok(Self { into, summary: serde_json::from_value(keys.into())? })
    }
}

impl Verb for Group {
    const FORM: Form = Form {
        section: "Table",
        title: "Group",
        help: "Makes one row for each group, with counts, sums and the like.",
        offered: Offered::AnyColumn,
        settings: &[
            Setting::new("groups", "Group by", Control::Fields).optional(),
            Setting::new("measures", "Measures", Control::Measures).optional(),
            Setting::new("filters", "Only rows where", Control::Conditions).optional(),
            Setting::new("ranked", "Largest first", Control::Flag),
            Setting::new("limit", "Top", Control::Number).optional(),
            NEW_TABLE,
        ],
    };
    const WHERE: Where = Where::RollsUp;

    fn describe(&self) -> String {
        match &self.summary.groups[..] {
            [] => "Summarise all rows".into(),
            groups => format!("Group by {}", listed(&groups.iter().map(Field::label).collect::<Vec<_>>())),
        }
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let (grouped, notes) = self.summary.run_with_notes(run.context, &run.workspace, &table).await?;
        run.notes.extend(notes);
        run.add_or_replace(table, grouped, &self.into)
    }
}
