//! What can go wrong once a file has been read.

use std::ops::Range;

use arrow::error::ArrowError;
use unsnarl_read::ReadError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("There is no table {name}.{}", suggestion(name, known))]
    NoTable { name: String, known: Vec<String> },
    #[error("Table {table} has no column {name}.{}", suggestion(name, known))]
    NoColumn { table: String, name: String, known: Vec<String> },
    #[error("The name {name} is taken. Choose another.")]
    NameTaken { name: String },
    #[error("Column {column} is of type {found}, but this needs {wanted}.")]
    WrongType { column: String, found: &'static str, wanted: &'static str },
    #[error("{value:?} is not a valid {wanted}, as column {column} needs.")]
    BadValue { column: String, value: String, wanted: &'static str },
    /// A setting of a step, rule, summary or export that cannot be used.
    #[error("{setting}: {reason}.")]
    BadSetting { setting: &'static str, reason: String },
    /// `span` is in characters of the query.
    #[error("{message}")]
    Sql { message: String, span: Option<Range<usize>> },
    #[error("This is not a valid {what}: {detail}. It was left as it is.")]
    Damaged { what: &'static str, detail: String },
    #[error(
        "This recipe is of format version {found}, and this Unsnarl reads up to version {known}. Update Unsnarl to open it."
    )]
    NewerRecipe { found: u64, known: u64 },
    #[error("{what} would be {found}, and the limit is {limit}. {advice}")]
    TooLarge { what: String, found: u64, limit: u64, advice: &'static str },
    #[error(
        "There is not enough memory for this. Filter the rows or choose fewer columns first. Your tables are unharmed."
    )]
    OutOfMemory,
    #[error(
        "The data does not fit in memory, and temporary storage failed ({0}). Free some disk space, or leave private browsing."
    )]
    Storage(std::io::Error),
    #[error("The file could not be written: {0}.")]
    Write(#[from] std::io::Error),
    #[error("This cannot run on Spark as it is:{}", reasons.iter().map(|reason| format!("\n- {reason}")).collect::<String>())]
    NotOnSpark { reasons: Vec<String> },
    #[error("That result is no longer held. Run it again.")]
    Gone,
    #[error("{0}.")]
    Read(#[from] ReadError),
    #[error("{0}")]
    Arrow(#[from] ArrowError),
    #[error("{0}")]
    Parquet(String),
    /// SQL could not be reached, which says nothing of the query. It may work the next time.
    #[error("{0}")]
    NoSql(String),
}

impl Error {
    /// What the library calls it.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Sql { .. } => "sql",
            Self::Read(_) | Self::Parquet(_) => "unreadable",
            Self::TooLarge { .. } | Self::OutOfMemory | Self::Storage(_) | Self::Write(_) => "too_large",
            Self::NoSql(_) => "not_loaded",
            _ => "invalid",
        }
    }

    /// Whether it is no fault of the step or rule that met it, and so must not be kept as that one's outcome.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::NoSql(_))
    }

    pub fn setting(setting: &'static str, reason: impl Into<String>) -> Self {
        Self::BadSetting { setting, reason: reason.into() }
    }
}

pub fn not_on_spark<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::NotOnSpark { reasons: vec![reason.into()] })
}

/// The nearest known name if one is near, else a few of them.
pub fn suggestion(name: &str, known: &[String]) -> String {
    let likeness =
        |other: &&String| (strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase()) * 1000.0) as u32;
    match known.iter().max_by_key(likeness) {
        None => String::new(),
        Some(nearest) if likeness(&nearest) > 800 => format!(" Did you mean {nearest}?"),
        Some(_) if known.len() > 12 => format!(" Known are {} and {} more.", known[..12].join(", "), known.len() - 12),
        Some(_) => format!(" Known are {}.", known.join(", ")),
    }
}
