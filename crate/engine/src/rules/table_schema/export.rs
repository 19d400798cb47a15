//! A table and its rules as a Table Schema.

use arrow::datatypes::DataType;
use serde_json::{Map, Value, json};
use unsnarl_table::{Column, Table};

use super::TYPES;
use crate::rules::{Check, Rule, Typed, ValueType};

const VERSION_2: &str = "https://datapackage.org/profiles/2.0/tableschema.json";

/// The schema of a table and its rules, and notes on the rules that Table Schema cannot express.
pub fn export(table: &Table, rules: &[Rule]) -> (Value, Vec<String>) {
    let rules: Vec<&Rule> = rules.iter().filter(|rule| rule.table == table.name).collect();
    let fields = table.columns.iter().map(|column| Field::new(column, &rules)).collect();
    let mut schema = Schema { table, fields, properties: Map::new() };
    let notes =
        rules.iter().filter_map(|rule| Some(format!("{}: {}.", schema.add(rule).err()?, rule.describe()))).collect();
    (schema.finish(), notes)
}

/// Why a rule is left out.
type Added = Result<(), String>;

fn inexpressible() -> String {
    "Table Schema cannot express this rule, so it was left out".into()
}

struct Schema<'a> {
    table: &'a Table,
    fields: Vec<Field<'a>>,
    properties: Map<String, Value>,
}

struct Field<'a> {
    column: &'a Column,
    /// `None` for a column that no type of Table Schema holds.
    typed: Option<Typed>,
    constraints: Map<String, Value>,
}

impl Schema<'_> {
    fn add(&mut self, rule: &Rule) -> Added {
        let places = rule.columns().into_iter().map(|name| self.table.position(&name).map_err(|_| inexpressible()));
        let places: Vec<usize> = places.collect::<Result<_, _>>()?;
        let names: Vec<&String> = places.iter().map(|&place| &self.table.columns[place].name).collect();
        match (&rule.check, &places[..]) {
            (Check::Columns { columns, exact, matching }, _) => {
                let is_whole = matching.is_some_and(|own| own.allows_missing())
                    || columns.iter().all(|name| self.table.position(name).is_ok());
                self.properties.extend(matching.filter(|_| !exact).map(|own| ("fieldsMatch".into(), json!(own))));
                is_whole.then_some(()).ok_or_else(inexpressible)
            }
            (Check::PrimaryKey { .. }, [_, ..]) if !self.properties.contains_key("primaryKey") => {
                self.properties.insert("primaryKey".into(), json!(names));
                Ok(())
            }
            (Check::Unique { .. }, [_, _, ..]) => self.push("uniqueKeys", json!(names)),
            (Check::Lookup { other, on }, [_, ..]) => {
                let resource = if *other == self.table.name { "" } else { other };
                let theirs: Vec<&String> = on.iter().map(|(_, theirs)| theirs).collect();
                self.push(
                    "foreignKeys",
                    json!({ "fields": names, "reference": { "resource": resource, "fields": theirs } }),
                )
            }
            (check, [place]) => self.fields[*place].add(check),
            _ => Err(inexpressible()),
        }
    }

    fn push(&mut self, key: &str, value: Value) -> Added {
        let values = self.properties.entry(key).or_insert_with(|| json!([]));
        values.as_array_mut().map(|values| values.push(value)).ok_or_else(inexpressible)
    }

    fn finish(self) -> Value {
        // A schema that names no version is of the first, which has no exclusive bounds.
        let is_second =
            self.fields.iter().flat_map(|field| field.constraints.keys()).any(|key| key.starts_with("exclusive"));
        let version = is_second.then(|| ("$schema".to_owned(), json!(VERSION_2)));
        let words = |field: &Field| field.typed.as_ref().and_then(|typed| typed.missing_values.clone());
        let shared = self.fields.first().and_then(words);
        let shared = shared.filter(|first| self.fields.iter().all(|field| words(field).as_ref() == Some(first)));
        let fields: Value = self.fields.into_iter().map(|field| field.finish(shared.is_none())).collect();
        let mut schema = json!({ "fields": fields, "missingValues": shared.unwrap_or_else(|| vec![String::new()]) });
        self.properties.into_iter().chain(version).for_each(|(key, value)| schema[key] = value);
        schema
    }
}

fn name_of(to: ValueType) -> &'static str {
    TYPES.iter().find(|(_, own)| *own == to).map_or("any", |(name, _)| name)
}

