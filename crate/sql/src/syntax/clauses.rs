//! Sees to it that no clause is parsed and then ignored: each is one that is carried out, or is refused by name.
//!
//! The nodes are taken apart field by field, so a field that a newer parser adds does not compile
//! until it has been thought about here.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::*;
use unsnarl_table::{Error, Result};

use crate::syntax::counts;
use crate::syntax::refusal::{refused, unsupported};

/// How deep an expression may be. A chain like `a OR b OR c` is as deep as it is long.
const MOST_DEPTH: usize = 200;

type Flow = ControlFlow<Error>;

/// Refuses the first of these that is there.
fn none_of(clauses: &[(bool, &str)]) -> Flow {
    match clauses.iter().find(|(is_there, _)| *is_there) {
        Some((_, what)) => ControlFlow::Break(unsupported(what)),
        None => ControlFlow::Continue(()),
    }
}

fn finish(flow: Flow) -> Result<()> {
    flow.break_value().map_or(Ok(()), Err)
}

/// Refuses a tree that is too deep to walk, before anything else walks it.
pub fn check_depth(statement: &mut Statement) -> Result<()> {
    struct Depth(usize);
    impl VisitorMut for Depth {
        type Break = Error;

        fn pre_visit_expr(&mut self, _: &mut Expr) -> Flow {
            self.0 += 1;
            if self.0 <= MOST_DEPTH {
                return ControlFlow::Continue(());
            }
            ControlFlow::Break(refused(format!(
                "An expression has more than {MOST_DEPTH} parts in a chain. For a long list of values, use IN (…)."
            )))
        }

        fn post_visit_expr(&mut self, _: &mut Expr) -> Flow {
            self.0 -= 1;
            ControlFlow::Continue(())
        }
    }
    finish(VisitMut::visit(statement, &mut Depth(0)))
}

pub fn check(statement: &mut Statement) -> Result<()> {
    if let Statement::Query(query) = statement {
        counts::lower_limit(query);
    }
    finish(VisitMut::visit(statement, &mut Clauses))
}

struct Clauses;

fn check_joins(from: &TableWithJoins) -> Flow {
    use JoinOperator::*;
    for self::Join { relation: _, global, join_operator } in &from.joins {
        none_of(&[
            (*global, "GLOBAL JOIN"),
            (matches!(join_operator, CrossApply | OuterApply), "APPLY, which is LATERAL here,"),
            (matches!(join_operator, StraightJoin(_)), "STRAIGHT_JOIN"),
            (matches!(join_operator, ArrayJoin | LeftArrayJoin | InnerArrayJoin), "ARRAY JOIN"),
            (matches!(join_operator, CrossJoin(on) if *on != JoinConstraint::None), "A condition on a CROSS JOIN"),
        ])?;
    }
    ControlFlow::Continue(())
}

fn check_body(body: &SetExpr) -> Flow {
    match body {
        SetExpr::Select(_) | SetExpr::Query(_) | SetExpr::Values(_) => ControlFlow::Continue(()),
        SetExpr::SetOperation { left, right, .. } => {
            check_body(left)?;
            check_body(right)
        }
        _ => none_of(&[(true, "A statement that is not a SELECT")]),
    }
}

fn check_alias(alias: Option<&TableAlias>) -> Flow {
    let Some(TableAlias { explicit: _, name: _, columns, at }) = alias else { return ControlFlow::Continue(()) };
    none_of(&[
        (at.is_some(), "AT in an alias"),
        (columns.iter().any(|own| own.data_type.is_some()), "A type in an alias"),
    ])
}

fn check_sample(sample: Option<&TableSampleKind>) -> Flow {
    let Some(TableSampleKind::BeforeTableAlias(sample) | TableSampleKind::AfterTableAlias(sample)) = sample else {
        return ControlFlow::Continue(());
    };
    let TableSample { modifier: _, name: _, quantity, seed: _, bucket, offset } = &**sample;
    none_of(&[(bucket.is_some() || quantity.is_none(), "A sample by BUCKET"), (offset.is_some(), "OFFSET in a sample")])
}

