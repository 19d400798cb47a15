//! Has a query group on the numbers of a table's texts, not on the texts.
//!
//! DataFusion hashes and compares the text of every row. Our own grouping does so once for each
//! value of a chunk, and its result is usually at hand. So the scan gives those numbers in place of
//! the column, and the groups get their texts back afterwards. A join on such a column goes by the numbers too.

use std::collections::HashMap;
use std::sync::Arc;

use arrow::array::{AsArray, UInt32Array};
use arrow::compute::take;
use arrow::datatypes::DataType;
use datafusion::common::NullEquality;
use datafusion::common::tree_node::{Transformed, TreeNodeRecursion};
use datafusion::error::Result;
use datafusion::execution::SessionState;
use datafusion::logical_expr::{
    Aggregate, ColumnarValue, Expr, ExprSchemable, Join, JoinType, LogicalPlan, Projection, Volatility, create_udf,
};
use datafusion::optimizer::OptimizerRule;
use datafusion::optimizer::optimize_projections::OptimizeProjections;
use unsnarl_table::{Column, Distinct};

use super::chain::{Chain, has_subquery, over};
use super::provider::Provider;

type Numbers = HashMap<u64, Arc<Distinct>>;

/// The name of the column that a key is, under whatever alias.
fn name_of(key: &Expr) -> Option<&String> {
    match key {
        Expr::Alias(alias) => name_of(&alias.expr),
        other => other.try_as_col().map(|column| &column.name),
    }
}

/// The table below a plan, and those of its text columns that serve only as `keys`, and not in `others`.
fn keys_of(input: &LogicalPlan, keys: &[Expr], others: &[Expr]) -> Option<(Provider, Vec<Column>)> {
    let Chain { provider, filters, .. } = Chain::of(input)?;
    let uses: Vec<&Expr> = keys.iter().filter(|key| name_of(key).is_none()).chain(others).chain(filters).collect();
    if uses.iter().copied().any(has_subquery) {
        return None;
    }
    let table = &provider.table;
    let is_used = |name: &String| uses.iter().flat_map(|own| own.column_refs()).any(|column| column.name == *name);
    let names = keys.iter().filter_map(name_of).filter(|name| !is_used(name));
    let keys = names.filter_map(|name| table.column(name).ok()).filter(|column| column.is_text()).cloned().collect();
    Some((provider, keys))
}

/// Those of `keys` whose numbers are at hand, by their names.
fn at_hand(keys: &[Column], numbers: &Numbers) -> HashMap<String, Arc<Distinct>> {
    keys.iter().filter_map(|key| Some((key.name.clone(), numbers.get(&key.id())?.clone()))).collect()
}

/// The column of texts that a column of numbers stands for, or the column itself if it has no numbering.
fn with_texts(column: datafusion::common::Column, numbering: Option<&Arc<Distinct>>) -> Expr {
    let Some(values) = numbering.map(|distinct| distinct.values.clone()) else { return Expr::Column(column) };
    let text_of =
        move |arguments: &[ColumnarValue]| Ok(ColumnarValue::Array(take(&values, &arguments[0].to_array(1)?, None)?));
    let name = format!("text_of_{}", column.name);
    let function = create_udf(&name, vec![DataType::UInt32], DataType::Utf8, Volatility::Immutable, Arc::new(text_of));
    function.call(vec![Expr::Column(column.clone())]).alias_qualified(column.relation, column.name)
}

/// The number that a text has, or null if it has none.
fn number_of(text: Expr, name: &str, numbering: &Distinct) -> Expr {
    let values = numbering.values.as_string::<i32>().iter().zip(0..);
    let known: datafusion::common::HashMap<Box<str>, u32> =
        values.filter_map(|(text, id)| Some((text?.into(), id))).collect();
    let find = move |arguments: &[ColumnarValue]| {
        let texts = arguments[0].to_array(1)?;
        let numbers: UInt32Array = texts.as_string::<i32>().iter().map(|text| known.get(text?).copied()).collect();
        Ok(ColumnarValue::Array(Arc::new(numbers)))
    };
    let name = format!("number_in_{name}");
    create_udf(&name, vec![DataType::Utf8], DataType::UInt32, Volatility::Immutable, Arc::new(find)).call(vec![text])
}

