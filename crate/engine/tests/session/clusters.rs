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
    found.into_iter().map(|cluster| cluster.spellings.into_iter().map(|(name, _)| name).collect()).collect()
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
fn by_sound_but_never_across_numbers() {
    let opened = open("n,name\n1,Ann Smith\n1,Anne Smyth\n1,Ola Berg\n1,Unit 1\n1,Unit 2\n1,東京\n1,大阪\n");
    let found = wait(opened.session.clusters(opened.table.at, "name", Method::Phonetic)).unwrap().clusters;
    let spellings: Vec<_> = found.iter().map(|cluster| &cluster.spellings[..]).collect();
    assert_eq!(spellings, [[("Ann Smith".into(), 1), ("Anne Smyth".into(), 1)]]);
}

#[test]
fn the_tidiest_spelling_is_proposed_even_if_it_is_rare() {
    let opened = open("n,name\n1,CASEY  THOMAS\n1,CASEY  THOMAS\n1,casey thomas\n1,Casey Thomas\n");
    let found = wait(opened.session.clusters(opened.table.at, "name", Method::Fingerprint)).unwrap().clusters;
    assert_eq!(found[0].tidiest, "Casey Thomas");
}

#[test]
fn signs_that_tell_values_apart_are_kept() {
    let opened = open("n,name\n1,1.5 l\n1,15 l\n1,-5 kg\n1,5 kg\n1,A+\n1,A-\n1,C\n1,C++\n1,C#\n");
    assert_eq!(wait(opened.session.clusters(opened.table.at, "name", Method::Fingerprint)).unwrap().total, 0);
}
