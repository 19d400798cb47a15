//! DataFusion's errors, reworded and placed in the query.

use std::sync::LazyLock;

use arrow::error::ArrowError;
use datafusion::common::{DataFusionError, SchemaError};
use datafusion::sql::sqlparser::tokenizer::Location;
use regex::Regex;
use unsnarl_table::sql::ROW;
use unsnarl_table::{Error, Workspace, suggestion};

use super::catalog;
use crate::syntax::parse::{Parsed, range};

pub fn explain(error: &DataFusionError, parsed: &Parsed, workspace: &Workspace) -> Error {
    let error = error.iter().next().unwrap_or(error);
    let root = error.find_root();
    let text = root.message();
    let about = |name: &str, message: &dyn Fn(&str) -> String| {
        let found = parsed.find(name);
        Error::Sql {
            message: message(found.as_ref().map_or(name, |(_, word)| &word.value)),
            span: found.map(|(span, _)| span),
        }
    };
    let quoted =
        |before: &str| text.split_once(before).and_then(|(_, rest)| rest.split_once('\'')).map(|(name, _)| name);
    match root {
        DataFusionError::ResourcesExhausted(_) => return Error::OutOfMemory,
        DataFusionError::ArrowError(fault, _)
            if matches!(**fault, ArrowError::MemoryError(_) | ArrowError::OffsetOverflowError(_)) =>
        {
            return Error::OutOfMemory;
        }
        DataFusionError::SchemaError(fault, _) => match &**fault {
            SchemaError::FieldNotFound { field, valid_fields } => {
                let known: Vec<String> =
                    valid_fields.iter().filter(|own| own.name != ROW).map(|own| parsed.spelling(&own.name)).collect();
                let is_quoted = parsed.find(&field.name).is_some_and(|(_, word)| word.quote_style == Some('"'));
                let hint = |name: &str| {
                    if is_quoted {
                        format!(" Double quotes are for names: for text, write '{name}' in single quotes.")
                    } else {
                        String::new()
                    }
                };
                return about(&field.name, &|name| {
                    format!("There is no column {name}.{}{}", hint(name), suggestion(name, &known))
                });
            }
            SchemaError::AmbiguousReference { field } => {
                return about(&field.name, &|name| {
                    format!("More than one table has a column {name}. Put the table's name and a dot before it.")
                });
            }
            _ => {}
        },
        _ => {}
    }
    if let Some(name) = quoted("table 'datafusion.public.") {
        let known: Vec<String> = workspace.tables.iter().map(|table| table.name.clone()).collect();
        return about(name, &|name| format!("There is no table {name}.{}", suggestion(name, &known)));
    }
    if let Some(name) = quoted("Invalid function '") {
        if catalog::is_scalar(name) || catalog::is_aggregate(name) {
            return about(name, &|name| {
                format!("The function {name} cannot be called with these arguments or clauses.")
            });
        }
        return about(name, &|name| {
            format!("There is no function {name}.{}", suggestion(name, &catalog::function_names()))
        });
    }
    if text.contains(ROW) {
        return Error::Sql {
            message: "An expression is about one row. For a figure over all rows, put OVER () after the aggregate."
                .into(),
            span: None,
        };
    }
    let place = |at: datafusion::common::Location| Location::new(at.line, at.column);
    let span = error
        .diagnostic()
        .and_then(|diagnostic| diagnostic.span)
        .map(|span| range(parsed.sql, place(span.start), place(span.end)));
    Error::Sql { message: format!("{}.", in_plain_words(&text).trim().trim_end_matches(['.', ':'])), span }
}

/// What is left in a plan of a subquery that DataFusion could not make a join of.
const SUBQUERY_PARTS: [&str; 5] = ["ScalarSubquery", "OuterReferenceColumn", "Exists", "InSubquery", "SetComparison"];
const CORRELATED: &str = "A subquery is in a place, or uses the outer row in a way, that is not supported. Write it as a join, or with a window";

/// Without DataFusion's names for types and our own functions, and without any dump of its trees.
fn in_plain_words(text: &str) -> String {
    static DUMP: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(\b[A-Z]\w*\(\[?)*\b[A-Z]\w* \{ \w+:|\nThis issue was likely|\n\tCandidate functions")
            .expect("the pattern is valid")
    });
    static NO_MATCH: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"No function matches the given name and argument types '(\w+)\((.*)\)'")
            .expect("the pattern is valid")
    });
    if text.contains("subquery can only be used in")
        || SUBQUERY_PARTS.iter().any(|part| text.contains(&format!("logical expression {part}")))
    {
        return CORRELATED.into();
    }
    let own = text
        .split_once("user-defined coercion failed with: ")
        .map(|(_, own)| own.trim_start_matches("Error during planning: "));
    let message = match (own, NO_MATCH.captures(text)) {
        (Some(own), _) if text.contains("'unsnarl_") => {
            own.split(". No function matches").next().unwrap_or(own).to_owned()
        }
        (_, Some(call)) => format!(
            "The function {} does not take ({}). Cast the values to a type that it does take",
            &call[1], &call[2]
        ),
        _ => text[..DUMP.find(text).map_or(text.len(), |dump| dump.start())].to_owned(),
    };
    let names = [
        ("unsnarl_", ""),
        ("Utf8", "text"),
        ("Int64", "integer"),
        ("Float64", "float"),
        ("Date32", "date"),
        ("Interval(MonthDayNano)", "interval"),
        ("Timestamp(µs)", "timestamp"),
        ("Decimal128", "decimal"),
    ];
    names.into_iter().fold(message, |message, (theirs, ours)| message.replace(theirs, ours))
}
