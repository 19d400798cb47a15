//! Counts and lists, as notes and descriptions word them.

/// A number with commas between its thousands.
pub(crate) fn grouped(count: usize) -> String {
    let digits = count.to_string();
    digits.as_bytes().rchunks(3).rev().flat_map(std::str::from_utf8).collect::<Vec<_>>().join(",")
}

pub(crate) fn rows(count: usize) -> String {
    format!("{} {}", grouped(count), if count == 1 { "row" } else { "rows" })
}

pub(crate) fn listed(names: &[String]) -> String {
    if names.len() > 5 { format!("{} and {} more", names[..4].join(", "), names.len() - 4) } else { names.join(", ") }
}
