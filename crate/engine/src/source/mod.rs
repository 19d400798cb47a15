//! Puts the reader's chunks together as tables.

mod parquet;

use std::collections::HashMap;
use std::sync::Arc;

use arrow::array::{Array, AsArray, RecordBatch};
use arrow::datatypes::{DataType, Int64Type, UInt32Type};
use unsnarl_read::{Bytes, Chunk, Failure, FileReport, Loaded, LoadedTable, Notice, ReadError};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::pace::tick;
use crate::problems::{Log, Problem};
use crate::store::Piece;
use crate::table::{Column, Table, append, counting, nulls, repeated};

pub type SharedBytes = Arc<dyn Bytes + Send + Sync>;

/// A chunk that waits, in the store, to learn its place.
pub struct Arrival {
    rows: usize,
    /// `None` for a column with nothing in it.
    columns: Vec<Option<Piece>>,
    log: Vec<Piece>,
}

impl Arrival {
    pub fn new(context: &Context, chunk: &Chunk) -> Result<Self> {
        let keep = |array: &Arc<dyn Array>| context.store.keep(array.clone());
        Ok(Self {
            rows: chunk.rows.num_rows(),
            columns: chunk
                .rows
                .columns()
                .iter()
                .map(|array| (*array.data_type() != DataType::Null).then(|| keep(array)).transpose())
                .collect::<Result<_>>()?,
            log: chunk.log.columns().iter().filter(|array| !array.is_empty()).map(keep).collect::<Result<_>>()?,
        })
    }
}

/// What one load gave: one file, or several that were opened to be stacked.
pub struct Source {
    pub tables: Vec<Table>,
    pub log: Arc<Table>,
    pub files: Vec<FileReport>,
    pub notices: Vec<Notice>,
    pub failures: Vec<Failure>,
}

impl Source {
    /// `blobs` holds the Parquet files of the load, by their numbers.
    pub async fn assemble(
        context: &Context,
        mut loaded: Loaded,
        chunks: HashMap<u32, Arrival>,
        blobs: &HashMap<usize, SharedBytes>,
    ) -> Result<Self> {
        let mut log = Log::default();
        let mut tables = Vec::new();
        for table in &loaded.tables {
            tables.push(assemble_table(context, table, &loaded.files, &chunks, &mut log).await?);
        }
        for part in &loaded.parquet {
            let mut table = match parquet::read(context, part, blobs.get(&part.blob).ok_or(Error::Gone)?.clone()).await
            {
                Ok(table) => table,
                Err(error @ (Error::Parquet(_) | Error::Arrow(_))) => {
                    let error = ReadError::Damaged { container: "Parquet".into(), detail: error.to_string() };
                    loaded.failures.push(Failure::new(part.input, &part.file, error));
                    continue;
                }
                Err(error) => return Err(error),
            };
            let mut report = parquet::report(part, &table);
            if let Some(stack) = &part.stack {
                let mut stacked = Table { name: stack.clone(), ..table.clone() };
                // A stack that was saved as Parquet knows its rows' files already.
                stacked.columns.extend(
                    table
                        .position("source_file")
                        .is_err()
                        .then(|| Column::constant("source_file", &part.file, &table.lengths)),
                );
                let sorted = |table: &Table| {
                    table.names().iter().map(|name| name.to_lowercase()).collect::<std::collections::BTreeSet<_>>()
                };
                match tables.iter().position(|other| other.name == *stack) {
                    Some(index) if sorted(&tables[index]) == sorted(&stacked) => {
                        let (both, notes) = append(&[&tables[index], &stacked]).await?;
                        (tables[index], report.table) = (both, stack.clone());
                        loaded.notices.extend(notes.into_iter().map(|note| Notice::about_stack(&report, note)));
                        loaded.files.push(report);
                        continue;
                    }
                    Some(_) => {}
                    None => table = stacked,
                }
            }
            table.name = unsnarl_read::names::Names::new(tables.iter().map(|table| &table.name)).claim(&table.name);
            report.table = table.name.clone();
            loaded.files.push(report);
            tables.push(table);
        }
        Ok(Self {
            tables,
            log: Arc::new(log.finish()),
            files: loaded.files,
            notices: loaded.notices,
            failures: loaded.failures,
        })
    }
}

async fn assemble_table(
    context: &Context,
    loaded: &LoadedTable,
    files: &[FileReport],
    chunks: &HashMap<u32, Arrival>,
    log: &mut Log,
) -> Result<Table> {
    let types: Vec<(&str, DataType)> = loaded.columns().collect();
    let mut columns = vec![Vec::new(); types.len()];
    let (mut lengths, mut origins, mut sources) = (Vec::new(), Vec::new(), Vec::new());
    for part in &loaded.parts {
        let file = &files[part.file].file;
        let line_zero = context.origin_of(file);
        for (index, link) in part.chunks.iter().enumerate() {
            tick(index, part.chunks.len()).await;
            let chunk = chunks.get(&link.id).ok_or(Error::Gone)?;
            let first = line_zero + link.first_line as i64;
            copy_log(context, chunk, &part.names, first, log)?;
            if chunk.rows == 0 {
                continue;
            }
            for ((pieces, &position), (_, data_type)) in columns.iter_mut().zip(&part.positions).zip(&types) {
                pieces.push(chunk.columns[position].clone().unwrap_or_else(|| nulls(data_type.clone(), chunk.rows)));
            }
            origins.push(match chunk.columns.get(part.names.len()).cloned().flatten() {
                Some(lines) => Piece::derived(move || {
                    Ok(Arc::new(
                        lines
                            .packed()?
                            .as_primitive::<UInt32Type>()
                            .unary::<_, Int64Type>(|line| first + i64::from(line)),
                    ))
                }),
                None => counting(line_zero + link.first_row_line as i64, chunk.rows),
            });
            sources.push(repeated(file, chunk.rows));
            lengths.push(chunk.rows);
        }
    }
    let mut columns: Vec<Column> = types
        .into_iter()
        .zip(columns)
        .map(|((name, data_type), pieces)| Column::new(name, data_type, pieces))
        .collect();
    columns.extend(loaded.source_column.as_ref().map(|name| Column::new(name, DataType::Utf8, sources)));
    Ok(Table { origin: Some(Column::new("", DataType::Int64, origins)), ..Table::new(&loaded.name, columns, lengths) })
}

fn copy_log(context: &Context, chunk: &Arrival, names: &[String], first: i64, log: &mut Log) -> Result<()> {
    if chunk.log.is_empty() {
        return Ok(());
    }
    let arrays: Vec<_> = chunk.log.iter().map(|piece| Ok(("", piece.packed()?))).collect::<Result<_>>()?;
    let entries: Vec<_> = unsnarl_read::entries(&RecordBatch::try_from_iter(arrays)?).collect();
    let problems = entries.iter().map(|entry| Problem {
        origin: Some(first + i64::from(entry.line)),
        column: entry.column.map(|column| names[column as usize].as_str()),
        kind: entry.kind.id(),
        action: entry.action.id(),
        raw: Some(&entry.raw),
    });
    log.push(context, &problems.collect::<Vec<_>>(), None)
}
