//! The functions of one row that are known to give the same on Spark, by the types of their arguments.

use datafusion::sql::sqlparser::ast::BinaryOperator;
use unsnarl_table::{Result, java as pattern};

use super::casts::{alike, cast, compared};
use super::operators::binary;
use super::value::{Type, Value, filled, listed, unmatched};
use super::{dates, parsing};

/// What an argument must be, or what a function gives.
#[derive(Clone, Copy, PartialEq)]
enum Is {
    Any,
    Boolean,
    Integer,
    /// An integer that Spark wants in 32 bits.
    Count,
    /// An integer or a decimal, which keeps its type.
    Exact,
    Float,
    Text,
    Date,
    /// A date or a timestamp.
    Moment,
    Timestamp,
    List,
    Texts,
    /// Of the type of the first argument.
    Same,
    /// Of the type of the first argument's items.
    Item,
}

use Is::*;

const ITEM_AT: &str = "try_element_at($1, nullif($2, 0))";

/// Names, arguments, result and template. The first row that fits is taken.
#[rustfmt::skip]
const KNOWN: &[(&str, &[Is], Is, &str)] = &[
    ("abs", &[Exact], Same, "abs($1)"),
    ("abs", &[Float], Float, "abs($1)"),
    ("signum", &[Float], Float, "signum($1)"),
    ("sign", &[Float], Integer, "nanvl(signum($1), 0)"),
    ("exp", &[Float], Float, "exp($1)"),
    ("pow power", &[Float, Float], Float, "if($1 = 1 OR $1 = -1 AND abs($2) = double('inf'), if($2 IS NULL, NULL, 1D), pow($1, $2))"),
    // Spark's own give an integer, which has no room for a large float.
    ("floor", &[Float], Float, "if(abs($1) < 1E16D, CAST(floor($1) AS DOUBLE), $1)"),
    ("ceil", &[Float], Float, "if(abs($1) < 1E16D, CAST(ceil($1) AS DOUBLE), $1)"),
    ("round", &[Float], Float, "round($1)"),
    // Ours rounds the scaled float, and Spark the shortest decimal that stands for it.
    ("round", &[Float, Integer], Float, "(round($1 * pow(10, $2)) / pow(10, $2))"),
    ("isnan", &[Float], Boolean, "if($1 IS NULL, NULL, isnan($1))"),
    ("isnull", &[Any], Boolean, "($1 IS NULL)"),
    ("isnotnull", &[Any], Boolean, "($1 IS NOT NULL)"),
    ("rand random", &[], Float, "rand()"),

    ("length len size array_length", &[List], Integer, "size($1)"),
    ("cardinality", &[List], Integer, "size($1)"),
    ("length len size char_length character_length", &[Text], Integer, "length($1)"),
    ("lower lcase", &[Text], Text, "lower($1)"),
    ("upper ucase", &[Text], Text, "upper($1)"),
    // Spark's starts a word only after a space.
    ("initcap", &[Text], Text, r"array_join(transform(split($1, '(?<=[^\\p{IsAlphabetic}\\p{N}])'), `unsnarl word` -> upper(left(`unsnarl word`, 1)) || lower(substr(`unsnarl word`, 2))), '')"),
    ("reverse", &[Text], Text, "reverse($1)"),
    ("trim btrim", &[Text], Text, "trim($1)"),
    ("ltrim", &[Text], Text, "ltrim($1)"),
    ("rtrim", &[Text], Text, "rtrim($1)"),
    ("trim btrim", &[Text, Text], Text, "trim(BOTH $2 FROM $1)"),
    ("ltrim", &[Text, Text], Text, "trim(LEADING $2 FROM $1)"),
    ("rtrim", &[Text, Text], Text, "trim(TRAILING $2 FROM $1)"),
    ("contains", &[Text, Text], Boolean, "contains($1, $2)"),
    ("starts_with startswith prefix", &[Text, Text], Boolean, "startswith($1, $2)"),
    ("ends_with endswith suffix", &[Text, Text], Boolean, "endswith($1, $2)"),
    ("strpos instr position", &[Text, Text], Integer, "instr($1, $2)"),
    ("locate", &[Text, Text], Integer, "instr($2, $1)"),
    ("left", &[Text, Count], Text, "left($1, if($2 < 0, length($1) + $2, $2))"),
    ("right", &[Text, Count], Text, "if($2 IS NULL, NULL, right($1, if($2 < 0, length($1) + $2, $2)))"),
    ("substr substring", &[Text, Count], Text, "substr($1, $2)"),
    ("substr substring", &[Text, Count, Count], Text, "substr($1, $2, $3)"),
    ("lpad", &[Text, Count], Text, "lpad($1, $2)"),
    ("rpad", &[Text, Count], Text, "rpad($1, $2)"),
    ("lpad", &[Text, Count, Text], Text, "lpad($1, $2, $3)"),
    ("rpad", &[Text, Count, Text], Text, "rpad($1, $2, $3)"),
    ("repeat", &[Text, Count], Text, "repeat($1, $2)"),
    ("replace", &[Text, Text, Text], Text, "replace($1, $2, $3)"),
    ("split_part", &[Text, Text, Count], Text, "split_part($1, $2, $3)"),
    ("md5", &[Text], Text, "md5($1)"),
    ("sha256", &[Text], Text, "sha2($1, 256)"),
    ("string_split str_split", &[Text, Text], Texts, r"if($2 = '' AND $1 <> '', split($1, ''), split($1, concat('\\Q', replace($2, '\\E', '\\E\\\\E\\Q'), '\\E')))"),
    ("string_to_array", &[Text, Text], Texts, r"CASE WHEN $1 IS NULL THEN NULL WHEN $1 = '' THEN array() WHEN $2 = '' THEN array($1) WHEN $2 IS NULL THEN split($1, '') ELSE split($1, concat('\\Q', replace($2, '\\E', '\\E\\\\E\\Q'), '\\E')) END"),

    ("element_at array_element", &[List, Count], Item, ITEM_AT),
    ("list_first", &[List], Item, "try_element_at($1, 1)"),
    ("list_last", &[List], Item, "try_element_at($1, -1)"),
    ("array_join array_to_string", &[Texts, Text], Text, "array_join($1, $2)"),
    ("array_join array_to_string", &[Texts, Text, Text], Text, "if($3 IS NULL, array_join($1, $2), array_join($1, $2, $3))"),

    ("current_date", &[], Date, "current_date()"),
    ("timestamp_seconds", &[Integer], Timestamp, "CAST(timestamp_seconds($1) AS TIMESTAMP_NTZ)"),
    ("timestamp_millis", &[Integer], Timestamp, "CAST(timestamp_millis($1) AS TIMESTAMP_NTZ)"),
    ("year", &[Moment], Integer, "year($1)"),
    ("quarter", &[Moment], Integer, "quarter($1)"),
    ("month", &[Moment], Integer, "month($1)"),
    ("week weekofyear", &[Moment], Integer, "weekofyear($1)"),
    ("day dayofmonth", &[Moment], Integer, "day($1)"),
    ("dayofweek", &[Moment], Integer, "dayofweek($1)"),
    ("weekday", &[Moment], Integer, "weekday($1)"),
    ("isodow", &[Moment], Integer, "weekday($1) + 1"),
    ("dayofyear", &[Moment], Integer, "dayofyear($1)"),
    ("hour", &[Timestamp], Integer, "hour($1)"),
    ("minute", &[Timestamp], Integer, "minute($1)"),
    ("second", &[Timestamp], Integer, "second($1)"),
    ("dayname", &[Moment], Text, "date_format($1, 'EEEE')"),
    ("monthname", &[Moment], Text, "date_format($1, 'MMMM')"),
    ("last_day", &[Date], Date, "last_day($1)"),
    ("date", &[Date], Date, "$1"),
    ("add_months", &[Date, Count], Date, "add_months($1, $2)"),
    ("datediff date_diff", &[Date, Date], Integer, "datediff($1, $2)"),
    ("date_add", &[Date, Count], Date, "date_add($1, $2)"),
    ("date_sub", &[Date, Count], Date, "date_sub($1, $2)"),
];

