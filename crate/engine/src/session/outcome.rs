//! What the command line's JSON and the library tell of a run. Programs rely on these fields, so they
//! are spelled out here, apart from the engine's own.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::{Account, Action, Escape, FileReport, Fix, Kind, Notice, ReadOptions};
use unsnarl_table::Result;
use unsnarl_table::condition::{Condition, Test};

use super::{Session, SourceInfo, TableInfo, TableRef, WorkspaceInfo};
use crate::explore::view::View;
use crate::rules::table_schema::TableSchema;
use crate::rules::{Rule, RuleReport};

#[derive(Serialize, Tsify)]
pub struct Outcome {
    pub files: Vec<FileFacts>,
    pub tables: Vec<TableFacts>,
    pub account: AccountFacts,
}

#[derive(Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct FileFacts {
    file: String,
    table: String,
    format: String,
    encoding: String,
    delimiter: String,
    quote: Option<String>,
    escape: Option<Escape>,
    comment: Option<String>,
    header: u32,
    skip: u32,
    widths: Vec<u32>,
    lines: u64,
    account: AccountFacts,
}

#[derive(Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct TableFacts {
    name: String,
    rows: usize,
    parent: Option<String>,
    columns: Vec<ColumnFacts>,
}

#[derive(Serialize, Tsify)]
pub struct ColumnFacts {
    name: String,
    #[serde(rename = "type")]
    type_name: &'static str,
}

#[derive(Serialize, Tsify)]
#[tsify(hashmap_as_object)]
pub struct AccountFacts {
    records: u64,
    in_tables: u64,
    held_out: u64,
    set_aside: u64,
    kinds: BTreeMap<&'static str, u64>,
}

#[derive(Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct NoticeFacts {
    message: String,
    file: Option<String>,
    column: Option<String>,
    fixes: Vec<Fix>,
}

#[derive(Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Problem {
    file: Option<String>,
    line: Option<u64>,
    column: Option<String>,
    kind: String,
    action: String,
    raw: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[tsify(optional)]
    accepted: bool,
    message: String,
}

#[derive(Serialize, Tsify)]
pub struct Verdict {
    pub valid: bool,
    pub unchecked: u64,
    rules: Vec<RuleFacts>,
}

#[derive(Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct RuleFacts {
    rule: &'static str,
    table: String,
    text: String,
    passed: usize,
    failed: usize,
    error: Option<String>,
}

/// The wording for a kind, an action or a rule, by its id.
pub fn wording() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rules = crate::rules::rule_forms().into_iter().map(|(id, form)| (id, form.title));
    Kind::ALL
        .iter()
        .map(|kind| (kind.id(), kind.words()))
        .chain(Action::ALL.iter().map(|action| (action.id(), action.words())))
        .chain(rules)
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
        write!(out, "{}: {} Text: {shown}", place.into_iter().flatten().collect::<Vec<_>>().join(", "), self.message)
    }
}

impl From<&Account> for AccountFacts {
    fn from(account: &Account) -> Self {
        let &Account { records, in_tables, held_out, set_aside, .. } = account;
        let kinds = account.kinds.iter().map(|(kind, count)| (kind.id(), *count)).collect();
        Self { records, in_tables, held_out, set_aside, kinds }
    }
}

impl From<&FileReport> for FileFacts {
    fn from(own: &FileReport) -> Self {
        let FileReport {
            file,
            table,
            format,
            encoding,
            delimiter,
            quote,
            escape,
            comment,
            header,
            skip,
            widths,
            lines,
            ..
        } = own.clone();
        let account = (&own.account).into();
        Self { file, table, format, encoding, delimiter, quote, escape, comment, header, skip, widths, lines, account }
    }
}

impl From<&TableInfo> for TableFacts {
    fn from(table: &TableInfo) -> Self {
        let columns = table.columns.iter().map(|own| ColumnFacts { name: own.name.clone(), type_name: own.type_name });
        let parent = table.parent.as_ref().map(|link| link.table.clone());
        Self { name: table.name.clone(), rows: table.rows, parent, columns: columns.collect() }
    }
}

impl SourceInfo {
    /// The part that a fix is for, if its file has others that it is not for.
    pub fn part_for<'a>(&self, notice: &'a Notice, fix: &Fix) -> Option<&'a String> {
        let is_other = |file: &FileReport| file.input == notice.input && file.part != notice.part;
        let is_of_part = fix.options.parts.is_empty() && fix.options.encoding.is_none();
        (is_of_part && self.files.iter().any(is_other)).then_some(&notice.part)
    }

    fn facts(&self, notice: &Notice) -> NoticeFacts {
        let for_file = |fix: &Fix| match self.part_for(notice, fix) {
            Some(part) => {
                let parts = [(part.clone(), fix.options.clone())].into();
                Fix { label: fix.label.clone(), options: ReadOptions { parts, ..ReadOptions::default() } }
            }
            None => fix.clone(),
        };
        let fixes = notice.fixes.iter().map(for_file).collect();
        NoticeFacts {
            message: notice.message.clone(),
            file: Some(notice.file.clone()),
            column: notice.column.clone(),
            fixes,
        }
    }
}

impl WorkspaceInfo {
    fn files(&self) -> impl Iterator<Item = &FileReport> {
        self.sources.iter().flat_map(|source| &source.files)
    }

    pub fn outcome(&self) -> Outcome {
        Outcome {
            files: self.files().map(FileFacts::from).collect(),
            tables: self.tables.iter().map(TableFacts::from).collect(),
            account: (&self.account).into(),
        }
    }

