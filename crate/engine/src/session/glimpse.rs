//! A step on the first rows of a large table, to look at while the rest is worked out.

use std::sync::Arc;

use unsnarl_table::{Id, Result};

use super::stage::Stage;
use super::{Session, TableRef, WorkspaceInfo};
use crate::steps::Step;

const ROWS: u32 = 2000;
/// A smaller table is done as soon.
const LARGE: usize = 100_000;

impl Session {
    /// The tables before and after the steps, with the one at `at` cut short. `None` where that would not show
    /// what the whole will.
    pub async fn glimpse(&self, at: TableRef, steps: &[Step]) -> Result<Option<[WorkspaceInfo; 2]>> {
        let (stage, table) = self.table(at)?;
        if table.rows() < LARGE || !steps.iter().all(|step| step.goes_row_by_row() && step.table == table.name) {
            return Ok(None);
        }
        let mut top = Stage { id: Id::default(), ..Stage::clone(&stage) };
        top.workspace.replace(table.take(&self.context, &Vec::from_iter(0..ROWS)).await?)?;
        let mut after = top.clone();
        for step in steps {
            after = after.after(&self.context, step).await?;
        }
        if after.steps[top.steps.len()..].iter().any(|report| report.error.is_some()) {
            return Ok(None);
        }
        Ok(Some([self.show(Arc::new(top), false).await?, self.show(Arc::new(after), false).await?]))
    }
}
