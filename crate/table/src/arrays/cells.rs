//! Values as text and as JSON. The grid, searches and text exports all go through here.

use std::fmt::Write;

use arrow::array::{Array, ArrayRef, AsArray, StringArray, StringBuilder};
use arrow::buffer::{NullBuffer, OffsetBuffer};
use arrow::datatypes::DataType;
use arrow::error::ArrowError;
use arrow::util::display::{ArrayFormatter, FormatOptions};

use crate::arrays::layout::Texts;
use crate::error::Result;

pub struct Cells<'a> {
    nulls: Option<NullBuffer>,
    kind: Kind<'a>,
}

enum Kind<'a> {
    Text(Texts),
    /// A number or boolean: JSON has it without quotes.
    Bare(ArrayFormatter<'a>),
    Quoted(ArrayFormatter<'a>),
    List(&'a OffsetBuffer<i32>, Box<Cells<'a>>),
    Struct(Vec<(&'a str, Cells<'a>)>),
}

static FORMAT: FormatOptions = FormatOptions::new().with_display_error(true);

impl<'a> Cells<'a> {
    pub fn new(array: &'a dyn Array) -> Result<Self> {
        let kind = match (Texts::of(array), array.data_type()) {
            (Some(texts), _) => Kind::Text(texts),
            (_, DataType::List(_)) => {
                Kind::List(array.as_list::<i32>().offsets(), Box::new(Self::new(array.as_list::<i32>().values())?))
            }
            (_, DataType::Struct(fields)) => {
                let parts = fields
                    .iter()
                    .zip(array.as_struct().columns())
                    .map(|(field, part)| Ok((field.name().as_str(), Self::new(part)?)));
                Kind::Struct(parts.collect::<Result<_>>()?)
            }
            (_, other) if other.is_numeric() || *other == DataType::Boolean => {
                Kind::Bare(ArrayFormatter::try_new(array, &FORMAT)?)
            }
            _ => Kind::Quoted(ArrayFormatter::try_new(array, &FORMAT)?),
        };
        Ok(Self { nulls: array.logical_nulls(), kind })
    }

    pub fn is_null(&self, row: usize) -> bool {
        self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row))
    }

    /// The value as people read it, with lists and structs as JSON. Uses `buffer` if it must.
    pub fn text<'b>(&'b self, row: usize, buffer: &'b mut String) -> Result<Option<&'b str>> {
        buffer.clear();
        match &self.kind {
            _ if self.is_null(row) => return Ok(None),
            Kind::Text(texts) => return Ok(texts.get(row)),
            Kind::Bare(values) | Kind::Quoted(values) => values.value(row).write(buffer)?,
            Kind::List(..) | Kind::Struct(_) => self.json(row, buffer)?,
        }
        Ok(Some(buffer))
    }

    pub fn owned(&self, row: usize) -> Result<Option<String>> {
        Ok(self.text(row, &mut String::new())?.map(String::from))
    }

    /// JSON has no infinity and no NaN, so those become strings.
    pub fn json(&self, row: usize, out: &mut String) -> Result<(), ArrowError> {
        match &self.kind {
            _ if self.is_null(row) => out.push_str("null"),
            Kind::Text(texts) => json_string(texts.get(row).unwrap_or_default(), out),
            Kind::Bare(values) => {
                let start = out.len();
                values.value(row).write(out)?;
                if matches!(&out[start..], "inf" | "-inf" | "NaN") {
                    let word = out.split_off(start).replace("inf", "Infinity");
                    json_string(&word, out);
                }
            }
            Kind::Quoted(values) => json_string(&values.value(row).try_to_string()?, out),
            Kind::List(offsets, items) => {
                out.push('[');
                for (place, item) in (offsets[row]..offsets[row + 1]).enumerate() {
                    out.push_str(if place == 0 { "" } else { "," });
                    items.json(item as usize, out)?;
                }
                out.push(']');
            }
            Kind::Struct(parts) => json_object(parts, row, out)?,
        }
        Ok(())
    }
}

pub fn json_object(parts: &[(&str, Cells)], row: usize, out: &mut String) -> Result<(), ArrowError> {
    out.push('{');
    for (place, (name, values)) in parts.iter().enumerate() {
        out.push_str(if place == 0 { "" } else { "," });
        json_string(name, out);
        out.push(':');
        values.json(row, out)?;
    }
    out.push('}');
    Ok(())
}

fn json_string(mut text: &str, out: &mut String) {
    out.push('"');
    while let Some(at) = text.bytes().position(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        out.push_str(&text[..at]);
        match text.as_bytes()[at] {
            b'\n' => out.push_str("\\n"),
            b'\r' => out.push_str("\\r"),
            b'\t' => out.push_str("\\t"),
            mark @ (b'"' | b'\\') => out.extend(['\\', mark.into()]),
            control => drop(write!(out, "\\u{control:04x}")),
        }
        text = &text[at + 1..];
    }
    out.push_str(text);
    out.push('"');
}

/// Any array as text.
pub fn texts(array: &ArrayRef) -> Result<StringArray> {
    if let Some(texts) = array.as_string_opt::<i32>() {
        return Ok(texts.clone());
    }
    let (cells, mut buffer) = (Cells::new(array)?, String::new());
    let mut texts = StringBuilder::with_capacity(array.len(), 0);
    for row in 0..array.len() {
        texts.append_option(cells.text(row, &mut buffer)?);
    }
    Ok(texts.finish())
}

/// Any array as owned strings.
pub fn strings(array: &ArrayRef) -> Result<Vec<Option<String>>> {
    let cells = Cells::new(array)?;
    (0..array.len()).map(|row| cells.owned(row)).collect()
}
