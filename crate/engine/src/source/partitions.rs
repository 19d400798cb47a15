//! The columns that folders named `key=value` give.

use arrow::array::{Array, ArrayRef, StringArray, UInt32Array};
use arrow::compute::take;
use unsnarl_read::{ColumnOptions, convert};
use unsnarl_table::{Column, Error, Piece, Result, pack};

/// The keys and values of one file's folders.
pub type Pairs = [(String, Option<String>)];

/// For each key, one value for each file. They are typed together, as a column of a file would be.
pub struct Partitions(Vec<(String, ArrayRef)>);

impl Partitions {
    pub fn new(files: &[&Pairs]) -> Result<Self> {
        let mut columns: Vec<(String, ArrayRef)> = Vec::new();
        for (key, _) in files.iter().copied().flatten() {
            if columns.iter().any(|(known, _)| known == key) {
                continue;
            }
            let value = |pairs: &&Pairs| pairs.iter().rfind(|(own, _)| own == key).and_then(|(_, value)| value.clone());
            let texts: StringArray = files.iter().map(value).collect();
            let converted = convert::<Error>(key, [Ok(texts.clone())].into_iter(), &ColumnOptions::default())?;
            let (values, _) = converted.apply(&texts);
            let is_faithful = converted.notice.is_none()
                && values.null_count() == texts.null_count()
                && !values.data_type().is_nested();
            columns.push((key.clone(), if is_faithful { values } else { std::sync::Arc::new(texts) }));
        }
        Ok(Self(columns))
    }

    /// A column for each key that is `wanted`, over chunks that each have a file and a length.
    pub fn columns(&self, chunks: &[(usize, usize)], wanted: impl Fn(&str) -> bool) -> Vec<Column> {
        let column = |(key, values): &(String, ArrayRef)| {
            let piece = |&(file, length): &(usize, usize)| {
                let values = values.clone();
                Piece::derived(move || Ok(pack(take(&values, &UInt32Array::from_value(file as u32, length), None)?)))
            };
            Column::new(key, values.data_type().clone(), chunks.iter().map(piece).collect())
        };
        self.0.iter().filter(|(key, _)| wanted(key)).map(column).collect()
    }
}
