//! Writes tables as files.

mod ipc;
pub(crate) mod objects;
mod parquet;
mod sqlite;
mod text;
mod xlsx;

use std::io::Write;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unicode_normalization::UnicodeNormalization;
use unsnarl_read::names::Names;
use unsnarl_table::{Result, Table};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    ParquetZstd,
    ParquetSnappy,
    Csv,
    /// CSV that a spreadsheet opens safely: marked as UTF-8, and with no cell that reads as a formula.
    SpreadsheetCsv,
    Jsonl,
    Xlsx,
    Arrow,
    /// What `unsnarl-sqlite` builds a database from.
    SqliteScript,
}

pub type Out<'a> = &'a mut (dyn Write + Send);

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::ParquetZstd | Self::ParquetSnappy => "parquet",
            Self::Csv | Self::SpreadsheetCsv => "csv",
            Self::Jsonl => "jsonl",
            Self::Xlsx => "xlsx",
            Self::Arrow => "arrow",
            Self::SqliteScript => "sqlite",
        }
    }

    /// Returns what the user should know about the file.
    pub(crate) async fn write(self, table: &Table, out: Out<'_>) -> Result<Vec<String>> {
        match self {
            Self::ParquetZstd | Self::ParquetSnappy => {
                parquet::write(table, self == Self::ParquetSnappy, out).await.map(|()| Vec::new())
            }
            Self::Csv | Self::SpreadsheetCsv => text::write_csv(table, self == Self::SpreadsheetCsv, out).await,
            Self::Jsonl => text::write_jsonl(table, out).await.map(|()| Vec::new()),
            Self::Xlsx => xlsx::write(&[table], out).await,
            Self::SqliteScript => sqlite::write(&[table], out).await,
            Self::Arrow => ipc::write(table, out).await.map(|()| Vec::new()),
        }
    }

    /// Several tables in one file: a database, the sheets of a workbook, or else a zip.
    pub(crate) async fn write_all(self, tables: &[Arc<Table>], out: Out<'_>) -> Result<Vec<String>> {
        let tables: Vec<&Table> = tables.iter().map(|table| &**table).collect();
        match self {
            Self::Xlsx => xlsx::write(&tables, out).await,
            Self::SqliteScript => sqlite::write(&tables, out).await,
            _ => self.write_zip(&tables, out).await,
        }
    }

    async fn write_zip(self, tables: &[&Table], out: Out<'_>) -> Result<Vec<String>> {
        let mut zip = ZipWriter::new_stream(out);
        let mut notes = Vec::new();
        for (table, name) in tables.iter().zip(self.file_names(tables.iter().map(|table| &*table.name))) {
            // Some unzip programs cannot read a stored entry whose size follows its data.
            let options =
                SimpleFileOptions::default().compression_method(CompressionMethod::Deflated).compression_level(Some(1));
            let is_large = table.rows().saturating_mul(table.columns.len()) > 10_000_000;
            zip.start_file(name, options.large_file(is_large)).map_err(std::io::Error::from)?;
            notes.extend(self.write(table, &mut zip).await?);
        }
        zip.finish().map_err(std::io::Error::from)?;
        Ok(notes)
    }

    /// A distinct name for each table that is safe on any system and cannot leave its folder.
    pub fn file_names<'a>(self, tables: impl Iterator<Item = &'a str>) -> Vec<String> {
        let mut names = Names::default();
        let file_name = |table: &str| {
            // Some file systems take é and e with an accent after it for the same letter.
            let stem = safe_stem(table);
            let composed: String = stem.nfc().collect();
            let free = names.claim(&composed);
            format!("{}.{}", if free == composed { stem } else { free }, self.extension())
        };
        tables.map(file_name).collect()
    }
}

pub fn safe_stem(name: &str) -> String {
    let is_unsafe = |letter: char| {
        letter.is_control()
            || "/\\:*?\"<>|".contains(letter)
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let replaced = name.replace(is_unsafe, "_");
    let stem = replaced[..replaced.floor_char_boundary(180)].trim_matches(['.', ' ']);
    let device = stem.split('.').next().unwrap_or_default().to_uppercase();
    let is_device = matches!(
        device.as_bytes(),
        b"CON" | b"PRN" | b"AUX" | b"NUL" | [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
    );
    if stem.is_empty() || is_device { format!("table_{stem}") } else { stem.to_owned() }
}
