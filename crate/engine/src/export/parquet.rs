//! Parquet, in row groups with statistics.

use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, ZstdLevel};
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use super::Out;
use crate::error::Result;
use crate::pace::tick;
use crate::table::Table;

pub async fn write(table: &Table, snappy: bool, out: Out<'_>) -> Result<()> {
    let properties = WriterProperties::builder()
        .set_compression(if snappy { Compression::SNAPPY } else { Compression::ZSTD(ZstdLevel::default()) })
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_max_row_group_row_count(Some(512 << 10))
        .set_max_row_group_bytes(Some(96 << 20))
        .build();
    let schema = table.schema();
    let mut writer = ArrowWriter::try_new(out, schema.clone(), Some(properties))?;
    for chunk in 0..table.lengths.len() {
        tick(chunk, table.lengths.len()).await;
        writer.write(&table.batch(chunk, &schema)?)?;
    }
    writer.close()?;
    Ok(())
}
