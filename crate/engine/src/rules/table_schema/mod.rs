//! Frictionless Table Schema, versions 1 and 2, to and from rules. What has no counterpart on the
//! other side is named, never passed over.

mod export;
mod field;

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};
use unsnarl_read::{ColumnOptions, ColumnType, ReadOptions};
use unsnarl_table::{Error, Result};

pub use export::export;
use field::Field;

use super::columns::Matching;
use super::{Check, Rule, Typed, ValueType};

const TYPES: [(&str, ValueType); 15] = [
    ("string", ValueType::Text),
    ("integer", ValueType::Integer),
    ("number", ValueType::Float),
    ("boolean", ValueType::Boolean),
    ("date", ValueType::Date),
    ("time", ValueType::Time),
    ("datetime", ValueType::Timestamp),
    ("year", ValueType::Year),
    ("yearmonth", ValueType::Yearmonth),
    ("duration", ValueType::Duration),
    ("geopoint", ValueType::Geopoint),
    ("geojson", ValueType::Geojson),
    ("object", ValueType::Object),
    ("array", ValueType::Array),
    ("list", ValueType::List),
];
/// Properties that describe, and constrain nothing.
const DESCRIPTIVE: [&str; 8] =
    ["$schema", "name", "title", "description", "example", "rdfType", "categoriesOrdered", "floatNumber"];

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

impl TableSchema {
    pub fn parse(text: &str) -> Result<Self> {
        serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| Error::Damaged { what: "Table Schema", detail: error.to_string() })
    }

    /// Whether a foreign key points to the table.
    pub fn refers_to(&self, table: &str) -> bool {
        self.foreign_keys.iter().any(|key| key.reference.resource.to_lowercase() == table.to_lowercase())
    }

    /// A schema is about cells as they are written, so its fields are read as text. The rules know its missing values.
    pub fn reading_options(&self) -> ReadOptions {
        let columns =
            self.fields.iter().map(|field| (field.name.clone(), ColumnOptions::of_type(ColumnType::Text))).collect();
        ReadOptions { columns, null_words: Some(Vec::new()), ..ReadOptions::default() }
    }

    /// The rules, and notes on the properties that are the schema's own invention. What constrains and cannot be
    /// checked is a rule too, so that every report of them names it.
    pub fn rules(&self, table: &str) -> (Vec<Rule>, Vec<String>) {
        let matching: Option<Matching> =
            self.fields_match.as_deref().and_then(|own| serde_json::from_value(own.into()).ok());
        let primary_key = self.primary_key.as_ref().map(Names::all).unwrap_or_default();
        let mut rules = self.column_rules(table, matching);
        let mut types = BTreeMap::new();
        let may_lack = |name: &String| {
            let is_required = self.fields.iter().any(|field| field.name == *name && field.is_required());
            matching.is_some_and(Matching::allows_missing) && !is_required && !primary_key.contains(name)
        };
        let rule = |check: Check, types: BTreeMap<String, Typed>| {
            let mut rule = Rule::new(table, check);
            // A type rule says its type and format itself.
            let implied = rule.wanted_type().unwrap_or_default();
            rule.types = types.into_iter().filter(|(_, typed)| *typed != implied).collect();
            rule.optional = rule.needed_columns().iter().any(may_lack);
            rule
        };
        for field in &self.fields {
            let (typed, unknown) = field.typed(self.missing_values.as_ref());
            let checks = field.checks(&typed, unknown.as_deref()).into_iter();
            rules.extend(checks.map(|(typed, check)| rule(check, [(field.name.clone(), typed)].into())));
            types.insert(field.name.clone(), typed);
        }
        for check in self.key_checks(table, &primary_key) {
            let compared = Rule::new(table, check.clone()).needed_columns();
            rules.push(rule(
                check,
                compared.into_iter().filter_map(|name| Some((name.clone(), types.get(&name)?.clone()))).collect(),
            ));
        }
        (rules, self.notes())
    }

    fn column_rules(&self, table: &str, matching: Option<Matching>) -> Vec<Rule> {
        let mode = self.fields_match.as_deref().unwrap_or("exact");
        let columns = self.fields.iter().map(|field| field.name.clone()).collect();
        let unknown =
            (matching.is_none() && mode != "exact").then(|| Check::Unchecked { part: format!("fieldsMatch {mode}") });
        let checks = [Check::Columns { columns, exact: mode == "exact", matching }].into_iter().chain(unknown);
        checks.map(|check| Rule::new(table, check)).collect()
    }

    fn key_checks(&self, table: &str, primary_key: &[String]) -> Vec<Check> {
        let primary = (!primary_key.is_empty()).then(|| Check::PrimaryKey { columns: primary_key.to_vec() });
        let unique = self.unique_keys.iter().map(|key| Check::Unique { columns: key.clone() });
        let foreign = self.foreign_keys.iter().map(|ForeignKey { fields, reference }| {
            let (ours, theirs) = (fields.all(), reference.fields.all());
            let other = if matches!(reference.resource.as_str(), "" | "self") { table } else { &reference.resource };
            match ours.len() == theirs.len() {
                true => Check::Lookup { other: other.into(), on: ours.into_iter().zip(theirs).collect() },
                false => Check::Unchecked {
                    part: format!("the foreign key {}, whose sides differ in length", ours.join(", ")),
                },
            }
        });
        primary.into_iter().chain(unique).chain(foreign).collect()
    }

    fn notes(&self) -> Vec<String> {
        let of_schema = self.others.keys().map(|key| (key, String::new()));
        let of_fields = self
            .fields
            .iter()
            .flat_map(|field| field.own_properties().map(|key| (key, format!(", in field {}", field.name))));
        let unknown = of_schema.chain(of_fields).filter(|(key, _)| !DESCRIPTIVE.contains(&key.as_str()));
        unknown.map(|(key, place)| format!("Not part of Table Schema, and so not checked: {key}{place}.")).collect()
    }
}
