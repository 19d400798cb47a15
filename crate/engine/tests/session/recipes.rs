use serde_json::json;

use crate::opened::{open, wait};

#[test]
fn a_step_that_does_not_fit_says_why_and_later_steps_still_run() {
    let opened = open("name,age\nAnn,31\n");
    let info = opened.with_steps(json!([
        { "step": "trim", "table": "t", "columns": ["nmae"] },
        { "step": "drop", "table": "t", "columns": ["age"], "off": true },
        { "step": "case", "table": "t", "column": "name", "to": "upper" },
    ]));
    assert_eq!(info.steps[0].error.as_deref(), Some("Table t has no column nmae. Did you mean name?"));
    assert_eq!(opened.rows(&info.tables[0], json!({})), ["ANN|31"]);
}

#[test]
fn suggestions_come_from_the_data_and_each_runs() {
    let opened = open(",WORKSITE,FULL\n1,\"RYE, KENT\",Y\n2,\"AYR, FIFE\",N\n3,\"ELY, KENT\",Y\n");
    let found = wait(opened.session.suggest_steps(opened.table.at)).unwrap();
    let info = opened.with_steps(found.into_iter().map(|suggestion| suggestion.step).collect());
    assert_eq!(
        info.tables[0].columns.iter().map(|column| &column.name).collect::<Vec<_>>(),
        ["id", "CITY", "STATE", "FULL"]
    );
    assert_eq!(opened.rows(&info.tables[0], json!({}))[1], "2|AYR|FIFE|false");

    let opened = open("a,b\n1,x\n1,x\n2,x\n");
    assert_eq!(wait(opened.session.suggest_steps(opened.table.at)).unwrap()[0].label, "Remove 1 repeated row");
}

#[test]
fn equal_rows_with_nothing_like_an_id_are_not_taken_for_repeats() {
    let vote = |n: usize| format!("day {},member {}\n", n % 7, n % 11);
    for count in [80, 800] {
        let opened = open(&format!("day,name\n{}", (0..count).map(vote).collect::<String>()));
        assert!(wait(opened.session.suggest_steps(opened.table.at)).unwrap().is_empty());
    }
}

#[test]
fn a_notice_goes_once_its_column_is_converted() {
    let opened = open("day,paid\n01/02/2024,Y\n03/04/2024,N\n");
    let columns = |steps| {
        let digest = opened.with_steps(steps).sources.remove(0).digest;
        digest.into_iter().filter_map(|notice| notice.column).collect::<Vec<_>>()
    };
    assert_eq!(columns(json!([{ "step": "trim", "table": "t", "columns": ["day"] }])), ["day", "paid"]);
    let convert = json!({ "step": "convert", "table": "t", "column": "day", "to": "date", "date_format": "dmy" });
    assert_eq!(columns(json!([convert])), ["paid"]);
}

#[test]
fn suggested_rules_pass_on_their_own_file_and_survive_a_table_schema() {
    let row =
        |id: u32| format!("{id},AB-{:04},{},2024-01-{:02}\n", id * 7, ["red", "blue"][id as usize % 2], id % 28 + 1);
    let opened = open(&("id,code,colour,day\n".to_owned() + &(1..60).map(row).collect::<String>()));
    let (session, at) = (&opened.session, opened.table.at);
    let rules = wait(session.suggest_rules(at)).unwrap();
    let (imported, _) = session.import_schema(at, &session.export_schema(at, &rules).unwrap().0).unwrap();
    let damaged = opened.with_steps(
        json!([{ "step": "replace_values", "table": "t", "column": "colour", "values": [["red", "rde"]] }]),
    );
    for rules in [rules, imported] {
        let failing = |at| {
            wait(session.check(at, &rules))
                .unwrap()
                .into_iter()
                .filter(|report| report.failed > 0)
                .map(|report| (report.rule, report.failed))
                .collect::<Vec<_>>()
        };
        assert_eq!(failing(at), []);
        assert_eq!(failing(damaged.log.at), [("allowed", 29)]);
    }
}
