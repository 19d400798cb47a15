//! Keeps or removes the rows that meet conditions.

use serde::{Deserialize, Serialize};
use unsnarl_table::condition::{self, Condition};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Filter {
    pub conditions: Vec<Condition>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub any: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub remove: bool,
}

impl Verb for Filter {
    const FORM: Form = Form {
        section: "Rows",
        title: "Filter rows",
        help: "Keeps the rows that meet every condition. Their children in linked tables follow.",
        offered: Offered::AnyColumn,
        settings: &[
            Setting::new("conditions", "Conditions", Control::Conditions),
            Setting::new("any", "One condition is enough", Control::Flag),
            Setting::new("remove", "Remove these rows instead", Control::Flag),
        ],
    };

    fn describe(&self) -> String {
        let conditions: Vec<String> = self.conditions.iter().map(Condition::describe).collect();
        format!(
            "{} rows where {}",
            if self.remove { "Remove" } else { "Keep" },
            conditions.join(if self.any { " or " } else { " and " })
        )
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let mut mask = condition::all(
            run.context,
            &run.workspace,
            &table,
            &self.conditions[..if self.any { self.conditions.len().min(1) } else { self.conditions.len() }],
        )
        .await?;
        for other in self.conditions.chunks(1).skip(1).filter(|_| self.any) {
            mask = &mask | &condition::all(run.context, &run.workspace, &table, other).await?;
        }
        run.notes.extend(self.conditions.iter().filter_map(|condition| condition.caution(&table)));
        table.filter(run.context, &if self.remove { !&mask } else { mask }).await
    }
}
