//! Splits text into a list.

use arrow::array::{ArrayRef, AsArray, ListBuilder, StringBuilder};
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use unsnarl_table::{Column, Context, Result, Table};

use super::texts;
use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SplitList {
    pub column: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

impl Verb for SplitList {
    const FORM: Form = Form {
        section: "Text",
        title: "Split into a list",
        help: "Cuts the text at each separator and trims the parts.",
        offered: Offered::ColumnOf(&["text"]),
        settings: &[
            COLUMN,
            Setting::new("separator", "Separator", Control::Text).optional().hint("Leave empty to split at spaces"),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        format!("Split {} into a list", self.column)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let lists = lists(run.context, &table.columns[index], self.separator.as_deref()).await?;
        table.put(index, lists, &self.into)?;
        Ok(table)
    }
}

pub(super) async fn lists(context: &Context, column: &Column, separator: Option<&str>) -> Result<Column> {
    let each = |values: &ArrayRef| {
        let mut lists = ListBuilder::new(StringBuilder::new());
        for text in values.as_string::<i32>() {
            lists
                .append_option(text.map(|text| texts::parts(text, separator, usize::MAX, false).into_iter().map(Some)));
        }
        Ok(Arc::new(lists.finish()) as ArrayRef)
    };
    texts::required(column)?.map(context, DataType::new_list(DataType::Utf8, true), each).await
}
