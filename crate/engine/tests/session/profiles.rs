use serde_json::json;
use unsnarl_engine::Facet;

use crate::opened::{from, open, wait};

fn facet(column: &str) -> Facet {
    Facet { column: column.into(), limit: 10, ..Facet::default() }
}

#[test]
fn a_facet_can_list_its_values_by_name() {
    let opened = open("n,colour\n1,red\n1,red\n1,Green\n1,blue\n");
    let by_name = Facet { by_name: true, ..facet("colour") };
    let top = wait(opened.session.profile(opened.table.at, &by_name, &Default::default())).unwrap().top;
    assert_eq!(top, [(Some("blue".into()), 1), (Some("Green".into()), 1), (Some("red".into()), 2)]);
}

#[test]
fn a_sketch_says_when_all_values_differ() {
    let opened =
        open(&("code,kind\n".to_owned() + &(0..50).map(|n| format!("c{n},k{}\n", n % 49)).collect::<String>()));
    let differs = |column| wait(opened.session.sketch(opened.table.at, column)).unwrap().all_differ;
    assert_eq!([differs("code"), differs("kind")], [true, false]);
}

#[test]
fn a_facet_follows_the_other_filters_but_not_its_own() {
    let opened = open("colour,size\nred,1\nred,2\nblue,2\nblue,2\n,2\ngreen,1\n");
    let filters = json!([{ "column": "size", "test": "is", "values": ["2"] }, { "column": "colour", "test": "is", "values": ["red"] }]);
    let profile =
        wait(opened.session.profile(opened.table.at, &facet("colour"), &from(json!({ "filters": filters })))).unwrap();
    assert_eq!((profile.rows, profile.gaps, profile.distinct), (4, 1, 2));
    assert_eq!(profile.top, [(Some("blue".into()), 2), (Some("red".into()), 1), (None, 1)]);
}

#[test]
fn rare_patterns_are_called_out_and_can_be_filtered_on() {
    let opened =
        open(&("n,code\n0,ab-12\n".to_owned() + &(1..300).map(|n| format!("{n},AB-{n:04}\n")).collect::<String>()));
    let patterns = wait(opened.session.profile(opened.table.at, &facet("code"), &Default::default())).unwrap().patterns;
    let found: Vec<_> = patterns.iter().map(|own| (own.pattern.as_str(), own.rows, own.is_rare)).collect();
    assert_eq!(found, [("AA-9999", 299, false), ("aa-99", 1, true)]);
    let view = json!({ "filters": [{ "column": "code", "test": "matches", "values": [patterns[1].regex] }] });
    assert_eq!(opened.rows(&opened.table, view), ["0|ab-12"]);
}

#[test]
fn a_sketch_counts_every_row() {
    let opened = open(&("id,x\n0,\n".to_owned() + &(1..1000).map(|n| format!("{n},{}\n", n * n)).collect::<String>()));
    let sketch = wait(opened.session.sketch(opened.table.at, "x")).unwrap();
    assert_eq!((sketch.gaps, sketch.bars.iter().sum::<u32>()), (1, 999));
}
