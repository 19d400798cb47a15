//! Frictionless Table Schema, versions 1 and 2, to and from rules. What has no counterpart on the
//! other side is named in the notes, never passed over.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use unsnarl_read::{ColumnOptions, ColumnType, ReadOptions};

use super::{Check, Rule, Typed, ValueType};
use crate::error::{Error, Result};
use crate::table::Table;

const TYPES: [(&str, ValueType); 8] = [
    ("string", ValueType::Text),
    ("integer", ValueType::Integer),
    ("number", ValueType::Float),
    ("boolean", ValueType::Boolean),
    ("date", ValueType::Date),
    ("time", ValueType::Time),
    ("datetime", ValueType::Timestamp),
    ("year", ValueType::Year),
];
/// Properties that describe, and constrain nothing.
const DESCRIPTIVE: [&str; 7] = ["$schema", "name", "title", "description", "example", "rdfType", "categoriesOrdered"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TableSchema {
    fields: Vec<Field>,
    missing_values: Option<Vec<Value>>,
    primary_key: Option<Names>,
    #[serde(default)]
    unique_keys: Vec<Vec<String>>,
    #[serde(default)]
    foreign_keys: Vec<ForeignKey>,
    fields_match: Option<String>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

#[derive(Deserialize)]
struct Field {
    name: String,
    #[serde(rename = "type")]
    kind: Option<String>,
    format: Option<String>,
    #[serde(default)]
    constraints: Map<String, Value>,
    categories: Option<Vec<Value>>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Names {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
struct ForeignKey {
    fields: Names,
    reference: Reference,
}

#[derive(Deserialize)]
struct Reference {
    #[serde(default)]
    resource: String,
    fields: Names,
}

impl Names {
    fn all(&self) -> Vec<String> {
        match self {
            Self::One(name) => vec![name.clone()],
            Self::Many(names) => names.clone(),
        }
    }
}

/// A value, or in version 2 an object with a `value`, as text.
fn text(value: &Value) -> String {
    let value = value.get("value").unwrap_or(value);
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

impl Field {
    /// `None` if its values cannot be told from wrong ones here. Then a note says why.
    fn typed(&self, notes: &mut Vec<String>) -> Option<Typed> {
        let kind = self.kind.as_deref().filter(|kind| *kind != "any").unwrap_or("string");
        let to = TYPES.iter().find(|(name, _)| *name == kind).map(|(_, to)| *to);
        let format = self
            .format
            .as_deref()
            .filter(|format| *format != "default")
            .map(|format| format.trim_start_matches("fmt:").to_owned());
        let is_pattern = format.as_ref().is_none_or(|format| format.contains('%'));
        let is_usual = |key: &str, value: &Value| {
            DESCRIPTIVE.contains(&key)
                || matches!(
                    (key, text(value).as_str()),
                    ("bareNumber", "true") | ("decimalChar", ".") | ("groupChar", "")
                )
        };
        let unsupported = self.others.iter().filter(|(key, value)| !is_usual(key, value)).map(|(key, _)| key.clone());
        let unsupported: Vec<String> = to
            .is_none()
            .then(|| format!("type {kind}"))
            .into_iter()
            .chain(format.iter().filter(|_| !is_pattern).map(|format| format!("format {format}")))
            .chain(unsupported)
            .collect();
        notes.extend(
            unsupported
                .iter()
                .map(|feature| format!("Not supported, and so not checked: {feature}, in field {}.", self.name)),
        );
        let changes_spelling = self.others.keys().any(|key| {
            unsupported.contains(key)
                && ["trueValues", "falseValues", "bareNumber", "decimalChar", "groupChar", "missingValues"]
                    .contains(&key.as_str())
        });
        to.filter(|&to| to == ValueType::Text || (is_pattern && !changes_spelling))
            .map(|to| Typed { to, format: format.filter(|_| is_pattern) })
    }

    fn checks(&self, typed: Option<&Typed>, notes: &mut Vec<String>) -> Vec<Check> {
        let column = || self.name.clone();
        let mut checks = Vec::from_iter(typed.filter(|typed| typed.to != ValueType::Text).map(|typed| Check::Type {
            column: column(),
            to: typed.to,
            format: typed.format.clone(),
        }));
        // Bounds and values are written in the field's own format.
        let value = |value: &Value| typed.and_then(|typed| typed.standard(&text(value))).unwrap_or_else(|| text(value));
        let allowed =
            |values: &[Value]| Check::Allowed { column: column(), values: values.iter().map(value).collect() };
        checks.extend(self.categories.as_deref().filter(|_| typed.is_some()).map(allowed));
        for (key, own) in &self.constraints {
            match (key.as_str(), own) {
                ("required" | "unique", Value::Bool(false)) => {}
                ("required", Value::Bool(true)) => checks.push(Check::Required { column: column() }),
                ("unique", Value::Bool(true)) => checks.push(Check::Unique { columns: vec![column()] }),
                ("pattern", Value::String(pattern)) => {
                    checks.push(Check::Pattern { column: column(), pattern: pattern.clone() })
                }
                ("minLength", _) if typed.is_some() && own.is_u64() => {
                    checks.push(Check::Length { column: column(), min: own.as_u64(), max: None })
                }
                ("maxLength", _) if typed.is_some() && own.is_u64() => {
                    checks.push(Check::Length { column: column(), min: None, max: own.as_u64() })
                }
                ("minimum", _) if typed.is_some() => {
                    checks.push(Check::Range { column: column(), min: Some(value(own)), max: None })
                }
                ("maximum", _) if typed.is_some() => {
                    checks.push(Check::Range { column: column(), min: None, max: Some(value(own)) })
                }
                ("exclusiveMinimum" | "exclusiveMaximum", _) if typed.is_some() => {
                    let (sign, bound) = (if key.ends_with("Minimum") { ">" } else { "<" }, value(own));
                    let bound =
                        if bound.parse::<f64>().is_ok() { bound } else { format!("'{}'", bound.replace('\'', "''")) };
                    checks.push(Check::Sql {
                        expression: format!("\"{}\" {sign} {bound}", self.name.replace('"', "\"\"")),
                    });
                }
                ("enum", Value::Array(values)) if typed.is_some() => checks.push(allowed(values)),
                _ => {
                    notes.push(format!("Not supported, and so not checked: constraint {key}, in field {}.", self.name))
                }
            }
        }
        checks
    }
}

impl TableSchema {
    pub fn parse(text: &str) -> Result<Self> {
        serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| Error::Damaged { what: "Table Schema", detail: error.to_string() })
    }

    /// Whether a foreign key points to the table.
    pub fn refers_to(&self, table: &str) -> bool {
        self.foreign_keys.iter().any(|key| key.reference.resource.to_lowercase() == table.to_lowercase())
    }

    fn null_words(&self) -> Vec<String> {
        self.missing_values.iter().flatten().map(text).filter(|word| !word.is_empty()).collect()
    }

    /// A schema is about cells as they are written, so its fields are read as text.
    pub fn reading_options(&self) -> ReadOptions {
        let columns =
            self.fields.iter().map(|field| (field.name.clone(), ColumnOptions::of_type(ColumnType::Text))).collect();
        ReadOptions { columns, null_words: Some(self.null_words()), ..ReadOptions::default() }
    }

    /// `is_read_for_it` says that the table was read with [`TableSchema::reading_options`].
    pub fn rules(&self, table: &str, is_read_for_it: bool) -> (Vec<Rule>, Vec<String>) {
        let mut notes: Vec<String> = self
            .others
            .keys()
            .filter(|key| !DESCRIPTIVE.contains(&key.as_str()))
            .map(|key| format!("Not supported, and so not checked: {key}."))
            .collect();
        let words = self.null_words();
        notes.extend((!is_read_for_it && !words.is_empty()).then(|| {
            format!(
                "The schema's missingValues were not applied. Set them as null words in the reading options: {}.",
                words.join(", ")
            )
        }));
        if self.missing_values.as_ref().is_some_and(|values| !values.iter().any(|value| text(value).is_empty())) {
            notes.push("Not supported: missingValues without the empty string. An empty cell is always null.".into());
        }
        let matching = self.fields_match.as_deref().unwrap_or("exact");
        notes.extend(
            (!["exact", "subset"].contains(&matching))
                .then(|| format!("Not supported: fieldsMatch {matching}. It was checked as subset.")),
        );
        let columns = self.fields.iter().map(|field| field.name.clone()).collect();
        let mut rules = vec![Rule::new(table, Check::Columns { columns, exact: matching == "exact" })];
        let mut types = BTreeMap::new();
        let rule = |check: Check, columns: &[String], types: &BTreeMap<String, Typed>| {
            let compares = !matches!(
                check,
                Check::Type { .. } | Check::Required { .. } | Check::Pattern { .. } | Check::Length { .. }
            );
            let own =
                types.iter().filter(|(name, typed)| compares && columns.contains(name) && typed.to != ValueType::Text);
            Rule { types: own.map(|(name, typed)| (name.clone(), typed.clone())).collect(), ..Rule::new(table, check) }
        };
        for field in &self.fields {
            let typed = field.typed(&mut notes);
            types.extend(typed.clone().map(|typed| (field.name.clone(), typed)));
            rules.extend(
                field
                    .checks(typed.as_ref(), &mut notes)
                    .into_iter()
                    .map(|check| rule(check, std::slice::from_ref(&field.name), &types)),
            );
        }
        rules.extend(
            self.primary_key
                .iter()
                .map(Names::all)
                .filter(|key| !key.is_empty())
                .map(|key| rule(Check::PrimaryKey { columns: key.clone() }, &key, &types)),
        );
        rules.extend(self.unique_keys.iter().map(|key| rule(Check::Unique { columns: key.clone() }, key, &types)));
        for ForeignKey { fields, reference } in &self.foreign_keys {
            let is_own = matches!(reference.resource.as_str(), "" | "self");
            let compared = [fields.all(), if is_own { reference.fields.all() } else { Vec::new() }].concat();
            let (other, on) = (
                if is_own { table } else { &reference.resource }.to_owned(),
                fields.all().into_iter().zip(reference.fields.all()).collect(),
            );
            rules.push(rule(Check::Lookup { other, on }, &compared, &types));
        }
        (rules, notes)
    }
}

/// The schema of a table and its rules, and notes on the rules that Table Schema cannot express.
pub fn export(table: &Table, rules: &[Rule]) -> (Value, Vec<String>) {
    let name_of = |to: ValueType| TYPES.iter().find(|(_, own)| *own == to).map_or("any", |(name, _)| name);
    let field = |column: &crate::table::Column| {
        let nested = if unsnarl_read::type_name(column.data_type()) == "list" {
            "array"
        } else if column.data_type().is_nested() {
            "object"
        } else {
            "any"
        };
        json!({ "name": column.name, "type": ValueType::of(column.data_type()).map_or(nested, name_of) })
    };
    let mut schema = json!({ "fields": table.columns.iter().map(field).collect::<Value>(), "missingValues": [""] });
    let mut notes = Vec::new();
    let mut own: Vec<&Rule> = rules.iter().filter(|rule| rule.table == table.name).collect();
    own.sort_by_key(|rule| !matches!(rule.check, Check::Type { .. }));
    for rule in own {
        let push = |schema: &mut Value, key: &str, value: Value| match schema[key].as_array_mut() {
            Some(values) => values.push(value),
            None => schema[key] = json!([value]),
        };
        let index = rule.columns().first().and_then(|name| table.position(name).ok());
        let kind = index.map_or(Value::Null, |index| schema["fields"][index]["type"].clone());
        let format = index.and_then(|index| schema["fields"][index]["format"].as_str().map(String::from));
        let value = |text: &String| match kind.as_str() {
            Some("integer" | "number" | "year" | "boolean") => {
                serde_json::from_str(text).unwrap_or_else(|_| json!(text))
            }
            _ => json!(
                format
                    .as_ref()
                    .and_then(|format| super::typed::formatted(text, format))
                    .unwrap_or_else(|| text.clone())
            ),
        };
        let constraints = match (&rule.check, index) {
            (Check::Columns { .. }, _) => Vec::new(),
            (Check::Type { to, format, .. }, Some(index)) => {
                schema["fields"][index]["type"] = json!(name_of(*to));
                format.iter().for_each(|format| schema["fields"][index]["format"] = json!(format));
                Vec::new()
            }
            (Check::PrimaryKey { columns }, Some(_)) if schema.get("primaryKey").is_none() => {
                schema["primaryKey"] = json!(columns);
                Vec::new()
            }
            (Check::Unique { columns }, Some(_)) if columns.len() > 1 => {
                push(&mut schema, "uniqueKeys", json!(columns));
                Vec::new()
            }
            (Check::Lookup { other, on }, Some(_)) => {
                let (ours, theirs): (Vec<String>, Vec<String>) = on.iter().cloned().unzip();
                push(
                    &mut schema,
                    "foreignKeys",
                    json!({ "fields": ours, "reference": { "resource": if *other == table.name { "" } else { other }, "fields": theirs } }),
                );
                Vec::new()
            }
            (Check::Required { .. }, Some(_)) => vec![("required", json!(true))],
            (Check::Unique { .. }, Some(_)) => vec![("unique", json!(true))],
            (Check::Range { min, max, .. }, Some(_)) if kind != "string" => {
                vec![("minimum", json!(min.as_ref().map(value))), ("maximum", json!(max.as_ref().map(value)))]
            }
            (Check::Length { min, max, .. }, Some(_)) if kind == "string" || kind == "array" => {
                vec![("minLength", json!(min)), ("maxLength", json!(max))]
            }
            (Check::Pattern { pattern, .. }, Some(_)) if kind == "string" => vec![("pattern", json!(pattern))],
            (Check::Allowed { values, .. }, Some(_)) => vec![("enum", values.iter().map(value).collect())],
            _ => {
                notes.push(format!("Table Schema cannot express this rule, so it was left out: {}.", rule.describe()));
                Vec::new()
            }
        };
        for (key, value) in constraints.into_iter().filter(|(_, value)| !value.is_null()) {
            let place = &mut schema["fields"][index.unwrap_or_default()]["constraints"][key];
            match &*place {
                Value::Null => *place = value,
                other => notes.extend((*other != value).then(|| {
                    format!("A field can have one {key} only, so this rule was left out: {}.", rule.describe())
                })),
            }
        }
    }
    (schema, notes)
}
