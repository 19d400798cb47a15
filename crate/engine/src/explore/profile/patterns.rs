//! The patterns of text values: `AA-9999` for two capitals, a dash and four digits.

use arrow::array::{Array, StringArray};
use foldhash::HashMap;
use serde::Serialize;
use tsify::Tsify;
use unsnarl_table::pace::tick;

const LONGEST: usize = 40;
const COMMON: usize = 6;
/// The share of rows that the common patterns must have between them.
const COVERED: f64 = 0.6;

#[derive(Debug, Serialize, Tsify)]
pub struct Pattern {
    pub pattern: String,
    /// Matches just the values that have the pattern.
    pub regex: String,
    pub rows: u32,
    pub example: String,
    pub is_rare: bool,
}

fn class(letter: char) -> char {
    match letter {
        '0'..='9' => '9',
        _ if letter.is_uppercase() => 'A',
        _ if letter.is_lowercase() => 'a',
        _ => letter,
    }
}

fn regex_of(pattern: &str) -> String {
    let letters: Vec<char> = pattern.chars().collect();
    let run = |run: &[char]| {
        let one = match run[0] {
            '9' => "[0-9]".into(),
            'A' => r"\p{Uppercase}".into(),
            'a' => r"\p{Lowercase}".into(),
            other => regex::escape(other.encode_utf8(&mut [0; 4])),
        };
        if run.len() == 1 { one } else { format!("{one}{{{}}}", run.len()) }
    };
    format!("^{}$", letters.chunk_by(char::eq).map(run).collect::<String>())
}

/// The commonest patterns, then the rarest. Free text, which has no few patterns, gives none.
pub async fn find(values: &StringArray, counts: &[u32]) -> Vec<Pattern> {
    let mut found: HashMap<String, (u32, usize)> = HashMap::default();
    let present = || (0..values.len()).filter(|&id| counts[id] > 0 && values.is_valid(id));
    let total: u64 = present().map(|id| u64::from(counts[id])).sum();
    let (mut pattern, mut left) = (String::new(), total);
    for (done, id) in present().enumerate() {
        if done % 8192 == 0 {
            tick(id, values.len()).await;
        }
        // Free text shows itself early: not even all the rows that are left could make a few patterns common.
        if done >= 4096 && done.is_power_of_two() {
            let mut rows: Vec<u64> = found.values().map(|(rows, _)| u64::from(*rows)).collect();
            rows.sort_unstable();
            if ((rows.iter().rev().take(COMMON).sum::<u64>() + left) as f64) < COVERED * total as f64 {
                return Vec::new();
            }
        }
        left -= u64::from(counts[id]);
        pattern.clear();
        pattern.extend(values.value(id).chars().take(LONGEST + 1).map(class));
        match found.get_mut(&pattern) {
            Some((rows, _)) => *rows += counts[id],
            None if pattern.chars().count() <= LONGEST => drop(found.insert(pattern.clone(), (counts[id], id))),
            None => {}
        }
    }
    let mut all: Vec<_> = found.into_iter().collect();
    all.sort_unstable_by_key(|(_, (rows, id))| (std::cmp::Reverse(*rows), *id));
    let share = |rows: u32| f64::from(rows) / total as f64;
    let covered = |count: usize| all.iter().take(count).map(|(_, (rows, _))| share(*rows)).sum::<f64>();
    if covered(COMMON) < COVERED {
        return Vec::new();
    }
    // A pattern is rare only beside a few that nearly all values have.
    let is_rare = |rows: u32| covered(3) >= 0.9 && (share(rows) < 0.01 || (rows == 1 && total >= 12));
    let rarest = all.iter().skip(COMMON).rev().take(COMMON).filter(|(_, (rows, _))| is_rare(*rows));
    let described = |(pattern, (rows, id)): &(String, (u32, usize))| Pattern {
        pattern: pattern.clone(),
        regex: regex_of(pattern),
        rows: *rows,
        example: values.value(*id).into(),
        is_rare: is_rare(*rows),
    };
    all.iter().take(COMMON).chain(rarest).map(described).collect()
}
