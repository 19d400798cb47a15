//! gzip files, zip archives and workbooks.

use std::io::{self, BufRead, BufReader, Read};

use flate2::CrcReader;
use flate2::bufread::{DeflateDecoder, GzDecoder};
use serde::{Deserialize, Serialize};
use zip::{CompressionMethod, ZipArchive};

use super::{Contents, Output, sheet};
use crate::bytes::{Bytes, Stream};
use crate::{ReadError, names};

#[derive(Clone, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    pub packing: Packing,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Packing {
    Gzip,
    /// Where the entry lies, so that unpacking need not read the archive's directory again.
    Zip {
        start: u64,
        length: u64,
        deflated: bool,
        crc: u32,
    },
    Sheet,
    Refused(ReadError),
}

impl Member {
    pub fn gzip(name: &str) -> Self {
        Self { name: name.to_owned(), packing: Packing::Gzip }
    }
}

const NOT_DATA: [&str; 22] = [
    "md", "pdf", "doc", "docx", "rtf", "html", "htm", "png", "jpg", "jpeg", "gif", "svg", "py", "r", "ipynb", "js",
    "css", "xml", "yml", "yaml", "sql", "crc",
];

/// Whether a path in an archive or folder is the operating system's, not the user's.
pub fn is_side_file(path: &str) -> bool {
    let base = names::base_name(path);
    base.is_empty()
        || base.starts_with('.')
        || path.contains("__MACOSX/")
        || ["Thumbs.db", "desktop.ini", "_SUCCESS"].contains(&base)
}

/// Whether a file that came in an archive or folder is, by its name, a document and not a table.
pub fn is_document(path: &str) -> bool {
    let base = names::base_name(path).to_lowercase();
    let (stem, extension) = base.rsplit_once('.').unwrap_or((&base, ""));
    NOT_DATA.contains(&extension)
        || (["readme", "license", "licence"].contains(&stem) && ["", "txt"].contains(&extension))
}

pub fn list_zip(bytes: &dyn Bytes) -> Result<Contents, ReadError> {
    let damaged =
        |error: zip::result::ZipError| ReadError::Damaged { container: "zip".into(), detail: error.to_string() };
    // The directory is at the end, so it is the first thing that a cut-off archive loses.
    let mut archive =
        ZipArchive::new(Stream::new(bytes, 0)).map_err(|_| ReadError::CutOff { container: "zip".into() })?;
    if archive.index_for_name("xl/workbook.xml").is_some() {
        let members = sheet::names(bytes)?.into_iter().map(|name| Member { name, packing: Packing::Sheet }).collect();
        return Ok(Contents::Members { members, passed_over: Vec::new() });
    }
    if ["[Content_Types].xml", "META-INF/manifest.xml"].iter().any(|name| archive.index_for_name(name).is_some()) {
        let (format, advice) = ("an office document other than xlsx".into(), "Save it as xlsx or CSV".into());
        return Err(ReadError::OtherFormat { format, advice });
    }
    let (mut members, mut passed_over) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = entry.name().map_or_else(|_| String::from_utf8_lossy(entry.name_raw()).into_owned(), String::from);
        if is_side_file(&name) {
            continue;
        }
        if is_document(&name) {
            passed_over.push(name);
            continue;
        }
        let packing = match (entry.compression(), entry.data_start()) {
            _ if entry.encrypted() => Packing::Refused(ReadError::Encrypted),
            (method @ (CompressionMethod::Stored | CompressionMethod::Deflated), Some(start)) => {
                let deflated = method == CompressionMethod::Deflated;
                Packing::Zip { start, length: entry.compressed_size(), deflated, crc: entry.crc32() }
            }
            _ => Packing::Refused(ReadError::OtherPacking),
        };
        members.push(Member { name, packing });
    }
    if members.is_empty() { Err(ReadError::NoData) } else { Ok(Contents::Members { members, passed_over }) }
}

pub fn unpack(bytes: &dyn Bytes, member: &Member, out: &mut Output) -> Result<(), ReadError> {
    match member.packing {
        Packing::Gzip => {
            let mut input = BufReader::with_capacity(256 << 10, Stream::new(bytes, 0));
            loop {
                let mut decoder = GzDecoder::new(input);
                let consumed = |decoder: &GzDecoder<BufReader<Stream>>| {
                    decoder.get_ref().get_ref().position() as f64 / bytes.size() as f64
                };
                if !copy(&mut decoder, consumed, "gzip", out)? {
                    return Ok(());
                }
                input = decoder.into_inner();
                // Tapes and some servers pad the last member with zeros.
                if input.fill_buf().map_err(ReadError::unreadable)?.iter().all(|&byte| byte == 0) {
                    return Ok(());
                }
            }
        }
        Packing::Zip { start, length, deflated, crc } => {
            let position = std::cell::Cell::new(start);
            let packed =
                BufReader::with_capacity(256 << 10, Watched(Stream::new(bytes, start), &position).take(length));
            let plain: Box<dyn Read> = if deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) };
            let mut checked = CrcReader::new(plain);
            let is_whole = copy(&mut checked, |_| (position.get() - start) as f64 / length.max(1) as f64, "zip", out)?;
            match is_whole && checked.crc().sum() != crc {
                true => Err(ReadError::Damaged { container: "zip".into(), detail: "its checksum is wrong".into() }),
                false => Ok(()),
            }
        }
        Packing::Sheet => sheet::rewrite(bytes, &member.name, out),
        Packing::Refused(ref error) => Err(error.clone()),
    }
}

/// A stream that tells how far it has been read, from under the readers that wrap it.
struct Watched<'a>(Stream<'a>, &'a std::cell::Cell<u64>);

impl Read for Watched<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.1.set(self.0.position());
        self.0.read(into)
    }
}

/// Returns whether all of `from` was wanted.
fn copy<R: Read>(
    from: &mut R,
    consumed: impl Fn(&R) -> f64,
    container: &str,
    out: &mut Output,
) -> Result<bool, ReadError> {
    while out.wants_more(consumed(from))? {
        let count = from.by_ref().take(256 << 10).read_to_end(&mut out.pending).map_err(|error| {
            match error.downcast::<ReadError>() {
                Ok(error) => error,
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    ReadError::CutOff { container: container.into() }
                }
                Err(error) => ReadError::Damaged { container: container.into(), detail: error.to_string() },
            }
        })?;
        if count == 0 {
            return Ok(true);
        }
    }
    Ok(false)
}
