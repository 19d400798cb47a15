//! What a recipe saves of the inside of a column, and how a later file's column gets that type back.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, ListArray, StructArray, new_empty_array, new_null_array};
use arrow::buffer::OffsetBuffer;
use arrow::compute::cast;
use arrow::datatypes::{DataType, Field, FieldRef, Int64Type, TimeUnit};
use foldhash::HashMap;
use unsnarl_read::{ColumnReport, type_name};
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Result};

/// Stands for the type of a key or item that holds no value, and so says nothing.
pub const EMPTY: &str = "empty";
const ZONED: &str = "timestamp with a zone";
const UNZONED: &str = "timestamp without a zone";
/// A saved type is rebuilt one call deeper for each level.
const DEEPEST: usize = 128;

/// Quotes tell the key `a.b` from the key `b` inside `a`.
fn key_path(path: &str, key: &str) -> String {
    if key.contains(['.', '[', '"']) { format!("{path}.{}", serde_json::json!(key)) } else { format!("{path}.{key}") }
}

/// The key, if `path` is that of one directly inside `parent`.
fn key_of(parent: &str, path: &str) -> Option<String> {
    let step = path.strip_prefix(parent)?.strip_prefix('.')?;
    if step.contains(['.', '[', '"']) { serde_json::from_str(step).ok() } else { Some(step.into()) }
}

/// What the name of a type leaves out: the path and type of all that is nested in it, and whether a timestamp has a zone.
pub fn inside(data_type: &DataType) -> Vec<(String, String)> {
    fn add(path: String, data_type: &DataType, all: &mut Vec<(String, String)>) {
        match data_type {
            DataType::Timestamp(_, Some(_)) => all.push((path.clone(), ZONED.into())),
            DataType::Timestamp(_, None) => all.push((path.clone(), UNZONED.into())),
            _ if path.is_empty() => {}
            other => all.push((path.clone(), type_name(other).into())),
        }
        match data_type {
            DataType::List(items) => add(format!("{path}[]"), items.data_type(), all),
            DataType::Struct(keys) => {
                keys.iter().for_each(|key| add(key_path(&path, key.name()), key.data_type(), all))
            }
            _ => {}
        }
    }
    let mut all = Vec::new();
    add(String::new(), data_type, &mut all);
    all
}

/// As [`inside`], with [`EMPTY`] for what is text only for want of a value.
pub async fn to_save(column: &Column) -> Result<Vec<(String, String)>> {
    let all = inside(column.data_type());
    let texts = all.iter().filter(|(_, kind)| kind == "text").map(|(path, _)| (path.clone(), Claim::Hollow));
    let empty = upheld(column, texts.collect()).await?;
    let marked = |(path, kind): (String, String)| {
        let kind = if empty.contains_key(&path) { EMPTY.into() } else { kind };
        (path, kind)
    };
    Ok(all.into_iter().map(marked).collect())
}

/// The column with the saved type at each path whose values fit it. The rest is left for drift to name.
pub async fn fitted(column: &Column, was: &ColumnReport) -> Result<Column> {
    let saved = Saved::new(was);
    let whole = (String::new(), type_name(column.data_type()).to_owned());
    let claim = |(path, kind): (String, String)| {
        let claim = match (kind.as_str(), *saved.kinds.get(path.as_str())?) {
            (now, before) if now == before || before == EMPTY => return None,
            ("integer", "float") => Claim::ExactAsFloats,
            ("text", "list" | "struct") => Claim::Hollow,
            _ => Claim::Null,
        };
        Some((path, claim))
    };
    let claims = [whole].into_iter().chain(inside(column.data_type())).filter_map(claim).collect();
    let fitting = upheld(column, claims).await?;
    if fitting.is_empty() {
        return Ok(column.clone());
    }
    let wanted = saved.put_into(column.data_type(), "", &fitting);
    Ok(column.derive(&column.name, wanted.clone(), move |array| retyped(&array, &wanted)))
}

/// Something that may be true of all the values at a path.
#[derive(Clone, Copy)]
enum Claim {
    Null,
    /// Null or `{}`, which the reader keeps as text while no other dict shows the keys.
    Hollow,
    ExactAsFloats,
}

type Claims = HashMap<String, Claim>;

impl Claim {
    fn holds(self, values: &ArrayRef) -> Result<bool> {
        Ok(match self {
            _ if values.logical_null_count() == values.len() => true,
            Self::Null => false,
            Self::Hollow => values
                .as_string_opt::<i32>()
                .is_some_and(|texts| texts.iter().flatten().all(|text| text.trim() == "{}")),
            Self::ExactAsFloats => {
                let integers = cast(values, &DataType::Int64)?;
                let is_exact = |integer: i64| integer.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
                integers.null_count() == values.null_count()
                    && integers.as_primitive::<Int64Type>().iter().flatten().all(is_exact)
            }
        })
    }
}

