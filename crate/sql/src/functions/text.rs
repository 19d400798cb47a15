//! Functions of text.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Float64Array, Int64Array, ListBuilder, StringArray, StringBuilder};
use arrow::compute::cast;
use arrow::datatypes::DataType;
use datafusion::error::Result;
use regex::Regex;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Kind::{Any, Integer, Text};
use super::{Call, Function, Gives, Latest, failed};

pub const TEXT: Gives = Gives::Type(DataType::Utf8);
const INTEGER: Gives = Gives::Type(DataType::Int64);
const DOUBLE: Gives = Gives::Type(DataType::Float64);

pub static ALL: [Function; 12] = [
    Function::new("unsnarl_length", &[Any], INTEGER, length),
    Function::new("unsnarl_substr", &[Text, Integer, Integer], TEXT, |call| {
        call.each::<StringArray, _>(|row| Ok(Some(substr(row.text(0), row.integer(1), row.integer(2)))))
    }),
    Function::new("unsnarl_split", &[Text, Text], Gives::ListOfText, |call| {
        let mut pattern = Latest::new();
        lists(call.values(|row| Ok(Some(pattern.of(row.text(1), regex)?.split(row.text(0)).collect())))?)
    }),
    Function::new("unsnarl_string_split", &[Text, Text], Gives::ListOfText, |call| {
        lists(call.values(|row| match (row.text(0), row.text(1)) {
            (text, "") if !text.is_empty() => Ok(Some(text.split_inclusive(|_| true).collect())),
            ("", _) => Ok(Some(vec![""])),
            (text, separator) => Ok(Some(text.split(separator).collect())),
        })?)
    }),
    Function::new("unsnarl_regexp_extract", &[Text, Text, Integer], TEXT, |call| {
        let mut pattern = Latest::new();
        call.each::<StringArray, _>(|row| {
            let mut found = groups(pattern.of(row.text(1), regex)?, row.text(0), row.integer(2))?;
            Ok(Some(found.next().unwrap_or("")))
        })
    }),
    Function::new("unsnarl_regexp_extract_all", &[Text, Text, Integer], Gives::ListOfText, |call| {
        let mut pattern = Latest::new();
        lists(
            call.values(|row| {
                Ok(Some(groups(pattern.of(row.text(1), regex)?, row.text(0), row.integer(2))?.collect()))
            })?,
        )
    }),
    Function::new("strip_accents", &[Text], TEXT, |call| {
        let bare = |text: &str| text.nfd().filter(|&letter| !is_combining_mark(letter)).nfc().collect::<String>();
        call.each::<StringArray, _>(|row| Ok(Some(bare(row.text(0)))))
    }),
    Function::new("nfc_normalize", &[Text], TEXT, |call| {
        call.each::<StringArray, _>(|row| Ok(Some(row.text(0).nfc().collect::<String>())))
    }),
    Function::new("jaro_similarity", &[Text, Text], DOUBLE, |call| {
        call.each::<Float64Array, _>(|row| Ok(Some(strsim::jaro(row.text(0), row.text(1)))))
    }),
    Function::new("jaro_winkler_similarity", &[Text, Text], DOUBLE, |call| {
        call.each::<Float64Array, _>(|row| Ok(Some(strsim::jaro_winkler(row.text(0), row.text(1)))))
    }),
    Function::new("damerau_levenshtein", &[Text, Text], INTEGER, |call| {
        call.each::<Int64Array, _>(|row| Ok(Some(strsim::damerau_levenshtein(row.text(0), row.text(1)) as i64)))
    }),
    Function::new("hamming", &[Text, Text], INTEGER, |call| {
        let unequal = |_| failed("hamming needs two texts of the same length");
        call.each::<Int64Array, _>(|row| Ok(Some(strsim::hamming(row.text(0), row.text(1)).map_err(unequal)? as i64)))
    }),
];

/// `text[from:to]`. Both ends count, from 1, or from the end if they are negative.
pub static SLICE: Function = Function::new("unsnarl_slice", &[Text, Integer, Integer], TEXT, |call| {
    call.each::<StringArray, _>(|row| {
        let place = |own: i64| if own < 0 { row.text(0).chars().count() as i64 + own + 1 } else { own };
        let from = place(row.integer(1)).max(1);
        Ok(Some(substr(row.text(0), from, place(row.integer(2)).saturating_sub(from - 1))))
    })
});

pub fn lists<T: AsRef<str>>(rows: Vec<Option<Vec<T>>>) -> Result<ArrayRef> {
    let mut lists = ListBuilder::new(StringBuilder::new());
    rows.into_iter().for_each(|row| lists.append_option(row.map(|items| items.into_iter().map(Some))));
    Ok(Arc::new(lists.finish()))
}

/// Of text or of a list.
fn length(call: &Call) -> Result<ArrayRef> {
    if call.arrays[0].data_type().is_nested() {
        return Ok(cast(&arrow::compute::kernels::length::length(&call.arrays[0])?, &DataType::Int64)?);
    }
    let texts = cast(&call.arrays[0], &DataType::Utf8)?;
    Ok(Arc::new(texts.as_string::<i32>().iter().map(|text| Some(text?.chars().count() as i64)).collect::<Int64Array>()))
}

/// A negative start counts from the end, as in Spark.
fn substr(text: &str, start: i64, count: i64) -> &str {
    let first = if start < 0 { text.chars().count() as i64 + start } else { (start - 1).max(0) };
    let offset = |place: i64| {
        let found = usize::try_from(place.max(0)).ok().and_then(|place| text.char_indices().nth(place));
        found.map_or(text.len(), |(offset, _)| offset)
    };
    &text[offset(first)..offset(first.saturating_add(count.max(0)))]
}

fn regex(pattern: &str) -> Result<Regex> {
    unsnarl_table::condition::regex(pattern, false).map_err(failed)
}

/// One group of each match. -1 stands for the first group, or the whole match if there is none.
fn groups<'a>(pattern: &Regex, text: &'a str, group: i64) -> Result<impl Iterator<Item = &'a str>> {
    let group = if group == -1 { i64::from(pattern.captures_len() > 1) } else { group };
    let place = usize::try_from(group).ok().filter(|&own| own < pattern.captures_len());
    let place = place.ok_or_else(|| failed(format!("The pattern has no group {group}. Group 0 is the whole match")))?;
    Ok(pattern.captures_iter(text).map(move |all| all.get(place).map_or("", |part| part.as_str())))
}
