//! `unsnarl validate`.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use serde_json::{Value, json};
use unsnarl_engine::TableSchema;

use crate::fault::{Fault, Result};
use crate::inspect;
use crate::opened::{Opened, read_text};
use crate::progress::Bar;
use crate::report::{self, counted, grouped, printable};

pub fn read_schema(path: &Path) -> Result<TableSchema> {
    TableSchema::parse(&read_text(path)?).map_err(|error| Fault::Refused(format!("{}: {error}", path.display())))
}

/// Returns the notes on the properties that Table Schema does not have.
pub fn add_rules(opened: &mut Opened, schema: &TableSchema) -> Vec<String> {
    let read = || opened.info.sources.iter().flat_map(|source| &source.files);
    let mut notes = Vec::new();
    for table in opened.info.tables.iter().filter(|table| read().any(|file| file.table == table.name)) {
        if table.name == opened.info.tables[0].name || !schema.refers_to(&table.name) {
            let rules;
            (rules, notes) = schema.rules(&table.name);
            opened.recipe.rules.extend(rules);
        }
    }
    notes
}

pub async fn print(opened: &Opened, notes: &[String], as_json: bool, out: &mut impl Write) -> Result<ExitCode> {
    let (at, rules) = (opened.info.log.at, &opened.recipe.rules);
    let reports = Bar::new("Checking".into()).follow(opened.session.check(at, rules)).await?;
    let failures = opened.session.failure_log(at, rules).await?;
    let count = report::problem_count(&opened.info) + failures.rows as u64;
    let unchecked = reports.iter().filter(|report| report.is_unchecked()).count() as u64;
    let is_valid = count == 0 && unchecked == 0;
    let printed = async {
        if as_json {
            let rule = |(report, rule): (&unsnarl_engine::RuleReport, &unsnarl_engine::Rule)| json!({ "rule": report.rule, "table": rule.table, "text": report.text, "passed": report.passed, "failed": report.failed, "error": report.error });
            let more = json!({ "valid": is_valid, "unchecked": unchecked, "rules": reports.iter().zip(rules).map(rule).collect::<Value>() });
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
            for failure in
                report::problems(opened, &failures, start..start + if report.by_row { report.failed.min(5) } else { 0 })
                    .await?
            {
                writeln!(out, "         {failure}")?;
            }
            start += report.failed;
        }
        for line in notes.iter().map(|note| printable(note)).chain(report::summary(opened, 10).await?) {
            writeln!(out, "{line}")?;
        }
        Ok(writeln!(out, "{}", verdict(count, unchecked, notes))?)
    };
    match printed.await {
        // The verdict stands even if nobody read it to the end.
        Ok(()) | Err(Fault::PipeClosed) => Ok(if is_valid { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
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
