//! Spells out `*`, with its `EXCLUDE`, `REPLACE`, `RENAME` and `ILIKE`, and DuckDB's `COLUMNS(…)`.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{
    ExcludeSelectItem, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, Ident, ObjectName,
    RenameSelectItem, SelectItem, SelectItemQualifiedWildcardKind, WildcardAdditionalOptions, visit_expressions_mut,
};
use unsnarl_table::{Result, suggestion};

use super::names::{has, is_call, is_subquery};
use super::scope::{Scope, Visible};
use crate::syntax::refusal::{refused, unsupported};
use crate::syntax::template::text_of;

pub struct Part {
    pub alias: Option<String>,
    pub value: Expr,
}

fn path_of(name: &ObjectName) -> Vec<&Ident> {
    name.0.iter().filter_map(|part| part.as_ident()).collect()
}

fn is_at(column: &Visible, path: &[&Ident]) -> bool {
    match path {
        [name] => name.value == column.name,
        [table, name] => name.value == column.name && column.table.as_ref() == Some(&table.value),
        _ => false,
    }
}

fn matching<'a>(columns: Vec<&'a Visible>, pattern: &str) -> Result<Vec<&'a Visible>> {
    let regex = regex::RegexBuilder::new(pattern).case_insensitive(true).build();
    let regex = regex.map_err(|_| refused(format!("'{pattern}' is not a valid regular expression.")))?;
    Ok(columns.into_iter().filter(|own| regex.is_match(&own.name)).collect())
}

fn with_options(mut columns: Vec<&Visible>, options: &WildcardAdditionalOptions) -> Result<Vec<Part>> {
    let WildcardAdditionalOptions {
        wildcard_token: _,
        opt_ilike,
        opt_exclude,
        opt_except,
        opt_replace,
        opt_rename,
        opt_alias,
    } = options;
    if opt_alias.is_some() {
        return Err(unsupported("An alias for *"));
    }
    let mut excluded: Vec<Vec<&Ident>> = match opt_exclude {
        Some(ExcludeSelectItem::Single(name)) => vec![path_of(name)],
        Some(ExcludeSelectItem::Multiple(names)) => names.iter().map(path_of).collect(),
        None => Vec::new(),
    };
    let excepted = opt_except.iter().flat_map(|own| [&own.first_element].into_iter().chain(&own.additional_elements));
    excluded.extend(excepted.map(|name| vec![name]));
    let replaced: Vec<_> = opt_replace.iter().flat_map(|own| &own.items).collect();
    let renamed = match opt_rename {
        Some(RenameSelectItem::Single(own)) => std::slice::from_ref(own),
        Some(RenameSelectItem::Multiple(all)) => all,
        None => &[],
    };
    let changed = replaced.iter().map(|own| vec![&own.column_name]).chain(renamed.iter().map(|own| vec![&own.ident]));
    if let Some(missing) = changed.chain(excluded.clone()).find(|path| !columns.iter().any(|own| is_at(own, path))) {
        let name = missing.last().map_or("", |own| &own.value);
        let known: Vec<String> = columns.iter().map(|own| own.name.clone()).collect();
        return Err(refused(format!("There is no column {name}.{}", suggestion(name, &known))));
    }
    if let Some(like) = opt_ilike {
        columns =
            matching(columns, &format!("^{}$", regex::escape(&like.pattern).replace('%', ".*").replace('_', ".")))?;
    }
    let part = |column: &Visible| {
        let new_value = replaced.iter().find(|own| own.column_name.value == column.name).map(|own| own.expr.clone());
        let new_name = renamed.iter().find(|own| own.ident.value == column.name).map(|own| &own.alias.value);
        Part {
            alias: Some(new_name.unwrap_or(&column.name).clone()),
            value: new_value.unwrap_or_else(|| column.value()),
        }
    };
    Ok(columns.into_iter().filter(|own| !excluded.iter().any(|path| is_at(own, path))).map(part).collect())
}

/// The columns that a call of `COLUMNS` picks.
fn picked(call: &Function, scope: &Scope) -> Result<Vec<Part>> {
    let (all, plain) = (scope.shown().collect(), WildcardAdditionalOptions::default());
    let arguments = if let FunctionArguments::List(list) = &call.args { &list.args[..] } else { &[] };
    match arguments {
        _ if scope.is_open => Err(unsupported("COLUMNS on this kind of table")),
        [FunctionArg::Unnamed(FunctionArgExpr::Wildcard)] => with_options(all, &plain),
        [FunctionArg::Unnamed(FunctionArgExpr::WildcardWithOptions(options))] => with_options(all, options),
        [FunctionArg::Unnamed(FunctionArgExpr::Expr(pattern))] if let Some(pattern) = text_of(pattern) => {
            with_options(matching(all, pattern)?, &plain)
        }
        _ => Err(refused("COLUMNS takes a *, or a regular expression in single quotes.")),
    }
}

/// One copy of the expression for each column that its `COLUMNS` picks, or else the expression alone.
fn repeated(expression: &Expr, alias: Option<&Ident>, scope: &Scope) -> Result<Vec<Part>> {
    let with = |column: Option<&Expr>| {
        let (mut copy, mut calls) = (expression.clone(), Vec::new());
        let _: ControlFlow<()> = visit_expressions_mut(&mut copy, |part| {
            if is_call(part, &["columns"])
                && let Expr::Function(call) = part
            {
                calls.push(call.clone());
                *part = column.unwrap_or(part).clone();
            }
            ControlFlow::Continue(())
        });
        calls.dedup();
        (copy, calls)
    };
    let alias = alias.map(|own| own.value.clone());
    let has_subquery = has(expression, is_subquery);
    match with(None) {
        (value, calls) if calls.is_empty() || has_subquery => Ok(vec![Part { alias, value }]),
        (_, calls) if calls.len() > 1 => Err(unsupported("More than one kind of COLUMNS in an expression")),
        (_, calls) => {
            let part = |own: Part| Part { value: with(Some(&own.value)).0, alias: alias.clone().or(own.alias) };
            Ok(picked(&calls[0], scope)?.into_iter().map(part).collect())
        }
    }
}

/// The columns that an item of a `SELECT` stands for, unless only planning can tell.
pub fn expand(item: &SelectItem, scope: &Scope) -> Result<Option<Vec<Part>>> {
    let parts = match item {
        SelectItem::UnnamedExpr(expr) => repeated(expr, None, scope)?,
        SelectItem::ExprWithAlias { expr, alias } => repeated(expr, Some(alias), scope)?,
        SelectItem::Wildcard(options) if !scope.is_open => with_options(scope.shown().collect(), options)?,
        SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(name), options)
            if let [table] = path_of(name)[..]
                && scope.of_table(&table.value).next().is_some() =>
        {
            with_options(scope.of_table(&table.value).collect(), options)?
        }
        _ => return Ok(None),
    };
    if parts.is_empty() {
        return Err(refused(format!("{item} stands for no column.")));
    }
    Ok(Some(parts))
}
