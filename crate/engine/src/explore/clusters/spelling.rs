//! Which spelling a cluster should become.

/// Without spaces at its ends or in runs, and without a quote or comma that was left over at an end.
fn tidied(text: &str) -> String {
    let mut text = text.trim().trim_matches([',', ';']).trim();
    if text.matches('"').count() % 2 == 1 {
        text = text.strip_prefix('"').or_else(|| text.strip_suffix('"')).unwrap_or(text);
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether it is all in capitals or all in small letters. A short word, such as USA, may well be.
fn is_flat(text: &str) -> bool {
    let (capitals, small) = (text.chars().any(char::is_uppercase), text.chars().any(char::is_lowercase));
    !capitals || (!small && text.chars().filter(|letter| letter.is_alphabetic()).count() > 4)
}

/// Stray spaces and quotes are taken off first. Of spellings that then differ only in case, one with both
/// cases stands for all. Among the rest the commonest wins, since a rare one is more often a slip.
pub fn tidiest(spellings: &[(String, u32)]) -> String {
    let tidy: Vec<(String, u32)> = spellings.iter().map(|(text, count)| (tidied(text), *count)).collect();
    let rows = |is_alike: &dyn Fn(&str) -> bool| -> u32 {
        tidy.iter().filter(|(other, _)| is_alike(other)).map(|(_, count)| count).sum()
    };
    let merit = |text: &&String| {
        let lower = text.to_lowercase();
        (rows(&|other| other.to_lowercase() == lower), !is_flat(text), rows(&|other| other == *text))
    };
    tidy.iter().take(50).map(|(text, _)| text).rev().max_by_key(merit).cloned().unwrap_or_default()
}
