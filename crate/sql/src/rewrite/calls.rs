//! Calls of functions that look at one row.

use datafusion::sql::sqlparser::ast::{Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, Value};
use unsnarl_table::Result;

use crate::catalog;
use crate::functions::macros::{self, RENAMED, SCALARS};
use crate::syntax::calendar::Unit;
use crate::syntax::refusal::{refused, unsupported};
use crate::syntax::template::{arguments, call, filled, name, number, parsed, text, text_of};

/// The name of a function, without any quotes.
pub fn name_of(function: &Function) -> String {
    function.name.to_string().replace('"', "")
}

fn is_plain(expression: &Expr) -> bool {
    matches!(expression, Expr::Value(_) | Expr::Identifier(_) | Expr::CompoundIdentifier(_))
}

/// How many times an expression's parts come in what is made of it, here or by DataFusion.
pub fn copies(expression: &mut Expr) -> usize {
    let Expr::Function(function) = expression else {
        return 1 + usize::from(matches!(expression, Expr::Between { .. }));
    };
    let name = name_of(function);
    let given = arguments(function);
    let in_template = |template: &str| ["$1", "$2", "$3"].map(|mark| template.matches(mark).count()).into_iter().max();
    match name.as_str() {
        // A long chain of these is not copied. See `typed::calls`.
        "coalesce" | "ifnull" | "nvl" if given.len() == 2 && is_plain(given[1]) => 1,
        "coalesce" | "ifnull" | "nvl" if given.iter().rev().skip(1).all(|own| is_plain(own)) => 1,
        "coalesce" | "ifnull" | "nvl" | "printf" | "format" | "arg_max" | "argmax" | "arg_min" | "argmin" => 2,
        _ => macros::find(SCALARS, &name, given.len()).and_then(in_template).unwrap_or(1),
    }
}

/// Spark writes a unit as a bare word, and then counts whole units. But `day` has always counted midnights here.
pub fn quote_unit(function: &mut Function) {
    let own = name_of(function);
    let takes_unit =
        ["datediff", "date_diff", "timestampdiff", "date_add", "dateadd", "timestampadd"].contains(&own.as_str());
    let [first, _, _] = &mut arguments(function)[..] else { return };
    let Expr::Identifier(word) = first else { return };
    let word = word.value.clone();
    if !takes_unit || Unit::named(&word).is_none() || word.len() < 3 {
        return;
    }
    **first = text(&word);
    if own.ends_with("diff") && word != "day" {
        function.name = vec![name("timestampdiff")].into();
    }
}

fn check_clauses(function: &Function) -> Result<()> {
    let (has_distinct, has_order) = match &function.args {
        FunctionArguments::List(list) => (list.duplicate_treatment.is_some(), !list.clauses.is_empty()),
        _ => (false, false),
    };
    let clauses = [
        (has_distinct, "DISTINCT"),
        (has_order || !function.within_group.is_empty(), "ORDER BY"),
        (function.filter.is_some(), "FILTER"),
        (function.over.is_some(), "OVER"),
        (function.null_treatment.is_some(), "IGNORE NULLS"),
    ];
    match clauses.iter().find(|(is_there, _)| *is_there) {
        Some((_, clause)) if catalog::is_scalar(&name_of(function)) => {
            Err(refused(format!("{} looks at one row at a time, so it takes no {clause}.", function.name)))
        }
        _ => Ok(()),
    }
}

/// DuckDB's `format('{} has {:.2f}', …)` as a pattern of printf.
fn as_printf(pattern: &str) -> Option<String> {
    let (mut written, mut rest) = (String::new(), pattern);
    while let Some(at) = rest.find(['{', '}']) {
        written += &rest[..at].replace('%', "%%");
        if rest[at..].starts_with("{{") || rest[at..].starts_with("}}") {
            written += &rest[at..=at];
            rest = &rest[at + 2..];
            continue;
        }
        let (inside, after) = rest[at..].strip_prefix('{')?.split_once('}')?;
        let form = if inside.is_empty() {
            "s"
        } else {
            inside.strip_prefix(':').map(|own| if own == "," { ",d" } else { own })?
        };
        let is_known =
            form.strip_suffix(['s', 'd', 'f', 'x'])?.bytes().all(|own| own.is_ascii_digit() || b"+,.".contains(&own));
        written += &is_known.then(|| format!("%{form}"))?;
        rest = after;
    }
    Some(written + &rest.replace('%', "%%"))
}

/// Spark's `format_string`, but null where a value is, as in DuckDB.
fn printed(pattern: Expr, values: &[Expr]) -> Expr {
    let are_there =
        values.iter().fold(parsed("true"), |earlier, own| filled("$1 AND ($2) IS NOT NULL", &[&earlier, own]));
    filled(
        "CASE WHEN $1 THEN $2 END",
        &[are_there, call("format_string", [pattern].into_iter().chain(values.to_vec()))],
    )
}

fn json_of(brackets: &str, members: impl Iterator<Item = Expr>) -> Expr {
    let inside = call("concat_ws", [text(","), parsed("CAST(NULL AS TEXT)")].into_iter().chain(members));
    call("unsnarl_json_extract", [filled(brackets, &[inside]), text("$")])
}

/// A `$` that names no group of the pattern would vanish, with the word after it.
fn check_replacement(pattern: &str, replacement: &str) -> Result<()> {
    let Ok(pattern) = regex::Regex::new(pattern) else { return Ok(()) };
    let is_group = |name: &str| match name.parse::<usize>() {
        Ok(number) => number < pattern.captures_len(),
        Err(_) => name.is_empty() || pattern.capture_names().flatten().any(|own| own == name),
    };
    let replacement = replacement.replace("$$", "");
    let after_signs = replacement.split('$').skip(1).map(|rest| rest.strip_prefix('{').unwrap_or(rest));
    let mut names =
        after_signs.filter_map(|rest| rest.split(|own: char| !own.is_ascii_alphanumeric() && own != '_').next());
    match names.find(|name| !is_group(name)) {
        Some(name) => Err(refused(format!(
            "The pattern has no group ${name}. For a dollar sign, write $$, and for a group before a letter, ${{1}}."
        ))),
        None => Ok(()),
    }
}

