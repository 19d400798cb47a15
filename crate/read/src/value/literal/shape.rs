//! The keys and types that a column's literals have, taken over all of them.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Fields};
use serde::{Deserialize, Serialize};

use super::{Tag, Tape};
use crate::value::{self, fits};

/// Dicts with more distinct keys than this are keyed by data, whatever the keys look like.
const MOST_KEYS: usize = 1000;

/// What has been seen. Merging gives the same shape however the rows were divided.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Shape {
    #[default]
    Unknown,
    Boolean,
    Integer,
    WideInteger,
    Float,
    Text,
    /// Values of kinds that no one type holds. They are kept as text.
    Mixed,
    /// `{}`, which is an empty dict, or an empty array of Postgres.
    Braces,
    List(Box<Shape>),
    Record {
        dicts: u64,
        keys: Vec<Key>,
    },
    /// A dict keyed by data. This is the shape of its values.
    Map(Box<Shape>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Key {
    name: String,
    shape: Shape,
    uses: u64,
    /// The earliest place that it has in any dict.
    place: u32,
}

/// Whether two keys are equal. They are short, so this beats a call to `memcmp`.
#[inline(always)]
pub(super) fn same(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn ends<const N: usize>(text: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*text.first_chunk()?, *text.last_chunk()?))
    }
    left.len() == right.len()
        && match left.len() {
            2..4 => ends::<2>(left) == ends::<2>(right),
            4..8 => ends::<4>(left) == ends::<4>(right),
            8..=16 => ends::<8>(left) == ends::<8>(right),
            _ => left == right,
        }
}

impl Shape {
    /// Whether a value of this kind would change nothing.
    #[inline(always)]
    fn covers(&self, tag: Tag) -> bool {
        matches!(
            (self, tag),
            (Self::Mixed, _)
                | (Self::Text, Tag::Text)
                | (_, Tag::Null)
                | (Self::Integer | Self::Float, Tag::Integer)
                | (Self::Float, Tag::Float)
        )
    }

    pub fn observe(&mut self, tape: &Tape, token: u32) {
        match (&mut *self, tape.tokens[token as usize].tag) {
            (own, tag) if own.covers(tag) => {}
            (_, Tag::Dict) if tape.items(token).next().is_none() => self.merge(Self::Braces),
            (Self::List(items), Tag::List) => tape.items(token).for_each(|item| items.observe(tape, item)),
            (Self::Map(values), Tag::Dict) => tape.entries(token).for_each(|(_, value)| values.observe(tape, value)),
            (Self::Record { dicts, keys }, Tag::Dict) => {
                *dicts += 1;
                let mut entries = tape.entries(token).enumerate();
                for (place, (name, value)) in entries.by_ref() {
                    // Most dicts have their keys in the order of the one before.
                    let known = |key: &Key| same(key.name.as_bytes(), name);
                    let found =
                        keys.get(place).filter(|key| known(key)).map(|_| place).or_else(|| keys.iter().position(known));
                    let index = found.unwrap_or_else(|| {
                        let name = String::from_utf8_lossy(name).into_owned();
                        keys.push(Key { name, shape: Self::Unknown, uses: 0, place: u32::MAX });
                        keys.len() - 1
                    });
                    let key = &mut keys[index];
                    (key.uses, key.place) = (key.uses + 1, key.place.min(place as u32));
                    if !key.shape.covers(tape.tokens[value as usize].tag) {
                        key.shape.observe(tape, value);
                    }
                    if keys.len() > MOST_KEYS {
                        break;
                    }
                }
                if keys.len() > MOST_KEYS {
                    let mut values = values_of(std::mem::take(keys));
                    entries.for_each(|(_, (_, value))| values.observe(tape, value));
                    *self = Self::Map(Box::new(values));
                }
            }
            (Self::Unknown | Self::Braces, tag @ (Tag::List | Tag::Dict)) => {
                *self = if tag == Tag::List {
                    Self::List(Box::default())
                } else {
                    Self::Record { dicts: 0, keys: Vec::new() }
                };
                self.observe(tape, token);
            }
            (_, Tag::True | Tag::False) => self.merge(Self::Boolean),
            (_, Tag::Integer) => self.merge(Self::Integer),
            (_, Tag::WideInteger) => self.merge(Self::WideInteger),
            (_, Tag::Float) => self.merge(Self::Float),
            (_, Tag::Text) => self.merge(Self::Text),
            _ => *self = Self::Mixed,
        }
    }

