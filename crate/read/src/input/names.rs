//! Names for tables and columns.

use foldhash::{HashMap, HashSet};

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
        Self { taken, suffixes: HashMap::default() }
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
    let mut seen = HashSet::default();
    let name = |(index, label): (usize, &&str)| match *label {
        "" => names.claim(&format!("column_{}", index + 1)),
        label if seen.insert(label.to_lowercase()) => label.to_owned(),
        label => names.claim(label),
    };
    labels.iter().enumerate().map(name).collect()
}

const EXTENSIONS: [&str; 26] = [
    "csv", "tsv", "tab", "psv", "txt", "dat", "json", "jsonl", "ndjson", "gz", "gzip", "zip", "xlsx", "xlsm",
    "parquet", "snappy", "bz2", "xz", "zst", "zstd", "tar", "xls", "xlsb", "ods", "html", "htm",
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

/// The key and value of each folder of `path` that is named `key=value`, as Spark and pyarrow name them.
pub fn partitions(path: &str) -> Vec<(String, Option<String>)> {
    let decoded = |text: &str| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
    let folders = path.strip_suffix(base_name(path)).unwrap_or_default().split(['/', '\\']);
    let pairs = folders.filter_map(|folder| folder.split_once('=')).filter(|(key, _)| !key.is_empty());
    let is_gap = |value: &str| ["", "__HIVE_DEFAULT_PARTITION__", "NULL"].contains(&value);
    pairs.map(|(key, value)| (decoded(key), (!is_gap(value)).then(|| decoded(value)))).collect()
}

/// The words of a name in lower case: `orderDate`, `ORDER_DATE` and `Order date` have the same two.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut last = ' ';
    for letter in name.chars() {
        if letter.is_alphabetic() && (!last.is_alphabetic() || (last.is_lowercase() && letter.is_uppercase())) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphabetic()) {
            word.extend(letter.to_lowercase());
        }
        last = letter;
    }
    words
}
