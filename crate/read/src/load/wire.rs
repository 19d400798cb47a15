//! Batches as bytes, in the Arrow IPC stream format, to cross between workers or go to disk.

use arrow_array::RecordBatch;
use arrow_buffer::Buffer;
use arrow_ipc::reader::StreamDecoder;
use arrow_ipc::writer::{IpcWriteOptions, StreamWriter};
use arrow_schema::ArrowError;

pub fn encode(batch: &RecordBatch) -> Result<Vec<u8>, ArrowError> {
    let bytes = Vec::with_capacity(batch.get_array_memory_size().min(8 << 20) + 1024);
    let options = IpcWriteOptions::try_new(8, false, arrow_ipc::MetadataVersion::V5)?;
    let mut writer = StreamWriter::try_new_with_options(bytes, &batch.schema(), options)?;
    writer.write(batch)?;
    writer.into_inner()
}

/// The arrays share `bytes`: nothing is copied, and nothing is checked again.
///
/// # Safety
///
/// `bytes` must come from [`encode`].
pub unsafe fn decode(bytes: Vec<u8>) -> Result<RecordBatch, ArrowError> {
    // SAFETY: `encode` only takes valid arrays.
    let mut decoder = unsafe { StreamDecoder::new().with_skip_validation(true) };
    let batch = decoder.decode(&mut Buffer::from_vec(bytes))?;
    batch.ok_or_else(|| ArrowError::IpcError("the stream holds no batch".into()))
}
