//! Sorts the values of JSON records into columns.

use foldhash::HashMap;

use crate::account::log::{Action, Kind};
use crate::input::cell::Form;
use crate::input::{ReadError, limits};
use crate::value::literal::{Tag, Tape};

/// What is the matter with a record.
pub type Problem = Option<(Kind, Action)>;

#[derive(Default)]
pub struct Keys {
    pub names: Vec<String>,
    places: HashMap<String, usize>,
    /// For each name, the token of its value in the latest record.
    pub values: Vec<Option<u32>>,
}

impl Keys {
    pub fn new(names: Vec<String>) -> Self {
        Self { places: names.iter().cloned().zip(0..).collect(), names, values: Vec::new() }
    }

    /// Takes a record, which has a `root` if it parsed. One that is no object has the one key `value`.
    pub fn sort_out(&mut self, tape: &Tape, root: Option<u32>) -> Result<Problem, ReadError> {
        self.values.clear();
        self.values.resize(self.names.len(), None);
        let problem = match root {
            None => Some((Kind::BadRecord, Action::HeldOut)),
            Some(root) if tape.tokens[root as usize].tag == Tag::Dict => self.by_key(tape.entries(root)),
            Some(root) => self.by_key([(&b"value"[..], root)].into_iter()),
        };
        match self.names.len() {
            found if found > limits::COLUMNS => Err(ReadError::TooManyColumns { found }),
            _ => Ok(problem),
        }
    }

    #[inline]
    fn by_key<'k>(&mut self, entries: impl Iterator<Item = (&'k [u8], u32)>) -> Problem {
        let (mut likely, mut problem) = (0, None);
        for (name, value) in entries {
            let is_in_turn = self.names.get(likely).is_some_and(|known| known.as_bytes() == name);
            let place = if is_in_turn { likely } else { self.place(name) };
            if self.values[place].replace(value).is_some() {
                problem = Some((Kind::RepeatedKey, Action::KeptLast));
            }
            likely = place + 1;
        }
        problem
    }

    fn place(&mut self, name: &[u8]) -> usize {
        let name = String::from_utf8_lossy(name);
        self.places.get(&*name).copied().unwrap_or_else(|| {
            self.places.insert(name.to_string(), self.names.len());
            self.names.push(name.into_owned());
            self.values.push(None);
            self.names.len() - 1
        })
    }
}

#[inline]
pub fn cell_of<'t>(tape: &'t Tape, value: Option<u32>) -> (Form, &'t [u8]) {
    match value.map(|value| tape.tokens[value as usize]).map(|token| (token.tag, tape.text(token))) {
        None | Some((Tag::Null, _)) => (Form::Bare, b""),
        Some((Tag::Text | Tag::List | Tag::Dict, text)) => (Form::String, text),
        Some((_, text)) => (Form::Value, text),
    }
}
