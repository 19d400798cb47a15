//! Our SQL as Spark's, by way of its syntax tree. Only what is known to mean the same gets through.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{
    AccessExpr, BinaryOperator, CastKind, DataType, DateTimeField, Expr, Function, OrderByExpr, OrderByKind, Query,
    SelectItem, SetExpr, Statement, Subscript, Value, VisitMut, VisitorMut, WindowType,
};
use datafusion::sql::sqlparser::dialect::GenericDialect;
use datafusion::sql::sqlparser::tokenizer::{Token, Tokenizer};

use super::python::{self, Block, commas, names, text};
use super::refuse;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::sql::parse::Parsed;
use crate::sql::rewrite::{arguments, filled};
use crate::table::Table;
use crate::workspace::Workspace;

const SAME: &[&str] = &[
    "abs",
    "avg",
    "coalesce",
    "concat_ws",
    "contains",
    "count",
    "current_date",
    "date_add",
    "date_sub",
    "datediff",
    "day",
    "dayofmonth",
    "dayofweek",
    "dayofyear",
    "weekofyear",
    "last_day",
    "count_if",
    "dense_rank",
    "exp",
    "greatest",
    "hour",
    "if",
    "ifnull",
    "isnotnull",
    "isnull",
    "lag",
    "lcase",
    "lead",
    "least",
    "lower",
    "lpad",
    "max",
    "median",
    "min",
    "minute",
    "month",
    "ntile",
    "nullif",
    "nvl",
    "percent_rank",
    "pow",
    "power",
    "quarter",
    "rand",
    "rank",
    "repeat",
    "replace",
    "reverse",
    "row_number",
    "rpad",
    "sign",
    "slice",
    "split_part",
    "stddev",
    "stddev_pop",
    "stddev_samp",
    "sum",
    "ucase",
    "upper",
    "var_pop",
    "var_samp",
    "year",
    "array_join",
    "array_contains",
];

const TRANSLATED: &[(&str, usize, &str)] = &[
    ("random", 0, "rand()"),
    ("random", 1, "rand($1)"),
    ("round", 1, "round($1)"),
    // DataFusion rounds the scaled float, and Spark the shortest decimal that stands for it.
    ("round", 2, "round(($1) * pow(10, $2)) / pow(10, $2)"),
    ("ltrim", 1, "ltrim($1)"),
    ("rtrim", 1, "rtrim($1)"),
    ("btrim", 1, "btrim($1)"),
    ("starts_with", 2, "startswith($1, $2)"),
    ("ends_with", 2, "endswith($1, $2)"),
    ("strpos", 2, "instr($1, $2)"),
    ("instr", 2, "instr($1, $2)"),
    ("left", 2, "left($1, if($2 < 0, length($1) + ($2), $2))"),
    ("right", 2, "right($1, if($2 < 0, length($1) + ($2), $2))"),
    ("char_length", 1, "length($1)"),
    ("character_length", 1, "length($1)"),
    ("array_length", 1, "size($1)"),
    ("cardinality", 1, "size($1)"),
    ("array_has", 2, "coalesce(array_contains($1, $2), if($1 IS NULL, NULL, false))"),
    ("element_at", 2, "try_element_at($1, nullif($2, 0))"),
    ("array_element", 2, "try_element_at($1, nullif($2, 0))"),
    ("list_first", 1, "try_element_at($1, 1)"),
    ("list_last", 1, "try_element_at($1, -1)"),
    ("array_to_string", 2, "array_join($1, $2)"),
    ("string_split", 2, r"split($1, concat('\Q', $2, '\E'))"),
    ("string_to_array", 2, r"split($1, concat('\Q', $2, '\E'))"),
    ("split", 2, "split($1, $2)"),
    ("regexp_like", 2, "regexp_like($1, $2)"),
    ("regexp_extract", 2, "regexp_extract($1, $2, 1)"),
    ("regexp_extract", 3, "regexp_extract($1, $2, $3)"),
];

struct Translator<'a> {
    tables: &'a [&'a Table],
}

type Flow = ControlFlow<String>;

fn nulls_last(order: &mut [OrderByExpr]) {
    order.iter_mut().for_each(|by| by.options.nulls_first = by.options.nulls_first.or(Some(false)));
}

fn string_of(expression: &mut Expr) -> Option<&mut String> {
    let Expr::Value(value) = expression else { return None };
    if let Value::SingleQuotedString(own) = &mut value.value { Some(own) } else { None }
}

