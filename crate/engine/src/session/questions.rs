//! Questions about the tables that a session holds. None of them changes anything.

use serde::Serialize;
use serde_json::Value;
use tsify::Tsify;
use unsnarl_table::sql::Question;
use unsnarl_table::{Result, Workspace};

use super::{Session, TableInfo, TableRef};
use crate::explore::chart::{self, ChartData, ChartSpec};
use crate::explore::clusters::{self, Clusters, Method};
use crate::explore::examples::{self, Learned, Lesson};
use crate::explore::fault::{Fault, MarkedLine};
use crate::explore::profile::{self, Facet, Profile, Sketch};
use crate::explore::view::View;
use crate::problems::Log;
use crate::rules::table_schema::{self, TableSchema};
use crate::rules::{self, Rule, RuleReport};
use crate::session::suggestions::{self, Suggestion};
use crate::steps::match_names::Doubts;
use crate::steps::{Action, Step};
use crate::summary::Summary;

/// The failures of a rule, seen in three ways.
#[derive(Debug, Serialize, Tsify)]
pub struct Failures {
    pub rows: TableInfo,
    pub values: TableInfo,
    /// As a table of problems.
    pub lines: TableInfo,
}

impl Session {
    pub async fn summarise(&self, at: TableRef, summary: &Summary) -> Result<TableInfo> {
        let (stage, table) = self.table(at)?;
        Ok(self.hold(&stage, summary.run(&self.context, &stage.workspace, &table).await?))
    }

    /// Runs a query on the workspace that `at` is in. Its random values are those of a step with no seed.
    pub async fn query(&self, at: TableRef, sql: &str) -> Result<TableInfo> {
        let (stage, _) = self.table(at)?;
        Ok(self.hold(&stage, self.context.query(&stage.workspace, sql, 0).await?))
    }

    pub async fn explain(&self, at: TableRef, sql: &str) -> Result<String> {
        Ok(self.context.ask(&self.table(at)?.0.workspace, Question::Plan(sql.into())).await?.text)
    }

    /// The names of SQL's functions, for completion.
    pub async fn function_names(&self) -> Result<Vec<String>> {
        Ok(self.context.ask(&Workspace::default(), Question::Functions).await?.names)
    }

    pub async fn chart(&self, at: TableRef, spec: &ChartSpec) -> Result<ChartData> {
        chart::chart(&self.context, &self.table(at)?.1, spec).await
    }

    pub async fn sketch(&self, at: TableRef, column: &str) -> Result<Sketch> {
        let (_, table) = self.table(at)?;
        profile::sketch(&self.context, &table, table.column(column)?).await
    }

    pub async fn profile(&self, at: TableRef, facet: &Facet, view: &View) -> Result<Profile> {
        let (stage, table) = self.table(at)?;
        profile::profile(&self.context, &stage.workspace, &table, facet, view).await
    }

    /// Good guesses for the settings that a step, perhaps only begun, does not have yet.
    pub async fn propose(&self, at: TableRef, step: &Value) -> Result<Value> {
        super::proposals::settings(&self.context, &self.table(at)?.0.workspace, step).await
    }

    /// `lines` start at the line `first` of the problem's file.
    pub fn mark_fault(&self, at: TableRef, fault: &Fault, first: u64, lines: &[String]) -> Result<Vec<MarkedLine>> {
        let (stage, _) = self.table(at)?;
        let reports: Vec<_> =
            stage.sources.iter().flat_map(|source| &source.files).filter(|own| own.file == fault.file).collect();
        // A file's tables follow one another, each with its count of lines.
        let mut end = 0;
        let report = reports.iter().find(|own| {
            end += own.lines;
            end >= fault.line
        });
        Ok(report.or(reports.first()).map(|report| fault.marked(report, first, lines)).unwrap_or_default())
    }

    pub async fn clusters(&self, at: TableRef, column: &str, method: Method) -> Result<Clusters> {
        let (_, table) = self.table(at)?;
        clusters::find(&self.context, &table, table.column(column)?, method).await
    }

    pub async fn learn(&self, at: TableRef, lesson: &Lesson) -> Result<Learned> {
        examples::learn(&self.context, &self.table(at)?.1, lesson).await
    }

    /// The filled cells of a column, as examples.
    pub async fn lesson_in(&self, at: TableRef, column: &str) -> Result<Lesson> {
        examples::lesson_in(&self.table(at)?.1, column).await
    }

    /// The names that a step of matching is not sure of. Other steps have none.
    pub async fn doubts(&self, at: TableRef, step: &Step) -> Result<Option<Doubts>> {
        let ((stage, table), Action::Match(step)) = (self.table(at)?, &step.action) else { return Ok(None) };
        step.doubts(&self.context, &table, stage.workspace.table(&step.other)?).await.map(Some)
    }

    pub async fn suggest_steps(&self, at: TableRef) -> Result<Vec<Suggestion>> {
        let (stage, table) = self.table(at)?;
        suggestions::steps(&self.context, &stage.workspace, &table).await
    }

    pub async fn suggest_rules(&self, at: TableRef) -> Result<Vec<Rule>> {
        rules::suggest(&self.context, &self.table(at)?.1).await
    }

    /// Runs rules on the workspace that `at` is in.
    pub async fn check(&self, at: TableRef, rules: &[Rule]) -> Result<Vec<RuleReport>> {
        let (stage, _) = self.table(at)?;
        let mut reports = Vec::new();
        for rule in rules {
            let key = super::chained(stage.id.0.into(), rule);
            let known = self.state.lock().reports.get(&key);
            let report =
                if let Some(known) = known { known } else { rule.report(&self.context, &stage.workspace).await? };
            self.state.lock().reports.insert(key, report.clone(), 1);
            reports.push(report);
        }
        Ok(reports)
    }

    /// Every failure of the rules, as a table of problems.
    pub async fn failure_log(&self, at: TableRef, rules: &[Rule]) -> Result<TableInfo> {
        let (stage, _) = self.table(at)?;
        let mut log = Log::default();
        for rule in rules {
            rule.log(&self.context, &stage.workspace, &mut log).await?;
        }
        Ok(self.hold(&stage, log.finish()))
    }

    /// The table of problems at `at`, with every failure of the rules below it.
    pub async fn log_with_failures(&self, at: TableRef, rules: &[Rule]) -> Result<TableInfo> {
        let (stage, log) = self.table(at)?;
        let (_, failures) = self.table(self.failure_log(at, rules).await?.at)?;
        Ok(self.hold(&stage, crate::problems::gathered(&[log, failures]).await?))
    }

    pub async fn failures(&self, at: TableRef, rule: &Rule) -> Result<Failures> {
        let (stage, _) = self.table(at)?;
        let [rows, values] =
            rule.failures(&self.context, &stage.workspace).await?.map(|table| self.hold(&stage, table));
        Ok(Failures { rows, values, lines: self.failure_log(at, std::slice::from_ref(rule)).await? })
    }

    /// Rules for the table at `at`, and notes on what could not be carried over.
    pub fn import_schema(&self, at: TableRef, text: &str) -> Result<(Vec<Rule>, Vec<String>)> {
        Ok(TableSchema::parse(text)?.rules(&self.table(at)?.1.name))
    }

    pub fn export_schema(&self, at: TableRef, rules: &[Rule]) -> Result<(String, Vec<String>)> {
        let (schema, notes) = table_schema::export(&self.table(at)?.1, rules);
        Ok((format!("{schema:#}\n"), notes))
    }
}
