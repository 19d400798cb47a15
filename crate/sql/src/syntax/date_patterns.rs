//! Date patterns as Spark and PostgreSQL write them, such as `yyyy-MM-dd`, in strftime's terms.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{Expr, Statement, Value, visit_expressions_mut};
use unsnarl_table::Result;

use super::template::arguments;
use crate::syntax::refusal::refused;

const FUNCTIONS: [&str; 12] = [
    "date_format",
    "to_char",
    "strftime",
    "strptime",
    "try_strptime",
    "to_date",
    "try_to_date",
    "to_timestamp",
    "try_to_timestamp",
    "unix_timestamp",
    "to_unix_timestamp",
    "from_unixtime",
];

/// PostgreSQL's words, which are not runs of one letter.
const WORDS: [(&str, &str); 17] = [
    ("HH24", "%H"),
    ("HH12", "%I"),
    ("MI", "%M"),
    ("MS", "%3f"),
    ("US", "%6f"),
    ("FMMonth", "%B"),
    ("FMDay", "%A"),
    ("FMDD", "%-d"),
    ("FMMM", "%-m"),
    ("Month", "%B"),
    ("Day", "%A"),
    ("Mon", "%b"),
    ("Dy", "%a"),
    ("AM", "%p"),
    ("PM", "%p"),
    ("IYYY", "%G"),
    ("IW", "%V"),
];

/// What a run of one letter stands for, after what is `written` so far.
fn directive(run: &str, written: &str, is_sparks: bool) -> Option<String> {
    let has_hour = ["%H", "%-H", "%I", "%-I"].iter().any(|hour| written.contains(hour));
    Some(
        match run {
            "yyyy" | "YYYY" | "y" => "%Y",
            "yy" | "YY" => "%y",
            "Q" => "%q",
            "MMMM" => "%B",
            "MMM" => "%b",
            "MM" => "%m",
            "M" => "%-m",
            "dd" => "%d",
            "d" => "%-d",
            "DDD" => "%j",
            "D" if is_sparks => "%-j",
            // The day of the year to Spark, and of the month to PostgreSQL.
            "DD" if !is_sparks => "%d",
            "EEEE" => "%A",
            "EEE" | "EE" | "E" => "%a",
            "HH" => "%H",
            "H" => "%-H",
            "hh" => "%I",
            "h" => "%-I",
            // With no hour before it, this is the minute to Spark and the month to PostgreSQL.
            "mm" if has_hour => "%M",
            "ss" => "%S",
            "SS" if !written.contains("%S") && !written.ends_with(['.', ',']) => "%S",
            _ if run.starts_with('S') && run.len() <= 9 => return Some(format!("%{}f", run.len())),
            "a" => "%p",
            _ => return None,
        }
        .into(),
    )
}

fn translated(pattern: &str, function: &str) -> Option<String> {
    let is_postgres = pattern.contains("YY") || WORDS.iter().any(|(word, _)| pattern.contains(word));
    let is_sparks = function == "date_format" && !is_postgres;
    let (mut written, mut rest, mut is_quoted) = (String::new(), pattern, false);
    while let Some(first) = rest.chars().next() {
        let run = &rest[..rest.find(|own| own != first).unwrap_or(rest.len())];
        let word = WORDS.iter().find(|(word, _)| !is_quoted && rest.starts_with(word));
        let (taken, meaning) = match (first, word) {
            ('\'', _) if rest.starts_with("''") => ("''", "'".into()),
            ('\'' | '"', _) => {
                is_quoted = !is_quoted;
                (&rest[..1], String::new())
            }
            (_, Some((word, meaning))) => (*word, meaning.to_string()),
            _ if is_quoted || !first.is_ascii_alphabetic() => (run, run.into()),
            _ => (run, directive(run, &written, is_sparks)?),
        };
        written += &meaning;
        rest = &rest[taken.len()..];
    }
    Some(written)
}

/// A pattern with a `%` is strftime's already.
pub fn as_strftime(pattern: &str, function: &str) -> Result<String> {
    let own = if pattern.contains('%') {
        Some(pattern.to_owned())
    } else {
        // PostgreSQL takes its own words in small letters too.
        let is_postgres = function == "to_char" || pattern.contains("hh24");
        translated(pattern, function).or_else(|| translated(&pattern.to_uppercase(), function).filter(|_| is_postgres))
    };
    let hint = if pattern.contains("DD") { " To Spark, DD is the day of the year: write dd or DDD." } else { "" };
    own.ok_or_else(|| {
        refused(format!(
            "The date pattern '{pattern}' is not known. Write it like 'yyyy-MM-dd HH:mm:ss' or '%Y-%m-%d'.{hint}"
        ))
    })
}

pub fn translate(statement: &mut Statement) -> Result<()> {
    let flow = visit_expressions_mut(statement, |expression| {
        let Expr::Function(function) = expression else { return ControlFlow::Continue(()) };
        let name = function.name.to_string();
        if !FUNCTIONS.contains(&name.as_str()) {
            return ControlFlow::Continue(());
        }
        for argument in arguments(function).into_iter().skip(1) {
            if let Expr::Value(value) = argument
                && let Value::SingleQuotedString(pattern) = &mut value.value
            {
                match as_strftime(pattern, &name) {
                    Ok(own) => *pattern = own,
                    // Its second argument may be a time zone.
                    Err(_) if name == "from_unixtime" => {}
                    Err(error) => return ControlFlow::Break(error),
                }
            }
        }
        ControlFlow::Continue(())
    });
    flow.break_value().map_or(Ok(()), Err)
}
