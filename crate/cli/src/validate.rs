//! `unsnarl validate`.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use unsnarl_engine::TableSchema;

use crate::fault::{Fault, Result};
use crate::inspect;
use crate::opened::{Opened, read_text};
use crate::progress::Bar;
use crate::report;
use crate::terminal::{counted, grouped, printable};

pub fn read_schema(path: &Path) -> Result<TableSchema> {
    TableSchema::parse(&read_text(path)?).map_err(|error| Fault::Refused(format!("{}: {error}", path.display())))
}

/// Returns the notes on the properties that Table Schema does not have.
pub fn add_rules(opened: &mut Opened, schema: &TableSchema) -> Vec<String> {
    let (rules, notes) = opened.info.rules_of(schema);
    opened.recipe.rules.extend(rules);
    notes
}

pub async fn print(opened: &Opened, notes: &[String], as_json: bool, out: &mut impl Write) -> Result<ExitCode> {
    let (at, rules) = (opened.info.log.at, &opened.recipe.rules);
    let reports = Bar::new("Checking".into()).follow(opened.session.check(at, rules)).await?;
    let failures = opened.session.failure_log(at, rules).await?;
    let count = opened.info.problem_count() + failures.rows as u64;
    let outcome = opened.info.verdict(rules, &reports, &failures);
    let printed = async {
        if as_json {
            let more = serde_json::to_value(&outcome)?;
            return inspect::print_json(opened, &[&opened.info.log, &failures], notes, more, out).await;
        }
        let mut start = 0;
        for (report, rule) in reports.iter().zip(rules) {
            let counts = format!("{} pass, {} fail", grouped(report.passed as u64), grouped(report.failed as u64));
            let outcome = report.error.as_ref().or(report.detail.as_ref()).unwrap_or(&counts);
            let mark = match report.failed {
                0 if report.is_unchecked() => "?   ",
                0 => "ok  ",
                _ => "FAIL",
            };
            writeln!(out, "{mark} {}", printable(&format!("{}: {}: {outcome}", rule.table, report.text)))?;
            for failure in opened
                .session
                .problems(failures.at, start..start + if report.by_row { report.failed.min(5) } else { 0 })
                .await?
            {
                writeln!(out, "         {}", printable(&failure.to_string()))?;
            }
            start += report.failed;
        }
        for line in
            notes.iter().map(|note| printable(note)).chain(report::summary(&opened.session, &opened.info, 10).await?)
        {
            writeln!(out, "{line}")?;
        }
        Ok(writeln!(out, "{}", verdict(count, outcome.unchecked, notes))?)
    };
    match printed.await {
        // The verdict stands even if nobody read it to the end.
        Ok(()) | Err(Fault::PipeClosed) => Ok(if outcome.valid { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
        Err(fault) => Err(fault),
    }
}

fn verdict(failures: u64, unchecked: u64, notes: &[String]) -> String {
    let parts = counted(unchecked, "part");
    match (failures, unchecked) {
        (0, 0) if notes.is_empty() => "Valid.".into(),
        (0, 0) => "No failures. The schema has properties of its own, which were not checked.".into(),
        (0, _) => format!("Not fully checked: no failures, but {parts} of the schema could not be checked."),
        (_, 0) => format!("Not valid: {}.", counted(failures, "failure")),
        _ => format!("Not valid: {}, and {parts} of the schema could not be checked.", counted(failures, "failure")),
    }
}
