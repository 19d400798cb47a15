//! A scan of one of our tables, under plans that only drop rows or columns. Its columns keep their names throughout.

use std::collections::HashMap;
use std::sync::Arc;

use datafusion::common::DFSchema;
use datafusion::common::tree_node::TreeNode;
use datafusion::datasource::{provider_as_source, source_as_provider};
use datafusion::error::Result;
use datafusion::logical_expr::{Expr, Filter, LogicalPlan, Projection, SubqueryAlias, TableScan};

use super::provider::Provider;

pub struct Chain<'a> {
    pub provider: Provider,
    pub scan: &'a TableScan,
    /// In the order in which they are applied.
    pub filters: Vec<&'a Expr>,
}

impl<'a> Chain<'a> {
    pub fn of(mut plan: &'a LogicalPlan) -> Option<Self> {
        let is_column = |expression: &Expr| matches!(expression, Expr::Column(_));
        let mut filters = Vec::new();
        let scan = loop {
            plan = match plan {
                LogicalPlan::TableScan(scan) if scan.filters.is_empty() && scan.fetch.is_none() => break scan,
                LogicalPlan::SubqueryAlias(alias) => &alias.input,
                LogicalPlan::Projection(projection) if projection.expr.iter().all(is_column) => &projection.input,
                LogicalPlan::Filter(filter) => {
                    filters.insert(0, &filter.predicate);
                    &filter.input
                }
                _ => return None,
            };
        };
        let provider = source_as_provider(&scan.source).ok()?;
        let provider = (&*provider as &dyn std::any::Any).downcast_ref::<Provider>()?.clone();
        Some(Self { provider, scan, filters })
    }
}

/// A subquery may use a column without naming it in the expression.
pub fn has_subquery(expression: &Expr) -> bool {
    let is_subquery = |part: &Expr| Ok(matches!(part, Expr::ScalarSubquery(_) | Expr::Exists(_) | Expr::InSubquery(_)));
    expression.exists(is_subquery).unwrap_or(true)
}

/// The same chain of plans, over another provider.
pub fn over(plan: &LogicalPlan, provider: Arc<Provider>) -> Result<Arc<LogicalPlan>> {
    Ok(Arc::new(match plan {
        LogicalPlan::TableScan(scan) => {
            let fields = scan.projected_schema.fields().iter().map(|field| field.name());
            let whole = DFSchema::try_from_qualified_schema(scan.table_name.clone(), &provider.table.schema())?;
            let kept = fields
                .map(|name| Ok((Some(scan.table_name.clone()), whole.field_with_unqualified_name(name)?.clone())));
            let schema = DFSchema::new_with_metadata(kept.collect::<Result<_>>()?, HashMap::<String, String>::new())?;
            LogicalPlan::TableScan(TableScan {
                source: provider_as_source(provider),
                projected_schema: Arc::new(schema),
                ..scan.clone()
            })
        }
        LogicalPlan::SubqueryAlias(own) => {
            LogicalPlan::SubqueryAlias(SubqueryAlias::try_new(over(&own.input, provider)?, own.alias.clone())?)
        }
        LogicalPlan::Projection(own) => {
            LogicalPlan::Projection(Projection::try_new(own.expr.clone(), over(&own.input, provider)?)?)
        }
        LogicalPlan::Filter(own) => {
            LogicalPlan::Filter(Filter::try_new(own.predicate.clone(), over(&own.input, provider)?)?)
        }
        other => other.clone(),
    }))
}
