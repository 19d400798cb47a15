//! Names for tables and columns.

use std::collections::{HashMap, HashSet};

/// Hands out names that differ from one another in more than letter case.
#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    /// Where the search for a free suffix goes on, so that many repeats take linear time.
    suffixes: HashMap<String, usize>,
}

impl Names {
    pub fn new<S: AsRef<str>>(taken: impl IntoIterator<Item = S>) -> Self {
        let taken = taken.into_iter().map(|name| name.as_ref().to_lowercase()).collect();
        Self { taken, suffixes: HashMap::new() }
    }

    /// Takes `wanted`, or else the first free one of `wanted_2`, `wanted_3` and so on.
    pub fn claim(&mut self, wanted: &str) -> String {
        if self.taken.insert(wanted.to_lowercase()) {
            return wanted.to_owned();
        }
        let suffix = self.suffixes.entry(wanted.to_lowercase()).or_insert(1);
        loop {
            *suffix += 1;
            let name = format!("{wanted}_{suffix}");
            if self.taken.insert(name.to_lowercase()) {
                return name;
            }
        }
    }
}

/// Makes a header's labels into column names. A generated name never takes one from the header.
pub fn column_names<S: AsRef<str>>(labels: &[S]) -> Vec<String> {
    let labels: Vec<&str> = labels.iter().map(|label| label.as_ref().trim()).collect();
    let mut names = Names::new(&labels);
    let mut seen = HashSet::new();
    let name = |(index, label): (usize, &&str)| match *label {
        "" => names.claim(&format!("column_{}", index + 1)),
        label if seen.insert(label.to_lowercase()) => label.to_owned(),
        label => names.claim(label),
    };
    labels.iter().enumerate().map(name).collect()
}

const EXTENSIONS: [&str; 16] = [
    "csv", "tsv", "tab", "psv", "txt", "dat", "json", "jsonl", "ndjson", "gz", "gzip", "zip", "xlsx", "xlsm",
    "parquet", "snappy",
];

/// The last part of a path, whichever way its slashes lean.
pub fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A file's name without folders and extensions. `sales.2024.csv.gz` gives `sales.2024`.
pub fn table_name(path: &str) -> String {
    let whole = base_name(path);
    let mut name = whole;
    while let Some((stem, extension)) = name.rsplit_once('.') {
        let known = EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
        let plausible =
            name == whole && extension.len() <= 4 && extension.bytes().all(|byte| byte.is_ascii_alphabetic());
        if !known && !plausible {
            break;
        }
        name = stem;
    }
    if name.trim().is_empty() { "table".to_owned() } else { name.trim().to_owned() }
}
