//! Reads one range of a file into Arrow arrays.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, ListArray, RecordBatch, RecordBatchOptions, UInt32Array};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{DataType, Field, Schema};
use serde::{Deserialize, Serialize};

use super::gather::{self, Gathered};
use crate::account::log::{Account, Action, Kind, Log};
use crate::input::bytes::Bytes;
use crate::input::options::{ColumnOptions, ColumnType};
use crate::input::saved::SavedTable;
use crate::input::{ReadError, names};
use crate::open::encoding::EncodingEvidence;
use crate::plan::{Origin, Plan};
use crate::rows::{self, Records};
use crate::types::{Column, Evidence, Gaps, Habit, Reading, Setting, decide};

/// How many lines of each kind that was set aside a notice names.
pub const NAMED_LINES: usize = 5;

#[derive(Clone, Debug)]
pub struct Chunk {
    /// One array for each column, then the line of each row unless those simply count up.
    ///
    /// Text may be a dictionary, and a column with nothing in it is a `NullArray`.
    pub rows: RecordBatch,
    /// Read it with [`entries`](crate::entries).
    pub log: RecordBatch,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Typing {
    /// Guess from the chunk's own evidence and from this, of the rows known so far.
    Guess(Vec<Evidence>),
    Final(Vec<Reading>),
}

/// What the load needs to know about a chunk.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Summary {
    pub span: Range<u64>,
    pub lines: u32,
    pub first_row_line: u32,
    pub table_ends: bool,
    pub doubtful_gap: Option<u32>,
    pub sightings: Sightings,
    pub account: Account,
    pub set_aside: BTreeMap<Kind, Vec<u64>>,
    pub evidence: Vec<Evidence>,
    pub readings: Vec<Reading>,
}

/// What the rows show about the file as a whole.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sightings {
    pub inner_breaks: u64,
    pub formulas: u64,
    pub twice: Option<(String, char)>,
    pub encoding: EncodingEvidence,
    /// The first few distinct texts from a quote that never closes to the end of its line.
    pub torn: Vec<Vec<u8>>,
    /// Keys that the plan lacks, in the order in which each chunk met them.
    pub new_keys: Vec<String>,
}

impl Sightings {
    const TORN: usize = 32;

    pub fn add(&mut self, later: Self) {
        self.inner_breaks += later.inner_breaks;
        self.formulas += later.formulas;
        self.twice = self.twice.take().into_iter().chain(later.twice).min();
        self.encoding.add(&later.encoding);
        self.new_keys.extend(later.new_keys);
        later.torn.iter().for_each(|text| self.add_torn(text));
    }

    fn add_torn(&mut self, text: &[u8]) {
        if self.torn.len() < Self::TORN
            && (2..200).contains(&text.len())
            && !self.torn.iter().any(|known| known == text)
        {
            self.torn.push(text.to_vec());
        }
    }
}

/// What the rest of a table says about its numbers.
pub fn habit<'a>(plan: &Plan, columns: impl Iterator<Item = &'a Evidence> + Clone) -> Habit {
    let mut habit = Habit::new(if plan.origin == Origin::Text { &plan.dialect.delimiter } else { "" }, columns);
    // The first edition took `45,000` for 45. Each file of a stack may have conventions of its own, and so may one
    // with another separator.
    let is_alike =
        |table: &SavedTable| plan.dialect.delimiter.is_empty() || table.detected.delimiter == plan.dialect.delimiter;
    let options = &plan.options;
    habit.trusts_saved = !options.is_first_edition() && options.stack.is_none() && options.saved.iter().any(is_alike);
    habit
}

/// The name and the options of each column, in order.
pub fn columns(plan: &Plan) -> Vec<(String, ColumnOptions)> {
    let of = |name: &String| match plan.options.columns.get(name) {
        Some(own) => own.clone(),
        None if plan.options.all_text => ColumnOptions::of_type(ColumnType::Text),
        None => ColumnOptions::default(),
    };
    names::column_names(&plan.labels).into_iter().map(|name| (name.clone(), of(&name))).collect()
}

