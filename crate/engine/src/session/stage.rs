//! The workspace after some steps, and what the page is told about it.

use std::sync::Arc;

use arrow::datatypes::DataType;
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::{Account, Failure, FileReport, Notice, type_name};

use crate::context::Context;
use crate::problems::KindCount;
use crate::recipe::Mismatch;
use crate::steps::{Run, Step};
use crate::table::{Id, Link, Table};
use crate::workspace::Workspace;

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
}

impl Stage {
    pub async fn after(&self, context: &Context, step: &Step) -> Self {
        let rows = |workspace: &Workspace, name: &str| workspace.table(name).map_or(0, |table| table.rows());
        let rows_in = rows(&self.workspace, &step.table);
        let mut report = StepReport {
            text: step.action.describe(),
            table: step.table.clone(),
            rows_in,
            rows_out: rows_in,
            ..StepReport::default()
        };
        let mut next = self.clone();
        if !step.off {
            match Run::step(context, &self.workspace, step).await {
                Ok(Run { mut workspace, notes, log, focus, .. }) => {
                    let log = log.finish();
                    report = StepReport {
                        notes,
                        rows_out: rows(&workspace, &focus),
                        table: focus,
                        problems: log.rows(),
                        ..report
                    };
                    workspace.logs.extend((log.rows() > 0).then(|| Arc::new(log)));
                    next.workspace = workspace;
                }
                Err(error) => report.error = Some(error.to_string()),
            }
        }
        next.steps.push(Arc::new(report));
        next
    }
}

#[derive(Clone, Debug, Default, Serialize, Tsify)]
pub struct SourceInfo {
    pub is_open: bool,
    pub files: Vec<FileReport>,
    pub notices: Vec<Notice>,
    pub failures: Vec<Failure>,
}

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct WorkspaceInfo {
    pub tables: Vec<TableInfo>,
    pub steps: Vec<StepReport>,
    pub sources: Vec<SourceInfo>,
    pub mismatches: Vec<Mismatch>,
    /// Over all files.
    pub account: Account,
    /// Problems and set-aside lines.
    pub log: TableInfo,
    pub kinds: Vec<KindCount>,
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
    pub(crate) fn new(stage: u32, table: &Table) -> Self {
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
            at: TableRef { stage, table: table.id.0 },
            name: table.name.clone(),
            rows: table.rows(),
            columns: columns.collect(),
            key: table.key.clone(),
            parent: table.parent.clone(),
        }
    }
}
