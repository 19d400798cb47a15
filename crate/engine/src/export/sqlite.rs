//! The script from which `unsnarl-sqlite` builds a database: every table with its types and keys.

use std::io::{BufWriter, Write};

use arrow::array::Array;
use arrow::datatypes::DataType;
use unsnarl_read::names::Names;
use unsnarl_table::cells::{self, Cells};
use unsnarl_table::field::integers;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Error, Result, Table};

use super::Out;

/// SQLite opens no table with more, unless it was compiled for it.
const MOST_COLUMNS: usize = 2000;
/// A number with a point is a float to SQLite, which keeps so many digits.
const SAFE_DIGITS: usize = 15;

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\"").replace('\0', "\u{fffd}"))
}

/// How a column's values are handed over.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Bare,
    Float,
    Text,
    Hex,
}

async fn any_text(column: &Column, test: impl Fn(&str) -> bool) -> Result<bool> {
    let mut found = false;
    column.each(|array, _| cells::texts(&array).map(|texts| found |= texts.iter().flatten().any(&test))).await?;
    Ok(found)
}

/// The column's declared type.
async fn plan(table: &Table, column: &Column, notes: &mut Vec<String>) -> Result<(String, Passed)> {
    let mut as_text = |why: &str| {
        notes.push(format!("{} of {} {why}.", column.name, table.name));
        ("TEXT".to_owned(), Passed::Text)
    };
    let digits = |text: &str| text.replace(['-', '.'], "").trim_matches('0').len();
    let too_long = "is text in the database, because SQLite's numbers would not keep all its digits";
    Ok(match column.data_type() {
        DataType::UInt64 if any_text(column, |text| text.parse::<i64>().is_err()).await? => as_text(too_long),
        DataType::Decimal128(..) if any_text(column, |text| digits(text) > SAFE_DIGITS).await? => as_text(too_long),
        DataType::Decimal128(precision, scale) => (format!("DECIMAL({precision},{scale})"), Passed::Bare),
        DataType::Boolean => ("BOOLEAN".into(), Passed::Bare),
        DataType::Date32 => ("DATE".into(), Passed::Text),
        DataType::Time64(_) => ("TIME".into(), Passed::Text),
        DataType::Timestamp(..) => ("TIMESTAMP".into(), Passed::Text),
        DataType::Binary => ("BLOB".into(), Passed::Hex),
        other if other.is_integer() => ("INTEGER".into(), Passed::Bare),
        other if other.is_floating() => ("REAL".into(), Passed::Float),
        other if other.is_nested() => as_text("is JSON text in the database, because SQLite has no lists or records"),
        _ => ("TEXT".into(), Passed::Text),
    })
}

/// Whether the columns are integers with no null, and each row's come after those of the row before.
fn rise(table: &Table, names: &[&String]) -> Result<bool> {
    let columns: Vec<&Column> = names.iter().filter_map(|name| table.column(name).ok()).collect();
    if columns.len() < names.len() || columns.iter().any(|column| !column.data_type().is_integer()) {
        return Ok(false);
    }
    let mut last: Vec<i64> = Vec::new();
    for (chunk, &length) in table.lengths.iter().enumerate() {
        let arrays: Vec<_> =
            columns.iter().map(|column| integers(&column.pieces()[chunk].array()?)).collect::<Result<_>>()?;
        for row in 0..length {
            let own = || arrays.iter().map(|array| array.value(row));
            if arrays.iter().any(|array| array.is_null(row)) || own().le(last.iter().copied()) {
                return Ok(false);
            }
            last.clear();
            last.extend(own());
        }
    }
    Ok(true)
}

struct Database<'a> {
    tables: &'a [&'a Table],
    names: Vec<String>,
    notes: Vec<String>,
}

