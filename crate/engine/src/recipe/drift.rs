//! Names each way in which a table differs from the one that a recipe was made with.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::{ColumnOptions, ColumnReport, FileReport, Mark, ReadOptions, type_name};
use unsnarl_table::{Column, Table};

use super::Expected;
use super::nesting::{EMPTY, inside};

/// A message names so many keys, columns or files, and counts the rest.
const NAMED: usize = 20;

/// How a table differs from the one that the recipe was made with.
#[derive(Clone, Debug, Default, Serialize, Tsify)]
pub struct Mismatch {
    pub source: usize,
    pub table: String,
    pub missing: Vec<String>,
    pub extra: Vec<String>,
    pub messages: Vec<String>,
}

/// A table as it was read now, beside what was expected of it.
pub struct Comparison<'a> {
    pub table: &'a Table,
    pub expected: &'a Expected,
    /// Of each file that went into the table.
    pub reports: Vec<&'a FileReport>,
    /// What the user has set is no difference of the file's.
    pub options: &'a ReadOptions,
}

impl Comparison<'_> {
    pub fn mismatch(&self) -> Mismatch {
        let (table, expected) = (self.table, self.expected);
        let mut found = Mismatch { table: table.name.clone(), ..Mismatch::default() };
        let columns: HashMap<String, &Column> =
            table.columns.iter().map(|column| (column.name.to_lowercase(), column)).collect();
        for was in &expected.columns {
            match columns.get(&was.name.to_lowercase()) {
                None => found.missing.push(was.name.clone()),
                Some(now) => found.messages.extend(self.of_column(was, now)),
            }
        }
        let known: HashSet<String> = expected.columns.iter().map(|column| column.name.to_lowercase()).collect();
        let is_asked_for = |name: &String| name == "source_file" && self.options.stack.is_some();
        let is_new = |name: &String| !known.is_empty() && !known.contains(&name.to_lowercase()) && !is_asked_for(name);
        found.extra = table.names().into_iter().filter(is_new).collect();
        for (names, words) in [
            (&found.missing, "The recipe has columns that the file lacks"),
            (&found.extra, "The file has columns that the recipe lacks"),
        ] {
            found.messages.extend((!names.is_empty()).then(|| format!("{words}: {}.", names.join(", "))));
        }
        found.messages.extend(self.of_order(&columns, &known));
        found.messages.extend(self.of_files());
        found.messages.extend(self.of_layout());
        found
    }

    fn part_options(&self) -> impl Iterator<Item = &ReadOptions> {
        let part = self.reports.first().and_then(|report| self.options.parts.get(&report.part));
        part.into_iter().chain([self.options])
    }

    /// Whether the user has set something for the column.
    fn is_set(&self, column: &ColumnReport, has_it: impl Fn(&ColumnOptions) -> bool) -> bool {
        let names = [&column.name, self.expected.name_in_file(column)];
        self.part_options().any(|options| names.iter().filter_map(|name| options.columns.get(*name)).any(&has_it))
    }

    /// Whether the column has the type `kind` at the user's wish.
    pub fn is_asked_for(&self, column: &ColumnReport, kind: &str) -> bool {
        self.is_set(column, |own| serde_json::json!(own.declared) == kind)
            || (kind == "text" && self.part_options().any(|options| options.all_text))
    }

    /// Whether every file has only blanks and words such as `NA` in the column.
    pub fn is_blank(&self, column: &ColumnReport) -> bool {
        let name = self.expected.name_in_file(column).to_lowercase();
        let is_it = |own: &ColumnReport| own.empty && own.name.to_lowercase() == name;
        !self.reports.is_empty() && self.reports.iter().all(|report| report.columns.iter().any(is_it))
    }

    fn of_column(&self, was: &ColumnReport, now: &Column) -> Vec<String> {
        let (name, kind) = (&was.name, type_name(now.data_type()));
        let mut messages =
            Vec::from_iter((now.name != *name).then(|| format!("Column {name} is now spelled {}.", now.name)));
        if was.empty || (kind != was.type_name && self.is_asked_for(was, kind)) {
            return messages;
        }
        if kind != was.type_name {
            messages.push(format!("Column {name} was {} and is now {kind}.", was.type_name));
        } else if !was.inside.is_empty() {
            messages.extend(changes_inside(name, &was.inside, &inside(now.data_type())));
        }
        messages
    }

    /// The keys of JSON records have no order.
    fn of_order(&self, columns: &HashMap<String, &Column>, known: &HashSet<String>) -> Option<String> {
        let was = self.expected.columns.iter().map(|column| column.name.to_lowercase());
        let now = || self.table.columns.iter().filter(|column| known.contains(&column.name.to_lowercase()));
        let is_same = was.filter(|name| columns.contains_key(name)).eq(now().map(|column| column.name.to_lowercase()));
        (!is_same && self.reports.iter().any(|report| report.format != "json"))
            .then(|| format!("The columns are in another order: {}.", listed(now().map(|column| column.name.clone()))))
    }

    /// Each file of a stack has its own conventions, so those that differ are named.
    fn of_files(&self) -> Vec<String> {
        let mut files: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for report in &self.reports {
            for change in self.of_conventions(report) {
                files.entry(change).or_default().push(report.file.clone());
            }
        }
        let sentence = |(change, files): (String, Vec<String>)| match self.reports.len() {
            1 => format!("{change}."),
            all => format!("{change} in {} of {all} files: {}.", files.len(), listed(files.into_iter())),
        };
        files.into_iter().map(sentence).collect()
    }

    /// The columns whose dates or numbers this file has in another way.
    fn of_conventions(&self, report: &FileReport) -> Vec<String> {
        let columns: HashMap<String, &ColumnReport> =
            report.columns.iter().map(|column| (column.name.to_lowercase(), column)).collect();
        let mut messages = Vec::new();
        for was in &self.expected.columns {
            let Some(now) = columns.get(&self.expected.name_in_file(was).to_lowercase()) else { continue };
            let changes = [
                change(&was.date_format, &now.date_format, |format| order(format))
                    .filter(|_| !self.is_set(was, |own| own.date_format.is_some())),
                change(&was.decimal_mark, &now.decimal_mark, mark)
                    .filter(|_| !self.is_set(was, |own| own.decimal_mark.is_some())),
                change(&was.years, &now.years, years)
                    .filter(|_| was.years.zip(now.years).is_some_and(has_other_century))
                    .filter(|_| !self.is_set(was, |own| own.first_year.is_some())),
            ];
            messages.extend(changes.into_iter().flatten().map(|(before, after)| {
                format!("Column {} was read with {before}, and is now read with {after}", was.name)
            }));
        }
        messages
    }

    fn of_layout(&self) -> Vec<String> {
        let Some((was, now)) = self.expected.detected.as_ref().zip(self.reports.first()) else { return Vec::new() };
        let is_set = |has_it: fn(&ReadOptions) -> bool| self.part_options().any(has_it);
        let facts = [
            ("encoding", &was.encoding, &now.encoding, is_set(|own| own.encoding.is_some())),
            ("separator", &was.delimiter, &now.delimiter, is_set(|own| own.delimiter.is_some())),
            (
                "number of header rows",
                &was.header.to_string(),
                &now.header.to_string(),
                is_set(|own| own.header.is_some()),
            ),
        ];
        let changed = facts.into_iter().filter(|(_, was, now, is_set)| was != now && !is_set);
        changed.map(|(what, was, now, _)| format!("The {what} was {was:?} and is now {now:?}.")).collect()
    }
}

