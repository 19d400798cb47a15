//! Builds a database with SQLite itself, which the engine's module is thus spared.
//!
//! A script has one JSON value on each line. A string is a statement. If it has parameters, each array that follows it
//! holds their values for one run.

use std::io::{self, BufRead, Write};
use std::path::Path;

use rusqlite::types::Value as Cell;
use rusqlite::{Connection, MAIN_DB, Statement, params_from_iter};
use serde_json::Value;

fn failed(error: rusqlite::Error) -> io::Error {
    io::Error::other(format!("SQLite could not build the database: {error}"))
}

fn cell(value: Value) -> Cell {
    match value {
        Value::Null => Cell::Null,
        Value::Bool(own) => Cell::Integer(own.into()),
        Value::Number(own) => own.as_i64().map(Cell::Integer).or(own.as_f64().map(Cell::Real)).unwrap_or(Cell::Null),
        Value::String(own) => Cell::Text(own),
        nested => Cell::Text(nested.to_string()),
    }
}

fn run(database: &Connection, script: impl BufRead) -> io::Result<()> {
    // A table may point to one that comes later. The file is of no use until it is whole, so it needs no journal.
    let settings = "PRAGMA foreign_keys = OFF; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN";
    database.execute_batch(settings).map_err(failed)?;
    let mut latest: Option<Statement> = None;
    for line in script.lines() {
        match (serde_json::from_str(&line?)?, &mut latest) {
            (Value::String(sql), _) => {
                let statement = latest.insert(database.prepare(&sql).map_err(failed)?);
                if statement.parameter_count() == 0 {
                    statement.execute([]).map_err(failed)?;
                }
            }
            (Value::Array(row), Some(statement)) => {
                statement.execute(params_from_iter(row.into_iter().map(cell))).map_err(failed)?;
            }
            _ => return Err(io::Error::other("the script for SQLite is broken")),
        }
    }
    database.execute_batch("COMMIT").map_err(failed)
}

/// The file at `path` must be empty, or not there.
pub fn build_at(script: impl BufRead, path: &Path) -> io::Result<()> {
    run(&Connection::open(path).map_err(failed)?, script)
}

pub fn build_in_memory(script: impl BufRead, out: &mut impl Write) -> io::Result<()> {
    let mut database = Connection::open_in_memory().map_err(failed)?;
    run(&database, script)?;
    out.write_all(&database.serialize(MAIN_DB).map_err(failed)?)
}
