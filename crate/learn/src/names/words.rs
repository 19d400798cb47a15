//! The words of names, and how much each one tells.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const ROMAN: [&str; 19] = [
    "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv", "xv", "xvi", "xvii", "xviii",
    "xix", "xx",
];

/// In small letters and without accents, each with whether it stands in brackets.
pub fn words(text: &str) -> Vec<(String, bool)> {
    let (mut words, mut word, mut depth) = (Vec::new(), String::new(), 0u32);
    let letters = text.nfkd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_lowercase);
    let mut letters = letters.chain([' ']).peekable();
    let (mut is_lone, mut previous) = (true, ' ');
    while let Some(letter) = letters.next() {
        // `B.C.` and `O'Neil` are one word each.
        let goes_on = letters.peek().is_some_and(|next| next.is_alphabetic());
        if goes_on
            && (matches!(letter, '\'' | '’') || (letter == '.' && is_lone && word.starts_with(char::is_alphabetic)))
        {
            is_lone = letter == '.';
            word.extend(letters.next());
            continue;
        }
        // Signs, points and marks make other numbers and names: `-18`, `2.5`, `C++`, `A-`.
        let (next, ends_in_digit) = (letters.peek().copied().unwrap_or(' '), word.ends_with(char::is_numeric));
        let is_sign = letter == '-' && previous == ' ' && next.is_numeric();
        let is_point = letter == '.' && ends_in_digit && next.is_numeric();
        let is_mark = matches!(letter, '+' | '#' | '-')
            && word.len() < 3
            && word.starts_with(char::is_alphabetic)
            && matches!(next, ' ' | '+');
        let is_grouping =
            letter == ',' && ends_in_digit && letters.clone().take_while(|own| own.is_numeric()).count() == 3;
        previous = letter;
        if is_sign || is_point || is_mark || is_grouping || (letter.is_numeric() && word.ends_with(['.', '-'])) {
            word.extend((!is_grouping).then_some(letter));
            continue;
        }
        let is_other_kind = word.chars().next_back().is_some_and(|last| last.is_numeric() != letter.is_numeric());
        if !word.is_empty() && (!letter.is_alphanumeric() || is_other_kind) {
            words.push((std::mem::take(&mut word), depth > 0));
        }
        is_lone = word.is_empty();
        match letter {
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            '&' => words.push(("and".into(), depth > 0)),
            'ß' => word += "ss",
            'æ' => word += "ae",
            'ø' => word.push('o'),
            'ł' => word.push('l'),
            'đ' => word.push('d'),
            'ı' => word.push('i'),
            _ if letter.is_alphanumeric() => word.push(letter),
            _ => {}
        }
    }
    words
}

pub struct Word {
    pub letters: Vec<char>,
    /// From near 0 for a word that every name has, to 1 for one that is in a single name.
    pub weight: f32,
    /// Whether some known name has it. One that none has is more likely a slip than the mark of another thing.
    pub is_known: bool,
    pub number: Option<f64>,
}

pub struct Vocabulary {
    ids: HashMap<String, u32>,
    pub words: Vec<Word>,
    /// From 1 for an empty list of known names, to 0 for one of 500 or more.
    pub shortness: f32,
}

/// One that has no value, such as `1.2.3`, is NaN, and so equals no other.
fn number_of(word: &str) -> Option<f64> {
    if word.ends_with(char::is_numeric) {
        return Some(word.parse().ok().filter(|_| word.len() <= 15).unwrap_or(f64::NAN));
    }
    ROMAN.iter().position(|own| *own == word && word.len() > 1).map(|place| place as f64 + 2.0)
}

impl Vocabulary {
    pub fn new(known: &[&str], ours: &[&str]) -> Self {
        // A short list says little of how rare a word is.
        const LEAST_NAMES: usize = 200;
        let mut ids: HashMap<String, u32> = HashMap::default();
        let mut counts: Vec<[u32; 2]> = Vec::new();
        for (side, texts) in [known, ours].into_iter().enumerate() {
            for (word, _) in texts.iter().flat_map(|text| words(text)) {
                let id = *ids.entry(word).or_insert(counts.len() as u32) as usize;
                counts.resize(counts.len().max(id + 1), [0; 2]);
                counts[id][side] += 1;
            }
        }
        let mut texts = vec![""; counts.len()];
        ids.iter().for_each(|(text, &id)| texts[id as usize] = text);
        let rarity = |count: u32, among: usize| {
            let all = among.max(LEAST_NAMES) as f32;
            let count = 1.0 + count.saturating_sub(1) as f32 * all / among.max(1) as f32;
            (1.0 - libm::logf(count) / libm::logf(all)).max(0.05)
        };
        let word = |(text, [in_known, in_ours]): (&str, [u32; 2])| Word {
            letters: text.chars().collect(),
            weight: rarity(in_known, known.len())
                .min(0.2 + rarity(in_ours, ours.len().max(LEAST_NAMES)))
                .min(if is_filler(text) { 0.2 } else { 1.0 }),
            is_known: in_known > 0,
            number: number_of(text),
        };
        let shortness = (1.0 - known.len() as f32 / 500.0).max(0.0);
        Self { shortness, words: texts.into_iter().zip(counts).map(word).collect(), ids }
    }

    pub fn id(&self, word: &str) -> Option<u32> {
        self.ids.get(word).copied()
    }
}

/// Words that names gain and lose without becoming those of other things, even where a list has them only once.
pub fn is_filler(word: &str) -> bool {
    const FILLERS: [&str; 22] = [
        "the",
        "of",
        "and",
        "for",
        "in",
        "de",
        "inc",
        "incorporated",
        "llc",
        "llp",
        "lp",
        "ltd",
        "limited",
        "plc",
        "gmbh",
        "ag",
        "sa",
        "co",
        "company",
        "corp",
        "corporation",
        "pvt",
    ];
    FILLERS.contains(&word)
}