/// Both in words, if both are known and they differ.
fn change<T: PartialEq>(was: &Option<T>, now: &Option<T>, words: impl Fn(&T) -> String) -> Option<(String, String)> {
    was.as_ref().zip(now.as_ref()).filter(|(was, now)| was != now).map(|(was, now)| (words(was), words(now)))
}

fn order(format: &str) -> String {
    match format {
        "dmy" => "the day first".into(),
        "mdy" => "the month first".into(),
        other => format!("the date format {other}"),
    }
}

fn mark(mark: &Mark) -> String {
    if *mark == Mark::Point { "a decimal point" } else { "a decimal comma" }.into()
}

fn years(&(first, last): &(u16, u16)) -> String {
    if first == last { format!("two-digit years as {first}") } else { format!("two-digit years as {first} to {last}") }
}

/// Whether no hundred years hold both runs of years, so that some two digits stand for another year than they did.
fn has_other_century((was, now): ((u16, u16), (u16, u16))) -> bool {
    was.1.max(now.1).saturating_sub(was.0.min(now.0)) >= 100
}

fn listed(names: impl Iterator<Item = String>) -> String {
    let names: Vec<String> = names.collect();
    match names.split_at_checked(NAMED) {
        Some((first, rest)) if !rest.is_empty() => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

fn changes_inside(column: &str, was: &[(String, String)], now: &[(String, String)]) -> Vec<String> {
    let kinds = |paths: &[(String, String)]| paths.iter().cloned().collect::<HashMap<String, String>>();
    let empty: Vec<&String> = was.iter().filter(|(_, kind)| kind == EMPTY).map(|(path, _)| path).collect();
    let is_below = |path: &str, above: &str| path.strip_prefix(above).is_some_and(|rest| rest.starts_with(['.', '[']));
    // What held no value may now hold anything.
    let now: Vec<_> =
        now.iter().filter(|(path, _)| !empty.iter().any(|above| is_below(path, above))).cloned().collect();
    let (old_kinds, new_kinds) = (kinds(was), kinds(&now));
    let mut messages: Vec<String> = was
        .iter()
        .filter_map(|(path, before)| {
            let after = new_kinds.get(path).filter(|after| *after != before && before != EMPTY)?;
            Some(format!("Column {column}{path} was {before} and is now {after}."))
        })
        .collect();
    for (own, others, words) in [
        (was, &new_kinds, "The recipe has keys that the file lacks"),
        (&now[..], &old_kinds, "The file has keys that the recipe lacks"),
    ] {
        let lacking = own.iter().filter(|(path, _)| !others.contains_key(path) && !path.ends_with("[]"));
        let keys = listed(lacking.map(|(path, _)| format!("{column}{path}")));
        messages.extend((!keys.is_empty()).then(|| format!("{words}: {keys}.")));
    }
    messages
}
