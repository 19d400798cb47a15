//! The pieces of a column's text that the examples' results hold.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::cut::Cut;
use super::rewrite::{CASES, Chain, Rewrite, Step};
use super::task::{Task, class_of, share};

/// How many results of a first step get a second.
const MOST_FIRSTS: usize = 120;
/// A longer text is prose, of which one step takes enough.
const LONGEST_FIRST: usize = 160;
/// Of the chains that agree on the examples, so many of the cheapest are tried on other rows.
const MOST_ALIKE: usize = 24;

/// What it costs to find nothing in every other row.
pub const MISSING: f32 = 6.0;
const OTHER_SHAPE: f32 = 1.2;
const OTHER_NEIGHBOURS: f32 = 0.7;
const OTHER_LENGTH: f32 = 0.2;

pub struct Piece {
    pub chain: Chain,
    /// One for each example.
    pub texts: Vec<String>,
    pub cost: f32,
}

/// What a value is like, where it stands in its cell, and its length.
#[derive(PartialEq)]
struct Look {
    shape: ([bool; 2], [char; 2]),
    neighbours: [Option<char>; 2],
    length: usize,
}

impl Look {
    fn of(value: &str, cell: &str) -> Option<Self> {
        let class = |letter: char| class_of(letter).to_ascii_lowercase();
        let ends = [value.chars().next()?, value.chars().next_back()?].map(class);
        let has = [value.contains(char::is_alphabetic), value.contains(char::is_numeric)];
        let start = value.as_ptr().addr().wrapping_sub(cell.as_ptr().addr());
        let around = cell.get(..start).zip(cell.get(start.saturating_add(value.len())..)).unwrap_or_default();
        let neighbours = [around.0.chars().next_back(), around.1.chars().next()].map(|own| own.map(class));
        Some(Self { shape: (has, ends), neighbours, length: value.chars().count() })
    }
}

struct Search<'a> {
    task: &'a Task<'a>,
    /// Those of the examples, then those of other rows.
    cells: Vec<Option<&'a str>>,
    /// The examples' results in small letters.
    results: Vec<String>,
}

pub fn pieces(task: &Task, column: usize) -> Vec<Piece> {
    let results = task.examples.iter().map(|example| example.result.to_lowercase()).collect();
    let search = Search { task, cells: task.cells(column).collect(), results };
    let Some(first) = search.cells[0].filter(|cell| search.could_help(cell)) else { return Vec::new() };
    let mut chains = vec![Chain::default()];
    let mut firsts: Vec<(Chain, String)> = search.next_steps(&Chain::default(), first, |own| search.could_help(own));
    firsts.sort_by(|(a, _), (b, _)| a.cost().total_cmp(&b.cost()));
    let mut seen = HashSet::from_iter([search.values(&Chain::default())]);
    firsts.retain(|(chain, _)| search.examples(chain).is_some() && seen.insert(search.values(chain)));
    for (chain, value) in firsts.iter().filter(|(_, value)| value.len() <= LONGEST_FIRST).take(MOST_FIRSTS) {
        chains
            .extend(search.next_steps(chain, value, |own| search.is_in_result(0, own)).into_iter().map(|(own, _)| own));
    }
    chains.extend(firsts.into_iter().map(|(chain, _)| chain));
    search.cheapest(chains).iter().flat_map(|chain| search.dressed(chain)).collect()
}

