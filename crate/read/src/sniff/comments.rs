//! Which lines are comments.

use super::sample::Row;
use super::width;
use crate::input::cell::Field;
use crate::input::options::ReadOptions;
use crate::plan::{Comments, Origin, pattern};

pub fn guess(text: &[u8], origin: Origin, options: &ReadOptions) -> Comments {
    let rare = ["// ", "% ", "-- "].into_iter().find(|mark| text.starts_with(mark.as_bytes()));
    match options.comment.as_deref() {
        _ if origin != Origin::Text => Comments::None,
        Some("") => Comments::None,
        Some(mark) => Comments::Always(mark.into()),
        None => Comments::UnlessFitting(rare.map_or("#", str::trim_end).into()),
    }
}

/// Takes back the guess that marked lines are comments, for those that are as wide as the table.
pub fn settle(rows: &mut [Row], comments: &mut Comments) {
    let Comments::UnlessFitting(mark) = &*comments else { return };
    let spaced = |row: &Row| {
        matches!(row.fields[0].text.get(mark.len()), Some(b' '))
            || (row.fields.len() == 1 && row.fields[0].text.len() == mark.len())
    };
    let marked = rows.iter().filter(|row| row.is_comment).count();
    let all_marked = !rows.iter().any(Row::counts);
    // With nothing but a header unmarked, the header gives the width.
    let usual = width::usual(rows);
    for row in rows.iter_mut() {
        row.is_comment &= !all_marked && (spaced(row) || row.fields.len() != usual);
    }
    let left = rows.iter().filter(|row| row.is_comment).count();
    let others: Vec<&[Field]> = rows
        .iter()
        .filter(|row| row.counts() && !row.fields[0].text.starts_with(mark.as_bytes()))
        .map(|row| &row.fields[..])
        .collect();
    let first_is_typed = pattern::learn(others.get(1..).unwrap_or_default(), 1)[0].is_typed();
    if all_marked || (left == 0 && marked > 1 && !first_is_typed) {
        *comments = Comments::None;
    }
}
