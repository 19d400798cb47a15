//! Reads a Parquet file, whose columns are typed already.

mod file;
mod footer;
mod intervals;

use arrow::array::{ArrayRef, new_empty_array};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::errors::ParquetError;
use unsnarl_read::{Account, ColumnReport, FileReport, ParquetPart, ReadError, names, type_name};
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Context, Error, Result, Table, normalize, pack};

pub use file::SharedBytes;

const BATCH_ROWS: usize = 32_768;

fn unreadable(error: ParquetError) -> Error {
    Error::Parquet(error.to_string())
}

/// The table, and what a user should hear of its columns.
pub async fn read(context: &Context, part: &ParquetPart, bytes: SharedBytes) -> Result<(Table, Vec<String>)> {
    let file = file::File::new(bytes);
    let footer::Footer { metadata, intervals, notes } = footer::read(&file).map_err(unreadable)?;
    if footer::uses_lzo(metadata.metadata()) {
        return Err(ReadError::Unsupported { container: "Parquet".into(), feature: "the LZO codec".into() }.into());
    }
    let (rows, schema) = (metadata.metadata().file_metadata().num_rows() as usize, metadata.schema().clone());
    let in_our_types = |arrays: &[ArrayRef]| -> Result<Vec<ArrayRef>> {
        let mut leaf = 0;
        arrays.iter().map(|array| intervals::spelled(&normalize(array)?, &intervals, &mut leaf)).collect()
    };
    let mut columns = vec![Vec::new(); schema.fields().len()];
    let mut lengths = Vec::new();
    for batch in ParquetRecordBatchReaderBuilder::new_with_metadata(file, metadata)
        .with_batch_size(BATCH_ROWS)
        .build()
        .map_err(unreadable)?
    {
        tick(lengths.len() * BATCH_ROWS, rows).await;
        let batch = batch?;
        for (pieces, array) in columns.iter_mut().zip(in_our_types(batch.columns())?) {
            pieces.push(context.store.keep(pack(array))?);
        }
        lengths.push(batch.num_rows());
    }
    if lengths.iter().sum::<usize>() != rows {
        return Err(ReadError::damaged("Parquet", "its columns have fewer values than it has rows").into());
    }
    let names = names::column_names(&schema.fields().iter().map(|field| field.name()).collect::<Vec<_>>());
    let empty =
        in_our_types(&schema.fields().iter().map(|field| new_empty_array(field.data_type())).collect::<Vec<_>>())?;
    let columns = names
        .iter()
        .zip(empty)
        .zip(columns)
        .map(|((name, empty), pieces)| Column::new(name, empty.data_type().clone(), pieces));
    let origin = Some(Column::sequence("", context.origin_of(&part.file) + 1, &lengths));
    Ok((Table { origin, ..Table::new(&part.name, columns.collect(), lengths) }, notes))
}

pub fn report(part: &ParquetPart, table: &Table) -> FileReport {
    let rows = table.rows() as u64;
    let column = |column: &Column| ColumnReport {
        name: column.name.clone(),
        type_name: type_name(column.data_type()).into(),
        ..ColumnReport::default()
    };
    FileReport {
        input: part.input,
        file: part.file.clone(),
        part: part.name.clone(),
        format: "parquet".into(),
        encoding: "UTF-8".into(),
        edition: part.edition,
        is_portable: true,
        partitions: part.partitions.clone(),
        account: Account { records: rows, in_tables: rows, ..Account::default() },
        columns: table.columns.iter().map(column).collect(),
        ..FileReport::default()
    }
}
