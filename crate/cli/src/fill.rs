//! `unsnarl fill`.

use serde_json::json;
use unsnarl_engine::{Learned, Step};
use unsnarl_read::ColumnType;

use crate::args::Reading;
use crate::fault::{Fault, Result};
use crate::opened::{self, Opened};
use crate::progress::Bar;
use crate::terminal::counted;

/// The files, with one more step that fills the column. The first note is the expression.
pub async fn open(reading: &Reading, table: Option<&str>, column: &str, notes: &mut Vec<String>) -> Result<Opened> {
    // The examples count as they are written: 007 is not 7.
    let mut reading = reading.clone();
    reading.types.push((column.into(), ColumnType::Text));
    let (mut opened, mut learned) = attempt(&reading, table, column).await?;
    let can_read_again =
        !reading.all_text && reading.recipe.is_none() && opened.inputs.iter().all(|path| path.is_file());
    if learned.expression.is_none() && can_read_again {
        reading.all_text = true;
        (opened, learned) = attempt(&reading, table, column).await?;
        notes.push("The examples go by how the cells are written, so the file was read as with --all-text.".into());
    }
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

async fn attempt(reading: &Reading, table: Option<&str>, column: &str) -> Result<(Opened, Learned)> {
    let opened = opened::open(reading, None).await?;
    let at = opened.table(table)?.at;
    let lesson = opened.session.lesson_in(at, column).await?;
    let learned = Bar::new("Learning".into()).follow(opened.session.learn(at, &lesson)).await?;
    Ok((opened, learned))
}

fn doubts(learned: &Learned) -> Vec<String> {
    let kinds = [
        (learned.lacking, "It gives nothing, or only a part, for"),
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
