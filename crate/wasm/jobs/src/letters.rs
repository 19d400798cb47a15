//! One call from the engine to SQL, over a channel of its own.
//!
//! The engine sends a [`Call`], with only the outlines of the tables. SQL then asks for each chunk as
//! it needs it, and hands over each chunk of the result. The engine replies to these in their order.

use std::ops::Range;
use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, RecordBatch, RecordBatchOptions, UInt32Array};
use arrow::datatypes::{Field, Schema, UInt32Type};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use unsnarl_read::wire;
use unsnarl_table::sql::{Answer, Question, Text};
use unsnarl_table::{Column, Distinct, Error, Groups, Result, Table, Workspace};
use unsnarl_wasm_host::Port;

/// It comes with an empty batch for each table.
#[derive(Serialize, Deserialize)]
pub struct Call {
    pub task: Task,
    /// Each one's name, and the lengths of its chunks.
    tables: Vec<(String, Arc<[usize]>)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Task {
    Run { text: Text, seed: u64 },
    Ask(Question),
}

/// The places of a table in the workspace, and of a column in that.
pub type Place = (usize, usize);

#[derive(Serialize, Deserialize)]
pub enum ToEngine {
    /// It comes with a batch of row numbers if only some are wanted. The reply comes with one batch.
    Lend { columns: Vec<Place>, chunk: usize },
    /// The reply comes with the batches of [`of_distinct`].
    Number(Place),
    /// It comes with a batch to keep until it is asked for under this number.
    PutAside(usize),
    /// The reply comes with that batch's arrays.
    TakeBack(usize),
    /// It comes with a chunk of the result.
    Keep,
    /// The last letter. That of a run comes with an empty batch, which has the result's names and types.
    End(Result<Answer, Failure>),
}

pub type Reply = Result<(), Failure>;

#[derive(Serialize, Deserialize)]
pub enum Failure {
    Sql { message: String, span: Option<Range<usize>> },
    NotOnSpark(Vec<String>),
    OutOfMemory,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Sql { message, span } => Self::Sql { message, span },
            Error::NotOnSpark { reasons } => Self::NotOnSpark(reasons),
            Error::OutOfMemory => Self::OutOfMemory,
            other => Self::Sql { message: other.to_string(), span: None },
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Sql { message, span } => Self::Sql { message, span },
            Failure::NotOnSpark(reasons) => Self::NotOnSpark { reasons },
            Failure::OutOfMemory => Self::OutOfMemory,
        }
    }
}

/// A letter as it arrives.
pub struct Letter(pub String, pub Vec<Vec<u8>>);

impl Letter {
    pub fn open<T: DeserializeOwned>(self) -> Result<(T, Vec<RecordBatch>)> {
        // SAFETY: only `send` writes to these channels, and it makes the parts with `wire::encode`.
        let batches = self.1.into_iter().map(|bytes| Ok(unsafe { wire::decode(bytes) }?)).collect::<Result<_>>()?;
        Ok((serde_json::from_str(&self.0).map_err(std::io::Error::from)?, batches))
    }
}

pub fn send(port: &Port, head: &impl Serialize, batches: &[RecordBatch]) -> Result<()> {
    let parts: Vec<Vec<u8>> = batches.iter().map(wire::encode).collect::<Result<_, _>>()?;
    Ok(port.send(&serde_json::to_string(head).map_err(std::io::Error::from)?, &parts)?)
}

pub fn batch(arrays: Vec<ArrayRef>, rows: usize) -> Result<RecordBatch> {
    let fields: Vec<Field> = arrays.iter().map(|array| Field::new("", array.data_type().clone(), true)).collect();
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    Ok(RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options)?)
}

impl Call {
    pub fn new(task: Task, workspace: &Workspace) -> (Self, Vec<RecordBatch>) {
        let tables = workspace.tables.iter().map(|table| (table.name.clone(), table.lengths.clone())).collect();
        (Self { task, tables }, workspace.tables.iter().map(|table| RecordBatch::new_empty(table.schema())).collect())
    }

    /// Tables whose columns have no values.
    pub fn outlines(&self, batches: &[RecordBatch]) -> Workspace {
        let outline = |((name, lengths), batch): (&(String, Arc<[usize]>), &RecordBatch)| {
            let fields = batch.schema_ref().fields().iter();
            let columns = fields.map(|field| Column::new(field.name(), field.data_type().clone(), Vec::new()));
            Arc::new(Table::new(name, columns.collect(), lengths.clone()))
        };
        Workspace { tables: self.tables.iter().zip(batches).map(outline).collect(), logs: Vec::new() }
    }
}

pub fn of_distinct(distinct: &Distinct) -> Result<Vec<RecordBatch>> {
    let numbers = |own: &Vec<u32>| Arc::new(UInt32Array::from(own.clone())) as ArrayRef;
    let Groups { ids, firsts } = &*distinct.groups;
    Ok(vec![
        batch(vec![numbers(ids)], ids.len())?,
        batch(vec![numbers(firsts), distinct.values.clone()], firsts.len())?,
    ])
}

pub fn distinct_of(batches: &[RecordBatch]) -> Distinct {
    let numbers = |place: usize| batches[place].column(0).as_primitive::<UInt32Type>().values().to_vec();
    Distinct { groups: Arc::new(Groups { ids: numbers(0), firsts: numbers(1) }), values: batches[1].column(1).clone() }
}
