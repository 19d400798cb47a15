//! From DataFusion's first plan of a query to the one that is run.

mod chain;
mod correlated;
mod counted;
pub mod lateral;
pub mod lender;
pub mod lineage;
mod nans;
mod numbered;
pub mod provider;
mod runs;
mod sieve;
pub mod sort;
mod top;
mod unions;
mod values;

use std::sync::Arc;

use datafusion::error::Result;
use datafusion::execution::SessionState;
use datafusion::logical_expr::LogicalPlan;
use datafusion::physical_plan::ExecutionPlan;

/// The plan with every cast written out.
fn analysed(state: &SessionState, plan: LogicalPlan) -> Result<LogicalPlan> {
    let plan = unions::rewrite(correlated::rewrite(lateral::rewrite(plan)?)?)?;
    state.analyzer().execute_and_check(plan, state.config_options(), |_, _| {})
}

pub async fn physical(
    state: &SessionState,
    plan: LogicalPlan,
    lender: &Arc<dyn lender::Lender>,
) -> Result<Arc<dyn ExecutionPlan>> {
    let plan = nans::rewrite(state.optimize(&values::rewrite(analysed(state, plan)?)?)?)?;
    let plan = top::rewrite(state, numbered::rewrite(state, plan).await?)?;
    counted::rewrite(sort::rewrite(state.query_planner().create_physical_plan(&plan, state).await?, lender)?)
}
