use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use unsnarl_read::{Escape, ReadOptions};

use crate::outcome::{Row, check_invariants, read};

#[derive(Clone, Debug)]
struct Style {
    delimiter: &'static str,
    quote: char,
    escape: Escape,
    quotes_all: bool,
    line_end: &'static str,
    encoding: &'static str,
    has_mark: bool,
}

prop_compose! {
    fn style()(
        delimiter in select(&[",", ";", "\t", "|"][..]),
        quote in select(&['"', '"', '\''][..]),
        escape in select(&[Escape::Double, Escape::Backslash][..]),
        quotes_all: bool,
        line_end in select(&["\n", "\r\n", "\r"][..]),
        encoding in select(&["utf-8", "utf-16le", "utf-16be", "windows-1252"][..]),
        has_mark: bool,
    ) -> Style {
        Style { delimiter, quote, escape, quotes_all, line_end, encoding, has_mark }
    }
}

impl Style {
    fn write(&self, rows: &[Vec<String>]) -> Vec<u8> {
        let quote = self.quote;
        let field = |text: &String| {
            let escaped = match self.escape {
                Escape::Double => text.replace(quote, &format!("{quote}{quote}")),
                Escape::Backslash | Escape::Dump => text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}")),
            };
            let needs_quotes = text.contains(self.delimiter) || text.contains([quote, '\r', '\n']);
            if self.quotes_all || needs_quotes { format!("{quote}{escaped}{quote}") } else { text.clone() }
        };
        let line = |row: &Vec<String>| row.iter().map(field).collect::<Vec<_>>().join(self.delimiter) + self.line_end;
        let text: String = rows.iter().map(line).collect();
        let marked = if self.has_mark { format!("\u{feff}{text}") } else { text.clone() };
        match self.encoding {
            "utf-16le" => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "utf-16be" => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "windows-1252" => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => marked.into_bytes(),
        }
    }
}

fn as_read(rows: &[Vec<String>]) -> Vec<Row> {
    rows.iter().map(|row| row.iter().map(|text| Some(text.clone()).filter(|text| !text.is_empty())).collect()).collect()
}

const NOTES: &[&str] =
    &["café crème", "one, two; three", "it's \"quoted\" here", "two\nlines", "", "a|b\tc", "déjà été", "plain"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_table_reads_back_equal_when_its_dialect_is_given(
        cells in (1..5usize).prop_flat_map(|width| prop::collection::vec(prop::collection::vec("[a-cé€\"',;|\t\r\n\\\\ 1]{0,8}", width), 1..25)),
        style in style(),
        chunk_bytes in 1..300u64,
    ) {
        let header = (0..=cells[0].len()).map(|column| format!("name{column}")).collect();
        let body = cells.into_iter().zip(1..).map(|(row, id)| [vec![format!("{id}")], row].concat());
        let rows: Vec<Vec<String>> = [header].into_iter().chain(body).collect();
        let options = ReadOptions {
            encoding: Some(style.encoding.into()),
            delimiter: Some(style.delimiter.into()),
            quote: Some(style.quote.into()),
            escape: Some(style.escape),
            skip_space: Some(false),
            header: Some(1),
            all_text: true,
            ..ReadOptions::default()
        };
        let outcome = read(&style.write(&rows), &options, Some(chunk_bytes));
        prop_assert_eq!(&outcome.tables[0].rows, &as_read(&rows[1..]));
        prop_assert_eq!(outcome.log, []);
    }

    #[test]
    fn an_ordinary_table_reads_back_equal_with_nothing_given(
        cells in prop::collection::vec(("[A-Z][a-z]{2,8}", 1..29u8, select(NOTES)), 12..40),
        style in style(),
        chunk_bytes in 1..300u64,
    ) {
        let header = ["id", "name", "day", "note"].map(String::from).to_vec();
        // Each kind of note comes once at least, so that the file shows its dialect and encoding.
        let row = |(index, (name, day, note)): (usize, (String, u8, &str))| {
            vec![format!("{index}"), name, format!("2024-02-{day:02}"), NOTES.get(index).copied().unwrap_or(note).into()]
        };
        let rows: Vec<Vec<String>> = [header].into_iter().chain(cells.into_iter().enumerate().map(row)).collect();
        let outcome = read(&style.write(&rows), &ReadOptions::default(), Some(chunk_bytes));
        let types: Vec<_> = outcome.tables[0].columns.iter().map(|(_, kind)| unsnarl_read::type_name(kind)).collect();
        prop_assert_eq!(types, ["integer", "text", "date", "text"]);
        prop_assert_eq!(&outcome.tables[0].rows, &as_read(&rows[1..]));
        prop_assert_eq!(outcome.log, []);
    }

    #[test]
    fn any_bytes_add_up_in_chunks_of_any_size(bytes in prop::collection::vec(prop_oneof![9 => select(&b"ab1,,,\"\n\n\r;# "[..]), 1 => 32..=255u8], 0..200), chunk_bytes in 1..60u64) {
        check_invariants(&bytes, &ReadOptions::default(), chunk_bytes);
    }

    #[test]
    fn a_damaged_table_adds_up_and_loses_no_line(
        damage in prop::collection::vec((any::<prop::sample::Index>(), select(&["\"", ",", "\n", "\n\n", "\r", "\"\"", "x", ""][..])), 1..6),
        chunk_bytes in 1..200u64,
    ) {
        let row = |id| format!("k{id}q,2024-01-{:02},\"note, {id}{}\",\"[{id}, 2]\"\n", id % 28 + 1, if id % 7 == 0 { "\nmore" } else { "" });
        let mut text = "key,day,note,items\n".to_owned() + &(0..30).map(row).collect::<String>();
        for (place, insert) in damage {
            let at = 19 + place.index(text.len() - 20);
            text.replace_range(at..at + usize::from(insert.is_empty()), insert);
        }
        check_invariants(text.as_bytes(), &ReadOptions::default(), chunk_bytes);
        let outcome = read(text.as_bytes(), &ReadOptions::default(), None);
        let seen = format!("{:?} {:?}", outcome.tables, outcome.log);
        for key in (0..30).map(|id| format!("k{id}q")).filter(|key| text.contains(key)) {
            prop_assert!(seen.contains(&key), "{key} is lost");
        }
    }
}
