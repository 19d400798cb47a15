//! What the steps on text share.

use std::sync::Arc;

use arrow::array::{AsArray, StringArray};
use arrow::datatypes::DataType;
use unsnarl_table::{Column, Context, Result};

pub fn required(column: &Column) -> Result<&Column> {
    if column.is_text() { Ok(column) } else { Err(column.wrong_type("text. Convert it first")) }
}

/// Runs `change` once for each distinct value of a chunk.
pub async fn map(context: &Context, column: &Column, change: impl Fn(&str) -> Option<String>) -> Result<Column> {
    let each = |values: &arrow::array::ArrayRef| {
        Ok(Arc::new(values.as_string::<i32>().iter().map(|text| change(text?)).collect::<StringArray>()) as _)
    };
    required(column)?.map(context, DataType::Utf8, each).await
}

/// At most `most` trimmed parts. Without a separator, the cuts are at runs of white space.
pub fn parts<'a>(text: &'a str, separator: Option<&str>, most: usize, from_end: bool) -> Vec<&'a str> {
    let separator = separator.filter(|separator| !separator.is_empty());
    let mut rest = if separator.is_some() { text } else { text.trim() };
    let mut parts = Vec::new();
    while parts.len() + 1 < most {
        let halves = match (separator, from_end) {
            (Some(separator), false) => rest.split_once(separator),
            (Some(separator), true) => rest.rsplit_once(separator).map(|(left, right)| (right, left)),
            (None, false) => rest.split_once(char::is_whitespace).map(|(left, right)| (left, right.trim_start())),
            (None, true) => rest.rsplit_once(char::is_whitespace).map(|(left, right)| (right, left.trim_end())),
        };
        let Some((part, more)) = halves else { break };
        parts.push(part.trim());
        rest = more;
    }
    parts.push(rest.trim());
    if from_end {
        parts.reverse();
    }
    parts
}