impl Is {
    fn takes(self, kind: &Type) -> bool {
        match self {
            Any => true,
            Exact => kind.scale().is_some(),
            List | Texts => matches!(kind, Type::List(_)),
            _ if *kind == Type::Null => true,
            Integer | Count => *kind == Type::Integer,
            Float => kind.is_number(),
            Date | Moment | Timestamp => kind.is_moment() || *kind == Type::Text,
            _ => !matches!(kind, Type::List(_)),
        }
    }

    fn kind(self, first: Option<&Type>) -> Type {
        match (self, first) {
            (Boolean, _) => Type::Boolean,
            (Integer | Count, _) => Type::Integer,
            (Float, _) => Type::Float,
            (Text, _) => Type::Text,
            (Date, _) => Type::Date,
            (Moment, Some(own)) if own.is_moment() => own.clone(),
            (Moment | Timestamp, _) => Type::Timestamp { zoned: false },
            (Texts, _) => Type::List(Box::new(Type::Text)),
            (Item, Some(Type::List(items))) => (**items).clone(),
            _ => first.cloned().unwrap_or(Type::Null),
        }
    }

    fn argument(self, value: Value) -> Result<Value> {
        match (self, &value.kind) {
            (Count, _) if let Some(count) = value.as_integer().filter(|count| count.unsigned_abs() < 1 << 30) => {
                Ok(Value { sql: count.to_string(), ..value })
            }
            // No text or list is that long, so a larger count does no more.
            (Count, _) => value.put_in(
                "CAST(CASE WHEN $1 > 1E9 THEN 1000000000 WHEN $1 < -1E9 THEN -1000000000 ELSE $1 END AS INT)",
                Type::Integer,
            ),
            (Texts, Type::List(items)) if **items != Type::Text => {
                let item = cast(Value::new("item", (**items).clone()), &Type::Text)?;
                value.put_in(&format!("transform($1, item -> {})", item.sql), self.kind(None))
            }
            _ => {
                let kind = self.kind(Some(&value.kind));
                cast(value, &kind)
            }
        }
    }
}

