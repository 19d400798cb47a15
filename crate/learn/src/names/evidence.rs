//! What speaks for and against two names being those of one thing.

use super::words::{Vocabulary, Word, is_filler, words};

/// More than this are prose, not a name.
const MOST_WORDS: usize = 24;

pub struct Name {
    /// Each with whether it stands in brackets.
    words: Vec<(u32, bool)>,
    /// All its letters, with nothing between the words. Then the same without what stands in brackets.
    letters: Vec<char>,
    head: u32,
    /// Each three letters in a row, sorted.
    triples: Vec<u32>,
    /// The first letters of its words, with and without the fillers, for which an acronym could stand.
    initials: [u32; 2],
}

/// By way of its text, so that it is the same on every machine.
fn key(piece: impl IntoIterator<Item = char>) -> u32 {
    piece
        .into_iter()
        .fold(0x811c_9dc5, |hash: u32, letter| (hash ^ letter as u32).wrapping_mul(0x0100_0193).rotate_left(5))
}

impl Name {
    pub fn new(text: &str, vocabulary: &Vocabulary) -> Self {
        let all = words(text);
        let letters: Vec<char> = all.iter().flat_map(|(word, _)| word.chars()).collect();
        let mut triples: Vec<u32> =
            [&[' '], &letters[..], &[' ']].concat().windows(3).map(|own| key(own.iter().copied())).collect();
        triples.sort_unstable();
        triples.dedup();
        let initials = |fillers: bool| {
            key(all.iter().filter(|(word, _)| fillers || !is_filler(word)).filter_map(|(word, _)| word.chars().next()))
        };
        Self {
            words: all
                .iter()
                .filter_map(|(word, is_aside)| Some((vocabulary.id(word)?, *is_aside)))
                .take(MOST_WORDS)
                .collect(),
            head: key(all
                .iter()
                .filter(|(word, is_aside)| !is_aside && !is_filler(word))
                .flat_map(|(word, _)| word.chars())),
            initials: [initials(true), initials(false)],
            letters,
            triples,
        }
    }

    /// What the index knows it by.
    pub fn pieces(&self) -> Vec<u32> {
        let fours = self.letters.windows(4).map(|own| key(own.iter().copied()));
        let words = self.words.iter().map(|(id, _)| id.wrapping_mul(0x9e37_79b9));
        let pairs = self.words.windows(2).map(|pair| {
            (pair[0].0.min(pair[1].0).wrapping_mul(0x85eb_ca6b) ^ pair[0].0.max(pair[1].0)).wrapping_mul(0xc2b2_ae35)
        });
        let wholes = [self.head, key(self.letters.iter().copied()), key(self.letters.iter().copied().chain(['$']))];
        let acronyms = self.initials.into_iter().filter(|_| self.words.len() > 2);
        let mut pieces: Vec<u32> = fours.chain(words).chain(pairs).chain(wholes).chain(acronyms).collect();
        pieces.sort_unstable();
        pieces.dedup();
        pieces
    }
}

/// How far one word can stand for another, from 0 to 1.
fn likeness(a: &Word, b: &Word) -> f32 {
    if a.number.is_some() || b.number.is_some() {
        // A season is written both 2004-05 and 2004-2005.
        let is_short_year = |short: f64, long: f64| (1900.0..2100.0).contains(&long) && long % 100.0 == short;
        let is_same = a.number.zip(b.number).is_some_and(|(x, y)| {
            x == y || (a.letters.len() + b.letters.len() == 6 && (is_short_year(x, y) || is_short_year(y, x)))
        });
        return f32::from(is_same);
    }
    let (short, long) =
        if a.letters.len() <= b.letters.len() { (&a.letters, &b.letters) } else { (&b.letters, &a.letters) };
    let mut rest = long.iter();
    let is_contraction = short[0] == long[0] && short.iter().all(|letter| rest.any(|own| own == letter));
    let abbreviation = match short.len() {
        _ if !is_contraction => 0.0,
        1 => 0.5,
        2 => 0.6,
        _ if long.starts_with(short) || short.last() == long.last() => 0.8,
        _ => 0.65,
    };
    let shares_an_end = short[0] == long[0] || short.last() == long.last();
    if !shares_an_end || short.len() < 3 || (long.len() - short.len()) * 3 > long.len() {
        return abbreviation;
    }
    let spelling = 1.0 - slips(short, long) as f32 / long.len() as f32;
    abbreviation.max(if spelling > 0.6 { spelling } else { 0.0 })
}

