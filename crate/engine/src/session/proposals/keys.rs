//! Which columns two tables would be joined on.

use foldhash::HashSet;
use unsnarl_table::{Column, Result, Table, Workspace};

use super::some_values;

const MOST_TABLES: usize = 8;
const MOST_COLUMNS: usize = 30;
const SAMPLED: usize = 8000;

pub struct Keys {
    pub other: String,
    pub on: (String, String),
    /// Both the names and the values speak for it.
    pub is_sure: bool,
    score: f64,
}

struct Candidate<'a> {
    column: &'a Column,
    /// Its name in small letters alone, and the same after its table's name, as another table might call it.
    names: [String; 2],
    values: HashSet<String>,
    /// The share of its values that differ.
    uniqueness: f64,
}

fn candidates(table: &Table) -> Result<Vec<Candidate<'_>>> {
    let plain = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let may_be_key = |column: &&Column| {
        column.is_text() || column.data_type().is_integer() || unsnarl_table::is_moment(column.data_type())
    };
    let candidate = |column| {
        let all = some_values(table, column, SAMPLED)?;
        let (count, values) = (all.len().max(1), all.into_iter().collect::<HashSet<_>>());
        let name = plain(&column.name);
        let names = [name.clone(), format!("{}{name}", plain(&table.name).trim_end_matches('s'))];
        Ok(Candidate { column, names, uniqueness: values.len() as f64 / count as f64, values })
    };
    table.data_columns().filter(may_be_key).take(MOST_COLUMNS).map(candidate).collect()
}

/// Small integers match by chance, so for them the names must agree.
fn judged(ours: &Candidate, theirs: &Candidate) -> (f64, bool) {
    let is_foreign = ours.names[0] == theirs.names[1] || ours.names[1] == theirs.names[0];
    let is_named = is_foreign || ours.names[0] == theirs.names[0];
    let are_texts = ours.column.is_text() && theirs.column.is_text();
    if !is_named && !are_texts {
        return (0.0, false);
    }
    let shared = ours.values.intersection(&theirs.values).count() as f64;
    let overlap = shared / ours.values.len().min(theirs.values.len()).max(1) as f64;
    let uniqueness = ours.uniqueness.max(theirs.uniqueness);
    let by_name = 0.5 * f64::from(is_named) + 0.5 * f64::from(is_foreign);
    ((overlap + by_name) * uniqueness, is_named && overlap >= 0.1 && uniqueness >= 0.9)
}

/// With the table `wanted`, or else with whichever table of another family fits best.
pub fn best(workspace: &Workspace, table: &Table, wanted: Option<&str>) -> Result<Option<Keys>> {
    let is_meant = |other: &Table| match wanted {
        Some(name) => other.name == name,
        None => other.parent.is_none() && !workspace.family(&other.name).contains(&table.name),
    };
    let others: Vec<_> = workspace.tables.iter().filter(|other| is_meant(other)).take(MOST_TABLES).collect();
    let ours = if others.is_empty() { Vec::new() } else { candidates(table)? };
    let mut best: Option<Keys> = None;
    for other in others {
        for theirs in candidates(other)? {
            for ours in &ours {
                let (score, is_sure) = judged(ours, &theirs);
                if score > best.as_ref().map_or(0.0, |best| best.score) {
                    let on = (ours.column.name.clone(), theirs.column.name.clone());
                    best = Some(Keys { other: other.name.clone(), on, is_sure, score });
                }
            }
        }
    }
    Ok(best)
}

/// The other table and the two columns of text whose words overlap the most, for a match of similar names.
pub fn similar(
    workspace: &Workspace,
    table: &Table,
    wanted: Option<&str>,
) -> Result<Option<(String, (String, String))>> {
    let worded = |table: &Table| -> Result<Vec<(String, HashSet<String>, f64)>> {
        let words = |own: Candidate| {
            let words = own
                .values
                .iter()
                .filter(|value| value.len() < 200)
                .flat_map(|value| value.split(|letter: char| !letter.is_alphabetic()));
            (
                own.column.name.clone(),
                words.filter(|word| word.len() > 2).map(str::to_lowercase).collect(),
                own.uniqueness,
            )
        };
        Ok(candidates(table)?.into_iter().filter(|own| own.column.is_text()).map(words).collect())
    };
    let is_meant = |other: &Table| wanted.map_or(other.name != table.name, |name| other.name == name);
    let (ours, mut best) = (worded(table)?, (0.0, None));
    for other in workspace.tables.iter().filter(|other| is_meant(other)).take(MOST_TABLES) {
        for (their, known, uniqueness) in worded(other)? {
            for (our, words, _) in &ours {
                let score = words.intersection(&known).count() as f64 * uniqueness;
                if score > best.0 {
                    best = (score, Some((other.name.clone(), (our.clone(), their.clone()))));
                }
            }
        }
    }
    Ok(best.1)
}
