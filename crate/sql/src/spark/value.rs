//! A piece of Spark SQL with its type, and templates that put such pieces together.

use arrow::datatypes::{DataType, TimeUnit};
use unsnarl_table::Result;
use unsnarl_table::not_on_spark;

/// Some templates use an argument twice, so nested calls would double in size at each level.
/// An argument longer than this is worked out once and named.
const LONGEST_REPEATED: usize = 160;
const LONGEST: usize = 200_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Null,
    Boolean,
    /// Always 64 bits wide, also where Spark would make do with 32.
    Integer,
    /// With this many decimal places.
    Decimal(i8),
    /// Made of literals with a point and of integers. It is exact until it becomes a column, which is a float.
    /// It has this many decimal places, and room for this many digits before them.
    Exact(i8, i8),
    /// A float of 32 bits.
    Single,
    Float,
    Text,
    Date,
    Timestamp {
        zoned: bool,
    },
    Interval {
        has_months: bool,
        has_time: bool,
    },
    List(Box<Type>),
    Struct(Vec<(String, Type)>),
    Bytes,
    /// Spark has none such.
    Foreign,
}

impl Type {
    pub fn of(data_type: &DataType) -> Self {
        match data_type {
            DataType::Null => Self::Null,
            DataType::Boolean => Self::Boolean,
            DataType::UInt64 => Self::Decimal(0),
            DataType::Decimal128(_, scale) => Self::Decimal(*scale),
            DataType::Float32 => Self::Single,
            DataType::Float64 => Self::Float,
            DataType::Utf8 => Self::Text,
            DataType::Binary => Self::Bytes,
            DataType::Date32 => Self::Date,
            DataType::Timestamp(TimeUnit::Nanosecond, _) => Self::Foreign,
            DataType::Timestamp(_, zone) => Self::Timestamp { zoned: zone.is_some() },
            DataType::List(items) => Self::List(Box::new(Self::of(items.data_type()))),
            DataType::Struct(fields) => {
                Self::Struct(fields.iter().map(|field| (field.name().clone(), Self::of(field.data_type()))).collect())
            }
            other if other.is_integer() => Self::Integer,
            _ => Self::Foreign,
        }
    }

