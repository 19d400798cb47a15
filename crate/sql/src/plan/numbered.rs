//! Has a query group on the numbers of a table's texts, not on the texts.
//!
//! DataFusion hashes and compares the text of every row. Our own grouping does so once for each
//! value of a chunk, and its result is usually at hand. So the scan gives those numbers in place of
//! the column, and the groups get their texts back afterwards.

use std::collections::HashMap;
use std::sync::Arc;

use arrow::compute::take;
use arrow::datatypes::DataType;
use datafusion::common::DFSchema;
use datafusion::common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion::datasource::{provider_as_source, source_as_provider};
use datafusion::error::Result;
use datafusion::logical_expr::{
    Aggregate, ColumnarValue, Expr, Filter, LogicalPlan, Projection, SubqueryAlias, TableScan, Volatility, create_udf,
};
use unsnarl_table::{Column, Distinct};

use crate::plan::provider::Provider;

type Numbers = HashMap<u64, Arc<Distinct>>;

/// The name of the column that a key is, under whatever alias.
fn name_of(key: &Expr) -> Option<&String> {
    match key {
        Expr::Alias(alias) => name_of(&alias.expr),
        other => other.try_as_col().map(|column| &column.name),
    }
}

/// The table below an aggregate, and those of its text columns that serve only as keys of the groups.
fn keys_of(aggregate: &Aggregate) -> Option<(Provider, Vec<Column>)> {
    let is_column = |expression: &Expr| matches!(expression, Expr::Column(_));
    let mut uses: Vec<&Expr> =
        aggregate.group_expr.iter().filter(|key| name_of(key).is_none()).chain(&aggregate.aggr_expr).collect();
    let mut input = &*aggregate.input;
    let scan = loop {
        input = match input {
            LogicalPlan::TableScan(scan) if scan.filters.is_empty() && scan.fetch.is_none() => break scan,
            LogicalPlan::SubqueryAlias(alias) => &alias.input,
            LogicalPlan::Projection(projection) if projection.expr.iter().all(is_column) => &projection.input,
            LogicalPlan::Filter(filter) => {
                uses.push(&filter.predicate);
                &filter.input
            }
            _ => return None,
        };
    };
    // A subquery may use a column without naming it here.
    let has_subquery = |own: &&Expr| {
        own.exists(|part| Ok(matches!(part, Expr::ScalarSubquery(_) | Expr::Exists(_) | Expr::InSubquery(_))))
            .unwrap_or(true)
    };
    let provider = source_as_provider(&scan.source).ok().filter(|_| !uses.iter().any(has_subquery))?;
    let provider = (&*provider as &dyn std::any::Any).downcast_ref::<Provider>()?;
    let table = &provider.table;
    let is_used = |name: &String| uses.iter().flat_map(|own| own.column_refs()).any(|column| column.name == *name);
    let names = aggregate.group_expr.iter().filter_map(name_of).filter(|name| !is_used(name));
    let keys = names.filter_map(|name| table.column(name).ok()).filter(|column| column.is_text()).cloned().collect();
    Some((provider.clone(), keys))
}

/// The same chain of plans, over another provider.
fn over(plan: &LogicalPlan, provider: Arc<Provider>) -> Result<Arc<LogicalPlan>> {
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

fn on_numbers(aggregate: &Aggregate, numbers: &Numbers) -> Option<Result<LogicalPlan>> {
    let (provider, keys) = keys_of(aggregate)?;
    let keys: HashMap<String, Arc<Distinct>> =
        keys.iter().filter_map(|key| Some((key.name.clone(), numbers.get(&key.id())?.clone()))).collect();
    let output = |(place, column): (usize, datafusion::common::Column)| {
        let key = aggregate.group_expr.get(place).and_then(name_of).and_then(|name| keys.get(name));
        let Some(values) = key.map(|distinct| distinct.values.clone()) else { return Expr::Column(column) };
        let text_of = move |arguments: &[ColumnarValue]| {
            Ok(ColumnarValue::Array(take(&values, &arguments[0].to_array(1)?, None)?))
        };
        let function = create_udf(
            &format!("text_of_{}", column.name),
            vec![DataType::UInt32],
            DataType::Utf8,
            Volatility::Immutable,
            Arc::new(text_of),
        );
        function.call(vec![Expr::Column(column.clone())]).alias_qualified(column.relation, column.name)
    };
    (!keys.is_empty()).then(|| {
        let input = over(&aggregate.input, Arc::new(provider.numbered(&keys)))?;
        let grouped = LogicalPlan::Aggregate(Aggregate::try_new(
            input,
            aggregate.group_expr.clone(),
            aggregate.aggr_expr.clone(),
        )?);
        let outputs = aggregate.schema.columns().into_iter().enumerate().map(output).collect();
        Ok(LogicalPlan::Projection(Projection::try_new(outputs, Arc::new(grouped))?))
    })
}

/// `plan` must be optimised already.
pub async fn rewrite(plan: LogicalPlan) -> Result<LogicalPlan> {
    let mut wanted = Vec::new();
    plan.apply_with_subqueries(|node| {
        if let LogicalPlan::Aggregate(aggregate) = node {
            wanted.extend(keys_of(aggregate));
        }
        Ok(TreeNodeRecursion::Continue)
    })?;
    let mut numbers = Numbers::new();
    for (provider, keys) in &wanted {
        for key in keys {
            // If they cannot be had, the plain way may still fit, or else says why not.
            numbers.extend(provider.lender.distinct(&provider.table, key).await.map(|distinct| (key.id(), distinct)));
        }
    }
    let rewritten = plan.transform_up_with_subqueries(|node| match &node {
        LogicalPlan::Aggregate(aggregate) if let Some(changed) = on_numbers(aggregate, &numbers) => {
            changed.map(Transformed::yes)
        }
        _ => Ok(Transformed::no(node)),
    });
    Ok(rewritten?.data)
}
