//! Picks from the Python in `runtime/` what a job needs. There, two blank lines part the definitions.

use std::collections::{BTreeSet, HashSet};

const MODULES: [&str; 10] = [
    include_str!("../../runtime/job.py"),
    include_str!("../../runtime/files.py"),
    include_str!("../../runtime/delimited.py"),
    include_str!("../../runtime/converting.py"),
    include_str!("../../runtime/numbers.py"),
    include_str!("../../runtime/dates.py"),
    include_str!("../../runtime/literals.py"),
    include_str!("../../runtime/texts.py"),
    include_str!("../../runtime/frames.py"),
    include_str!("../../runtime/links.py"),
];

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The words of code that may name a definition: none from a comment or a docstring.
fn uses(code: &str) -> impl Iterator<Item = &str> {
    code.lines().filter(|line| !line.trim_start().starts_with('#') && !line.ends_with("\"\"\"")).flat_map(words)
}

fn defined(definition: &str) -> &str {
    let first = definition.lines().find(|line| !line.starts_with('@')).unwrap_or_default();
    words(first).find(|word| !["def", "class"].contains(word)).unwrap_or_default()
}

/// The definitions that `code` uses, and the imports that those need.
pub fn needed_by(code: &str) -> String {
    picked(&MODULES, code)
}

fn picked(modules: &[&str], code: &str) -> String {
    let (mut imports, mut definitions) = (BTreeSet::new(), Vec::new());
    for module in modules {
        // Going by lines, a checkout with CRLF gives the same.
        let (own, rest): (Vec<&str>, Vec<&str>) =
            module.lines().skip(1).partition(|line| line.starts_with("import ") || line.starts_with("from "));
        imports.extend(own.into_iter().filter(|line| !line.starts_with("from .")));
        definitions
            .extend(rest.join("\n").split("\n\n\n").map(|own| own.trim().to_owned()).filter(|own| !own.is_empty()));
    }
    let mut used: HashSet<&str> = uses(code).collect();
    let mut count = 0;
    while count != used.len() {
        count = used.len();
        let needed: Vec<&String> = definitions.iter().filter(|own| used.contains(defined(own))).collect();
        used.extend(needed.into_iter().flat_map(|own| uses(own)));
    }
    let definitions: Vec<&str> =
        definitions.iter().map(String::as_str).filter(|own| used.contains(defined(own))).collect();
    format!("{}\n\n{}", merged(&imports, &used), definitions.join("\n\n\n"))
}

/// One line for each module, with the names that are used. Those of PySpark come last.
fn merged(imports: &BTreeSet<&str>, used: &HashSet<&str>) -> String {
    let mut lines: Vec<(&str, BTreeSet<&str>)> = Vec::new();
    for (start, names) in imports.iter().filter_map(|line| line.split_once("import ")) {
        for name in names.split(", ").filter(|name| words(name).last().is_some_and(|own| used.contains(own))) {
            match lines.iter_mut().find(|(own, _)| *own == start && !start.is_empty()) {
                Some((_, all)) => drop(all.insert(name)),
                None => lines.push((start, BTreeSet::from([name]))),
            }
        }
    }
    lines.sort_by_key(|(start, _)| (start.contains("pyspark"), *start));
    let line = |(start, names): (&str, BTreeSet<&str>)| format!("{start}import {}", Vec::from_iter(names).join(", "));
    lines.into_iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkout_with_crlf_gives_the_same_job() {
        let with_crlf = MODULES.map(|module| module.lines().map(|line| format!("{line}\r\n")).collect::<String>());
        let job = picked(&with_crlf.each_ref().map(String::as_str), "read_csv(job)");
        assert_eq!(job, needed_by("read_csv(job)"));
        assert!(job.contains("\ndef with_place(") && job.contains("\nORDER = ") && !job.contains("def read_parquet("));
    }
}
