//! Ways to change a text, and chains of those and of cuts.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use super::cut::{Cut, separators};
use super::task::literal;

/// Each pattern with what replaces it, and its cost.
const SWEEPS: [(&str, &str, f32); 7] = [
    ("[^0-9]", "", 1.2),
    (r"\P{L}", "", 1.6),
    (r"[^\p{L}0-9]", "", 1.4),
    (r"\P{Lu}", "", 1.6),
    // Initials, together and apart.
    (r"\B\w|\W", "", 1.4),
    (r"\B\w+", "", 1.5),
    (r"\s+", " ", 1.2),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Rewrite {
    Upper,
    Lower,
    Title,
    /// A capital for the first letter alone.
    Sentence,
    /// With zeros in front.
    Pad(usize),
    Replace(String, String),
    /// By its place in [`SWEEPS`].
    Sweep(usize),
}

pub const CASES: [Rewrite; 4] = [Rewrite::Upper, Rewrite::Lower, Rewrite::Title, Rewrite::Sentence];

fn capitalised(text: &str) -> String {
    let (first, rest) = text.split_at(text.ceil_char_boundary(1));
    first.to_uppercase() + &rest.to_lowercase()
}

impl Rewrite {
    pub fn of(&self, text: &str) -> String {
        static REGEXES: LazyLock<Vec<Regex>> =
            LazyLock::new(|| SWEEPS.iter().flat_map(|(own, ..)| Regex::new(own)).collect());
        match self {
            Self::Upper => text.to_uppercase(),
            Self::Lower => text.to_lowercase(),
            Self::Title => text.split_inclusive(|letter: char| !letter.is_alphanumeric()).map(capitalised).collect(),
            Self::Sentence => capitalised(text),
            Self::Pad(width) => format!("{text:0>width$}"),
            Self::Replace(old, new) => text.replace(old, new),
            Self::Sweep(place) => REGEXES[*place].replace_all(text, SWEEPS[*place].1).into_owned(),
        }
    }

    fn sql(&self, text: &str) -> String {
        match self {
            Self::Upper => format!("upper({text})"),
            Self::Lower => format!("lower({text})"),
            Self::Title => format!("initcap({text})"),
            Self::Sentence => format!("(upper(left({text}, 1)) || lower(substr({text}, 2)))"),
            // Else `lpad` would cut a longer text.
            Self::Pad(width) => format!("lpad({text}, greatest({width}, length({text})), '0')"),
            Self::Replace(old, new) => format!("replace({text}, {}, {})", literal(old), literal(new)),
            Self::Sweep(place) => {
                format!("regexp_replace({text}, '{}', '{}', 'g')", SWEEPS[*place].0, SWEEPS[*place].1)
            }
        }
    }

    fn cost(&self) -> f32 {
        match self {
            Self::Upper | Self::Lower => 0.4,
            Self::Title => 0.45,
            Self::Sentence => 0.7,
            Self::Pad(_) => 0.9,
            Self::Replace(..) => 1.3,
            Self::Sweep(place) => SWEEPS[*place].2,
        }
    }

    /// Those that could make part of `result` from `text`, letter case and padding aside.
    pub fn all_for(text: &str, result: &str) -> Vec<Self> {
        let news: Vec<&str> = separators(result).into_iter().take(6).chain([""]).collect();
        let pairs = separators(text).into_iter().take(6).flat_map(|old| news.iter().map(move |new| (old, *new)));
        let replaced = pairs.filter(|(old, new)| old != new).map(|(old, new)| Self::Replace(old.into(), new.into()));
        (0..SWEEPS.len()).map(Self::Sweep).chain(replaced).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Cut(Cut),
    Rewrite(Rewrite),
}

impl Step {
    pub fn cost(&self) -> f32 {
        match self {
            Self::Cut(cut) => cut.cost(),
            Self::Rewrite(rewrite) => rewrite.cost(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chain(pub Vec<Step>);

impl Chain {
    pub fn then(&self, step: Step) -> Self {
        Self(self.0.iter().cloned().chain([step]).collect())
    }

    pub fn cost(&self) -> f32 {
        self.0.iter().map(Step::cost).sum()
    }

    pub fn of<'a>(&self, text: &'a str) -> Option<Cow<'a, str>> {
        self.0.iter().try_fold(Cow::Borrowed(text), |text, step| {
            Some(match (step, text) {
                (Step::Cut(cut), Cow::Borrowed(text)) => Cow::Borrowed(cut.of(text)?),
                (Step::Cut(cut), Cow::Owned(text)) => Cow::Owned(cut.of(&text)?.into()),
                (Step::Rewrite(rewrite), text) => Cow::Owned(rewrite.of(&text)),
            })
        })
    }

    pub fn sql(&self, text: String) -> String {
        self.0.iter().fold(text, |text, step| match step {
            Step::Cut(cut) => cut.sql(&text),
            Step::Rewrite(rewrite) => rewrite.sql(&text),
        })
    }
}