fn check_call(function: &Function) -> Flow {
    let Function {
        name,
        uses_odbc_syntax: _,
        parameters,
        args,
        within_group: _,
        filter: _,
        null_treatment: _,
        over: _,
    } = function;
    let clauses = if let FunctionArguments::List(list) = args { &list.clauses[..] } else { &[] };
    for clause in clauses {
        use FunctionArgumentClause::*;
        let is_known = matches!(clause, IgnoreOrRespectNulls(_) | OrderBy(_) | Separator(_));
        none_of(&[(!is_known, &format!("{clause} inside {name}(…)"))])?;
    }
    none_of(&[(*parameters != FunctionArguments::None, &format!("A second list of arguments for {name}"))])
}

impl VisitorMut for Clauses {
    type Break = Error;

    fn pre_visit_query(&mut self, query: &mut Query) -> Flow {
        let Query {
            with,
            body,
            order_by,
            limit_clause,
            fetch,
            locks,
            for_clause,
            settings,
            format_clause,
            pipe_operators: _,
        } = &*query;
        for Cte { alias, query: _, from, materialized: _, closing_paren_token: _ } in
            with.iter().flat_map(|own| &own.cte_tables)
        {
            check_alias(Some(alias))?;
            none_of(&[(from.is_some(), "FROM after a table of WITH")])?;
        }
        check_body(body)?;
        none_of(&[
            (order_by.as_ref().is_some_and(|own| own.interpolate.is_some()), "INTERPOLATE"),
            (
                matches!(limit_clause, Some(LimitClause::LimitOffset { limit_by, .. }) if !limit_by.is_empty()),
                "LIMIT BY",
            ),
            (fetch.as_ref().is_some_and(|own| own.with_ties), "WITH TIES, for which QUALIFY rank() OVER (…) serves,"),
            (fetch.as_ref().is_some_and(|own| own.percent), "FETCH of a PERCENT"),
            (!locks.is_empty() || for_clause.is_some(), "A FOR clause after a query"),
            (settings.is_some(), "SETTINGS"),
            (format_clause.is_some(), "FORMAT"),
        ])
    }

    fn pre_visit_select(&mut self, select: &mut Select) -> Flow {
        for NamedWindowDefinition(_, window) in &mut select.named_window {
            if let NamedWindowExpr::WindowSpec(window) = window {
                counts::lower_frame(window);
            }
        }
        let Select {
            select_token: _,
            optimizer_hints: _,
            distinct: _,
            select_modifiers,
            top,
            top_before_distinct: _,
            projection,
            exclude,
            into,
            from,
            lateral_views: _,
            prewhere,
            selection: _,
            connect_by,
            group_by,
            cluster_by,
            distribute_by: _,
            sort_by,
            having: _,
            named_window: _,
            qualify: _,
            window_before_qualify: _,
            value_table_mode,
            flavor: _,
        } = &*select;
        from.iter().try_for_each(check_joins)?;
        let (GroupByExpr::All(modifiers) | GroupByExpr::Expressions(_, modifiers)) = group_by;
        let is_all = matches!(group_by, GroupByExpr::All(_));
        none_of(&[
            (select_modifiers.is_some() || value_table_mode.is_some(), "A modifier after SELECT"),
            (top.as_ref().is_some_and(|own| own.percent || own.with_ties), "TOP with PERCENT or TIES"),
            (projection.iter().any(|own| matches!(own, SelectItem::ExprWithAliases { .. })), "A list of aliases"),
            (exclude.is_some(), "EXCLUDE without a *"),
            (into.is_some(), "SELECT INTO"),
            (prewhere.is_some(), "PREWHERE"),
            (!connect_by.is_empty(), "CONNECT BY"),
            (modifiers.contains(&GroupByWithModifier::Totals), "WITH TOTALS"),
            (
                modifiers.len() > 1 || (is_all && !modifiers.is_empty()),
                "This mix of ALL, ROLLUP, CUBE and GROUPING SETS",
            ),
            (!cluster_by.is_empty(), "CLUSTER BY"),
            (!sort_by.is_empty(), "SORT BY, which is ORDER BY here,"),
        ])
    }

