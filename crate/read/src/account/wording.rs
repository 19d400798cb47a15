//! What a notice says.

use super::log::Kind;
use super::{Cause, Offer};
use crate::input::options::{ColumnType, Mark};

/// The first few items, and how many more there are.
fn some_of<T: ToString>(items: impl IntoIterator<Item = T>, count: u64) -> String {
    let shown: Vec<String> = items.into_iter().take(5).map(|item| item.to_string()).collect();
    match count.saturating_sub(shown.len() as u64) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn listed<T: ToString>(items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>) -> String {
    let items = items.into_iter();
    let count = items.len() as u64;
    some_of(items, count)
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn plural(wanted: ColumnType) -> &'static str {
    match wanted {
        ColumnType::Boolean => "booleans",
        ColumnType::Integer => "integers",
        ColumnType::Date => "dates",
        ColumnType::Time => "times",
        ColumnType::Timestamp => "timestamps",
        _ => "numbers",
    }
}

/// `columns` are those that the cause holds for, if it is about columns.
pub fn describe(cause: &Cause, columns: &[&str]) -> String {
    about_file(cause).unwrap_or_else(|| about_columns(cause, columns))
}

fn about_file(cause: &Cause) -> Option<String> {
    Some(match cause {
        Cause::PassedOver { names } => format!("Passed over, as documents and not tables: {}.", listed(names)),
        Cause::NotATable { error } => format!("Passed over: {error}."),
        Cause::EmptySheet => "Passed over: the sheet is empty.".into(),
        Cause::OnlyTablesRead => "This is a web page. Its tables were read, and any text outside them was not.".into(),
        Cause::EncodingGuessed { encoding, .. } => format!(
            "The text is not UTF-8. Its encoding was guessed as {encoding}: check accented letters and currency signs."
        ),
        Cause::EncodedTwice { written, meant } => {
            format!(
                "Some text seems to have been encoded twice: {written} would stand for {meant}. It is left as it is."
            )
        }
        Cause::AsSaved { today } if today.is_empty() => "The file was read as it was when the recipe was made.".into(),
        Cause::AsSaved { today } => format!(
            "The file was read as it was when the recipe was made, to suit its steps. On its own it would get the columns {}.",
            listed(today)
        ),
        Cause::OtherSeparator { separator, .. } if separator.is_empty() => {
            "The lines could also be one column, under the name on the first.".into()
        }
        Cause::OtherSeparator { separator, .. } => {
            let name = match separator.as_str() {
                " " => "spaces".into(),
                "\t" => "tabs".into(),
                other => format!("\"{other}\""),
            };
            format!("The lines could also be split into columns at {name}.")
        }
        Cause::FixedWidth => "No separator was found, so the lines were cut into columns of fixed width.".into(),
        Cause::Framed => {
            "The table is drawn with bars. They were taken off, with the spaces that pad its cells.".into()
        }
        Cause::Unwrapped => {
            "A spreadsheet seems to have put quotes round the lines, or separators after them. They were taken off."
                .into()
        }
        Cause::Brackets => "Lists or dicts that lack proper quotes were each kept in one cell.".into(),
        Cause::DumpEscapes => {
            r"Backslashes were read as a database writes them: \N is a gap, and \\, \t and \n are single characters."
                .into()
        }
        Cause::Formulas { cells } => {
            format!("A formula such as =\"007\" was read as the text inside it, in {}.", counted(*cells, "cell"))
        }
        Cause::Uncomputed { count, cells } => format!(
            "No result is stored for {} ({}), which left gaps. Open the workbook in a spreadsheet program and save it again.",
            counted(*count, "formula"),
            some_of(cells, *count)
        ),
        Cause::TableBelow { line, table, above } => {
            format!("A second table starts at line {line}, below {above}. It was opened as {table}.")
        }
        Cause::MayBeTableBelow { line } => {
            format!("What follows the blank line {line} was read as more rows, but may be another table.")
        }
        Cause::NoHeader => "The first row looks like data, not a header, so the columns are numbered.".into(),
        Cause::OtherHeader { skip, rows } => match rows {
            0 => format!("The header is a close call: there may be none, with the first row on line {}.", skip + 1),
            _ => format!(
                "The header is a close call: it may be {} from line {}.",
                counted((*rows).into(), "row"),
                skip + 1
            ),
        },
        Cause::HeaderRows { rows } => {
            format!("The header has {rows} rows. They were joined into one name for each column.")
        }
        Cause::HeaderShort { columns } => format!(
            "The rows have more fields than the header has names, so {} got none. Check that the other names are over the right values.",
            listed(columns)
        ),
        Cause::Renamed { names } => {
            format!(
                "Repeated column names were made unique: {}.",
                listed(names.iter().map(|(from, to)| format!("{from} is now {to}")))
            )
        }
        Cause::PaddingDropped { columns } => {
            format!(
                "Rows end in a separator. Left out: {} with no name and no values.",
                counted(*columns as u64, "column")
            )
        }
        Cause::TotalsRow { .. } => "The last row looks like a row of totals. It was kept, so sums count it too.".into(),
        Cause::TotalsAmongRows { label } => {
            format!("Rows such as {label:?} look like totals. They were kept, so sums count them too.")
        }
        Cause::MayBeFooter { lines: 1 } => "The last line was read as a row, but may be a footer.".into(),
        Cause::MayBeFooter { lines } => format!("The last {lines} lines were read as rows, but may be a footer."),
        Cause::SetAside { what, count, lines } => set_aside(*what, *count, lines),
        Cause::NullWords { cells, columns } => {
            format!(
                "A null word such as NA or NULL was read as a gap in {}, in {}.",
                counted(*cells, "cell"),
                listed(columns)
            )
        }
        Cause::NoSuchColumn { name } => {
            format!("Options are set for a column {name}, but the file has none of that name.")
        }
        Cause::Adapted { message } => message.clone(),
        _ => return None,
    })
}

fn set_aside(what: Kind, count: u64, lines: &[u64]) -> String {
    let noun = match what {
        Kind::Title => "title line",
        Kind::Comment => "comment line",
        Kind::Footer => "footer line",
        Kind::RepeatedHeader => "repeated header",
        Kind::Rule => "dashed line",
        _ => "blank row",
    };
    let places = match (lines, count) {
        ([], _) => String::new(),
        (_, 1) => format!(" (line {})", lines[0]),
        _ => format!(" (lines {})", some_of(lines, count)),
    };
    format!("Set aside: {}{places}.", counted(count, noun))
}

fn about_columns(cause: &Cause, columns: &[&str]) -> String {
    let is_one = columns.len() == 1;
    let (noun, s, it, its, is) =
        if is_one { ("olumn", "s", "it", "its", "is") } else { ("olumns", "", "they", "their", "are") };
    let (subject, inside) = (format!("C{noun} {}", listed(columns)), format!("In c{noun} {}", listed(columns)));
    let stays = |why: &str| format!("{subject} stay{s} text: {why}.");
    match cause {
        Cause::Tail => format!(
            "Rows end in a varying number of values. They were gathered into the list column {}.",
            listed(columns)
        ),
        Cause::FewInTheWay { wanted, values } => {
            let named = listed(values.iter().map(|(line, text)| format!("{text:?} on line {line}")));
            stays(&format!("{it} hold{s} {} but for {named}", if is_one { plural(*wanted) } else { "typed values" }))
        }
        Cause::NullWordsInText { own: words, .. } => {
            format!("{inside}, {} stays text, though it is a gap in the typed columns.", words.join(" or "))
        }
        Cause::StatedText { wanted } => {
            let look = if is_one { plural(*wanted) } else { "typed values" };
            stays(&format!("the file stores some or all of {its} cells as text, though they look like {look}"))
        }
        Cause::HeldBackByName { wanted: ColumnType::Time } if is_one => {
            stays("by its name it holds lengths of time, not times of day")
        }
        Cause::HeldBackByName { wanted: ColumnType::Integer } if is_one => {
            stays("by its name, its commas may stand between the items of lists")
        }
        Cause::HeldBackByName { .. } if is_one => stays("by its name it holds codes or versions, and 3.10 is not 3.1"),
        Cause::HeldBackByName { .. } => stays("by their names they hold codes, versions, lists or lengths of time"),
        Cause::DigitsKept => {
            stays(&format!("a number type would lose {its} leading zeros, plus signs, letters or last digits"))
        }
        Cause::DigitsRounded | Cause::NestedRounded => {
            format!("{inside}, some numbers have more digits than a float keeps, and were rounded to about 16.")
        }
        Cause::Spellings => {
            format!(
                "{inside}, numbers are written both with and without zeros at the end. As numbers, 3.10 and 3.1 are one value."
            )
        }
        Cause::MarkUnknown => {
            stays(&format!("no value shows whether {its} points or commas mark decimals or thousands"))
        }
        Cause::MayBeLists => stays("a value like 1,2 may be a list, or a number"),
        Cause::MarkAssumed { mark: Mark::Point } => {
            format!("{inside}, the decimal mark was taken to be a point: 1.234 is below 2, and 1,234 is 1234.")
        }
        Cause::MarkAssumed { mark: Mark::Comma } => {
            format!("{inside}, the decimal mark was taken to be a comma: 1.234 is 1234, and 1,234 is below 2.")
        }
        Cause::CommaTaken => {
            format!("{inside}, a value like 45,87 was read as one number with a decimal comma, not as a list.")
        }
        Cause::MayBeMinutes => {
            format!("{inside}, a value like 3:45 was read as a time of day, not as minutes and seconds.")
        }
        Cause::OrderUnknown => stays(&format!("{its} dates do not settle whether the day or the month comes first")),
        Cause::OrderMixed => stays(&format!("some of {its} dates put the day first, and others the month")),
        Cause::OrderKept => {
            format!("{inside}, day and month were read in the recipe's order. Some dates have the other.")
        }
        Cause::MarkKept => format!("{inside}, numbers were read with the recipe's decimal mark. Some have the other."),
        Cause::SomeZoned => stays(&format!("only some of {its} times have a UTC offset")),
        Cause::ShortYears { first, last } if first == last => {
            format!("{inside}, two-digit years were read as {first}.")
        }
        Cause::ShortYears { first, last } => format!("{inside}, two-digit years were read as {first} to {last}."),
        Cause::ListsAndDicts => stays(&format!("some of {its} cells are lists, and others dicts")),
        Cause::MixedInside { keys } if keys.iter().all(String::is_empty) => {
            format!("{inside}, some nested values are of mixed kinds. They are kept as text.")
        }
        Cause::MixedInside { keys } => {
            format!("{inside}, the values of {} are of mixed kinds. They are kept as text.", listed(keys))
        }
        Cause::StackDisagrees => stays("other files of the stack hold values of another type there"),
        Cause::Offer { offer } => {
            let what = match offer {
                Offer::YesNo => "only yes and no",
                Offer::Currency => "amounts with currency signs or an accountant's minus",
                Offer::Percent => "percentages",
                Offer::Epoch => "what look like seconds since 1970",
                Offer::EpochMillis => "what look like milliseconds since 1970",
                Offer::DayNumbers => "what look like a spreadsheet's day numbers",
                Offer::Months => "what look like years and months",
                Offer::PackedDates => "what look like dates such as 20240131",
            };
            format!(
                "{subject} hold{s} {what}. {} {is} left as {it} {is}, and can be converted.",
                if is_one { "It" } else { "They" }
            )
        }
        _ => String::new(),
    }
}
