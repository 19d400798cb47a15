//! Functions of JSON text. Values are cut out of the text, so a number keeps every digit.

use std::sync::Arc;

use arrow::array::{ArrayRef, BooleanArray, Int64Array, StringArray};
use arrow::datatypes::DataType;
use datafusion::error::Result;
use datafusion::logical_expr::Expr;
use serde::de::IgnoredAny;
use unsnarl_table::cells::Cells;

use super::Kind::{Any, Text};
use super::text::{TEXT, lists};
use super::{Call, Function, Gives, Latest, failed};

const BOOLEAN: Gives = Gives::Type(DataType::Boolean);

pub static ALL: [Function; 7] = [
    Function::new("unsnarl_json_extract", &[Text, Text], TEXT, |call| {
        Ok(Arc::new(StringArray::from(at_path(call, |own| Some(compact(own)))?)))
    }),
    Function::new("unsnarl_json_extract_string", &[Text, Text], TEXT, |call| {
        Ok(Arc::new(StringArray::from(at_path(call, as_text)?)))
    }),
    Function::new("unsnarl_json_array_length", &[Text, Text], Gives::Type(DataType::Int64), |call| {
        let length = |own: &str| Some(if own.starts_with('[') { members(own).len() as i64 } else { 0 });
        Ok(Arc::new(Int64Array::from(at_path(call, length)?)))
    }),
    Function::new("unsnarl_json_keys", &[Text, Text], Gives::ListOfText, |call| {
        lists(at_path(call, |own| Some(members(own).into_iter().filter_map(|(key, _)| key).collect()))?)
    }),
    Function::new("unsnarl_json_type", &[Text, Text], TEXT, |call| {
        Ok(Arc::new(StringArray::from(at_path(call, |own| Some(type_of(own)))?)))
    }),
    Function::new("unsnarl_json_valid", &[Text], BOOLEAN, |call| {
        call.each::<BooleanArray, _>(|row| Ok(Some(is_valid(row.text(0)))))
    }),
    Function::new("unsnarl_json_or_null", &[Text], TEXT, |call| {
        call.each::<StringArray, _>(|row| Ok(Some(row.text(0)).filter(|own| is_valid(own))))
    }),
];

pub static TO_JSON: Function = Function::new("to_json", &[Any], TEXT, |call| -> Result<ArrayRef> {
    let values = unsnarl_table::normalize(&call.arrays[0]).map_err(failed)?;
    let cells = Cells::new(&values).map_err(failed)?;
    let written = |row| {
        let mut json = String::new();
        cells.json(row, &mut json)?;
        Ok((!cells.is_null(row)).then_some(json))
    };
    Ok(Arc::new((0..values.len()).map(written).collect::<Result<StringArray>>()?))
});

/// Whether an expression is known to give JSON, which is text like any other to DataFusion.
pub fn is_json(value: &Expr) -> bool {
    matches!(value, Expr::ScalarFunction(call) if ["to_json", "unsnarl_json_extract"].contains(&call.name()))
}

fn is_valid(text: &str) -> bool {
    serde_json::from_str::<IgnoredAny>(text).is_ok()
}

enum Step {
    Key(String),
    /// A negative one counts from the end.
    Place(i64),
    /// A part of a pointer, which may be either.
    Part(String),
}

/// A path such as `$.a[0]."b c"`, a pointer such as `/a/0`, or one key.
fn steps(path: &str) -> Result<Vec<Step>> {
    if let Some(pointer) = path.strip_prefix('/') {
        return Ok(pointer.split('/').map(|part| Step::Part(part.replace("~1", "/").replace("~0", "~"))).collect());
    }
    let Some(mut rest) = path.strip_prefix('$') else { return Ok(vec![Step::Part(path.into())]) };
    let mut steps = Vec::new();
    while !rest.is_empty() {
        let between = |open: &str, close: &str| rest.strip_prefix(open).and_then(|own| own.split_once(close));
        let key = |(key, after): (&str, _)| (Step::Key(key.into()), after);
        let quoted = between(".\"", "\"").or_else(|| between("['", "']")).map(key);
        let place = || {
            between("[", "]")
                .and_then(|(own, after)| Some((Step::Place(own.trim_start_matches('#').parse().ok()?), after)))
        };
        let bare = || {
            let own = rest.strip_prefix('.')?;
            Some(own.split_at(own.find(['.', '[']).unwrap_or(own.len())))
                .filter(|(own, _)| !matches!(*own, "" | "*" | "**"))
                .map(key)
        };
        let unknown =
            || failed(format!("The JSON path '{path}' is not supported. Write it like '$.items[0].name', with no *"));
        let (step, after) = quoted.or_else(place).or_else(bare).ok_or_else(unknown)?;
        steps.push(step);
        rest = after;
    }
    Ok(steps)
}

/// The first value in `text`, after any marks between values, and what follows it.
fn first_value(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    values.next()?.ok()?;
    Some(text.split_at(values.byte_offset()))
}

/// The items of a valid list or object, with their keys.
fn members(json: &str) -> Vec<(Option<String>, &str)> {
    let mut rest = json.strip_prefix(['[', '{']).unwrap_or("");
    let mut next = || first_value(rest).map(|(value, after)| (rest = after, value).1);
    let member = || {
        let key = if json.starts_with('{') { serde_json::from_str(next()?).ok() } else { None };
        Some((key, next()?))
    };
    std::iter::from_fn(member).collect()
}

fn follow<'a>(json: &'a str, step: &Step) -> Option<&'a str> {
    let all = members(json);
    let at = |place: i64| all.get(usize::try_from(if place < 0 { all.len() as i64 + place } else { place }).ok()?);
    let found = match (step, json.starts_with('[')) {
        (Step::Place(place), true) => at(*place),
        (Step::Part(part), true) => at(part.parse().ok()?),
        (Step::Key(key) | Step::Part(key), false) => all.iter().find(|(own, _)| own.as_ref() == Some(key)),
        _ => None,
    };
    found.map(|(_, value)| *value)
}

fn at_path<'a, T>(call: &'a Call, give: impl Fn(&'a str) -> Option<T>) -> Result<Vec<Option<T>>> {
    let mut path = Latest::new();
    call.values(|row| {
        let json = row.text(0).trim();
        if !is_valid(json) {
            let start: String = json.chars().take(40).collect();
            return Err(failed(format!("{start:?} is not JSON. get_json_object gives null for such text")));
        }
        Ok(path.of(row.text(1), steps)?.iter().try_fold(json, follow).and_then(&give))
    })
}

/// Without the white space between values.
fn compact(json: &str) -> String {
    let (mut is_in_text, mut is_escaped) = (false, false);
    let counts = |&letter: &char| {
        is_in_text ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        is_in_text || !letter.is_ascii_whitespace()
    };
    json.chars().filter(counts).collect()
}

fn as_text(json: &str) -> Option<String> {
    (json != "null").then(|| serde_json::from_str(json).unwrap_or_else(|_| compact(json)))
}

fn type_of(json: &str) -> &'static str {
    match json.as_bytes().first() {
        Some(b'{') => "OBJECT",
        Some(b'[') => "ARRAY",
        Some(b'"') => "VARCHAR",
        Some(b't' | b'f') => "BOOLEAN",
        Some(b'n') => "NULL",
        _ if json.parse::<u64>().is_ok() => "UBIGINT",
        _ if json.parse::<i64>().is_ok() => "BIGINT",
        _ => "DOUBLE",
    }
}