    fn pre_visit_table_factor(&mut self, factor: &mut TableFactor) -> Flow {
        match &*factor {
            TableFactor::Table {
                name: _,
                alias,
                args,
                with_hints,
                version,
                with_ordinality: _,
                partitions,
                json_path,
                sample,
                index_hints,
            } => {
                check_alias(alias.as_ref())?;
                check_sample(sample.as_ref())?;
                none_of(&[
                    (args.as_ref().is_some_and(|own| own.settings.is_some()), "SETTINGS"),
                    (!with_hints.is_empty() || !index_hints.is_empty(), "A hint on a table"),
                    (version.is_some(), "An earlier version of a table"),
                    (!partitions.is_empty(), "PARTITION after a table"),
                    (json_path.is_some(), "A path after a table"),
                ])
            }
            TableFactor::Derived { lateral: _, subquery: _, alias, sample } => {
                check_alias(alias.as_ref())?;
                check_sample(sample.as_ref())
            }
            TableFactor::Function { lateral: _, name: _, args: _, with_ordinality: _, alias }
            | TableFactor::Unpivot { table: _, value: _, name: _, columns: _, null_inclusion: _, alias } => {
                check_alias(alias.as_ref())
            }
            TableFactor::UNNEST { alias, array_exprs: _, with_offset, with_offset_alias: _, with_ordinality: _ } => {
                check_alias(alias.as_ref())?;
                none_of(&[(*with_offset, "WITH OFFSET, for which WITH ORDINALITY serves,")])
            }
            TableFactor::NestedJoin { table_with_joins, alias } => {
                check_alias(alias.as_ref())?;
                check_joins(table_with_joins)
            }
            TableFactor::Pivot {
                table: _,
                aggregate_functions: _,
                value_column: _,
                value_source,
                default_on_null,
                alias,
            } => {
                check_alias(alias.as_ref())?;
                none_of(&[
                    (default_on_null.is_some(), "DEFAULT ON NULL"),
                    (matches!(value_source, PivotValueSource::Any(order) if !order.is_empty()), "ORDER BY in a PIVOT"),
                ])
            }
            other => none_of(&[(true, &format!("The table {other}"))]),
        }
    }

    fn pre_visit_expr(&mut self, expression: &mut Expr) -> Flow {
        let what = match expression {
            // The arrow was disguised, so as not to be read as a lambda's.
            Expr::BinaryOp { op: op @ BinaryOperator::HashArrow, .. } => {
                *op = BinaryOperator::Arrow;
                return ControlFlow::Continue(());
            }
            Expr::Function(function) => {
                counts::lower_call(function);
                return check_call(function);
            }
            Expr::Trim { trim_characters: Some(more), .. } if more.len() > 1 => "TRIM with more than two arguments",
            Expr::Interval(own) if own.last_field.is_some() || own.leading_precision.is_some() => {
                "An interval with TO or a precision"
            }
            Expr::Like { any: true, .. } | Expr::ILike { any: true, .. } => "LIKE ANY",
            Expr::AtTimeZone { time_zone, .. } if !matches!(**time_zone, Expr::Value(_)) => {
                "A time zone that is not a constant"
            }
            Expr::Value(own) if matches!(own.value, Value::NationalStringLiteral(_)) => "A prefix before a text",
            Expr::Collate { .. } => "COLLATE",
            Expr::Convert { .. } => "CONVERT, which is CAST here,",
            Expr::IsJson { .. } => "IS JSON, for which json_valid serves,",
            Expr::IsNormalized { .. } => "IS NORMALIZED",
            Expr::InUnnest { .. } => "IN UNNEST, for which list_contains serves,",
            Expr::MatchAgainst { .. } => "MATCH AGAINST",
            Expr::MemberOf(_) => "MEMBER OF",
            Expr::Prefixed { .. } => "A prefix before a text",
            Expr::OuterJoin(_) => "The sign (+) for an outer join",
            Expr::Prior(_) => "PRIOR",
            Expr::Value(own) if matches!(own.value, Value::Placeholder(_)) => "A parameter such as ? or $1",
            _ => return ControlFlow::Continue(()),
        };
        none_of(&[(true, what)])
    }
}
