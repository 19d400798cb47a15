//! Makes the values of a column into columns.

use serde::{Deserialize, Serialize};
use unsnarl_table::field::Field;
use unsnarl_table::{Result, Table};

use super::{Run, Verb, Where};
use crate::summary::{Measure, Summary};
use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pivot {
    pub pivot: Field,
    #[serde(default)]
    pub groups: Vec<Field>,
    pub measures: Vec<Measure>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Pivot {
    const FORM: Form = Form {
        section: "Table",
        title: "Pivot",
        help: "Makes one row for each group and one column for each value.",
        offered: Offered::Table,
        settings: &[
            Setting::new("pivot", "Columns from", Control::Field),
            Setting::new("groups", "Rows by", Control::Fields).optional(),
            Setting::new("measures", "Cells", Control::Measures),
            NEW_TABLE,
        ],
    };
    const WHERE: Where = Where::RollsUp;

    fn describe(&self) -> String {
        format!("Pivot {} into columns", self.pivot.label())
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let (pivoted, notes) = self.summary().run_with_notes(run.context, &run.workspace, &table).await?;
        run.notes.extend(notes);
        run.add_or_replace(table, pivoted, &self.into)
    }
}

impl Pivot {
    pub fn summary(&self) -> Summary {
        Summary {
            groups: self.groups.clone(),
            measures: self.measures.clone(),
            pivot: Some(self.pivot.clone()),
            ..Summary::default()
        }
    }
}
