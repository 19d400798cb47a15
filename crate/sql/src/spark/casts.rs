//! Casts, and the type in which values meet. Spark's own casts take more text than ours, such as `1d` for 1.0.

use arrow::array::{ArrayRef, StringArray};
use arrow::datatypes::{DataType, TimeUnit};
use datafusion::sql::sqlparser::ast::{DataType as Written, ExactNumberInfo, TimezoneInfo};
use unsnarl_table::Result;
use unsnarl_table::not_on_spark;

use super::value::{Type, Value, filled, string, unmatched};

const INTEGER: &str = r"\A[ \t\n\f\r]*[-+]?[0-9]+[ \t\n\f\r]*\z";
const DECIMAL: &str = r"\A[ \t\n\f\r]*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?[ \t\n\f\r]*\z";
const FLOAT: &str =
    r"(?i)\A[ \t\n\f\r]*[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf|infinity|nan)[ \t\n\f\r]*\z";
const DATE: &str = r"\A(?:\+?(\d{4})-(\d\d?)-(\d\d?)|(\d{4})(\d\d)(\d\d))\z";
const TIMESTAMP: &str = r"\A(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d)(?:(:\d\d)(?:(:\d\d)(\.\d+)?)?|(\d\d)(\d\d))(?:[Zz]|\s*([-+]\d\d(?::?\d\d)?|[A-Z][A-Za-z_/]+))?)?\z";

/// What becomes of a value that does not fit.
#[derive(Clone, Copy, PartialEq)]
pub enum Misfit {
    Fails,
    IsNull,
}

impl Misfit {
    fn cast(self) -> &'static str {
        if self == Self::Fails { "CAST" } else { "TRY_CAST" }
    }
}

/// A cast that the user wrote.
pub fn written(value: Value, to: &Written, misfit: Misfit) -> Result<Value> {
    let narrow = |name: &str, kind: Type| cast_as(value.clone(), &kind, name, misfit);
    let integer = |name: &str| narrow(name, Type::Integer)?.put_in("CAST($1 AS BIGINT)", Type::Integer);
    let kind = match to {
        Written::Text | Written::Varchar(_) | Written::String(_) => Type::Text,
        Written::Double(_) | Written::DoublePrecision | Written::Float8 => Type::Float,
        Written::BigInt(_) | Written::Int8(_) => Type::Integer,
        Written::Int(_) | Written::Integer(_) | Written::Int4(_) => return integer("INT"),
        Written::SmallInt(_) => return integer("SMALLINT"),
        Written::TinyInt(_) => return integer("TINYINT"),
        Written::Boolean | Written::Bool => Type::Boolean,
        Written::Date => Type::Date,
        Written::Timestamp(None | Some(6), TimezoneInfo::None | TimezoneInfo::WithoutTimeZone) => {
            Type::Timestamp { zoned: false }
        }
        Written::Decimal(ExactNumberInfo::PrecisionAndScale(precision @ 1..=38, scale @ 0..=38))
        | Written::Numeric(ExactNumberInfo::PrecisionAndScale(precision @ 1..=38, scale @ 0..=38)) => {
            return narrow(&format!("DECIMAL({precision},{scale})"), Type::Decimal(*scale as i8));
        }
        other => return unmatched(format!("a cast to {other}")),
    };
    if value.kind == kind { Ok(value) } else { narrow(&kind.on_spark(), kind) }
}

pub fn cast(value: Value, to: &Type) -> Result<Value> {
    match (&value.kind, to) {
        (from, to) if from == to => Ok(value),
        (Type::Exact(from, _), Type::Exact(scale, _)) if from == scale => Ok(Value { kind: to.clone(), ..value }),
        (Type::Interval { has_months: false, .. }, Type::Interval { has_months: false, .. }) => Ok(value),
        _ => cast_as(value, to, &to.on_spark(), Misfit::Fails),
    }
}

