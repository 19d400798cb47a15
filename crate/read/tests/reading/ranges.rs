//! Texts that are cut into ranges as they stand, against the same texts where they are rewritten first.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use unsnarl_read::ReadOptions;

use crate::outcome::{check_invariants, read};

const RECORDS: &[&[u8]] = &[
    br#"{"a": 1, "b": "x"}"#,
    br#"{"b": "\u00e9\n", "a": 2.5}"#,
    br#" {"c": [{"d": 1}], "a": null} "#,
    br#"{"a": 1, "a": 2, "e": "2024-03-09"}"#,
    b"{\"b\": \"caf\xe9 \xc3\xa9\xc3\xa9\"}",
    br#"{"a": "#,
    b"{}",
    b"7",
    b"",
    b"  ",
];
const LINES: &[&str] = &["1;Müller;2,50", "2;\"€\nü\";3,00", "3;é", "4;a\"ß;1,10", "", "5;x;y;€€€", "Größe geprüft."];

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn json_lines(records in prop::collection::vec(select(RECORDS), 1..30), end in select(&["\n", "\r\n", "\r"][..]), chunk_bytes in 1..90u64) {
        let text = [&RECORDS[..2], &records].concat().join(end.as_bytes());
        let options = ReadOptions::default();
        check_invariants(&text, &options, chunk_bytes);
        let (direct, stored) = (read(&text, &options, None), read(&[b" ", &text[..]].concat(), &options, None));
        prop_assert_eq!(direct, stored);
    }

    #[test]
    fn one_byte_code_pages(lines in prop::collection::vec(select(LINES), 1..30), chunk_bytes in 1..90u64) {
        let text = format!("Übersicht\nnr;Empfänger;Betrag\n{}{}", "9;Jörg;1,25\n".repeat(9), lines.join("\n"));
        let named = |encoding: &str| ReadOptions { encoding: Some(encoding.into()), ..ReadOptions::default() };
        let bytes = encoding_rs::WINDOWS_1252.encode(&text).0;
        check_invariants(&bytes, &named("windows-1252"), chunk_bytes);
        let (direct, plain) = (read(&bytes, &named("windows-1252"), None), read(text.as_bytes(), &named("utf-8"), None));
        prop_assert_eq!((direct.tables, direct.log, direct.notices), (plain.tables, plain.log, plain.notices));
    }
}

#[test]
fn a_key_that_only_a_late_record_has_gets_its_column() {
    let text = "{\"a\": 1}\n".repeat(40_000) + "{\"c\": 2}\n{\"b\": 3, \"a\": 4}\n";
    let table = read(text.as_bytes(), &ReadOptions::default(), Some(100_000)).tables.remove(0);
    assert_eq!(table.columns.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["a", "c", "b"]);
    assert_eq!(table.rows[40_000..], [[None, Some("2".into()), None], [Some("4".into()), None, Some("3".into())]]);
}
