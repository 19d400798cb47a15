//! Matches messy names to a list of known ones.
//!
//! An [index](index) finds a few known names that share rare pieces with a name, so no two lists are ever compared in
//! all their pairs. Each of those gets points from the [evidence](evidence) for and against it. They then share one
//! chance with one another and with the chance that none is meant, so a name is sure of a match only where that is
//! good and clearly ahead of the next. Logarithms come from `libm`, so that every machine gives the same scores.

mod evidence;
mod index;
mod words;

use evidence::Name;
use index::Index;
use words::Vocabulary;

/// A match is taken from this score on, if it has so many times that of the next.
const SURE: (f32, f32) = (0.5, 2.5);
const KEPT: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// Its place among the known names.
    pub known: u32,
    /// From 0 to 1, which only the very same text has.
    pub score: f32,
}

/// The first of some candidates, if it is good and clearly ahead.
pub fn sure(candidates: &[Candidate]) -> Option<Candidate> {
    let next = candidates.get(1).map_or(0.0, |own| own.score);
    candidates.first().copied().filter(|best| best.score >= SURE.0 && best.score >= SURE.1 * next)
}

pub struct Matcher<'a> {
    texts: &'a [&'a str],
    vocabulary: Vocabulary,
    known: Vec<Name>,
    index: Index,
}

impl<'a> Matcher<'a> {
    /// The `known` names must differ. `ours` only show which words are common.
    pub fn new(known: &'a [&'a str], ours: &[&str]) -> Self {
        let vocabulary = Vocabulary::new(known, ours);
        let names: Vec<Name> = known.iter().map(|text| Name::new(text, &vocabulary)).collect();
        let index = Index::new(names.iter().map(Name::pieces));
        Self { texts: known, vocabulary, known: names, index }
    }

    /// The likeliest few, best first. `text` must be one of ours.
    pub fn candidates(&mut self, text: &str) -> Vec<Candidate> {
        let name = Name::new(text, &self.vocabulary);
        let found = self.index.nearest(name.pieces());
        if let Some(&known) = found.iter().find(|&&known| self.texts[known as usize] == text) {
            return vec![Candidate { known, score: 1.0 }];
        }
        let odds = |known: u32| {
            Some((known, libm::expf(evidence::points(&name, &self.known[known as usize], &self.vocabulary)?)))
        };
        let odds: Vec<(u32, f32)> = found.into_iter().filter_map(odds).collect();
        let all = 1.0 + odds.iter().map(|(_, own)| own).sum::<f32>();
        let mut candidates: Vec<Candidate> =
            odds.into_iter().map(|(known, own)| Candidate { known, score: (own / all).min(0.99) }).collect();
        candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        candidates.truncate(KEPT);
        candidates
    }
}
