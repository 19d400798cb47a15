//! `unsnarl convert`.

use std::io::Write;
use std::path::{Path, PathBuf};

use unsnarl_engine::{Format, TableInfo, View, safe_stem};

use crate::fault::Result;
use crate::opened::Opened;
use crate::outputs::Outputs;
use crate::progress::Bar;
use crate::terminal::counted;

/// Writes one table, and says which were left out.
pub async fn print(
    opened: &Opened,
    name: Option<&str>,
    format: Format,
    out: &mut (impl Write + Send),
    notes: &mut Vec<String>,
) -> Result<()> {
    let chosen = opened.table(name)?;
    let others: Vec<&str> =
        opened.info.tables.iter().map(|table| &*table.name).filter(|own| *own != chosen.name).collect();
    if name.is_none() && !others.is_empty() {
        let count = counted(others.len() as u64, "other table");
        notes.push(format!("Only {} was written; --out DIR also writes {count}: {}.", chosen.name, a_few(&others)));
    }
    notes.extend(children_left_out(opened, chosen));
    notes.extend(opened.session.export(chosen.at, &View::default(), format, out).await?);
    Ok(())
}

/// Writes a file for each table, or for the one that is named.
pub async fn write(
    opened: &Opened,
    name: Option<&str>,
    format: Format,
    folder: &Path,
    outputs: &mut Outputs,
) -> Result<Vec<String>> {
    let only = name.map(|name| opened.table(Some(name))).transpose()?;
    let (tables, mut notes) = (&opened.info.tables, Vec::new());
    // A table has the same file name whether or not the others are written.
    for (table, file) in tables.iter().zip(format.file_names(tables.iter().map(|table| &*table.name))) {
        if only.is_none_or(|only| only.name == table.name) {
            notes.extend(write_table(opened, table, format, &folder.join(file), outputs).await?);
        }
    }
    notes.extend(only.and_then(|table| children_left_out(opened, table)));
    notes.extend(left_over(opened, format, folder, outputs));
    Ok(notes)
}

pub async fn write_table(
    opened: &Opened,
    table: &TableInfo,
    format: Format,
    path: &Path,
    outputs: &mut Outputs,
) -> Result<Vec<String>> {
    let (bar, all) = (Bar::new(format!("Writing {}", path.display())), View::default());
    let mut notes = bar.follow(opened.session.export(table.at, &all, format, outputs.create(path)?)).await?;
    let is_named = path.file_stem().is_some_and(|stem| *stem == *table.name);
    let whose = if is_named { String::new() } else { format!(" of {}", table.name) };
    notes.push(format!("Wrote {}: {}{whose}.", path.display(), counted(table.rows as u64, "row")));
    Ok(notes)
}

fn children_left_out(opened: &Opened, table: &TableInfo) -> Option<String> {
    let is_child = |own: &&TableInfo| own.parent.as_ref().is_some_and(|link| link.table == table.name);
    let children: Vec<&str> = opened.info.tables.iter().filter(is_child).map(|child| &*child.name).collect();
    (!children.is_empty()).then(|| {
        format!(
            "Left out with the child tables of {}: its lists, which are in {}. --keep-nested keeps a file's lists in their columns.",
            table.name,
            a_few(&children)
        )
    })
}

/// Names the files of this format in the folder that the run did not write, which could pass for its own.
/// They are never removed, because nothing proves that an earlier run made them.
fn left_over(opened: &Opened, format: Format, folder: &Path, outputs: &Outputs) -> Vec<String> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_left = |path: &PathBuf| path.extension().is_some_and(|own| own == format.extension()) && !outputs.uses(path);
    let mut names: Vec<String> =
        paths.filter(is_left).filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned())).collect();
    names.sort();
    let stems: Vec<String> =
        opened.info.tables.iter().map(|table| safe_stem(&table.name).to_lowercase() + "_").collect();
    let (children, others): (Vec<&str>, Vec<&str>) = names
        .iter()
        .map(String::as_str)
        .partition(|name| stems.iter().any(|stem| name.to_lowercase().starts_with(stem)));
    let folder = folder.display();
    let children = (!children.is_empty()).then(|| {
        format!(
            "Not from this run, but named like child tables, in {folder}: {}. Their links may now point to the wrong rows.",
            children.join(", ")
        )
    });
    let others = (!others.is_empty()).then(|| format!("Not from this run, in {folder}: {}.", a_few(&others)));
    children.into_iter().chain(others).collect()
}

fn a_few(names: &[&str]) -> String {
    const SHOWN: usize = 8;
    match names.len() {
        ..=SHOWN => names.join(", "),
        count => format!("{} and {} more", names[..SHOWN - 1].join(", "), count - (SHOWN - 1)),
    }
}
