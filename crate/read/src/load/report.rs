//! What a finished load says: its tables, how each file was read, and what was refused.

use arrow_schema::DataType;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::chain::Chain;
use super::file::{File, State};
use super::notices::causes;
use super::tables::{Group, Member};
use crate::account::log::{Account, Kind};
use crate::account::{Cause, Notice, Place};
use crate::input::options::{Escape, Mark};
use crate::input::saved::Detected;
use crate::input::{Failure, ReadError};
use crate::plan::Origin;
use crate::types::{Reading, type_name};
use crate::value::fits;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loaded {
    pub files: Vec<FileReport>,
    pub tables: Vec<LoadedTable>,
    /// Parquet files are typed already. The engine reads them.
    pub parquet: Vec<ParquetPart>,
    pub notices: Vec<Notice>,
    pub failures: Vec<Failure>,
}

/// How one table of one file was read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(missing_as_null)]
pub struct FileReport {
    pub input: usize,
    pub file: String,
    /// The key of its options in [`ReadOptions::parts`](crate::ReadOptions::parts).
    pub part: String,
    pub table: String,
    /// `csv`, `json`, `xlsx`, `xlsb`, `xls`, `ods`, `html` or `parquet`.
    pub format: String,
    pub encoding: String,
    pub delimiter: String,
    pub quote: Option<String>,
    pub escape: Option<Escape>,
    pub skip_space: bool,
    /// Of each column but the last, if they are of fixed width.
    pub widths: Vec<u32>,
    /// Whether quotes round the lines, or separators after them, were taken off.
    pub unwrap: bool,
    pub brackets: bool,
    pub edition: u32,
    pub comment: Option<String>,
    pub header: u32,
    pub skip: u32,
    pub lines: u64,
    /// Whether any cell holds a line break.
    pub multiline: bool,
    pub carriage_returns: bool,
    /// The header as it is written, but trimmed. It may be longer than `columns`.
    pub labels: Vec<String>,
    /// Whether a null word without quotes is a gap among text too.
    pub bare_null_words: bool,
    /// Whether the last column gathers the fields past the others.
    pub tail: bool,
    /// Whether its dates and literals are spelled as English, JSON and Python have them, which other programs know too.
    pub is_portable: bool,
    /// The keys and values in the names of its folders, each of which is one more column.
    pub partitions: Vec<(String, Option<String>)>,
    pub account: Account,
    pub columns: Vec<ColumnReport>,
}

impl FileReport {
    pub fn detected(&self) -> Detected {
        let Self {
            encoding,
            delimiter,
            quote,
            escape,
            skip_space,
            comment,
            header,
            skip,
            widths,
            unwrap,
            brackets,
            edition,
            ..
        } = self.clone();
        Detected {
            encoding,
            delimiter,
            quote,
            escape,
            skip_space,
            comment,
            header,
            skip,
            widths,
            unwrap,
            brackets,
            edition,
        }
    }

    /// What the engine made of a Parquet file, in its own words.
    pub fn notice(&self, message: String) -> Notice {
        Notice::new(self.place(), None, Cause::Adapted { message })
    }

