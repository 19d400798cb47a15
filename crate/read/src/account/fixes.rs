//! The other readings that a notice offers.

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::log::Kind;
use super::wording::plural;
use super::{Cause, Offer};
use crate::input::options::{ColumnOptions, ColumnType, Escape, Mark, ReadOptions};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
pub struct Fix {
    pub label: String,
    /// To be laid over the part's options.
    pub options: ReadOptions,
}

fn for_file(label: &str, set: impl FnOnce(&mut ReadOptions)) -> Fix {
    let mut options = ReadOptions::default();
    set(&mut options);
    Fix { label: label.into(), options }
}

pub(super) fn of(cause: &Cause, column: &str) -> Vec<Fix> {
    of_file(cause).map_or_else(|| of_column(cause, column), |fix| vec![fix])
}

/// The label of the fix at `place`, for columns whose own fixes are labelled differently.
pub(super) fn label_for_all(cause: &Cause, place: usize) -> &'static str {
    match (cause, place) {
        (Cause::FewInTheWay { .. }, _) => "Give each its type, and report the others",
        (Cause::ShortYears { .. }, 0) => "Read each in its other century",
        (Cause::ShortYears { .. }, 1) => "Keep them all as text",
        _ => "Convert them all",
    }
}

fn of_file(cause: &Cause) -> Option<Fix> {
    let one_column = || for_file("Read as one column", |own| own.delimiter = Some(String::new()));
    Some(match cause {
        Cause::EncodingGuessed { runner_up: Some(other), .. } => {
            for_file(&format!("Read as {other}"), |own| own.encoding = Some(other.clone()))
        }
        Cause::EncodingGuessed { encoding, .. } if encoding != "windows-1252" && !encoding.starts_with("UTF") => {
            for_file("Read as Western European", |own| own.encoding = Some("windows-1252".into()))
        }
        Cause::EncodedTwice { .. } => for_file("Mend the text", |own| own.mend_text = true),
        Cause::OtherSeparator { separator, .. } if separator.is_empty() => one_column(),
        Cause::OtherSeparator { separator, is_wrapped } => for_file("Split there", |own| {
            (own.delimiter, own.unwrap) = (Some(separator.clone()), is_wrapped.then_some(true));
        }),
        Cause::FixedWidth => one_column(),
        Cause::Framed => for_file("Keep the spaces", |own| own.skip_space = Some(false)),
        Cause::Unwrapped | Cause::Formulas { .. } => for_file("Leave as written", |own| own.unwrap = Some(false)),
        Cause::Brackets => for_file("Split inside brackets too", |own| own.brackets = Some(false)),
        Cause::DumpEscapes => for_file("Keep the backslashes", |own| own.escape = Some(Escape::Double)),
        Cause::NoHeader => for_file("Use the first row as the header", |own| own.header = Some(1)),
        Cause::OtherHeader { skip, rows } => {
            for_file("Read it so", |own| (own.skip, own.header) = (Some(*skip), Some(*rows)))
        }
        Cause::HeaderRows { .. } => for_file("Use only the first row", |own| own.header = Some(1)),
        Cause::TotalsRow { lines } => for_file("Set the last row aside", |own| own.skip_end = Some(*lines)),
        Cause::MayBeFooter { lines } => for_file("Set aside", |own| own.skip_end = Some(*lines)),
        Cause::SetAside { what: Kind::Title, .. } => for_file("Start at the first line", |own| own.skip = Some(0)),
        Cause::SetAside { what: Kind::Footer, .. } => for_file("Read to the last line", |own| own.skip_end = Some(0)),
        Cause::SetAside { what: Kind::Comment | Kind::Rule, .. } => {
            for_file("Read them as rows", |own| own.comment = Some(String::new()))
        }
        Cause::TableBelow { above, .. } => for_file("Read as one table", |own| {
            own.parts.insert(above.clone(), ReadOptions { skip_end: Some(0), ..ReadOptions::default() });
        }),
        Cause::NullWordsInText { words, .. } => {
            for_file("Read as gaps there too", |own| own.null_words = Some(words.clone()))
        }
        _ => return None,
    })
}

fn of_column(cause: &Cause, column: &str) -> Vec<Fix> {
    let with = |label: &str, options| for_file(label, |own| drop(own.columns.insert(column.to_owned(), options)));
    let none = ColumnOptions::default;
    let typed = |label: &str, declared| with(label, ColumnOptions::of_type(declared));
    let mark = |label: &str, mark| with(label, ColumnOptions { decimal_mark: Some(mark), ..none() });
    let dates = |label: &str, format: &str| with(label, ColumnOptions { date_format: Some(format.into()), ..none() });
    let as_text = || typed("Keep as text", ColumnType::Text);
    match cause {
        Cause::FewInTheWay { wanted, .. } => {
            vec![typed(&format!("Read as {}, and report the others", plural(*wanted)), *wanted)]
        }
        Cause::StatedText { wanted } | Cause::HeldBackByName { wanted } => {
            vec![typed(&format!("Read as {}", plural(*wanted)), *wanted)]
        }
        Cause::DigitsKept | Cause::DigitsRounded => vec![typed("Read as exact decimals", ColumnType::Decimal)],
        Cause::Spellings | Cause::CommaTaken | Cause::MayBeMinutes => vec![as_text()],
        Cause::MarkUnknown | Cause::MarkKept => {
            vec![mark("The decimal mark is a point", Mark::Point), mark("The decimal mark is a comma", Mark::Comma)]
        }
        Cause::MarkAssumed { mark: Mark::Point } | Cause::MayBeLists => {
            vec![mark("The comma marks decimals", Mark::Comma)]
        }
        Cause::MarkAssumed { mark: Mark::Comma } => vec![mark("The point marks decimals", Mark::Point)],
        Cause::OrderUnknown | Cause::OrderMixed | Cause::OrderKept => {
            vec![dates("Day first", "dmy"), dates("Month first", "mdy")]
        }
        Cause::SomeZoned => vec![typed("Take the others as UTC", ColumnType::Timestamp)],
        Cause::ShortYears { first, last } => {
            let [first, last] = [first, last].map(|year| if *last < 2000 { year + 100 } else { year - 100 });
            vec![
                with(
                    &if first == last { format!("Read as {first}") } else { format!("Read as {first} to {last}") },
                    ColumnOptions { first_year: Some(first), ..none() },
                ),
                as_text(),
                dates("Year first", "ymd"),
            ]
        }
        Cause::Offer { offer } => vec![match offer {
            Offer::YesNo => typed("Read as booleans", ColumnType::Boolean),
            Offer::Currency => typed("Read as exact decimals", ColumnType::Decimal),
            Offer::Percent => typed("Read as fractions", ColumnType::Float),
            Offer::Epoch => dates("Read as timestamps", "epoch"),
            Offer::EpochMillis => dates("Read as timestamps", "epoch_ms"),
            Offer::DayNumbers => dates("Read as dates", "excel"),
            Offer::Months => dates("Read as the first of each month", "month"),
            Offer::PackedDates => dates("Read as dates", "ymd"),
        }],
        _ => Vec::new(),
    }
}
