//! One field of a Table Schema, as rules.

use serde::Deserialize;
use serde_json::{Map, Value};
use unsnarl_table::condition;

use super::{TYPES, text};
use crate::rules::{Check, Typed, ValueType};

/// Properties of other tools that say what a field may hold.
const CONSTRAINING: [&str; 3] = ["arrayItem", "required", "unique"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Field {
    pub name: String,
    #[serde(rename = "type")]
    kind: Option<String>,
    format: Option<String>,
    #[serde(default)]
    constraints: Map<String, Value>,
    categories: Option<Vec<Value>>,
    missing_values: Option<Vec<Value>>,
    true_values: Option<Vec<Value>>,
    false_values: Option<Vec<Value>>,
    decimal_char: Option<String>,
    group_char: Option<String>,
    bare_number: Option<bool>,
    delimiter: Option<String>,
    item_type: Option<String>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

fn value_type(kind: Option<&str>) -> Option<ValueType> {
    let kind = kind.filter(|kind| *kind != "any").unwrap_or("string");
    TYPES.iter().find(|(name, _)| *name == kind).map(|(_, to)| *to)
}

impl Field {
    pub fn is_required(&self) -> bool {
        self.constraints.get("required") == Some(&Value::Bool(true))
    }

    /// The properties that Table Schema does not have, and that are not known to constrain.
    pub fn own_properties(&self) -> impl Iterator<Item = &String> {
        self.others.keys().filter(|key| !CONSTRAINING.contains(&key.as_str()))
    }

    /// Its type, or text if that is not known, and then the part of it that is not.
    pub fn typed(&self, missing_values: Option<&Vec<Value>>) -> (Typed, Option<String>) {
        let texts = |values: Option<&Vec<Value>>| values.map(|values| values.iter().map(text).collect::<Vec<_>>());
        let format = self.format.as_deref().filter(|format| *format != "default");
        let (to, item_type) = (value_type(self.kind.as_deref()), value_type(self.item_type.as_deref()));
        let typed = Typed {
            to: to.unwrap_or_default(),
            format: format.map(|format| format.trim_start_matches("fmt:").into()),
            missing_values: texts(self.missing_values.as_ref().or(missing_values)).filter(|words| *words != [""]),
            true_values: texts(self.true_values.as_ref()),
            false_values: texts(self.false_values.as_ref()),
            decimal_char: self.decimal_char.clone().filter(|mark| mark != "."),
            group_char: self.group_char.clone().filter(|mark| !mark.is_empty()),
            bare_number: self.bare_number.filter(|is_bare| !is_bare),
            delimiter: self.delimiter.clone(),
            item_type: item_type.filter(|to| *to != ValueType::Text),
        };
        let (what, name) = match (to, item_type) {
            (None, _) => ("type", &self.kind),
            (_, None) => ("itemType", &self.item_type),
            _ if !typed.is_known() => ("format", &self.format),
            _ => return (typed, None),
        };
        (typed.as_written(), Some(format!("{what} {}", name.as_deref().unwrap_or_default())))
    }

    /// Each check, after the type in which it sees the field. `unknown` is the part of the type that is not known.
    pub fn checks(&self, typed: &Typed, unknown: Option<&str>) -> Vec<(Typed, Check)> {
        let unchecked = |part: &str| Check::Unchecked { part: format!("{part}, in field {}", self.name) };
        let mut checks = Vec::from_iter(unknown.map(unchecked));
        if typed.to != ValueType::Text || typed.format.is_some() {
            checks.push(Check::Type { column: self.name.clone(), to: typed.to, format: typed.format.clone() });
        }
        // Text of an unknown format is still text.
        let is_comparable = unknown.is_none() || value_type(self.kind.as_deref()) == Some(ValueType::Text);
        let comparable = is_comparable.then_some(typed);
        checks.extend(
            self.categories
                .as_deref()
                .map(|values| comparable.map_or_else(|| unchecked("categories"), |typed| self.allowed(typed, values))),
        );
        for (key, value) in &self.constraints {
            let asks_nothing = value.is_null() || (*value == false && ["required", "unique"].contains(&key.as_str()));
            if !asks_nothing {
                let check = self.constraint(key, value, comparable);
                checks.push(check.unwrap_or_else(|| unchecked(&format!("constraint {key}"))));
            }
        }
        checks.extend(CONSTRAINING.into_iter().filter(|key| self.others.contains_key(*key)).map(unchecked));
        let seen_as = |check: &Check| match check {
            Check::Unchecked { .. } => Typed::default(),
            Check::Required { .. } => typed.as_written(),
            Check::Pattern { .. } if typed.to != ValueType::Text => typed.as_written(),
            Check::Length { .. } if typed.to != ValueType::Text && !typed.to.has_items() => typed.as_written(),
            _ => typed.clone(),
        };
        checks.into_iter().map(|check| (seen_as(&check), check)).collect()
    }

    /// `None` if it cannot be checked. Without `typed`, the field's values cannot be compared.
    fn constraint(&self, key: &str, value: &Value, typed: Option<&Typed>) -> Option<Check> {
        let column = self.name.clone();
        Some(match (key, value) {
            ("required", Value::Bool(true)) => Check::Required { column },
            ("unique", Value::Bool(true)) => Check::Unique { columns: vec![column] },
            ("pattern", Value::String(pattern)) => {
                condition::regex(pattern, false).ok()?;
                Check::Pattern { column, pattern: pattern.clone() }
            }
            ("minLength", _) => Check::Length { column, min: Some(typed.and(value.as_u64())?), max: None },
            ("maxLength", _) => Check::Length { column, min: None, max: Some(typed.and(value.as_u64())?) },
            ("minimum" | "exclusiveMinimum", _) => {
                Check::Range { column, min: Some(bound(typed?, value)?), max: None, exclusive: key != "minimum" }
            }
            ("maximum" | "exclusiveMaximum", _) => {
                Check::Range { column, min: None, max: Some(bound(typed?, value)?), exclusive: key != "maximum" }
            }
            ("enum", Value::Array(values)) => self.allowed(typed?, values),
            _ => return None,
        })
    }

    /// A listed value that is not of the type is left out, since no cell can equal it.
    fn allowed(&self, typed: &Typed, values: &[Value]) -> Check {
        let value = |value: &Value| match (typed.to, value) {
            (ValueType::Object | ValueType::Geojson, Value::Object(_)) => Some(value.to_string()),
            (ValueType::Geopoint, Value::Array(_)) if typed.format.is_none() => {
                Some(value.to_string().trim_matches(['[', ']']).into())
            }
            (ValueType::Integer, Value::Number(number)) if number.is_f64() => {
                number.as_f64().filter(|own| own.fract() == 0.0).map(|whole| whole.to_string())
            }
            (ValueType::Year, Value::Number(year)) => Some(year.to_string()),
            (to, _) if to.data_type() == arrow::datatypes::DataType::Utf8 => Some(text(value)),
            _ => standard(typed, value),
        };
        Check::Allowed { column: self.name.clone(), values: values.iter().filter_map(value).collect() }
    }
}

fn bound(typed: &Typed, value: &Value) -> Option<String> {
    use ValueType::*;
    match typed.to {
        Integer | Float | Year if value.is_number() => Some(value.to_string()),
        Text | Integer | Float | Year | Boolean | Date | Time | Timestamp | Yearmonth => standard(typed, value),
        _ => None,
    }
}

/// A value that is text is in the field's own spelling, or else in the usual one.
fn standard(typed: &Typed, value: &Value) -> Option<String> {
    let own = value.get("value").unwrap_or(value).as_str().and_then(|text| typed.standard(text));
    let is_day =
        |text: &String| typed.to == ValueType::Timestamp && Typed::of(ValueType::Date).standard(text).is_some();
    own.or_else(|| Typed::of(typed.to).standard(&text(value))).or_else(|| Some(text(value)).filter(is_day))
}
