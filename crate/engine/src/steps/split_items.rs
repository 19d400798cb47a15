//! Splits each item of a list into named, typed fields.

use arrow::array::{Array, AsArray, ListArray};
use arrow::buffer::OffsetBuffer;
use arrow::datatypes::{DataType, Field};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use unsnarl_read::{ColumnType, Mark};
use unsnarl_table::{Column, Result, Table};

use super::convert::{DATE_FORMAT, DECIMAL_MARK};
use super::explode::{items, repeated, sizes};
use super::gather::records_of;
use super::split::Split;
use super::{Run, Verb};
use crate::wording::form::{COLUMN, Control, Form, NUMBERS, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SplitItems {
    pub column: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    pub into: Vec<(String, ColumnType)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date_format: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<Mark>,
}

impl Verb for SplitItems {
    const FORM: Form = Form {
        section: "Nested",
        title: "Split items into fields",
        help: "Makes a list of texts like beagle,12,40 into a list of records.",
        offered: Offered::ColumnOf(&["list"]),
        settings: &[
            COLUMN,
            Setting::new("separator", "Separator", Control::Text).optional().hint("Leave empty to split at spaces"),
            Setting::new("into", "Fields", Control::TypedNames),
            DATE_FORMAT.when("into", &["date", "timestamp"]),
            DECIMAL_MARK.when("into", NUMBERS),
        ],
    };

    fn describe(&self) -> String {
        format!("Split the items of {} into fields", self.column)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let index = table.position(&self.column)?;
        let lists = &table.columns[index];
        let (texts, lengths) = items(lists).await?;
        let texts = Table {
            origin: table.origin.as_ref().map(|origin| repeated(origin, lists)),
            ..Table::new(&table.name, vec![texts], lengths)
        };
        let records = records_of(&self.split().apply(texts, run).await?.columns);
        let item = Arc::new(Field::new_list_field(records.data_type().clone(), true));
        let arrays = lists.pieces().iter().zip(records.pieces()).map(|(lists, records)| {
            let lists = lists.array()?;
            let ends = OffsetBuffer::from_lengths(sizes(lists.as_list()));
            run.context.store.keep(Arc::new(ListArray::try_new(
                item.clone(),
                ends,
                records.array()?,
                lists.nulls().cloned(),
            )?))
        });
        table.columns[index] = Column::new(&lists.name, DataType::List(item.clone()), arrays.collect::<Result<_>>()?);
        Ok(table)
    }
}

impl SplitItems {
    /// The step that does to a column of text what this does to each item.
    pub fn split(&self) -> Split {
        Split {
            column: self.column.clone(),
            separator: self.separator.clone(),
            into: self.into.clone(),
            date_format: self.date_format.clone(),
            decimal_mark: self.decimal_mark,
            from_end: false,
            keep: false,
        }
    }
}
