//! What there is to learn from.

use foldhash::HashMap;

/// How many rows without an example are looked at, at most.
const MOST_OTHERS: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Text,
    Integer,
    /// A float or a decimal.
    Number,
    /// Its cells come as microseconds since 1970, as do those of a timestamp.
    Date,
    Timestamp,
    /// Of use only as its text.
    Other,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub kind: Kind,
}

impl Column {
    pub(super) fn sql(&self) -> String {
        format!("\"{}\"", self.name.replace('"', "\"\""))
    }

    /// Floats and moments are spelled another way on Spark, so they have none.
    pub(super) fn has_text(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Integer | Kind::Other)
    }

    pub(super) fn text_sql(&self) -> String {
        if self.kind == Kind::Text { self.sql() } else { format!("CAST({} AS VARCHAR)", self.sql()) }
    }
}

/// A cell for each column.
pub type Row = Vec<Option<String>>;

pub struct Example {
    pub row: Row,
    pub result: String,
}

#[derive(Clone)]
pub(super) struct Task<'a> {
    pub columns: &'a [Column],
    pub examples: Vec<&'a Example>,
    /// Rows of every shape, with the commoner shapes more often.
    pub others: Vec<&'a Row>,
}

impl<'a> Task<'a> {
    /// The rows of the examples, then the others that candidates are judged on.
    pub fn probes(&self) -> impl Iterator<Item = &'a Row> {
        self.examples.iter().map(|example| &example.row).chain(self.others.iter().copied().take(super::PROBES))
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = Option<&'a str>> {
        self.probes().map(move |row| row[column].as_deref())
    }

    /// Whether each example's result holds its own of `texts`.
    pub fn holds(&self, texts: &[String]) -> bool {
        texts.len() == self.examples.len()
            && self.examples.iter().zip(texts).all(|(example, text)| !text.is_empty() && example.result.contains(text))
    }
}

/// The share of `items` that pass.
pub(super) fn share<T>(items: &[T], test: impl Fn(&T) -> bool) -> f32 {
    items.iter().filter(|item| test(item)).count() as f32 / items.len().max(1) as f32
}

pub(super) fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// `a` for a small letter, `A` for a capital, `9` for a digit, and anything else as it is.
pub(super) fn class_of(letter: char) -> char {
    match letter {
        _ if letter.is_numeric() => '9',
        _ if letter.is_uppercase() => 'A',
        _ if letter.is_alphabetic() => 'a',
        _ => letter,
    }
}

/// The classes of a text's letters, with each run as one.
pub fn shape_of(text: &str) -> String {
    let mut classes: Vec<char> = text.chars().take(80).map(class_of).collect();
    classes.dedup();
    classes.into_iter().collect()
}

/// Takes in turns the next row, and the next of a shape that is new.
pub(super) fn varied(rows: &[Row]) -> Vec<&Row> {
    let mut counts: HashMap<Vec<Option<String>>, usize> = HashMap::default();
    let is_new = |row: &&Row| {
        let count = counts.entry(row.iter().map(|cell| cell.as_deref().map(shape_of)).collect()).or_default();
        *count += 1;
        *count == 1
    };
    let (mut new, usual): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(is_new);
    new.reverse();
    let mut mixed = Vec::new();
    for row in usual.iter().step_by(usual.len() / super::PROBES + 1) {
        mixed.extend(new.pop().into_iter().chain([*row]));
    }
    mixed.into_iter().chain(new.into_iter().rev()).take(MOST_OTHERS).collect()
}
