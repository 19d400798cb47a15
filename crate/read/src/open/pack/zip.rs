//! Lists a zip archive by its central directory, as the programs that people open it with do.

use std::io::Write;

use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchive, ZipArchiveWriter};

use super::codec::Codec;
use super::{Listing, Packed};
use crate::input::ReadError;
use crate::input::bytes::{self, Bytes, Stream};
use crate::open::dos;

pub struct Entry {
    /// With forward slashes, whichever the archive has.
    pub path: String,
    packed: Result<Packed, ReadError>,
}

fn damaged(error: impl ToString) -> ReadError {
    ReadError::broken("zip", error)
}

/// A name that is not UTF-8 is in the code page of DOS.
fn decoded(name: &[u8]) -> String {
    std::str::from_utf8(name).map_or_else(|_| dos::AMERICAN.decode(name), String::from).replace('\\', "/")
}

fn codec(method: CompressionMethod) -> Result<Codec, ReadError> {
    Ok(match method {
        CompressionMethod::STORE => Codec::Stored,
        CompressionMethod::DEFLATE => Codec::Deflate,
        CompressionMethod::DEFLATE64 => Codec::Deflate64,
        CompressionMethod::BZIP2 => Codec::Bzip2,
        CompressionMethod::LZMA => Codec::Lzma,
        CompressionMethod::XZ => Codec::Xz,
        CompressionMethod::ZSTD => Codec::Zstd,
        _ => return Err(ReadError::OtherPacking),
    })
}

/// Every entry, also where two have one name.
pub fn entries(bytes: &dyn Bytes) -> Result<Vec<Entry>, ReadError> {
    let mut buffer = vec![0; 4 * rawzip::RECOMMENDED_BUFFER_SIZE];
    // The directory is at the end, so it is the first thing that a cut-off archive loses.
    let archive = ZipArchive::from_seekable(Stream::new(bytes, 0), &mut buffer)
        .map_err(|_| ReadError::CutOff { container: "zip".into() })?;
    let mut records = archive.entries(&mut buffer);
    let mut entries = Vec::new();
    while let Some(record) = records.next_entry().map_err(damaged)? {
        let packed = || {
            if record.flags().is_encrypted() {
                return Err(ReadError::Encrypted);
            }
            let (start, end) = archive.get_entry(record.wayfinder()).map_err(damaged)?.compressed_data_range();
            let check = Some((record.crc32(), record.uncompressed_size_hint()));
            Ok(Packed { range: start..end.max(start), codec: codec(record.compression_method())?, check })
        };
        entries.push(Entry { path: decoded(record.file_path().as_bytes()), packed: packed() });
    }
    match (entries.len() as u64) < archive.entries_hint() {
        true => Err(ReadError::damaged("zip", "its directory lacks some of its files")),
        false => Ok(entries),
    }
}

pub fn list(entries: Vec<Entry>) -> Result<Listing, ReadError> {
    let mut listing = Listing::default();
    for Entry { path, packed } in entries {
        listing.add("zip", path, || packed);
    }
    listing.finish()
}

/// A workbook's parts, still packed, under fresh headers. Many exporters write headers that disagree
/// in small ways, which Excel overlooks and the library that reads workbooks does not.
pub fn with_fresh_headers(bytes: &dyn Bytes) -> Result<Vec<u8>, ReadError> {
    let mut writer = ZipArchiveWriter::new(Vec::new());
    let is_needed = |entry: &Entry| !entry.path.ends_with('/') && !entry.path.contains("/media/");
    for Entry { path, packed } in entries(bytes)?.into_iter().filter(is_needed) {
        let Packed { range, codec, check } = packed?;
        let method = match codec {
            Codec::Stored => CompressionMethod::STORE,
            Codec::Deflate => CompressionMethod::DEFLATE,
            _ => return Err(ReadError::OtherPacking),
        };
        let (mut part, _) = writer.new_file(path.as_str()).compression_method(method).start().map_err(damaged)?;
        let length = usize::try_from(range.end - range.start).map_err(damaged)?;
        part.write_all(&bytes::slice(bytes, range.start, length)?).map_err(damaged)?;
        let (crc, size) = check.unwrap_or_default();
        part.finish(DataDescriptorOutput::new(crc, size)).map_err(damaged)?;
    }
    writer.finish().map_err(damaged)
}
