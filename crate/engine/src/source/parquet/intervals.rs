//! Intervals of months, days and milliseconds, as the text of ISO 8601. No type that every export can write holds all three.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, ListArray, StringArray, StructArray};
use arrow::datatypes::{DataType, Field};
use unsnarl_table::Result;

/// `array` with the leaves in `chosen` spelled out. `leaf` counts those that were passed.
pub fn spelled(array: &ArrayRef, chosen: &[usize], leaf: &mut usize) -> Result<ArrayRef> {
    Ok(match array.data_type() {
        _ if chosen.is_empty() => array.clone(),
        DataType::List(_) => {
            let (_, offsets, items, nulls) = array.as_list::<i32>().clone().into_parts();
            let items = spelled(&items, chosen, leaf)?;
            Arc::new(ListArray::try_new(
                Arc::new(Field::new_list_field(items.data_type().clone(), true)),
                offsets,
                items,
                nulls,
            )?)
        }
        DataType::Struct(fields) => {
            let parts: Vec<ArrayRef> =
                array.as_struct().columns().iter().map(|part| spelled(part, chosen, leaf)).collect::<Result<_>>()?;
            let fields =
                fields.iter().zip(&parts).map(|(field, part)| Field::new(field.name(), part.data_type().clone(), true));
            Arc::new(StructArray::try_new(fields.collect(), parts, array.nulls().cloned())?)
        }
        _ => {
            *leaf += 1;
            match array.as_fixed_size_binary_opt().filter(|_| chosen.contains(&(*leaf - 1))) {
                Some(values) => Arc::new(values.iter().map(|bytes| bytes.map(text)).collect::<StringArray>()),
                None => array.clone(),
            }
        }
    })
}

fn text(bytes: &[u8]) -> String {
    let [months, days, millis] = [0, 1, 2].map(|part| u32::from_le_bytes(bytes.as_chunks().0[part]));
    let spell = |parts: &[(f64, char)]| -> String {
        parts.iter().filter(|(count, _)| *count != 0.0).map(|(count, unit)| format!("{count}{unit}")).collect()
    };
    let date = spell(&[((months / 12).into(), 'Y'), ((months % 12).into(), 'M'), (days.into(), 'D')]);
    let seconds = f64::from(millis % 60_000) / 1000.0;
    match spell(&[((millis / 3_600_000).into(), 'H'), ((millis / 60_000 % 60).into(), 'M'), (seconds, 'S')]) {
        time if !time.is_empty() => format!("P{date}T{time}"),
        _ if date.is_empty() => "P0D".into(),
        _ => format!("P{date}"),
    }
}
