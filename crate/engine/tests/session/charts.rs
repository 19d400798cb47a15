use serde_json::{Value, json};

use crate::opened::{from, open, wait};

fn chart(text: &str, spec: Value) -> Value {
    let opened = open(text);
    serde_json::to_value(wait(opened.session.chart(opened.table.at, &from(spec))).unwrap()).unwrap()
}

fn many(rows: u32) -> String {
    "x,y\n".to_owned() + &(0..rows).map(|n| format!("{n},{}\n", n * 31 % 977)).collect::<String>()
}

#[test]
fn the_default_suits_the_columns() {
    assert_eq!(chart("name,count\na,1\nb,2\n", json!({}))["kind"], "bar");
    assert_eq!(chart("day,count\n2024-01-01,1\n2024-01-02,2\n", json!({}))["kind"], "line");
    assert_eq!(chart("size\n1\n2\n4\n", json!({}))["kind"], "histogram");
    assert_eq!(chart(&many(100), json!({}))["kind"], "scatter");
}

#[test]
fn a_large_table_is_boiled_down_with_no_row_left_out() {
    for kind in ["line", "scatter", "histogram"] {
        let data = chart(&many(30_000), json!({ "kind": kind }));
        let points = data["points"].as_array().unwrap();
        assert!(points.len() < 10_000, "{kind}");
        assert_eq!(points.iter().map(|point| point["rows"].as_u64().unwrap()).sum::<u64>(), 30_000, "{kind}");
    }
}

#[test]
fn a_heat_map_sums_each_cell_and_says_so() {
    let data = chart("a,b,n\nx,p,1\nx,p,2\ny,q,\n", json!({ "kind": "heat_map" }));
    assert_eq!(
        (&data["points"][0]["label"], &data["points"][0]["series"], &data["points"][0]["y"]),
        (&json!("x"), &json!("p"), &json!(3.0))
    );
    assert_eq!(data["note"], "Rows on one mark are summed. Not drawn: 1 row with no value.");
}

#[test]
fn months_are_drawn_on_an_axis_of_time() {
    let data = chart("month,count\n1970-01,1\n1970-03,2\n", json!({}));
    assert_eq!((&data["is_time"], &data["points"][1]["x"]), (&json!(true), &json!(59.0 * 86_400_000.0)));
}
