//! The workspace after some steps, and what the page is told about it.

use std::sync::Arc;

use arrow::datatypes::DataType;
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::{Account, Failure, FileReport, Guess, Notice, type_name};
use unsnarl_table::condition::Condition;
use unsnarl_table::{Id, Link, Reference, Result, Table, Workspace};

use crate::explore::relatives::{self, Relative};
use crate::problems::{self, KindCount};
use crate::recipe::{Mismatch, Recipe};
use crate::sql::SqlContext;
use crate::steps::{Run, Step};

#[derive(Clone)]
pub(crate) struct Stage {
    pub id: Id,
    pub workspace: Workspace,
    pub steps: Vec<Arc<StepReport>>,
    pub sources: Arc<Vec<SourceInfo>>,
    pub mismatches: Arc<Vec<Mismatch>>,
}

#[derive(Clone, Debug, Default, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct StepReport {
    pub text: String,
    /// Why the step does not fit. It then changes nothing, and later steps run without it.
    pub error: Option<String>,
    pub notes: Vec<String>,
    /// The table that shows its effect.
    pub table: String,
    pub rows_in: usize,
    pub rows_out: usize,
    pub problems: usize,
    /// Whether that table has the rows that it had, in their places.
    pub keeps_rows: bool,
    #[serde(skip)]
    guesses: Vec<Guess>,
    /// Those of its problems.
    #[serde(skip)]
    pub(super) kinds: Vec<String>,
}

impl Stage {
    pub async fn after(&self, context: &SqlContext, step: &Step) -> Result<Self> {
        let rows = |workspace: &Workspace, name: &str| workspace.table(name).map_or(0, |table| table.rows());
        let rows_in = rows(&self.workspace, &step.table);
        let mut report = StepReport {
            text: step.describe(),
            table: step.table.clone(),
            rows_in,
            rows_out: rows_in,
            ..StepReport::default()
        };
        let mut next = self.clone();
        if !step.off {
            match Run::step(context, &self.workspace, step).await {
                Ok(Run { mut workspace, notes, log, focus, guesses, .. }) => {
                    let log = log.finish();
                    let tables = self.workspace.table(&focus).and_then(|before| Ok((before, workspace.table(&focus)?)));
                    report = StepReport {
                        notes,
                        guesses,
                        keeps_rows: tables.is_ok_and(|(before, after)| after.has_rows_of(before)),
                        rows_out: rows(&workspace, &focus),
                        table: focus,
                        problems: log.rows(),
                        kinds: problems::count_kinds(context, &log).await?.into_iter().map(|own| own.kind).collect(),
                        ..report
                    };
                    workspace
                        .logs
                        .extend((log.rows() > 0).then(|| problems::accepting(&Arc::new(log), &step.accepted)));
                    next.workspace = workspace;
                }
                Err(error) if error.may_pass() => return Err(error),
                Err(error) => report.error = Some(error.to_string()),
            }
        }
        next.steps.push(Arc::new(report));
        Ok(next)
    }
}

impl Stage {
    /// A result has none, even if it is named like a table.
    pub fn relatives(&self, table: &Table) -> Vec<Relative> {
        let is_own = self.workspace.tables.iter().any(|own| own.id.0 == table.id.0);
        if is_own { relatives::of(&self.workspace, table) } else { Vec::new() }
    }

    /// The source, without the notices for people that ask for a type which a step has since given.
    pub fn with_open_notices(&self, source: &SourceInfo) -> SourceInfo {
        let is_converted = |notice: &Notice| {
            let file = source.files.iter().find(|file| file.input == notice.input && file.part == notice.part)?;
            let read = file.columns.iter().find(|column| Some(&column.name) == notice.column.as_ref())?;
            let now = self.workspace.table(&file.table).ok()?.column(&read.name).ok()?;
            Some(type_name(now.data_type()) != read.type_name)
        };
        let is_open = |notice: &&Notice| !(notice.cause.only_asks_for_a_type() && is_converted(notice) == Some(true));
        let open: Vec<Notice> = source.notices.iter().filter(is_open).cloned().collect();
        SourceInfo { digest: unsnarl_read::digest(&open), ..source.clone() }
    }

    /// What to call the file of a table. One that has its name from the file that a recipe was made with is
    /// called after the file that it comes from now.
    pub fn file_name(&self, table: &str) -> String {
        let names = self.sources.iter().flat_map(|source| &source.names);
        let renamed = names.filter_map(|(saved, own)| {
            let rest = table.strip_prefix(saved).filter(|rest| rest.is_empty() || rest.starts_with('_'))?;
            Some((rest.len(), format!("{own}{rest}")))
        });
        renamed.min().map_or_else(|| table.into(), |(_, name)| name)
    }

