//! Problems, notices and the account of a run, for people.

use unsnarl_engine::{Session, SourceInfo, WorkspaceInfo};
use unsnarl_read::{Account, Notice};
use unsnarl_table::Error;

use crate::args::fix_flags;
use crate::fault::{Fault, Result};
use crate::terminal::{counted, grouped, printable};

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
    info.step_notes().map(|note| printable(&note))
}

/// The lines that sum up a run, with the first few problems.
pub async fn summary(session: &Session, info: &WorkspaceInfo, examples: usize) -> Result<Vec<String>> {
    let notices: Vec<_> =
        info.sources.iter().flat_map(|source| source.digest.iter().map(move |own| (source, own))).collect();
    let mut lines: Vec<String> = notices.iter().take(50).map(|(source, own)| notice(source, own)).collect();
    lines.extend((notices.len() > 50).then(|| {
        format!("… and {}; inspect --json lists them all.", counted(notices.len() as u64 - 50, "more notice"))
    }));
    lines.extend(mismatches(info).chain(step_notes(info)));
    let count = info.problem_count();
    if count > 0 {
        let kinds: Vec<String> = info
            .kinds
            .iter()
            .filter(|kind| kind.open > 0)
            .map(|kind| format!("{} × {}", grouped(kind.open.into()), kind.words.to_lowercase()))
            .collect();
        lines.push(format!("{}: {}.", counted(count, "problem"), kinds.join(", ")));
        lines.extend(
            session
                .open_problems(info.log.at, 0..examples)
                .await?
                .iter()
                .map(|own| format!("    {}", printable(&own.to_string()))),
        );
        lines.extend((count > examples as u64).then(|| "    --problems FILE writes them all.".into()));
    }
    let closed: u64 =
        info.kinds.iter().filter(|kind| kind.is_problem).map(|kind| u64::from(kind.count - kind.open)).sum();
    lines.extend((closed > 0).then(|| format!("Fixed or accepted in the recipe: {}.", counted(closed, "problem"))));
    lines.push(format!("{}.", account(&info.account)));
    Ok(lines)
}

/// An error in a query, with its line and a mark under the place.
pub fn in_query(error: Error, query: &str) -> Fault {
    let Error::Sql { message, span: Some(span) } = &error else { return error.into() };
    let before: String = query.chars().take(span.start).collect();
    let start = before.rfind('\n').map_or(0, |at| at + 1);
    let (line, column) =
        (query[start..].lines().next().unwrap_or_default().replace('\t', " "), before[start..].chars().count());
    let width = span.len().min(line.chars().count().saturating_sub(column)).max(1);
    Fault::Refused(format!("{message}\n    {line}\n    {}{}", " ".repeat(column), "^".repeat(width)))
}
