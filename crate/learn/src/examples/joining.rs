//! Finds the cheapest ways to spell every example's result from the same parts.
//!
//! A place is how far each result has been spelled. Places are visited from left to right, and each keeps only the
//! cheapest few of the paths that lead to it.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::part::{Candidate, Part, candidates};
use super::task::{Example, Task, class_of};

/// Paths that have paid for different things are not yet comparable, so each such kind keeps its own few.
const PATHS_OF_A_KIND: usize = 5;
const MOST_PATHS: usize = 250;
/// How much more than the cheapest path to a place another may cost, and still catch up.
const SLACK: f32 = 6.0;
/// A way that costs more than this above one that is known already is of no interest.
pub const NEAR_THE_BEST: f32 = 2.5;
/// Of the candidates that spell the same and share the same costs.
const MOST_ALIKE: usize = 5;
const LONGEST_RESULT: usize = 400;

const NEW_CONSTANT: f32 = 0.5;
/// For a part that ends inside a word or a number.
const INSIDE_TOKEN: f32 = 0.8;

pub struct Way {
    pub parts: Vec<Part>,
    pub cost: f32,
}

#[derive(Clone, Copy)]
enum Move {
    Letter(char),
    Candidate(usize),
}

#[derive(Clone, Copy)]
struct Path {
    /// The path that it goes on from, by its place among those that were kept.
    before: Option<(usize, Move)>,
    cost: f32,
    /// Stands for the set of shared costs that it has paid.
    paid: u64,
}

struct Search<'a> {
    examples: &'a [&'a Example],
    candidates: Vec<Candidate>,
    kept: Vec<Path>,
}

/// Cheapest first.
pub fn ways(task: &Task) -> Vec<Way> {
    if task.examples.iter().any(|example| example.result.len() > LONGEST_RESULT) {
        return Vec::new();
    }
    let mut search = Search { examples: &task.examples, candidates: thinned(candidates(task)), kept: Vec::new() };
    let ends: Vec<usize> = task.examples.iter().map(|example| example.result.len()).collect();
    let mut waiting = BTreeMap::from([(vec![0; ends.len()], vec![Path { before: None, cost: 0.0, paid: 0 }])]);
    let mut least: HashMap<Vec<usize>, f32> = HashMap::default();
    while let Some((place, mut paths)) = waiting.pop_first() {
        prune(&mut paths);
        if place == ends {
            return paths.iter().map(|path| Way { parts: search.parts(path), cost: path.cost }).collect();
        }
        if paths.is_empty() {
            continue;
        }
        let first = search.kept.len();
        search.kept.extend(paths);
        for (step, next, cost) in search.moves(&place) {
            let bound = least.get(&next).map_or(f32::INFINITY, |own| own + SLACK);
            let bound = bound.min(least.get(&ends).map_or(f32::INFINITY, |own| own + NEAR_THE_BEST));
            let hopeful = (first..search.kept.len()).take_while(|&from| search.kept[from].cost + cost <= bound);
            let paths: Vec<Path> = hopeful.map(|from| search.extended(from, step, cost)).collect();
            let known = least.entry(next.clone()).or_insert(f32::INFINITY);
            *known = paths.iter().map(|path| path.cost).fold(*known, f32::min);
            let arrived = waiting.entry(next).or_default();
            arrived.extend(paths);
            if arrived.len() > 16 * MOST_PATHS {
                prune(arrived);
            }
        }
    }
    Vec::new()
}

fn thinned(mut all: Vec<Candidate>) -> Vec<Candidate> {
    all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut counts: HashMap<(Vec<String>, Vec<u64>), usize> = HashMap::default();
    all.retain(|own| {
        let count = counts.entry((own.texts.clone(), own.shared.iter().map(|(key, _)| *key).collect())).or_default();
        *count += 1;
        *count <= MOST_ALIKE
    });
    all
}

fn prune(paths: &mut Vec<Path>) {
    let least = paths.iter().map(|path| path.cost).fold(f32::INFINITY, f32::min);
    paths.retain(|path| path.cost <= least + SLACK);
    paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut counts: HashMap<u64, usize> = HashMap::default();
    paths.retain(|path| {
        let count = counts.entry(path.paid).or_default();
        *count += 1;
        *count <= PATHS_OF_A_KIND
    });
    paths.truncate(MOST_PATHS);
}

