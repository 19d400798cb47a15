//! Takes one field out of a list of records.

use arrow::array::{Array, AsArray};
use serde::{Deserialize, Serialize};
use unsnarl_table::condition::{Condition, Test};
use unsnarl_table::{Result, Table};

use super::explode::{items, sizes};
use super::flatten::fields;
use super::gather::{Gather, lists_of};
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, FILLED, Form, NEW_COLUMN, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pluck {
    pub column: String,
    pub field: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub where_field: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub equals: Option<String>,
    pub gather: Gather,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for Pluck {
    const FORM: Form = Form {
        section: "Nested",
        title: "Pluck a field",
        help: "Takes one field from each record in the list, such as the names, or only from the records that meet a condition.",
        offered: Offered::ColumnOf(&["list"]),
        settings: &[
            COLUMN,
            Setting::new("field", "Field", Control::RecordField),
            Setting::new("where_field", "Only where field", Control::RecordField).optional(),
            Setting::new("equals", "Equals", Control::Text).optional().when("where_field", FILLED),
            Setting::new(
                "gather",
                "As",
                Control::Choice(&[("list", "a list"), ("text", "joined text"), ("first", "the first one")]),
            ),
            Setting::new("separator", "Separator", Control::Text)
                .optional()
                .hint("A comma and a space if left empty")
                .when("gather", &["text"]),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        let condition = self
            .where_field
            .as_ref()
            .map(|field| format!(" where {field} is {}", self.equals.as_deref().unwrap_or("null")));
        format!("Pluck {} from {}{}", self.field, self.column, condition.unwrap_or_default())
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let lists = &table.columns[index];
        let (records, lengths) = items(lists).await?;
        let records = Table::new(
            &self.column,
            fields(&records, "").ok_or_else(|| lists.wrong_type("a list of records"))?,
            lengths,
        );
        let wanted = match &self.where_field {
            Some(field) => {
                Some(Condition::new(field, Test::Is, vec![self.equals.clone()]).mask(records.column(field)?).await?)
            }
            None => None,
        };
        let (mut families, mut next) = (Vec::new(), 0);
        lists
            .each(|lists, _| {
                for (row, size) in sizes(lists.as_list()).enumerate() {
                    let kept = (next..next + size as u32)
                        .filter(|&item| wanted.as_ref().is_none_or(|wanted| wanted.value(item as usize)));
                    families.push(lists.is_valid(row).then(|| kept.collect()));
                    next += size as u32;
                }
                Ok(())
            })
            .await?;
        let plucked = lists_of(run.context, &records, records.column(&self.field)?, &families, &table.lengths).await?;
        table.put(index, self.gather.finish(run.context, plucked, self.separator.as_deref()).await?, &self.into)?;
        Ok(table)
    }
}
