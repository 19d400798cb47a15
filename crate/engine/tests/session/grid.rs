use serde_json::json;

use crate::opened::{from, open, wait};

const PEOPLE: &str = "name,age\nAnn,31\nbo,\nCy,7\nAnnika,130\n";

#[test]
fn search_filters_and_sort_combine() {
    let opened = open(PEOPLE);
    let rows = |view| opened.rows(&opened.table, view);
    assert_eq!(rows(json!({ "search": "ann" })), ["Ann|31", "Annika|130"]);
    assert_eq!(rows(json!({ "search": "13" })), ["Annika|130"]);
    assert_eq!(
        rows(json!({ "sort": [{ "column": "age", "descending": true }] })),
        ["Annika|130", "Ann|31", "Cy|7", "bo|null"]
    );
    assert_eq!(
        rows(json!({ "search": "n", "filters": [{ "column": "age", "test": "less", "values": ["99.5"] }] })),
        ["Ann|31"]
    );
}

#[test]
fn a_preview_marks_the_cells_that_change() {
    let opened = open(PEOPLE);
    let after =
        opened.with_steps(json!([{ "step": "case", "table": "t", "column": "name", "to": "title" }])).tables[0].at;
    let page = wait(opened.session.page(after, &Default::default(), 0..9, &[0, 1], 99, Some(opened.table.at))).unwrap();
    assert_eq!(page.changed, [vec![1], vec![]]);
    assert_eq!(wait(opened.session.changed_cells(opened.table.at, after)).unwrap(), 1);
}

#[test]
fn a_preview_is_filtered_by_the_old_values_and_can_show_only_what_changes() {
    let opened = open(PEOPLE);
    let step = json!({ "step": "replace", "table": "t", "column": "name", "find": "Ann", "with": "Jo" });
    let after = opened.with_steps(json!([step])).tables[0].at;
    let page = |view| wait(opened.session.page(after, &from(view), 0..9, &[0, 1], 99, Some(opened.table.at))).unwrap();
    assert_eq!(page(json!({ "filters": [{ "column": "name", "test": "is", "values": ["Ann", "bo"] }] })).rows, [0, 1]);
    let changed = page(json!({ "changed": true, "sort": [{ "column": "age", "descending": true }] }));
    assert_eq!(changed.cells[0], [Some("Joika".into()), Some("Jo".into())]);
    assert_eq!(changed.was, [vec![Some("Annika".into()), Some("Ann".into())], vec![]]);
}

#[test]
fn a_problem_leads_to_its_row_after_a_sort() {
    let opened = open("name,age,town\nDi,1,Rye\nCy,2,Ayr\nAnn,3\nBo,4,Ely\n");
    let info = opened.with_steps(json!([{ "step": "sort", "table": "t", "by": [{ "column": "name" }] }]));
    assert_eq!(wait(opened.session.locate(info.log.at, 0)).unwrap(), Some(("t".into(), 0)));
}

#[test]
fn a_glimpse_is_the_top_of_the_whole_and_is_given_only_where_it_can_be() {
    let opened = open(&("n\n".to_owned() + &(0..100_000).map(|n| format!("{n}\n")).collect::<String>()));
    let steps = |expression| json!([{ "step": "compute", "table": "t", "into": "m", "expression": expression }]);
    let glimpse =
        |expression| wait(opened.session.glimpse(opened.table.at, &from::<Vec<_>>(steps(expression)))).unwrap();
    let top = opened.rows(&glimpse("n * 2").unwrap()[1].tables[0], json!({}));
    assert_eq!(top, opened.rows(&opened.with_steps(steps("n * 2")).tables[0], json!({}))[..2000]);
    assert!(["max(n) OVER ()", "n / (SELECT max(n) FROM t)", "n / sum(n)"].map(glimpse).iter().all(Option::is_none));
}
