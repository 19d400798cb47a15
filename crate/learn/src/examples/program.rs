//! A learned program: parts to join, perhaps others for rows of other shapes.

use regex::Regex;
use unsnarl_read::DatePattern;

use super::cut::Cut;
use super::joining::Way;
use super::moments::Field;
use super::numbers::Source;
use super::part::Part;
use super::task::{Column, Example, Row, literal};

/// What tells the rows of a branch. Only `Null` passes a null.
#[derive(Clone, Debug)]
pub enum Check {
    Null,
    Is(String),
    Contains(String),
    StartsWith(String),
    Matches(Regex),
    /// The cut finds something.
    Has(Cut),
    Length(usize),
    LongerThan(usize),
    Negative,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub column: usize,
    pub check: Check,
}

impl Test {
    pub fn passes(&self, cell: Option<&str>) -> bool {
        let Some(cell) = cell else { return matches!(self.check, Check::Null) };
        match &self.check {
            Check::Null => false,
            Check::Is(text) => cell == text,
            Check::Contains(text) => cell.contains(text),
            Check::StartsWith(text) => cell.starts_with(text),
            Check::Matches(regex) => regex.is_match(cell),
            Check::Has(cut) => cut.of(cell).is_some_and(|own| !own.is_empty()),
            Check::Length(length) => cell.chars().count() == *length,
            Check::LongerThan(length) => cell.chars().count() > *length,
            Check::Negative => Source::whole(self.column).of(cell).is_some_and(|own| own < 0),
        }
    }

    fn sql(&self, columns: &[Column]) -> String {
        let text = columns[self.column].text_sql();
        match &self.check {
            Check::Null => format!("{} IS NULL", columns[self.column].sql()),
            Check::Is(own) => format!("{text} = {}", literal(own)),
            Check::Contains(own) => format!("contains({text}, {})", literal(own)),
            Check::StartsWith(own) => format!("starts_with({text}, {})", literal(own)),
            Check::Matches(regex) => format!("regexp_matches({text}, {})", literal(regex.as_str())),
            Check::Has(cut) => format!("{} <> ''", cut.sql(&text)),
            Check::Length(length) => format!("length({text}) = {length}"),
            Check::LongerThan(length) => format!("length({text}) > {length}"),
            Check::Negative => format!("{} < 0", Source::whole(self.column).sql(columns)),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    /// The first whose test passes, or that has none, gives the result.
    pub(super) branches: Vec<(Option<Test>, Vec<Part>)>,
    /// The places of the branches that give a constant to more rows than the one example that has it.
    pub(super) guessed: Vec<usize>,
    pub(super) cost: f32,
}

pub struct Filled {
    pub text: String,
    /// Whether every part found something, in a branch that is no mere guess.
    pub is_whole: bool,
}

impl Program {
    pub(super) fn of(way: Way) -> Self {
        Self { branches: vec![(None, way.parts)], guessed: Vec::new(), cost: way.cost }
    }

    /// The places of those that it reads.
    pub fn columns(&self) -> Vec<usize> {
        let tested = self.branches.iter().filter_map(|(test, _)| Some(test.as_ref()?.column));
        let mut all: Vec<usize> =
            self.branches.iter().flat_map(|(_, parts)| parts).filter_map(Part::column).chain(tested).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// How many letters and digits its constants have.
    pub(super) fn constant_letters(&self) -> usize {
        let letters =
            |part: &Part| if let Part::Constant(text) = part { text.matches(char::is_alphanumeric).count() } else { 0 };
        self.branches.iter().flat_map(|(_, parts)| parts).map(letters).sum()
    }

    /// `None` is null.
    pub fn run(&self, row: &[Option<&str>]) -> Option<Filled> {
        let takes = |test: &Option<Test>| test.as_ref().is_none_or(|test| test.passes(row[test.column]));
        let place = self.branches.iter().position(|(test, _)| takes(test))?;
        let (parts, is_whole) = (&self.branches[place].1, !self.guessed.contains(&place));
        let (mut filled, mut latest) = (Filled { text: String::new(), is_whole }, None);
        for part in parts {
            let text = part.of(row, &mut latest)?;
            filled.text += &text;
            filled.is_whole &= !text.is_empty();
        }
        Some(filled)
    }

    pub fn run_on(&self, row: &Row) -> Option<Filled> {
        self.run(&row.iter().map(Option::as_deref).collect::<Vec<_>>())
    }

    pub(super) fn gives(&self, example: &Example) -> bool {
        self.run_on(&example.row).is_some_and(|filled| filled.text == example.result)
    }

    pub fn sql(&self, columns: &[Column]) -> String {
        let joined =
            |parts: &[Part]| merged(parts).iter().map(|part| part.sql(columns)).collect::<Vec<_>>().join(" || ");
        let branch = |(test, parts): &(Option<Test>, Vec<Part>)| match test {
            Some(test) => format!("WHEN {} THEN {}", test.sql(columns), joined(parts)),
            None => format!("ELSE {}", joined(parts)),
        };
        match &self.branches[..] {
            [(None, parts)] => joined(parts),
            all => format!("CASE {} END", all.iter().map(branch).collect::<Vec<_>>().join(" ")),
        }
    }
}

/// With the fields of one moment, and the constants between them, as one pattern.
fn merged(parts: &[Part]) -> Vec<Part> {
    let plain = |part: &Part| match part {
        Part::Moment(moment, Field::Written(pattern, chain)) if chain.0.is_empty() => {
            Some((moment.clone(), pattern.as_str().to_owned()))
        }
        _ => None,
    };
    let mut all: Vec<Part> = Vec::new();
    for part in parts {
        let (start, between) = match &all[..] {
            [.., _, Part::Constant(text)] => (all.len() - 2, text.replace('%', "%%")),
            _ => (all.len().saturating_sub(1), String::new()),
        };
        let pair = all.get(start).and_then(plain).zip(plain(part)).filter(|((earlier, _), (own, _))| earlier == own);
        let both = pair.and_then(|((moment, earlier), (_, own))| {
            Some(Part::Moment(
                moment,
                Field::Written(DatePattern::new(&(earlier + &between + &own)).ok()?, Default::default()),
            ))
        });
        all.truncate(if both.is_some() { start } else { all.len() });
        all.push(both.unwrap_or_else(|| part.clone()));
    }
    all
}
