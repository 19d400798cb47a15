//! Joins a reference table to this one by names that are only similar.

use std::sync::Arc;

use arrow::array::{ArrayRef, Float64Array};
use arrow::datatypes::DataType;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_learn::names::{Candidate, sure};
use unsnarl_table::{Column, Error, NO_ROW, Result, Table, starts};

use super::{Run, Verb, join};
use crate::similar::Ranking;
use crate::sql::SqlContext;
use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};
use crate::wording::phrases::{grouped, listed, rows};

/// A name whose best candidate scores within this is worth a look.
const DOUBTFUL: std::ops::Range<f32> = 0.02..0.95;
const MOST_DOUBTS: usize = 1000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Match {
    pub other: String,
    /// Pairs of one of our columns and one of theirs. Several make one name together.
    pub on: Vec<(String, String)>,
    /// One of our names, and theirs that it means, if any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<(String, Option<String>)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

#[derive(Debug, Serialize, Tsify)]
pub struct Doubts {
    pub total: usize,
    /// Those with the most rows.
    pub names: Vec<Doubt>,
}

#[derive(Debug, Serialize, Tsify)]
pub struct Doubt {
    pub text: String,
    pub rows: u32,
    /// Their names with their scores, best first.
    pub candidates: Vec<(String, f64)>,
    /// Whether the first is taken when no choice is made.
    pub is_taken: bool,
}

fn rounded(score: f32) -> f64 {
    (f64::from(score) * 100.0).round() / 100.0
}

impl Verb for Match {
    const FORM: Form = Form {
        section: "Table",
        title: "Match similar names",
        help: "Adds the columns of a reference table to each row whose name clearly means one of its names.",
        offered: Offered::Table,
        settings: &[
            Setting::new("other", "With table", Control::Table),
            Setting::new("on", "On", Control::ColumnPairs),
            NEW_TABLE,
            Setting::new("choices", "Doubtful names", Control::Matches).optional(),
        ],
    };

    fn describe(&self) -> String {
        let names: Vec<String> = self.on.iter().map(|(our, _)| our.clone()).collect();
        format!("Match {} with {}", listed(&names), self.other)
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let other = run.workspace.table(&self.other)?.clone();
        let mut chosen = foldhash::HashSet::default();
        if let Some((name, _)) = self.choices.iter().find(|(name, _)| !chosen.insert(name)) {
            return Err(Error::setting("Choices", format!("there are two for {name}")));
        }
        let ranking = self.ranking(run.context, &table, &other).await?;
        let taken = self.taken(&ranking, &mut run.notes);
        run.notes.splice(0..0, self.remarks(&ranking, &taken));
        let of_row = |name: &u32| taken[*name as usize];
        let first_row = |own: Candidate| ranking.theirs.rows.firsts[own.known as usize];
        let picks: Vec<u32> = ranking.ours.rows.ids.iter().map(|name| of_row(name).map_or(NO_ROW, first_row)).collect();
        let mut joined = table.clone();
        for (name, column) in join::named_beside(&table, &other, other.columns.clone()) {
            joined.columns.push(other.take_column(run.context, &column, &picks, &table.lengths).await?.named(&name));
        }
        let scores = |ends: &[usize]| -> ArrayRef {
            let names = ranking.ours.rows.ids[ends[0]..ends[1]].iter();
            Arc::new(names.map(|name| Some(rounded(of_row(name)?.score))).collect::<Float64Array>())
        };
        let (name, ends) = (joined.free_names().claim("match_score"), starts(&table.lengths));
        joined.columns.push(Column::of_arrays(run.context, &name, DataType::Float64, ends.windows(2).map(scores))?);
        run.add_or_replace(table, joined, &self.into)
    }
}

impl Match {
    /// The last one is kept, since each choice in a review runs the step again.
    async fn ranking(&self, context: &SqlContext, table: &Table, other: &Table) -> Result<Arc<Ranking>> {
        if self.on.is_empty() {
            return Err(Error::setting("Names", "choose at least one pair of columns"));
        }
        let (ours, theirs): (Vec<String>, Vec<String>) = self.on.iter().cloned().unzip();
        let (ours, theirs) = (table.columns_named(&ours)?, other.columns_named(&theirs)?);
        let key: Vec<u64> = ours.iter().chain(&theirs).map(|column| column.id()).collect();
        if let Some(known) = context.rankings.lock().get(&key) {
            return Ok(known);
        }
        let ranking = Ranking::new(context, (table, &ours), (other, &theirs)).await?;
        context.rankings.lock().insert(key, ranking.clone(), 1);
        Ok(ranking)
    }

    /// The match of each of our names.
    fn taken(&self, ranking: &Ranking, notes: &mut Vec<String>) -> Vec<Option<Candidate>> {
        let choices: HashMap<&String, &Option<String>> = self.choices.iter().map(|(our, their)| (our, their)).collect();
        let known: HashMap<&String, u32> = ranking.theirs.texts.iter().zip(0..).collect();
        let mut gone = Vec::new();
        let take = |(text, candidates): (&String, &Vec<Candidate>)| match choices.get(text) {
            None => sure(candidates),
            Some(None) => None,
            Some(Some(their)) => {
                gone.extend((!known.contains_key(their)).then(|| their.clone()));
                Some(Candidate { known: *known.get(their)?, score: 1.0 })
            }
        };
        let taken = ranking.ours.texts.iter().zip(&ranking.candidates).map(take).collect();
        notes.extend(
            (!gone.is_empty())
                .then(|| format!("Chosen, but not in {}, so without a match: {}.", self.other, listed(&gone))),
        );
        taken
    }

    fn remarks(&self, ranking: &Ranking, taken: &[Option<Candidate>]) -> Vec<String> {
        let (counts, their_counts) = (ranking.ours.rows.counts(), ranking.theirs.rows.counts());
        let count_where = |test: &dyn Fn(usize, &Candidate) -> bool| -> usize {
            (0..taken.len())
                .filter(|&name| taken[name].is_some_and(|own| test(name, &own)))
                .map(|name| counts[name] as usize)
                .sum()
        };
        let inexact = count_where(&|name, own| ranking.ours.texts[name] != ranking.theirs.texts[own.known as usize]);
        let (matched, all) = (grouped(count_where(&|_, _| true)), rows(ranking.ours.rows.ids.len()));
        let doubtful = count_where(&|_, own| DOUBTFUL.contains(&own.score));
        let doubt =
            format!("The match is doubtful in {}, where match_score is under {}.", rows(doubtful), DOUBTFUL.end);
        let repeated = count_where(&|_, own| their_counts[own.known as usize] > 1);
        let first =
            format!("For {}, {} has the name more than once, and its first row was taken.", rows(repeated), self.other);
        [format!("Matched: {matched} of {all}, {} of them to another spelling.", grouped(inexact))]
            .into_iter()
            .chain((doubtful > 0).then_some(doubt))
            .chain((repeated > 0).then_some(first))
            .collect()
    }

    pub(crate) async fn doubts(&self, context: &SqlContext, table: &Table, other: &Table) -> Result<Doubts> {
        let ranking = self.ranking(context, table, other).await?;
        let (counts, best) =
            (ranking.ours.rows.counts(), |name: usize| ranking.candidates[name].first().map_or(0.0, |own| own.score));
        let is_chosen = |name: usize| self.choices.iter().any(|(our, _)| *our == ranking.ours.texts[name]);
        let mut names: Vec<usize> =
            (0..counts.len()).filter(|&name| DOUBTFUL.contains(&best(name)) || is_chosen(name)).collect();
        names.sort_by_key(|&name| std::cmp::Reverse(counts[name]));
        let candidate = |own: &Candidate| (ranking.theirs.texts[own.known as usize].clone(), rounded(own.score));
        let doubt = |&name: &usize| Doubt {
            text: ranking.ours.texts[name].clone(),
            rows: counts[name],
            candidates: ranking.candidates[name].iter().map(candidate).collect(),
            is_taken: sure(&ranking.candidates[name]).is_some(),
        };
        Ok(Doubts { total: names.len(), names: names.iter().take(MOST_DOUBTS).map(doubt).collect() })
    }
}
