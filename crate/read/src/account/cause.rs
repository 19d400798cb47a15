//! The decisions that a user should hear of, as data.

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::log::Kind;
use crate::input::ReadError;
use crate::input::options::{ColumnType, Mark};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Cause {
    PassedOver {
        names: Vec<String>,
    },
    NotATable {
        error: ReadError,
    },
    EmptySheet,
    OnlyTablesRead,
    EncodingGuessed {
        encoding: String,
        runner_up: Option<String>,
    },
    EncodedTwice {
        written: String,
        meant: String,
    },
    /// `today` has the columns that the file would get without the recipe.
    AsSaved {
        today: Vec<String>,
    },
    OtherSeparator {
        separator: String,
        is_wrapped: bool,
    },
    FixedWidth,
    Framed,
    Unwrapped,
    Brackets,
    DumpEscapes,
    Formulas {
        cells: u64,
    },
    Uncomputed {
        count: u64,
        cells: Vec<String>,
    },
    TableBelow {
        line: u64,
        table: String,
        above: String,
    },
    MayBeTableBelow {
        line: u64,
    },
    NoHeader,
    OtherHeader {
        skip: u32,
        rows: u32,
    },
    HeaderRows {
        rows: u32,
    },
    HeaderShort {
        columns: Vec<String>,
    },
    Renamed {
        names: Vec<(String, String)>,
    },
    PaddingDropped {
        columns: usize,
    },
    /// `lines` counts from that row to the end of the file, here and in the next.
    TotalsRow {
        lines: u32,
    },
    TotalsAmongRows {
        label: String,
    },
    MayBeFooter {
        lines: u32,
    },
    SetAside {
        what: Kind,
        count: u64,
        lines: Vec<u64>,
    },
    NullWords {
        cells: u64,
        columns: Vec<String>,
    },
    NoSuchColumn {
        name: String,
    },
    /// The engine has worded what became of a column of a Parquet file.
    Adapted {
        message: String,
    },

    Tail,
    FewInTheWay {
        wanted: ColumnType,
        values: Vec<(u64, String)>,
    },
    /// `own` are the column's, and `words` all that the typed columns have.
    NullWordsInText {
        own: Vec<String>,
        words: Vec<String>,
    },
    StatedText {
        wanted: ColumnType,
    },
    HeldBackByName {
        wanted: ColumnType,
    },
    DigitsKept,
    DigitsRounded,
    NestedRounded,
    Spellings,
    MarkUnknown,
    MayBeLists,
    MarkAssumed {
        mark: Mark,
    },
    /// Numbers like `45,87`, in a file that separates with commas too.
    CommaTaken,
    MayBeMinutes,
    OrderUnknown,
    OrderMixed,
    /// The recipe's order of day and month holds, though some values fit only the other. So does its decimal mark.
    OrderKept,
    MarkKept,
    SomeZoned,
    ShortYears {
        first: u16,
        last: u16,
    },
    ListsAndDicts,
    MixedInside {
        keys: Vec<String>,
    },
    StackDisagrees,
    Offer {
        offer: Offer,
    },
}

/// A reading that is likely wanted, but too much of a guess to apply unasked.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Offer {
    YesNo,
    Currency,
    Percent,
    Epoch,
    EpochMillis,
    DayNumbers,
    Months,
    PackedDates,
}

impl Cause {
    /// Whether all it says is that a column might be of another type.
    pub fn only_asks_for_a_type(&self) -> bool {
        use Cause::*;
        matches!(
            self,
            FewInTheWay { .. }
                | StatedText { .. }
                | HeldBackByName { .. }
                | DigitsKept
                | MarkUnknown
                | MayBeLists
                | MayBeMinutes
                | OrderUnknown
                | OrderMixed
                | Offer { .. }
        )
    }

    pub(crate) fn is_about_the_end(&self) -> bool {
        matches!(self, Self::TotalsRow { .. } | Self::MayBeFooter { .. })
    }

    /// One cause for two columns, if theirs are of one kind.
    pub(super) fn joined(&self, other: &Self) -> Option<Self> {
        use Cause::*;
        match (self, other) {
            (FewInTheWay { wanted, values }, FewInTheWay { values: more, .. }) => {
                let new = more.iter().filter(|(_, text)| !values.iter().any(|(_, known)| known == text));
                Some(FewInTheWay { wanted: *wanted, values: values.iter().chain(new).take(100).cloned().collect() })
            }
            (ShortYears { first, last }, ShortYears { first: other_first, last: other_last }) => {
                Some(ShortYears { first: *first.min(other_first), last: *last.max(other_last) })
            }
            (NullWordsInText { own, words }, NullWordsInText { own: more, .. }) => {
                let own = words.iter().filter(|word| own.contains(word) || more.contains(word)).cloned().collect();
                Some(NullWordsInText { own, words: words.clone() })
            }
            (MixedInside { .. }, MixedInside { .. }) => Some(MixedInside { keys: Vec::new() }),
            (StatedText { .. }, StatedText { .. }) | (HeldBackByName { .. }, HeldBackByName { .. }) => {
                Some(self.clone())
            }
            _ => (self == other).then(|| self.clone()),
        }
    }
}