/// How many letters have to be added, dropped, changed or swapped with their neighbours.
fn slips(a: &[char], b: &[char]) -> usize {
    const LONGEST: usize = 31;
    let (a, b) = (&a[..a.len().min(LONGEST)], &b[..b.len().min(LONGEST)]);
    let mut rows = [[0u8; LONGEST + 1]; 3];
    rows[0] = std::array::from_fn(|place| place as u8);
    for (i, &own) in a.iter().enumerate() {
        let [above, row, higher] = [i % 3, (i + 1) % 3, (i + 2) % 3];
        rows[row][0] = i as u8 + 1;
        for (j, &other) in b.iter().enumerate() {
            let is_swap = i > 0 && j > 0 && own == b[j - 1] && a[i - 1] == other;
            let changed =
                if is_swap { rows[higher][j - 1] + 1 } else { u8::MAX }.min(rows[above][j] + u8::from(own != other));
            rows[row][j + 1] = changed.min(rows[above][j + 1] + 1).min(rows[row][j] + 1);
        }
    }
    rows[a.len() % 3][b.len()].into()
}

/// One name's words, each with how well the other name accounts for it.
struct Side<'a> {
    words: Vec<(&'a Word, bool)>,
    met: Vec<f32>,
}

impl<'a> Side<'a> {
    fn new(name: &Name, other: &Name, vocabulary: &'a Vocabulary) -> Self {
        let word = |&(id, is_aside): &(u32, bool)| (&vocabulary.words[id as usize], is_aside);
        let met = name.words.iter().map(|(id, _)| f32::from(other.words.iter().any(|(own, _)| own == id)));
        Self { words: name.words.iter().map(word).collect(), met: met.collect() }
    }

    /// Lets each word that is left stand for several of the other's in a row: written as one, or by their initials.
    fn span(&mut self, other: &mut Self) {
        for (place, (word, _)) in
            self.words.iter().enumerate().filter(|(_, (word, _))| word.letters.len() > 1 && word.number.is_none())
        {
            for start in (0..other.words.len()).filter(|&start| other.words[start].0.letters[0] == word.letters[0]) {
                if self.met[place] > 0.0 {
                    break;
                }
                let run = &other.words[start..];
                let found = written_as_one(&word.letters, run)
                    .map(|count| (count, 1.0))
                    .or_else(|| acronym(&word.letters, run).map(|count| (count, 0.85)));
                let Some((count, worth)) =
                    found.filter(|(count, _)| *count > 1 && other.met[start..start + count].contains(&0.0))
                else {
                    continue;
                };
                self.met[place] = worth;
                other.met[start..start + count].iter_mut().for_each(|met| *met = met.max(worth));
            }
        }
    }

    fn left(&self) -> impl Iterator<Item = (&'a Word, bool)> {
        self.words.iter().zip(&self.met).filter(|(_, met)| **met == 0.0).map(|(word, _)| *word)
    }

    /// The share of the weight that is met, of all words or of those outside brackets.
    fn share(&self, with_asides: bool) -> f32 {
        let counted = self.words.iter().zip(&self.met).filter(|((_, is_aside), _)| with_asides || !is_aside);
        let (met, all) =
            counted.fold((0.0, 0.0), |(met, all), ((word, _), own)| (met + own * word.weight, all + word.weight));
        if all > 0.0 { met / all } else { 0.0 }
    }

    /// The weight of the most telling word that is left, among those that pass.
    fn rarest_left(&self, test: impl Fn(&Word, bool) -> bool) -> f32 {
        self.left().filter(|(word, is_aside)| test(word, *is_aside)).map(|(word, _)| word.weight).fold(0.0, f32::max)
    }
}

fn written_as_one(mut letters: &[char], run: &[(&Word, bool)]) -> Option<usize> {
    for (count, (word, _)) in (1..).zip(run) {
        letters = letters.strip_prefix(&word.letters[..])?;
        if letters.is_empty() {
            return Some(count);
        }
    }
    None
}

fn acronym(mut letters: &[char], run: &[(&Word, bool)]) -> Option<usize> {
    for (count, (word, _)) in (1..).zip(run) {
        match letters.strip_prefix(&word.letters[..1]) {
            Some([]) => return Some(count),
            Some(rest) => letters = rest,
            None if word.letters.len() <= 3 && word.weight <= 0.2 => {}
            None => return None,
        }
    }
    None
}

fn aligned<'a>(ours: &Name, known: &Name, vocabulary: &'a Vocabulary) -> [Side<'a>; 2] {
    let (mut a, mut b) = (Side::new(ours, known, vocabulary), Side::new(known, ours, vocabulary));
    a.span(&mut b);
    b.span(&mut a);
    for place in 0..a.words.len() {
        let open = (0..b.words.len()).filter(|&other| a.met[place] == 0.0 && b.met[other] == 0.0);
        let best =
            open.map(|other| (likeness(a.words[place].0, b.words[other].0), other)).max_by(|x, y| x.0.total_cmp(&y.0));
        if let Some((worth, other)) = best {
            (a.met[place], b.met[other]) = (worth, worth);
        }
    }
    [a, b]
}

