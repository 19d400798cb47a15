//! Table Schema on a table as the page has it open: typed, not as text.

use serde_json::{Value, json};
use unsnarl_engine::Rule;

use crate::opened::{Opened, from, open, wait};

const TEXT: &str = "id,price,paid,day,at,clock,mail,spot,term,month,tags,score,parent
1,\"1.234,50\",Y,31.01.2024,2024-03-01T10:00:00Z,10:00,a@b.de,\"1.5, 2\",P1Y,2024-03,1;2,-999,1
2,\"0,50\",N,01.02.2019,2024-03-01T12:00:00+01:00,23:00,a@b,\"200.5, 2\",P12M,1999-12,1;2;3,5,1
3,?,maybe,?,2024-03-02T10:00:00Z,09:00,?,\"3.5, 4\",P2D,2024-13,x,7.5,9
";

fn schema() -> Value {
    json!({
        "fields": [
            { "name": "id", "type": "integer", "constraints": { "exclusiveMinimum": 1, "maximum": 3 } },
            { "name": "price", "type": "number", "decimalChar": ",", "groupChar": ".", "constraints": { "minimum": "1,5" } },
            { "name": "paid", "type": "boolean", "trueValues": ["Y"], "falseValues": ["N"], "constraints": { "enum": ["Y"] } },
            { "name": "day", "type": "date", "format": "%d.%m.%Y", "constraints": { "required": true, "minimum": "01.01.2020" } },
            { "name": "at", "type": "datetime", "constraints": { "maximum": "2024-03-01T12:00:00+01:00" } },
            { "name": "clock", "type": "time", "format": "%H:%M", "constraints": { "exclusiveMaximum": "23:00" } },
            { "name": "mail", "type": "string", "format": "email", "constraints": { "maxLength": 6 } },
            { "name": "spot", "type": "geopoint", "constraints": { "enum": ["1.5,2"] } },
            { "name": "term", "type": "duration", "constraints": { "unique": true } },
            { "name": "month", "type": "yearmonth", "constraints": { "minimum": "2000-1" } },
            { "name": "tags", "type": "list", "delimiter": ";", "itemType": "integer", "constraints": { "maxLength": 2 } },
            { "name": "score", "type": "number", "missingValues": ["-999"], "constraints": { "minimum": 6 } },
            { "name": "parent", "type": "integer" },
        ],
        "missingValues": ["", "?"],
        "fieldsMatch": "equal",
        "primaryKey": "id",
        "uniqueKeys": [["id", "day"]],
        "foreignKeys": [{ "fields": "parent", "reference": { "fields": "id" } }],
    })
}

/// Each rule that fails, and how often.
fn failing(opened: &Opened, rules: &[Rule]) -> Vec<String> {
    let reports = wait(opened.session.check(opened.table.at, rules)).unwrap();
    assert!(reports.iter().all(|report| report.error.is_none() && !report.is_unchecked()), "{reports:#?}");
    reports.iter().filter(|report| report.failed > 0).map(|own| format!("{}: {}", own.text, own.failed)).collect()
}

#[test]
fn a_schema_checks_a_typed_table_and_survives_export() {
    let opened = open(TEXT);
    let (session, at) = (&opened.session, opened.table.at);
    let (rules, notes) = session.import_schema(at, &schema().to_string()).unwrap();
    assert_eq!(notes, [""; 0]);
    assert_eq!(
        failing(&opened, &rules),
        [
            "id is above 1: 1",
            "price is at least 1.5: 1",
            "paid is of type boolean: 1",
            "paid is one of \"true\": 1",
            "day is never null: 1",
            "day is at least 2020-01-01: 1",
            "at is at most 2024-03-01T11:00:00Z: 1",
            "clock is below 23:00:00: 1",
            "mail is of format email: 1",
            "spot is of type geopoint: 1",
            "spot is one of \"1.5,2\": 1",
            "term is unique: 1",
            "month is of type yearmonth: 1",
            "month is at least 2000-01: 1",
            "tags is of type list: 1",
            "The length of tags is at most 2: 1",
            "score is at least 6: 1",
            "parent is found in t: 1",
        ]
    );
    let (exported, notes) = session.export_schema(at, &rules).unwrap();
    assert_eq!(notes, [""; 0]);
    assert!(exported.contains("profiles/2.0"));
    assert_eq!(session.import_schema(at, &exported).unwrap().0, rules);
}

#[test]
fn an_export_keeps_what_a_rule_means_or_names_the_rule() {
    let opened = open("at,month\n2024-03-01T10:00:00Z,x\n2024-03-02T00:00:00Z,y\n");
    let (session, at) = (&opened.session, opened.table.at);
    let rules: Vec<Rule> = from(json!([
        { "rule": "range", "table": "t", "column": "at", "max": "2024-03-01" },
        { "rule": "type", "table": "t", "column": "month", "to": "date", "format": "%Y-%m" },
        { "rule": "type", "table": "t", "column": "month", "to": "integer" },
        { "rule": "range", "table": "t", "column": "month", "min": "2024-03-15" },
        { "rule": "unchecked", "table": "t", "part": "format wkt" },
    ]));
    let (exported, notes) = session.export_schema(at, &rules).unwrap();
    assert_eq!(
        serde_json::from_str::<Value>(&exported).unwrap()["fields"],
        json!([
            { "name": "at", "type": "datetime", "constraints": { "maximum": "2024-03-01T23:59:59.999999Z" } },
            { "name": "month", "type": "date", "format": "%Y-%m" },
        ])
    );
    let left_out: Vec<&str> = notes.iter().map(|note| note.split_once(": ").unwrap().1).collect();
    assert_eq!(left_out, ["month is of type integer.", "month is at least 2024-03-15.", "Not checked: format wkt."]);
}
