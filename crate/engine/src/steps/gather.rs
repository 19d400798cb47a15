//! Gathers many values into one cell: what plucking and rolling up share.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, ListArray, StringArray, StructArray, UInt32Array};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use arrow::compute::take;
use arrow::datatypes::{DataType, Field, Fields};
use serde::{Deserialize, Serialize};
use unsnarl_table::{Column, Context, Piece, Result, Table, cells, starts};

pub const USUAL_SEPARATOR: &str = ", ";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Gather {
    List,
    /// Nulls are left out, and no values at all give null.
    Text,
    First,
}

impl Gather {
    pub async fn finish(self, context: &Context, lists: Column, separator: Option<&str>) -> Result<Column> {
        let DataType::List(item) = lists.data_type() else { return Ok(lists) };
        let joined = |lists: &ArrayRef| {
            let (lists, items) = (lists.as_list::<i32>(), cells::texts(lists.as_list::<i32>().values())?);
            let texts = lists.value_offsets().windows(2).map(|ends| {
                let present: Vec<&str> = (ends[0] as usize..ends[1] as usize)
                    .filter(|&item| items.is_valid(item))
                    .map(|item| items.value(item))
                    .collect();
                (!present.is_empty()).then(|| present.join(separator.unwrap_or(USUAL_SEPARATOR)))
            });
            Ok(Arc::new(texts.collect::<StringArray>()) as ArrayRef)
        };
        let first = |lists: &ArrayRef| {
            let firsts: UInt32Array = lists
                .as_list::<i32>()
                .value_offsets()
                .windows(2)
                .map(|ends| (ends[1] > ends[0]).then_some(ends[0] as u32))
                .collect();
            Ok(take(lists.as_list::<i32>().values(), &firsts, None)?)
        };
        match self {
            Self::List => Ok(lists),
            Self::Text => lists.map(context, DataType::Utf8, joined).await,
            Self::First => lists.map(context, item.data_type().clone(), first).await,
        }
    }
}

/// For each family, a list of `column`'s values at those rows of `table`, in chunks of `lengths`.
pub async fn lists_of(
    context: &Context,
    table: &Table,
    column: &Column,
    families: &[Option<Vec<u32>>],
    lengths: &[usize],
) -> Result<Column> {
    let chunks: Vec<_> = starts(lengths).windows(2).map(|ends| &families[ends[0]..ends[1]]).collect();
    let size = |family: &Option<Vec<u32>>| family.as_ref().map_or(0, Vec::len);
    let item_lengths: Vec<usize> = chunks.iter().map(|chunk| chunk.iter().map(size).sum()).collect();
    let rows: Vec<u32> = families.iter().flatten().flatten().copied().collect();
    let items = table.take_column(context, column, &rows, &item_lengths).await?;
    let item = Arc::new(Field::new_list_field(column.data_type().clone(), true));
    let pieces = chunks.iter().zip(items.pieces()).map(|(chunk, items)| {
        let nulls = NullBuffer::from_iter(chunk.iter().map(Option::is_some));
        context.store.keep(Arc::new(ListArray::try_new(
            item.clone(),
            OffsetBuffer::from_lengths(chunk.iter().map(size)),
            items.array()?,
            Some(nulls),
        )?))
    });
    Ok(Column::new(&column.name, DataType::List(item.clone()), pieces.collect::<Result<_>>()?))
}

/// One or more columns of a table as one column of structs.
pub fn records_of(columns: &[Column]) -> Column {
    let fields: Fields =
        columns.iter().map(|column| Field::new(&column.name, column.data_type().clone(), true)).collect();
    let piece = |chunk: usize| {
        let (fields, parts): (_, Vec<Piece>) =
            (fields.clone(), columns.iter().map(|column| column.pieces()[chunk].clone()).collect());
        Piece::derived(move || {
            Ok(Arc::new(StructArray::try_new(
                fields.clone(),
                parts.iter().map(Piece::array).collect::<Result<_>>()?,
                None,
            )?))
        })
    };
    Column::new("", DataType::Struct(fields.clone()), (0..columns[0].pieces().len()).map(piece).collect())
}
