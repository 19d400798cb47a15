//! Parses literals to a flat list of tokens.

use std::ops::Range;

use wide::u8x16;

use super::{escapes, spellings};
use crate::input::limits;
use crate::input::options::Mark;
use crate::value::number::{self, Number};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tag {
    Null,
    True,
    False,
    Integer,
    /// An integer that a float would round.
    WideInteger,
    Float,
    Text,
    List,
    /// Its items are keys and values in turn.
    Dict,
}

/// What there is to say about the cell that was parsed last.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// It is spelled as neither JSON nor Python has it.
    pub is_foreign: bool,
    /// It is one word in braces, which may be a Postgres array, or else an id or a template.
    pub is_lone_word: bool,
    /// It is R's `c(…)`. R writes a vector of one item as that item alone.
    pub is_vector: bool,
    /// A number in it has a few more digits than a float keeps.
    pub is_rounded: bool,
}

/// Its span lies in the tape's text or, past the end of that, in what was decoded from it.
#[derive(Clone, Copy)]
pub struct Token {
    pub tag: Tag,
    pub start: u32,
    pub end: u32,
    /// The index of the token after this one and its items.
    pub next: u32,
}

pub struct Tape<'a> {
    pub(super) text: &'a [u8],
    pub tokens: Vec<Token>,
    pub(super) decoded: Vec<u8>,
    pub facts: Facts,
    /// Where the cell being parsed ends.
    pub(super) end: usize,
}

/// Calls whose first argument is the value.
const WRAPPERS: [&str; 14] = [
    "array",
    "Decimal",
    "frozenset",
    "set",
    "list",
    "tuple",
    "Timestamp",
    "ObjectId",
    "UUID",
    "PosixPath",
    "WindowsPath",
    "tensor",
    "float",
    "int",
];

