//! A whole reading as plain values, and what must hold for it whatever the bytes were.

use arrow::array::{Array, AsArray};
use arrow::datatypes::{DataType, UInt32Type};
use arrow::util::display::array_value_to_string;
use unsnarl_read::{Action, FileReport, Input, Kind, Load, ReadError, ReadOptions, entries, read_all};

pub type Row = Vec<Option<String>>;

#[derive(Debug, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<(String, DataType)>,
    pub rows: Vec<Row>,
    pub lines: Vec<u64>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Outcome {
    pub tables: Vec<Table>,
    pub log: Vec<(u64, Kind, Action, String)>,
    pub files: Vec<FileReport>,
    pub notices: Vec<String>,
    pub errors: Vec<ReadError>,
}

pub fn read(bytes: &[u8], options: &ReadOptions, chunk_bytes: Option<u64>) -> Outcome {
    let input = Input { name: "data.csv".into(), path: None, size: bytes.len() as u64, options: options.clone() };
    let (loaded, chunks) = read_all(Load::new(&[input], chunk_bytes), &[&bytes.to_vec()]);
    let mut outcome = Outcome::default();
    for own in &loaded.tables {
        let mut table =
            Table { columns: own.columns().map(|(name, kind)| (name.into(), kind)).collect(), ..Table::default() };
        for (part, link) in own.parts.iter().flat_map(|part| part.chunks.iter().map(move |link| (part, link))) {
            let chunk = &chunks[&link.id];
            let lines = chunk.rows.columns().get(part.names.len()).map(|lines| lines.as_primitive::<UInt32Type>());
            for row in 0..chunk.rows.num_rows() {
                let cell = |&position: &usize| {
                    let array = chunk.rows.column(position).slice(row, 1);
                    (array.logical_null_count() == 0).then(|| array_value_to_string(&array, 0).unwrap())
                };
                table.rows.push(part.positions.iter().map(cell).collect());
                table.lines.push(
                    lines.map_or(link.first_row_line + row as u64, |lines| {
                        link.first_line + u64::from(lines.value(row))
                    }),
                );
            }
            outcome.log.extend(
                entries(&chunk.log)
                    .map(|entry| (link.first_line + u64::from(entry.line), entry.kind, entry.action, entry.raw)),
            );
        }
        outcome.tables.push(table);
    }
    outcome.notices = loaded.notices.into_iter().map(|notice| notice.message).collect();
    outcome.errors = loaded.failures.into_iter().map(|failure| failure.error).collect();
    Outcome { files: loaded.files, ..outcome }
}

/// The counts add up and agree with the rows and the log, and the size of chunks changes nothing.
pub fn check_invariants(bytes: &[u8], options: &ReadOptions, chunk_bytes: u64) {
    let whole = read(bytes, options, None);
    let sum = |of: fn(&unsnarl_read::Account) -> u64| whole.files.iter().map(|file| of(&file.account)).sum::<u64>();
    assert_eq!(sum(|own| own.records), sum(|own| own.in_tables + own.held_out + own.set_aside));
    assert_eq!(sum(|own| own.in_tables), whole.tables.iter().map(|table| table.rows.len() as u64).sum::<u64>());
    assert_eq!(sum(|own| own.held_out), whole.log.iter().filter(|entry| entry.2 == Action::HeldOut).count() as u64);
    assert_eq!(sum(|own| own.problems), whole.log.iter().filter(|entry| entry.1.is_problem()).count() as u64);
    assert_eq!(read(bytes, options, Some(chunk_bytes)), whole);
}
