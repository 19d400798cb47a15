//! Reads a Parquet file, whose columns are typed already.

use std::io::{self, BufReader, Read};

use arrow::array::{RecordBatchReader, new_empty_array};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, Length};
use unsnarl_read::{Account, ColumnReport, FileReport, ParquetPart, names, type_name};

use super::SharedBytes;
use crate::context::Context;
use crate::error::Result;
use crate::pace::tick;
use crate::table::{Column, Table, normalize, pack};

struct File {
    bytes: SharedBytes,
    position: u64,
}

impl Read for File {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.size().saturating_sub(self.position).min(into.len() as u64) as usize;
        if count > 0 {
            self.bytes.fill(self.position, &mut into[..count])?;
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Length for File {
    fn len(&self) -> u64 {
        self.bytes.size()
    }
}

impl ChunkReader for File {
    type T = BufReader<Self>;

    fn get_read(&self, position: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::new(Self { bytes: self.bytes.clone(), position }))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<bytes::Bytes, ParquetError> {
        if start.saturating_add(length as u64) > self.len() {
            return Err(ParquetError::EOF("a page lies past the end of the file".into()));
        }
        let mut bytes = vec![0; length];
        self.bytes.fill(start, &mut bytes)?;
        Ok(bytes.into())
    }
}

pub async fn read(context: &Context, part: &ParquetPart, bytes: SharedBytes) -> Result<Table> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(File { bytes, position: 0 })?;
    let rows = builder.metadata().file_metadata().num_rows() as usize;
    let reader = builder.with_batch_size(32_768).build()?;
    let schema = reader.schema();
    let mut columns = vec![Vec::new(); schema.fields().len()];
    let mut lengths = Vec::new();
    for batch in reader {
        tick(lengths.len() * 32_768, rows).await;
        let batch = batch?;
        for (pieces, array) in columns.iter_mut().zip(batch.columns()) {
            pieces.push(context.store.keep(pack(normalize(array)?))?);
        }
        lengths.push(batch.num_rows());
    }
    let names = names::column_names(&schema.fields().iter().map(|field| field.name()).collect::<Vec<_>>());
    let columns = names.iter().zip(schema.fields()).zip(columns).map(|((name, field), pieces)| {
        Ok(Column::new(name, normalize(&new_empty_array(field.data_type()))?.data_type().clone(), pieces))
    });
    let origin = Some(Column::sequence("", context.origin_of(&part.file) + 1, &lengths));
    Ok(Table { origin, ..Table::new(&part.name, columns.collect::<Result<_>>()?, lengths) })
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
        account: Account { records: rows, in_tables: rows, ..Account::default() },
        columns: table.columns.iter().map(column).collect(),
        ..FileReport::default()
    }
}