impl<'a> Field<'a> {
    /// Its type is that of its first type rule, or else the column's own.
    fn new(column: &'a Column, rules: &[&Rule]) -> Self {
        let is_own = |name: &String| name.to_lowercase() == column.name.to_lowercase();
        let ruled = rules.iter().filter(|rule| rule.columns().iter().any(is_own)).find_map(|rule| rule.wanted_type());
        let own = match column.data_type() {
            DataType::List(_) => Some(ValueType::Array),
            DataType::Struct(_) => Some(ValueType::Object),
            other => ValueType::of(other),
        };
        let mut seen_as = rules.iter().flat_map(|rule| &rule.types).filter(|(name, _)| is_own(name));
        let missing_values = seen_as.find_map(|(_, typed)| typed.missing_values.clone());
        let typed = ruled.or(own.map(Typed::of)).map(|typed| Typed { missing_values, ..typed });
        Self { column, typed, constraints: Map::new() }
    }

    fn add(&mut self, check: &Check) -> Added {
        use ValueType::*;
        let typed = self.typed.clone().unwrap_or_default();
        let is_text = self.typed.is_some() && typed.to == Text;
        let is_ordered = matches!(typed.to, Integer | Float | Date | Time | Timestamp | Year | Yearmonth);
        let constraints = match check {
            Check::Type { to, format, .. } if typed.to == *to && typed.format == *format => Vec::new(),
            Check::Required { .. } => vec![("required", json!(true))],
            Check::Unique { .. } => vec![("unique", json!(true))],
            Check::Range { min, max, exclusive, .. } if is_ordered => {
                let keys = if *exclusive { ["exclusiveMinimum", "exclusiveMaximum"] } else { ["minimum", "maximum"] };
                let bound = |bound: &Option<String>, is_day_end: bool| {
                    bound
                        .as_ref()
                        .map_or(Ok(Value::Null), |bound| self.value(&typed, &self.moment(&typed, bound, is_day_end)))
                };
                vec![(keys[0], bound(min, *exclusive)?), (keys[1], bound(max, !exclusive)?)]
            }
            Check::Length { min, max, .. } if is_text || typed.to.has_items() => {
                vec![("minLength", json!(min)), ("maxLength", json!(max))]
            }
            Check::Pattern { pattern, .. } if is_text => vec![("pattern", json!(pattern))],
            Check::Allowed { values, .. } => {
                vec![("enum", values.iter().map(|value| self.value(&typed, value)).collect::<Result<_, _>>()?)]
            }
            _ => return Err(inexpressible()),
        };
        let constraints: Vec<_> = constraints.into_iter().filter(|(_, value)| !value.is_null()).collect();
        match constraints.iter().find(|(key, value)| self.constraints.get(*key).is_some_and(|other| other != value)) {
            Some((key, _)) => Err(format!("A field can have one {key} only, so this rule was left out")),
            None => {
                self.constraints.extend(constraints.into_iter().map(|(key, value)| (key.into(), value)));
                Ok(())
            }
        }
    }

    /// A bound of timestamps as Table Schema needs it. To a rule, a bare date stands for its whole day.
    fn moment(&self, typed: &Typed, bound: &str, is_day_end: bool) -> String {
        let time = if is_day_end { "23:59:59.999999" } else { "00:00:00" };
        let day = Typed::of(ValueType::Date).standard(bound.trim()).map(|day| format!("{day}T{time}"));
        let moment = day.or_else(|| Typed::of(ValueType::Timestamp).standard(bound.trim()));
        match moment.filter(|_| typed.to == ValueType::Timestamp) {
            Some(moment) if matches!(self.column.data_type(), DataType::Timestamp(_, Some(_))) => {
                format!("{}Z", moment.trim_end_matches('Z'))
            }
            moment => moment.unwrap_or_else(|| bound.into()),
        }
    }

    /// A value of a rule, as the field spells it.
    fn value(&self, typed: &Typed, text: &str) -> Result<Value, String> {
        use ValueType::*;
        let has_pattern = typed.format.as_ref().is_some_and(|format| format.contains('%'));
        Ok(match typed.to {
            Integer | Float | Year | Boolean => serde_json::from_str(text).unwrap_or_else(|_| json!(text)),
            Date | Time | Timestamp if has_pattern => json!(typed.spelled(text).ok_or_else(inexpressible)?),
            _ => json!(text),
        })
    }

    fn finish(self, has_own_missing_values: bool) -> Value {
        let kind = self.typed.as_ref().map_or("any", |typed| name_of(typed.to));
        let typed = self.typed.unwrap_or_default();
        let mut field = json!({
            "name": self.column.name, "type": kind, "format": typed.format,
            "missingValues": typed.missing_values.filter(|_| has_own_missing_values),
            "trueValues": typed.true_values, "falseValues": typed.false_values,
            "decimalChar": typed.decimal_char, "groupChar": typed.group_char, "bareNumber": typed.bare_number,
            "delimiter": typed.delimiter, "itemType": typed.item_type.map(name_of),
            "constraints": (!self.constraints.is_empty()).then_some(self.constraints),
        });
        field.as_object_mut().into_iter().for_each(|field| field.retain(|_, value| !value.is_null()));
        field
    }
}
