//! Operators, and the literals that are more than text.

use arrow::compute::kernels::cast_utils::parse_interval_month_day_nano;
use datafusion::sql::sqlparser::ast::{BinaryOperator, Interval};
use unsnarl_table::{Result, java as pattern};

use super::casts::{alike, cast, compared, exact, whole_digits};
use super::value::{Type, Value, filled, string, unmatched};

pub fn number(digits: &str) -> Result<Value> {
    if let Ok(whole) = digits.parse() {
        return Ok(Value::integer(whole));
    }
    let Some(float) = digits.parse::<f64>().ok().filter(|float| float.is_finite()) else {
        return unmatched(format!("the number {digits}"));
    };
    let shortest = float.to_string();
    let (whole, fraction) = shortest.split_once('.').unwrap_or((&shortest, ""));
    let (whole, fraction) = (whole.trim_start_matches(['-', '0']).len(), fraction.len());
    let written = digits.bytes().filter(u8::is_ascii_digit).count();
    let (digits, suffix, kind) = match digits.split_once('.') {
        None if !digits.contains(['e', 'E']) && written <= 38 => (digits, "BD", Type::Decimal(0)),
        Some((before, after)) if !digits.contains(['e', 'E']) && (16..=38).contains(&written) => {
            (digits, "BD", Type::Exact(after.len() as i8, before.len() as i8))
        }
        _ if whole + fraction > 20 => (digits, "D", Type::Float),
        _ => (shortest.as_str(), "BD", Type::Exact(fraction as i8, whole as i8)),
    };
    let sql = if digits.starts_with('-') { format!("({digits}{suffix})") } else { format!("{digits}{suffix}") };
    Ok(Value { sql, kind, literal: Some(digits.into()) })
}

/// `amount` is the interval's own text or number.
pub fn interval(written: &Interval, amount: &Value) -> Result<Value> {
    let unit = written.leading_field.as_ref().map_or(String::new(), |unit| format!(" {unit}"));
    let text = amount.literal.as_ref().filter(|_| written.last_field.is_none() && written.leading_precision.is_none());
    let parts = text.and_then(|text| parse_interval_month_day_nano(&format!("{text}{unit}")).ok());
    let is_bare = unit.is_empty() && text.is_some_and(|text| text.trim().parse::<f64>().is_ok());
    let Some(parts) = parts.filter(|parts| parts.nanoseconds % 1000 == 0 && !is_bare) else {
        return unmatched(written);
    };
    let (months, days, micros) = (parts.months, parts.days, parts.nanoseconds / 1000);
    let sql = match (months, micros) {
        (0, 0) => format!("INTERVAL '{days}' DAY"),
        (0, _) => format!("make_dt_interval({days}, 0, 0, {micros}E-6BD)"),
        _ => format!("make_interval(0, {months}, 0, {days}, 0, 0, {micros}E-6BD)"),
    };
    Ok(Value::new(sql, Type::Interval { has_months: months != 0, has_time: micros != 0 }))
}

pub fn binary(left: Value, operator: &BinaryOperator, right: Value) -> Result<Value> {
    use BinaryOperator::*;
    let both = |kind: Type| Ok::<_, unsnarl_table::Error>([cast(left.clone(), &kind)?, cast(right.clone(), &kind)?]);
    let is_list = |value: &Value| matches!(value.kind, Type::List(_));
    let infix = format!("($1 {operator} $2)");
    match operator {
        Gt | Lt | GtEq | LtEq => compared(&infix, vec![left.in_order()?.clone(), right]),
        Eq | NotEq | Spaceship => compared(&infix, vec![left, right]),
        And | Or => filled(&infix, &both(Type::Boolean)?, Type::Boolean),
        StringConcat if is_list(&left) && is_list(&right) => {
            let (lists, kind) = alike(vec![left, right])?;
            filled("coalesce(concat($1, $2), $1, $2)", &lists, kind)
        }
        StringConcat => filled(&infix, &both(Type::Text)?, Type::Text),
        Plus | Minus if left.kind.is_moment() || right.kind.is_moment() => on_moments(left, operator, right),
        Divide if !matches!(left.kind, Type::Interval { .. }) => {
            filled("try_divide($1, $2)", &both(Type::Float)?, Type::Float)
        }
        Plus | Minus | Multiply => arithmetic(&infix, left, operator, right),
        DuckIntegerDivide | MyIntegerDivide => filled("($1 DIV nullif($2, 0))", &both(Type::Integer)?, Type::Integer),
        Modulo => arithmetic("try_mod($1, $2)", left, operator, right),
        other => unmatched(format!("the operator {other} on {}", left.kind.words())),
    }
}

