//! Turns tokens into Arrow arrays.

use std::sync::Arc;

use arrow_array::builder::{BooleanBuilder, Float64Builder, Int64Builder};
use arrow_array::{ArrayRef, ListArray, StructArray};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};
use arrow_schema::Field;

use super::shape::{fields, same};
use super::{Nesting, Tag, Tape};
use crate::input::options::Mark;
use crate::value::number::{self, Number};
use crate::value::text::TextBuilder;

pub enum Builder<'a> {
    Boolean(BooleanBuilder),
    Integer(Int64Builder),
    Float(Float64Builder),
    Text(TextBuilder),
    List(Box<List<'a>>),
    Record(Record<'a>),
}

pub struct List<'a> {
    ends: Vec<i32>,
    count: i32,
    valid: NullBufferBuilder,
    items: Builder<'a>,
    /// For a dict keyed by data, its keys.
    keys: Option<TextBuilder>,
}

pub struct Record<'a> {
    keys: Vec<(&'a str, Builder<'a>)>,
    valid: NullBufferBuilder,
    /// The value of each key in the dict at hand.
    values: Vec<Option<u32>>,
}

impl<'a> Builder<'a> {
    pub fn new(nesting: &'a Nesting) -> Self {
        let list = |items, keys| {
            Self::List(Box::new(List {
                ends: vec![0],
                count: 0,
                valid: NullBufferBuilder::new(0),
                items: Self::new(items),
                keys,
            }))
        };
        match nesting {
            Nesting::Boolean => Self::Boolean(BooleanBuilder::with_capacity(0)),
            Nesting::Integer => Self::Integer(Int64Builder::with_capacity(0)),
            Nesting::Float => Self::Float(Float64Builder::with_capacity(0)),
            Nesting::Text => Self::Text(TextBuilder::new(0, 0)),
            Nesting::List(items) => list(items, None),
            Nesting::Map(values) => list(values, Some(TextBuilder::new(0, 0))),
            Nesting::Record(keys) => Self::Record(Record {
                keys: keys.iter().map(|(name, nesting)| (name.as_str(), Self::new(nesting))).collect(),
                valid: NullBufferBuilder::new(0),
                values: vec![None; keys.len()],
            }),
        }
    }

    /// Adds a value whose shape the nesting covers. Sets `repeated` if a dict in it has a key twice.
    #[inline(always)]
    pub fn push(&mut self, tape: &Tape, index: Option<u32>, repeated: &mut bool) {
        let index = index.filter(|&index| tape.tokens[index as usize].tag != Tag::Null);
        let token = index.map(|index| tape.tokens[index as usize]);
        let text = token.map(|token| tape.text(token));
        match self {
            Self::Boolean(values) => values.append_option(token.map(|token| token.tag == Tag::True)),
            Self::Integer(values) => values.append_option(text.and_then(|text| match number::plain(text) {
                Some(plain) => Some(plain.digits),
                None => Number::parse(text, Mark::Point)?.integer(),
            })),
            Self::Float(values) => values.append_option(text.and_then(|text| fast_float2::parse(text).ok())),
            Self::Text(values) => values.push(text),
            Self::List(list) => list.push(tape, index, repeated),
            Self::Record(record) => record.push(tape, index, repeated),
        }
    }

    pub fn finish(self) -> ArrayRef {
        match self {
            Self::Boolean(mut values) => Arc::new(values.finish()),
            Self::Integer(mut values) => Arc::new(values.finish()),
            Self::Float(mut values) => Arc::new(values.finish()),
            Self::Text(values) => Arc::new(values.finish()),
            Self::List(list) => {
                let List { ends, mut valid, items, keys, .. } = *list;
                let items = match keys {
                    Some(keys) => record(vec![("key", Arc::new(keys.finish())), ("value", items.finish())], None),
                    None => items.finish(),
                };
                let field = Arc::new(Field::new_list_field(items.data_type().clone(), true));
                Arc::new(ListArray::new(field, OffsetBuffer::new(ends.into()), items, valid.finish()))
            }
            Self::Record(Record { keys, mut valid, .. }) => {
                record(keys.into_iter().map(|(name, values)| (name, values.finish())).collect(), valid.finish())
            }
        }
    }
}

fn record(parts: Vec<(&str, ArrayRef)>, valid: Option<arrow_buffer::NullBuffer>) -> ArrayRef {
    let fields = fields(parts.iter().map(|(name, values)| (*name, values.data_type().clone())));
    Arc::new(StructArray::new(fields, parts.into_iter().map(|(_, values)| values).collect(), valid))
}

impl List<'_> {
    #[inline(never)]
    fn push(&mut self, tape: &Tape, index: Option<u32>, repeated: &mut bool) {
        match (index, &mut self.keys) {
            (None, _) => {}
            (Some(list), None) => {
                for item in tape.items(list) {
                    self.items.push(tape, Some(item), repeated);
                    self.count += 1;
                }
            }
            (Some(dict), Some(keys)) => {
                for (key, value) in tape.entries(dict) {
                    keys.push(Some(key));
                    self.items.push(tape, Some(value), repeated);
                    self.count += 1;
                }
            }
        }
        self.ends.push(self.count);
        self.valid.append(index.is_some());
    }
}

impl Record<'_> {
    #[inline(never)]
    fn push(&mut self, tape: &Tape, index: Option<u32>, repeated: &mut bool) {
        for (place, (name, value)) in index.into_iter().flat_map(|dict| tape.entries(dict)).enumerate() {
            let known = |(key, _): &(&str, Builder)| same(key.as_bytes(), name);
            let found = self
                .keys
                .get(place)
                .filter(|key| known(key))
                .map(|_| place)
                .or_else(|| self.keys.iter().position(known));
            if let Some(found) = found {
                *repeated |= self.values[found].replace(value).is_some();
            }
        }
        for ((_, builder), value) in self.keys.iter_mut().zip(&mut self.values) {
            builder.push(tape, value.take(), repeated);
        }
        self.valid.append(index.is_some());
    }
}
