//! Reads one text as a value of a type.

use serde_json::Value;
use unsnarl_table::{Error, Result};

use super::moments::Moments;
use super::{Typed, ValueType, geography, texts};

const TRUE: [&str; 4] = ["true", "True", "TRUE", "1"];
const FALSE: [&str; 4] = ["false", "False", "FALSE", "0"];

pub enum Parsed {
    /// Also a boolean, and a date or time in the unit of its [`ValueType::data_type`].
    Whole(i128),
    Float(f64),
    Text(String),
}

pub struct Parser<'a> {
    typed: &'a Typed,
    /// The text is our own spelling of a typed value, so the column's marks and delimiter do not apply.
    is_ours: bool,
    moments: Moments,
}

impl<'a> Parser<'a> {
    pub fn new(typed: &'a Typed, is_ours: bool) -> Result<Self> {
        use ValueType::*;
        let moments = match (typed.to, typed.format.as_deref()) {
            (Date | Time | Timestamp, Some("any")) => Moments::Any,
            (Date | Time | Timestamp, Some(pattern)) if pattern.contains('%') => Moments::by_pattern(pattern)?,
            (Text, Some("email" | "uri" | "uuid" | "binary")) | (Geopoint, Some("array" | "object")) => Moments::iso(),
            // Numbers and booleans have one format, whatever it is called.
            (_, None) | (Integer | Float | Boolean | Year, _) => Moments::iso(),
            (to, Some(format)) => {
                return Err(Error::setting("Format", format!("{format} is not a format of the type {}", to.name())));
            }
        };
        Ok(Self { typed, is_ours, moments })
    }

    pub fn parse(&self, text: &str) -> Option<Parsed> {
        self.parse_as(self.typed.to, text)
    }

    pub fn standard(&self, text: &str) -> Option<String> {
        self.standard_as(self.typed.to, text)
    }

    fn parse_as(&self, to: ValueType, text: &str) -> Option<Parsed> {
        let format = self.typed.format.as_deref();
        Some(match to {
            ValueType::Integer => Parsed::Whole(self.integer(text)?),
            ValueType::Year => Parsed::Whole(text.trim().parse::<u16>().ok().filter(|_| text.len() == 4)?.into()),
            ValueType::Float => Parsed::Float(self.bare(text)?.parse::<f64>().ok()? + 0.0),
            ValueType::Boolean => Parsed::Whole(self.boolean(text)?.into()),
            ValueType::Date | ValueType::Time | ValueType::Timestamp => Parsed::Whole(self.moments.read(to, text)?),
            ValueType::Text => Parsed::Text(texts::has_format(text, format).then(|| text.into())?),
            ValueType::Yearmonth => Parsed::Text(texts::year_and_month(text)?),
            ValueType::Duration => Parsed::Text(texts::duration(text)?),
            ValueType::Geopoint => Parsed::Text(geography::point(text, format)?),
            ValueType::Geojson => Parsed::Text(texts::json(text, geography::is_geojson)?),
            ValueType::Object => Parsed::Text(texts::json(text, Value::is_object)?),
            ValueType::Array => Parsed::Text(texts::json(text, Value::is_array)?),
            ValueType::List => Parsed::Text(self.list(text)?),
        })
    }

    fn standard_as(&self, to: ValueType, text: &str) -> Option<String> {
        Some(match (to, self.parse_as(to, text)?) {
            (ValueType::Date | ValueType::Time | ValueType::Timestamp, _) => self.moments.standard(to, text)?,
            (ValueType::Boolean, Parsed::Whole(truth)) => (truth == 1).to_string(),
            (_, Parsed::Whole(whole)) => whole.to_string(),
            (_, Parsed::Float(float)) => float.to_string(),
            (_, Parsed::Text(text)) => text,
        })
    }

    /// A number without what stands round it and between its groups, and with a point.
    fn bare(&self, text: &str) -> Option<String> {
        let Typed { bare_number, group_char, decimal_char, .. } = self.typed;
        let mut text = text.trim();
        if self.is_ours {
            return Some(text.into());
        }
        if *bare_number == Some(false) {
            text = text.trim_start_matches(|sign: char| sign != '-' && !sign.is_ascii_digit());
            text = text.trim_end_matches(|sign: char| !sign.is_ascii_digit());
        }
        let text = group_char.as_ref().map_or_else(|| text.into(), |group| text.replace(group, ""));
        match decimal_char.as_deref() {
            None | Some("." | "") => Some(text),
            Some(mark) => (!text.contains('.')).then(|| text.replace(mark, ".")),
        }
    }

    fn integer(&self, text: &str) -> Option<i128> {
        let bare = self.bare(text)?;
        let digits = match bare.split_once('.') {
            Some((whole, zeros)) if self.is_ours && zeros.bytes().all(|digit| digit == b'0') => whole,
            _ => &bare,
        };
        digits.parse().ok().filter(|whole: &i128| whole.unsigned_abs() < 10_u128.pow(38))
    }

    fn boolean(&self, text: &str) -> Option<bool> {
        let is_among = |own: &Option<Vec<String>>, usual: [&str; 4]| {
            own.as_ref().map_or(usual.contains(&text), |words| words.iter().any(|word| word == text))
        };
        match is_among(&self.typed.false_values, FALSE) {
            true => Some(false),
            false => is_among(&self.typed.true_values, TRUE).then_some(true),
        }
    }

    /// A JSON array of the items in their standard spellings.
    fn list(&self, text: &str) -> Option<String> {
        let to = Some(self.typed.item_type.unwrap_or_default()).filter(|to| *to != ValueType::List)?;
        let delimiter = self.typed.delimiter.as_deref().filter(|own| !own.is_empty()).unwrap_or(",");
        let items: Vec<String> = match self.is_ours.then(|| serde_json::from_str(text)) {
            Some(Ok(Value::Array(items))) => {
                items.iter().map(|item| item.as_str().map_or_else(|| item.to_string(), String::from)).collect()
            }
            _ => text.split(delimiter).map(String::from).collect(),
        };
        Some(items.iter().map(|item| self.standard_as(to, item)).collect::<Option<Value>>()?.to_string())
    }
}
