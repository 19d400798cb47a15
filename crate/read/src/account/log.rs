//! The account of a file: its problems, the lines set aside, and the sums over both.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{UInt8Type, UInt32Type};
use arrow_array::{Array, ArrayRef, RecordBatch, StringArray, UInt8Array, UInt32Array};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// An enum whose variants each have a name for programs and a wording for people.
macro_rules! worded {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $id:literal $words:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Tsify)]
        pub enum $name { $(#[serde(rename = $id)] $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn id(self) -> &'static str {
                match self { $(Self::$variant => $id,)* }
            }

            pub fn words(self) -> &'static str {
                match self { $(Self::$variant => $words,)* }
            }
        }
    };
}

worded! {
    /// What is the matter at a place. The kinds from `Header` on are set aside, not problems.
    Kind {
        ShortRow "short_row" "Too few fields",
        LongRow "long_row" "Too many fields",
        SplitRecord "split_record" "Record split over lines",
        OtherSeparator "other_separator" "Different separator",
        UnclosedQuote "unclosed_quote" "Quote never closes",
        StrayQuote "stray_quote" "Stray quote",
        Fragment "fragment" "Piece of a torn cell",
        CutOff "cut_off" "File is cut off",
        Wrapped "wrapped_line" "Line wrapped in quotes",
        Misaligned "misaligned" "Out of line with the columns",
        BadBytes "bad_bytes" "Undecodable bytes",
        BadRecord "bad_record" "Not valid JSON",
        BadLiteral "bad_literal" "Not a valid list or dict",
        RepeatedKey "repeated_key" "Repeated key in a dict",
        BadValue "bad_value" "Does not fit the type",
        MissingValue "missing_value" "Required value is missing",
        Disagreement "disagreement" "Differs from other rows with its id",
        Header "header" "Header",
        RepeatedHeader "repeated_header" "Repeated header",
        Title "title" "Above the table",
        Comment "comment" "Comment",
        Footer "footer" "Below the table",
        Rule "rule" "Rule of dashes",
        Blank "blank" "Blank",
    }
}

impl Kind {
    pub fn is_problem(self) -> bool {
        self < Self::Header
    }
}

worded! {
    /// What was done about it.
    Action {
        HeldOut "held_out" "Held out of the table",
        Padded "padded" "Kept, padded with nulls",
        Joined "joined" "Joined with the next lines",
        Merged "merged" "Kept, with the extra separator as text",
        DroppedEmpty "dropped_empty" "Kept, without the extra empty field",
        Split "split" "Kept, split where a separator is missing",
        Shifted "shifted" "Kept, with a null where a field is missing",
        Reread "reread" "Kept, read with its own separator or escapes",
        QuoteKept "quote_kept" "Kept, with the quote as text",
        Edited "edited" "Let in as edited",
        LetIn "let_in" "Let in, cut at its separators",
        QuoteDropped "quote_dropped" "Kept, without the lone quote",
        ReadAsWestern "read_as_windows_1252" "Kept, with the bytes read as windows-1252",
        Replaced "replaced" "Kept, with \u{fffd} in place of the bytes",
        Nulled "set_to_null" "Set to null",
        KeptLast "kept_last" "Kept the key's last value",
        Kept "kept" "Kept as it is",
        SetAside "set_aside" "Set aside",
    }
}

impl Action {
    pub(crate) fn for_bad_bytes(transcoded: bool) -> Self {
        if transcoded { Self::Replaced } else { Self::ReadAsWestern }
    }
}

/// One problem or set-aside line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// In a chunk, counted from 0 at the chunk's start.
    pub line: u32,
    pub column: Option<u32>,
    pub kind: Kind,
    pub action: Action,
    pub raw: String,
}

/// Where every record of a file went.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
pub struct Account {
    pub records: u64,
    pub in_tables: u64,
    pub held_out: u64,
    pub set_aside: u64,
    pub problems: u64,
    /// Problems and set-aside lines, by kind.
    #[tsify(type = "Partial<Record<Kind, number>>")]
    pub kinds: BTreeMap<Kind, u64>,
}

