//! Types by their names in SQL.

use arrow::datatypes::{DataType, TimeUnit};
use datafusion::error::Result;
use datafusion::logical_expr::planner::TypePlanner;
use datafusion::sql::sqlparser::ast::{self, TimezoneInfo};

/// Nanoseconds, which DataFusion prefers, end in the year 2262.
pub const MOMENT: DataType = DataType::Timestamp(TimeUnit::Microsecond, None);

pub fn instant() -> DataType {
    DataType::Timestamp(TimeUnit::Microsecond, Some(unsnarl_read::UTC.into()))
}

/// As DuckDB spells it.
pub fn sql_name(data_type: &DataType) -> String {
    use DataType::*;
    match data_type {
        Null => "\"NULL\"",
        Boolean => "BOOLEAN",
        Int8 => "TINYINT",
        Int16 => "SMALLINT",
        Int32 => "INTEGER",
        own if own.is_integer() => "BIGINT",
        Float16 | Float32 => "FLOAT",
        Float64 => "DOUBLE",
        Date32 | Date64 => "DATE",
        Time32(_) | Time64(_) => "TIME",
        Timestamp(_, None) => "TIMESTAMP",
        Timestamp(..) => "TIMESTAMP WITH TIME ZONE",
        Duration(_) | Interval(_) => "INTERVAL",
        own if own.is_string() => "VARCHAR",
        Decimal32(digits, scale) | Decimal64(digits, scale) | Decimal128(digits, scale) | Decimal256(digits, scale) => {
            return format!("DECIMAL({digits},{scale})");
        }
        List(items) | LargeList(items) | FixedSizeList(items, _) => {
            return format!("{}[]", sql_name(items.data_type()));
        }
        Struct(fields) => {
            let fields: Vec<String> =
                fields.iter().map(|own| format!("{} {}", own.name(), sql_name(own.data_type()))).collect();
            return format!("STRUCT({})", fields.join(", "));
        }
        Dictionary(_, values) => return sql_name(values),
        Map(..) => "MAP",
        _ => "BLOB",
    }
    .into()
}

#[derive(Debug)]
pub struct Types;

impl TypePlanner for Types {
    fn plan_type(&self, written: &ast::DataType) -> Result<Option<DataType>> {
        use ast::DataType::*;
        Ok(Some(match written {
            Timestamp(None, TimezoneInfo::Tz | TimezoneInfo::WithTimeZone) => instant(),
            Timestamp(None, _) | Datetime(None) | TimestampNtz(None) => MOMENT,
            JSON => DataType::Utf8,
            HugeInt => DataType::Decimal128(38, 0),
            Int64 => DataType::Int64,
            Float64 => DataType::Float64,
            Custom(name, arguments) if arguments.is_empty() && name.to_string() == "long" => DataType::Int64,
            _ => return Ok(None),
        }))
    }
}
