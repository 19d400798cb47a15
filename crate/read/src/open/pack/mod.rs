//! Archives and compressed files.

pub mod codec;
pub mod tar;
pub mod zip;

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::input::{ReadError, names};
use codec::Codec;

#[derive(Clone, Serialize, Deserialize)]
pub struct Member {
    /// Its path in the archive. What a compressed file holds has none.
    pub path: Option<String>,
    /// The kind of file that it is in, for messages.
    pub container: String,
    pub packed: Result<Packed, ReadError>,
}

/// Where a member lies, so that unpacking need not read the archive's directory again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Packed {
    pub range: Range<u64>,
    pub codec: Codec,
    /// Its checksum and its size once unpacked, where the codec has none of its own.
    pub check: Option<(u32, u64)>,
}

/// The data files of an archive.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Listing {
    pub members: Vec<Member>,
    /// The documents beside them.
    pub passed_over: Vec<String>,
}

impl Listing {
    /// What a compressed file of `size` bytes holds.
    pub fn of_one(container: &str, codec: Codec, size: u64) -> Self {
        let packed = Ok(Packed { range: 0..size, codec, check: None });
        Self { members: vec![Member { path: None, container: container.into(), packed }], passed_over: Vec::new() }
    }

    /// Where members share a path, the latest takes the place of the first.
    pub fn put_latest_first(&mut self) {
        let mut firsts = HashMap::new();
        for index in 0..self.members.len() {
            let first = *firsts.entry(self.members[index].path.clone()).or_insert(index);
            self.members.swap(first, index);
        }
    }

    fn add(&mut self, container: &str, path: String, packed: impl FnOnce() -> Result<Packed, ReadError>) {
        if is_side_file(&path) {
            return;
        }
        match is_document(&path) {
            true => self.passed_over.push(path),
            false => self.members.push(Member { path: Some(path), container: container.into(), packed: packed() }),
        }
    }

    fn finish(self) -> Result<Self, ReadError> {
        if self.members.is_empty() { Err(ReadError::NoData) } else { Ok(self) }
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