    /// Adds what was seen in later rows.
    pub fn merge(&mut self, later: Self) {
        use Shape::*;
        *self = match (std::mem::take(self), later) {
            (Unknown, other) | (other, Unknown) => other,
            (Braces, other @ (Braces | List(_) | Record { .. } | Map(_)))
            | (other @ (List(_) | Record { .. } | Map(_)), Braces) => other,
            (Text, Text) => Text,
            (Boolean, Boolean) => Boolean,
            (Integer, Integer) => Integer,
            (Integer | WideInteger, Integer | WideInteger) => WideInteger,
            (Integer | Float, Integer | Float) => Float,
            (List(items), List(more)) => List(merged(items, *more)),
            (Map(values), Map(more)) => Map(merged(values, *more)),
            (Map(values), Record { keys, .. }) | (Record { keys, .. }, Map(values)) => {
                Map(merged(values, values_of(keys)))
            }
            (Record { dicts, mut keys }, Record { dicts: more_dicts, keys: more }) => {
                for later in more {
                    match keys.iter_mut().find(|key| key.name == later.name) {
                        Some(key) => {
                            (key.uses, key.place) = (key.uses + later.uses, key.place.min(later.place));
                            key.shape.merge(later.shape);
                        }
                        None => keys.push(later),
                    }
                }
                if keys.len() > MOST_KEYS {
                    Map(Box::new(values_of(keys)))
                } else {
                    Record { dicts: dicts + more_dicts, keys }
                }
            }
            _ => Mixed,
        };
    }

    /// The keys, each with those above it, whose values are of mixed kinds. A list's items have its own.
    pub fn mixed_keys(&self) -> Vec<String> {
        match self {
            Self::Mixed => vec![String::new()],
            Self::List(items) | Self::Map(items) => items.mixed_keys(),
            Self::Record { dicts, keys } if is_keyed_by_data(*dicts, keys) => {
                Vec::from_iter((!values_of(keys.clone()).mixed_keys().is_empty()).then(String::new))
            }
            Self::Record { keys, .. } => {
                let path = |key: &Key, below: String| format!("{}.{below}", key.name).trim_end_matches('.').to_owned();
                let paths =
                    keys.iter().flat_map(|key| key.shape.mixed_keys().into_iter().map(|below| path(key, below)));
                paths.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn settle(&self) -> Nesting {
        self.settle_in(false)
    }

    /// Under a map, the order in which keys first appeared is no longer known, so their places decide.
    fn settle_in(&self, under_map: bool) -> Nesting {
        match self {
            Self::Unknown | Self::Text | Self::Mixed | Self::Braces => Nesting::Text,
            Self::Boolean => Nesting::Boolean,
            Self::Integer | Self::WideInteger => Nesting::Integer,
            Self::Float => Nesting::Float,
            Self::List(items) => Nesting::List(Box::new(items.settle_in(under_map))),
            Self::Map(values) => Nesting::Map(Box::new(values.settle_in(true))),
            Self::Record { keys, .. } if keys.is_empty() => Nesting::Text,
            Self::Record { dicts, keys } if is_keyed_by_data(*dicts, keys) => {
                Nesting::Map(Box::new(values_of(keys.clone()).settle_in(true)))
            }
            Self::Record { keys, .. } => {
                let mut keys: Vec<&Key> = keys.iter().collect();
                if under_map {
                    keys.sort_by_key(|key| (key.place, &key.name));
                }
                Nesting::Record(keys.iter().map(|key| (key.name.clone(), key.shape.settle_in(under_map))).collect())
            }
        }
    }
}

fn merged(mut shape: Box<Shape>, later: Shape) -> Box<Shape> {
    shape.merge(later);
    shape
}

fn values_of(keys: Vec<Key>) -> Shape {
    *keys.into_iter().fold(Box::default(), |values, key| merged(values, key.shape))
}

fn is_keyed_by_data(dicts: u64, keys: &[Key]) -> bool {
    let is_id = |name: &[u8]| {
        let digits = name.iter().filter(|byte| byte.is_ascii_digit()).count();
        let is_hash =
            name.len() >= 16 && digits > 0 && name.iter().all(|byte| byte.is_ascii_hexdigit() || *byte == b'-');
        let is_month = matches!(name, [b'1' | b'2', _, _, _, b'-', _, _]) && digits == 6;
        value::classify(name) & (fits::NUMBER | fits::DATE | fits::TIME) != 0 || is_hash || is_month
    };
    let uses: u64 = keys.iter().map(|key| key.uses).sum();
    let sparse = keys.len() > 50 && uses * 10 < dicts * keys.len() as u64;
    sparse || keys.iter().all(|key| is_id(key.name.as_bytes()))
}

/// What a column's literals are built as.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Nesting {
    Boolean,
    Integer,
    Float,
    Text,
    List(Box<Nesting>),
    Record(Vec<(String, Nesting)>),
    /// A list of `key` and `value`.
    Map(Box<Nesting>),
}

impl Nesting {
    pub fn data_type(&self) -> DataType {
        let list = |items| DataType::List(Arc::new(Field::new_list_field(items, true)));
        match self {
            Self::Boolean => DataType::Boolean,
            Self::Integer => DataType::Int64,
            Self::Float => DataType::Float64,
            Self::Text => DataType::Utf8,
            Self::List(items) => list(items.data_type()),
            Self::Record(keys) => {
                DataType::Struct(fields(keys.iter().map(|(name, nesting)| (name.as_str(), nesting.data_type()))))
            }
            Self::Map(values) => {
                list(DataType::Struct(fields([("key", DataType::Utf8), ("value", values.data_type())].into_iter())))
            }
        }
    }
}

pub(super) fn fields<'a>(parts: impl Iterator<Item = (&'a str, DataType)>) -> Fields {
    parts.map(|(name, data_type)| Field::new(name, data_type, true)).collect()
}
