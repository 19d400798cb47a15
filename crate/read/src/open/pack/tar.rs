//! Lists a tar archive.

use super::codec::Codec;
use super::{Listing, Packed};
use crate::input::ReadError;
use crate::input::bytes::{Bytes, Stream};
use crate::open::lenient_utf8;

const BLOCK: usize = 512;

/// The oldest kind has no mark, so a header is known by its checksum, which counts its own place as spaces.
pub fn is_tar(head: &[u8]) -> bool {
    let Some(header) = head.get(..BLOCK).filter(|header| header.contains(&0)) else { return false };
    let sum = header[..148].iter().chain(b"        ").chain(&header[156..]).map(|&byte| u32::from(byte)).sum();
    let stated = std::str::from_utf8(&header[148..156]).unwrap_or_default().trim_matches([' ', '\0']);
    u32::from_str_radix(stated, 8) == Ok(sum)
}

/// In a `peek`, the archive may be only the top of one.
pub fn list(bytes: &dyn Bytes, peek: bool) -> Result<Listing, ReadError> {
    let cut_off = || ReadError::CutOff { container: "tar".into() };
    let failed = |error| match bytes.size().is_multiple_of(BLOCK as u64) {
        true => ReadError::broken("tar", error),
        false => cut_off(),
    };
    let mut archive = tar::Archive::new(Stream::new(bytes, 0));
    // Archives that were joined have blocks of zeros between them.
    archive.set_ignore_zeros(true);
    let (mut listing, mut end) = (Listing::default(), 0);
    for entry in archive.entries_with_seek().map_err(failed)? {
        if peek && entry.is_err() {
            break;
        }
        let entry = entry.map_err(failed)?;
        let (start, kind) = (entry.raw_file_position(), entry.header().entry_type());
        let path = lenient_utf8(&entry.path_bytes(), false).trim_start_matches("./").to_owned();
        end = start.saturating_add(entry.size());
        end = if peek { end.min(bytes.size()) } else { end };
        if kind.is_file() || kind.is_contiguous() {
            listing.add("tar", path, || Ok(Packed { range: start..end, codec: Codec::Stored, check: None }));
        } else if kind.is_gnu_sparse() || kind.is_hard_link() || kind.is_symlink() {
            let error = ReadError::other_format("a link or a sparse file", "Unpack the archive first");
            listing.add("tar", path, || Err(error));
        }
    }
    // Blocks of zeros close an archive. Without one, whole members may be missing.
    if !peek && end.saturating_add(BLOCK as u64) > bytes.size() { Err(cut_off()) } else { listing.finish() }
}
