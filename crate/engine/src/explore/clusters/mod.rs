//! Finds different spellings of one thing. No method compares all pairs: each works from keys
//! that like values share, or from their neighbours in sorted order.

mod spelling;

use std::hash::BuildHasher;

use arrow::array::{Array, AsArray};
use foldhash::quality::FixedState;
use rphonetic::{DoubleMetaphone, Encoder};
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unsnarl_table::order::radix_sort;
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Context, Groups, Result, Table, groups};

/// Longer values are prose, not names.
const LONGEST: usize = 200;
const LISTED: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Fingerprint,
    Ngram,
    EditDistance,
    Phonetic,
}

#[derive(Debug, Serialize, Tsify)]
pub struct Clusters {
    pub total: usize,
    /// The largest.
    pub clusters: Vec<Cluster>,
}

#[derive(Debug, Serialize, Tsify)]
pub struct Cluster {
    /// With their counts, commonest first.
    pub spellings: Vec<(String, u32)>,
    pub tidiest: String,
}

/// In lower case, without accents and punctuation, and with one space between words. Signs that
/// tell values apart stay, as in `1.5`, `-5` and `C++`.
fn folded(text: &str) -> String {
    let letters: Vec<char> =
        text.nfkd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_lowercase).collect();
    let kept = letters.iter().enumerate().filter_map(|(at, &letter)| {
        let [before, after] = [at.wrapping_sub(1), at + 1].map(|at| letters.get(at).copied().unwrap_or(' '));
        match letter {
            '.' | ',' if before.is_numeric() && after.is_numeric() => Some(letter),
            '-' if before == ' ' && after.is_numeric() => Some(letter),
            '+' | '#' if before != ' ' && !after.is_alphanumeric() => Some(letter),
            '.' | '\'' | '’' => None,
            _ => Some(if letter.is_alphanumeric() { letter } else { ' ' }),
        }
    });
    kept.collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn key(folded: &str, method: Method) -> String {
    fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
        items.sort_unstable();
        items.dedup();
        items
    }
    match method {
        Method::Fingerprint => sorted_set(folded.split(' ').collect()).join(" "),
        Method::Ngram => {
            let letters: Vec<char> = folded.chars().filter(|&letter| letter != ' ').collect();
            // Pairs alone would not tell 100 from 1000.
            let digits = letters.iter().filter(|letter| letter.is_numeric());
            sorted_set(letters.windows(letters.len().min(2)).collect()).into_iter().flatten().chain(digits).collect()
        }
        Method::EditDistance => folded.into(),
        Method::Phonetic => sounds(folded),
    }
}

/// Each word as Double Metaphone hears it, in any order. Words in other scripts and numbers stay as they are.
/// An initial between two words is left out: people write their names with and without it.
fn sounds(folded: &str) -> String {
    let words: Vec<&str> = folded.split(' ').collect();
    let is_latin = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphabetic());
    let is_initial = |at: usize| at > 0 && at + 1 < words.len() && words[at].len() == 1 && is_latin(words[at]);
    let sound = |word: &str| {
        let heard = (is_latin(word) && word.len() > 2).then(|| DoubleMetaphone::new(Some(LONGEST)).encode(word));
        heard.filter(|heard| !heard.is_empty()).unwrap_or_else(|| word.into())
    };
    let mut sounds: Vec<String> = (0..words.len()).filter(|&at| !is_initial(at)).map(|at| sound(words[at])).collect();
    sounds.sort_unstable();
    sounds.join(" ")
}

pub async fn find(context: &Context, table: &Table, column: &Column, method: Method) -> Result<Clusters> {
    if !column.is_text() {
        return Err(column.wrong_type("text"));
    }
    let distinct = groups::distinct(context, table, column).await?;
    let (texts, counts) = (distinct.values.as_string::<i32>(), distinct.groups.counts());
    let mut ids: Vec<usize> =
        (0..texts.len()).filter(|&id| texts.is_valid(id) && texts.value(id).len() <= LONGEST).collect();
    ids.sort_by_key(|&id| std::cmp::Reverse(counts[id]));
    let mut keyed = Vec::new();
    for (done, some) in ids.chunks(5000).enumerate() {
        tick(done * 5000, ids.len()).await;
        keyed.extend(
            some.iter()
                .map(|&id| (id, folded(texts.value(id))))
                .filter(|(_, own)| !own.is_empty())
                .map(|(id, own)| (id, key(&own, method))),
        );
    }
    let groups = Groups::of(keyed.iter().map(|(_, key)| key));
    let keys: Vec<&str> = groups.firsts.iter().map(|&first| keyed[first as usize].1.as_str()).collect();
    let leaders = if method == Method::EditDistance {
        leaders(keys.len(), near_pairs(&keys).await)
    } else {
        (0..keys.len() as u32).collect()
    };
    let mut clusters = vec![Vec::new(); keys.len()];
    for ((id, _), &group) in keyed.iter().zip(&groups.ids) {
        clusters[leaders[group as usize] as usize].push(*id);
    }
    clusters.retain(|cluster| cluster.len() > 1);
    clusters.sort_by_cached_key(|cluster| std::cmp::Reverse(cluster.iter().map(|&id| counts[id]).sum::<u32>()));
    let spellings = |cluster: &Vec<usize>| {
        let spellings: Vec<_> = cluster.iter().map(|&id| (texts.value(id).to_owned(), counts[id])).collect();
        Cluster { tidiest: spelling::tidiest(&spellings), spellings }
    };
    Ok(Clusters { total: clusters.len(), clusters: clusters.iter().take(LISTED).map(spellings).collect() })
}

