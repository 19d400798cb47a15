//! Runs a load on the calling thread, with everything in memory.

use std::collections::HashMap;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use serde::Serialize;
use tsify::Tsify;

use super::chunk::Chunk;
use super::report::Loaded;
use super::schedule::{Input, Load};
use super::task::{Done, Task};
use crate::input::bytes::{Bytes, Sink};
use crate::input::names;

/// [`Task::run`] or [`Task::run_common`].
pub type Runner = fn(&Task, &dyn Bytes, &mut dyn Sink) -> (Done, Option<Chunk>);

fn run(load: &mut Load, files: &[&dyn Bytes], runner: Runner, enough: impl Fn(&Load) -> bool) -> HashMap<u32, Chunk> {
    let mut written: HashMap<usize, Vec<u8>> = HashMap::new();
    let mut chunks = HashMap::new();
    while let Some(task) = load.next_task().filter(|_| !enough(load)) {
        let mut sink = Vec::new();
        let bytes = files.get(task.reads).copied().unwrap_or_else(|| &written[&task.reads]);
        let (done, chunk) = runner(&task, bytes, &mut sink);
        written.extend(task.writes.map(|blob| (blob, sink)));
        chunks.extend(chunk.map(|chunk| (task.id, chunk)));
        for id in load.accept(done) {
            chunks.remove(&id);
        }
    }
    chunks
}

/// Runs `load`, whose inputs are `files`, and returns its chunks by id.
pub fn read_all(mut load: Load, files: &[&dyn Bytes]) -> (Loaded, HashMap<u32, Chunk>) {
    let chunks = run(&mut load, files, Task::run, |_| false);
    (load.finish(), chunks)
}

/// The first rows of a file, as they are written.
#[derive(Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Preview {
    pub name: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Option<String>>>,
}

/// Takes about as long for a file of any size. `None` if `runner` gets no table from it, as from Parquet.
pub fn preview(mut input: Input, bytes: &dyn Bytes, runner: Runner) -> Option<Preview> {
    const ROWS: usize = 60;
    const COLUMNS: usize = 60;
    input.options.all_text = true;
    input.options.columns.clear();
    input.options.parts.values_mut().for_each(|part| part.columns.clear());
    let mut load = Load::peek(&[input]);
    let chunks = run(&mut load, &[bytes], runner, |load| load.first_chunk().is_some());
    let (name, plan, id) = load.first_chunk()?;
    let columns: Vec<String> = names::column_names(&plan.labels).into_iter().take(COLUMNS).collect();
    let batch = &chunks.get(&id)?.rows;
    let row = |row: usize| batch.columns()[..columns.len()].iter().map(|array| text(array, row)).collect();
    Some(Preview { name: name.into(), rows: (0..batch.num_rows().min(ROWS)).map(row).collect(), columns })
}

fn text(array: &ArrayRef, row: usize) -> Option<String> {
    if array.is_null(row) {
        return None;
    }
    if let Some(packed) = array.slice(row, 1).as_any_dictionary_opt() {
        return text(packed.values(), packed.normalized_keys()[0]);
    }
    if let Some(items) = array.as_list_opt::<i32>().map(|lists| lists.value(row)) {
        return Some((0..items.len()).filter_map(|item| text(&items, item)).collect::<Vec<_>>().join(" "));
    }
    Some(array.as_string_opt::<i32>()?.value(row).chars().take(200).collect())
}

/// Whether the first table of a file lies behind a [rare](Task::is_rare) task, going by the file's own bytes.
pub fn is_rare(input: Input, bytes: &dyn Bytes) -> bool {
    let mut load = Load::peek(&[input]);
    while let Some(task) = load.next_task().filter(|task| task.prefetch().is_none()) {
        if task.is_rare() || task.writes.is_some() {
            return task.is_rare();
        }
        load.accept(task.run_common(bytes, &mut Vec::new()).0);
    }
    false
}
