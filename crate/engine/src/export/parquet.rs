//! Parquet, in row groups with statistics.

use arrow::array::RecordBatch;
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, Encoding, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesBuilder};
use parquet::schema::types::ColumnPath;
use unsnarl_table::pace::tick;
use unsnarl_table::{Error, Result, Table, is_moment};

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

/// Fewer rows than this take little room in any encoding.
const TRIAL_ROWS: std::ops::Range<usize> = 4096..32_768;

fn as_differences(properties: WriterPropertiesBuilder, column: &str) -> WriterPropertiesBuilder {
    let path = ColumnPath::from(column);
    properties
        .set_column_dictionary_enabled(path.clone(), false)
        .set_column_encoding(path, Encoding::DELTA_BINARY_PACKED)
}

fn size_of(sample: &RecordBatch, properties: WriterPropertiesBuilder) -> Result<usize, ParquetError> {
    let mut writer = ArrowWriter::try_new(Vec::new(), sample.schema(), Some(properties.build()))?;
    writer.write(sample)?;
    Ok(writer.into_inner()?.len())
}

/// Integers and moments are written as differences where that makes their first rows much smaller than a dictionary
/// does, as it does for ids and for times in order.
fn with_encodings(table: &Table, usual: &WriterPropertiesBuilder) -> Result<WriterPropertiesBuilder> {
    let mut chosen = usual.clone();
    let rows: Vec<u32> = (0..table.rows().min(TRIAL_ROWS.end) as u32).collect();
    let columns = table.columns.iter().filter(|own| own.data_type().is_integer() || is_moment(own.data_type()));
    for column in columns.filter(|_| rows.len() >= TRIAL_ROWS.start) {
        let sample = RecordBatch::try_from_iter([(&column.name, table.values_at(column, &rows)?)])?;
        let size = |properties| size_of(&sample, properties).map_err(failed);
        if size(as_differences(usual.clone(), &column.name))? * 3 < size(usual.clone())? * 2 {
            chosen = as_differences(chosen, &column.name);
        }
    }
    Ok(chosen)
}

pub async fn write(table: &Table, snappy: bool, out: Out<'_>) -> Result<()> {
    let properties = WriterProperties::builder()
        .set_compression(if snappy { Compression::SNAPPY } else { Compression::ZSTD(ZstdLevel::default()) })
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_max_row_group_row_count(Some(512 << 10))
        .set_max_row_group_bytes(Some(96 << 20));
    let properties = with_encodings(table, &properties)?.build();
    let schema = table.schema();
    let mut writer = ArrowWriter::try_new(out, schema.clone(), Some(properties)).map_err(failed)?;
    for chunk in 0..table.lengths.len() {
        tick(chunk, table.lengths.len()).await;
        writer.write(&table.batch(chunk, &schema)?).map_err(failed)?;
    }
    writer.close().map_err(failed)?;
    Ok(())
}
