//! Reads a Parquet file's footer as pyarrow and DuckDB do, and keeps the values that Arrow's usual types would not.

use std::sync::Arc;

use arrow::datatypes::{DataType, FieldRef, Schema, TimeUnit};
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::basic::{Compression, ConvertedType, Type as Physical};
use parquet::column::reader::{get_column_reader, get_typed_column_reader};
use parquet::data_type::{FixedLenByteArrayType, Int96, Int96Type};
use parquet::errors::Result;
use parquet::file::metadata::{FileMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::file::File;

pub struct Footer {
    pub metadata: ArrowReaderMetadata,
    /// The leaves that hold intervals with months. They come as their twelve bytes.
    pub intervals: Vec<usize>,
    pub notes: Vec<String>,
}

pub fn uses_lzo(metadata: &ParquetMetaData) -> bool {
    metadata
        .row_groups()
        .iter()
        .flat_map(|group| group.columns())
        .any(|column| column.compression() == Compression::LZO)
}

pub fn read(file: &File) -> Result<Footer> {
    let stated = ParquetMetaDataReader::new().parse_and_finish(file)?;
    let leaves = stated.file_metadata().schema_descr().columns().to_vec();
    let (mut intervals, mut in_microseconds, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for (index, leaf) in leaves.iter().enumerate().filter(|_| !uses_lzo(&stated)) {
        let name = leaf.path().parts().first().cloned().unwrap_or_default();
        if leaf.converted_type() == ConvertedType::INTERVAL
            && any::<FixedLenByteArrayType>(file, &stated, index, |bytes| !bytes.data().starts_with(&[0; 4]))?
        {
            intervals.push(index);
            notes.push(format!("Column {name} holds intervals with months, which are kept as text such as P1Y2M3D."));
        } else if leaf.physical_type() == Physical::INT96 {
            // Spark means microseconds, and only they reach the years 1 and 9999.
            if !any::<Int96Type>(file, &stated, index, |stamp| day_nanos(stamp) % 1000 != 0)? {
                in_microseconds.push(index);
            } else if any::<Int96Type>(file, &stated, index, is_far)? {
                in_microseconds.push(index);
                notes.push(format!(
                    "Column {name} has dates too far off for nanoseconds, so it is cut to microseconds."
                ));
            }
        }
    }
    let metadata = Arc::new(mended(&stated, &intervals)?);
    // The Arrow schema that some writers add is only a hint, and R's is one that Arrow cannot read.
    let without_hint = || ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let usual = ArrowReaderMetadata::try_new(metadata.clone(), ArrowReaderOptions::new())
        .or_else(|_| ArrowReaderMetadata::try_new(metadata.clone(), without_hint()))?;
    if in_microseconds.is_empty() {
        return Ok(Footer { metadata: usual, intervals, notes });
    }
    let mut leaf = 0;
    let fields: Vec<FieldRef> =
        usual.schema().fields().iter().map(|field| in_micros(field, &in_microseconds, &mut leaf)).collect();
    let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields)));
    Ok(Footer { metadata: ArrowReaderMetadata::try_new(metadata, options)?, intervals, notes })
}

/// Whether any value of a leaf passes `test`.
fn any<T: parquet::data_type::DataType>(
    file: &File,
    metadata: &ParquetMetaData,
    leaf: usize,
    test: impl Fn(&T::T) -> bool,
) -> Result<bool> {
    for group in metadata.row_groups() {
        let pages =
            SerializedPageReader::new(Arc::new(file.clone()), group.column(leaf), group.num_rows() as usize, None)?;
        let mut reader =
            get_typed_column_reader::<T>(get_column_reader(group.schema_descr().column(leaf), Box::new(pages)));
        loop {
            let (mut defined, mut repeated, mut values) = (Vec::new(), Vec::new(), Vec::new());
            let (_, _, levels) = reader.read_records(8192, Some(&mut defined), Some(&mut repeated), &mut values)?;
            if values.iter().any(&test) {
                return Ok(true);
            } else if levels == 0 {
                break;
            }
        }
    }
    Ok(false)
}

fn day_nanos(stamp: &Int96) -> i64 {
    i64::from(stamp.data()[1]) << 32 | i64::from(stamp.data()[0])
}

/// Whether it lies outside 1677 to 2262, where nanoseconds since 1970 wrap round.
fn is_far(stamp: &Int96) -> bool {
    const JULIAN_1970: i128 = 2_440_588;
    let days = i128::from(stamp.data()[2] as i32) - JULIAN_1970;
    i64::try_from(days * 86_400_000_000_000 + i128::from(day_nanos(stamp))).is_err()
}

/// The row groups say how many rows there are, whatever the total does.
fn mended(stated: &ParquetMetaData, intervals: &[usize]) -> Result<ParquetMetaData> {
    let own = stated.file_metadata();
    let rows = stated.row_groups().iter().fold(0i64, |rows, group| rows.saturating_add(group.num_rows()));
    let schema = SchemaDescriptor::new(as_bytes(&own.schema_descr().root_schema_ptr(), intervals, &mut 0)?);
    let hints = own.key_value_metadata().filter(|_| intervals.is_empty()).cloned();
    let file = FileMetaData::new(
        own.version(),
        rows,
        own.created_by().map(String::from),
        hints,
        Arc::new(schema),
        own.column_orders().cloned(),
    );
    Ok(ParquetMetaData::new(file, stated.row_groups().to_vec()))
}

/// The type with the leaves in `chosen` as plain bytes. `leaf` counts those that were passed.
fn as_bytes(own: &TypePtr, chosen: &[usize], leaf: &mut usize) -> Result<TypePtr> {
    Ok(match &**own {
        _ if chosen.is_empty() => own.clone(),
        Type::GroupType { basic_info, fields } => {
            let fields = fields.iter().map(|field| as_bytes(field, chosen, leaf)).collect::<Result<_>>()?;
            Arc::new(Type::GroupType { basic_info: basic_info.clone(), fields })
        }
        Type::PrimitiveType { basic_info, .. } => {
            *leaf += 1;
            let bytes = Type::primitive_type_builder(basic_info.name(), Physical::FIXED_LEN_BYTE_ARRAY).with_length(12);
            match chosen.contains(&(*leaf - 1)) {
                true => Arc::new(bytes.with_repetition(basic_info.repetition()).build()?),
                false => own.clone(),
            }
        }
    })
}

/// The field with the timestamps at the leaves in `chosen` in microseconds.
fn in_micros(field: &FieldRef, chosen: &[usize], leaf: &mut usize) -> FieldRef {
    let data_type = match field.data_type() {
        DataType::List(items) => DataType::List(in_micros(items, chosen, leaf)),
        DataType::LargeList(items) => DataType::LargeList(in_micros(items, chosen, leaf)),
        DataType::FixedSizeList(items, size) => DataType::FixedSizeList(in_micros(items, chosen, leaf), *size),
        DataType::Map(entries, sorted) => DataType::Map(in_micros(entries, chosen, leaf), *sorted),
        DataType::Struct(parts) => DataType::Struct(parts.iter().map(|part| in_micros(part, chosen, leaf)).collect()),
        other => {
            *leaf += 1;
            match other {
                DataType::Timestamp(TimeUnit::Nanosecond, zone) if chosen.contains(&(*leaf - 1)) => {
                    DataType::Timestamp(TimeUnit::Microsecond, zone.clone())
                }
                _ => other.clone(),
            }
        }
    };
    Arc::new((**field).clone().with_data_type(data_type))
}
