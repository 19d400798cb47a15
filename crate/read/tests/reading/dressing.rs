//! A random table in random titles, details, headers and footers comes back as it was, or with a notice.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use unsnarl_read::ReadOptions;

use crate::outcome::{Outcome, Row, read};

const NAMES: &[&str] = &[
    "id",
    "Name",
    "amount",
    "Payee",
    "opened_on",
    "Stock level",
    "HARBOUR",
    "Wind",
    "Kennung",
    "q3",
    "Berth",
    "Tare",
    "Mood",
];
const WORDS: &[&str] =
    &["Alba", "Brae", "Corr", "Dunn", "Esk", "Firth", "Glen Ord", "Holm", "Inch", "Jura", "Kyle of Tongue"];
const TITLES: &[&str] = &[
    "Harbour office",
    "Stock report for the year",
    "Printed 3 May 2024, 10:15",
    "CONFIDENTIAL",
    "Period: March 2024",
    "Table 7",
];
const DETAILS: &[[&str; 2]] = &[
    ["Account:", "000111"],
    ["Holder", "Rope Works Ltd"],
    ["From", "2024-03-01"],
    ["Balance", "2085.55"],
    ["Branch", "Quay Street"],
    ["Version", "3"],
];
const NOTES: &[&str] = &[
    "Source: stock count",
    "Figures are provisional, and may be revised next year",
    "* not audited",
    "Printed by the harbour office on 3 May",
];

#[derive(Clone, Copy, Debug)]
enum Kind {
    Count,
    Price,
    Day,
    Town,
    Code,
    Remark,
}

impl Kind {
    fn value(self, seed: u32) -> String {
        let word = |seed: u32| WORDS[seed as usize % WORDS.len()];
        match self {
            Self::Count => (seed % 900).to_string(),
            Self::Price => format!("{}.{:02}", seed % 700, seed / 700 % 100),
            Self::Day => format!("2024-{:02}-{:02}", 1 + seed % 12, 1 + seed / 12 % 28),
            Self::Town => word(seed).into(),
            Self::Code => format!("K-{:04}", seed % 10_000),
            Self::Remark if seed.is_multiple_of(4) => String::new(),
            Self::Remark => format!("left {} for {}, late", word(seed), word(seed / 11)),
        }
    }

