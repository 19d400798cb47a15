//! The shapes of the lines that stand around a table.

use super::pattern::Look;
use crate::input::cell::{Field, filled};

/// Whether every value in the row is a run of at least `least` dashes or the like.
pub fn is_rule(fields: &[Field], least: usize) -> bool {
    let is_line = |text: &[u8]| {
        text.iter().all(|byte| b"-=_+:| ".contains(byte))
            && text.iter().filter(|byte| b"-=_".contains(byte)).count() >= least
    };
    filled(fields) > 0 && fields.iter().all(|field| field.is_blank() || is_line(field.trimmed()))
}

pub fn first_value<'a>(fields: &'a [Field]) -> &'a [u8] {
    fields.iter().find(|field| !field.is_blank()).map_or(&[], Field::trimmed)
}

/// Like `Account:` before its value, or `Period: March`.
pub fn is_labelled(fields: &[Field]) -> bool {
    let first = first_value(fields);
    filled(fields) <= 3 && (first.ends_with(b":") || memchr::memmem::find(first, b": ").is_some())
}

/// Whether the fields are the pieces of a sentence, which has a space after each comma.
pub fn is_sentence(fields: &[Field]) -> bool {
    let mut later = fields.iter().skip(1).filter(|field| !field.is_blank());
    later.any(|field| !field.is_quoted() && field.text.starts_with(b" "))
}

pub fn has_typed(fields: &[Field]) -> bool {
    fields.iter().any(|field| Look::of(&field.text).is_typed())
}

pub fn number(field: &Field) -> Option<f64> {
    std::str::from_utf8(field.trimmed()).ok()?.parse().ok().filter(|number: &f64| number.is_finite())
}

pub fn is_year(number: f64) -> bool {
    number.fract() == 0.0 && (1800.0..2200.0).contains(&number)
}

/// Whether the row has no typed value, but perhaps for a run of years.
pub fn is_all_names(fields: &[Field]) -> bool {
    let typed = fields.iter().filter(|field| Look::of(&field.text).is_typed());
    let years: Option<Vec<f64>> = typed.map(|field| number(field).filter(|&number| is_year(number))).collect();
    years.is_some_and(|years| years.len() != 1 && years.windows(2).all(|pair| (pair[1] - pair[0]).abs() == 1.0))
}