pub fn call(name: &str, arguments: Vec<Value>) -> Result<Value> {
    let together =
        |function: &str, values: &[Value]| format!("{function}({})", listed(values.iter().map(|own| &own.sql)));
    let texts = |values: &[Value]| values.iter().map(|own| cast(own.clone(), &Type::Text)).collect::<Result<Vec<_>>>();
    match (name, &arguments[..]) {
        ("coalesce" | "ifnull" | "nvl" | "greatest" | "least", [only]) => Ok(only.clone()),
        ("coalesce" | "ifnull" | "nvl" | "greatest" | "least", [_, ..]) => {
            let (values, kind) = alike(arguments)?;
            if ["greatest", "least"].contains(&name) {
                values[0].in_order()?;
            }
            Ok(Value::new(together(name, &values), kind))
        }
        ("nullif", [_, _]) => {
            let (values, kind) = alike(arguments)?;
            filled("if($1 = $2, NULL, $1)", &values, kind)
        }
        ("mod", [left, right]) => binary(left.clone(), &BinaryOperator::Modulo, right.clone()),
        ("slice", [list, from, count]) if List.takes(&list.kind) => {
            let rest = "slice($1, if($2 = 0 OR $2 < -size($1), 1, $2), size($1))";
            let rest = filled(rest, &[list.clone(), Count.argument(from.clone())?], list.kind.clone())?;
            let first = "slice($1, 1, if($2 < 0, greatest(size($1) + $2 + 1, 0), $2))";
            filled(first, &[rest, Count.argument(count.clone())?], list.kind.clone())
        }
        ("cardinality", [list]) if matches!(&list.kind, Type::List(items) if matches!(**items, Type::List(_))) => {
            unmatched("cardinality of a list of lists")
        }
        ("ceiling", [_]) => call("ceil", arguments),
        ("strftime" | "date_format" | "to_char", [moment, pattern]) if moment.kind.is_moment() => {
            dates::formatted(moment, pattern)
        }
        ("try_strptime", [text, pattern]) => parsing::tried(text, pattern),
        ("time_bucket", [width, moment]) if moment.kind.is_moment() => dates::bucketed(width, moment),
        ("printf", [pattern, number]) if number.kind == Type::Float => printed(pattern, number),
        ("date_trunc", [unit, moment]) if moment.kind.is_moment() => dates::truncated(unit, moment),
        ("datediff" | "date_diff", [unit, from, to]) => dates::between(unit, from, to),
        ("if" | "iff" | "iif", [test, yes, no]) => {
            let (mut values, kind) = alike(vec![yes.clone(), no.clone()])?;
            values.push(cast(test.clone(), &Type::Boolean)?);
            filled("if($3, $1, $2)", &values, kind)
        }
        // Ours leaves out nulls.
        ("concat", all) => {
            Ok(Value::new(together("concat_ws", &[vec![Value::text("")], texts(all)?].concat()), Type::Text))
        }
        ("concat_ws", all) => Ok(Value::new(together(name, &texts(all)?), Type::Text)),
        ("rand" | "random", [seed]) if seed.as_integer().is_some() => seed.put_in("rand($1)", Type::Float),
        ("round" | "floor" | "ceil", [value, ..]) if value.kind.scale().is_some() => exactly_rounded(name, &arguments),
        ("date_add" | "date_sub", [moment, span]) if matches!(span.kind, Type::Interval { .. }) => {
            let operator = if name == "date_add" { BinaryOperator::Plus } else { BinaryOperator::Minus };
            binary(moment.clone(), &operator, span.clone())
        }
        ("array_contains" | "array_has", [list, item]) if let Type::List(items) = &list.kind => {
            let test = compared(
                "$1 = $2",
                vec![Value::new("`unsnarl item`", (**items).clone()), Value::new("$2", item.kind.clone())],
            )?;
            let found = format!("exists($1, `unsnarl item` -> coalesce({}, false))", test.sql);
            filled(&format!("if($2 IS NULL, NULL, {found})"), &arguments, Type::Boolean)
        }
        (
            "split" | "regexp_like" | "regexp_matches" | "regexp_extract" | "regexp_extract_all" | "regexp_replace",
            [_, _, ..],
        ) => by_pattern(name, &arguments),
        _ => from_table(name, arguments),
    }
}

