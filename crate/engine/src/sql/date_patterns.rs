//! Date patterns as Spark and PostgreSQL write them, such as `yyyy-MM-dd`. DataFusion knows only
//! strftime's, and would give any other back as plain text.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{Expr, Statement, Value, visit_expressions_mut};

use super::rewrite::arguments;
use crate::error::{Error, Result};

const FUNCTIONS: [&str; 6] = ["date_format", "to_char", "strftime", "strptime", "to_date", "to_timestamp"];

fn strftime(pattern: &str) -> Option<String> {
    let letters: Vec<char> = pattern.replace("HH24", "HH").replace("MI", "mm").chars().collect();
    let (mut written, mut is_quoted, mut has_hour) = (String::new(), false, false);
    for run in letters.chunk_by(|a, b| a == b && a.is_alphabetic()) {
        let run: String = run.iter().collect();
        has_hour |= !is_quoted && run.starts_with(['H', 'h']);
        written += match run.as_str() {
            "'" | "\"" => {
                is_quoted = !is_quoted;
                ""
            }
            own if is_quoted || !own.starts_with(|letter: char| letter.is_ascii_alphabetic()) => own,
            "yyyy" | "YYYY" => "%Y",
            "yy" | "YY" => "%y",
            "MMMM" => "%B",
            "MMM" => "%b",
            "MM" => "%m",
            "M" => "%-m",
            "dd" | "DD" => "%d",
            "d" => "%-d",
            "EEEE" => "%A",
            "EEE" | "E" => "%a",
            "HH" => "%H",
            "H" => "%-H",
            "hh" => "%I",
            "h" => "%-I",
            // With no hour before it, this is the minute to Spark and the month to PostgreSQL.
            "mm" if has_hour => "%M",
            "ss" | "SS" => "%S",
            "SSS" => "%3f",
            "a" => "%p",
            _ => return None,
        };
    }
    Some(written)
}

pub fn translate(statement: &mut Statement) -> Result<()> {
    let flow = visit_expressions_mut(statement, |expression| {
        let Expr::Function(function) = expression else { return ControlFlow::Continue(()) };
        if !FUNCTIONS.contains(&function.name.to_string().as_str()) {
            return ControlFlow::Continue(());
        }
        for argument in arguments(function).into_iter().skip(1) {
            if let Expr::Value(value) = argument
                && let Value::SingleQuotedString(pattern) = &mut value.value
                && !pattern.contains('%')
            {
                *pattern = strftime(pattern).map_or(ControlFlow::Break(pattern.clone()), ControlFlow::Continue)?;
            }
        }
        ControlFlow::Continue(())
    });
    let unknown = |pattern| {
        format!("The date pattern '{pattern}' is not known. Write it like 'yyyy-MM-dd HH:mm:ss' or '%Y-%m-%d'.")
    };
    flow.break_value().map_or(Ok(()), |pattern| Err(Error::Sql { message: unknown(pattern), span: None }))
}
