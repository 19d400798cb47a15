//! The command line's verbs and flags.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use unsnarl_engine::{Format, SourceInfo};
use unsnarl_read::{ColumnOptions, ColumnType, Escape, Fix, Mark, Notice, ReadOptions};

#[derive(Parser)]
#[command(name = "unsnarl", version, about, after_help = "Exit status: 0 done, 1 refused or failed, 2 wrong usage.")]
pub struct Command {
    #[command(subcommand)]
    pub verb: Verb,
}

#[derive(Subcommand)]
pub enum Verb {
    /// Show how files are read: their tables, problems and notices
    Inspect {
        /// Print JSON, with every problem
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        reading: Reading,
    },
    /// Write the files' tables in another format
    Convert {
        #[arg(long, value_name = "FORMAT")]
        to: Target,
        #[command(flatten)]
        writing: Writing,
        #[command(flatten)]
        reading: Reading,
    },
    /// Fill the empty cells of a column as its filled ones show, and print the expression on standard error
    Fill {
        #[arg(long, value_name = "NAME")]
        column: String,
        #[arg(long, value_name = "FORMAT", default_value = "csv")]
        to: Target,
        #[command(flatten)]
        writing: Writing,
        #[command(flatten)]
        reading: Reading,
    },
    /// Run a query on the files' tables
    Sql {
        #[arg(allow_hyphen_values = true, value_parser = query)]
        query: String,
        /// Without it, the format that the extension of --out names, or else csv
        #[arg(long, value_name = "FORMAT")]
        to: Option<Target>,
        /// Write the result to this file, or to result.<format> in this folder
        #[arg(long, value_name = "FILE|DIR", conflicts_with = "plan")]
        out: Option<PathBuf>,
        /// Print the query's plan instead
        #[arg(long)]
        plan: bool,
        #[command(flatten)]
        reading: Reading,
    },
    /// Check the files against rules. Any problem or failure gives exit status 1
    Validate {
        /// A Frictionless Table Schema for each file that its foreign keys do not point to
        #[arg(long, value_name = "FILE")]
        schema: Option<PathBuf>,
        /// Print JSON, with every failure
        #[arg(long)]
        json: bool,
        /// Write an HTML report
        #[arg(long, value_name = "FILE")]
        report: Option<PathBuf>,
        #[command(flatten)]
        reading: Reading,
    },
    /// Print a script that reads such files and runs the recipe elsewhere
    Script {
        #[arg(long, value_name = "LANGUAGE", value_parser = ["pyspark"])]
        to: String,
        #[command(flatten)]
        reading: Reading,
    },
}

#[derive(Args)]
pub struct Writing {
    /// Write DIR/<table>.<format> for each table, or one database. Without it, the main table goes to standard output
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write only this table
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
    /// How Parquet is compressed
    #[arg(long, default_value = "zstd")]
    pub compression: Compression,
}

impl Verb {
    pub fn reading(&self) -> &Reading {
        let (Self::Inspect { reading, .. }
        | Self::Convert { reading, .. }
        | Self::Fill { reading, .. }
        | Self::Sql { reading, .. }
        | Self::Validate { reading, .. }
        | Self::Script { reading, .. }) = self;
        reading
    }

