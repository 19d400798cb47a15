//! Picks the runtime's function that reads text as a column's type.

use arrow::datatypes::DataType;
use unsnarl_read::value::POSIX_FIRST_YEAR;
use unsnarl_read::{ColumnOptions, Converted, Mark};
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result};

use crate::python::{kind, text};

pub const UNPORTABLE: &str = "dates or lists that are spelled as neither English, JSON nor Python has them";

/// Who settled a type, which decides how much it takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Detected,
    Declared,
    Step,
}

pub struct Parser {
    pub code: String,
    /// It runs in Python, so its results are worth keeping.
    pub is_slow: bool,
}

pub fn parser(column: &Column, mark: Option<Mark>, format: Option<&str>, origin: Origin) -> Result<Parser> {
    let kind = kind(column)?;
    let loose = (origin != Origin::Detected).then(|| "loose=True".to_owned());
    let (function, arguments) = match (column.data_type(), format.unwrap_or("open")) {
        (DataType::Boolean, _) => ("boolean", vec![loose]),
        (DataType::Date32 | DataType::Timestamp(..), order @ ("dmy" | "mdy" | "open")) => {
            let century = (origin == Origin::Step).then(|| format!("first_year={POSIX_FIRST_YEAR}"));
            ("moment", vec![Some(kind), Some(text(order)), loose, century])
        }
        (DataType::Date32 | DataType::Timestamp(..), unit @ ("epoch" | "epoch_ms")) => {
            ("epoch", vec![Some(kind), Some(if unit == "epoch" { "places=6" } else { "places=3" }.into())])
        }
        (DataType::Date32 | DataType::Timestamp(..), pattern) => {
            ("by_pattern", vec![Some(kind), Some(text(&python_pattern(pattern)?)), loose])
        }
        (other, _) if other.is_nested() => ("literal", vec![Some(kind)]),
        _ => ("number", vec![Some(kind), (mark == Some(Mark::Comma)).then(|| "mark=\",\"".into()), loose]),
    };
    let code = format!("{function}({})", crate::python::commas(arguments.into_iter().flatten()));
    Ok(Parser { code, is_slow: ["literal", "by_pattern"].contains(&function) })
}

/// The parser that converts as `converted` does, to the type of `column`.
pub fn converter(column: &Column, converted: &Converted) -> Result<Parser> {
    if !converted.is_portable {
        return not_on_spark(format!("Spark cannot convert {UNPORTABLE}."));
    }
    let (mark, format) = converted.conventions();
    parser(column, mark, format.map(|format| format.name()), Origin::Step)
}

/// The line that converts these columns of a stored table. `more` has any further arguments.
pub fn conversion(table: &str, parsers: &[(&str, Parser)], more: &str) -> String {
    let each = parsers.iter().map(|(name, parser)| format!("{}: {}", text(name), parser.code));
    let slow = if parsers.iter().any(|(_, parser)| parser.is_slow) { ", is_slow=True" } else { "" };
    format!("convert(job, {}, {{{}}}{more}{slow})", text(table), crate::python::commas(each))
}

/// A step guesses afresh what its options leave open. These arguments let the job check that the guess is the same.
pub fn rivals(converted: &Converted, options: &ColumnOptions) -> Option<String> {
    let number = |mark| format!("number(\"double\", \"{mark}\", loose=True)");
    let moment = |order| format!("moment(\"timestamp\", \"{order}\", loose=True, first_year={POSIX_FIRST_YEAR})");
    let (mark, format) = converted.conventions();
    let (mark, format) =
        (mark.filter(|_| options.decimal_mark.is_none()), format.filter(|_| options.date_format.is_none()));
    let (own, rival, ties) = match (mark, format.map(|format| format.name())) {
        (Some(Mark::Point), _) => (number('.'), number(','), ""),
        (Some(Mark::Comma), _) => (number(','), number('.'), "(?!)"),
        // Those who write dots put the day first.
        (_, Some("dmy")) => (moment("dmy"), moment("mdy"), r"\A\d+\.\d+\."),
        (_, Some("mdy")) => (moment("mdy"), moment("dmy"), "(?!)"),
        _ => return None,
    };
    Some(format!("{own}, {rival}, ties={}", text(ties)))
}

/// A date pattern with only the directives that Python reads.
pub fn python_pattern(pattern: &str) -> Result<String> {
    let unknown = |what: &str| {
        not_on_spark(format!(
            "Spark has no match for the date format {what}. Use dmy, mdy, or a pattern that Python's strptime takes."
        ))
    };
    let (mut letters, mut written) = (pattern.chars().peekable(), String::new());
    while let Some(letter) = letters.next() {
        if letter != '%' {
            written.push(letter);
            continue;
        }
        let modifier = letters.next_if(|own| ['-', '0', ':'].contains(own));
        written += &match (modifier, letters.next().unwrap_or('%')) {
            (None, 'F') => "%Y-%m-%d".into(),
            (None, 'T' | 'X') => "%H:%M:%S".into(),
            (None, 'D' | 'x') => "%m/%d/%y".into(),
            (None, 'c') => "%a %b %d %H:%M:%S %Y".into(),
            (None, 'R') => "%H:%M".into(),
            (None, 'r') => "%I:%M:%S %p".into(),
            (None, 'h') => "%b".into(),
            (None, 'P') => "%p".into(),
            (None, 'e') => "%d".into(),
            (Some('-' | '0'), own) if "mdHIMSj".contains(own) => format!("%{own}"),
            (None, own) if "YymdHIMSfbBaApzZjUWwuGV%".contains(own) => format!("%{own}"),
            _ => return unknown(pattern),
        };
    }
    let plain = written.replace("%%", "");
    let repeats = plain.match_indices('%').any(|(at, _)| plain.matches(&plain[at..at + 2]).count() > 1);
    if repeats || !plain.contains('%') { unknown(pattern) } else { Ok(written) }
}