/// `spelled` is Spark's name for `to`, or for a narrower type of its kind.
fn cast_as(value: Value, to: &Type, spelled: &str, misfit: Misfit) -> Result<Value> {
    use Type::*;
    let cast = misfit.cast();
    let plain = format!("{cast}($1 AS {spelled})");
    let template = match (&value.kind, to) {
        (Null, _) => plain,
        (Integer | Exact(..), Float) if let Some(digits) = &value.literal => {
            return Ok(Value::new(format!("({digits}D)"), Float));
        }
        (Text, _) => return from_text(value, to, spelled, misfit),
        (Exact(..) | Single | Float | Timestamp { .. } | List(_) | Struct(_), Text) => {
            return not_on_spark(
                "Spark spells floats, timestamps and lists another way as text. Convert the column to text in a step of its own first.",
            );
        }
        (Single, Decimal(_)) => return unmatched("a cast of a 32-bit float to a decimal"),
        // Spark takes 2 to the power of 63 for the integer below it.
        (Single | Float, Integer) => format!("{cast}(if($1 = 9223372036854775808D, 1E19D, $1) AS {spelled})"),
        (from, to) if from.is_number() && (to.is_number() || matches!(to, Boolean | Text)) => plain,
        (Boolean, Integer | Float | Text) | (Date, Text) | (Date | Timestamp { .. }, Date | Timestamp { .. }) => plain,
        (Date, Integer) => format!("{cast}(unix_date($1) AS {spelled})"),
        (Integer, Date) => format!("date_from_unix_date({cast}($1 AS INT))"),
        (List(from), List(to)) if **from == Null || (from.is_number() && to.is_number()) => plain,
        (from, to) => return unmatched(format!("a cast of {} to {}", from.words(), to.words())),
    };
    value.put_in(&template, to.clone())
}

fn from_text(value: Value, to: &Type, spelled: &str, misfit: Misfit) -> Result<Value> {
    if let Some(standard) = value.as_text().and_then(|text| standard_spelling(text, to)) {
        return Ok(Value::new(format!("{}({} AS {spelled})", misfit.cast(), string(&standard)), to.clone()));
    }
    let value =
        if *to == Type::Date { value.put_in(r"trim(BOTH ' \t\n\u000c\r' FROM $1)", Type::Text)? } else { value };
    let guarded = |shape: &str| format!("TRY_CAST(if($1 RLIKE {}, $1, NULL) AS {spelled})", string(shape));
    // The replacement's groups are written so that no template takes them for its own arguments.
    let respelled = |shape: &str, with: &str, kind: &str| {
        let (shape, with) = (string(shape), string(with).replace('$', "\\u0024"));
        format!("TRY_CAST(if($1 RLIKE {shape}, regexp_replace($1, {shape}, {with}), NULL) AS {kind})")
    };
    let instant = || {
        let instant = respelled(TIMESTAMP, "$1 $2$3$4$5#$6:$7#$8", "STRING");
        // Spark wants the seconds, and colons.
        let steps = [(" #:#", ""), (r"#(\d\d):(\d\d)#", ":$1:$2"), (r"( \d\d:\d\d)#:#", "$1:00"), ("#:#", "")];
        let full = steps.iter().fold(instant, |text, (from, to)| {
            format!("regexp_replace({text}, {}, {})", string(from), string(to).replace('$', "\\u0024"))
        });
        format!("CAST(TRY_CAST({full} AS TIMESTAMP) AS {spelled})")
    };
    let tried = match to {
        Type::Integer => guarded(INTEGER),
        Type::Decimal(_) | Type::Exact(..) => guarded(DECIMAL),
        Type::Float | Type::Single => {
            format!("if($1 RLIKE {}, double('NaN'), {})", string(r"(?i)\A\s*[-+]?nan\s*\z"), guarded(FLOAT))
        }
        Type::Boolean => {
            let is = |words: &str| format!("$1 RLIKE {}", string(&format!(r"\A(?U:\s*)(?i:{words})(?U:\s*)\z")));
            let (yes, no) = (is("t|tr|tru|true|y|ye|yes|on|1"), is("f|fa|fal|fals|false|n|no|of|off|0"));
            format!("CASE WHEN {yes} THEN true WHEN {no} THEN false END")
        }
        Type::Date => format!("coalesce({}, {})", respelled(DATE, "$1$4-$2$5-$3$6", "DATE"), instant()),
        Type::Timestamp { .. } => instant(),
        other => return unmatched(format!("a cast of text to {}", other.words())),
    };
    let complaint = format!("raise_error(concat('This text is not {}: ', $1))", to.words());
    match misfit {
        Misfit::IsNull => value.put_in(&tried, to.clone()),
        Misfit::Fails => value.put_in(&format!("coalesce({tried}, if($1 IS NULL, NULL, {complaint}))"), to.clone()),
    }
}

