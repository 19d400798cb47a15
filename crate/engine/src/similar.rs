//! For each name of one table, the likeliest among those of another.

use std::sync::Arc;

use unsnarl_learn::names::{Candidate, Matcher};
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Context, Groups, Result, Table, cells, groups};

/// The different names that some columns make, with spaces between.
pub struct NameList {
    /// Numbers the table's rows by their name.
    pub rows: Groups,
    /// Empty for rows that have none.
    pub texts: Vec<String>,
}

impl NameList {
    async fn of(context: &Context, table: &Table, columns: &[&Column]) -> Result<Self> {
        let distinct = groups::by_columns(context, table, columns).await?;
        let mut texts = vec![String::new(); distinct.len()];
        for column in columns {
            let parts = cells::texts(&table.values_at(column, &distinct.firsts)?)?;
            for (text, part) in texts.iter_mut().zip(&parts).filter_map(|(text, part)| Some((text, part?))) {
                text.extend([if text.is_empty() { "" } else { " " }, part]);
            }
        }
        let rows = Groups::of(distinct.ids.iter().map(|&id| &texts[id as usize]));
        let texts = rows.firsts.iter().map(|&row| texts[distinct.ids[row as usize] as usize].clone()).collect();
        Ok(Self { rows, texts })
    }

    fn borrowed(&self) -> Vec<&str> {
        self.texts.iter().map(String::as_str).collect()
    }
}

pub struct Ranking {
    pub ours: NameList,
    pub theirs: NameList,
    /// For each of our names, best first.
    pub candidates: Vec<Vec<Candidate>>,
}

impl Ranking {
    pub async fn new(context: &Context, ours: (&Table, &[&Column]), theirs: (&Table, &[&Column])) -> Result<Arc<Self>> {
        let ours = NameList::of(context, ours.0, ours.1).await?;
        let theirs = NameList::of(context, theirs.0, theirs.1).await?;
        let (known, texts) = (theirs.borrowed(), ours.borrowed());
        let (mut matcher, mut candidates) = (Matcher::new(&known, &texts), Vec::new());
        for part in texts.chunks(256) {
            tick(candidates.len(), texts.len()).await;
            candidates.extend(
                part.iter().map(|text| if text.trim().is_empty() { Vec::new() } else { matcher.candidates(text) }),
            );
        }
        Ok(Arc::new(Self { ours, theirs, candidates }))
    }
}
