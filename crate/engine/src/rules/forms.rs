//! The form of each rule.

use crate::wording::form::{COLUMN, COLUMNS, Control, Form, Offered, Setting};

const TYPES: Control = Control::Choice(&[
    ("integer", "integer"),
    ("float", "number"),
    ("boolean", "boolean"),
    ("date", "date"),
    ("time", "time"),
    ("timestamp", "timestamp"),
    ("year", "year"),
    ("text", "text"),
    ("yearmonth", "year and month"),
    ("duration", "duration"),
    ("geopoint", "longitude and latitude"),
    ("geojson", "GeoJSON"),
    ("object", "JSON object"),
    ("array", "JSON array"),
    ("list", "list with commas"),
]);
const FORMAT: Setting = Setting::new("format", "Format", Control::Text)
    .optional()
    .when("to", &["date", "time", "timestamp", "text", "geopoint"])
    .hint("For dates, a pattern like %d.%m.%Y, or else ISO 8601. For text: email, uri, uuid or binary");
const LEAST: Setting = Setting::new("min", "At least", Control::Number).optional();
const MOST: Setting = Setting::new("max", "At most", Control::Number).optional();

const RULES: [(&str, &str, &str, &[Setting]); 12] = [
    ("required", "Required", "No value is null.", &[COLUMN]),
    (
        "unique",
        "Unique",
        "No value, or set of values, comes twice. The first passes, and its repeats fail.",
        &[COLUMNS],
    ),
    (
        "type",
        "Type",
        "Each value is of the type, or is text that spells one exactly.",
        &[COLUMN, Setting::new("to", "Type", TYPES), FORMAT],
    ),
    (
        "range",
        "Range",
        "Each value lies between the bounds.",
        &[
            COLUMN,
            Setting { control: Control::Text, ..LEAST },
            Setting { control: Control::Text, ..MOST },
            Setting::new("exclusive", "The bounds are outside", Control::Flag),
        ],
    ),
    ("length", "Length", "Each value has so many characters, or each list so many items.", &[COLUMN, LEAST, MOST]),
    (
        "pattern",
        "Pattern",
        "Each value matches a regular expression from start to end.",
        &[COLUMN, Setting::new("pattern", "Pattern", Control::Text).hint("Such as [A-Z]{2}-\\d{4}")],
    ),
    (
        "allowed",
        "Allowed values",
        "Each value is one of a list.",
        &[COLUMN, Setting::new("values", "Values", Control::Names)],
    ),
    ("primary_key", "Primary key", "The columns are never null, and together unique.", &[COLUMNS]),
    (
        "lookup",
        "Lookup or foreign key",
        "Each value is found in another open table.",
        &[Setting::new("other", "In table", Control::Table), Setting::new("on", "Matching", Control::ColumnPairs)],
    ),
    (
        "sql",
        "SQL condition",
        "The condition is not false for any row.",
        &[Setting::new("expression", "Condition", Control::Expression)],
    ),
    ("row_count", "Row count", "The table has so many rows.", &[LEAST, MOST]),
    (
        "columns",
        "Expected columns",
        "The table has these columns.",
        &[COLUMNS, Setting::new("exact", "No others, and in this order", Control::Flag)],
    ),
];

/// Every rule's name and form.
pub fn rule_forms() -> Vec<(&'static str, Form)> {
    RULES
        .into_iter()
        .map(|(id, title, help, settings)| {
            (id, Form { section: "Rules", title, help, offered: Offered::Nowhere, settings })
        })
        .collect()
}
