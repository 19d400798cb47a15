//! Puts the reader's chunks together as tables.

mod parquet;
mod partitions;

use std::collections::HashMap;
use std::sync::Arc;

use arrow::array::{Array, AsArray, RecordBatch};
use arrow::datatypes::{DataType, Int64Type, UInt32Type};
use unsnarl_read::names::Names;
use unsnarl_read::{Chunk, Failure, FileReport, Loaded, LoadedTable, Notice, ParquetPart, ReadError};
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Context, Error, Piece, Result, Table, append, counting, nulls, repeated};

pub use parquet::SharedBytes;
use partitions::Partitions;

use crate::problems::{Log, Problem};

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
        loaded: Loaded,
        chunks: HashMap<u32, Arrival>,
        blobs: &HashMap<usize, SharedBytes>,
    ) -> Result<Self> {
        let mut log = Log::default();
        let mut tables = Vec::new();
        for table in &loaded.tables {
            tables.push(assemble_table(context, table, &loaded.files, &chunks, &mut log).await?);
        }
        let Loaded { files, notices, failures, parquet: parts, .. } = loaded;
        let mut source = Self { tables, log: Arc::new(log.finish()), files, notices, failures };
        let partitions = Partitions::new(&parts.iter().map(|part| &part.partitions[..]).collect::<Vec<_>>())?;
        for (index, part) in parts.iter().enumerate() {
            let refusal = match parquet::read(context, part, blobs.get(&part.blob).ok_or(Error::Gone)?.clone()).await {
                Ok((mut table, notes)) => {
                    let report = parquet::report(part, &table);
                    let chunks: Vec<_> = table.lengths.iter().map(|&length| (index, length)).collect();
                    let is_own = |key: &str| part.stack.is_some() || part.partitions.iter().any(|(own, _)| own == key);
                    add_columns(&mut table.columns, partitions.columns(&chunks, is_own));
                    source.notices.extend(notes.into_iter().map(|note| report.notice(note)));
                    source.add_parquet(part, table, report).await?;
                    continue;
                }
                Err(Error::Read(error)) => error,
                Err(error @ (Error::Parquet(_) | Error::Arrow(_))) => parquet_refusal(&error),
                Err(error) => return Err(error),
            };
            source.failures.push(Failure::new(part.input, &part.file, refusal));
        }
        Ok(source)
    }

    /// Adds the table to its stack if it has that one's columns, and else as a table of its own.
    async fn add_parquet(&mut self, part: &ParquetPart, mut table: Table, mut report: FileReport) -> Result<()> {
        if let Some(stack) = &part.stack {
            let mut stacked = Table { name: stack.clone(), ..table.clone() };
            // A stack that was saved as Parquet knows its rows' files already.
            let files = table
                .position("source_file")
                .is_err()
                .then(|| Column::constant("source_file", &part.file, &table.lengths));
            stacked.columns.extend(files);
            let sorted = |table: &Table| {
                table.names().iter().map(|name| name.to_lowercase()).collect::<std::collections::BTreeSet<_>>()
            };
            match self.tables.iter_mut().find(|other| other.name == *stack) {
                Some(other) if sorted(other) == sorted(&stacked) => {
                    let notes;
                    (*other, notes) = append(&[&*other, &stacked]).await?;
                    report.table = stack.clone();
                    self.notices.extend(notes.into_iter().map(|note| report.notice(note)));
                    self.files.push(report);
                    return Ok(());
                }
                Some(_) => {}
                None => table = stacked,
            }
        }
        table.name = Names::new(self.tables.iter().map(|table| &table.name)).claim(&table.name);
        report.table = table.name.clone();
        self.files.push(report);
        self.tables.push(table);
        Ok(())
    }
}

/// What the library has yet to learn is no fault of the file.
fn parquet_refusal(error: &Error) -> ReadError {
    let message = error.to_string();
    match ["NYI", "not supported", "nsupported", "not implemented"].iter().any(|words| message.contains(words)) {
        true => ReadError::Unsupported { container: "Parquet".into(), feature: "a rare type or encoding".into() },
        false => ReadError::broken("Parquet", message),
    }
}

/// Adds columns of our own making, under names that the file's do not have.
fn add_columns(columns: &mut Vec<Column>, added: impl IntoIterator<Item = Column>) {
    let mut names = Names::new(columns.iter().map(|column| &column.name));
    columns.extend(added.into_iter().map(|column| column.named(&names.claim(&column.name))));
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
    let mut places = Vec::new();
    for (place, part) in loaded.parts.iter().enumerate() {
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
            places.push((place, chunk.rows));
        }
    }
    let mut columns: Vec<Column> = types
        .into_iter()
        .zip(columns)
        .map(|((name, data_type), pieces)| Column::new(name, data_type, pieces))
        .collect();
    let partitions =
        Partitions::new(&loaded.parts.iter().map(|part| &files[part.file].partitions[..]).collect::<Vec<_>>())?;
    let sources = loaded.is_stack.then(|| Column::new("source_file", DataType::Utf8, sources));
    add_columns(&mut columns, partitions.columns(&places, |_| true).into_iter().chain(sources));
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
