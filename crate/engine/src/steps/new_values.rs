//! The values that a step puts in a column, which grows to hold them where its kind of type allows.

use std::sync::Arc;

use arrow::array::{ArrayRef, ListArray, StringArray};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::DataType;
use unsnarl_read::{ColumnOptions, ColumnType};
use unsnarl_table::digits::Digits;
use unsnarl_table::literal::{bad_value, typed};
use unsnarl_table::{Column, Error, Result, cells, common_type, widen};

use super::Run;

/// The column, perhaps in a wider type, and `texts` as values of that type.
pub(super) async fn fitted(run: &mut Run<'_>, column: &Column, texts: Vec<Option<&str>>) -> Result<(Column, ArrayRef)> {
    if column.data_type().is_nested() {
        return nested(run, column, texts).await;
    }
    let column = with_more_places(run, column, &texts).await?;
    let values = typed(&column, texts.clone())?;
    if column.data_type().is_floating() {
        for (given, held) in texts.iter().flatten().zip(cells::texts(&values)?.iter().flatten()) {
            let is_rounded = Digits::parse(given.trim()) != Digits::parse(held);
            run.notes.extend(is_rounded.then(|| format!("The nearest float to {given} is {held}.")));
        }
    }
    Ok((column, values))
}

async fn with_more_places(run: &mut Run<'_>, column: &Column, texts: &[Option<&str>]) -> Result<Column> {
    let DataType::Decimal128(_, scale) = *column.data_type() else { return Ok(column.clone()) };
    let places = texts.iter().flatten().filter_map(|text| Some((-Digits::parse(text.trim())?.exponent, text)));
    let Some((places, text)) = places.max().filter(|(places, _)| (i64::from(scale) + 1..=38).contains(places)) else {
        return Ok(column.clone());
    };
    let (wider, strict) =
        (DataType::Decimal128(38, places as i8), CastOptions { safe: false, ..CastOptions::default() });
    run.notes.push(format!("{} now has {places} decimal places, to hold {text}.", column.name));
    let each = |values: &ArrayRef| cast_with_options(values, &wider, &strict).map_err(|_| bad_value(column, text));
    column.map(run.context, wider.clone(), each).await
}

/// Reads lists and dicts as a file's are read. Any other text is a list of one item.
async fn nested(run: &mut Run<'_>, column: &Column, texts: Vec<Option<&str>>) -> Result<(Column, ArrayRef)> {
    let first = texts.iter().flatten().next().copied().unwrap_or_default();
    if let DataType::List(item) = column.data_type()
        && !texts.iter().flatten().any(|text| text.trim_start().starts_with(['[', '{']))
    {
        let items = Column::new(&column.name, item.data_type().clone(), Vec::new());
        let items = typed(&items, texts.iter().copied().filter(Option::is_some).collect())?;
        let ends = OffsetBuffer::from_lengths(texts.iter().map(|text| usize::from(text.is_some())));
        let nulls = NullBuffer::from_iter(texts.iter().map(Option::is_some));
        return Ok((column.clone(), Arc::new(ListArray::try_new(item.clone(), ends, items, Some(nulls))?)));
    }
    let given = StringArray::from(texts.clone());
    let options = ColumnOptions::of_type(ColumnType::Nested);
    let reading = unsnarl_read::convert::<Error>(&column.name, [Ok(given.clone())].into_iter(), &options)?;
    let (values, faults) = reading.apply(&given);
    if let Some(&(row, ..)) = faults.first() {
        return Err(bad_value(column, given.value(row)));
    }
    let new = Column::of_arrays(run.context, "", values.data_type().clone(), [values.clone()])?;
    let both = common_type(&[column, &new]).await?;
    if unsnarl_read::type_name(&both) != unsnarl_read::type_name(column.data_type()) {
        return Err(bad_value(column, first));
    }
    run.notes.extend(reading.notice);
    run.notes.extend(
        (both != *column.data_type())
            .then(|| format!("The keys or types inside {} were widened to hold it.", column.name)),
    );
    Ok((column.widened(&both), widen(&values, &both)?))
}
