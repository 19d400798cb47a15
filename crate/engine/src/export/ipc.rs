//! Arrow IPC, in its file format.

use arrow::error::ArrowError;
use arrow_ipc::writer::FileWriter;
use unsnarl_table::pace::tick;
use unsnarl_table::{Error, Result, Table};

use super::Out;

/// Callers need to know a closed pipe or a full disk.
fn failed(error: ArrowError) -> Error {
    match error {
        ArrowError::IoError(_, inner) => Error::Write(inner),
        other => other.into(),
    }
}

pub async fn write(table: &Table, out: Out<'_>) -> Result<()> {
    let schema = table.schema();
    let mut writer = FileWriter::try_new_buffered(out, &schema).map_err(failed)?;
    for chunk in 0..table.lengths.len() {
        tick(chunk, table.lengths.len()).await;
        writer.write(&table.batch(chunk, &schema)?).map_err(failed)?;
    }
    writer.finish().map_err(failed)
}
