//! Spells every column's name in one style.

use serde::{Deserialize, Serialize};
use unsnarl_read::names::Names;
use unsnarl_table::{Result, Table};

use super::case::capitalised;
use super::{Run, Verb};
use crate::wording::form::{Control, Form, Offered, Setting};
use crate::wording::phrases::listed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TidyNames {
    #[serde(default)]
    pub style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Style {
    #[default]
    Snake,
    Camel,
    Title,
}

impl Verb for TidyNames {
    const FORM: Form = Form {
        section: "Table",
        title: "Tidy column names",
        help: "Spells all names one way, without stray spaces and punctuation.",
        offered: Offered::Table,
        settings: &[Setting::new(
            "style",
            "Style",
            Control::Choice(&[("snake", "order_date"), ("camel", "orderDate"), ("title", "Order Date")]),
        )],
    };

    fn describe(&self) -> String {
        "Tidy the column names".into()
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let wanted = |(name, place): (&String, usize)| match words(name) {
            _ if table.is_link(name) => name.clone(),
            words if words.is_empty() => self.style.spelled(&["column".into(), place.to_string()]),
            words => self.style.spelled(&words),
        };
        let old = table.names();
        let wanted: Vec<String> = old.iter().zip(1..).map(wanted).collect();
        // A name that is tidy already keeps its place against those that come to be spelled like it.
        let mut free = Names::new(old.iter().zip(&wanted).filter(|(old, new)| old == new).map(|(old, _)| old));
        let mut numbered = Vec::new();
        for (column, wanted) in table.columns.iter_mut().zip(wanted).filter(|(column, new)| column.name != *new) {
            let name = free.claim(&wanted);
            numbered.extend((name != wanted).then(|| format!("{} is {name}", column.name)));
            column.name = name;
        }
        run.notes.extend((!numbered.is_empty()).then(|| format!("To keep the names apart, {}.", listed(&numbered))));
        Ok(table)
    }
}

impl Style {
    fn spelled(self, words: &[String]) -> String {
        let capitals = |words: &[String]| words.iter().map(|word| capitalised(word)).collect::<Vec<_>>();
        match self {
            Self::Snake => words.join("_"),
            Self::Camel => words[0].clone() + &capitals(&words[1..]).concat(),
            Self::Title => capitals(words).join(" "),
        }
    }
}

/// In lower case. `orderID`, `ORDER ID` and `order-id` have the same two, and `HTTPCode` has two, but `ISSNs` one.
fn words(name: &str) -> Vec<String> {
    let spelled = name.replace('%', " percent ").replace('#', " number ").replace(['\'', '’'], "");
    let is_part = |letter: char| letter.is_alphanumeric() || unicode_normalization::char::is_combining_mark(letter);
    let mut words = Vec::new();
    for run in spelled.split(|letter| !is_part(letter)).filter(|run| !run.is_empty()) {
        let letters: Vec<char> = run.chars().collect();
        let is_lower = |at: usize| letters.get(at).is_some_and(|letter| letter.is_lowercase());
        let starts_word = |&at: &usize| {
            let is_plural = letters.get(at + 1) == Some(&'s') && !is_lower(at + 2);
            letters[at].is_uppercase() && (is_lower(at - 1) || (is_lower(at + 1) && !is_plural))
        };
        let edges: Vec<usize> =
            [0].into_iter().chain((1..letters.len()).filter(starts_word)).chain([letters.len()]).collect();
        words.extend(edges.windows(2).map(|ends| String::from_iter(&letters[ends[0]..ends[1]]).to_lowercase()));
    }
    words
}
