//! `unsnarl sql`.

use std::path::{Path, PathBuf};

use unsnarl_engine::TableInfo;

use crate::args::{Compression, Target};
use crate::fault::{Fault, Result};
use crate::opened::Opened;
use crate::progress::Bar;
use crate::report;

pub async fn run(opened: &Opened, query: &str) -> Result<TableInfo> {
    let running = opened.session.query(opened.info.log.at, query);
    Bar::new("Running the query".into()).follow(running).await.map_err(|error| report::in_query(error, query))
}

/// The result's format, and its file unless it is printed. `out` is a folder if it is one already, ends in a
/// slash, or is a new name with no extension.
pub fn target(to: Option<Target>, out: Option<&Path>) -> Result<(Target, Option<PathBuf>)> {
    let usual = to.unwrap_or(Target::Csv);
    let Some(path) = out else { return Ok((usual, None)) };
    let extension = |target: Target| target.format(Compression::Zstd).extension();
    let own = path.extension().map(|own| own.to_string_lossy().to_lowercase());
    let is_new_name = own.is_none() && path.symlink_metadata().is_err();
    if path.is_dir() || is_new_name || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Ok((usual, Some(path.join(format!("result.{}", extension(usual))))));
    }
    let named = match own.as_deref() {
        Some("csv") => Some(Target::Csv),
        Some("jsonl" | "ndjson") => Some(Target::Jsonl),
        Some("parquet") => Some(Target::Parquet),
        Some("xlsx") => Some(Target::Xlsx),
        Some("arrow") => Some(Target::Arrow),
        Some(own) if crate::database::EXTENSIONS.contains(&own) => Some(Target::Sqlite),
        _ => None,
    };
    match (to, named, own) {
        (Some(to), Some(named), _) if extension(to) != extension(named) => {
            Err(Fault::Usage(format!("--to asks for {}, but --out names {}.", extension(to), path.display())))
        }
        (None, None, Some(own)) => Err(Fault::Usage(format!(
            "--out: there is no format .{own}. Name the file .csv, .jsonl, .parquet, .arrow, .sqlite or .xlsx, or add --to."
        ))),
        _ => Ok((to.or(named).unwrap_or(usual), Some(path.into()))),
    }
}