    fn place(&self) -> Place<'_> {
        Place { input: self.input, file: &self.file, part: &self.part }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
pub struct ColumnReport {
    pub name: String,
    #[serde(rename = "type")]
    pub type_name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date_format: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<Mark>,
    /// The first and last year that its two-digit ones were read as.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub years: Option<(u16, u16)>,
    /// In a recipe: the path and type of each nested key, and whether a timestamp has a zone.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inside: Vec<(String, String)>,
    /// It holds no value, so its type says nothing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub empty: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LoadedTable {
    pub name: String,
    columns: Vec<(String, Reading)>,
    has_tail: bool,
    /// A stack has one more column, which holds each row's file.
    pub is_stack: bool,
    pub parts: Vec<LoadedPart>,
}

impl LoadedTable {
    pub fn columns(&self) -> impl Iterator<Item = (&str, DataType)> {
        self.columns.iter().enumerate().map(|(index, (name, reading))| {
            match self.has_tail && index + 1 == self.columns.len() {
                true => (name.as_str(), DataType::new_list(reading.data_type(), true)),
                false => (name.as_str(), reading.data_type()),
            }
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LoadedPart {
    /// Its index in [`Loaded::files`].
    pub file: usize,
    /// The names of its chunks' columns, which their logs refer to.
    pub names: Vec<String>,
    /// For each column of the table, its index in the chunks.
    pub positions: Vec<usize>,
    pub chunks: Vec<ChunkRef>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChunkRef {
    /// The task that made it.
    pub id: u32,
    /// What to add to the chunk's own lines, to get lines of the file counted from 1.
    pub first_line: u64,
    /// The line of its first row.
    pub first_row_line: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ParquetPart {
    pub input: usize,
    pub file: String,
    pub name: String,
    pub blob: usize,
    pub stack: Option<String>,
    pub edition: u32,
    pub partitions: Vec<(String, Option<String>)>,
}

pub fn write(files: &[File], groups: &[Group]) -> Loaded {
    let mut loaded = Loaded::default();
    for group in groups {
        let first = &group.members[0];
        let columns: Vec<_> =
            first.kept.iter().map(|&index| (first.names[index].clone(), first.readings[index].clone())).collect();
        let has_tail = files[first.file].chains[first.chain].plan.tail;
        let mut parts = Vec::new();
        let mut said = std::collections::HashSet::new();
        for member in &group.members {
            let (file, chain) = (&files[member.file], &files[member.file].chains[member.chain]);
            let report = describe(file, chain, member, &group.name);
            let notices = causes(file, chain, member, &group.name)
                .into_iter()
                .map(|(column, cause)| Notice::new(report.place(), column, cause));
            // What holds for a column in every file of a stack is said once.
            loaded
                .notices
                .extend(notices.filter(|notice| notice.column.is_none() || said.insert(notice.message.clone())));
            let chunks = chain.links.iter().map(|link| ChunkRef {
                id: link.id,
                first_line: link.first_line,
                first_row_line: link.first_row_line,
            });
            parts.push(LoadedPart {
                file: loaded.files.len(),
                names: member.names.clone(),
                positions: member.kept.clone(),
                chunks: chunks.collect(),
            });
            loaded.files.push(report);
        }
        loaded.tables.push(LoadedTable {
            name: group.name.clone(),
            columns,
            has_tail,
            is_stack: group.is_stack,
            parts,
        });
    }

    let mut in_order: Vec<&File> = files.iter().collect();
    in_order.sort_by_key(|file| &file.order);
    let opened: std::collections::HashSet<usize> = files
        .iter()
        .filter(|file| matches!(file.state, State::Reading | State::Parquet))
        .map(|file| file.input)
        .collect();
    for file in in_order {
        let about = Place { input: file.input, file: &file.path, part: &file.name };
        if !file.passed_over.is_empty() {
            loaded.notices.push(Notice::new(about, None, Cause::PassedOver { names: file.passed_over.clone() }));
        }
        match &file.state {
            State::Parquet => {
                let (name, stack) = (file.name.clone(), file.options.stack.clone());
                loaded.parquet.push(ParquetPart {
                    input: file.input,
                    file: file.path.clone(),
                    edition: file.options.edition(),
                    partitions: file.partitions.clone(),
                    name,
                    blob: file.blob.id,
                    stack,
                });
            }
            State::Failed(error @ (ReadError::Empty | ReadError::Binary | ReadError::OtherFormat { .. }))
                if file.has_siblings && opened.contains(&file.input) =>
            {
                loaded.notices.push(Notice::new(
                    about,
                    None,
                    if file.stored.is_some() { Cause::EmptySheet } else { Cause::NotATable { error: error.clone() } },
                ));
            }
            State::Failed(error) => loaded.failures.push(Failure::new(file.input, &file.path, error.clone())),
            _ => {}
        }
    }
    loaded
}

fn describe(file: &File, chain: &Chain, member: &Member, table: &str) -> FileReport {
    let (plan, account) = (&chain.plan, chain.account());
    let column = |index: usize| {
        let reading = &member.readings[index];
        let evidence = &chain.evidence[index];
        let in_one_order = evidence.all(fits::DATE) && !evidence.any(fits::ORDERED);
        let is_tail = plan.tail && index + 1 == member.names.len();
        ColumnReport {
            name: member.names[index].clone(),
            type_name: if is_tail { "list" } else { type_name(&reading.data_type()) }.into(),
            date_format: reading.date_format().map(|format| format.name().into()).filter(|_| !in_one_order),
            decimal_mark: reading.mark().filter(|_| evidence.any(fits::HAS_POINT | fits::HAS_COMMA)),
            years: reading.dates().and_then(|dates| dates.short_years(evidence)),
            inside: Vec::new(),
            empty: evidence.values == 0,
        }
    };
    FileReport {
        input: file.input,
        file: file.path.clone(),
        part: file.part_name(member.chain),
        table: table.into(),
        format: file
            .stored
            .as_ref()
            .map_or(if plan.origin == Origin::Lines { "json" } else { "csv" }, |(book, _)| book.name())
            .into(),
        encoding: file.encoding.name.clone(),
        // A file of one column has no separator, but a reader that wants one does best with a comma.
        delimiter: if plan.dialect.delimiter.is_empty() { ",".into() } else { plan.dialect.delimiter.clone() },
        quote: plan.dialect.quote.map(|quote| char::from(quote).into()),
        escape: Some(plan.dialect.escape),
        skip_space: plan.dialect.skip_space || plan.dialect.framed,
        widths: plan.dialect.fixed.as_ref().map(|fixed| fixed.widths.clone()).unwrap_or_default(),
        unwrap: plan.dialect.wrapped || plan.dialect.padding.is_some(),
        brackets: plan.dialect.brackets,
        edition: plan.options.edition(),
        is_portable: chain
            .evidence
            .iter()
            .zip(&member.readings)
            .all(|(evidence, reading)| *reading == Reading::Text || evidence.is_portable()),
        partitions: file.partitions.clone(),
        comment: account.kinds.contains_key(&Kind::Comment).then(|| plan.comments.mark().into()),
        header: plan.header_rows,
        skip: plan.lines_above,
        lines: chain.line - chain.links.first().map_or(chain.line, |link| link.first_line),
        multiline: chain.sightings.inner_breaks > 0,
        carriage_returns: plan.carriage_returns,
        labels: plan.labels.clone(),
        bare_null_words: plan.quotes_all_text,
        tail: plan.tail,
        account,
        columns: (0..member.kept.len()).map(column).collect(),
    }
}
