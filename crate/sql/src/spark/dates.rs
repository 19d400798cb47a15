//! The functions on dates that take a unit or a pattern, which has to be a literal.

use unsnarl_table::Result;

use super::casts::cast;
use super::value::{Type, Value, filled, string, unmatched};

fn unit_of(unit: &Value) -> String {
    unit.as_text().unwrap_or("a unit that varies").to_lowercase()
}

pub fn truncated(unit: &Value, moment: &Value) -> Result<Value> {
    let unit = unit_of(unit);
    if !["year", "quarter", "month", "week", "day", "hour", "minute", "second"].contains(&unit.as_str()) {
        return unmatched(format!("date_trunc to {unit}"));
    }
    let kind = Type::Timestamp { zoned: moment.kind == Type::Timestamp { zoned: true } };
    moment.put_in(&format!("CAST(date_trunc('{unit}', $1) AS {})", kind.on_spark()), kind)
}

/// How many starts of the unit lie between two moments.
pub fn between(unit: &Value, from: &Value, to: &Value) -> Result<Value> {
    let count = match unit_of(unit).as_str() {
        "day" => "datediff($2, $1)",
        "month" => "(year($2) - year($1)) * 12 + month($2) - month($1)",
        "quarter" => "(year($2) - year($1)) * 4 + quarter($2) - quarter($1)",
        "year" => "year($2) - year($1)",
        other => return unmatched(format!("date_diff in {other}")),
    };
    let days = [cast(from.clone(), &Type::Date)?, cast(to.clone(), &Type::Date)?];
    filled(&format!("CAST({count} AS BIGINT)"), &days, Type::Integer)
}

/// Buckets count from a Monday.
pub fn bucketed(width: &Value, moment: &Value) -> Result<Value> {
    if !matches!(width.kind, Type::Interval { has_months: false, .. }) {
        return unmatched("time_bucket by months");
    }
    let since = |end: &str| format!("timestampdiff(MICROSECOND, TIMESTAMP_NTZ '2000-01-03', {end})");
    let rest = format!("pmod({}, {})", since("CAST($2 AS TIMESTAMP_NTZ)"), since("TIMESTAMP_NTZ '2000-01-03' + $1"));
    let start =
        format!("CAST($2 AS TIMESTAMP_NTZ) - make_dt_interval(0, 0, 0, CAST({rest} AS DECIMAL(18,0)) / 1000000)");
    filled(
        &format!("CAST({start} AS {})", moment.kind.on_spark()),
        &[width.clone(), moment.clone()],
        moment.kind.clone(),
    )
}

pub fn formatted(moment: &Value, pattern: &Value) -> Result<Value> {
    let Some(mut rest) = pattern.as_text() else { return unmatched("a date pattern that varies") };
    let fields = [
        ("%Y", "yyyy"),
        ("%y", "yy"),
        ("%m", "MM"),
        ("%-m", "M"),
        ("%d", "dd"),
        ("%-d", "d"),
        ("%j", "DDD"),
        ("%B", "MMMM"),
        ("%b", "MMM"),
        ("%A", "EEEE"),
        ("%a", "EEE"),
        ("%H", "HH"),
        ("%-H", "H"),
        ("%I", "hh"),
        ("%-I", "h"),
        ("%p", "a"),
        ("%M", "mm"),
        ("%S", "ss"),
        ("%-M", "m"),
        ("%-S", "s"),
        ("%-j", "D"),
        ("%f", "SSSSSS"),
        ("%3f", "SSS"),
        ("%F", "yyyy-MM-dd"),
        ("%T", "HH:mm:ss"),
    ];
    // Each piece is a call of its own, since Spark would run two fields of one letter together.
    let mut pieces = vec!["substr(string(year($1)), 1, 0)".to_owned()];
    while !rest.is_empty() {
        let (length, piece) = match fields.iter().find(|(directive, _)| rest.starts_with(directive)) {
            // Spark puts a plus sign before a year of five digits.
            Some((directive, field)) if field.contains("yyyy") => {
                (directive.len(), format!("ltrim('+', date_format($1, '{field}'))"))
            }
            Some((directive, field)) => (directive.len(), format!("date_format($1, '{field}')")),
            None if rest.starts_with("%V") => (2, "lpad(weekofyear($1), 2, '0')".into()),
            None if rest.starts_with("%G") => (2, "lpad(extract(YEAROFWEEK FROM $1), 4, '0')".into()),
            None if rest.starts_with("%%") => (2, "'%'".into()),
            None if rest.starts_with('%') => return unmatched(format!("the date pattern {}", pattern.sql)),
            None => {
                let length = rest.find('%').unwrap_or(rest.len());
                (length, string(&rest[..length]).replace('$', "\\u0024"))
            }
        };
        pieces.push(piece);
        rest = &rest[length..];
    }
    // With no field in the pattern, the first piece is there to pass on a null.
    let has_field = pieces.iter().any(|piece| piece.contains("date_format($1"));
    moment.put_in(&format!("concat({})", pieces[usize::from(has_field)..].join(", ")), Type::Text)
}