fn shared_triples(a: &[u32], b: &[u32]) -> f32 {
    let (mut i, mut j, mut shared) = (0, 0, 0);
    while let (Some(x), Some(y)) = (a.get(i), b.get(j)) {
        shared += usize::from(x == y);
        (i, j) = (i + usize::from(x <= y), j + usize::from(y <= x));
    }
    2.0 * shared as f32 / (a.len() + b.len()).max(1) as f32
}

/// As in `M6x20` and `M20x6`. A year may stand anywhere.
fn have_numbers_swapped(a: &Side, b: &Side) -> bool {
    let numbers = |side: &Side| -> Vec<f64> {
        side.words.iter().filter_map(|(word, _)| word.number).filter(|own| !(1000.0..2100.0).contains(own)).collect()
    };
    let (ours, theirs) = (numbers(a), numbers(b));
    ours.len() == theirs.len() && ours != theirs && ours.iter().all(|own| theirs.contains(own))
}

/// The logarithm of the odds that `known` is meant, against no name being. `None` if their numbers tell them apart.
pub fn points(ours: &Name, known: &Name, vocabulary: &Vocabulary) -> Option<f32> {
    let [a, b] = aligned(ours, known, vocabulary);
    let has_number = |side: &Side| side.left().any(|(word, _)| word.number.is_some());
    let only_numbers = |side: &Side| side.left().all(|(word, _)| word.number.is_some());
    let is_same = ours.letters == known.letters;
    let differ_in_number = (has_number(&a) && has_number(&b))
        || ((has_number(&a) || has_number(&b)) && only_numbers(&a) && only_numbers(&b));
    if ours.letters.is_empty() || differ_in_number || have_numbers_swapped(&a, &b) {
        return None;
    }
    let in_head = |side: &Side| side.rarest_left(|_, is_aside| !is_aside);
    let aside = |side: &Side| side.rarest_left(|_, is_aside| is_aside);
    let count_left = |side: &Side| libm::log1pf(side.left().count() as f32);
    let is_first_met = |side: &Side| side.met.first().copied().unwrap_or(0.0);
    let is_last_met = |side: &Side| side.met.last().copied().unwrap_or(0.0);
    let met = || a.words.iter().zip(&a.met);
    // The weights were fitted to public tables of matched names, in which 3 rows in 10 had their match taken away.
    let evidence: [(f32, f32); 23] = [
        (1.0, -12.51),
        (shared_triples(&ours.triples, &known.triples), 1.08),
        (f32::from(is_same), 0.79),
        (f32::from(ours.head == known.head), 0.97),
        (a.share(true), 1.84),
        (b.share(true), 2.18),
        (a.share(false), 2.13),
        (b.share(false), 1.31),
        (in_head(&a), 0.38),
        (in_head(&b), -0.25),
        (in_head(&a).min(in_head(&b)), 0.01),
        (aside(&a).min(aside(&b)), -1.55),
        (a.rarest_left(|word, _| word.is_known), -1.62),
        (f32::from(a.left().count() > 0 && b.left().count() > 0), -0.12),
        (count_left(&a), 0.35),
        (count_left(&b), 0.24),
        (is_first_met(&a).min(is_first_met(&b)), 0.9),
        (is_last_met(&a).min(is_last_met(&b)), 0.29),
        (f32::from(has_number(&a) || has_number(&b)), -0.54),
        (met().map(|((word, _), met)| word.weight * met).fold(0.0, f32::max), 5.23),
        (libm::log1pf(met().map(|((word, _), met)| word.weight * met).sum()), 2.23),
        (
            met()
                .filter(|((word, _), met)| **met > 0.0 && word.is_known)
                .map(|((word, _), met)| word.weight * (1.0 - met))
                .sum(),
            -2.6,
        ),
        (
            met()
                .filter(|((word, _), met)| **met > 0.0 && !word.is_known)
                .map(|((word, _), met)| word.weight * (1.0 - met))
                .sum(),
            0.2,
        ),
    ];
    // Those lists were long and full. In a short one, any word looks rare, and a name is more often missing.
    let (conflict, shortness) = (in_head(&a).min(in_head(&b)), vocabulary.shortness);
    // One letter tells Mark from Mary, though in a long word it is a slip.
    let is_near =
        |((word, _), met): &(&(&Word, bool), &f32)| (4..=7).contains(&word.letters.len()) && 0.0 < **met && **met < 1.0;
    let near = met().filter(is_near).map(|((word, _), _)| word.weight).fold(0.0, f32::max);
    let caution = conflict + 0.5 * near + shortness * (2.0 * conflict + in_head(&a) + 1.5 * near);
    Some(evidence.iter().map(|(value, weight)| value * weight).sum::<f32>() - caution)
}
