//! Ways to take a piece of a text.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::task::literal;

/// A kind of token.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Digits,
    Letters,
    Word,
    Capitals,
    Visible,
    Capitalised,
    Number,
    SignedNumber,
}

/// Those whose tokens are runs of one set of characters.
const RUNS: [Class; 5] = [Class::Digits, Class::Letters, Class::Word, Class::Capitals, Class::Visible];
const PATTERNED: [Class; 3] = [Class::Capitalised, Class::Number, Class::SignedNumber];

impl Class {
    /// A pattern for one character of it, and one for any other.
    fn sets(self) -> (&'static str, &'static str) {
        match self {
            Self::Digits => ("[0-9]", "[^0-9]"),
            Self::Letters => (r"\p{L}", r"\P{L}"),
            Self::Capitals => (r"\p{Lu}", r"\P{Lu}"),
            Self::Visible => (r"\S", r"\s"),
            _ => (r"[\p{L}0-9]", r"[^\p{L}0-9]"),
        }
    }

    fn pattern(self) -> String {
        match self {
            Self::Capitalised => r"\p{Lu}\p{Ll}+".into(),
            Self::Number => r"[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?".into(),
            Self::SignedNumber => r"-?(?:[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?|\.[0-9]+)".into(),
            run => format!("{}+", run.sets().0),
        }
    }

    fn tokens(self, text: &str) -> Vec<Range<usize>> {
        static REGEXES: LazyLock<Vec<Regex>> =
            LazyLock::new(|| RUNS.iter().chain(&PATTERNED).flat_map(|class| Regex::new(&class.pattern())).collect());
        REGEXES[self as usize].find_iter(text).map(|found| found.range()).collect()
    }

    fn cost(self) -> f32 {
        [0.0, 0.04, 0.02, 0.3, 0.08, 0.2, -0.04, -0.02][self as usize]
    }
}

/// What is kept of a text, once a place in it has been found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Before,
    After,
    /// The token, and all before it.
    Through,
    From,
}

/// Counts start at 1. A negative one counts from the end.
#[derive(Clone, Debug, PartialEq)]
pub enum Cut {
    /// One of the fields between separators.
    Field(String, i32),
    Token(Class, i32),
    AtToken(Class, i32, Side),
    /// Only before or after it.
    AtText(String, i32, Side),
    /// With a negative count, all but so many characters.
    Left(i32),
    Right(i32),
    Trim,
}

fn nth<T>(mut all: Vec<T>, count: i32) -> Option<T> {
    let place = if count > 0 { count as usize - 1 } else { all.len().checked_sub(count.unsigned_abs() as usize)? };
    (place < all.len()).then(|| all.swap_remove(place))
}

/// `(?:part){count}`, as briefly as it can be written.
fn repeated(part: &str, count: i32) -> String {
    match count {
        0 => String::new(),
        1 => part.into(),
        _ => format!("(?:{part}){{{count}}}"),
    }
}

impl Side {
    fn of(self, text: &str, found: Option<Range<usize>>) -> &str {
        found.map_or("", |found| match self {
            Self::Before => &text[..found.start],
            Self::After => &text[found.end..],
            Self::Through => &text[..found.end],
            Self::From => &text[found.start..],
        })
    }
}