fn is_inside_token(text: &str, at: usize) -> bool {
    let sides = text[..at].chars().next_back().zip(text[at..].chars().next());
    matches!(
        sides.map(|(before, after)| (class_of(before), class_of(after))),
        Some(('9', '9') | ('a' | 'A', 'a') | ('A', 'A'))
    )
}

impl Search<'_> {
    /// Each with the place that it leads to, and its own cost.
    fn moves(&self, place: &[usize]) -> Vec<(Move, Vec<usize>, f32)> {
        let rests: Vec<&str> = self.examples.iter().zip(place).map(|(example, &at)| &example.result[at..]).collect();
        let inside = |places: &[usize]| {
            let is_inside = self.examples.iter().zip(places).all(|(example, &at)| is_inside_token(&example.result, at));
            INSIDE_TOKEN * f32::from(is_inside)
        };
        let mut moves = Vec::new();
        for (index, candidate) in self.candidates.iter().enumerate() {
            if rests.iter().zip(&candidate.texts).all(|(rest, text)| rest.starts_with(text)) {
                let next: Vec<usize> = place.iter().zip(&candidate.texts).map(|(at, text)| at + text.len()).collect();
                let cost = candidate.cost
                    + (inside(place) + inside(&next)) * if candidate.texts[0].len() == 1 { 1.0 } else { 0.5 };
                moves.push((Move::Candidate(index), next, cost));
            }
        }
        let letter = rests[0].chars().next().filter(|&letter| rests.iter().all(|rest| rest.starts_with(letter)));
        let after = |letter: char| place.iter().map(|at| at + letter.len_utf8()).collect();
        moves.extend(letter.map(|letter| (Move::Letter(letter), after(letter), self.cost_of_letter(letter, place[0]))));
        moves
    }

    /// A constant is likely where it is a sign, and unlikely where it is a digit, or a word or initial of the row.
    fn cost_of_letter(&self, letter: char, at: usize) -> f32 {
        let Example { row, result } = self.examples[0];
        if !letter.is_alphabetic() {
            return if letter.is_numeric() { 1.7 } else { 0.05 };
        }
        let start = result[..at].trim_end_matches(char::is_alphabetic).len();
        let word = result[start..].split(|own: char| !own.is_alphabetic()).next().unwrap_or_default();
        let cells: Vec<String> = row.iter().flatten().map(|cell| cell.to_lowercase()).collect();
        let words = || cells.iter().flat_map(|cell| cell.split(|own: char| !own.is_alphabetic()));
        let is_initial =
            |own: char| words().any(|word| word.chars().next().is_some_and(|first| own.to_lowercase().eq([first])));
        let is_of_row = words().any(|own| own.starts_with(&word.to_lowercase()))
            || (word.len() <= 4 && word.chars().all(is_initial));
        if is_of_row { 3.0 / (word.len() as f32).sqrt() } else { 0.45 }
    }

    fn trail(&self, path: &Path) -> impl Iterator<Item = Move> {
        std::iter::successors(path.before, |(from, _)| self.kept[*from].before).map(|(_, step)| step)
    }

    fn extended(&self, from: usize, step: Move, cost: f32) -> Path {
        let before = &self.kept[from];
        let mut path = Path { before: Some((from, step)), cost: before.cost + cost, paid: before.paid };
        match step {
            Move::Letter(_) if matches!(before.before, Some((_, Move::Letter(_)))) => {}
            Move::Letter(_) => path.cost += NEW_CONSTANT,
            Move::Candidate(index) => {
                for (key, cost) in &self.candidates[index].shared {
                    let has_paid = |earlier| matches!(earlier, Move::Candidate(own) if self.candidates[own].shared.iter().any(|(own, _)| own == key));
                    if !self.trail(before).any(has_paid) {
                        (path.cost, path.paid) = (path.cost + cost, path.paid ^ key);
                    }
                }
            }
        }
        path
    }

    fn parts(&self, path: &Path) -> Vec<Part> {
        let mut parts = Vec::new();
        for step in self.trail(path).collect::<Vec<_>>().into_iter().rev() {
            match (step, parts.last_mut()) {
                (Move::Letter(letter), Some(Part::Constant(text))) => text.push(letter),
                (Move::Letter(letter), _) => parts.push(Part::Constant(letter.into())),
                (Move::Candidate(index), _) => parts.push(self.candidates[index].part.clone()),
            }
        }
        parts
    }
}