/// The claims that no value of the column refutes. It reads no further than it must.
async fn upheld(column: &Column, mut claims: Claims) -> Result<Claims> {
    fn sift(values: &ArrayRef, path: &str, claims: &mut Claims) -> Result<()> {
        if let Some(claim) = claims.get(path)
            && !claim.holds(values)?
        {
            claims.remove(path);
        }
        match values.data_type() {
            DataType::List(_) => {
                let lists = values.as_list::<i32>();
                let (first, last) = (lists.value_offsets()[0] as usize, lists.value_offsets()[lists.len()] as usize);
                sift(&lists.values().slice(first, last - first), &format!("{path}[]"), claims)
            }
            DataType::Struct(keys) => keys
                .iter()
                .zip(values.as_struct().columns())
                .try_for_each(|(key, own)| sift(own, &key_path(path, key.name()), claims)),
            _ => Ok(()),
        }
    }
    for (index, piece) in column.pieces().iter().enumerate() {
        if claims.is_empty() {
            break;
        }
        tick(index, column.pieces().len()).await;
        sift(&piece.array()?, "", &mut claims)?;
    }
    Ok(claims)
}

/// A column's type, as a recipe has it.
struct Saved<'a> {
    inside: &'a [(String, String)],
    kinds: HashMap<&'a str, &'a str>,
}

impl<'a> Saved<'a> {
    fn new(column: &'a ColumnReport) -> Self {
        let nested = column.inside.iter().map(|(path, kind)| (path.as_str(), kind.as_str()));
        Self { inside: &column.inside, kinds: nested.chain([("", column.type_name.as_str())]).collect() }
    }

    /// `own`, which is the type at `path`, with the saved types at the paths of `fitting`.
    fn put_into(&self, own: &DataType, path: &str, fitting: &Claims) -> DataType {
        let field = |field: &FieldRef, path: String| {
            Arc::new(Field::new(field.name(), self.put_into(field.data_type(), &path, fitting), true))
        };
        match own {
            _ if fitting.contains_key(path) => self.data_type(path, 0).unwrap_or_else(|| own.clone()),
            DataType::List(items) => DataType::List(field(items, format!("{path}[]"))),
            DataType::Struct(keys) => {
                DataType::Struct(keys.iter().map(|key| field(key, key_path(path, key.name()))).collect())
            }
            _ => own.clone(),
        }
    }

    /// `None` if the recipe does not say enough. Widths and scales are not saved, and nulls need none.
    fn data_type(&self, path: &str, depth: usize) -> Option<DataType> {
        Some(match *self.kinds.get(path).filter(|_| depth < DEEPEST)? {
            "list" => DataType::new_list(self.data_type(&format!("{path}[]"), depth + 1)?, true),
            "struct" => {
                let keys = self.inside.iter().filter_map(|(own, _)| Some((key_of(path, own)?, own)));
                let fields = keys.map(|(key, own)| Some(Field::new(key, self.data_type(own, depth + 1)?, true)));
                DataType::Struct(fields.collect::<Option<Vec<_>>>().filter(|fields| !fields.is_empty())?.into())
            }
            "text" | EMPTY => DataType::Utf8,
            "boolean" => DataType::Boolean,
            "integer" => DataType::Int64,
            "float" => DataType::Float64,
            "decimal" => DataType::Decimal128(38, 0),
            "bytes" => DataType::Binary,
            "date" => DataType::Date32,
            "time" => DataType::Time64(TimeUnit::Microsecond),
            "duration" => DataType::Duration(TimeUnit::Microsecond),
            ZONED => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
            UNZONED => DataType::Timestamp(TimeUnit::Microsecond, None),
            _ => return None,
        })
    }
}

/// The values in a type that differs from theirs only where a [`Claim`] holds.
fn retyped(values: &ArrayRef, wanted: &DataType) -> Result<ArrayRef> {
    let (length, nulls) = (values.len(), values.logical_nulls());
    Ok(match (values.data_type(), wanted) {
        (own, _) if own == wanted => values.clone(),
        (DataType::List(_), DataType::List(item)) => {
            let lists = values.as_list::<i32>();
            let items = retyped(lists.values(), item.data_type())?;
            Arc::new(ListArray::try_new(item.clone(), lists.offsets().clone(), items, nulls)?)
        }
        (DataType::Struct(_), DataType::Struct(keys)) => {
            let parts = values.as_struct().columns().iter().zip(keys).map(|(own, key)| retyped(own, key.data_type()));
            Arc::new(StructArray::try_new_with_length(keys.clone(), parts.collect::<Result<_>>()?, nulls, length)?)
        }
        (_, DataType::List(item)) => {
            let items = new_empty_array(item.data_type());
            Arc::new(ListArray::try_new(item.clone(), OffsetBuffer::new_zeroed(length), items, nulls)?)
        }
        (_, DataType::Struct(keys)) => {
            let parts = keys.iter().map(|key| new_null_array(key.data_type(), length)).collect();
            Arc::new(StructArray::try_new_with_length(keys.clone(), parts, nulls, length)?)
        }
        (own, DataType::Float64) if own.is_integer() => cast(values, wanted)?,
        _ => new_null_array(wanted, length),
    })
}
