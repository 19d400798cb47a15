//! Problems, notices and the account of a run, for people.

use std::fmt;
use std::io::Write;
use std::ops::Range;

use serde::Serialize;
use unsnarl_engine::{Condition, SourceInfo, TableInfo, Test, View, WorkspaceInfo, wording};
use unsnarl_read::{Account, Kind, Notice};

use crate::args::fix_flags;
use crate::fault::Result;
use crate::opened::Opened;

/// Text from a file, with nothing left in it that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars()
        .flat_map(|letter| if letter.is_control() { letter.escape_default().collect() } else { vec![letter] })
        .collect()
}

/// Prints a line on standard error. Unlike `eprintln!` it does not panic when nobody reads that any more.
pub fn say(line: &str) {
    drop(writeln!(std::io::stderr(), "{line}"));
}

pub fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

#[derive(Serialize)]
pub struct Problem {
    file: Option<String>,
    line: Option<u64>,
    column: Option<String>,
    kind: String,
    action: String,
    raw: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<String>,
    message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let place = [
            self.file.clone(),
            self.line.map(|line| format!("line {line}")),
            self.column.as_ref().map(|column| format!("column {column}")),
        ];
        let raw = self.raw.as_deref().unwrap_or("null");
        let shown = raw.char_indices().nth(100).map_or(raw.into(), |(cut, _)| format!("{}…", &raw[..cut]));
        out.write_str(&printable(&format!(
            "{}: {} Text: {shown}",
            place.into_iter().flatten().collect::<Vec<_>>().join(", "),
            self.message
        )))
    }
}

/// Some of the rows of a table of problems, passing over the lines that were only set aside.
pub async fn problems(opened: &Opened, log: &TableInfo, rows: Range<usize>) -> Result<Vec<Problem>> {
    let set_aside = Kind::ALL.iter().filter(|kind| !kind.is_problem()).map(|kind| Some(kind.id().into())).collect();
    let view = View { filters: vec![Condition::new("kind", Test::IsNot, set_aside)], ..View::default() };
    let mut page = opened.session.page(log.at, &view, rows, 0..log.columns.len(), usize::MAX, None).await?;
    let words = |id: &str| wording().find(|(known, _)| *known == id).map_or(id, |(_, words)| words).to_owned();
    let problem = |row: usize| {
        let [file, line, column, kind, action, raw, step] =
            std::array::from_fn(|column| page.cells[column][row].take());
        let (kind, action) = (kind.unwrap_or_default(), action.unwrap_or_default());
        let context = step.as_ref().map(|step| format!(" ({step})")).unwrap_or_default();
        let message = format!("{}{context}. {}.", words(&kind), words(&action));
        Problem { file, line: line.and_then(|line| line.parse().ok()), column, kind, action, raw, step, message }
    };
    Ok((0..page.rows.len()).map(problem).collect())
}

pub fn problem_count(info: &WorkspaceInfo) -> u64 {
    info.kinds.iter().filter(|kind| kind.is_problem).map(|kind| u64::from(kind.count)).sum()
}

pub fn account(account: &Account) -> String {
    let [in_tables, held_out, set_aside] = [account.in_tables, account.held_out, account.set_aside].map(grouped);
    format!(
        "{} read = {in_tables} in tables + {held_out} held out + {set_aside} set aside",
        counted(account.records, "record")
    )
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "-_=.,".contains(letter));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn notice(source: &SourceInfo, notice: &Notice) -> String {
    let fixes = notice.fixes.iter().map(|fix| {
        let words: Vec<String> = fix_flags(source, notice, fix).iter().map(|word| shell_word(word)).collect();
        format!("\n    {}: {}", fix.label, printable(&words.join(" ")))
    });
    printable(&format!("{}: {}", notice.file, notice.message)) + &fixes.collect::<String>()
}

pub fn mismatches(info: &WorkspaceInfo) -> impl Iterator<Item = String> + '_ {
    info.mismatches.iter().flat_map(|mismatch| {
        let advice = mismatch.missing.first().zip(mismatch.extra.first()).map(|(old, new)| {
            format!("If a column was renamed, say so, as in --map {}", shell_word(&format!("{old}={new}")))
        });
        mismatch
            .messages
            .iter()
            .cloned()
            .chain(advice)
            .map(|message| printable(&format!("{}: {message}", mismatch.table)))
    })
}

pub fn step_notes(info: &WorkspaceInfo) -> impl Iterator<Item = String> + '_ {
    info.steps.iter().flat_map(|step| step.notes.iter().map(|note| printable(&format!("{}: {note}", step.text))))
}

/// The lines that sum up a run, with the first few problems.
pub async fn summary(opened: &Opened, examples: usize) -> Result<Vec<String>> {
    let info = &opened.info;
    let notices: Vec<_> =
        info.sources.iter().flat_map(|source| source.digest.iter().map(move |own| (source, own))).collect();
    let mut lines: Vec<String> = notices.iter().take(50).map(|(source, own)| notice(source, own)).collect();
    lines.extend((notices.len() > 50).then(|| {
        format!("… and {}; inspect --json lists them all.", counted(notices.len() as u64 - 50, "more notice"))
    }));
    lines.extend(mismatches(info).chain(step_notes(info)));
    let count = problem_count(info);
    if count > 0 {
        let kinds: Vec<String> = info
            .kinds
            .iter()
            .filter(|kind| kind.is_problem)
            .map(|kind| format!("{} × {}", grouped(kind.count.into()), kind.words.to_lowercase()))
            .collect();
        lines.push(format!("{}: {}.", counted(count, "problem"), kinds.join(", ")));
        lines.extend(problems(opened, &info.log, 0..examples).await?.iter().map(|problem| format!("    {problem}")));
        lines.extend((count > examples as u64).then(|| "    --problems FILE writes them all.".into()));
    }
    lines.push(format!("{}.", account(&info.account)));
    Ok(lines)
}

/// An error in a query, with its line and a mark under the place.
pub fn in_query(error: unsnarl_engine::Error, query: &str) -> crate::fault::Fault {
    let unsnarl_engine::Error::Sql { message, span: Some(span) } = &error else { return error.into() };
    let before: String = query.chars().take(span.start).collect();
    let start = before.rfind('\n').map_or(0, |at| at + 1);
    let (line, column) =
        (query[start..].lines().next().unwrap_or_default().replace('\t', " "), before[start..].chars().count());
    let width = span.len().min(line.chars().count().saturating_sub(column)).max(1);
    crate::fault::Fault::Refused(format!("{message}\n    {line}\n    {}{}", " ".repeat(column), "^".repeat(width)))
}