fn packed(function: &Function) -> Result<Expr> {
    let given = if let FunctionArguments::List(list) = &function.args { &list.args[..] } else { &[] };
    let field = |own: &FunctionArg| match own {
        FunctionArg::Named { name, arg: FunctionArgExpr::Expr(value), .. }
        | FunctionArg::Unnamed(FunctionArgExpr::Expr(value @ Expr::Identifier(name))) => {
            Ok([text(&name.value), value.clone()])
        }
        _ => Err(refused("Write it like struct_pack(a := 1, b := 'x').")),
    };
    Ok(call("named_struct", given.iter().map(field).collect::<Result<Vec<_>>>()?.concat()))
}

/// A date read by the first of several patterns that fits.
fn by_patterns(name: &str, value: &Expr, patterns: &[Expr]) -> Expr {
    let reader = |place: usize| {
        if place + 1 < patterns.len() || name.starts_with("try") { "unsnarl_try_strptime" } else { "unsnarl_strptime" }
    };
    let tries = patterns.iter().enumerate().map(|(place, own)| call(reader(place), [value.clone(), own.clone()]));
    filled(if name == "to_date" { "CAST($1 AS DATE)" } else { "$1" }, &[call("coalesce", tries)])
}

fn has_percent(expression: &Expr) -> bool {
    text_of(expression).is_some_and(|own| own.contains('%'))
}

pub fn rewritten(function: &mut Function, streams: &mut usize) -> Result<Option<Expr>> {
    check_clauses(function)?;
    let called = name_of(function);
    let count = if let FunctionArguments::List(list) = &function.args { list.args.len() } else { usize::MAX };
    let mut given: Vec<Expr> = arguments(function).into_iter().map(|own| own.clone()).collect();
    if let Some((_, usual)) = RENAMED.iter().find(|(own, _)| *own == called) {
        function.name = vec![name(usual)].into();
        return Ok(None);
    }
    Ok(Some(match (called.as_str(), &mut given[..]) {
        ("struct_pack", _) => packed(function)?,
        (_, given) if given.len() != count => return Ok(None),
        // Each call draws from a stream of its own, so that how rows are batched cannot matter.
        ("random" | "rand", seed @ ([] | [_])) => {
            *streams += 1;
            call("unsnarl_random", [number(*streams)].into_iter().chain(seed.to_vec()))
        }
        ("strptime" | "try_strptime", [value, Expr::Function(list)]) if name_of(list) == "make_array" => {
            by_patterns(&called, value, &arguments(list).into_iter().map(|own| own.clone()).collect::<Vec<_>>())
        }
        ("to_timestamp" | "to_date", [value, patterns @ ..]) if patterns.len() > 1 => {
            by_patterns(&called, value, patterns)
        }
        ("strftime", [pattern, value]) if has_percent(pattern) => filled("to_char($2, $1)", &[&*pattern, value]),
        ("from_unixtime", [_, pattern]) if has_percent(pattern) => filled("to_char(from_unixtime($1), $2)", &given),
        ("trunc", [_, unit]) if text_of(unit).is_some() => filled("CAST(date_trunc($2, $1) AS DATE)", &given),
        ("date_part" | "datepart", [part, value])
            if let Some(
                part @ ("decade" | "century" | "millennium" | "yearweek" | "dayofweek" | "dayofyear" | "weekofyear"
                | "dayofmonth"),
            ) = text_of(part).map(str::to_lowercase).as_deref() =>
        {
            return Ok(macros::expand(part, &[&*value]));
        }
        ("format", [pattern, values @ ..]) => {
            let own = text_of(pattern)
                .and_then(as_printf)
                .ok_or_else(|| unsupported("This pattern of format, which takes {}, {:.2f} and {:05d},"))?;
            printed(text(&own), values)
        }
        ("printf", [pattern, values @ ..]) => printed(pattern.clone(), values),
        ("json_array", values) => {
            json_of("'[' || $1 || ']'", values.iter().map(|own| filled("coalesce(to_json($1), 'null')", &[own])))
        }
        ("json_object", pairs) if pairs.len() % 2 == 0 => {
            let member = |pair| filled("to_json(CAST($1 AS TEXT)) || ':' || coalesce(to_json($2), 'null')", pair);
            json_of("'{' || $1 || '}'", pairs.chunks(2).map(member))
        }
        ("list_aggregate" | "list_aggr" | "array_aggregate", [list, how]) => match text_of(how) {
            Some("count") => return Ok(macros::expand("list_count", &[&*list])),
            Some(how @ ("sum" | "avg" | "min" | "max" | "product")) => call(&format!("array_{how}"), [list.clone()]),
            _ => return Err(unsupported(format!("{called} with {how}"))),
        },
        // Spark's start, which DataFusion would take for flags.
        ("regexp_replace", [_, _, _, Expr::Value(own)]) if matches!(own.value, Value::Number(..)) => {
            return Err(unsupported("A position in regexp_replace"));
        }
        ("regexp_replace", [_, pattern, new, ..]) if let Some((pattern, new)) = text_of(pattern).zip(text_of(new)) => {
            return check_replacement(pattern, new).map(|()| None);
        }
        _ => return Ok(macros::expand(&called, &given)),
    }))
}