    pub fn is_number(&self) -> bool {
        self.scale().is_some() || self.is_float()
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Single | Self::Float)
    }

    pub fn is_moment(&self) -> bool {
        matches!(self, Self::Date | Self::Timestamp { .. })
    }

    /// The decimal places of an exact number.
    pub fn scale(&self) -> Option<i8> {
        match self {
            Self::Integer => Some(0),
            Self::Decimal(scale) | Self::Exact(scale, _) => Some(*scale),
            _ => None,
        }
    }

    pub fn on_spark(&self) -> String {
        match self {
            Self::Null | Self::Foreign => "VOID".into(),
            Self::Boolean => "BOOLEAN".into(),
            Self::Integer => "BIGINT".into(),
            Self::Decimal(scale) | Self::Exact(scale, _) => format!("DECIMAL(38,{scale})"),
            Self::Single => "FLOAT".into(),
            Self::Float => "DOUBLE".into(),
            Self::Text => "STRING".into(),
            Self::Bytes => "BINARY".into(),
            Self::Date => "DATE".into(),
            Self::Timestamp { zoned: true } => "TIMESTAMP".into(),
            Self::Timestamp { zoned: false } => "TIMESTAMP_NTZ".into(),
            Self::Interval { .. } => "INTERVAL DAY TO SECOND".into(),
            Self::List(items) => format!("ARRAY<{}>", items.on_spark()),
            Self::Struct(fields) => {
                let fields = fields.iter().map(|(own, kind)| format!("{}:{}", name(own), kind.on_spark()));
                format!("STRUCT<{}>", listed(fields))
            }
        }
    }

    pub fn words(&self) -> &'static str {
        match self {
            Self::Null => "a null",
            Self::Boolean => "a boolean",
            Self::Integer => "an integer",
            Self::Decimal(_) => "a decimal",
            Self::Exact(..) | Self::Single | Self::Float => "a float",
            Self::Text => "text",
            Self::Bytes => "bytes",
            Self::Date => "a date",
            Self::Timestamp { .. } => "a timestamp",
            Self::Interval { .. } => "an interval",
            Self::List(_) => "a list",
            Self::Struct(_) => "a struct",
            Self::Foreign => "a time",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Value {
    /// It can stand beside any operator without more brackets.
    pub sql: String,
    pub kind: Type,
    /// The text or digits, if it is a literal.
    pub literal: Option<String>,
}

impl Value {
    pub fn new(sql: impl Into<String>, kind: Type) -> Self {
        Self { sql: sql.into(), kind, literal: None }
    }

    pub fn null() -> Self {
        Self::new("NULL", Type::Null)
    }

    pub fn text(own: &str) -> Self {
        Self { sql: string(own), kind: Type::Text, literal: Some(own.into()) }
    }

    pub fn integer(number: i64) -> Self {
        let sql = if number < 0 { format!("({number}L)") } else { format!("{number}L") };
        Self { sql, kind: Type::Integer, literal: Some(number.to_string()) }
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.literal.as_ref().filter(|_| self.kind == Type::Integer)?.parse().ok()
    }

    pub fn as_text(&self) -> Option<&str> {
        self.literal.as_deref().filter(|_| self.kind == Type::Text)
    }

    /// Inside a list or struct, Spark puts a null first and we put it last.
    pub fn in_order(&self) -> Result<&Self> {
        match self.kind {
            Type::List(_) | Type::Struct(_) => unmatched("the order of lists or structs"),
            _ => Ok(self),
        }
    }

    /// `template` with this value for `$1`.
    pub fn put_in(&self, template: &str, kind: Type) -> Result<Self> {
        filled(template, std::slice::from_ref(self), kind)
    }
}

pub fn unmatched<T>(what: impl std::fmt::Display) -> Result<T> {
    not_on_spark(format!(
        "Spark has no exact match for {what}. Write it another way, or run the recipe up to here with `unsnarl convert` and start the job from its Parquet files."
    ))
}

pub fn listed(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    items.into_iter().map(|item| item.as_ref().to_owned()).collect::<Vec<_>>().join(", ")
}

pub fn name(own: &str) -> String {
    format!("`{}`", own.replace('`', "``"))
}

pub fn string(own: &str) -> String {
    format!("'{}'", own.replace('\\', "\\\\").replace('\'', "\\'"))
}

/// `template` with each of `$1` to `$9` replaced by that argument.
pub fn filled(template: &str, arguments: &[Value], kind: Type) -> Result<Value> {
    let is_costly = |value: &Value| value.literal.is_none() && value.sql.len() > LONGEST_REPEATED;
    let is_repeated = |place: usize| template.matches(&format!("${}", place + 1)).count() > 1;
    let repeats_much = arguments
        .iter()
        .enumerate()
        .any(|(place, value)| is_repeated(place) && (is_costly(value) || value.sql.contains("rand(")));
    // Spark allows no subquery in a function that takes a lambda.
    let names_them = repeats_much && !arguments.iter().any(|value| value.sql.contains("(SELECT "));
    let (mut named, mut spelled) = (Vec::new(), Vec::new());
    for (place, value) in arguments.iter().enumerate() {
        if names_them && value.literal.is_none() {
            named.push(format!("'v{place}', {}", value.sql));
            spelled.push(format!("`unsnarl it`.v{place}"));
        } else {
            spelled.push(value.sql.clone());
        }
    }
    let mut pieces = template.split('$');
    let mut sql = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let place = piece.get(..1).and_then(|digit| digit.parse::<usize>().ok()?.checked_sub(1));
        match place.and_then(|place| spelled.get(place)) {
            Some(argument) => sql.extend([argument, &piece[1..]]),
            None => sql.extend(["$", piece]),
        }
    }
    if names_them {
        sql = format!("transform(array(named_struct({})), `unsnarl it` -> {sql})[0]", listed(named));
    }
    Ok(Value::new(within_limit(sql)?, kind))
}

pub fn within_limit(sql: String) -> Result<String> {
    if sql.len() > LONGEST { unmatched("a query that is nested so deep") } else { Ok(sql) }
}
