//! Names, values and types as Python source. Users' text reaches a script only through [`text`].

pub mod runtime;

use arrow::array::ArrayRef;
use arrow::datatypes::{DataType, TimeUnit};
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result, Table};

/// The lines of a function's body.
#[derive(Default)]
pub struct Block(pub Vec<String>);

impl Block {
    pub fn line(&mut self, line: impl Into<String>) {
        self.0.push(line.into());
    }
}

pub fn text(value: &str) -> String {
    let escaped = value.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\n' => "\\n".into(),
        ' '..='~' => letter.into(),
        _ if letter.is_alphanumeric() => letter.into(),
        _ => format!("\\U{:08x}", u32::from(letter)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

pub fn optional(value: Option<&str>) -> String {
    value.map_or("None".into(), text)
}

pub fn flag(value: bool) -> &'static str {
    if value { "True" } else { "False" }
}

pub fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

pub fn names(all: &[String]) -> String {
    format!("[{}]", commas(all.iter().map(|name| text(name))))
}

pub fn col(name: &str) -> String {
    format!("col({})", text(name))
}

pub fn frame(table: &str) -> String {
    format!("job[{}]", text(table))
}

/// Refuses a table that the job cannot hold.
pub fn check(table: &Table) -> Result<()> {
    match table.columns.iter().find(|column| column.name.starts_with("unsnarl ")) {
        Some(own) => not_on_spark(format!("the job keeps names such as {} for its own columns. Rename it.", own.name)),
        None => table.columns.iter().try_for_each(|column| kind(column).map(drop)),
    }
}

/// Spark's name for the type of a column.
pub fn kind(column: &Column) -> Result<String> {
    fn name(data_type: &DataType) -> Option<String> {
        Some(match data_type {
            DataType::Utf8 => "string".into(),
            DataType::Boolean => "boolean".into(),
            DataType::UInt64 => "decimal(20,0)".into(),
            DataType::Float32 => "float".into(),
            DataType::Float64 => "double".into(),
            DataType::Binary => "binary".into(),
            DataType::Date32 => "date".into(),
            DataType::Decimal128(precision, scale) => format!("decimal({precision},{scale})"),
            DataType::Timestamp(TimeUnit::Nanosecond, _) => return None,
            DataType::Timestamp(_, zone) => if zone.is_some() { "timestamp" } else { "timestamp_ntz" }.into(),
            DataType::List(items) => format!("array<{}>", name(items.data_type())?),
            DataType::Struct(fields) => {
                let fields = fields
                    .iter()
                    .map(|field| Some(format!("`{}`:{}", field.name().replace('`', "``"), name(field.data_type())?)));
                format!("struct<{}>", fields.collect::<Option<Vec<_>>>()?.join(","))
            }
            other if other.is_integer() => "bigint".into(),
            _ => return None,
        })
    }
    match name(column.data_type()) {
        Some(name) => Ok(text(&name)),
        None => not_on_spark(format!(
            "Spark has no type for the times, durations or nanoseconds in column {}. Read or convert it as text.",
            column.name
        )),
    }
}

/// A value, as a form gives it, in the type of `column`.
pub fn value(column: &Column, given: Option<&str>) -> Result<String> {
    Ok(values(column, &unsnarl_table::literal::typed(column, vec![given])?)?.remove(0))
}

/// Each value of an array that has the type of `column`.
pub fn values(column: &Column, array: &ArrayRef) -> Result<Vec<String>> {
    let literal = |standard: Option<String>| match (standard, column.data_type()) {
        (Some(own), DataType::Utf8) => Ok(format!("F.lit({})", text(&own))),
        (Some(own), DataType::Binary) => Ok(format!("F.unhex(F.lit({}))", text(&own))),
        (Some(_), other) if other.is_nested() => {
            not_on_spark(format!("Spark cannot take a value of {} as text.", column.name))
        }
        (own, _) => Ok(format!("F.lit({}).cast({})", optional(own.as_deref()), kind(column)?)),
    };
    unsnarl_table::cells::strings(array)?.into_iter().map(literal).collect()
}

/// A column of the variable `frame` as text.
pub fn as_text(column: &Column) -> Result<String> {
    match column.data_type() {
        DataType::Utf8 => Ok(col(&column.name)),
        other if other.is_nested() || *other == DataType::Float32 => {
            not_on_spark(format!("Spark spells the values of column {} another way as text.", column.name))
        }
        _ => Ok(format!("as_text(frame, {})", text(&column.name))),
    }
}