    /// Where tables are written, unless that is standard output.
    pub fn out(&self) -> Option<&Path> {
        let out = match self {
            Self::Convert { writing, .. } | Self::Fill { writing, .. } => &writing.out,
            Self::Sql { out, .. } => out,
            _ => return None,
        };
        out.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Whether what it prints is for a program to read.
    pub fn prints_data(&self) -> bool {
        match self {
            Self::Inspect { json, .. } | Self::Validate { json, .. } => *json,
            _ => self.out().is_none(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Target {
    Parquet,
    Csv,
    Jsonl,
    Xlsx,
    /// Arrow IPC, in its file format
    Arrow,
    /// CSV in which no cell can run as a formula
    SpreadsheetCsv,
    /// One database with every table and its keys
    Sqlite,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Compression {
    Zstd,
    Snappy,
}

impl Target {
    pub fn format(self, compression: Compression) -> Format {
        match self {
            Self::Parquet if compression == Compression::Snappy => Format::ParquetSnappy,
            Self::Parquet => Format::ParquetZstd,
            Self::Csv => Format::Csv,
            Self::Jsonl => Format::Jsonl,
            Self::Xlsx => Format::Xlsx,
            Self::Arrow => Format::Arrow,
            Self::Sqlite => Format::SqliteScript,
            Self::SpreadsheetCsv => Format::SpreadsheetCsv,
        }
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Reading (whatever is not given is detected)")]
pub struct Reading {
    /// Files, folders or patterns; - for standard input
    #[arg(required = true, value_name = "FILE", help_heading = "Arguments")]
    pub files: Vec<PathBuf>,
    /// Read the files as this recipe says, and run its steps
    #[arg(long, value_name = "FILE")]
    pub recipe: Option<PathBuf>,
    /// The recipe's column OLD is called NEW in these files
    #[arg(long, value_name = "OLD=NEW", value_parser = pair, requires = "recipe")]
    pub map: Vec<(String, String)>,
    /// Write the recipe for this run, with every guess in it
    #[arg(long, value_name = "FILE")]
    pub save_recipe: Option<PathBuf>,
    /// Write every problem and set-aside line, as CSV, or as JSON lines for a .jsonl name
    #[arg(long, value_name = "FILE")]
    pub problems: Option<PathBuf>,
    /// Fail at the first problem, and write nothing
    #[arg(long)]
    pub strict: bool,
    /// Repair the structure but keep each cell's text: no types, no child tables
    #[arg(long)]
    pub all_text: bool,
    /// Keep lists and dicts in their columns, with no child tables
    #[arg(long)]
    pub keep_nested: bool,
    /// Make one table NAME of the files that have the same columns
    #[arg(long, value_name = "NAME")]
    pub stack: Option<String>,
    /// The flags below hold only for this sheet, archive member or lower table
    #[arg(long, value_name = "NAME")]
    pub part: Option<String>,
    /// Such as utf-8, utf-16le, windows-1252 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The separator; "tab" for a tab, "" for a single column
    #[arg(long, visible_alias = "separator", value_name = "TEXT")]
    delimiter: Option<String>,
    /// The quote; "" for none
    #[arg(long, value_name = "CHAR")]
    quote: Option<String>,
    /// How a quote is written inside quotes; with dump, a backslash escapes separators and line breaks too
    #[arg(long, value_name = "double|backslash|dump", value_parser = named::<Escape>)]
    escape: Option<Escape>,
    /// Whether a space after a separator belongs to it
    #[arg(long, value_name = "true|false")]
    skip_space: Option<bool>,
    /// Columns of fixed width: the characters in each but the last, such as 14,8
    #[arg(long, value_name = "N,N", value_delimiter = ',', conflicts_with = "delimiter")]
    widths: Option<Vec<u32>>,
    /// Whether to take off a spreadsheet's quotes round whole lines, its separators after them, and ="…" round a cell
    #[arg(long, value_name = "true|false")]
    unwrap: Option<bool>,
    /// Whether balanced brackets keep an unquoted list or dict in one cell
    #[arg(long, value_name = "true|false")]
    brackets: Option<bool>,
    /// Mend text that was encoded twice, such as Ã© for é
    #[arg(long)]
    mend_text: bool,
    /// Lines that start with this are comments; "" for none
    #[arg(long, value_name = "MARK")]
    comment: Option<String>,
    /// How many rows hold the column names
    #[arg(long, value_name = "ROWS")]
    header: Option<u32>,
    /// The same as --header 0
    #[arg(long, conflicts_with = "header")]
    no_header: bool,
    /// How many lines stand above the table
    #[arg(long, value_name = "LINES")]
    skip: Option<u32>,
    /// How many lines stand below the table
    #[arg(long, value_name = "LINES")]
    skip_end: Option<u32>,
    /// A word that means null in every column, in place of the usual ones. Repeat for more
    #[arg(long = "null", value_name = "WORD", allow_hyphen_values = true)]
    null_words: Vec<String>,
    /// text, boolean, integer, float, decimal, date, time, timestamp or nested
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = named_pair::<ColumnType>)]
    types: Vec<(String, ColumnType)>,
    /// dmy, mdy, ymd, epoch, epoch_ms, excel, month, or a pattern such as %d.%m.%Y
    #[arg(long, value_name = "COLUMN=FORMAT", value_parser = pair)]
    date_format: Vec<(String, String)>,
    /// . or ,
    #[arg(long, value_name = "COLUMN=MARK", value_parser = named_pair::<Mark>)]
    decimal_mark: Vec<(String, Mark)>,
    /// Two-digit years are of the hundred years that start with YEAR
    #[arg(long, value_name = "COLUMN=YEAR", value_parser = year_pair)]
    first_year: Vec<(String, u16)>,
    /// Each gap in this column is a problem
    #[arg(long, visible_alias = "not-null", value_name = "COLUMN")]
    required: Vec<String>,
    /// How many bytes each thread takes at a time. It never changes a result
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub chunk_bytes: Option<u64>,
    /// How many megabytes of tables to hold before using a temporary file
    #[arg(long, value_name = "MB", default_value = "500")]
    pub memory: usize,
}

/// A query may start with a `--` comment, which ends with its line. A misspelt flag has no second line.
fn query(text: &str) -> Result<String, String> {
    if text.starts_with('-') && !text.contains('\n') {
        return Err("there is no such flag, and as a query it would be only a comment".into());
    }
    Ok(text.into())
}

fn pair(text: &str) -> Result<(String, String), String> {
    text.rsplit_once('=')
        .map(|(left, right)| (left.into(), right.into()))
        .ok_or_else(|| "it needs an = between its two parts".into())
}

fn year_pair(text: &str) -> Result<(String, u16), String> {
    let (column, year) = pair(text)?;
    Ok((column, year.parse().ok().filter(|year| (1..=9900).contains(year)).ok_or("it needs a year such as 1950")?))
}

/// A value by the name that it has in a recipe.
fn named<T: serde::de::DeserializeOwned>(name: &str) -> Result<T, String> {
    serde_json::from_value(name.to_lowercase().into())
        .map_err(|error| error.to_string().replace("unknown variant", "there is no"))
}

fn named_pair<T: serde::de::DeserializeOwned>(text: &str) -> Result<(String, T), String> {
    pair(text).and_then(|(column, name)| Ok((column, named(&name)?)))
}

impl Reading {
    /// For a file in which `column` is named in the header, and empty in the last rows, as under a footer.
    /// Its cells count as they are written: 007 is not 7.
    pub fn for_filling(&self, column: &str) -> Self {
        let mut own = self.clone();
        own.types.push((column.into(), ColumnType::Text));
        if self.recipe.is_none() {
            own.skip_end = self.skip_end.or(Some(0));
            own.header = self.header.or((!self.no_header).then_some(1));
        }
        own
    }

    pub fn options(&self) -> ReadOptions {
        let tabbed = |text: &String| if matches!(text.as_str(), "tab" | "\\t") { "\t".into() } else { text.clone() };
        let mut options = ReadOptions {
            encoding: self.encoding.clone(),
            delimiter: self.delimiter.as_ref().map(tabbed),
            quote: self.quote.clone(),
            escape: self.escape,
            skip_space: self.skip_space,
            widths: self.widths.clone(),
            unwrap: self.unwrap,
            brackets: self.brackets,
            mend_text: self.mend_text,
            comment: self.comment.clone(),
            header: self.header.or(self.no_header.then_some(0)),
            skip: self.skip,
            skip_end: self.skip_end,
            null_words: Some(self.null_words.clone()).filter(|words| !words.is_empty()),
            all_text: self.all_text,
            strict: self.strict,
            stack: self.stack.clone(),
            ..ReadOptions::default()
        };
        let mut set = |name: &String, change: &dyn Fn(&mut ColumnOptions)| {
            change(options.columns.entry(name.clone()).or_default())
        };
        self.types.iter().for_each(|(name, declared)| set(name, &|column| column.declared = Some(*declared)));
        self.date_format
            .iter()
            .for_each(|(name, format)| set(name, &|column| column.date_format = Some(format.clone())));
        self.decimal_mark.iter().for_each(|(name, mark)| set(name, &|column| column.decimal_mark = Some(*mark)));
        self.first_year.iter().for_each(|(name, year)| set(name, &|column| column.first_year = Some(*year)));
        self.required.iter().for_each(|name| set(name, &|column| column.required = true));
        let Some(part) = &self.part else { return options };
        let (all_text, strict, stack) = (self.all_text, self.strict, options.stack.take());
        ReadOptions { all_text, strict, stack, parts: [(part.clone(), options)].into(), ..ReadOptions::default() }
    }
}

/// The flags for a notice's fix. They name its table if its file has others.
pub fn fix_flags(source: &SourceInfo, notice: &Notice, fix: &Fix) -> Vec<String> {
    let part = source.part_for(notice, fix).map(|part| ["--part".into(), part.clone()]);
    part.into_iter().flatten().chain(flags(&fix.options)).collect()
}

fn flags(options: &ReadOptions) -> Vec<String> {
    let name =
        |value: serde_json::Result<serde_json::Value>| value.ok().and_then(|value| value.as_str().map(String::from));
    let numbers = [("--header", options.header), ("--skip", options.skip), ("--skip-end", options.skip_end)];
    let mut pairs: Vec<(&str, Option<String>)> =
        numbers.into_iter().map(|(flag, number)| (flag, number.map(|number| number.to_string()))).collect();
    pairs.extend([
        ("--encoding", options.encoding.clone()),
        ("--delimiter", options.delimiter.as_ref().map(|own| if own == "\t" { "tab".into() } else { own.clone() })),
        ("--escape", name(serde_json::to_value(options.escape))),
        ("--skip-space", options.skip_space.map(|own| own.to_string())),
        ("--unwrap", options.unwrap.map(|own| own.to_string())),
        ("--brackets", options.brackets.map(|own| own.to_string())),
        ("--comment", options.comment.clone()),
    ]);
    pairs.extend(options.null_words.iter().flatten().map(|word| ("--null", Some(word.clone()))));
    for (column, own) in &options.columns {
        let values = [
            ("--type", name(serde_json::to_value(own.declared))),
            ("--date-format", own.date_format.clone()),
            ("--decimal-mark", name(serde_json::to_value(own.decimal_mark))),
            ("--first-year", own.first_year.map(|year| year.to_string())),
        ];
        pairs.extend(values.map(|(flag, value)| (flag, value.map(|value| format!("{column}={value}")))));
    }
    let own = pairs.into_iter().filter_map(|(flag, value)| Some([flag.to_owned(), value?])).flatten();
    own.chain(options.mend_text.then(|| "--mend-text".into())).chain(options.parts.values().flat_map(flags)).collect()
}

pub fn joined(widths: &[u32]) -> String {
    widths.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
}
