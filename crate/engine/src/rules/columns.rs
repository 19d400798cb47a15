//! Whether a table has the columns that are expected of it.

use serde::{Deserialize, Serialize};
use unsnarl_table::Table;

use crate::wording::phrases::listed;

/// How a table's columns must match those that are listed, in any order. The names are those of Table Schema.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Matching {
    Equal,
    /// The table may have others.
    Subset,
    /// The table may lack some.
    Superset,
    /// Both, as long as it has one.
    Partial,
}

impl Matching {
    pub fn allows_missing(self) -> bool {
        matches!(self, Self::Superset | Self::Partial)
    }
}

pub fn describe(columns: &[String], exact: bool, matching: Option<Matching>) -> String {
    let words = match matching {
        _ if exact => "are exactly",
        None | Some(Matching::Subset) => "include",
        Some(Matching::Equal) => "are, in any order,",
        Some(Matching::Superset) => "are among",
        Some(Matching::Partial) => "include some of",
    };
    format!("The columns {words} {}", listed(columns))
}

/// Whether they match, and what was found. Without `matching`, a column may be spelled in any letter case.
pub fn compare(table: &Table, columns: &[String], exact: bool, matching: Option<Matching>) -> (bool, String) {
    let names = table.names();
    let has = |name: &String| if matching.is_some() { names.contains(name) } else { table.position(name).is_ok() };
    let missing: Vec<&str> = columns.iter().filter(|name| !has(name)).map(String::as_str).collect();
    let extra: Vec<&str> = names.iter().filter(|name| !columns.contains(name)).map(String::as_str).collect();
    let (minds_missing, minds_extra) = match matching {
        _ if exact => (true, true),
        None | Some(Matching::Subset) => (true, false),
        Some(Matching::Equal) => (true, true),
        Some(Matching::Superset) => (false, true),
        Some(Matching::Partial) => (missing.len() == columns.len(), false),
    };
    let faults: Vec<String> = [(minds_missing, "missing", &missing), (minds_extra, "not expected", &extra)]
        .into_iter()
        .filter(|(minds, _, names)| *minds && !names.is_empty())
        .map(|(_, words, names)| format!("{words}: {}", names.join(", ")))
        .collect();
    match faults.is_empty() {
        false => (false, faults.join("; ")),
        true if exact && names != columns => (false, format!("in another order: {}", listed(&names))),
        true if missing.is_empty() => (true, "all there".into()),
        true => (true, format!("without {}", missing.join(", "))),
    }
}
