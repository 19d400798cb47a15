//! Types as rules know them. Unlike the reader, a rule takes only the exact spellings of Table Schema.

mod geography;
mod moments;
mod parser;
mod texts;

use std::sync::Arc;

use arrow::array::{
    ArrayRef, AsArray, BooleanArray, Date32Array, Decimal128Array, Float64Array, Int64Array, StringArray,
};
use arrow::buffer::BooleanBuffer;
use arrow::compute::{cast, nullif};
use arrow::datatypes::{DataType, TimeUnit};
use serde::{Deserialize, Serialize};
use unsnarl_table::condition::{rows_where, texts_where};
use unsnarl_table::{Column, Context, Result, cells};

use parser::{Parsed, Parser};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ValueType {
    #[default]
    Text,
    Integer,
    Float,
    Boolean,
    Date,
    Time,
    Timestamp,
    Year,
    Yearmonth,
    Duration,
    Geopoint,
    Geojson,
    /// JSON, as is the next.
    Object,
    Array,
    /// Items with a delimiter between them.
    List,
}

impl ValueType {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The type of a column of plain values.
    pub fn of(data_type: &DataType) -> Option<Self> {
        Some(match unsnarl_read::type_name(data_type) {
            "text" => Self::Text,
            "integer" => Self::Integer,
            "float" | "decimal" => Self::Float,
            "boolean" => Self::Boolean,
            "date" => Self::Date,
            "time" => Self::Time,
            "timestamp" => Self::Timestamp,
            _ => return None,
        })
    }

    /// The type that its values are compared in. Those that no column has are text, in one spelling for each value.
    pub fn data_type(self) -> DataType {
        match self {
            Self::Integer | Self::Year => DataType::Int64,
            Self::Float => DataType::Float64,
            Self::Boolean => DataType::Boolean,
            Self::Date => DataType::Date32,
            Self::Time => DataType::Time64(TimeUnit::Microsecond),
            Self::Timestamp => DataType::Timestamp(TimeUnit::Microsecond, None),
            _ => DataType::Utf8,
        }
    }

    /// Whether the length of a value is its number of items or keys.
    pub fn has_items(self) -> bool {
        matches!(self, Self::Object | Self::Array | Self::List)
    }
}

/// A type, and how a column spells it. The settings mean what their namesakes do in Table Schema.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Typed {
    pub to: ValueType,
    /// A date pattern, or the name of a format such as `email`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing_values: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub true_values: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub false_values: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal_char: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group_char: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bare_number: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub item_type: Option<ValueType>,
}

impl Typed {
    pub fn of(to: ValueType) -> Self {
        Self { to, ..Self::default() }
    }

    /// Text, with this one's missing values.
    pub fn as_written(&self) -> Self {
        Self { missing_values: self.missing_values.clone(), ..Self::default() }
    }

    /// Whether its format is one that can be checked.
    pub fn is_known(&self) -> bool {
        Parser::new(self, false).is_ok()
    }

    /// The column with null for its missing values, and for no others.
    pub async fn with_gaps(&self, context: &Context, column: &Column) -> Result<Column> {
        let Some(words) = self.missing_values.clone() else { return Ok(column.clone()) };
        // The reader makes an empty cell null, but here it is the text that it was.
        let column = match column.is_text() && !words.iter().any(String::is_empty) {
            true => column.derive(&column.name, DataType::Utf8, |texts| {
                let texts = cells::texts(&texts)?;
                Ok(Arc::new(StringArray::from_iter_values(texts.iter().map(Option::unwrap_or_default))))
            }),
            false => column.clone(),
        };
        // A column of floats writes the missing value `-999` as `-999.0`.
        let is_number = column.data_type().is_numeric();
        let is_word = |text: &str| {
            let same_number = |word: &str| is_number && word.parse::<f64>().is_ok_and(|own| Ok(own) == text.parse());
            words.iter().any(|word| word == text || same_number(word))
        };
        let blank = |values: &ArrayRef| {
            let is_missing: BooleanArray = cells::texts(values)?.iter().map(|text| text.map(is_word)).collect();
            Ok(nullif(values, &is_missing)?)
        };
        column.map(context, column.data_type().clone(), blank).await
    }

    /// A value that is missing, or not of the type, becomes null.
    pub async fn convert(&self, context: &Context, column: &Column) -> Result<Column> {
        let column = self.with_gaps(context, column).await?;
        let is_so_already = match self.to {
            ValueType::Text => self.format.is_none(),
            to => ValueType::of(column.data_type()) == Some(to),
        };
        if is_so_already {
            return Ok(column);
        }
        let parser = Parser::new(self, !column.is_text())?;
        let is_wide = |text: &str| {
            text.len() > 18 && matches!(parser.parse(text), Some(Parsed::Whole(own)) if i64::try_from(own).is_err())
        };
        let has_wide =
            self.to == ValueType::Integer && texts_where(&column, false, is_wide).await?.count_set_bits() > 0;
        let data_type = if has_wide { DataType::Decimal128(38, 0) } else { self.to.data_type() };
        column.map(context, data_type.clone(), |values| array(&parser, &cells::texts(values)?, &data_type)).await
    }

    /// A value in its standard spelling.
    pub fn standard(&self, text: &str) -> Option<String> {
        Parser::new(self, false).ok()?.standard(text)
    }

    /// A date or time in its standard spelling, as this type spells it.
    pub fn spelled(&self, standard: &str) -> Option<String> {
        moments::spelled(self.to, standard, self.format.as_deref().filter(|format| format.contains('%'))?)
    }
}

fn array(parser: &Parser, texts: &StringArray, data_type: &DataType) -> Result<ArrayRef> {
    let values = || texts.iter().map(|text| parser.parse(text?));
    let wholes = || values().map(|value| if let Parsed::Whole(own) = value? { Some(own) } else { None });
    Ok(match data_type {
        DataType::Utf8 => {
            let texts = values().map(|value| if let Parsed::Text(own) = value? { Some(own) } else { None });
            Arc::new(texts.collect::<StringArray>())
        }
        DataType::Float64 => {
            let floats = values().map(|value| if let Parsed::Float(own) = value? { Some(own) } else { None });
            Arc::new(floats.collect::<Float64Array>())
        }
        DataType::Decimal128(..) => Arc::new(wholes().collect::<Decimal128Array>().with_data_type(data_type.clone())),
        DataType::Date32 => Arc::new(wholes().map(|days| i32::try_from(days?).ok()).collect::<Date32Array>()),
        other => cast(&wholes().map(|whole| i64::try_from(whole?).ok()).collect::<Int64Array>(), other)?,
    })
}

/// The rows whose number of characters, or of items, passes `test`. `to` is the type that the column was converted to.
pub async fn lengths_where(column: &Column, to: ValueType, test: impl Fn(usize) -> bool) -> Result<BooleanBuffer> {
    match column.data_type() {
        DataType::List(_) => {
            rows_where(column, true, |lists| Ok(lists.as_list::<i32>().offsets().lengths().map(&test).collect())).await
        }
        _ if to.has_items() => texts_where(column, true, |json| test(texts::items(json))).await,
        _ => texts_where(column, true, |text| test(text.chars().count())).await,
    }
}
