//! `--to sqlite`.

use std::fs::File;
use std::io::{self, BufReader, Seek, Write};
use std::path::{Path, PathBuf};

use unsnarl_engine::{Format, TableInfo, View};

use crate::fault::Result;
use crate::opened::Opened;
use crate::outputs::Outputs;
use crate::progress::Bar;
use crate::terminal::counted;

pub const EXTENSIONS: [&str; 3] = ["sqlite", "sqlite3", "db"];

/// `out` is the file if it is named like a database, and else its folder.
pub fn path(opened: &Opened, only: Option<&TableInfo>, out: &Path) -> Result<PathBuf> {
    if !out.is_dir()
        && out.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    {
        return Ok(out.into());
    }
    let table = only.map_or_else(|| opened.table(None), Ok)?;
    Ok(out.join(Format::SqliteScript.file_names([&*table.name].into_iter()).concat()))
}

/// Writes `only` that table, or else all, to `path` or to `stdout`.
pub async fn write(
    opened: &Opened,
    only: Option<&TableInfo>,
    path: Option<&Path>,
    outputs: &mut Outputs,
    stdout: &mut impl Write,
) -> Result<Vec<String>> {
    let (session, bar, mut script) = (&opened.session, Bar::new("Building the database".into()), tempfile::tempfile()?);
    let mut notes = match only {
        Some(table) => {
            bar.follow(session.export(table.at, &View::default(), Format::SqliteScript, &mut script)).await?
        }
        None => bar.follow(session.export_all(opened.info.log.at, Format::SqliteScript, &mut script)).await?,
    };
    script.rewind()?;
    let database = tempfile::NamedTempFile::new()?.into_temp_path();
    unsnarl_sqlite::build_at(BufReader::new(script), &database)?;
    let mut built = File::open(&database)?;
    match path {
        Some(path) => io::copy(&mut built, outputs.create(path)?)?,
        None => io::copy(&mut built, stdout)?,
    };
    let count = counted(only.map_or(opened.info.tables.len() as u64, |_| 1), "table");
    notes.extend(path.map(|path| format!("Wrote {}: {count}.", path.display())));
    Ok(notes)
}