pub fn read(
    bytes: &dyn Bytes,
    plan: &Plan,
    range: Range<u64>,
    first_line: Option<u64>,
    typing: &Typing,
) -> Result<(Chunk, Summary), ReadError> {
    let mut records = rows::read(bytes, plan, range, first_line)?;
    let mut log = std::mem::take(&mut records.log);
    let (mut summary, new_keys) = (Summary::default(), std::mem::take(&mut records.new_keys));
    let mut arrays = type_columns(&records, plan, typing, &mut log, &mut summary);

    let Records { lines, span, line_count, table_ends, doubtful_gap, inner_breaks, formulas, twice, encoding, .. } =
        records;
    let (rows, first_row_line) = (lines.len(), lines.first().copied().unwrap_or(0));
    if !lines.iter().zip(first_row_line..).all(|(line, counted)| *line == counted) {
        arrays.push(Arc::new(UInt32Array::from(lines)));
    }
    let fields: Vec<Field> = arrays.iter().map(|array| Field::new("", array.data_type().clone(), true)).collect();
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    let rows = RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options)
        .expect("every column has one value for each row");

    log.sort();
    for entry in log.entries.iter().filter(|entry| !entry.kind.is_problem()) {
        let lines = summary.set_aside.entry(entry.kind).or_default();
        lines.extend((lines.len() < NAMED_LINES).then_some(u64::from(entry.line)));
    }
    let mut sightings = Sightings { inner_breaks, formulas, twice, encoding, torn: Vec::new(), new_keys };
    for raw in log.entries.iter().filter(|entry| entry.kind == Kind::UnclosedQuote).map(|entry| entry.raw.as_bytes()) {
        let quote = raw.iter().rposition(|&byte| Some(byte) == plan.dialect.quote);
        sightings.add_torn(&raw[quote.unwrap_or(raw.len())..]);
    }
    let chunk = Chunk { rows, log: log.batch() };
    Ok((
        chunk,
        Summary {
            span,
            lines: line_count,
            first_row_line,
            table_ends,
            doubtful_gap,
            sightings,
            account: log.account,
            ..summary
        },
    ))
}

fn type_columns(
    records: &Records,
    plan: &Plan,
    typing: &Typing,
    log: &mut Log,
    summary: &mut Summary,
) -> Vec<ArrayRef> {
    let gaps =
        Gaps { words: plan.options.null_words.as_deref(), bare_words: plan.quotes_all_text && !plan.options.all_text };
    let known = match typing {
        Typing::Guess(known) => &known[..],
        Typing::Final(_) => &[],
    };
    let habit = habit(plan, known.iter());
    let (mut arrays, mut cells_of) = (Vec::new(), gather::columns(&records.text, &records.cells, plan.width()));
    for (index, (name, options)) in columns(plan).iter().enumerate() {
        let is_tail = index == plan.width();
        let item_lines = if is_tail { tail_lines(records) } else { Vec::new() };
        let (Gathered { text, cells }, lines) = match is_tail {
            true => (Gathered { text: None, cells: records.tail.clone() }, &item_lines),
            false => (std::mem::take(&mut cells_of[index]), &records.lines),
        };
        let mut column = Column::new(text.as_ref().unwrap_or(&records.text), cells, gaps);
        let evidence = column.observe(lines, options.insisted(), known.get(index).unwrap_or(&Evidence::default()));
        let reading = match typing {
            _ if evidence.values + evidence.null_words == 0 && options.declared.is_none() && !is_tail => Reading::Empty,
            Typing::Final(readings) => readings[index].clone(),
            Typing::Guess(_) => {
                let mut all = known.get(index).cloned().unwrap_or_default();
                all.merge(&evidence, 0);
                decide(&all, Setting { name, options, habit }).0
            }
        };
        let reading = if is_tail && reading == Reading::Empty { Reading::Text } else { reading };
        let mut faults = Vec::new();
        let mut array = column.build(&reading, &mut faults);
        if let Some(nulls) = array.logical_nulls().filter(|_| options.required) {
            let is_reported = |row: &usize| faults.binary_search_by_key(row, |fault| fault.0).is_ok();
            let missing: Vec<usize> = (0..array.len()).filter(|row| nulls.is_null(*row) && !is_reported(row)).collect();
            faults.extend(missing.into_iter().map(|row| (row, Kind::MissingValue, Action::Kept)));
        }
        for (row, kind, action) in faults {
            log.row = if is_tail { usize::MAX } else { row };
            log.problem(lines[row], Some(index), kind, action, column.raw(row));
        }
        if is_tail {
            array = tail_lists(records, array);
        }
        arrays.push(array);
        summary.evidence.push(evidence);
        summary.readings.push(reading);
    }
    arrays
}

fn tail_lines(records: &Records) -> Vec<u32> {
    let mut lines = Vec::new();
    for (&end, &line) in records.tail_ends.iter().zip(&records.lines) {
        lines.resize(end as usize, line);
    }
    lines
}

fn tail_lists(records: &Records, mut items: ArrayRef) -> ArrayRef {
    if let DataType::Dictionary(..) = items.data_type() {
        let packed = arrow_array::cast::AsArray::as_any_dictionary(&items);
        let distinct = arrow_array::cast::AsArray::as_string::<i32>(packed.values());
        let values = packed
            .normalized_keys()
            .into_iter()
            .enumerate()
            .map(|(row, key)| packed.is_valid(row).then(|| distinct.value(key)));
        items = Arc::new(values.collect::<arrow_array::StringArray>());
    }
    let ends = OffsetBuffer::new([0].into_iter().chain(records.tail_ends.iter().map(|&end| end as i32)).collect());
    Arc::new(ListArray::new(Arc::new(Field::new_list_field(items.data_type().clone(), true)), ends, items, None))
}