impl Translator<'_> {
    /// Spark has one function for the length of a list and another for that of text.
    fn is_list(&self, expression: &Expr) -> bool {
        let is_list = |name: &str| {
            self.tables.iter().any(|table| table.column(name).is_ok_and(|column| column.data_type().is_nested()))
        };
        match expression {
            Expr::Identifier(name) => is_list(&name.value),
            Expr::CompoundIdentifier(parts) => parts.last().is_some_and(|name| is_list(&name.value)),
            Expr::Nested(inner) => self.is_list(inner),
            Expr::Function(function) => ["split", "slice"].contains(&function.name.to_string().as_str()),
            _ => false,
        }
    }

    fn function(&self, function: &mut Function) -> ControlFlow<String, Option<Expr>> {
        let name = function.name.to_string();
        match &mut function.over {
            Some(WindowType::WindowSpec(window)) if !window.order_by.is_empty() => nulls_last(&mut window.order_by),
            Some(WindowType::WindowSpec(window))
                if window.window_frame.is_none()
                    && !["row_number", "lag", "lead", "ntile"].contains(&name.as_str()) => {}
            Some(_) => return ControlFlow::Break(format!("{name} over a window with no ORDER BY of its own")),
            None => {}
        }
        let mut own: Vec<Expr> = arguments(function).into_iter().map(|argument| argument.clone()).collect();
        if name == "split" || name.starts_with("regexp_") {
            let translated = own
                .get_mut(1)
                .and_then(string_of)
                .and_then(|pattern| python::pattern(pattern, false).map(|java| *pattern = java).ok());
            translated.map_or(ControlFlow::Break(format!("the pattern in {name}")), ControlFlow::Continue)?;
        }
        let template = match (name.as_str(), &own[..]) {
            ("length" | "len" | "size", [value]) => if self.is_list(value) { "size($1)" } else { "length($1)" }.into(),
            ("datediff", [_, _, _]) | ("date_add" | "date_sub", [_, Expr::Interval(_)]) => {
                return ControlFlow::Break(format!("this form of {name}"));
            }
            // Ours leaves out nulls.
            ("concat", all) => format!("concat_ws('', {})", commas((1..=all.len()).map(|place| format!("${place}")))),
            (name, _) if SAME.contains(&name) => return ControlFlow::Continue(None),
            _ => match TRANSLATED.iter().find(|(known, count, _)| *known == name && *count == own.len()) {
                Some((.., template)) => (*template).to_owned(),
                None => return ControlFlow::Break(format!("the function {name}")),
            },
        };
        ControlFlow::Continue(Some(filled(&template, &own)))
    }
}

