use serde_json::{Value, json};

use crate::opened::{open, wait};

fn proposed(text: &str, mut step: Value) -> Value {
    let opened = open(text);
    step["table"] = "t".into();
    wait(opened.session.propose(opened.table.at, &step)).unwrap()
}

fn suggested(text: &str) -> Vec<String> {
    let opened = open(text);
    wait(opened.session.suggest_steps(opened.table.at)).unwrap().into_iter().map(|own| own.label).collect()
}

#[test]
fn the_separator_of_a_list_is_guessed_past_the_commas_in_its_items() {
    let text = "id,who\n1,\"Lee, Ann|Berg, Bo\"\n2,\"Rye, Cy\"\n3,\"Lee, Ann|Rye, Cy|Ito, Di\"\n";
    assert_eq!(proposed(text, json!({ "step": "explode", "column": "who" })), json!({ "separator": "|" }));
    assert_eq!(suggested(text), ["Explode who at |"]);
}

#[test]
fn dates_of_either_order_are_offered_in_both() {
    assert_eq!(
        suggested("id,day\n1,01/11/2015\n2,01/02/2015\n"),
        ["Convert day to dates, day first", "Convert day to dates, month first"]
    );
}

#[test]
fn prose_is_no_list() {
    let line =
        |n: usize| format!("{n},\"It rained on day {n}, and then{} it stopped at {n}\"\n", ", again,".repeat(n % 2));
    assert_eq!(suggested(&("id,note\n".to_owned() + &(0..40).map(line).collect::<String>())), [""; 0]);
}

#[test]
fn what_the_user_gave_is_never_guessed() {
    let step = json!({ "step": "date_part", "column": "day", "part": "weekday" });
    assert_eq!(proposed("id,day\n1,2024-03-09\n", step), json!({ "into": "day_weekday" }));
}

#[test]
fn a_join_proposes_the_columns_whose_names_and_values_agree() {
    let opened = open("rank,code,film_id\n1,a,70\n2,b,80\n3,c,90\n");
    let query = "SELECT rank AS place, film_id AS id FROM t";
    let info = opened.with_steps(json!([{ "step": "sql", "table": "t", "query": query, "into": "films" }]));
    let found = wait(opened.session.propose(info.tables[0].at, &json!({ "step": "join", "table": "t" }))).unwrap();
    assert_eq!(found, json!({ "other": "films", "on": [["film_id", "id"]] }));
}
