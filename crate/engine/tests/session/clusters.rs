use unsnarl_engine::Method;

use crate::opened::{open, wait};

fn clusters(method: Method) -> Vec<Vec<String>> {
    let names = [
        "Casey Thomas",
        "Casey Thomas",
        "Casey  Thomas",
        "casey thomas",
        "Thomas, Casey",
        "CaseyThomas",
        "Casey Tomas",
        "Unit 100",
        "Unit 1000",
        "Unit 101",
        "Ola Berg",
    ];
    let opened = open(&("n,name\n".to_owned() + &names.map(|name| format!("1,\"{name}\"\n")).concat()));
    let found = wait(opened.session.clusters(opened.table.at, "name", method)).unwrap().clusters;
    found.into_iter().map(|cluster| cluster.into_iter().map(|(name, _)| name).collect()).collect()
}

#[test]
fn by_fingerprint() {
    assert_eq!(clusters(Method::Fingerprint), [["Casey Thomas", "Casey  Thomas", "casey thomas", "Thomas, Casey"]]);
}

#[test]
fn by_ngram() {
    assert_eq!(clusters(Method::Ngram), [["Casey Thomas", "Casey  Thomas", "casey thomas", "CaseyThomas"]]);
}

#[test]
fn by_edit_distance() {
    assert_eq!(
        clusters(Method::EditDistance),
        [["Casey Thomas", "Casey  Thomas", "casey thomas", "CaseyThomas", "Casey Tomas"]]
    );
}

#[test]
fn signs_that_tell_values_apart_are_kept() {
    let opened = open("n,name\n1,1.5 l\n1,15 l\n1,-5 kg\n1,5 kg\n1,A+\n1,A-\n1,C\n1,C++\n1,C#\n");
    assert_eq!(wait(opened.session.clusters(opened.table.at, "name", Method::Fingerprint)).unwrap().total, 0);
}