impl<'a> Tape<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, tokens: Vec::new(), decoded: Vec::new(), facts: Facts::default(), end: 0 }
    }

    /// Whether text that starts so could be a list or dict.
    #[inline]
    pub fn may_open(text: &[u8]) -> bool {
        match text.first() {
            Some(b'[' | b'{' | b'(') => true,
            Some(b'a' | b's' | b'f' | b'n' | b'c' | b'l' | b'i' | b'R' | b'"')
                if matches!(text.last(), Some(b')' | b'"')) =>
            {
                let calls = ["array(", "set(", "frozenset(", "np.array("];
                calls.iter().any(|call| text.starts_with(call.as_bytes())) || spellings::may_open(text)
            }
            _ => false,
        }
    }

    /// Parses the one value that fills `range`, and returns its token. A failure leaves no trace.
    pub fn parse(&mut self, range: Range<usize>) -> Option<u32> {
        self.attempt(range, |tape, start| tape.value(start, 0))
    }

    /// Parses a cell that [may open](Self::may_open) a list or dict, in any spelling.
    #[inline]
    pub fn parse_cell(&mut self, range: Range<usize>) -> Option<u32> {
        let token = match self.text[range.start] {
            b'"' => self.attempt(range.clone(), |tape, start| tape.encoded_twice(start, range.end)),
            b'{' => {
                self.parse(range.clone()).or_else(|| self.attempt(range, |tape, start| tape.postgres_array(start, 0)))
            }
            _ => self.parse(range),
        };
        token.filter(|&token| matches!(self.tokens[token as usize].tag, Tag::List | Tag::Dict))
    }

    #[inline]
    fn attempt(&mut self, range: Range<usize>, read: impl FnOnce(&mut Self, usize) -> Option<usize>) -> Option<u32> {
        let before = (self.tokens.len(), self.decoded.len());
        (self.end, self.facts) = (range.end, Facts::default());
        let end = read(self, self.skip_space(range.start));
        if end.is_some_and(|end| self.skip_space(end) == range.end) {
            return Some(before.0 as u32);
        }
        self.tokens.truncate(before.0);
        self.decoded.truncate(before.1);
        None
    }

    /// A string's content, or any other value as it is written.
    #[inline]
    pub fn text(&self, token: Token) -> &[u8] {
        let (start, end) = (token.start as usize, token.end as usize);
        self.text
            .get(start..end)
            .unwrap_or_else(|| &self.decoded[start - self.text.len() - 1..end - self.text.len() - 1])
    }

    /// Where the span of the next decoded text starts.
    pub(super) fn decoded_end(&self) -> usize {
        self.text.len() + 1 + self.decoded.len()
    }

    /// Ends the list or dict whose token is at `index`. Returns `end`.
    #[inline(always)]
    pub(super) fn close(&mut self, index: usize, tag: Tag, end: usize) -> usize {
        self.tokens[index] = Token { tag, end: end as u32, next: self.tokens.len() as u32, ..self.tokens[index] };
        end
    }

    /// The tokens directly inside a list or dict.
    #[inline]
    pub fn items(&self, parent: u32) -> impl Iterator<Item = u32> + '_ {
        let end = self.tokens[parent as usize].next;
        let first = Some(parent + 1).filter(|&first| first < end);
        std::iter::successors(first, move |&item| Some(self.tokens[item as usize].next).filter(|&next| next < end))
    }

    /// The keys of a dict, each with the token of its value.
    #[inline]
    pub fn entries(&self, dict: u32) -> impl Iterator<Item = (&[u8], u32)> + '_ {
        let (mut at, end) = (dict + 1, self.tokens[dict as usize].next);
        std::iter::from_fn(move || {
            let key = *self.tokens.get(at as usize).filter(|_| at < end)?;
            at = self.tokens[key.next as usize].next;
            Some((self.text(key), key.next))
        })
    }

    #[inline(always)]
    pub(super) fn byte(&self, at: usize) -> u8 {
        if at < self.end { self.text[at] } else { 0 }
    }

    #[inline(always)]
    pub(super) fn skip_space(&self, mut at: usize) -> usize {
        while matches!(self.byte(at), b' ' | b'\n' | b'\r' | b'\t') {
            at += 1;
        }
        at
    }

    #[inline(always)]
    pub(super) fn push(&mut self, tag: Tag, start: usize, end: usize) {
        let next = self.tokens.len() as u32 + 1;
        self.tokens.push(Token { tag, start: start as u32, end: end as u32, next });
    }

    #[inline(always)]
    pub(super) fn value(&mut self, at: usize, depth: usize) -> Option<usize> {
        match self.byte(at) {
            b'\'' | b'"' => self.string(at, false),
            b'[' => self.container(at, b']', depth),
            b'{' => self.container(at, b'}', depth),
            b'(' => self.container(at, b')', depth),
            b'0'..=b'9' | b'-' | b'+' | b'.' => self.number(at),
            _ => self.word(at, depth),
        }
    }

    fn container(&mut self, start: usize, close: u8, depth: usize) -> Option<usize> {
        if depth >= limits::NESTING {
            return None;
        }
        let index = self.tokens.len();
        self.push(Tag::List, start, start);
        let mut at = self.skip_space(start + 1);
        let mut is_dict = close == b'}';
        let (mut items, mut commas, mut separator) = (0, 0, None);
        while self.byte(at) != close {
            let mut end = self.value(at, depth + 1)?;
            at = self.skip_space(end);
            // Braces hold a set if no colon follows their first item.
            is_dict &= items > 0 || self.byte(at) == b':';
            if is_dict {
                (self.byte(at) == b':').then_some(())?;
                end = self.value(self.skip_space(at + 1), depth + 1)?;
                at = self.skip_space(end);
            }
            items += 1;
            // A file of commas often has those of its lists turned into semicolons.
            if matches!(self.byte(at), b',' | b';') {
                // In `[1,5; 2,5]` the commas are decimal marks.
                (*separator.get_or_insert(self.byte(at)) == self.byte(at)).then_some(())?;
                self.facts.is_foreign |= self.byte(at) == b';';
                commas += 1;
                at = self.skip_space(at + 1);
                (commas == items).then_some(())?;
            } else if self.byte(at) != close {
                // NumPy prints arrays with spaces alone between the items.
                (close == b']' && at > end && commas == 0).then_some(())?;
            }
        }
        if close == b')' && items == 1 && commas == 0 {
            return None;
        }
        Some(self.close(index, if is_dict { Tag::Dict } else { Tag::List }, at + 1))
    }

    /// The next `quote` or backslash. Strings are short, so one inlined comparison beats a call.
    #[inline(always)]
    fn find(&self, mut at: usize, quote: u8) -> Option<usize> {
        while at < self.end {
            let Some(block) = self.text[at..].first_chunk::<16>() else {
                return memchr::memchr2(quote, b'\\', &self.text[at..self.end]).map(|offset| at + offset);
            };
            let block = u8x16::from_array(*block);
            let found = (block.simd_eq(u8x16::splat(quote)) | block.simd_eq(u8x16::splat(b'\\'))).to_bitmask();
            if found != 0 {
                return Some(at + found.trailing_zeros() as usize).filter(|&at| at < self.end);
            }
            at += 16;
        }
        None
    }

    #[inline(always)]
    pub(super) fn string(&mut self, open: usize, raw: bool) -> Option<usize> {
        let quote = self.text[open];
        let close = self.find(open + 1, quote)?;
        if self.text[close] == quote && close > open + 1 {
            self.push(Tag::Text, open + 1, close);
            return Some(close + 1);
        }
        self.rare_string(open, raw)
    }

    /// An empty string, one with escapes, or one in triple quotes.
    #[cold]
    fn rare_string(&mut self, open: usize, raw: bool) -> Option<usize> {
        let quote = self.text[open];
        let is_triple = |at: usize| (0..3).all(|offset| self.byte(at + offset) == quote);
        let width = if is_triple(open) { 3 } else { 1 };
        let mut close = self.find(open + width, quote)?;
        while self.text[close] != quote || (width == 3 && !is_triple(close)) {
            close = self.find(close + if self.text[close] == quote { 1 } else { 2 }, quote)?;
        }
        if raw {
            self.push(Tag::Text, open + width, close);
        } else {
            let start = self.decoded_end();
            escapes::decode(&self.text[open + width..close], &mut self.decoded)?;
            self.push(Tag::Text, start, self.decoded_end());
        }
        Some(close + width)
    }

    #[inline(always)]
    fn number(&mut self, start: usize) -> Option<usize> {
        let mut end = start + 1;
        while self.byte(end).is_ascii_digit() {
            end += 1;
        }
        let is_short_integer = matches!(self.text[start], b'1'..=b'9') && end - start < 16;
        if is_short_integer && matches!(self.byte(end), b',' | b'}' | b']' | b' ' | b')') {
            self.push(Tag::Integer, start, end);
            return Some(end);
        }
        while matches!(self.byte(end), b'0'..=b'9' | b'.' | b'+' | b'-' | b'a'..=b'z' | b'A'..=b'Z') {
            end += 1;
        }
        // Python 2 ends its long integers with an L.
        let digits = end - usize::from(self.text[end - 1] == b'L');
        let tag = number_tag(&self.text[start..digits], &mut self.facts)?;
        self.push(tag, start, digits);
        Some(end)
    }

    fn word(&mut self, start: usize, depth: usize) -> Option<usize> {
        let mut end = start;
        while matches!(self.byte(end), b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'.' | b'<' | b'>') {
            end += 1;
        }
        let text = self.text;
        let tag = match (&text[start..end], self.byte(end)) {
            (b"u" | b"U" | b"b" | b"B", b'\'' | b'"') => return self.string(end, false),
            (b"r" | b"R" | b"br" | b"rb", b'\'' | b'"') => return self.string(end, true),
            (name @ [_, ..], b'(') => return self.call(start, name, depth),
            (b"None" | b"null" | b"nan" | b"NaN" | b"np.nan" | b"NaT" | b"<NA>", _) => Tag::Null,
            (b"True" | b"true" | b"np.True_", _) => Tag::True,
            (b"False" | b"false" | b"np.False_", _) => Tag::False,
            (b"inf" | b"Infinity", _) => Tag::Float,
            _ => return None,
        };
        self.push(tag, start, end);
        Some(end)
    }

    #[cold]
    fn call(&mut self, start: usize, name: &[u8], depth: usize) -> Option<usize> {
        let open = start + name.len();
        if depth >= limits::NESTING {
            return None;
        }
        if name.starts_with(b"datetime.") {
            let end = self.after_arguments(open + 1)?;
            self.push(Tag::Text, start, end);
            return Some(end);
        }
        let is_wrapper = name.starts_with(b"np.")
            || name.starts_with(b"numpy.")
            || WRAPPERS.iter().any(|wrapper| wrapper.as_bytes() == name);
        let at = self.skip_space(open + 1);
        // Python's `list` takes one list, and R's its items.
        if !is_wrapper || (name == b"list" && !matches!(self.byte(at), b'[' | b'(' | b'{' | b')')) {
            return self.foreign_call(start, name, depth);
        }
        if self.byte(at) == b')' && matches!(name, b"set" | b"frozenset" | b"list" | b"tuple") {
            self.push(Tag::List, start, at + 1);
            return Some(at + 1);
        }
        let index = self.tokens.len();
        let after = self.value(at, depth + 1)?;
        let after = self.skip_space(after);
        let token = self.tokens[index];
        if matches!(name, b"Decimal" | b"float" | b"int") && token.tag == Tag::Text {
            let mut facts = self.facts;
            self.tokens[index].tag = number_tag(self.text(token), &mut facts).unwrap_or(Tag::Text);
            self.facts = facts;
        }
        // Only named arguments, such as a dtype, may follow: another value would be lost.
        let named = self.byte(after) == b',' && self.byte(self.skip_space(after + 1)).is_ascii_lowercase();
        (self.byte(after) == b')' || named).then(|| self.after_arguments(after))?
    }

    fn after_arguments(&self, from: usize) -> Option<usize> {
        let mut open = 1;
        let close = self.text[from..self.end].iter().position(|&byte| {
            open += i32::from(byte == b'(') - i32::from(byte == b')');
            open == 0
        });
        close.map(|close| from + close + 1)
    }
}

/// What a number is. One that no number type keeps whole is text.
pub(super) fn number_tag(text: &[u8], facts: &mut Facts) -> Option<Tag> {
    if let Some(plain) = number::plain(text) {
        return Some(if plain.scale == 0 { Tag::Integer } else { Tag::Float });
    }
    if number::infinity(text).is_some() {
        return Some(Tag::Float);
    }
    if matches!(text, b"nan" | b"NaN") {
        return Some(Tag::Null);
    }
    let Some(number) = Number::parse(text, Mark::Point).filter(|number| !number.currency && !number.percent) else {
        let digits = text.strip_prefix(b"-").unwrap_or(text);
        return (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then_some(Tag::Text);
    };
    Some(match (number.is_whole(), number.is_exact_float()) {
        _ if number.code => Tag::Text,
        (true, true) => Tag::Integer,
        (true, false) if number.integer().is_some() => Tag::WideInteger,
        (false, true) => Tag::Float,
        (false, false) if number.is_measurement() => {
            facts.is_rounded = true;
            Tag::Float
        }
        _ => Tag::Text,
    })
}