impl Database<'_> {
    /// A child that has no key of its own is told by its parent and its place.
    fn primary_key(table: &Table) -> Result<Option<String>> {
        let names = match (&table.key, &table.parent) {
            (Some(key), _) => vec![key],
            (None, Some(link)) if rise(table, &[&link.column, &link.index])? => vec![&link.column, &link.index],
            _ => return Ok(None),
        };
        Ok(Some(format!("PRIMARY KEY ({})", names.into_iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", "))))
    }

    fn foreign_keys(&self, table: &Table) -> Vec<String> {
        let foreign_key = |(column, other): (&str, &str)| {
            let place = self.tables.iter().position(|own| own.name == other)?;
            let (name, key) = (quoted(&self.names[place]), quoted(self.tables[place].key.as_ref()?));
            Some(format!("FOREIGN KEY ({}) REFERENCES {name} ({key})", quoted(column)))
        };
        table.links().filter_map(foreign_key).collect()
    }

    async fn write(&mut self, place: usize, out: &mut impl Write) -> Result<()> {
        let (table, name) = (self.tables[place], quoted(&self.names[place]));
        if table.columns.len() > MOST_COLUMNS {
            let what = format!("The number of columns in {}", table.name);
            let (found, limit) = (table.columns.len() as u64, MOST_COLUMNS as u64);
            return Err(Error::TooLarge { what, found, limit, advice: "SQLite allows no more. Export Parquet." });
        }
        let (mut parts, mut passed) = (Vec::new(), Vec::new());
        for column in &table.columns {
            let (mut declared, how) = plan(table, column, &mut self.notes).await?;
            // SQLite would keep the rows in the order of an INTEGER key.
            if table.key.as_ref() == Some(&column.name) && !rise(table, &[&column.name])? {
                declared = "BIGINT".into();
            }
            parts.push(format!("{} {declared}", quoted(&column.name)));
            passed.push(how);
        }
        parts.extend(Self::primary_key(table)?.into_iter().chain(self.foreign_keys(table)));
        let slots: Vec<&str> = passed.iter().map(|&how| if how == Passed::Hex { "unhex(?)" } else { "?" }).collect();
        let create = format!("CREATE TABLE {name} (\n  {}\n)", parts.join(",\n  "));
        for statement in [create, format!("INSERT INTO {name} VALUES ({})", slots.join(", "))] {
            writeln!(out, "{}", serde_json::Value::from(statement))?;
        }
        if write_rows(table, &passed, out).await? {
            self.notes.push(format!("SQLite has no NaN, so in {} that is the text NaN.", table.name));
        }
        Ok(())
    }
}

/// Returns whether there was a NaN.
async fn write_rows(table: &Table, passed: &[Passed], out: &mut impl Write) -> Result<bool> {
    let (schema, mut buffer, mut has_nan) = (table.schema(), String::new(), false);
    for chunk in 0..table.lengths.len() {
        tick(chunk, table.lengths.len()).await;
        let batch = table.batch(chunk, &schema)?;
        let columns: Vec<Cells> = batch.columns().iter().map(|array| Cells::new(array)).collect::<Result<_>>()?;
        for row in 0..batch.num_rows() {
            for (place, (cells, how)) in columns.iter().zip(passed).enumerate() {
                out.write_all(if place == 0 { b"[" } else { b"," })?;
                let text = cells.text(row, &mut buffer)?;
                has_nan |= *how == Passed::Float && text == Some("NaN");
                match (text, how) {
                    // A REAL column takes these texts for the infinities.
                    (Some("inf"), Passed::Float) => out.write_all(b"\"9e999\"")?,
                    (Some("-inf"), Passed::Float) => out.write_all(b"\"-9e999\"")?,
                    (Some(text), Passed::Bare | Passed::Float) if text != "NaN" => out.write_all(text.as_bytes())?,
                    _ => serde_json::to_writer(&mut *out, &text).map_err(std::io::Error::from)?,
                }
            }
            out.write_all(b"]\n")?;
        }
    }
    Ok(has_nan)
}

pub async fn write(tables: &[&Table], out: Out<'_>) -> Result<Vec<String>> {
    let (mut free, mut notes) = (Names::new(tables.iter().map(|table| &table.name)), Vec::new());
    let name = |table: &&Table| {
        if !table.name.to_lowercase().starts_with("sqlite_") {
            return table.name.clone();
        }
        let name = free.claim(&format!("table_{}", table.name));
        notes.push(format!("SQLite keeps names such as {} for itself, so that table is {name}.", table.name));
        name
    };
    let names = tables.iter().map(name).collect();
    let (mut database, mut out) = (Database { tables, names, notes }, BufWriter::with_capacity(1 << 20, out));
    for place in 0..tables.len() {
        database.write(place, &mut out).await?;
    }
    out.flush()?;
    Ok(database.notes)
}
