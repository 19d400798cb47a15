//! Calls of aggregates and window functions.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{
    DuplicateTreatment, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArgumentClause, FunctionArgumentList,
    FunctionArguments, NullTreatment, OrderBySort, Value, WindowFrameBound, WindowSpec, WindowType,
    visit_expressions_mut,
};
use unsnarl_table::Result;

use super::calls::name_of;
use crate::functions::macros::{self, AGGREGATES};
use crate::syntax::refusal::{refused, unsupported};
use crate::syntax::template::{and, arguments, call, fill, parsed, set_arguments};
use crate::{catalog, typed};

/// DataFusion wants the amount of an interval in a frame as text.
pub fn spell_bounds(window: &mut WindowSpec) {
    for bound in
        window.window_frame.iter_mut().flat_map(|own| [&mut own.start_bound].into_iter().chain(&mut own.end_bound))
    {
        if let WindowFrameBound::Preceding(Some(size)) | WindowFrameBound::Following(Some(size)) = bound
            && let Expr::Interval(interval) = &mut **size
            && let Expr::Value(amount) = &mut *interval.value
            && let Value::Number(digits, _) = &amount.value
        {
            amount.value = Value::SingleQuotedString(digits.clone());
        }
    }
}

fn list_of(function: &mut Function) -> Option<&mut FunctionArgumentList> {
    if let FunctionArguments::List(list) = &mut function.args { Some(list) } else { None }
}

/// The call's arguments, with what `WITHIN GROUP`, `SEPARATOR` or Spark's flag for nulls says moved to its usual place.
fn plain_arguments(function: &mut Function) -> Vec<Expr> {
    let name = name_of(function);
    let mut given: Vec<Expr> = arguments(function).into_iter().map(|own| own.clone()).collect();
    let within = function.within_group.clone();
    let Some(list) = list_of(function) else { return given };
    if let Some(place) = list.clauses.iter().position(|own| matches!(own, FunctionArgumentClause::Separator(_)))
        && let FunctionArgumentClause::Separator(separator) = list.clauses.remove(place)
    {
        given.push(Expr::Value(separator));
    }
    // DataFusion would take a number here for that column of the table.
    list.clauses.retain_mut(|clause| {
        let FunctionArgumentClause::OrderBy(keys) = clause else { return true };
        keys.retain(|key| !matches!(key.expr, Expr::Value(_)));
        !keys.is_empty()
    });
    match (name.as_str(), &within[..], &given[..]) {
        ("string_agg" | "listagg" | "group_concat" | "array_agg", [_, ..], _) => {
            list.clauses.push(FunctionArgumentClause::OrderBy(within))
        }
        ("percentile_cont" | "percentile_disc" | "quantile_cont" | "quantile_disc", [key], [share]) => {
            given = vec![
                key.expr.clone(),
                share.clone(),
                Expr::value(Value::Boolean(key.options.sort == Some(OrderBySort::Desc))),
            ];
        }
        // Of values that come equally often, it gives the first.
        ("mode", [key], []) => {
            given.push(key.expr.clone());
            list.clauses.push(FunctionArgumentClause::OrderBy(within));
        }
        ("first" | "last" | "first_value" | "last_value", [], [value, Expr::Value(flag)])
            if let Value::Boolean(ignores) = flag.value =>
        {
            given = vec![value.clone()];
            function.null_treatment = ignores.then_some(NullTreatment::IgnoreNulls);
        }
        (_, [], _) if given.len() <= list.args.len() => return given,
        (_, [], _) => {}
        _ => return given,
    }
    function.within_group.clear();
    set_arguments(function, given.clone());
    given
}

/// Gives the aggregate in a template the clauses of the call that it stands for.
fn inherit(aggregate: &mut Function, mut written: Function) {
    if let (Some(ours), Some(theirs)) = (list_of(aggregate), list_of(&mut written)) {
        ours.duplicate_treatment = ours.duplicate_treatment.or(theirs.duplicate_treatment);
        ours.clauses.append(&mut theirs.clauses);
    }
    if let Some(condition) = written.filter {
        aggregate.filter = Some(Box::new(and(aggregate.filter.take().map(|own| *own), *condition)));
    }
    aggregate.null_treatment = aggregate.null_treatment.or(written.null_treatment);
    (aggregate.over, aggregate.within_group) = (written.over, written.within_group);
}

/// DataFusion would pass over these.
fn check_clauses(function: &mut Function) -> Result<()> {
    let name = name_of(function);
    let is_window = function.over.is_some();
    let is_aggregate = catalog::is_aggregate(&name) && !(is_window && name.ends_with("_value") && name != "any_value");
    let (has_filter, mut skips_nulls) =
        (function.filter.is_some(), function.null_treatment == Some(NullTreatment::IgnoreNulls));
    let list = list_of(function);
    skips_nulls |= list
        .iter()
        .flat_map(|own| &own.clauses)
        .any(|own| *own == FunctionArgumentClause::IgnoreOrRespectNulls(NullTreatment::IgnoreNulls));
    let is_distinct = list.as_ref().is_some_and(|own| own.duplicate_treatment == Some(DuplicateTreatment::Distinct));
    let is_odd_star = |own: &FunctionArg| match own {
        FunctionArg::Unnamed(FunctionArgExpr::Wildcard) => is_distinct || name != "count",
        FunctionArg::Unnamed(other) => !matches!(other, FunctionArgExpr::Expr(_)),
        _ => false,
    };
    if list.is_some_and(|own| own.args.iter().any(is_odd_star)) {
        return Err(refused(
            "A * in an aggregate is supported only as count(*). Name a column, or count the rows of a SELECT DISTINCT *.",
        ));
    }
    let can_skip_nulls = name.ends_with("_value") || ["lag", "lead", "array_agg"].contains(&name.as_str());
    match () {
        _ if !is_aggregate && !is_window => Err(refused(format!("{name} needs OVER (…) after it."))),
        _ if !is_aggregate && (has_filter || is_distinct) => {
            Err(unsupported(format!("FILTER or DISTINCT on the window function {name}")))
        }
        _ if skips_nulls && !can_skip_nulls => Err(unsupported(format!("IGNORE NULLS on {name}"))),
        _ if is_distinct && ["corr", "covar", "regr_"].iter().any(|own| name.starts_with(own)) => {
            Err(unsupported(format!("DISTINCT in {name}")))
        }
        _ => Ok(()),
    }
}

pub fn rewritten(mut function: Function) -> Result<Expr> {
    if let Some(WindowType::WindowSpec(window)) = &mut function.over {
        spell_bounds(window);
    }
    let given = plain_arguments(&mut function);
    let is_plain = list_of(&mut function).is_some_and(|own| own.args.len() == given.len());
    let Some(template) = macros::find(AGGREGATES, &name_of(&function), given.len()).filter(|_| is_plain) else {
        check_clauses(&mut function)?;
        return Ok(call(typed::MARK, [Expr::Function(function)]));
    };
    let (mut whole, mut written) = (parsed(template), Some(function));
    let flow = visit_expressions_mut(&mut whole, |part| {
        if let Expr::Function(aggregate) = part
            && catalog::spans_rows(aggregate)
            && let Some(written) = written.take()
        {
            inherit(aggregate, written);
            check_clauses(aggregate).map_or_else(ControlFlow::Break, ControlFlow::Continue)?;
            *part = call(typed::MARK, [part.clone()]);
        }
        ControlFlow::Continue(())
    });
    flow.break_value().map_or_else(|| Ok(fill(whole, &given)), Err)
}