    /// The table that holds a source's data: not a workbook's cover sheet, nor the wrapper round a JSON file's records.
    pub fn main_table(&self, source: &SourceInfo) -> Option<String> {
        /// A later table is preferred only if it has so many times the cells.
        const LARGER: usize = 3;
        let tables = || self.workspace.tables.iter();
        let cells = |table: &Table| table.rows() * table.columns.len();
        let children = |parent: &Table| {
            tables()
                .filter(|child| child.parent.as_ref().is_some_and(|link| link.table == parent.name))
                .collect::<Vec<_>>()
        };
        let unwrapped = |root| {
            let inner = |table: &&Arc<Table>| {
                children(table).into_iter().filter(|_| table.rows() == 1).rev().max_by_key(|child| cells(child))
            };
            std::iter::successors(Some(root), inner)
                .take(tables().len())
                .take_while(|table| table.rows() > 0)
                .last()
                .unwrap_or(root)
        };
        let roots = tables().filter(|table| source.files.iter().any(|file| file.table == table.name));
        let candidates: Vec<&Arc<Table>> = roots.map(unwrapped).collect();
        let most = candidates.iter().map(|table| cells(table)).max()?;
        let is_cover =
            |table: &Table| cells(table) * LARGER <= most || (table.columns.len() == 1 && cells(table) < most);
        candidates.iter().find(|table| !is_cover(table)).or(candidates.first()).map(|table| table.name.clone())
    }
}

#[derive(Clone, Debug, Default, Serialize, Tsify)]
pub struct SourceInfo {
    pub is_open: bool,
    pub files: Vec<FileReport>,
    /// One for each column and cause, for programs.
    #[serde(skip)]
    pub notices: Vec<Notice>,
    /// The same for people: those of one kind are one.
    pub digest: Vec<Notice>,
    pub failures: Vec<Failure>,
    /// Each table's name in the recipe, and the name that its file would give it.
    #[serde(skip)]
    pub(crate) names: Vec<(String, String)>,
}

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct WorkspaceInfo {
    pub tables: Vec<TableInfo>,
    /// For each source that is open, the table to show first.
    pub main_tables: Vec<String>,
    pub steps: Vec<StepReport>,
    pub sources: Vec<SourceInfo>,
    pub mismatches: Vec<Mismatch>,
    /// Over all files.
    pub account: Account,
    /// Problems and set-aside lines.
    pub log: TableInfo,
    pub kinds: Vec<KindCount>,
    /// What the rows of `log` meet that are open problems.
    pub open: Vec<Condition>,
}

impl WorkspaceInfo {
    /// The recipe that gave these tables, with the date orders and decimal marks that its steps found written into them.
    pub fn settled(&self, recipe: &Recipe) -> Recipe {
        let mut recipe = recipe.clone();
        recipe.steps.iter_mut().zip(&self.steps).for_each(|(step, report)| step.settle(&report.guesses));
        recipe
    }
}

/// Names a table for as long as the session holds it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, serde::Deserialize, Tsify)]
pub struct TableRef {
    pub(crate) stage: u32,
    pub table: u32,
}

#[derive(Clone, Debug, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct TableInfo {
    pub at: TableRef,
    pub name: String,
    pub rows: usize,
    pub columns: Vec<ColumnInfo>,
    pub key: Option<String>,
    pub parent: Option<Link>,
    pub references: Vec<Reference>,
    pub relatives: Vec<Relative>,
}

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct ColumnInfo {
    /// Changes when the values do.
    pub id: u64,
    pub name: String,
    #[serde(rename = "type")]
    pub type_name: &'static str,
    /// The keys of its structs, or of the structs in its lists.
    pub fields: Vec<String>,
}

impl TableInfo {
    pub(crate) fn new(stage: &Stage, table: &Table) -> Self {
        fn fields(data_type: &DataType) -> Vec<String> {
            match data_type {
                DataType::List(items) => fields(items.data_type()),
                DataType::Struct(parts) => parts.iter().map(|part| part.name().clone()).collect(),
                _ => Vec::new(),
            }
        }
        let columns = table.columns.iter().map(|column| ColumnInfo {
            id: column.id(),
            name: column.name.clone(),
            type_name: type_name(column.data_type()),
            fields: fields(column.data_type()),
        });
        Self {
            at: TableRef { stage: stage.id.0, table: table.id.0 },
            relatives: stage.relatives(table),
            name: table.name.clone(),
            rows: table.rows(),
            columns: columns.collect(),
            key: table.key.clone(),
            parent: table.parent.clone(),
            references: table.references.clone(),
        }
    }
}
