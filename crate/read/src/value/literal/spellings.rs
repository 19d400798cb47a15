//! Lists and records as R, Spark and Postgres print them, and JSON that was encoded twice.

use std::ops::Range;

use super::tape::{Tag, Tape, Token, number_tag};
use super::{Nesting, escapes};
use crate::input::limits;

/// R's words for a vector with nothing in it.
const EMPTY_VECTORS: [&str; 4] = ["character(0)", "integer(0)", "numeric(0)", "logical(0)"];

pub(super) fn may_open(text: &[u8]) -> bool {
    match text {
        [b'"', b'[' | b'{', .., b']' | b'}', b'"'] => true,
        [.., b')'] => {
            ["c(", "list(", "Row("].iter().chain(&EMPTY_VECTORS).any(|call| text.starts_with(call.as_bytes()))
        }
        _ => false,
    }
}

impl Tape<'_> {
    /// A call such as `c(1, 2)`, `list(a = 1)` or `Row(k=1)`, whose name starts at `start`.
    #[cold]
    pub(super) fn foreign_call(&mut self, start: usize, name: &[u8], depth: usize) -> Option<usize> {
        self.facts.is_foreign = true;
        self.facts.is_vector |= depth == 0 && name == b"c";
        let rest = &self.text[start..self.end];
        if let Some(empty) = EMPTY_VECTORS.iter().find(|empty| rest.starts_with(empty.as_bytes())) {
            self.push(Tag::List, start, start + empty.len());
            return Some(start + empty.len());
        }
        matches!(name, b"c" | b"list" | b"Row").then_some(())?;
        let index = self.tokens.len();
        self.push(Tag::List, start, start);
        let mut at = self.skip_space(start + name.len() + 1);
        let is_record = self.argument_name(at).is_some();
        while self.byte(at) != b')' {
            if is_record {
                let (end, value) = self.argument_name(at)?;
                self.push(Tag::Text, at, end);
                at = value;
            }
            let end = self.r_word(at).or_else(|| self.value(at, depth + 1))?;
            at = self.skip_space(end);
            match self.byte(at) {
                b',' => at = self.skip_space(at + 1),
                b')' => {}
                _ => return None,
            }
        }
        Some(self.close(index, if is_record { Tag::Dict } else { Tag::List }, at + 1))
    }

    /// A list of the one plain value in `range`, if that is of the type of `items`.
    pub fn vector_of_one(&mut self, range: Range<usize>, items: &Nesting) -> Option<u32> {
        let text = &self.text[range.clone()];
        let tag = match (items, number_tag(text, &mut self.facts)) {
            (Nesting::Text, _) => Tag::Text,
            (Nesting::Integer | Nesting::Float, Some(Tag::Integer)) => Tag::Integer,
            (Nesting::Float, Some(Tag::Float)) => Tag::Float,
            (Nesting::Boolean, _) if text == b"TRUE" => Tag::True,
            (Nesting::Boolean, _) if text == b"FALSE" => Tag::False,
            _ => return None,
        };
        let index = self.tokens.len();
        self.push(Tag::List, range.start, range.start);
        self.push(tag, range.start, range.end);
        self.close(index, Tag::List, range.end);
        Some(index as u32)
    }

    /// Where the name in `name = value` ends, and where the value starts.
    fn argument_name(&self, at: usize) -> Option<(usize, usize)> {
        let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_.".contains(byte) || !byte.is_ascii();
        let end = at + self.text[at.min(self.end)..self.end].iter().take_while(is_letter).count();
        let sign = self.skip_space(end);
        (end > at && self.byte(sign) == b'=').then(|| (end, self.skip_space(sign + 1)))
    }

    fn r_word(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at.min(self.end)..self.end];
        let word = &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'_').count()];
        let tag = match word {
            b"NA" | b"NULL" | b"NA_character_" | b"NA_integer_" | b"NA_real_" => Tag::Null,
            b"TRUE" => Tag::True,
            b"FALSE" => Tag::False,
            b"Inf" => Tag::Float,
            _ => return None,
        };
        self.push(tag, at, at + word.len());
        Some(at + word.len())
    }

    /// A Postgres array, such as `{red,"dark red",NULL}`.
    #[cold]
    pub(super) fn postgres_array(&mut self, start: usize, depth: usize) -> Option<usize> {
        (depth < limits::NESTING).then_some(())?;
        self.facts.is_foreign = true;
        let index = self.tokens.len();
        self.push(Tag::List, start, start);
        let mut at = start;
        while self.byte(at) != b'}' {
            at = match self.byte(at + 1) {
                b'{' => self.postgres_array(at + 1, depth + 1)?,
                b'"' => self.string(at + 1, false)?,
                _ => self.postgres_item(at + 1)?,
            };
            matches!(self.byte(at), b',' | b'}').then_some(())?;
        }
        self.facts.is_lone_word = self.tokens[index..].iter().filter(|token| token.tag != Tag::List).count() == 1;
        Some(self.close(index, Tag::List, at + 1))
    }

    fn postgres_item(&mut self, start: usize) -> Option<usize> {
        let rest = &self.text[start.min(self.end)..self.end];
        let item = &rest[..rest.iter().take_while(|byte| !b",{}\"\\ \t\r\n".contains(byte)).count()];
        // `{a:1}` and `{k=v}` are records of other languages. Times and addresses have colons too.
        let has_key = item
            .iter()
            .position(|byte| b":=".contains(byte))
            .is_some_and(|at| !(item[at..].starts_with(b"://") || (item[at] == b':' && item[0].is_ascii_digit())));
        (!item.is_empty() && !has_key && item[0] != b'\'').then_some(())?;
        let tag = if item == b"NULL" { Tag::Null } else { number_tag(item, &mut self.facts).unwrap_or(Tag::Text) };
        self.push(tag, start, start + item.len());
        Some(start + item.len())
    }

    /// The list or dict inside the string that fills `start..end`.
    #[cold]
    pub(super) fn encoded_twice(&mut self, start: usize, end: usize) -> Option<usize> {
        let mut content = Vec::new();
        escapes::decode(&self.text[start + 1..end - 1], &mut content)?;
        let mut inner = Tape::new(&content);
        inner.parse(0..content.len())?;
        let (first, base) = (self.tokens.len() as u32, self.decoded_end() as u32);
        let moved = |token: &Token| Token {
            tag: token.tag,
            start: base + token.start,
            end: base + token.end,
            next: first + token.next,
        };
        self.tokens.extend(inner.tokens.iter().map(moved));
        self.decoded.extend(content.iter().chain([&0]).chain(&inner.decoded));
        self.facts = inner.facts;
        self.facts.is_foreign = true;
        Some(end)
    }
}
