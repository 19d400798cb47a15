use serde_json::json;

use crate::opened::{from, open, wait};

#[test]
fn accepting_closes_a_kind_and_keeps_it_listed() {
    let opened = open("a,b,c\n1,2,3\n4,5\n6,7,8\n9,10,11\n12,13\n14,15,16\n");
    let (session, keys) = (&opened.session, [Some(0)]);
    let ways = |recipe| wait(session.ways_to_close(recipe, &keys, Some("short_row"))).unwrap();
    let counts = |recipe| {
        let info = wait(session.run(recipe, &keys, false)).unwrap();
        (info.problem_count(), info.kinds.iter().find(|own| own.is_problem).unwrap().count)
    };
    let accepted = ways(&opened.recipe).into_iter().find(|way| way.label == "Accept").unwrap().recipe;
    assert_eq!([counts(&opened.recipe), counts(&accepted)], [(2, 2), (0, 2)]);
    assert!(ways(&accepted).iter().any(|way| way.label == "Open again" && way.recipe == opened.recipe));
}

#[test]
fn the_fault_is_marked_in_its_line() {
    let opened = open("a,b,c\n1,2,3\n");
    let marked = |kind, column: Option<&str>, raw, line: &str| {
        let fault = from(json!({ "file": "t.csv", "line": 5, "kind": kind, "column": column, "raw": raw }));
        let lines =
            opened.session.mark_fault(opened.table.at, &fault, 4, &["x".into(), line.into(), "y".into()]).unwrap();
        assert_eq!(
            lines.iter().map(|own| (own.number, own.is_own)).collect::<Vec<_>>(),
            [(4, false), (5, true), (6, false)]
        );
        format!("{}<{}>{}", lines[1].before, lines[1].mark.as_ref().unwrap(), lines[1].after)
    };
    assert_eq!(marked("long_row", None, "1,\"2,2\",3,4", "1,\"2,2\",3,4"), "1,\"2,2\",3<,4>");
    assert_eq!(marked("short_row", None, "é,2", "é,2"), "é,2<>");
    assert_eq!(marked("stray_quote", None, "\"1\",2\"x,3", "\"1\",2\"x,3"), "\"1\",2<\">x,3");
    assert_eq!(marked("bad_value", Some("c"), "x", "x,x,x"), "x,x,<x>");
}