fn from_table(name: &str, arguments: Vec<Value>) -> Result<Value> {
    let mut rows = KNOWN.iter().filter(|(names, ..)| names.split(' ').any(|own| own == name)).peekable();
    if rows.peek().is_none() {
        return unmatched(format!("the function {name}"));
    }
    let fits = |wanted: &[Is]| {
        wanted.len() == arguments.len() && wanted.iter().zip(&arguments).all(|(is, value)| is.takes(&value.kind))
    };
    let Some((_, wanted, gives, template)) = rows.find(|(_, wanted, ..)| fits(wanted)) else {
        return unmatched(format!("{name} of {}", listed(arguments.iter().map(|value| value.kind.words()))));
    };
    let arguments: Vec<Value> =
        wanted.iter().zip(arguments).map(|(is, own)| is.argument(own)).collect::<Result<_>>()?;
    let template = if *gives == Integer { format!("CAST({template} AS BIGINT)") } else { (*template).to_owned() };
    filled(&template, &arguments, gives.kind(arguments.first().map(|value| &value.kind)))
}

fn exactly_rounded(name: &str, arguments: &[Value]) -> Result<Value> {
    let value = &arguments[0];
    let places = arguments.get(1).map_or(Some(0), Value::as_integer).filter(|places| places.abs() <= 38);
    match (&value.kind, name, places) {
        (Type::Integer, "floor" | "ceil", _) => Ok(value.clone()),
        (Type::Integer, _, Some(places)) => value.put_in(&format!("round($1, {places})"), Type::Integer),
        (own @ (Type::Decimal(scale) | Type::Exact(scale, _)), _, Some(places)) => {
            let kept = (places as i8).clamp(0, *scale);
            let kind = if let Type::Exact(_, whole) = own {
                Type::Exact(kept, whole + scale - kept)
            } else {
                Type::Decimal(kept)
            };
            value.put_in(&format!("{name}($1, {})", places.min((*scale).into())), kind)
        }
        _ => unmatched(format!("{name} of an exact number to a varying number of places")),
    }
}

