//! Files are known by their bytes, not their names.

pub mod cells;
mod decoder;
mod dos;
pub mod encoding;
mod output;
pub mod pack;
pub mod twice;

use serde::{Deserialize, Serialize};

pub use decoder::Decoder;
pub use encoding::lenient_utf8;
pub use output::Output;

use crate::input::ReadError;
use crate::input::bytes::{self, Bytes};
use cells::Book;
use pack::Listing;
use pack::codec::Codec;

/// What a file turned out to be.
#[derive(Clone, Serialize, Deserialize)]
pub enum Contents {
    Members(Listing),
    /// An archive that has yet to be listed.
    Tar,
    Book(Book),
    Parquet,
    Text(encoding::Guess),
}

/// How much of a file is looked at to tell what it is.
const HEAD_BYTES: usize = 256 << 10;

pub fn identify(bytes: &dyn Bytes, encoding: Option<&str>, peek: bool) -> Result<Contents, ReadError> {
    let head = bytes::slice(bytes, 0, HEAD_BYTES)?;
    let other = |format: &str, advice: &str| Err(ReadError::other_format(format, advice));
    let compressed = |name: &str, codec| Ok(Contents::Members(Listing::of_one(name, codec, bytes.size())));
    let export = "Export the table as CSV";
    match &head[..] {
        [] => Err(ReadError::Empty),
        [0x1f, 0x8b, ..] => compressed("gzip", Codec::Gzip),
        [0xfd, b'7', b'z', b'X', ..] => compressed("xz", Codec::Xz),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', _, 0x17, ..] => {
            compressed("bzip2", Codec::Bzip2)
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => compressed("Zstandard", Codec::Zstd),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => {
            let entries = pack::zip::entries(bytes)?;
            match Book::in_zip(&entries)? {
                Some(book) => Ok(Contents::Book(book)),
                None => pack::zip::list(entries).map(Contents::Members),
            }
        }
        [b'P', b'A', b'R', b'1', ..=0x1f, ..] | [b'P', b'A', b'R', b'E', ..=0x08 | 0x0e..=0x1f, ..] => {
            match &bytes::slice(bytes, bytes.size() - 4, 4)?[..] {
                b"PAR1" => Ok(Contents::Parquet),
                b"PARE" => Err(ReadError::Unsupported { container: "Parquet".into(), feature: "encryption".into() }),
                _ => Err(ReadError::CutOff { container: "Parquet".into() }),
            }
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Ok(Contents::Book(Book::Xls)),
        [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] | [0x04, 0x22, 0x4d, 0x18, ..] => other(
            "a 7z, RAR or LZ4 archive",
            "Unpack it first; zip, tar, gzip, bzip2, xz and Zstandard open as they are",
        ),
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => other("a picture", export),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => other("UTF-32 text", "Save it as UTF-8"),
        _ if pack::tar::is_tar(&head) => Ok(Contents::Tar),
        _ if head.starts_with(b"%PDF-") => other("a PDF document", export),
        _ if head.starts_with(b"SQLite format 3\0") => other("a SQLite database", export),
        _ => encoding::guess(&head, peek || head.len() as u64 == bytes.size(), encoding).map(Contents::Text),
    }
}