/// A literal is read here, so that the job holds the plain value.
fn standard_spelling(text: &str, to: &Type) -> Option<String> {
    let data_type = match to {
        Type::Integer => DataType::Int64,
        Type::Float => DataType::Float64,
        Type::Date => DataType::Date32,
        Type::Timestamp { .. } => DataType::Timestamp(TimeUnit::Microsecond, None),
        _ => return None,
    };
    let typed: ArrayRef = arrow::compute::cast(&StringArray::from(vec![text]), &data_type).ok()?;
    unsnarl_table::cells::strings(&typed).ok()?.pop()?
}

/// The type that holds the values of both.
pub fn wider(one: &Type, other: &Type) -> Result<Type> {
    use Type::*;
    Ok(match (one, other) {
        _ if one == other => one.clone(),
        (Null, own) | (own, Null) => own.clone(),
        (Single, Integer | Decimal(_)) | (Integer | Decimal(_), Single) => Float,
        _ if let (Some(first), Some(second)) = (one.scale(), other.scale()) => {
            exact(one, other, first.max(second), whole_digits(one).max(whole_digits(other)))
        }
        _ if one.is_number() && other.is_number() => Float,
        (Timestamp { .. }, Timestamp { .. }) => Timestamp { zoned: true },
        (own @ Timestamp { .. }, Date) | (Date, own @ Timestamp { .. }) => own.clone(),
        (Text, Exact(..)) | (Exact(..), Text) => Float,
        (Text, own) | (own, Text) if own.is_moment() || own.is_number() => own.clone(),
        (Interval { has_months: false, .. }, Interval { has_months: false, .. }) => {
            Interval { has_months: false, has_time: true }
        }
        (List(one), List(other)) => List(Box::new(wider(one, other)?)),
        _ => return unmatched(format!("{} beside {}", one.words(), other.words())),
    })
}

pub fn whole_digits(kind: &Type) -> i8 {
    if let Type::Exact(_, digits) = kind { *digits } else { 19 }
}

/// The type of what is made of two exact numbers. Where a literal's decimal would run out of digits, it is a float.
pub fn exact(one: &Type, other: &Type, scale: i8, whole_digits: i8) -> Type {
    match (one, other) {
        (Type::Integer, Type::Integer) => Type::Integer,
        (Type::Decimal(_), Type::Exact(..)) | (Type::Exact(..), Type::Decimal(_)) if scale > 18 => Type::Float,
        (Type::Decimal(_), _) | (_, Type::Decimal(_)) => Type::Decimal(scale),
        _ if scale.saturating_add(whole_digits) >= 38 => Type::Float,
        _ => Type::Exact(scale, whole_digits),
    }
}

/// All in one type.
pub fn alike(values: Vec<Value>) -> Result<(Vec<Value>, Type)> {
    let kind = values.iter().try_fold(Type::Null, |kind, value| wider(&kind, &value.kind))?;
    if matches!(kind, Type::Interval { has_months: true, .. } | Type::Foreign) {
        return unmatched(format!("a comparison or choice of {}", kind.words()));
    }
    Ok((values.into_iter().map(|value| cast(value, &kind)).collect::<Result<_>>()?, kind))
}

/// A test on values that are first brought to one type.
pub fn compared(template: &str, values: Vec<Value>) -> Result<Value> {
    filled(template, &comparable(values)?, Type::Boolean)
}

/// Literals with a point are compared as floats, unless they meet a decimal.
pub fn comparable(values: Vec<Value>) -> Result<Vec<Value>> {
    let has_decimal = values.iter().any(|value| matches!(value.kind, Type::Decimal(_)));
    Ok(alike(if has_decimal { values } else { values.into_iter().map(settled).collect::<Result<_>>()? })?.0)
}

/// The value as a column holds it.
pub fn settled(value: Value) -> Result<Value> {
    match &value.kind {
        Type::Exact(..) => cast(value, &Type::Float),
        Type::List(items) if matches!(**items, Type::Exact(..)) => cast(value, &Type::List(Box::new(Type::Float))),
        _ => Ok(value),
    }
}