    fn is_typed(self) -> bool {
        matches!(self, Self::Count | Self::Price | Self::Day)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Header {
    Plain,
    None,
    Ruled,
    Years,
    Units,
    Groups,
}

#[derive(Clone, Debug)]
struct Dressed {
    kinds: Vec<Kind>,
    names: Vec<&'static str>,
    seeds: Vec<u32>,
    header: Header,
    titles: Vec<&'static str>,
    details: Vec<[&'static str; 2]>,
    notes: Vec<&'static str>,
    gaps: [bool; 2],
    is_padded: bool,
    delimiter: u8,
}

fn some<T: Clone + std::fmt::Debug + 'static>(all: &'static [T]) -> impl Strategy<Value = Vec<T>> {
    prop_oneof![Just(Vec::new()), prop::sample::subsequence(all, 1..=all.len()).prop_shuffle()]
}

prop_compose! {
    fn dressed()(
        kinds in prop::collection::vec(select(&[Kind::Count, Kind::Price, Kind::Day, Kind::Town, Kind::Code, Kind::Remark][..]), 2..8),
        names in Just(NAMES.to_vec()).prop_shuffle(),
        seeds in prop_oneof![1..4usize, 1..=200usize].prop_flat_map(|rows| prop::collection::vec(any::<u32>(), rows)),
        header in select(&[Header::Plain, Header::Plain, Header::Plain, Header::None, Header::Ruled, Header::Years, Header::Units, Header::Groups][..]),
        (titles, details, notes) in (some(TITLES), some(DETAILS), some(NOTES)),
        gaps: [bool; 2],
        is_padded: bool,
        delimiter in select(&b",;\t"[..]),
    ) -> Dressed {
        let mut kinds = kinds;
        // Every row has a value to start with, and each style of header has the columns that it is for.
        match header {
            Header::Years | Header::Groups => kinds = [Kind::Town].into_iter().chain(vec![Kind::Count; 2 * kinds.len().div_ceil(2)]).collect(),
            Header::Units => kinds[..2].copy_from_slice(&[Kind::Day, Kind::Price]),
            _ if matches!(kinds[0], Kind::Remark) => kinds[0] = Kind::Town,
            _ => {}
        }
        Dressed { kinds, names, seeds, header, titles, details, notes, gaps, is_padded, delimiter }
    }
}

impl Dressed {
    fn body(&self) -> Vec<Vec<String>> {
        let cell = |seed: u32, column: usize| {
            self.kinds[column].value(seed.rotate_left(5 * column as u32).wrapping_mul(2_654_435_761) >> 4)
        };
        self.seeds.iter().map(|&seed| (0..self.kinds.len()).map(|column| cell(seed, column)).collect()).collect()
    }

    /// The rows of the header, and the names that they give.
    fn heading(&self) -> (Vec<Vec<String>>, Vec<String>) {
        let row = |cell: &dyn Fn(usize) -> String| (0..self.kinds.len()).map(cell).collect::<Vec<_>>();
        let plain = row(&|column| self.names[column].into());
        let joined = |upper: &[String], lower: &[String]| {
            row(&|column| format!("{} {}", upper[column], lower[column]).trim().into())
        };
        match self.header {
            Header::Plain => (vec![plain.clone()], plain),
            Header::None => (Vec::new(), row(&|column| format!("column_{}", column + 1))),
            Header::Ruled => (vec![plain.clone(), row(&|column| "-".repeat(plain[column].len().max(3)))], plain),
            Header::Years => {
                let years = row(&|column| if column == 0 { plain[0].clone() } else { (2016 + column).to_string() });
                (vec![years.clone()], years)
            }
            Header::Units => {
                let units = row(&|column| {
                    if self.kinds[column].is_typed() { ["UTC", "kg", "m/s"][column % 3].into() } else { String::new() }
                });
                (vec![plain.clone(), units.clone()], joined(&plain, &units))
            }
            Header::Groups => {
                let groups =
                    row(&|column| if column == 0 || column % 2 == 1 { plain[column].clone() } else { String::new() });
                let parts = row(&|column| if column == 0 { String::new() } else { ["Out", "In"][column % 2].into() });
                let reaching = row(&|column| groups[if column > 0 { column - 1 + column % 2 } else { 0 }].clone());
                (vec![groups, parts.clone()], joined(&reaching, &parts))
            }
        }
    }

    fn text(&self) -> Vec<u8> {
        let own = |cells: &[&str]| cells.iter().map(|cell| cell.to_string()).collect::<Vec<_>>();
        let mut rows: Vec<Vec<String>> = self.titles.iter().map(|title| own(&[title])).collect();
        rows.extend(self.details.iter().map(|detail| own(detail)));
        rows.extend((self.gaps[0] && !rows.is_empty()).then(Vec::new));
        rows.extend(self.heading().0.into_iter().chain(self.body()));
        rows.extend((self.gaps[1] && !self.notes.is_empty()).then(Vec::new));
        rows.extend(self.notes.iter().map(|note| own(&[note])));
        let delimiter = char::from(self.delimiter).to_string();
        let field = |cell: &String| if cell.contains(&delimiter) { format!("\"{cell}\"") } else { cell.clone() };
        let line = |mut row: Vec<String>| {
            row.resize(if self.is_padded { self.kinds.len() } else { row.len() }, String::new());
            row.iter().map(field).collect::<Vec<_>>().join(&delimiter) + "\n"
        };
        rows.into_iter().map(line).collect::<String>().into_bytes()
    }

    fn is_read_exactly(&self, outcome: &Outcome) -> bool {
        let as_read = |row: Vec<String>| -> Row {
            row.into_iter().map(|cell| Some(cell).filter(|cell| !cell.is_empty())).collect()
        };
        let [table] = &outcome.tables[..] else { return false };
        table.columns.iter().map(|(name, _)| name).eq(&self.heading().1)
            && table.rows == self.body().into_iter().map(as_read).collect::<Vec<_>>()
    }
}

#[test]
fn a_dressed_table_comes_back_or_the_reader_speaks() {
    let cases: usize = std::env::var("UNSNARL_CASES").map_or(1500, |count| count.parse().unwrap());
    let mut runner =
        TestRunner::new_with_rng(ProptestConfig::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]));
    let options = ReadOptions { all_text: true, ..ReadOptions::default() };
    let mut inexact = 0;
    for _ in 0..cases {
        let dressed = dressed().new_tree(&mut runner).unwrap().current();
        let text = dressed.text();
        let outcome = read(&text, &options, None);
        if dressed.is_read_exactly(&outcome) {
            continue;
        }
        inexact += 1;
        let shown = String::from_utf8_lossy(&text);
        // That blank rows were set aside says nothing about the table's bounds.
        let speaks = outcome.notices.iter().any(|notice| !notice.contains("blank row"))
            || outcome.log.iter().any(|entry| entry.1.is_problem());
        assert!(speaks, "misread in silence as {:?}:\n{shown}", outcome.tables[0].columns);
    }
    // Any title gets a notice, so that alone would let a careless reader pass.
    assert!(inexact * 30 <= cases, "{inexact} of {cases} tables did not come back exactly");
}
