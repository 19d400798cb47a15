//! Finds the pattern by which a text, or a part of it, is a date or a time.

use std::ops::Range;

use regex::Regex;
use unsnarl_read::DatePattern;

use super::task::literal;

const MONTHS: &str = "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// How the numbers of a date are taken where the text leaves it open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    MonthFirst,
    DayFirst,
    YearFirst,
    /// Only the time of day is looked for.
    Clock,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pattern: DatePattern,
    /// What finds it, if it is only a part of the text.
    within: Option<Regex>,
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        self.pattern == other.pattern && self.within.is_some() == other.within.is_some()
    }
}

impl Layout {
    /// Microseconds since 1970.
    pub fn read(&self, text: &str) -> Option<i64> {
        let text = match &self.within {
            Some(regex) => regex.captures(text)?.get(1)?.as_str(),
            None => text,
        };
        Some((self.pattern.read(text)? / 1000) as i64)
    }

    pub fn sql(&self, text: &str) -> String {
        let text = self
            .within
            .as_ref()
            .map_or(text.into(), |own| format!("regexp_extract({text}, {})", literal(own.as_str())));
        format!("try_strptime({text}, {})", literal(self.pattern.as_str()))
    }

    /// Those of all the texts, in the order in which to try them: a part of a text could be that of a longer date.
    pub fn all<'a>(texts: impl Iterator<Item = &'a str>, order: Order) -> Vec<Self> {
        const MOST: usize = 16;
        let mut texts: Vec<&str> = texts.filter(|text| text.len() < 400).collect();
        // That name is both long and short, so other months decide.
        texts.sort_by_key(|text| text.contains("May"));
        let mut layouts: Vec<Self> = Vec::new();
        for text in texts {
            let is_known = layouts.iter().any(|own| own.within.is_none() && own.read(text).is_some());
            let Some((pattern, regex)) =
                Some(text).filter(|_| !is_known && layouts.len() < MOST).and_then(|text| find(text, order))
            else {
                continue;
            };
            if !layouts.iter().any(|own| own.pattern == pattern && own.within.is_some() == regex.is_some()) {
                layouts.push(Self { pattern, within: regex.and_then(|own| Regex::new(&own).ok()) });
            }
        }
        layouts.sort_by_key(|own| own.within.as_ref().map(|_| std::cmp::Reverse(own.pattern.as_str().len())));
        layouts
    }

    pub fn has_time(&self) -> bool {
        self.pattern.has_time()
    }

    pub fn has(&self, directives: &[&str]) -> bool {
        directives.iter().any(|own| self.pattern.as_str().contains(own))
    }
}

/// Runs of digits, runs of letters, and single other characters.
fn tokens(text: &str) -> Vec<&str> {
    let mut rest = text;
    let next = || {
        let first = rest.chars().next()?;
        let goes_on = |own: char| {
            if first.is_ascii_digit() { own.is_ascii_digit() } else { first.is_alphabetic() && own.is_alphabetic() }
        };
        let length = rest.find(|own| !goes_on(own)).unwrap_or(rest.len()).max(first.len_utf8());
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    };
    std::iter::from_fn(next).collect()
}

fn digits(token: &str) -> usize {
    if token.starts_with(|own: char| own.is_ascii_digit()) { token.len() } else { 0 }
}