impl Account {
    pub fn add(&mut self, other: &Self) {
        self.records += other.records;
        self.in_tables += other.in_tables;
        self.held_out += other.held_out;
        self.set_aside += other.set_aside;
        self.problems += other.problems;
        for (kind, count) in &other.kinds {
            *self.kinds.entry(*kind).or_default() += count;
        }
    }
}

/// The entries of one chunk, as they are found.
#[derive(Default)]
pub(crate) struct Log {
    pub entries: Vec<Entry>,
    pub account: Account,
    /// The row that the next entries are about. It orders those of one line, which in JSON may hold many rows.
    pub row: usize,
    rows: Vec<usize>,
}

impl Log {
    /// Puts the entries in the order of the file.
    pub fn sort(&mut self) {
        let mut placed: Vec<(usize, Entry)> = self.rows.drain(..).zip(self.entries.drain(..)).collect();
        placed.sort_by_key(|(row, entry)| (entry.line, *row, entry.column));
        (self.rows, self.entries) = placed.into_iter().unzip();
    }

    fn push(&mut self, entry: Entry) {
        self.rows.push(self.row);
        self.entries.push(entry);
    }

    pub fn problem(&mut self, line: u32, column: Option<usize>, kind: Kind, action: Action, raw: &[u8]) {
        self.account.problems += 1;
        self.account.held_out += u64::from(action == Action::HeldOut);
        *self.account.kinds.entry(kind).or_default() += 1;
        let column = column.map(|column| column as u32);
        self.push(Entry { line, column, kind, action, raw: spelled(raw) });
    }

    /// Blank lines and the header are only counted: they have nothing to show.
    pub fn set_aside(&mut self, line: u32, kind: Kind, records: u64, raw: &[u8]) {
        self.account.set_aside += records;
        *self.account.kinds.entry(kind).or_default() += records;
        if !matches!(kind, Kind::Blank | Kind::Header) {
            let action = Action::SetAside;
            self.push(Entry { line, column: None, kind, action, raw: spelled(raw) });
        }
    }

    pub fn batch(&self) -> RecordBatch {
        let all = || self.entries.iter();
        let columns: [(&str, ArrayRef); 5] = [
            ("line", Arc::new(UInt32Array::from_iter_values(all().map(|entry| entry.line)))),
            ("column", Arc::new(UInt32Array::from_iter(all().map(|entry| entry.column)))),
            ("kind", Arc::new(UInt8Array::from_iter_values(all().map(|entry| entry.kind as u8)))),
            ("action", Arc::new(UInt8Array::from_iter_values(all().map(|entry| entry.action as u8)))),
            ("raw", Arc::new(StringArray::from_iter_values(all().map(|entry| &entry.raw)))),
        ];
        RecordBatch::try_from_iter(columns).expect("the columns come from one list")
    }
}

/// The entries in a chunk's log.
pub fn entries(log: &RecordBatch) -> impl Iterator<Item = Entry> + '_ {
    let number = |index: usize| log.column(index).as_primitive::<UInt32Type>();
    let code = |index: usize, row: usize| usize::from(log.column(index).as_primitive::<UInt8Type>().value(row));
    (0..log.num_rows()).map(move |row| Entry {
        line: number(0).value(row),
        column: number(1).is_valid(row).then(|| number(1).value(row)),
        kind: Kind::ALL[code(2, row)],
        action: Action::ALL[code(3, row)],
        raw: log.column(4).as_string::<i32>().value(row).to_owned(),
    })
}

/// Raw bytes as text, with `\xNN` for each that is not UTF-8.
pub(crate) fn spelled(raw: &[u8]) -> String {
    let mut text = String::with_capacity(raw.len());
    for piece in raw.utf8_chunks() {
        text.push_str(piece.valid());
        text.extend(piece.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    text
}
