//! What stands between the items of a list that is written as text.

/// The rarer a mark is in prose, the sooner it is believed.
const MARKS: [&str; 6] = ["|", ";", "\n", ",", "/", " - "];

fn share(values: &[String], mark: &str) -> f64 {
    values.iter().filter(|value| value.contains(mark)).count() as f64 / values.len().max(1) as f64
}

pub fn likeliest(values: &[String]) -> Option<&'static str> {
    let most = MARKS.iter().map(|mark| share(values, mark)).fold(0.0, f64::max);
    MARKS.into_iter().find(|mark| most > 0.0 && share(values, mark) * 4.0 >= most)
}

/// Enough for nine values in ten, and not too many for a form.
pub fn usual_parts(values: &[String], separator: &str) -> usize {
    let mut counts: Vec<usize> = values.iter().map(|value| value.trim().split(separator).count()).collect();
    counts.sort_unstable();
    counts.get(counts.len() * 9 / 10).map_or(2, |count| (*count).clamp(2, 8))
}

/// The separator, if the values are plainly lists: of short items, and of several lengths.
/// Prose has commas and semicolons too, so between those the items must recur.
pub fn of_lists(values: &[String]) -> Option<&'static str> {
    let mark = likeliest(values).filter(|mark| ["|", ";", ","].contains(mark) && share(values, mark) >= 0.2)?;
    let values: foldhash::HashSet<&String> = values.iter().collect();
    let items: Vec<&str> = values.iter().flat_map(|value| value.split(mark)).map(str::trim).collect();
    let lengths: foldhash::HashSet<usize> = values.iter().map(|value| value.split(mark).count()).collect();
    let are_short = items.iter().map(|item| item.len()).sum::<usize>() <= 40 * items.len();
    let recur = items.iter().collect::<foldhash::HashSet<_>>().len() * 2 <= items.len();
    (are_short && lengths.len() > 1 && (mark == "|" || (recur && lengths.len() > 2 && lengths.contains(&1))))
        .then_some(mark)
}
