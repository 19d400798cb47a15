//! Problems and set-aside lines are kept as a table, so that a million of them can spill,
//! scroll, be filtered and be exported like any other rows.

use std::sync::Arc;

use arrow::array::{ArrayRef, Int64Array};
use arrow::datatypes::DataType;
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::{Kind, pack_text};
use unsnarl_table::{Column, Context, Piece, Result, Table, append, cells, groups};

pub(crate) struct Problem<'a> {
    pub origin: Option<i64>,
    pub column: Option<&'a str>,
    pub kind: &'a str,
    pub action: &'a str,
    pub raw: Option<&'a str>,
}

const NAMES: [&str; 7] = ["file", "line", "column", "kind", "action", "raw", "step"];

/// Builds a table of problems chunk by chunk.
#[derive(Default)]
pub(crate) struct Log {
    /// For each column, then for the origins.
    pieces: [Vec<Piece>; 8],
    lengths: Vec<usize>,
}

impl Log {
    /// `step` names the step or rule that found them, if it was not the reader.
    pub fn push(&mut self, context: &Context, problems: &[Problem], step: Option<&str>) -> Result<()> {
        if problems.is_empty() {
            return Ok(());
        }
        let places: Vec<Option<(String, i64)>> =
            problems.iter().map(|problem| problem.origin.map(|origin| context.place(origin))).collect();
        let text = |of: for<'a> fn(&Problem<'a>) -> Option<&'a str>| {
            pack_text(problems.iter().map(|problem| of(problem).map(str::as_bytes)))
        };
        let arrays: [ArrayRef; 8] = [
            pack_text(places.iter().map(|place| place.as_ref().map(|(file, _)| file.as_bytes()))),
            Arc::new(places.iter().map(|place| place.as_ref().map(|(_, line)| *line)).collect::<Int64Array>()),
            text(|problem| problem.column),
            text(|problem| Some(problem.kind)),
            text(|problem| Some(problem.action)),
            text(|problem| problem.raw),
            pack_text(problems.iter().map(|_| step.map(str::as_bytes))),
            Arc::new(problems.iter().map(|problem| problem.origin).collect::<Int64Array>()),
        ];
        for (pieces, array) in self.pieces.iter_mut().zip(arrays) {
            pieces.push(context.store.keep(array)?);
        }
        self.lengths.push(problems.len());
        Ok(())
    }

    pub fn finish(self) -> Table {
        let [named @ .., origins] = self.pieces;
        let column =
            |(name, pieces)| Column::new(name, if name == "line" { DataType::Int64 } else { DataType::Utf8 }, pieces);
        let origin = Some(Column::new("", DataType::Int64, origins));
        Table { origin, ..Table::new("problems", NAMES.into_iter().zip(named).map(column).collect(), self.lengths) }
    }
}

pub async fn gathered(logs: &[Arc<Table>]) -> Result<Table> {
    let empty = Log::default().finish();
    Ok(append(&[&empty].into_iter().chain(logs.iter().map(|log| &**log)).collect::<Vec<_>>()).await?.0)
}

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct KindCount {
    pub kind: String,
    pub words: String,
    pub is_problem: bool,
    pub count: u32,
}

/// How often each kind occurs in a table of problems.
pub async fn count_kinds(context: &Context, log: &Table) -> Result<Vec<KindCount>> {
    let kinds = groups::distinct(context, log, log.column("kind")?).await?;
    let count = |(id, count): (Option<String>, u32)| {
        let id = id.unwrap_or_default();
        let known = Kind::ALL.iter().find(|kind| kind.id() == id);
        KindCount {
            words: known.map_or(&*id, |kind| kind.words()).into(),
            is_problem: known.is_none_or(|kind| kind.is_problem()),
            count,
            kind: id,
        }
    };
    let mut counts: Vec<KindCount> =
        cells::strings(&kinds.values)?.into_iter().zip(kinds.groups.counts()).map(count).collect();
    counts.sort_by_key(|kind| (!kind.is_problem, std::cmp::Reverse(kind.count)));
    Ok(counts)
}
