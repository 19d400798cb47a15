//! Decisions that a user should hear of: their causes, their wording, and the fixes on offer.

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::ReadError;
use crate::load::FileReport;
use crate::log::Kind;
use crate::options::{ColumnOptions, ColumnType, Mark, ReadOptions};
use crate::value::date::CENTURY_PIVOT;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Cause {
    PassedOver { names: Vec<String> },
    NotATable { error: ReadError },
    EncodingGuessed { encoding: String },
    TableBelow { line: u64, table: String, above: String },
    NoHeader,
    HeaderRows { rows: u32 },
    HeaderShort { columns: Vec<String> },
    Renamed { names: Vec<(String, String)> },
    PaddingDropped { columns: usize },
    TotalsRow,
    SetAside { what: Kind, count: u64, lines: Vec<u64> },
    NullWords { cells: u64, columns: Vec<String> },
    NoSuchColumn { name: String },
    Tail,
    FewInTheWay { wanted: ColumnType, values: Vec<(u64, String)> },
    DigitsKept,
    MarkUnknown,
    MarkAssumed { mark: Mark },
    OrderUnknown,
    OrderMixed,
    SomeZoned,
    ShortYears,
    ListsAndDicts,
    StackDisagrees,
    Offer { offer: Offer },
}

/// A reading that is likely wanted, but too much of a guess to apply unasked.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Offer {
    YesNo,
    Currency,
    Percent,
    Epoch,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Notice {
    pub input: usize,
    pub file: String,
    /// The part of the file whose options a fix changes.
    pub part: String,
    pub column: Option<String>,
    pub cause: Cause,
    pub message: String,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
pub struct Fix {
    pub label: String,
    /// To be laid over the part's options.
    pub options: ReadOptions,
}

/// The first few items, and how many more there are.
fn listed<T: ToString>(items: impl IntoIterator<Item = T>, count: u64) -> String {
    let shown: Vec<String> = items.into_iter().take(5).map(|item| item.to_string()).collect();
    match count.saturating_sub(shown.len() as u64) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn plural(wanted: ColumnType) -> &'static str {
    match wanted {
        ColumnType::Boolean => "booleans",
        ColumnType::Integer => "integers",
        ColumnType::Date => "dates",
        ColumnType::Time => "times",
        ColumnType::Timestamp => "timestamps",
        _ => "numbers",
    }
}

impl Notice {
    pub(crate) fn new(report: &FileReport, column: Option<&str>, cause: Cause) -> Self {
        let name = column.unwrap_or_default();
        Self {
            input: report.input,
            file: report.file.clone(),
            part: report.part.clone(),
            column: column.map(String::from),
            message: Self::describe(&cause, name),
            fixes: fixes(&cause, name),
            cause,
        }
    }

    /// What became of a column when typed files were stacked.
    pub fn about_stack(report: &FileReport, message: String) -> Self {
        Self { message, ..Self::new(report, None, Cause::StackDisagrees) }
    }

    pub(crate) fn describe(cause: &Cause, column: &str) -> String {
        let stays = |why: &str| format!("Column {column} stays text: {why}.");
        let offer = |what: &str| format!("Column {column} holds {what}. It is left as it is, and can be converted.");
        match cause {
            Cause::PassedOver { names } => {
                format!("Passed over, as documents and not tables: {}.", listed(names, names.len() as u64))
            }
            Cause::NotATable { error } => format!("Passed over: {error}."),
            Cause::EncodingGuessed { encoding } => {
                format!(
                    "The text is not UTF-8. Its encoding was guessed as {encoding}: check accented letters and currency signs."
                )
            }
            Cause::TableBelow { line, table, above } => {
                format!("A second table starts at line {line}, below {above}. It was opened as {table}.")
            }
            Cause::NoHeader => "The first row looks like data, not a header, so the columns are numbered.".into(),
            Cause::HeaderRows { rows } => {
                format!("The header has {rows} rows. They were joined into one name for each column.")
            }
            Cause::HeaderShort { columns } => format!(
                "The rows have more fields than the header has names, so {} got none. Check that the other names are over the right values.",
                listed(columns, columns.len() as u64)
            ),
            Cause::Renamed { names } => {
                format!(
                    "Repeated column names were made unique: {}.",
                    listed(names.iter().map(|(from, to)| format!("{from} is now {to}")), names.len() as u64)
                )
            }
            Cause::PaddingDropped { columns } => format!(
                "Rows end in a separator. Left out: {} with no name and no values.",
                counted(*columns as u64, "column")
            ),
            Cause::TotalsRow => "The last row looks like a row of totals. It was kept, so sums count it too.".into(),
            Cause::SetAside { what, count, lines } => {
                let noun = match what {
                    Kind::Title => "title line",
                    Kind::Comment => "comment line",
                    Kind::Footer => "footer line",
                    Kind::RepeatedHeader => "repeated header",
                    _ => "blank row",
                };
                let places = if lines.is_empty() {
                    String::new()
                } else {
                    format!(" ({} {})", if *count == 1 { "line" } else { "lines" }, listed(lines, *count))
                };
                format!("Set aside: {}{places}.", counted(*count, noun))
            }
            Cause::NullWords { cells, columns } => {
                format!(
                    "A null word such as NA or NULL was read as a gap in {}, in {}.",
                    counted(*cells, "cell"),
                    listed(columns, columns.len() as u64)
                )
            }
            Cause::NoSuchColumn { name } => {
                format!("Options are set for a column {name}, but the file has none of that name.")
            }
            Cause::Tail => {
                format!("Rows end in a varying number of values. They were gathered into the list column {column}.")
            }
            Cause::FewInTheWay { wanted, values } => {
                let named =
                    listed(values.iter().map(|(line, text)| format!("{text:?} on line {line}")), values.len() as u64);
                stays(&format!("it holds {} but for {named}", plural(*wanted)))
            }
            Cause::DigitsKept => {
                stays("a number type would lose its leading zeros, plus signs, letters or last digits")
            }
            Cause::MarkUnknown => stays("no value shows whether its points or commas mark decimals or thousands"),
            Cause::MarkAssumed { mark: Mark::Point } => {
                format!(
                    "In column {column}, the decimal mark was taken to be a point: 1.234 is below 2, and 1,234 is 1234."
                )
            }
            Cause::MarkAssumed { mark: Mark::Comma } => {
                format!("In column {column}, points were read as thousands marks: 1.234 is 1234.")
            }
            Cause::OrderUnknown => stays("its dates do not settle whether the day or the month comes first"),
            Cause::OrderMixed => stays("some of its dates put the day first, and others the month"),
            Cause::SomeZoned => stays("only some of its times have a UTC offset"),
            Cause::ShortYears => format!(
                "Column {column} has two-digit years. They were read as 19{CENTURY_PIVOT} to 20{}.",
                CENTURY_PIVOT - 1
            ),
            Cause::ListsAndDicts => stays("some of its cells are lists, and others dicts"),
            Cause::StackDisagrees => stays("other files of the stack hold values of another type in it"),
            Cause::Offer { offer: Offer::YesNo } => offer("only yes and no"),
            Cause::Offer { offer: Offer::Currency } => offer("amounts with currency signs or an accountant's minus"),
            Cause::Offer { offer: Offer::Percent } => offer("percentages"),
            Cause::Offer { offer: Offer::Epoch } => offer("what look like seconds since 1970"),
        }
    }
}

fn fixes(cause: &Cause, column: &str) -> Vec<Fix> {
    let file = |label: &str, options: ReadOptions| Fix { label: label.into(), options };
    let none = ReadOptions::default;
    let with = |label: &str, options: ColumnOptions| {
        file(label, ReadOptions { columns: [(column.to_owned(), options)].into(), ..none() })
    };
    let typed = |label: &str, declared| with(label, ColumnOptions::of_type(declared));
    let mark = |label: &str, mark| with(label, ColumnOptions { decimal_mark: Some(mark), ..ColumnOptions::default() });
    let dates = |label: &str, format: &str| {
        with(label, ColumnOptions { date_format: Some(format.into()), ..ColumnOptions::default() })
    };
    match cause {
        Cause::EncodingGuessed { encoding } if encoding != "windows-1252" && !encoding.starts_with("UTF") => {
            vec![file("Read as Western European", ReadOptions { encoding: Some("windows-1252".into()), ..none() })]
        }
        Cause::NoHeader => vec![file("Use the first row as the header", ReadOptions { header: Some(1), ..none() })],
        Cause::HeaderRows { .. } => vec![file("Use only the first row", ReadOptions { header: Some(1), ..none() })],
        Cause::TotalsRow => vec![file("Set the last row aside", ReadOptions { skip_end: Some(1), ..none() })],
        Cause::SetAside { what: Kind::Title, .. } => {
            vec![file("Start at the first line", ReadOptions { skip: Some(0), ..none() })]
        }
        Cause::SetAside { what: Kind::Footer, .. } => {
            vec![file("Read to the last line", ReadOptions { skip_end: Some(0), ..none() })]
        }
        Cause::SetAside { what: Kind::Comment, .. } => {
            vec![file("Read them as rows", ReadOptions { comment: Some(String::new()), ..none() })]
        }
        Cause::TableBelow { above, .. } => {
            let parts = [(above.clone(), ReadOptions { skip_end: Some(0), ..none() })].into();
            vec![file("Read as one table", ReadOptions { parts, ..none() })]
        }
        Cause::FewInTheWay { wanted, .. } => {
            vec![typed(&format!("Read as {}, and report the others", plural(*wanted)), *wanted)]
        }
        Cause::DigitsKept => vec![typed("Read as exact decimals", ColumnType::Decimal)],
        Cause::MarkUnknown => {
            vec![mark("The decimal mark is a point", Mark::Point), mark("The decimal mark is a comma", Mark::Comma)]
        }
        Cause::MarkAssumed { mark: Mark::Point } => vec![mark("The comma marks decimals", Mark::Comma)],
        Cause::MarkAssumed { mark: Mark::Comma } => vec![mark("The point marks decimals", Mark::Point)],
        Cause::OrderUnknown | Cause::OrderMixed => vec![dates("Day first", "dmy"), dates("Month first", "mdy")],
        Cause::SomeZoned => vec![typed("Take the others as UTC", ColumnType::Timestamp)],
        Cause::ShortYears => vec![typed("Keep as text", ColumnType::Text)],
        Cause::Offer { offer: Offer::YesNo } => vec![typed("Read as booleans", ColumnType::Boolean)],
        Cause::Offer { offer: Offer::Currency } => vec![typed("Read as exact decimals", ColumnType::Decimal)],
        Cause::Offer { offer: Offer::Percent } => vec![typed("Read as fractions", ColumnType::Float)],
        Cause::Offer { offer: Offer::Epoch } => vec![dates("Read as timestamps", "epoch")],
        _ => Vec::new(),
    }
}