    /// How the files differ from those that the recipe was made with.
    pub fn differences(&self) -> impl Iterator<Item = String> {
        self.mismatches.iter().flat_map(|own| own.messages.iter().map(|message| format!("{}: {message}", own.table)))
    }

    pub fn step_notes(&self) -> impl Iterator<Item = String> {
        self.steps.iter().flat_map(|step| step.notes.iter().map(|note| format!("{}: {note}", step.text)))
    }

    /// Those of the reader, with fixes as options for the whole file, then those of the recipe and its steps, then `more`.
    pub fn notices(&self, more: Vec<String>) -> Vec<NoticeFacts> {
        let read = self.sources.iter().flat_map(|source| source.notices.iter().map(|notice| source.facts(notice)));
        let others = self.differences().chain(self.step_notes()).chain(more);
        read.chain(others.map(|message| NoticeFacts { message, file: None, column: None, fixes: Vec::new() })).collect()
    }

    /// Those that were neither fixed nor accepted.
    pub fn problem_count(&self) -> u64 {
        self.kinds.iter().map(|kind| u64::from(kind.open)).sum()
    }

    /// What is wrong with options that name a part or column that no file has.
    pub fn unknown_name(&self, options: &ReadOptions) -> Option<String> {
        let lacking = |what: &str, named: Vec<&String>, known: Vec<&str>| {
            let name = named.into_iter().find(|name| !known.contains(&name.as_str()))?;
            Some(format!("There is no {what} {name}. The {what}s are: {}.", known[..known.len().min(40)].join(", ")))
        };
        let parts = self.files().map(|file| file.part.as_str()).collect();
        let columns = self.files().flat_map(|file| &file.columns).map(|column| column.name.as_str()).collect();
        let named = options.parts.values().chain([options]).flat_map(|own| own.columns.keys()).collect();
        lacking("part", options.parts.keys().collect(), parts).or_else(|| lacking("column", named, columns))
    }

    /// What is wrong with the first step that does not fit.
    pub fn failed_step(&self) -> Option<String> {
        let failure = |(step, number): (&super::stage::StepReport, usize)| {
            Some(format!("Step {number} ({}) does not fit. {}", step.text, step.error.as_ref()?))
        };
        self.steps.iter().zip(1..).find_map(failure)
    }

    /// A schema's rules for each table that was read, but for those that it only refers to, and notes on its own properties.
    pub fn rules_of(&self, schema: &TableSchema) -> (Vec<Rule>, Vec<String>) {
        let read = self.tables.iter().filter(|table| self.files().any(|file| file.table == table.name));
        let checked = read.filter(|table| table.name == self.tables[0].name || !schema.refers_to(&table.name));
        let (rules, mut notes): (Vec<_>, Vec<_>) = checked.map(|table| schema.rules(&table.name)).unzip();
        (rules.concat(), notes.pop().unwrap_or_default())
    }

    /// `failures` is the rules' table of problems.
    pub fn verdict(&self, rules: &[Rule], reports: &[RuleReport], failures: &TableInfo) -> Verdict {
        let unchecked = reports.iter().filter(|report| report.is_unchecked()).count() as u64;
        let facts = |(report, own): (&RuleReport, &Rule)| {
            let RuleReport { rule, text, passed, failed, error, .. } = report.clone();
            RuleFacts { rule, table: own.table.clone(), text, passed, failed, error }
        };
        let valid = self.problem_count() == 0 && failures.rows == 0 && unchecked == 0;
        Verdict { valid, unchecked, rules: reports.iter().zip(rules).map(facts).collect() }
    }
}

impl Session {
    /// Some of the rows of a table of problems, passing over the lines that were only set aside.
    pub async fn problems(&self, log: TableRef, rows: Range<usize>) -> Result<Vec<Problem>> {
        let set_aside = Kind::ALL.iter().filter(|kind| !kind.is_problem()).map(|kind| Some(kind.id().into())).collect();
        self.problems_where(log, vec![Condition::new("kind", Test::IsNot, set_aside)], rows).await
    }

    /// The same, of those that were neither fixed nor accepted.
    pub async fn open_problems(&self, log: TableRef, rows: Range<usize>) -> Result<Vec<Problem>> {
        self.problems_where(log, crate::problems::open_ones(&self.table(log)?.1), rows).await
    }

    async fn problems_where(&self, log: TableRef, filters: Vec<Condition>, rows: Range<usize>) -> Result<Vec<Problem>> {
        let view = View { filters, ..View::default() };
        let columns: Vec<usize> = (0..self.table(log)?.1.columns.len()).collect();
        let mut page = self.page(log, &view, rows, &columns, usize::MAX, None).await?;
        let known: BTreeMap<&str, &str> = wording().collect::<Vec<_>>().into_iter().rev().collect();
        let words = |id: &str| known.get(id).map_or(id, |words| words).to_owned();
        let problem = |row: usize| {
            let [file, line, column, kind, action, raw, step, accepted] =
                std::array::from_fn(|column| page.cells.get_mut(column).and_then(|cells| cells[row].take()));
            let (kind, action) = (kind.unwrap_or_default(), action.unwrap_or_default());
            let context = step.as_ref().map(|step| format!(" ({step})")).unwrap_or_default();
            let message = format!("{}{context}. {}.", words(&kind), words(&action));
            let (line, accepted) = (line.and_then(|line| line.parse().ok()), accepted.is_some());
            Problem { file, line, column, kind, action, raw, step, accepted, message }
        };
        Ok((0..page.rows.len()).map(problem).collect())
    }
}