impl<'a> Search<'a> {
    /// Whether a text has a letter or digit of the first result.
    fn could_help(&self, text: &str) -> bool {
        text.chars()
            .filter(|own| own.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .any(|own| self.results[0].contains(own))
    }

    fn is_in_result(&self, example: usize, text: &str) -> bool {
        let (text, result) = (text.trim_matches(' '), &self.results[example]);
        text.len() <= 2 * result.len() && text.contains(char::is_alphanumeric) && result.contains(&text.to_lowercase())
    }

    /// The chains of one more step whose value for the first example is `wanted`, each with that value.
    fn next_steps(&self, chain: &Chain, value: &str, wanted: impl Fn(&str) -> bool) -> Vec<(Chain, String)> {
        let cuts = Cut::all_for(value).into_iter().map(|(cut, own)| (Step::Cut(cut), Cow::Borrowed(own)));
        let rewrites = Rewrite::all_for(value, &self.results[0]).into_iter().map(|rewrite| {
            let own = rewrite.of(value);
            (Step::Rewrite(rewrite), Cow::Owned(own))
        });
        cuts.chain(rewrites)
            .filter(|(_, own)| wanted(own))
            .map(|(step, own)| (chain.then(step), own.into_owned()))
            .collect()
    }

    fn values(&self, chain: &Chain) -> Vec<Option<Cow<'a, str>>> {
        self.cells.iter().map(|cell| chain.of((*cell)?)).collect()
    }

    fn examples(&self, chain: &Chain) -> Option<Vec<String>> {
        let cells = self.cells[..self.results.len()].iter();
        cells.map(|cell| Some(chain.of((*cell)?)?.into_owned()).filter(|own| !own.is_empty())).collect()
    }

    /// Those whose values the results hold, in some letter case.
    fn cheapest(&self, mut chains: Vec<Chain>) -> Vec<Chain> {
        chains.sort_by_cached_key(|chain| (chain.cost() * 100.0) as u32);
        let mut counts: HashMap<Vec<String>, usize> = HashMap::default();
        let mut seen = HashSet::default();
        chains.retain(|chain| {
            let is_held =
                |texts: &Vec<String>| texts.iter().enumerate().all(|(example, own)| self.is_in_result(example, own));
            let Some(texts) = self.examples(chain).filter(is_held) else { return false };
            let count = counts.entry(texts).or_default();
            *count += 1;
            *count <= MOST_ALIKE && seen.insert(self.values(chain))
        });
        chains
    }

    /// The chain with each trimming, letter case and padding that gives what the results hold.
    fn dressed(&self, chain: &Chain) -> Vec<Piece> {
        let is_spaced = self.values(chain).iter().flatten().any(|own| own.starts_with(' ') || own.ends_with(' '));
        let mut pieces = Vec::new();
        for chain in [chain.clone()].into_iter().chain(is_spaced.then(|| chain.then(Step::Cut(Cut::Trim)))) {
            let oddness = self.oddness(&chain);
            let length = self.examples(&chain).map_or(0, |texts| texts[0].chars().count());
            let pads = (length.max(2)..length + 9)
                .map(Rewrite::Pad)
                .filter(|_| self.results.iter().any(|own| own.contains('0')));
            let plain = self.examples(&chain);
            let dressed = CASES.into_iter().chain(pads).map(|dress| chain.then(Step::Rewrite(dress)));
            for own in dressed.filter(|own| self.examples(own) != plain).chain([chain.clone()]) {
                let texts = self.examples(&own).filter(|texts| self.task.holds(texts));
                pieces.extend(texts.map(|texts| Piece { cost: own.cost() + oddness, chain: own, texts }));
            }
        }
        pieces
    }

    /// How unlike its values for the examples those for other rows are.
    fn oddness(&self, chain: &Chain) -> f32 {
        let look = |(value, cell): (Option<Cow<str>>, &Option<&str>)| cell.map(|cell| Look::of(&value?, cell));
        let looks: Vec<Option<Look>> = self.values(chain).into_iter().zip(&self.cells).filter_map(look).collect();
        let (known, others) = looks.split_at(self.results.len());
        let unlike = |is_like: fn(&Look, &Look) -> bool| {
            share(others, |own| {
                own.as_ref().is_some_and(|own| !known.iter().flatten().any(|example| is_like(example, own)))
            })
        };
        MISSING * share(others, Option::is_none)
            + OTHER_SHAPE * unlike(|a, b| a.shape == b.shape)
            + OTHER_NEIGHBOURS * unlike(|a, b| a.neighbours == b.neighbours)
            + OTHER_LENGTH * unlike(|a, b| a.length == b.length)
    }
}
