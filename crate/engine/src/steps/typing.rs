//! Converts a column by the reader's rules, and logs each value that does not convert.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::DataType;
use unsnarl_read::{ColumnOptions, ColumnType, Converted};
use unsnarl_table::condition::has_value;
use unsnarl_table::field::integers;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Error, Result, Table, cells};

use super::Run;
use super::losses::Losses;
use crate::problems::Problem;
use crate::wording::phrases::rows;

/// The conversions that need no text in between, and cannot fail.
pub fn direct(column: &Column, options: &ColumnOptions) -> Option<DataType> {
    let wanted = format!("{:?}", options.declared?).to_lowercase();
    match (column.data_type(), options.declared?) {
        (own, _) if unsnarl_read::type_name(own) == wanted => Some(own.clone()),
        (DataType::Timestamp(..), ColumnType::Date) => Some(DataType::Date32),
        (DataType::Timestamp(..), ColumnType::Time) => Some(DataType::Time64(arrow::datatypes::TimeUnit::Microsecond)),
        (DataType::Boolean, ColumnType::Integer) => Some(DataType::Int64),
        _ => None,
    }
}

/// How the column's text is to be read, going by all of it.
pub fn plan(column: &Column, options: &ColumnOptions) -> Result<Converted> {
    let mut options = options.clone();
    if column.data_type().is_numeric() {
        options.decimal_mark = Some(unsnarl_read::Mark::Point);
    }
    let converted = unsnarl_read::convert(
        &column.name,
        column.pieces().iter().map(|piece| cells::texts(&piece.array()?)),
        &options,
    )?;
    if converted.data_type() == DataType::Utf8 {
        let reason = converted
            .notice
            .as_deref()
            .and_then(|notice| notice.split_once(": "))
            .map_or("no cell of it is a list or dict.", |(_, why)| why);
        let advice = match options.declared {
            Some(ColumnType::Nested) => "",
            Some(ColumnType::Date | ColumnType::Timestamp) => {
                ". Set the step's date format (date_format) to dmy or mdy"
            }
            _ => ". Set the step's decimal mark (decimal_mark)",
        };
        return Err(Error::setting(
            "Conversion",
            format!("in {}, {}{advice}", column.name, reason.trim_end_matches('.')),
        ));
    }
    Ok(converted)
}

pub(super) async fn convert(
    run: &mut Run<'_>,
    table: &Table,
    column: &Column,
    options: &ColumnOptions,
) -> Result<Column> {
    let mut losses = Losses::default();
    match direct(column, options) {
        Some(own) if own == *column.data_type() => return Ok(column.clone()),
        Some(wanted) => {
            let each = |values: &ArrayRef| {
                losses.of_timestamps(values, &wanted)?;
                Ok(cast_with_options(values, &wanted, &CastOptions { safe: false, ..CastOptions::default() })?)
            };
            let converted = column.map(run.context, wanted.clone(), each).await?;
            run.notes.extend(losses.notes(&column.name));
            return Ok(converted);
        }
        None if options.declared == Some(ColumnType::Text) => {
            return column
                .map(run.context, DataType::Utf8, |values| Ok(Arc::new(cells::texts(values)?) as ArrayRef))
                .await;
        }
        None if options.declared == Some(ColumnType::Nested) && has_value(column).await?.count_set_bits() == 0 => {
            return Ok(Column::nulls(&column.name, &DataType::new_list(DataType::Utf8, true), &table.lengths));
        }
        None => {}
    }
    let converted = plan(column, options)?;
    run.notes.extend(converted.notice.iter().chain(&converted.guess.note).cloned());
    run.guesses.push(converted.guess.clone());
    let (mut pieces, mut gaps) = (Vec::new(), 0);
    for (chunk, piece) in column.pieces().iter().enumerate() {
        tick(chunk, column.pieces().len()).await;
        let texts = cells::texts(&piece.array()?)?;
        let (values, faults) = converted.apply(&texts);
        losses.of_texts(&texts, &values);
        let origins = table
            .origin
            .as_ref()
            .filter(|_| !faults.is_empty())
            .map(|origin| integers(&origin.pieces()[chunk].array()?))
            .transpose()?;
        let problems = faults.iter().map(|&(row, kind, action)| Problem {
            origin: origins.as_ref().filter(|origins| origins.is_valid(row)).map(|origins| origins.value(row)),
            column: Some(&column.name),
            kind: kind.id(),
            action: action.id(),
            raw: Some(texts.value(row)),
        });
        run.log.push(run.context, &problems.collect::<Vec<_>>(), Some(&run.title))?;
        gaps += (values.null_count() - texts.null_count())
            .saturating_sub(faults.iter().filter(|(row, ..)| values.is_null(*row)).count());
        pieces.push(run.context.store.keep(values)?);
    }
    run.notes.extend(
        (gaps > 0).then(|| format!("Blanks and words such as NA became null in {} of {}.", rows(gaps), column.name)),
    );
    run.notes.extend(losses.notes(&column.name));
    Ok(Column::new(&column.name, converted.data_type(), pieces))
}

/// A column of text in the type that the reader would give it, if every value fits that. Else it stays text.
pub(super) async fn detected(run: &mut Run<'_>, column: &Column) -> Result<Column> {
    let texts = || column.pieces().iter().map(|piece| cells::texts(&piece.array()?));
    let converted = unsnarl_read::convert(&column.name, texts(), &ColumnOptions::default())?;
    if converted.data_type() == DataType::Utf8 || converted.data_type().is_nested() {
        return Ok(column.clone());
    }
    let (mut pieces, mut losses) = (Vec::new(), Losses::default());
    for (chunk, texts) in texts().enumerate() {
        tick(chunk, column.pieces().len()).await;
        let texts = texts?;
        let (values, faults) = converted.apply(&texts);
        if !faults.is_empty() {
            return Ok(column.clone());
        }
        losses.of_texts(&texts, &values);
        pieces.push(run.context.store.keep(values)?);
    }
    run.notes.extend(converted.notice.iter().chain(&converted.guess.note).cloned().chain(losses.notes(&column.name)));
    Ok(Column::new(&column.name, converted.data_type(), pieces))
}
