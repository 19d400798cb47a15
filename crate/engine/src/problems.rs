//! Problems and set-aside lines are kept as a table, so that a million of them can spill,
//! scroll, be filtered and be exported like any other rows.

use std::sync::Arc;

use arrow::array::{ArrayRef, BooleanArray, Int64Array};
use arrow::datatypes::DataType;
use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::{Action, Kind, pack_text};
use unsnarl_table::condition::{Condition, Test, has_value};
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

const ACCEPTED: &str = "accepted";

/// With any kinds, a table of problems gets one more column, which is true for those of these kinds and else null.
pub(crate) fn accepting(log: &Arc<Table>, kinds: &[String]) -> Arc<Table> {
    let Some(own) = log.column("kind").ok().filter(|_| !kinds.is_empty()) else { return log.clone() };
    let kinds: Arc<[String]> = kinds.into();
    let accepted = own.derive(ACCEPTED, DataType::Boolean, move |own| {
        let is_accepted = |kind: Option<&str>| kinds.iter().any(|own| Some(own.as_str()) == kind).then_some(true);
        Ok(Arc::new(cells::texts(&own)?.iter().map(is_accepted).collect::<BooleanArray>()))
    });
    Arc::new(Table { columns: [&log.columns[..], &[accepted]].concat(), ..Table::clone(log) })
}

/// What a row of a table of problems meets while nobody has fixed or accepted it.
pub(crate) fn open_ones(log: &Table) -> Vec<Condition> {
    let set_aside = Kind::ALL.iter().filter(|kind| !kind.is_problem()).map(|kind| Some(kind.id().into())).collect();
    let fixed = [Action::Edited, Action::LetIn, Action::QuoteDropped].map(|action| Some(action.id().into())).into();
    let unaccepted = log.position(ACCEPTED).is_ok().then(|| Condition::new(ACCEPTED, Test::IsNull, Vec::new()));
    let others = [Condition::new("kind", Test::IsNot, set_aside), Condition::new("action", Test::IsNot, fixed)];
    others.into_iter().chain(unaccepted).collect()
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
    /// How many are problems that were neither fixed nor accepted.
    pub open: u32,
    pub accepted: u32,
}

/// How often each kind occurs in a table of problems.
pub async fn count_kinds(context: &Context, log: &Table) -> Result<Vec<KindCount>> {
    let kinds = groups::distinct(context, log, log.column("kind")?).await?;
    let (mut open, mut accepted) = (vec![0; kinds.groups.len()], vec![0; kinds.groups.len()]);
    let open_rows = unsnarl_table::condition::all(context, &Default::default(), log, &open_ones(log)).await?;
    open_rows.set_indices().for_each(|row| open[kinds.groups.ids[row] as usize] += 1);
    if let Ok(column) = log.column(ACCEPTED) {
        has_value(column).await?.set_indices().for_each(|row| accepted[kinds.groups.ids[row] as usize] += 1);
    }
    let count = |(place, (id, count)): (usize, (Option<String>, u32))| {
        let id = id.unwrap_or_default();
        let known = Kind::ALL.iter().find(|kind| kind.id() == id);
        KindCount {
            words: known.map_or(&*id, |kind| kind.words()).into(),
            is_problem: known.is_none_or(|kind| kind.is_problem()),
            count,
            open: open[place],
            accepted: accepted[place],
            kind: id,
        }
    };
    let mut counts: Vec<KindCount> =
        cells::strings(&kinds.values)?.into_iter().zip(kinds.groups.counts()).enumerate().map(count).collect();
    counts.sort_by_key(|kind| (!kind.is_problem, std::cmp::Reverse(kind.count)));
    Ok(counts)
}
