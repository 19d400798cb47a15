//! Formats that have cells of their own. Each is rewritten as [stored rows](store), which keep what
//! the file says about each cell's type.

mod grid;
pub mod html;
mod html_tables;
pub mod json;
pub mod json_keys;
mod json_records;
mod ods;
mod padding;
mod sheet;
pub mod store;
mod xls;
mod xlsx;

use serde::{Deserialize, Serialize};

use super::Output;
use super::pack::zip::Entry;
use crate::input::ReadError;
use crate::input::bytes::Bytes;
use store::Stored;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Book {
    Json(json::Source),
    /// With `values_alone`, merges, formats and placeholders for results are passed over.
    Xlsx {
        values_alone: bool,
    },
    Xlsb,
    Xls,
    Ods,
    Html {
        start: u64,
        transcoded: bool,
    },
}

impl Book {
    /// The workbook that a zip archive is, if it is one.
    pub fn in_zip(entries: &[Entry]) -> Result<Option<Self>, ReadError> {
        let has =
            |path: &str| entries.iter().any(|entry| entry.path.trim_start_matches('/').eq_ignore_ascii_case(path));
        let is_office = has("[Content_Types].xml");
        match () {
            () if has("xl/workbook.bin") => Ok(Some(Self::Xlsb)),
            () if has("xl/workbook.xml")
                || (is_office && entries.iter().any(|entry| entry.path.starts_with("xl/"))) =>
            {
                Ok(Some(Self::Xlsx { values_alone: false }))
            }
            () if has("META-INF/manifest.xml") && has("content.xml") => Ok(Some(Self::Ods)),
            () if is_office => Err(sheet::not_a_workbook()),
            () => Ok(None),
        }
    }

    /// The name of its format in a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Json(_) => "json",
            Self::Xlsx { .. } => "xlsx",
            Self::Xlsb => "xlsb",
            Self::Xls => "xls",
            Self::Ods => "ods",
            Self::Html { .. } => "html",
        }
    }

    /// Apart from [`json::store`], so that a host that never calls it links none of these readers.
    pub fn store(self, bytes: &dyn Bytes, out: &mut Output) -> Result<Stored, ReadError> {
        match self {
            Self::Json(source) => json::store(bytes, source, out),
            Self::Xlsx { values_alone } => xlsx::store(bytes, values_alone, out),
            Self::Xlsb => xls::store_xlsb(bytes, out),
            Self::Xls => xls::store(bytes, out),
            Self::Ods => ods::store(bytes, out),
            Self::Html { start, transcoded } => html::store(bytes, start, transcoded, out),
        }
    }
}
