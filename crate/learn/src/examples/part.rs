//! One part of a result, and all the parts that a task's results could be made of.

use std::borrow::Cow;
use std::hash::BuildHasher;

use super::moments::{self, Field, Moment};
use super::numbers::{self, Number};
use super::rewrite::Chain;
use super::task::{Column, Kind, Task, literal};
use super::texts;

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Constant(String),
    /// Of a column.
    Text(usize, Chain),
    Number(Number),
    Moment(Moment, Field),
}

impl Part {
    pub fn column(&self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::Text(column, _) => Some(*column),
            Self::Number(number) => Some(number.source.column),
            Self::Moment(moment, _) => Some(moment.source.column),
        }
    }

    /// `latest` keeps the last moment that was read, since its fields come together.
    pub fn of<'a>(&'a self, row: &[Option<&'a str>], latest: &mut Option<(&'a Moment, i64)>) -> Option<Cow<'a, str>> {
        let cell = self.column().map_or(Some(""), |column| row[column])?;
        match self {
            Self::Constant(text) => Some(text.into()),
            Self::Text(_, chain) => chain.of(cell),
            Self::Number(number) => number.of(cell).map(Cow::Owned),
            Self::Moment(moment, field) => {
                let known = latest.filter(|(own, _)| *own == moment).map(|(_, micros)| micros);
                field.of(latest.insert((moment, known.or_else(|| moment.of(cell))?)).1).map(Cow::Owned)
            }
        }
    }

    pub fn sql(&self, columns: &[Column]) -> String {
        match self {
            Self::Constant(text) => literal(text),
            Self::Text(column, chain) => chain.sql(columns[*column].text_sql()),
            Self::Number(number) => number.sql(columns),
            Self::Moment(moment, field) => field.sql(&moment.sql(columns)),
        }
    }
}

pub struct Candidate {
    pub part: Part,
    /// Its value for each example.
    pub texts: Vec<String>,
    pub cost: f32,
    /// Costs that a program pays once, each under a key.
    pub shared: Vec<(u64, f32)>,
}

fn keyed(shared: impl IntoIterator<Item = (String, f32)>) -> Vec<(u64, f32)> {
    let key = |(name, cost): (String, f32)| (foldhash::quality::FixedState::default().hash_one(name), cost);
    shared.into_iter().filter(|(_, cost)| *cost > 0.0).map(key).collect()
}

pub fn candidates(task: &Task) -> Vec<Candidate> {
    let mut all = Vec::new();
    for (column, own) in task.columns.iter().enumerate() {
        if task.examples.iter().any(|example| example.row[column].is_none()) {
            continue;
        }
        let start = all.len();
        for texts::Piece { chain, texts, cost } in
            own.has_text().then(|| texts::pieces(task, column)).into_iter().flatten()
        {
            all.push(Candidate { part: Part::Text(column, chain), texts, cost: 1.0 + cost, shared: Vec::new() });
        }
        let has_numbers = matches!(own.kind, Kind::Text | Kind::Integer | Kind::Number);
        for numbers::Found { number, texts, cost, shared } in
            has_numbers.then(|| numbers::found(task, column)).into_iter().flatten()
        {
            all.push(Candidate { part: Part::Number(number), texts, cost, shared: keyed(shared) });
        }
        for moments::Found { moment, field, texts, cost, shared } in moments::found(task, column) {
            all.push(Candidate { part: Part::Moment(moment, field), texts, cost, shared: keyed(shared) });
        }
        // Of many columns, some have a letter or a digit by chance, and few are meant.
        let of_column =
            keyed([(format!("column {column}"), 0.25 * (task.columns.len() as f32).ln() + 0.001 * column as f32)]);
        all[start..].iter_mut().for_each(|candidate| candidate.shared.extend(&of_column));
    }
    all
}