/// The long directive or the short one, if the token is one of `names`.
fn named(token: &str, names: &str, [long, short]: [&'static str; 2]) -> Option<&'static str> {
    let is_it = |name: &&str| name.eq_ignore_ascii_case(token) || name[..3].eq_ignore_ascii_case(token);
    names.split(' ').find(is_it).map(|_| if token.len() == 3 { short } else { long })
}

fn month(token: &str) -> Option<&'static str> {
    named(token, MONTHS, ["%B", "%b"])
}

/// What may stand between the fields of a date.
fn is_glue(token: &str) -> bool {
    [" ", "/", "-", ".", ",", "_", "t", "at", "of", "st", "nd", "rd", "th", "'"]
        .contains(&token.to_lowercase().as_str())
}

/// Tokens by their places, each with its directive.
type Fields = Vec<(usize, &'static str)>;

fn time_at(tokens: &[&str], start: usize) -> Option<Fields> {
    let token = |place: usize| tokens.get(place).copied().unwrap_or("");
    let mut fields = vec![(start, "%H")];
    for (mark, lengths, directive) in [(":", 2..=2, "%M"), (":", 2..=2, "%S"), (".", 1..=6, "%f")] {
        let at = fields.last()?.0 + 1;
        if token(at) != mark || !lengths.contains(&digits(token(at + 1))) {
            break;
        }
        fields.push((at + 1, directive));
    }
    let after = fields.last()?.0 + 1;
    let half = after + usize::from(token(after) == " ");
    if ["am", "pm"].contains(&token(half).to_lowercase().as_str()) {
        fields[0].1 = if matches!(token(start).parse(), Ok(1..=12)) { "%I" } else { "%H" };
        fields.push((half, "%p"));
    }
    ((1..=2).contains(&digits(token(start))) && fields.len() > 1).then_some(fields)
}

/// The directives of some numbers and month names. `is_all` if the text holds nothing else.
fn roles(fields: &[&str], order: Order, is_all: bool) -> Option<Vec<&'static str>> {
    use Order::*;
    let kinds: Vec<usize> = fields.iter().map(|own| if digits(own) == 1 { 2 } else { digits(own) }).collect();
    let name = fields.iter().find_map(|own| month(own)).unwrap_or("");
    let starts_with_year = fields[0].starts_with("19") || fields[0].starts_with("20");
    Some(match (&kinds[..], order) {
        ([4, 2, 2], _) => vec!["%Y", "%m", "%d"],
        ([4, 0, 2], _) => vec!["%Y", name, "%d"],
        ([0, 2, 4], _) => vec![name, "%d", "%Y"],
        ([2, 0, 4], _) => vec!["%d", name, "%Y"],
        ([2, 0, 2], YearFirst) => vec!["%y", name, "%d"],
        ([2, 0, 2], _) => vec!["%d", name, "%y"],
        ([0, 2, 2], _) => vec![name, "%d", "%y"],
        ([2, 2, 4], MonthFirst) => vec!["%m", "%d", "%Y"],
        ([2, 2, 4], _) => vec!["%d", "%m", "%Y"],
        ([2, 2, 2], MonthFirst) => vec!["%m", "%d", "%y"],
        ([2, 2, 2], DayFirst) => vec!["%d", "%m", "%y"],
        ([2, 2, 2], _) => vec!["%y", "%m", "%d"],
        ([0, 4], _) => vec![name, "%Y"],
        ([4, 0], _) => vec!["%Y", name],
        ([0, 2], YearFirst) => vec![name, "%y"],
        ([0, 2], _) => vec![name, "%d"],
        ([2, 0], _) => vec!["%d", name],
        ([8, 6], _) => vec!["%Y%m%d", "%H%M%S"],
        ([8, 4], _) => vec!["%Y%m%d", "%H%M"],
        ([14], _) => vec!["%Y%m%d%H%M%S"],
        ([12], _) => vec!["%Y%m%d%H%M"],
        ([8], MonthFirst) if !starts_with_year => vec!["%m%d%Y"],
        ([8], DayFirst) => vec!["%d%m%Y"],
        ([8], _) => vec!["%Y%m%d"],
        _ if !is_all => return None,
        ([4, 2], _) => vec!["%Y", "%m"],
        ([2, 4], _) => vec!["%m", "%Y"],
        ([2, 2], MonthFirst) => vec!["%m", "%d"],
        ([2, 2], DayFirst) => vec!["%d", "%m"],
        ([2, 2], _) => vec!["%m", "%y"],
        ([6], MonthFirst) => vec!["%m%d%y"],
        ([6], DayFirst) => vec!["%d%m%y"],
        ([6], _) => vec!["%y%m%d"],
        ([0], _) => vec![name],
        ([2], MonthFirst) => vec!["%m"],
        _ => return None,
    })
}

/// The first date, with the time and the weekday beside it. Else the first time. The second is its regular expression.
fn find(text: &str, order: Order) -> Option<(DatePattern, Option<String>)> {
    let tokens = tokens(text);
    // In `10/Oct/2000:13:55:36`, the time starts after the year.
    let time = (0..tokens.len()).find_map(|start| time_at(&tokens, start)).unwrap_or_default();
    let in_time =
        |place: usize| time.first().zip(time.last()).is_some_and(|(first, last)| (first.0..=last.0).contains(&place));
    let is_glued =
        |span: Range<usize>| span.len() <= 14 && span.into_iter().all(|place| is_glue(tokens[place]) || in_time(place));
    let places: Vec<usize> = (0..tokens.len())
        .filter(|&at| !in_time(at) && (digits(tokens[at]) > 0 || month(tokens[at]).is_some()))
        .collect();
    let runs = (0..places.len()).flat_map(|start| [3, 2, 1].map(|count| places.get(start..start + count))).flatten();
    let dated = runs
        .filter(|run| order != Order::Clock && run.windows(2).all(|pair| is_glued(pair[0] + 1..pair[1])))
        .find_map(|run| {
            let (first, last) = (run[0], run[run.len() - 1]);
            let texts: Vec<&str> = run.iter().map(|&place| tokens[place]).collect();
            let mut fields: Fields =
                run.iter().copied().zip(roles(&texts, order, first == 0 && last + 1 == tokens.len())?).collect();
            let is_beside = |own: usize| {
                let between = if own < first { own + 1..first } else { (last + 1).min(own)..own };
                is_glued(between.clone()) || tokens[between] == [":"]
            };
            fields.extend(time.iter().filter(|_| is_beside(time[0].0)));
            let weekday = |place: usize| Some((place, named(tokens[place], WEEKDAYS, ["%A", "%a"])?));
            fields.extend((0..first).rev().take(3).find_map(weekday).filter(|(place, _)| is_beside(*place)));
            checked(&tokens, fields)
        });
    let packed = match tokens[..] {
        [only] if order == Order::Clock && digits(only) == 6 => vec![(0, "%H%M%S")],
        [only] if order == Order::Clock && digits(only) == 4 => vec![(0, "%H%M")],
        _ => time.clone(),
    };
    dated.or_else(|| checked(&tokens, packed))
}

fn checked(tokens: &[&str], fields: Fields) -> Option<(DatePattern, Option<String>)> {
    let places = || fields.iter().map(|(place, _)| *place);
    let span = places().min()?..places().max()? + 1;
    let directive = |place: usize| fields.iter().find(|(own, _)| *own == place).map(|(_, directive)| *directive);
    let pattern: String = span.clone().map(|place| directive(place).unwrap_or(tokens[place])).collect();
    let pattern = DatePattern::new(&pattern).ok()?;
    pattern.read(&tokens[span.clone()].concat())?;
    let regex_of = |place: usize| match directive(place) {
        None => regex::escape(tokens[place]),
        Some("%f") => "[0-9]{1,6}".into(),
        Some("%p") => "[AaPp][Mm]".into(),
        Some("%a" | "%b") => "[A-Za-z]{3}".into(),
        Some("%A" | "%B") => "[A-Za-z]+".into(),
        Some(_) if digits(tokens[place]) > 2 => format!("[0-9]{{{}}}", tokens[place].len()),
        Some(_) => "[0-9]{1,2}".into(),
    };
    let regex = format!("(?:^|[^0-9])({})", span.clone().map(regex_of).collect::<String>());
    Some((pattern, (span.len() < tokens.len()).then_some(regex)))
}