impl Cut {
    /// `None` is SQL's null. Most cuts give an empty text where they find nothing.
    pub fn of<'a>(&self, text: &'a str) -> Option<&'a str> {
        let from_start = |count: i32| text.char_indices().nth(count as usize).map_or(text.len(), |(at, _)| at);
        let from_end = |count: i32| text.char_indices().rev().nth(count as usize - 1).map_or(0, |(at, _)| at);
        Some(match *self {
            Self::Field(ref mark, count @ 1..) => text.split(mark).nth(count as usize - 1).unwrap_or(""),
            Self::Field(ref mark, count) => text.rsplit(mark).nth((-count - 1) as usize).unwrap_or(""),
            Self::Token(class, 1) => nth(class.tokens(text), 1).map_or("", |found| &text[found]),
            Self::Token(class, count) => &text[nth(class.tokens(text), count)?],
            Self::AtToken(class, count, side) => side.of(text, nth(class.tokens(text), count)),
            Self::AtText(ref mark, count, side) => {
                let passed = count.unsigned_abs() as usize - 1;
                let found = if count > 0 {
                    text.match_indices(mark).nth(passed)
                } else {
                    text.rmatch_indices(mark).nth(passed)
                };
                side.of(text, found.map(|(at, _)| at..at + mark.len()))
            }
            Self::Left(count @ 0..) => &text[..from_start(count)],
            Self::Left(count) => &text[..from_end(-count)],
            Self::Right(count @ 1..) => &text[from_end(count)..],
            Self::Right(count) => &text[from_start(-count)..],
            Self::Trim => text.trim_matches(' '),
        })
    }

    pub fn sql(&self, text: &str) -> String {
        let extract = |pattern: String| format!("regexp_extract({text}, {})", literal(&pattern));
        match *self {
            Self::Field(ref mark, count) => format!("split_part({text}, {}, {count})", literal(mark)),
            Self::Token(class, 1) => extract(class.pattern()),
            Self::Token(class, count) => {
                format!("element_at(regexp_extract_all({text}, {}), {count})", literal(&class.pattern()))
            }
            Self::AtToken(class, count, side) => extract(format!("(?s){}", at_token(class, count, side))),
            Self::AtText(ref mark, count, side) => {
                extract(format!("(?s){}", at_text(&regex::escape(mark), count, side)))
            }
            Self::Left(count) => format!("left({text}, {count})"),
            Self::Right(count @ 1..) => format!("right({text}, {count})"),
            Self::Right(count) => format!("substr({text}, {})", 1 - count),
            Self::Trim => format!("trim({text})"),
        }
    }

    /// How special it is. The first and the last of anything are the likeliest.
    pub fn cost(&self) -> f32 {
        let far = |count: i32| 0.25 * ((count.abs() - 1) as f32).sqrt() + if count < 0 { 0.1 } else { 0.0 };
        let of_mark = |mark: &str| match mark {
            _ if mark.contains(char::is_alphabetic) => 0.1,
            _ if mark.len() > 1 => -0.03,
            _ => 0.0,
        };
        match *self {
            Self::Field(ref mark, count) => 1.0 + far(count) + of_mark(mark),
            Self::Token(class, count) => 1.1 + far(count) + class.cost(),
            Self::AtText(ref mark, count, _) => 1.15 + far(count) + of_mark(mark),
            Self::AtToken(class, count, _) => 1.5 + far(count) + class.cost(),
            Self::Left(1) => 0.8,
            Self::Left(count) | Self::Right(count) => {
                let is_left = matches!(self, Self::Left(_));
                1.5 + 0.03 * count.abs() as f32 + 0.15 * f32::from(is_left != (count > 0)) + 0.1 * f32::from(count < 0)
            }
            Self::Trim => 0.15,
        }
    }

    /// Those that find something in `text`, each with what it finds.
    pub fn all_for(text: &str) -> Vec<(Self, &str)> {
        let counts = |found: usize, most: [usize; 2]| {
            (1..=found.min(most[0]) as i32).chain((1..=found.min(most[1]) as i32).map(|count| -count))
        };
        let mut cuts = Vec::new();
        for mark in separators(text) {
            let found = text.matches(mark).count();
            cuts.extend(counts(found + 1, [16, 4]).map(|count| Self::Field(mark.into(), count)));
            for side in [Side::Before, Side::After] {
                cuts.extend(counts(found, [4, 3]).map(|count| Self::AtText(mark.into(), count, side)));
            }
        }
        cuts.extend(keywords(text).map(|(mark, side)| Self::AtText(mark.into(), 1, side)));
        let length = text.chars().count().saturating_sub(1);
        cuts.extend(counts(length, [16, 8]).map(Self::Left).chain(counts(length, [10, 24]).map(Self::Right)));
        let mut found: Vec<(Self, &str)> =
            cuts.into_iter().filter_map(|cut| cut.of(text).map(|own| (cut, own))).collect();
        for class in RUNS.into_iter().chain(PATTERNED) {
            let tokens = class.tokens(text);
            let token =
                |count: i32| tokens[if count > 0 { count - 1 } else { tokens.len() as i32 + count } as usize].clone();
            found.extend(counts(tokens.len(), [8, 4]).map(|count| (Self::Token(class, count), &text[token(count)])));
            for side in
                [Side::Before, Side::After, Side::Through, Side::From].into_iter().filter(|_| RUNS.contains(&class))
            {
                let at = |count| (Self::AtToken(class, count, side), side.of(text, Some(token(count))));
                found.extend(counts(tokens.len(), [2, 2]).map(at));
            }
        }
        found.retain(|(_, own)| !own.is_empty());
        found
    }
}

fn at_token(class: Class, count: i32, side: Side) -> String {
    let (own, other) = class.sets();
    let above = format!("{other}*{}", repeated(&format!("{own}+{other}+"), count.abs() - 1));
    let below = format!("{}{other}*", repeated(&format!("{other}+{own}+"), count.abs() - 1));
    match (side, count > 0) {
        (Side::Before, true) => format!("^({above}){own}"),
        (Side::After, true) => format!("^{above}{own}+(.*)"),
        (Side::Through, true) => format!("^({above}{own}+)"),
        (Side::From, true) => format!("^{above}({own}.*)"),
        (Side::Before, false) => format!("^(.*?){own}+{below}$"),
        (Side::After, false) => format!("{own}+({below})$"),
        (Side::Through, false) => format!("^(.*?{own}+){below}$"),
        (Side::From, false) => format!("({own}+{below})$"),
    }
}

fn at_text(mark: &str, count: i32, side: Side) -> String {
    let passed = |part: String| repeated(&part, count.abs() - 1);
    match (side, count > 0) {
        (Side::Before, true) => format!("^({}.*?){mark}", passed(format!(".*?{mark}"))),
        (_, true) => format!("{}{mark}(.*)", passed(format!("{mark}.*?"))),
        (Side::Before, false) => format!("^(.*){mark}{}", passed(format!(".*{mark}"))),
        (_, false) => format!("^.*{mark}(.*{})", passed(format!("{mark}.*"))),
    }
}

/// The signs of a text, alone and in the runs that they form.
pub fn separators(text: &str) -> Vec<&str> {
    let single = text.matches(|letter: char| !letter.is_alphanumeric());
    let runs = text.split(char::is_alphanumeric).filter(|run| (2..=4).contains(&run.len()));
    let mut seen = Vec::new();
    for mark in single.chain(runs) {
        seen.extend((!seen.contains(&mark)).then_some(mark));
    }
    seen.truncate(20);
    seen
}

/// Each word with the signs after it, as what a value follows, and with those before it, as what ends one.
fn keywords(text: &str) -> impl Iterator<Item = (&str, Side)> {
    let words = Class::Letters.tokens(text).into_iter().filter(|word| word.len() > 1).take(30);
    words.flat_map(move |word| {
        let is_sign = |letter: char| !letter.is_alphanumeric();
        let end = text.len() - text[word.end..].trim_start_matches(is_sign).len();
        let start = text[..word.start].trim_end_matches(is_sign).len();
        [(&text[word.start..end], Side::After), (&text[start..word.end], Side::Before)]
    })
}
