//! Parquet, in row groups with statistics.

use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use unsnarl_table::pace::tick;
use unsnarl_table::{Error, Result, Table};

use super::Out;

/// The writer wraps the errors of what it writes to, and callers need to know a closed pipe or a full disk.
fn failed(error: ParquetError) -> Error {
    match error {
        ParquetError::External(inner) => match inner.downcast::<std::io::Error>() {
            Ok(inner) => Error::Write(*inner),
            Err(inner) => Error::Parquet(ParquetError::External(inner).to_string()),
        },
        other => Error::Parquet(other.to_string()),
    }
}

pub async fn write(table: &Table, snappy: bool, out: Out<'_>) -> Result<()> {
    let properties = WriterProperties::builder()
        .set_compression(if snappy { Compression::SNAPPY } else { Compression::ZSTD(ZstdLevel::default()) })
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_max_row_group_row_count(Some(512 << 10))
        .set_max_row_group_bytes(Some(96 << 20))
        .build();
    let schema = table.schema();
    let mut writer = ArrowWriter::try_new(out, schema.clone(), Some(properties)).map_err(failed)?;
    for chunk in 0..table.lengths.len() {
        tick(chunk, table.lengths.len()).await;
        writer.write(&table.batch(chunk, &schema)?).map_err(failed)?;
    }
    writer.close().map_err(failed)?;
    Ok(())
}
