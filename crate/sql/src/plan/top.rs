//! Has a query that wants only its first rows borrow the other columns of those alone.

use std::sync::Arc;

use arrow::array::new_empty_array;
use arrow::compute::SortOptions;
use datafusion::common::DFSchema;
use datafusion::common::tree_node::Transformed;
use datafusion::error::Result;
use datafusion::execution::SessionState;
use datafusion::logical_expr::expr_rewriter::unnormalize_col;
use datafusion::logical_expr::{Expr, LogicalPlan, Sort};
use unsnarl_table::Table;

use super::chain::{Chain, has_subquery, over};
use super::provider::Provider;
use super::sieve::Sieve;

/// With a higher limit, few rows would be dropped.
const MOST_ROWS: usize = 10_000;

fn sieved(state: &SessionState, sort: &Sort) -> Option<Provider> {
    let (most, first) = (sort.fetch.filter(|most| (1..=MOST_ROWS).contains(most))?, sort.expr.first()?);
    let Chain { provider, scan, filters } = Chain::of(&sort.input)?;
    let uses = || filters.iter().copied().chain([&first.expr]);
    // These are worked out again above the scan, and must give the same there.
    if uses().any(|own| has_subquery(own) || own.is_volatile()) {
        return None;
    }
    let is_used = |name: &String| uses().flat_map(Expr::column_refs).any(|column| column.name == *name);
    let columns: Vec<_> = provider.table.columns.iter().filter(|column| is_used(&column.name)).cloned().collect();
    if !(1..scan.projected_schema.fields().len()).contains(&columns.len()) {
        return None;
    }
    let schema = Table::new("", columns.clone(), provider.table.lengths.clone()).schema();
    let named = DFSchema::try_from(schema.clone()).ok()?;
    let physical = |own: &Expr| state.create_physical_expr(unnormalize_col(own.clone()), &named).ok();
    let (key, filters) = (physical(&first.expr)?, filters.iter().map(|own| physical(own)).collect::<Option<_>>()?);
    let best = new_empty_array(&key.data_type(&schema).ok().filter(|own| own.is_primitive() || own.is_string())?);
    let options = SortOptions { descending: !first.asc, nulls_first: first.nulls_first };
    Some(provider.sieved(Sieve { columns, schema, filters, key, options, most, best }))
}

/// `plan` must be optimised already.
pub fn rewrite(state: &SessionState, plan: LogicalPlan) -> Result<LogicalPlan> {
    let rewritten = plan.transform_up_with_subqueries(|node| match &node {
        LogicalPlan::Sort(sort) if let Some(provider) = sieved(state, sort) => {
            Ok(Transformed::yes(LogicalPlan::Sort(Sort {
                input: over(&sort.input, Arc::new(provider))?,
                ..sort.clone()
            })))
        }
        _ => Ok(Transformed::no(node)),
    });
    Ok(rewritten?.data)
}