/// With the numbers of a key of its left side, or else of its right.
fn join_on_numbers(join: &Join, numbers: &Numbers) -> Option<Result<LogicalPlan>> {
    // Where the columns of each side start in the output, if they are there.
    let starts = match join.join_type {
        _ if join.null_aware || join.null_equality != NullEquality::NullEqualsNothing => return None,
        JoinType::Inner | JoinType::Left => [Some(0), Some(join.left.schema().fields().len())],
        JoinType::LeftSemi | JoinType::LeftAnti => [Some(0), None],
        JoinType::RightSemi | JoinType::RightAnti => [None, Some(0)],
        _ => return None,
    };
    let sides = [&join.left, &join.right];
    let on: Vec<[Expr; 2]> = join.on.iter().cloned().map(Into::into).collect();
    let candidate = |(pair, side): (usize, usize)| {
        let (key, other) = (on[pair][side].try_as_col()?, &on[pair][1 - side]);
        let rest = on.iter().enumerate().filter(|(place, _)| *place != pair).map(|(_, own)| &own[side]);
        let uses: Vec<Expr> = rest.chain(&join.filter).cloned().collect();
        let (provider, keys) = keys_of(sides[side], &on[pair][side..=side], &uses)?;
        let keys = Some(at_hand(&keys, numbers)).filter(|keys| !keys.is_empty())?;
        (other.get_type(sides[1 - side].schema()).ok()? == DataType::Utf8).then_some((pair, side, key, provider, keys))
    };
    let (pair, side, key, provider, keys) =
        (0..on.len()).flat_map(|pair| [(pair, 0), (pair, 1)]).find_map(candidate)?;
    let numbering = keys.get(&key.name)?;
    let rewritten = || {
        let (mut inputs, mut on) = (sides.map(Arc::clone), on.clone());
        inputs[side] = over(sides[side], Arc::new(provider.numbered(&keys)))?;
        on[pair][1 - side] = number_of(on[pair][1 - side].clone(), &key.name, numbering);
        let ([left, right], on) = (inputs, on.into_iter().map(Into::into).collect());
        let Join { join_type, join_constraint, null_equality, null_aware, .. } = *join;
        let joined =
            Join::try_new(left, right, on, join.filter.clone(), join_type, join_constraint, null_equality, null_aware)?;
        let within = sides[side].schema().index_of_column(key)?;
        let place = starts[side].map(|start| start + within);
        let output = |(own, column)| with_texts(column, Some(numbering).filter(|_| Some(own) == place));
        let outputs = join.schema.columns().into_iter().enumerate().map(output).collect();
        Ok(LogicalPlan::Projection(Projection::try_new(outputs, Arc::new(LogicalPlan::Join(joined)))?))
    };
    Some(rewritten())
}

fn group_on_numbers(aggregate: &Aggregate, numbers: &Numbers) -> Option<Result<LogicalPlan>> {
    let (provider, keys) = keys_of(&aggregate.input, &aggregate.group_expr, &aggregate.aggr_expr)?;
    let keys = at_hand(&keys, numbers);
    let output = |(place, column)| {
        with_texts(column, aggregate.group_expr.get::<usize>(place).and_then(name_of).and_then(|name| keys.get(name)))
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
pub async fn rewrite(state: &SessionState, plan: LogicalPlan) -> Result<LogicalPlan> {
    let mut wanted = Vec::new();
    plan.apply_with_subqueries(|node| {
        if let LogicalPlan::Aggregate(aggregate) = node {
            wanted.extend(keys_of(&aggregate.input, &aggregate.group_expr, &aggregate.aggr_expr));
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
    let mut has_join = false;
    let rewritten = plan.transform_up_with_subqueries(|node| match &node {
        LogicalPlan::Aggregate(aggregate) if let Some(changed) = group_on_numbers(aggregate, &numbers) => {
            changed.map(Transformed::yes)
        }
        LogicalPlan::Join(join) if let Some(changed) = join_on_numbers(join, &numbers) => {
            has_join = true;
            changed.map(Transformed::yes)
        }
        _ => Ok(Transformed::no(node)),
    })?;
    // The texts of a join's key are seldom used above it.
    Ok(if has_join { OptimizeProjections::new().rewrite(rewritten.data, state)?.data } else { rewritten.data })
}
