//! `unsnarl fill`.

use serde_json::json;
use unsnarl_engine::{Learned, Step};

use crate::args::Reading;
use crate::fault::{Fault, Result};
use crate::opened::{self, Opened};
use crate::progress::Bar;
use crate::terminal::counted;

/// The files, with one more step that fills the column. The first note is the expression.
pub async fn open(reading: &Reading, table: Option<&str>, column: &str, notes: &mut Vec<String>) -> Result<Opened> {
    let mut reading = reading.for_filling(column);
    let mut opened = opened::open(&reading, None).await?;
    let mut learned = learn(&opened, table, column).await;
    let can_read_again =
        !reading.all_text && reading.recipe.is_none() && opened.inputs.iter().all(|path| path.is_file());
    if can_read_again && !learned.as_ref().is_ok_and(|own| own.expression.is_some() && !own.reads_utc) {
        reading.all_text = true;
        opened = opened::open(&reading, None).await?;
        learned = learn(&opened, table, column).await;
        notes.push("The examples go by how the cells are written, so the file was read as with --all-text.".into());
    }
    let learned = learned?;
    let Some(expression) = &learned.expression else {
        return Err(Fault::Refused(format!(
            "Nothing that Unsnarl can learn gives every filled cell of {column}. Check them for slips, or write a compute step. Nothing was written."
        )));
    };
    notes.splice(0..0, [expression.clone()].into_iter().chain(doubts(&learned)));
    let empty = json!([{ "column": column, "test": "is", "values": [null, ""] }]);
    let step = json!({ "step": "compute", "table": opened.table(table)?.name, "into": column, "expression": expression, "where": empty });
    opened.recipe.steps.push(serde_json::from_value::<Step>(step).map_err(std::io::Error::from)?);
    opened.info = Bar::new("Filling".into()).follow(opened.session.run(&opened.recipe, &opened.keys, true)).await?;
    opened.info.failed_step().map_or(Ok(()), |message| Err(Fault::Refused(message)))?;
    Ok(opened)
}

async fn learn(opened: &Opened, table: Option<&str>, column: &str) -> Result<Learned> {
    let at = opened.table(table)?.at;
    let lesson = opened.session.lesson_in(at, column).await?;
    Ok(Bar::new("Learning".into()).follow(opened.session.learn(at, &lesson)).await?)
}

fn doubts(learned: &Learned) -> Vec<String> {
    let kinds = [
        (learned.lacking, "It gives nothing, only a part or a mere guess for"),
        (learned.disputed, "Another expression fits the examples too, and gives something else for"),
    ];
    let counts = kinds.into_iter().filter(|(count, _)| *count > 0);
    let mut lines: Vec<String> =
        counts.map(|(count, words)| format!("{words} {}.", counted(count as u64, "row"))).collect();
    let doubtful = learned.rows.iter().filter(|own| own.rival.is_some()).chain(&learned.doubts);
    let rows: Vec<String> = doubtful.take(5).map(|own| (u64::from(own.row) + 1).to_string()).collect();
    lines.extend((!rows.is_empty()).then(|| format!("An example would help most in row {}.", rows.join(", or "))));
    lines
}
