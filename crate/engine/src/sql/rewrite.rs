//! Changes to a query's syntax tree before it is planned.

use std::borrow::Borrow;
use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{
    DuplicateTreatment, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, Ident, NullTreatment, Select,
    SelectFlavor, SelectItem, SetExpr, Statement, UnaryOperator, Value, VisitMut, VisitorMut, visit_expressions_mut,
};
use datafusion::sql::sqlparser::dialect::GenericDialect;
use datafusion::sql::sqlparser::parser::Parser;
use unsnarl_read::names::Names;

use crate::error::{Error, Result};

/// How deep an expression may be. A chain like `a OR b OR c` is as deep as it is long.
pub(crate) const MOST_DEPTH: usize = 200;

/// Functions of Spark and DuckDB that DataFusion lacks, by name and number of arguments. No
/// argument is used twice, so nested calls cannot multiply a query's size.
const MACROS: &[(&str, usize, &str)] = &[
    ("length", 1, "unsnarl_length($1)"),
    ("size", 1, "unsnarl_length($1)"),
    ("len", 1, "unsnarl_length($1)"),
    ("split", 2, "unsnarl_split($1, $2)"),
    ("element_at", 2, "array_element($1, $2)"),
    ("list_first", 1, "array_element($1, 1)"),
    ("list_last", 1, "array_element($1, -1)"),
    ("slice", 3, "array_slice(array_slice($1, $2, -1), 1, $3)"),
    ("string_split", 2, "string_to_array($1, $2)"),
    ("regexp_extract", 2, "unsnarl_regexp_extract($1, $2, 1)"),
    ("regexp_extract", 3, "unsnarl_regexp_extract($1, $2, $3)"),
    ("if", 3, "CASE WHEN $1 THEN $2 ELSE $3 END"),
    ("isnull", 1, "($1) IS NULL"),
    ("isnotnull", 1, "($1) IS NOT NULL"),
    ("lcase", 1, "lower($1)"),
    ("ucase", 1, "upper($1)"),
    ("year", 1, "date_part('year', $1)"),
    ("quarter", 1, "date_part('quarter', $1)"),
    ("month", 1, "date_part('month', $1)"),
    ("day", 1, "date_part('day', $1)"),
    ("hour", 1, "date_part('hour', $1)"),
    ("minute", 1, "date_part('minute', $1)"),
    ("second", 1, "date_part('second', $1)"),
    ("dayofmonth", 1, "date_part('day', $1)"),
    ("dayofweek", 1, "date_part('dow', $1) + 1"),
    ("dayofyear", 1, "date_part('doy', $1)"),
    ("week", 1, "date_part('week', $1)"),
    ("weekofyear", 1, "date_part('week', $1)"),
    ("dayname", 1, "to_char($1, '%A')"),
    ("monthname", 1, "to_char($1, '%B')"),
    ("last_day", 1, "CAST(date_trunc('month', $1) + INTERVAL '1 month' - INTERVAL '1 day' AS DATE)"),
    ("regexp_matches", 2, "regexp_like($1, $2)"),
    ("explode", 1, "unnest($1)"),
    ("max_by", 2, "first_value($1 ORDER BY $2 DESC NULLS LAST)"),
    ("min_by", 2, "first_value($1 ORDER BY $2 NULLS LAST)"),
    ("strftime", 2, "to_char($1, $2)"),
    ("strptime", 2, "to_timestamp($1, $2)"),
    ("datediff", 2, "CAST(CAST($1 AS DATE) AS INT) - CAST(CAST($2 AS DATE) AS INT)"),
    ("date_add", 2, "CAST(CAST(CAST(CAST($1 AS DATE) AS INT) + ($2) AS INT) AS DATE)"),
    ("date_sub", 2, "CAST(CAST(CAST(CAST($1 AS DATE) AS INT) - ($2) AS INT) AS DATE)"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    MACROS.iter().map(|(name, ..)| *name).chain([
        "rand",
        "collect_list",
        "collect_set",
        "list",
        "count_if",
        "first",
        "last",
    ])
}

fn parsed(template: &str) -> Expr {
    Parser::new(&GenericDialect)
        .try_with_sql(template)
        .and_then(|mut parser| parser.parse_expr())
        .expect("the templates are valid SQL")
}

/// `template` with each `$n` replaced by that argument.
pub(crate) fn filled(template: &str, arguments: &[impl Borrow<Expr>]) -> Expr {
    let mut expression = parsed(template);
    let _: ControlFlow<()> = visit_expressions_mut(&mut expression, |part| {
        if let Expr::Value(value) = part
            && let Value::Placeholder(mark) = &value.value
            && let Some(argument) = mark[1..].parse::<usize>().ok().and_then(|number| arguments.get(number - 1))
        {
            *part = argument.borrow().clone();
        }
        ControlFlow::Continue(())
    });
    expression
}

/// `SELECT expression, "also" FROM "table"`.
pub fn select(expression: Expr, also: &str, table: &str) -> Statement {
    let quoted = |name: &str| name.replace('"', "\"\"");
    let sql = format!("SELECT 1, \"{}\" FROM \"{}\"", quoted(also), quoted(table));
    let mut statement = Parser::parse_sql(&GenericDialect, &sql).expect("both names are quoted").remove(0);
    if let Statement::Query(query) = &mut statement
        && let SetExpr::Select(select) = &mut *query.body
    {
        select.projection[0] =
            SelectItem::ExprWithAlias { expr: expression, alias: Ident::with_quote('"', "unsnarl value") };
    }
    statement
}

/// Names each unnamed result after its text, before that text is rewritten. `FROM t` alone selects all.
pub fn label(statement: &mut Statement) {
    struct Labeller;
    impl VisitorMut for Labeller {
        type Break = ();

        fn pre_visit_select(&mut self, select: &mut Select) -> ControlFlow<()> {
            if select.projection.is_empty() {
                select.projection.push(SelectItem::Wildcard(Default::default()));
                select.flavor = SelectFlavor::Standard;
            }
            let mut names = Names::default();
            for item in &mut select.projection {
                let SelectItem::UnnamedExpr(expr) = item else { continue };
                let (text, is_name) = match expr {
                    Expr::Identifier(name) => (name.value.clone(), true),
                    Expr::CompoundIdentifier(_) => continue,
                    _ => (expr.to_string(), false),
                };
                let alias = names.claim(&text);
                if !is_name || alias != text {
                    *item = SelectItem::ExprWithAlias { expr: expr.clone(), alias: Ident::with_quote('"', alias) };
                }
            }
            ControlFlow::Continue(())
        }
    }
    let _ = statement.visit(&mut Labeller);
}

/// Refuses a tree that is too deep to walk, before anything else walks it.
pub fn check_depth(statement: &mut Statement) -> Result<()> {
    struct Depth(usize);
    impl VisitorMut for Depth {
        type Break = ();

        fn pre_visit_expr(&mut self, _: &mut Expr) -> ControlFlow<()> {
            self.0 += 1;
            if self.0 > MOST_DEPTH { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }

        fn post_visit_expr(&mut self, _: &mut Expr) -> ControlFlow<()> {
            self.0 -= 1;
            ControlFlow::Continue(())
        }
    }
    let message =
        || format!("An expression has more than {MOST_DEPTH} parts in a chain. For a long list of values, use IN (…).");
    statement.visit(&mut Depth(0)).continue_value().ok_or_else(|| Error::Sql { message: message(), span: None })
}

/// The plain arguments of a call.
pub(crate) fn arguments(function: &mut Function) -> Vec<&mut Expr> {
    let FunctionArguments::List(list) = &mut function.args else { return Vec::new() };
    list.args
        .iter_mut()
        .filter_map(
            |argument| if let FunctionArg::Unnamed(FunctionArgExpr::Expr(own)) = argument { Some(own) } else { None },
        )
        .collect()
}

/// What stands for an operator or a form that DataFusion lacks, or means otherwise.
fn expand_syntax(expression: &Expr) -> Option<Expr> {
    let of = |template: &str, parts: &[&Expr]| Some(filled(template, parts));
    match expression {
        // Its minus wraps round at the least integer.
        Expr::UnaryOp { op: UnaryOperator::Minus, expr } if !matches!(**expr, Expr::Value(_)) => {
            of("unsnarl_negate($1)", &[expr])
        }
        Expr::Substring { expr, substring_from: Some(from), substring_for, .. } => match substring_for {
            Some(count) => of("unsnarl_substr($1, $2, $3)", &[expr, from, count]),
            None => of("unsnarl_substr($1, $2, 2147483647)", &[expr, from]),
        },
        Expr::RLike { negated, expr, pattern, .. } => {
            of(if *negated { "(NOT regexp_like($1, $2))" } else { "regexp_like($1, $2)" }, &[expr, pattern])
        }
        _ => None,
    }
}

pub fn expand(statement: &mut Statement) {
    let mut streams = 0;
    let _: ControlFlow<()> = visit_expressions_mut(statement, |expression| {
        if let Some(replaced) = expand_syntax(expression) {
            *expression = replaced;
        }
        let Expr::Function(function) = expression else { return ControlFlow::Continue(()) };
        let name = function.name.to_string();
        let is_plain = function.over.is_none() && function.filter.is_none();
        let mut arguments = arguments(function);
        let own: Vec<Expr> = arguments.iter().map(|argument| (**argument).clone()).collect();
        match (name.as_str(), &mut arguments[..]) {
            // DataFusion's sum of integers wraps round. That of decimals has room to spare.
            ("sum", [value]) => {
                **value = filled("unsnarl_widen($1)", &own);
                *expression = filled("unsnarl_narrow($1)", std::slice::from_ref(expression));
            }
            // Its median of integers drops the half.
            ("median", [value]) => **value = filled("CAST($1 AS DOUBLE)", &own),
            ("list", [_]) => function.name = vec![Ident::new("array_agg")].into(),
            ("collect_list" | "collect_set", [_]) => {
                function.name = vec![Ident::new("array_agg")].into();
                function.null_treatment = Some(NullTreatment::IgnoreNulls);
                if let ("collect_set", FunctionArguments::List(list)) = (name.as_str(), &mut function.args) {
                    list.duplicate_treatment = Some(DuplicateTreatment::Distinct);
                }
            }
            ("count_if", [value]) => {
                **value = filled("CASE WHEN $1 THEN 1 END", &own);
                function.name = vec![Ident::new("count")].into();
            }
            ("first" | "last", [_]) => function.name = vec![Ident::new(format!("{name}_value"))].into(),
            ("date_add", [_, Expr::Interval(_)]) => *expression = filled("($1 + $2)", &own),
            ("date_sub", [_, Expr::Interval(_)]) => *expression = filled("($1 - $2)", &own),
            ("datediff" | "date_diff", [unit, _, _])
                if unit.to_string().trim_matches(['\'', '"']).eq_ignore_ascii_case("day") =>
            {
                *expression = filled("(CAST(CAST($3 AS DATE) AS INT) - CAST(CAST($2 AS DATE) AS INT))", &own);
            }
            // Each call draws from a stream of its own, so that how rows are batched cannot matter.
            ("random" | "rand", [] | [_]) => {
                streams += 1;
                *expression =
                    filled(&format!("unsnarl_random({streams}{})", if own.is_empty() { "" } else { ", $1" }), &own);
            }
            _ => {
                if let Some((.., template)) =
                    MACROS.iter().find(|(known, count, _)| is_plain && *known == name && *count == own.len())
                {
                    *expression = Expr::Nested(Box::new(filled(template, &own)));
                }
            }
        }
        ControlFlow::Continue(())
    });
}