/// One slip apart, or two in a long value. Values that differ in a digit are different things.
fn is_near(a: &str, b: &str) -> bool {
    let shortest = a.len().min(b.len());
    let allowed = usize::from(shortest >= 4) + usize::from(shortest >= 12);
    if a.len().abs_diff(b.len()) > 2 * allowed
        || !a.bytes().filter(u8::is_ascii_digit).eq(b.bytes().filter(u8::is_ascii_digit))
    {
        return false;
    }
    // A slip adds one letter at most, and counting letters is far cheaper than aligning them.
    let mut surplus = [0i16; 32];
    a.chars().for_each(|letter| surplus[letter as usize % 32] += 1);
    b.chars().for_each(|letter| surplus[letter as usize % 32] -= 1);
    surplus.iter().map(|count| count.unsigned_abs() as usize).sum::<usize>() <= 2 * allowed
        && strsim::osa_distance(a, b) <= allowed
}

/// Two values one slip apart are equal once a letter is deleted from one or both, so all such
/// pairs share a hash. Pairs two slips apart are looked for among neighbours, sorted from each end.
async fn near_pairs(keys: &[&str]) -> Vec<(u32, u32)> {
    const WINDOW: usize = 8;
    let (mut hashes, mut owners, mut shorter) = (Vec::new(), Vec::new(), String::new());
    for (index, key) in keys.iter().enumerate().filter(|(_, key)| (4..=64).contains(&key.len())) {
        if index % 5000 == 0 {
            tick(index, keys.len()).await;
        }
        for (start, end) in key.char_indices().map(|(at, letter)| (at, at + letter.len_utf8())).chain([(0, 0)]) {
            shorter.clear();
            shorter.extend([&key[..start], &key[end..]]);
            hashes.push(FixedState::default().hash_one(&shorter) >> 31);
            owners.push(index as u32);
        }
    }
    let by_hash = radix_sort((0..hashes.len() as u32).collect(), &hashes).await;
    let shared = by_hash.chunk_by(|&a, &b| hashes[a as usize] == hashes[b as usize]).filter(|block| block.len() > 1);
    let mut blocks: Vec<Vec<u32>> =
        shared.map(|block| block.iter().map(|&entry| owners[entry as usize]).collect()).collect();
    let mut long: Vec<u32> = (0..keys.len() as u32).filter(|&index| keys[index as usize].len() >= 12).collect();
    long.sort_unstable_by_key(|&index| keys[index as usize]);
    blocks.push(long.clone());
    long.sort_unstable_by(|&a, &b| keys[a as usize].bytes().rev().cmp(keys[b as usize].bytes().rev()));
    blocks.push(long);
    let (mut pairs, total) = (Vec::new(), blocks.iter().map(Vec::len).sum());
    for (done, rest) in blocks.iter().flat_map(|block| (0..block.len()).map(move |start| &block[start..])).enumerate() {
        if done % 5000 == 0 {
            tick(done, total).await;
        }
        let near = rest[1..]
            .iter()
            .take(WINDOW)
            .filter(|&&other| other != rest[0] && is_near(keys[rest[0] as usize], keys[other as usize]));
        pairs.extend(near.map(|&other| (rest[0].min(other), rest[0].max(other))));
    }
    pairs
}

/// Each value joins the commonest value that it is near, unless that one has joined another.
/// Following chains of near values would end by merging things that have nothing in common.
fn leaders(count: usize, mut pairs: Vec<(u32, u32)>) -> Vec<u32> {
    let mut leaders: Vec<u32> = (0..count as u32).collect();
    pairs.sort_unstable();
    for (common, rare) in pairs {
        if leaders[common as usize] == common && leaders[rare as usize] == rare {
            leaders[rare as usize] = common;
        }
    }
    leaders
}
