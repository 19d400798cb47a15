//! Why a file is refused.

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::limits;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum ReadError {
    #[error("the file is empty. Export or download it again")]
    Empty,
    #[error(
        "the file is binary data, not text. Export it as CSV, JSON, xlsx or Parquet, or if it is text, name its encoding"
    )]
    Binary,
    #[error("the file is {format}, not a table that can be read here. {advice}")]
    OtherFormat { format: String, advice: String },
    #[error("the {container} file is cut off: it ends before its data does. Download or copy it again")]
    CutOff { container: String },
    #[error("the {container} file is damaged ({detail}). Download or copy it again")]
    Damaged { container: String, detail: String },
    #[error("the {container} file uses {feature}, which cannot be read here. Save it without that")]
    Unsupported { container: String, feature: String },
    #[error("the archive holds no data files")]
    NoData,
    #[error("the file is protected by a password. Unpack it first")]
    Encrypted,
    #[error("the file is packed by a method that cannot be read here. Unpack it first")]
    OtherPacking,
    #[error("it holds archives more than {} levels deep. Unpack it first", limits::CONTAINERS)]
    PackedTooDeep,
    #[error("it unpacks to more than {} MB, the limit for a file of its size. Unpack it first", limit >> 20)]
    UnpacksTooLarge { limit: u64 },
    #[error("it has {found} columns; the limit is {}. Check the separator", limits::COLUMNS)]
    TooManyColumns { found: usize },
    #[error("the record at byte {offset} is longer than the limit of {} MB", limits::RECORD_BYTES >> 20)]
    RecordTooLong { offset: u64 },
    #[error("the option {option} cannot be {value:?}: {wanted}")]
    BadOption { option: String, value: String, wanted: String },
    #[error("the file could not be read ({detail}). If it was changed or moved, open it again")]
    Unreadable { detail: String },
    #[error("there is no room to unpack the file ({detail}). Free some disk space, or unpack it first")]
    NoRoom { detail: String },
    #[error("the reader stopped or gave no answer, perhaps for lack of memory")]
    Crashed,
}

impl ReadError {
    pub(crate) fn unreadable(error: std::io::Error) -> Self {
        Self::Unreadable { detail: error.to_string() }
    }

    pub fn damaged(container: &str, detail: &str) -> Self {
        Self::Damaged { container: container.into(), detail: detail.into() }
    }

    /// For a library's error, whose own words are about its insides.
    pub fn broken(container: &str, error: impl ToString) -> Self {
        let message = error.to_string().to_lowercase();
        let is_checksum = ["checksum", "crc"].iter().any(|word| message.contains(word));
        Self::damaged(container, if is_checksum { "its checksum is wrong" } else { "its structure is broken" })
    }

    pub(crate) fn other_format(format: &str, advice: &str) -> Self {
        Self::OtherFormat { format: format.into(), advice: advice.into() }
    }

    pub(crate) fn bad_option(option: &str, value: &str, wanted: &str) -> Self {
        Self::BadOption { option: option.into(), value: value.into(), wanted: wanted.into() }
    }
}

/// A file that was refused. The other files of the same load are not affected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
pub struct Failure {
    pub input: usize,
    pub file: String,
    pub error: ReadError,
    pub message: String,
}

impl Failure {
    pub fn new(input: usize, file: &str, error: ReadError) -> Self {
        Self { input, file: file.into(), message: format!("{file}: {error}."), error }
    }
}
