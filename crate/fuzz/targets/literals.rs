//! Any lines as a column of lists and dicts. Each is a value of the column's type, a gap or a fault.
#![no_main]

use arrow::array::{Array, StringArray};
use unsnarl_read::{ColumnOptions, ColumnType, ReadError, convert};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let cells = StringArray::from_iter_values(text.split('\n'));
    let options = ColumnOptions::of_type(ColumnType::Nested);
    let converted = convert::<ReadError>("cells", [Ok(cells.clone())].into_iter(), &options).unwrap();
    let (values, faults) = converted.apply(&cells);
    values.to_data().validate_full().unwrap();
    assert_eq!((values.len(), values.data_type()), (cells.len(), &converted.data_type()));
    for row in (0..cells.len()).filter(|&row| values.is_null(row) && cells.value(row).contains(['[', '{', '('])) {
        assert!(faults.iter().any(|fault| fault.0 == row), "row {row} became null in silence");
    }
});
