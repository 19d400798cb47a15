//! Operators, literals and the other expressions that are not calls.

use datafusion::sql::sqlparser::ast::{
    AccessExpr, BinaryOperator, CeilFloorKind, DateTimeField, Expr, Interval, Subscript, UnaryOperator, Value,
};
use unsnarl_table::Result;

use crate::functions::macros;
use crate::syntax::refusal::refused;
use crate::syntax::template::{call, filled, number, parsed, text, text_of};
use crate::typed;

/// A number with more digits than a float or an integer holds, as a decimal.
fn long_number(written: &str) -> Result<Option<Expr>> {
    let digits = written.replace('_', "");
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let is_plain = digits.bytes().all(|own| own.is_ascii_digit() || own == b'.');
    let size = whole.len() + fraction.len();
    let same = format!("{whole:0>1}.{fraction}");
    let is_held = match digits.contains('.') {
        true => digits.parse::<f64>().is_ok_and(|float| float.to_string() == same.trim_end_matches('.')) || size > 38,
        false => digits.parse::<i64>().is_ok() || digits == "9223372036854775808",
    };
    if !is_plain || is_held {
        return Ok(None);
    }
    if size > 38 {
        return Err(refused(format!("{written} has more than 38 digits. For the nearest float, put e0 after it.")));
    }
    let exact = format!("CAST('{digits}' AS DECIMAL({size}, {}))", fraction.len());
    Ok(Some(parsed(&if digits.contains('.') { format!("unsnarl_float({exact})") } else { exact })))
}

/// What stands for an interval whose amount is not written out.
fn computed(interval: &Interval) -> Option<Expr> {
    let is_written = |own: &Expr| matches!(own, Expr::Value(_));
    match (&*interval.value, &interval.leading_field) {
        (amount, Some(DateTimeField::Quarter)) => Some(call("unsnarl_interval", [text("quarter"), amount.clone()])),
        (own, _) if is_written(own) => None,
        (Expr::UnaryOp { expr, .. }, _) if is_written(expr) => None,
        (amount, Some(unit)) if interval.last_field.is_none() => {
            Some(call("unsnarl_interval", [text(&unit.to_string()), amount.clone()]))
        }
        _ => None,
    }
}

/// A pattern of `LIKE` with the only escape that DataFusion knows.
fn with_backslashes(pattern: &str, escape: &str) -> Option<String> {
    let (escape, mut letters, mut usual) = (escape.parse::<char>().ok()?, pattern.chars(), String::new());
    while let Some(letter) = letters.next() {
        match letter {
            _ if letter == escape => usual.extend(['\\', letters.next()?]),
            '\\' => usual.push_str(r"\\"),
            _ => usual.push(letter),
        }
    }
    Some(usual)
}

pub fn rewritten(expression: &mut Expr) -> Result<Option<Expr>> {
    let of = |template: &str, parts: &[&Expr]| Some(filled(template, parts));
    Ok(match expression {
        Expr::Value(own) if let Value::Number(written, _) = &own.value => long_number(written)?,
        // Its minus wraps round at the least integer.
        Expr::UnaryOp { op: UnaryOperator::Minus, expr } if !matches!(**expr, Expr::Value(_) | Expr::Interval(_)) => {
            of("unsnarl_negate($1)", &[expr])
        }
        Expr::Substring { expr, substring_from: Some(from), substring_for, .. } => match substring_for {
            Some(count) => of("unsnarl_substr($1, $2, $3)", &[expr, from, count]),
            None => of("unsnarl_substr($1, $2, 2147483647)", &[expr, from]),
        },
        Expr::RLike { negated, expr, pattern, .. } => {
            of(if *negated { "(NOT regexp_like($1, $2))" } else { "regexp_like($1, $2)" }, &[expr, pattern])
        }
        Expr::BinaryOp { left, op: BinaryOperator::Arrow, right } => macros::expand("json_extract", &[&**left, right]),
        Expr::BinaryOp { left, op: BinaryOperator::LongArrow, right } => {
            macros::expand("json_extract_string", &[&**left, right])
        }
        Expr::BinaryOp { left, op: BinaryOperator::PGStartsWith, right } => of("starts_with($1, $2)", &[left, right]),
        Expr::Like { pattern, escape_char, .. } | Expr::ILike { pattern, escape_char, .. } => {
            if let Some(usual) =
                escape_char.as_deref().and_then(|escape| with_backslashes(text_of(pattern)?, text_of(escape)?))
            {
                (**pattern, *escape_char) = (text(&usual), None);
            }
            None
        }
        // To the standard, this would be any number of full stops.
        Expr::SimilarTo { negated, expr, pattern, escape_char: None }
            if text_of(pattern).is_some_and(|own| !own.contains('%') && (own.contains(".*") || own.contains(".+"))) =>
        {
            let matches = macros::expand("regexp_full_match", &[&**expr, pattern]);
            matches.map(|own| if *negated { filled("(NOT $1)", &[own]) } else { own })
        }
        Expr::Extract { field, expr, .. } => {
            let part = field.to_string().to_lowercase();
            let is_ours = matches!(
                field,
                DateTimeField::Decade
                    | DateTimeField::Century
                    | DateTimeField::Millennium
                    | DateTimeField::DayOfWeek
                    | DateTimeField::DayOfYear
            );
            if is_ours {
                macros::expand(&part, &[&**expr])
            } else {
                of("date_part($1, $2)", &[&text(part.trim_matches('\'')), expr])
            }
        }
        // As calls, these come to the planner that knows types.
        Expr::Floor { expr, field: CeilFloorKind::DateTimeField(DateTimeField::NoDateTime) } => {
            of("\"floor\"($1)", &[expr])
        }
        Expr::Ceil { expr, field: CeilFloorKind::DateTimeField(DateTimeField::NoDateTime) } => {
            of("\"ceil\"($1)", &[expr])
        }
        Expr::Interval(interval) => computed(interval),
        // DataFusion plans the items of these as if there were no lambda or query around them.
        Expr::Array(list) => Some(call("make_array", std::mem::take(&mut list.elem))),
        Expr::Tuple(items)
            if items.first().is_some_and(|own| {
                !matches!(own, Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Value(_))
            }) =>
        {
            Some(call("row", std::mem::take(items)))
        }
        Expr::CompoundFieldAccess { access_chain, .. } => {
            for access in access_chain {
                if let AccessExpr::Subscript(Subscript::Slice { lower_bound, upper_bound, .. }) = access {
                    lower_bound.get_or_insert_with(|| number(1));
                    upper_bound.get_or_insert_with(|| parsed("-1"));
                }
            }
            None
        }
        Expr::IsDistinctFrom(..)
        | Expr::IsNotDistinctFrom(..)
        | Expr::Case { .. }
        | Expr::Cast { .. }
        | Expr::Between { .. }
        | Expr::InList { .. } => Some(call(typed::MARK, [std::mem::replace(expression, number(0))])),
        _ => None,
    })
}
