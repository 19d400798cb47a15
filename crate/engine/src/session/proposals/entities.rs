//! What to call a table that is extracted from another.

use unsnarl_table::{Table, Workspace};

use crate::dependencies::id_stem;

/// Words for a list of people.
const PEOPLE: [&str; 7] = ["cast", "crew", "staff", "people", "person", "team", "personnel"];

fn plural(word: &str) -> String {
    match word.strip_suffix('y') {
        _ if PEOPLE.contains(&word) => "people".into(),
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{stem}ies"),
        _ if ["ss", "us", "x", "ch", "sh"].iter().any(|end| word.ends_with(end)) => format!("{word}es"),
        _ if word.ends_with('s') => word.into(),
        _ => format!("{word}s"),
    }
}

/// After the column that tells its rows apart, or after the list that they were items of.
pub fn name(workspace: &Workspace, table: &Table, id: &str) -> String {
    let stem = id_stem(id).unwrap_or(id).to_lowercase();
    let is_vague = ["", "name", "value"].contains(&stem.as_str()) || stem.starts_with("iso_");
    let word = match &table.parent {
        Some(link) if is_vague => link.list.to_lowercase(),
        _ if stem.is_empty() => "item".into(),
        _ => stem.trim_end_matches("_name").replace(' ', "_"),
    };
    workspace.free_names().claim(&plural(&word))
}