impl VisitorMut for Translator<'_> {
    type Break = String;

    fn post_visit_query(&mut self, query: &mut Query) -> Flow {
        match query.order_by.as_mut().map(|order| &mut order.kind) {
            Some(OrderByKind::Expressions(order)) => nulls_last(order),
            None if query.limit_clause.is_none() => {}
            _ => return ControlFlow::Break("a LIMIT with no ORDER BY of named columns".into()),
        }
        ControlFlow::Continue(())
    }

    fn pre_visit_select(&mut self, select: &mut datafusion::sql::sqlparser::ast::Select) -> Flow {
        let is_distinct_on = matches!(select.distinct, Some(datafusion::sql::sqlparser::ast::Distinct::On(_)));
        if select.qualify.is_some() || is_distinct_on {
            ControlFlow::Break("QUALIFY or DISTINCT ON".into())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn post_visit_expr(&mut self, expression: &mut Expr) -> Flow {
        use BinaryOperator::*;
        let of = |template: &str, parts: &[&Expr]| Some(filled(template, parts));
        let translated = match expression {
            Expr::Function(function) => self.function(function)?,
            Expr::BinaryOp { left, op: Divide, right } => {
                of("try_divide(CAST($1 AS DOUBLE), CAST($2 AS DOUBLE))", &[left, right])
            }
            Expr::BinaryOp { left, op: Modulo, right } => of("try_mod($1, $2)", &[left, right]),
            Expr::BinaryOp {
                op: Plus | Minus | Multiply | StringConcat | Gt | Lt | GtEq | LtEq | Eq | NotEq | And | Or,
                ..
            } => None,
            Expr::Cast { kind, expr, data_type, .. } => {
                let wanted = match data_type {
                    DataType::Text | DataType::Varchar(_) | DataType::String(_) => "STRING".into(),
                    DataType::DoublePrecision => "DOUBLE".into(),
                    DataType::Timestamp(..) => "TIMESTAMP_NTZ".into(),
                    DataType::BigInt(_)
                    | DataType::Int(_)
                    | DataType::Integer(_)
                    | DataType::Double(_)
                    | DataType::Boolean
                    | DataType::Date => data_type.to_string(),
                    DataType::Decimal(_) if data_type.to_string().contains(',') => data_type.to_string(),
                    other => return ControlFlow::Break(format!("a cast to {other}")),
                };
                of(
                    &format!("{}($1 AS {wanted})", if *kind == CastKind::TryCast { "TRY_CAST" } else { "CAST" }),
                    &[expr],
                )
            }
            Expr::CompoundFieldAccess { root, access_chain } => match &mut access_chain[..] {
                [AccessExpr::Subscript(Subscript::Index { index })] => {
                    if string_of(index).is_some() {
                        None
                    } else {
                        of("try_element_at($1, nullif($2, 0))", &[root, index])
                    }
                }
                _ => return ControlFlow::Break(format!("the subscripts in {expression}")),
            },
            Expr::Substring { expr, substring_from: Some(from), substring_for, .. } => match substring_for {
                Some(count) => of("substr($1, $2, $3)", &[expr, from, count]),
                None => of("substr($1, $2)", &[expr, from]),
            },
            Expr::Extract {
                field:
                    DateTimeField::Year
                    | DateTimeField::Quarter
                    | DateTimeField::Month
                    | DateTimeField::Day
                    | DateTimeField::Hour
                    | DateTimeField::Minute,
                ..
            }
            | Expr::Trim { trim_characters: None, .. }
            | Expr::Identifier(_)
            | Expr::CompoundIdentifier(_)
            | Expr::Value(_)
            | Expr::TypedString(_)
            | Expr::Nested(_)
            | Expr::UnaryOp { .. }
            | Expr::IsNull(_)
            | Expr::IsNotNull(_)
            | Expr::IsTrue(_)
            | Expr::IsFalse(_)
            | Expr::IsNotTrue(_)
            | Expr::IsNotFalse(_)
            | Expr::IsDistinctFrom(..)
            | Expr::IsNotDistinctFrom(..)
            | Expr::InList { .. }
            | Expr::InSubquery { .. }
            | Expr::Between { .. }
            | Expr::Like { .. }
            | Expr::ILike { .. }
            | Expr::Case { .. }
            | Expr::Exists { .. }
            | Expr::Subquery(_)
            | Expr::Position { .. }
            | Expr::Ceil { .. }
            | Expr::Floor { .. }
            | Expr::Wildcard(_) => None,
            other => return ControlFlow::Break(other.to_string()),
        };
        if let Some(translated) = translated {
            // Some templates use an argument twice, so nested calls double in size at each level.
            if translated.to_string().len() > 200_000 {
                return ControlFlow::Break("calls that are nested so deep".into());
            }
            *expression = Expr::Nested(Box::new(translated));
        }
        ControlFlow::Continue(())
    }
}

/// A printed tree with its names, strings and numbers as Spark writes them.
fn printed(tree: &impl ToString) -> Result<String> {
    let tokens = Tokenizer::new(&GenericDialect, &tree.to_string())
        .tokenize()
        .map_err(|error| Error::Sql { message: error.to_string(), span: None })?;
    let spelled = tokens.into_iter().map(|token| match token {
        Token::Word(word) if word.quote_style.is_some() || !word.value.is_ascii() => {
            format!("`{}`", word.value.replace('`', "``"))
        }
        // Spark fills in `${name}` before it parses.
        Token::SingleQuotedString(own) => {
            format!("'{}'", own.replace('\\', "\\\\").replace('\'', "\\'").replace("${", "$\\u007b"))
        }
        Token::Number(digits, _) if digits.contains(['.', 'e', 'E']) => format!("{digits}D"),
        other => other.to_string(),
    });
    Ok(text(&spelled.collect::<String>()))
}

/// A query, or with `on` an expression on that table, as a Python string. Other tables that it
/// names are made known to Spark's SQL in `block`.
pub async fn translate(
    context: &Context,
    workspace: &Workspace,
    sql: &str,
    on: Option<&Table>,
    block: &mut Block,
) -> Result<String> {
    let parse = || {
        on.map_or_else(
            || Parsed::query(sql, workspace),
            |table| Parsed::expression(sql, workspace, table, &table.columns[0].name.to_lowercase()),
        )
    };
    let mut parsed = parse()?;
    let tables: Vec<&Table> =
        workspace.tables.iter().map(|table| &**table).filter(|table| parsed.mentions(&table.name)).collect();
    if let ControlFlow::Break(what) = parsed.statement.visit(&mut Translator { tables: &tables }) {
        return refuse(format!(
            "Spark has no exact match for {what}. Write it another way, or run the recipe up to here with `unsnarl convert` and start the job from its Parquet files."
        ));
    }
    if crate::sql::spells_values(context, workspace, parse()?).await? {
        return refuse(
            "Spark spells floats, timestamps and lists another way as text. Convert the column to text in a step of its own first.",
        );
    }
    let translated = match (&parsed.statement, on) {
        (Statement::Query(query), Some(_)) => match &*query.body {
            SetExpr::Select(select) if let SelectItem::ExprWithAlias { expr, .. } = &select.projection[0] => {
                printed(expr)?
            }
            _ => printed(query)?,
        },
        (statement, _) => printed(statement)?,
    };
    if translated.contains("SELECT ") {
        block.line(format!(
            "show_to_sql(job, {{{}}})",
            commas(tables.iter().map(|table| format!("{}: {}", text(&table.name), names(&table.names()))))
        ));
    }
    Ok(translated)
}