fn arithmetic(template: &str, left: Value, operator: &BinaryOperator, right: Value) -> Result<Value> {
    if let (Some(first), Some(second)) = (left.kind.scale(), right.kind.scale()) {
        let digits = |own: &Value| {
            own.as_integer().map_or(whole_digits(&own.kind), |own| own.unsigned_abs().to_string().len() as i8)
        };
        let (scale, whole) = match operator {
            BinaryOperator::Multiply => (first + second, digits(&left) + digits(&right) + 1),
            BinaryOperator::Modulo => (first.max(second), digits(&left).min(digits(&right))),
            _ => (first.max(second), digits(&left).max(digits(&right)) + 1),
        };
        return match exact(&left.kind, &right.kind, scale, whole) {
            Type::Float => filled(template, &[cast(left, &Type::Float)?, cast(right, &Type::Float)?], Type::Float),
            _ if scale > 38 => unmatched("so many decimal places"),
            kind => filled(template, &[left, right], kind),
        };
    }
    match alike(vec![left, right])? {
        (_, Type::Null) => Ok(Value::null()),
        (sides, kind) if kind.is_number() => filled(template, &sides, kind),
        (_, kind) => unmatched(format!("the operator {operator} on {}", kind.words())),
    }
}

fn on_moments(left: Value, operator: &BinaryOperator, right: Value) -> Result<Value> {
    use Type::*;
    let is_minus = *operator == BinaryOperator::Minus;
    let shifted = format!("(CAST($1 AS TIMESTAMP_NTZ) {operator} $2)");
    let (template, kind) = match (&left.kind, &right.kind) {
        (Null, _) | (_, Null) => return Ok(Value::null()),
        (Integer | Interval { .. }, _) if !is_minus => return on_moments(right, operator, left),
        (Date, Integer) => (format!("($1 {operator} CAST($2 AS INT))"), Date),
        (Date, Interval { has_time: false, .. }) => (format!("CAST({shifted} AS DATE)"), Date),
        (Date, Interval { .. }) => (shifted, Timestamp { zoned: false }),
        (Timestamp { .. }, Interval { .. }) => (format!("($1 {operator} $2)"), left.kind.clone()),
        (Date, Date) if is_minus => ("CAST(datediff($1, $2) AS BIGINT)".into(), Integer),
        (Date | Timestamp { .. }, Date | Timestamp { .. }) if is_minus => {
            return filled("($1 - $2)", &alike(vec![left, right])?.0, Interval { has_months: false, has_time: true });
        }
        (one, other) => return unmatched(format!("{} {operator} {}", one.words(), other.words())),
    };
    filled(&template, &[left, right], kind)
}

/// Spark fails on a backslash before a letter, and has other rules for letter case.
pub fn like(text: Value, shape: Value, any_case: bool) -> Result<Value> {
    let sides = [cast(text, &Type::Text)?, cast(shape, &Type::Text)?];
    let Some(shape) = sides[1].as_text().filter(|shape| any_case || shape.contains('\\')) else {
        let operator = if any_case { "ILIKE" } else { "LIKE" };
        let shape = match sides[1].as_text() {
            Some(_) => "$2",
            None => r"regexp_replace($2, '(\\\\[%_\\\\])|\\\\([^%_\\\\])|(\\\\)\\z', '\u00241\u00242\u00243\u00243')",
        };
        return filled(&format!("($1 {operator} {shape})"), &sides, Type::Boolean);
    };
    let (mut letters, mut regex) = (shape.chars(), String::new());
    while let Some(letter) = letters.next() {
        regex += &match letter {
            '%' => ".*".into(),
            '_' => ".".into(),
            '\\' => regex::escape(&letters.next().unwrap_or('\\').to_string()),
            other => regex::escape(&other.to_string()),
        };
    }
    let java = string(&pattern::java(&format!("(?s)^{regex}$"), any_case)?);
    filled("($1 RLIKE $2)", &[sides[0].clone(), Value::new(java, Type::Text)], Type::Boolean)
}