/// Only `%.2f`, `%,.2f` and `%07.2f`. Spark's own `printf` rounds another way than ours and its `format_number` do.
fn printed(pattern: &Value, number: &Value) -> Result<Value> {
    let parts = pattern.as_text().and_then(|own| own.strip_prefix('%')?.strip_suffix('f')?.split_once('.'));
    let size = match parts.and_then(|(flags, places)| Some((flags, places.parse::<u8>().ok()?))) {
        Some((",", places)) => format!("format_number($1, {places})"),
        Some(("", places)) => format!("replace(format_number($1, {places}), ',', '')"),
        Some((width, places)) if let Some(Ok(width)) = width.strip_prefix('0').map(str::parse::<u8>) => {
            let digits = format!("replace(format_number(abs($1), {places}), ',', '')");
            format!(
                "if($1 < 0, '-', '') || lpad({digits}, greatest({width} - if($1 < 0, 1, 0), length({digits})), '0')"
            )
        }
        _ => return unmatched(format!("printf with {}", pattern.sql)),
    };
    number.put_in(&format!("if(abs($1) >= 1E15D, raise_error('printf of so large a number'), {size})"), Type::Text)
}

fn by_pattern(name: &str, arguments: &[Value]) -> Result<Value> {
    let Some(regex) = arguments[1].as_text() else {
        return unmatched(format!("a pattern in {name} that varies"));
    };
    let (template, kind) = match (name, &arguments[2..]) {
        ("split", []) if pattern::can_be_empty(regex)? => {
            return unmatched("a split at a pattern that can match nothing");
        }
        ("regexp_extract_all" | "regexp_replace", _) if pattern::can_be_empty(regex)? => {
            return unmatched(format!("{name} with a pattern that can match nothing"));
        }
        ("regexp_extract_all", []) => (format!("regexp_extract_all($1, $2, {})", usual_group(regex)?), Texts),
        ("regexp_replace", [new, flags])
            if flags.as_text() == Some("g") && new.as_text().is_some_and(|own| !own.contains(['\\', '$'])) =>
        {
            (format!("regexp_replace($1, $2, {})", new.sql), Text)
        }
        ("split", []) => ("split($1, $2)".into(), Texts),
        ("regexp_like" | "regexp_matches", []) => ("($1 RLIKE $2)".into(), Boolean),
        ("regexp_extract", []) => (format!("regexp_extract($1, $2, {})", usual_group(regex)?), Text),
        ("regexp_extract", [group]) if let Some(group) = group.as_integer() => {
            (format!("regexp_extract($1, $2, {group})"), Text)
        }
        _ => return unmatched(format!("this form of {name}")),
    };
    let sides = [cast(arguments[0].clone(), &Type::Text)?, Value::text(&pattern::java(regex, false)?)];
    filled(&template, &sides, kind.kind(None))
}

/// The first, if there is one, and else the whole match.
fn usual_group(regex: &str) -> Result<u8> {
    Ok(u8::from(unsnarl_table::condition::regex(regex, false)?.captures_len() > 1))
}
