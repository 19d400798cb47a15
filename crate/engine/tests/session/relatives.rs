use serde_json::json;
use unsnarl_engine::{Facet, TableInfo};

use crate::opened::{Opened, from, open, wait};

const TALKS: usize = 400;

/// Some have none, and some have one twice.
fn tags_of(talk: usize) -> Vec<String> {
    (0..talk * 7 % 11).map(|place| format!("tag{}", (talk + place * place) % 13)).collect()
}

fn talks() -> Opened {
    let line = |talk| format!("Talk {talk},\"{}\"\n", format!("{:?}", tags_of(talk)).replace('"', "'"));
    open(&("title,tags\n".to_owned() + &(0..TALKS).map(line).collect::<String>()))
}

fn first_relative(opened: &Opened, table: &TableInfo) -> Vec<String> {
    let page =
        wait(opened.session.page(table.at, &Default::default(), 0..table.rows, &[table.columns.len()], 999, None));
    page.unwrap().cells.remove(0).into_iter().flatten().collect()
}

#[test]
fn a_parent_shows_its_children_in_brief_whatever_its_order() {
    let opened = talks();
    let sorted =
        opened.with_steps(json!([{ "step": "sort", "table": "t", "by": [{ "column": "_id", "descending": true }] }]));
    let brief = |talk| match &tags_of(talk)[..] {
        [] => "none".into(),
        [only] => format!("1: {only}"),
        tags if tags.len() > 8 => format!("{} tags: {}…", tags.len(), tags[..8].join(", ")),
        tags => format!("{} tags: {}", tags.len(), tags.join(", ")),
    };
    assert_eq!(first_relative(&opened, &sorted.tables[0]), (0..TALKS).rev().map(brief).collect::<Vec<String>>());
}

#[test]
fn a_child_shows_its_parents_title() {
    let opened = talks();
    let titles: Vec<String> = (0..TALKS).flat_map(|talk| vec![format!("Talk {talk}"); tags_of(talk).len()]).collect();
    assert_eq!(first_relative(&opened, &opened.with_steps(json!([])).tables[1]), titles);
}

#[test]
fn search_filters_and_facets_reach_the_children_and_count_each_parent_once() {
    let opened = talks();
    let tagged = (0..TALKS).filter(|talk| tags_of(*talk).contains(&"tag12".into())).count();
    let rows = |view| opened.rows(&opened.table, view).len();
    let filter =
        |test| json!({ "filters": [{ "child": "t_tags", "column": "value", "test": test, "values": ["tag12"] }] });
    assert_eq!([rows(json!({ "search": "TAG12" })), rows(filter("is")), TALKS - rows(filter("is_not"))], [tagged; 3]);

    let facet: Facet = from(json!({ "child": "t_tags", "column": "value", "search": "12", "limit": 5 }));
    let profile = wait(opened.session.profile(opened.table.at, &facet, &Default::default())).unwrap();
    assert_eq!(profile.top, [(Some("tag12".into()), tagged as u32)]);
    assert_eq!(profile.gaps as usize, (0..TALKS).filter(|talk| tags_of(*talk).is_empty()).count());
}

#[test]
fn the_sum_of_a_selection_is_exact_and_follows_the_view() {
    let opened = open("name,n,x\na,9007199254740993,0.1\nb,1,0.2\nc,,\na,-2,0.3\n");
    let sum = |view, rows, columns: &[usize]| {
        wait(opened.session.total(opened.table.at, &from(view), rows, columns))
            .unwrap()
            .map(|own| (own.sum, own.numbers))
    };
    assert_eq!(sum(json!({}), 0..3, &[0, 1]), Some(("9007199254740994".into(), 2)));
    assert_eq!(sum(json!({ "search": "a" }), 0..9, &[1]), Some(("9007199254740991".into(), 2)));
    assert_eq!(sum(json!({}), 0..4, &[2]), Some(("0.6".into(), 3)));
    assert_eq!(sum(json!({}), 0..4, &[0]), None);
}
