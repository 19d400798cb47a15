//! Any lines as numbers, dates and times. Where Rust's own parsers also read one, they must agree.
#![no_main]

use arrow::array::{Array, AsArray, StringArray};
use arrow::datatypes::{Float64Type, Int64Type};
use unsnarl_read::ColumnType::{Boolean, Date, Decimal, Float, Integer, Time, Timestamp};
use unsnarl_read::{ColumnOptions, Mark, ReadError, convert};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (format, text) = text.split_once('\t').map_or((None, text), |(format, text)| (Some(format), text));
    let cells = StringArray::from_iter_values(text.split('\n'));
    for declared in
        [None, Some(Boolean), Some(Integer), Some(Float), Some(Decimal), Some(Date), Some(Time), Some(Timestamp)]
    {
        let options = ColumnOptions { declared, date_format: format.map(String::from), ..ColumnOptions::default() };
        let Ok(converted) = convert::<ReadError>("cells", [Ok(cells.clone())].into_iter(), &options) else { return };
        let (values, faults) = converted.apply(&cells);
        values.to_data().validate_full().unwrap();
        if declared.is_none() && format.is_none() && !values.data_type().is_nested() {
            assert!(faults.is_empty(), "a guessed type must fit every value");
        }
        for row in
            (0..cells.len()).filter(|&row| values.is_valid(row) && converted.conventions().0 == Some(Mark::Point))
        {
            let cell = cells.value(row);
            if let Some((ours, theirs)) = values.as_primitive_opt::<Int64Type>().zip(cell.parse::<i64>().ok()) {
                assert_eq!(ours.value(row), theirs);
            }
            if let Some((ours, theirs)) = values.as_primitive_opt::<Float64Type>().zip(cell.parse::<f64>().ok()) {
                assert_eq!(ours.value(row), theirs);
            }
        }
    }
});
