//! Carries out what the engine asks.

mod errors;
pub mod local;
mod query;

use std::sync::Arc;

use arrow::array::ArrayRef;
use arrow::datatypes::Schema;
use unsnarl_table::sql::{Answer, Question, ROW, Text};
use unsnarl_table::{Result, Workspace};

use crate::plan::lender::Lender;
use crate::plan::lineage::Origin;
use crate::syntax::parse::Parsed;
use crate::{catalog, spark};
use query::Query;

/// Takes a result a chunk at a time.
pub trait Keeper {
    /// The arrays are as a table stores them.
    fn keep(&mut self, arrays: Vec<ArrayRef>, rows: usize) -> impl Future<Output = Result<()>>;
}

impl Keeper for Vec<(Vec<ArrayRef>, usize)> {
    async fn keep(&mut self, arrays: Vec<ArrayRef>, rows: usize) -> Result<()> {
        self.push((arrays, rows));
        Ok(())
    }
}

pub struct Runner {
    pub lender: Arc<dyn Lender>,
    /// How much one query may take.
    pub memory: usize,
}

impl Runner {
    /// Gives the names and types of the result, once `keeper` has had all its rows.
    pub async fn run(&self, workspace: &Workspace, text: &Text, seed: u64, keeper: &mut impl Keeper) -> Result<Schema> {
        let parsed = match text {
            Text::Query(sql) => Parsed::query(sql, workspace)?,
            Text::Expression { table, sql } => Parsed::expression(sql, workspace, workspace.table(table)?, ROW)?,
        };
        Query::new(self, workspace, parsed, seed).result(keeper).await
    }

    pub async fn ask(&self, workspace: &Workspace, question: &Question) -> Result<Answer> {
        let names = match question {
            Question::Functions => catalog::function_names(),
            Question::Plan(sql) => return Ok(Answer { text: self.plan(workspace, sql).await?, names: Vec::new() }),
            Question::Kept { query, table, columns } => self.kept(workspace, query, table, columns).await?,
            Question::Mentioned { table, sql } => {
                let table = workspace.table(table)?;
                let parsed = Parsed::expression(sql, workspace, table, "");
                table.names().into_iter().filter(|name| parsed.as_ref().is_ok_and(|own| own.mentions(name))).collect()
            }
            Question::OnSpark(Text::Query(sql)) => return spark::query(workspace, sql),
            Question::OnSpark(Text::Expression { table, sql }) => {
                return spark::expression(workspace, workspace.table(table)?, sql);
            }
        };
        Ok(Answer { text: String::new(), names })
    }

    async fn plan(&self, workspace: &Workspace, sql: &str) -> Result<String> {
        let mut query = Query::new(self, workspace, Parsed::query(sql, workspace)?, 0);
        let tree = query.bound().await?;
        let (_, physical) = query.physical_plan(tree).await?;
        Ok(datafusion::physical_plan::displayable(&*physical).indent(false).to_string())
    }

    async fn kept(
        &self,
        workspace: &Workspace,
        sql: &str,
        table: &str,
        columns: &[(String, usize)],
    ) -> Result<Vec<String>> {
        let mut query = Query::new(self, workspace, Parsed::query(sql, workspace)?, 0);
        let tree = query.bound().await?;
        let (_, plan) = query.logical_plan(tree).await?;
        let kept = columns.iter().filter(|(column, place)| Origin { table, column }.feeds(&plan, *place));
        Ok(kept.map(|(column, _)| column.clone()).collect())
    }
}
