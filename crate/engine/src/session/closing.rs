//! What can be done about a whole kind of problem. Each way is a changed recipe.

use serde::Serialize;
use tsify::Tsify;
use unsnarl_read::{Action, ColumnOptions, ColumnType, Kind, ReadOptions, Remedy};
use unsnarl_table::condition::{self, Condition, Test};
use unsnarl_table::{Result, Table, cells, groups};

use super::{Session, SourceKey, WorkspaceInfo};
use crate::recipe::{Recipe, RecipeSource};

#[derive(Debug, Serialize, Tsify)]
pub struct Way {
    pub label: &'static str,
    pub hint: &'static str,
    pub recipe: Recipe,
}

const LET_IN: (&str, &str) = (
    "Let them all in",
    "Each is cut at its separators. Missing fields are null, and extra ones stay in the last column",
);
const DROP_QUOTES: (&str, &str) = ("Drop the lone quotes", "Takes the quote that pairs with no other out of its cell");
const HOLD_OUT: (&str, &str) = ("Hold them all out", "Takes these rows out of the table. They stay in this list");
const AS_TEXT: (&str, &str) =
    ("Keep their columns as text", "No value is set to null, and the columns lose their types");
const ACCEPT: (&str, &str) = ("Accept", "Changes no data. They stay in the list, and no longer count as open");
const REOPEN: (&str, &str) = ("Open again", "Takes back the acceptance and the fix of the whole kind");

/// Some kinds of problem, in the tables that a recipe gave.
struct Chosen<'a> {
    recipe: &'a Recipe,
    info: &'a WorkspaceInfo,
    kinds: Vec<&'a str>,
}

impl Chosen<'_> {
    /// The recipe, with `change` made for each source and each of the kinds that its reading found.
    fn on_sources(&self, change: impl Fn(&mut RecipeSource, &str)) -> Recipe {
        let mut recipe = self.recipe.clone();
        for (source, info) in recipe.sources.iter_mut().zip(&self.info.sources) {
            let found = || info.files.iter().flat_map(|file| file.account.kinds.keys()).map(|kind| kind.id());
            self.kinds.iter().filter(|kind| found().any(|own| own == **kind)).for_each(|kind| change(source, kind));
        }
        recipe
    }

    fn accepted(&self) -> Recipe {
        let mut recipe = self.on_sources(|source, kind| accept(&mut source.accepted, kind));
        for (step, report) in recipe.steps.iter_mut().zip(&self.info.steps) {
            let found = report.kinds.iter().filter(|kind| self.kinds.contains(&kind.as_str()));
            found.for_each(|kind| accept(&mut step.accepted, kind));
        }
        recipe
    }

    fn reopened(&self) -> Recipe {
        let (mut recipe, is_other) = (self.recipe.clone(), |kind: &String| !self.kinds.contains(&kind.as_str()));
        for source in &mut recipe.sources {
            source.accepted.retain(is_other);
            source.options.remedies.retain(|kind, _| is_other(kind));
        }
        recipe.steps.iter_mut().for_each(|step| step.accepted.retain(is_other));
        recipe
    }

    fn remedied(&self, remedy: Remedy) -> Recipe {
        self.on_sources(|source, kind| {
            source.options.remedies.insert(kind.into(), remedy);
            if remedy == Remedy::HoldOut {
                accept(&mut source.accepted, kind);
            }
        })
    }

    /// `found` has the file and column of each.
    fn as_text(&self, found: &[&Found]) -> Recipe {
        let mut recipe = self.recipe.clone();
        for (source, info) in recipe.sources.iter_mut().zip(&self.info.sources) {
            for (file, own) in info.files.iter().flat_map(|file| found.iter().map(move |own| (file, own))) {
                let Some(column) = own.column.clone().filter(|_| own.file.as_ref() == Some(&file.file)) else {
                    continue;
                };
                if file.columns.iter().any(|read| read.name == column) {
                    let is_alone = info.files.iter().all(|other| other.table == file.table);
                    let options: &mut ReadOptions = if is_alone {
                        &mut source.options
                    } else {
                        source.options.parts.entry(file.part.clone()).or_default()
                    };
                    options.columns.insert(column, ColumnOptions::of_type(ColumnType::Text));
                }
            }
        }
        recipe
    }
}

fn accept(kinds: &mut Vec<String>, kind: &str) {
    if !kinds.iter().any(|own| own == kind) {
        kinds.push(kind.into());
    }
}

/// What the reader's open problems of a kind have in common.
struct Found {
    file: Option<String>,
    column: Option<String>,
    action: String,
}

impl Session {
    /// For one kind. Without one, for all.
    pub async fn ways_to_close(
        &self,
        recipe: &Recipe,
        keys: &[Option<SourceKey>],
        kind: Option<&str>,
    ) -> Result<Vec<Way>> {
        let info = self.run(recipe, keys, false).await?;
        let counts = || info.kinds.iter().filter(|own| own.is_problem && kind.is_none_or(|kind| own.kind == kind));
        let chosen = Chosen { recipe, info: &info, kinds: counts().map(|own| own.kind.as_str()).collect() };
        let mut ways = Vec::new();
        if let Some(kind) = kind {
            let found = self.found(&self.table(info.log.at)?.1, kind).await?;
            let is_text = |own: &&Found| {
                let mut files = info.sources.iter().flat_map(|source| &source.files);
                files.any(|file| Some(&file.file) == own.file.as_ref() && file.format == "csv")
            };
            let any = |test: &dyn Fn(&str) -> bool| {
                kind != Kind::BadBytes.id()
                    && found.iter().filter(is_text).any(|own| own.column.is_none() && test(&own.action))
            };
            let remedies = [
                (LET_IN, Remedy::LetIn, any(&|action| action == Action::HeldOut.id())),
                (DROP_QUOTES, Remedy::DropQuotes, any(&|action| action == Action::QuoteKept.id())),
                (HOLD_OUT, Remedy::HoldOut, any(&|action| action != Action::HeldOut.id())),
            ];
            ways.extend(
                remedies
                    .into_iter()
                    .filter(|(.., fits)| *fits)
                    .map(|(words, remedy, _)| (words, chosen.remedied(remedy))),
            );
            let nulled: Vec<&Found> = found.iter().filter(|own| own.action == Action::Nulled.id()).collect();
            ways.push((AS_TEXT, chosen.as_text(&nulled)));
        }
        ways.extend(counts().any(|own| own.open > 0).then(|| (ACCEPT, chosen.accepted())));
        ways.push((REOPEN, chosen.reopened()));
        let way = |((label, hint), recipe)| Way { label, hint, recipe };
        Ok(ways.into_iter().filter(|(_, changed)| changed != recipe).map(way).collect())
    }

    async fn found(&self, log: &Table, kind: &str) -> Result<Vec<Found>> {
        let mut filters = crate::problems::open_ones(log);
        filters.extend([
            Condition::new("kind", Test::Is, vec![Some(kind.into())]),
            Condition::new("step", Test::IsNull, Vec::new()),
        ]);
        let mask = condition::all(&self.context, &Default::default(), log, &filters).await?;
        let log = log
            .only(&[log.column("file")?, log.column("column")?, log.column("action")?])
            .filter(&self.context, &mask)
            .await?;
        let firsts = &groups::by_columns(&self.context, &log, &log.columns.iter().collect::<Vec<_>>()).await?.firsts;
        let [files, columns, actions] =
            [0, 1, 2].map(|place| cells::strings(&log.values_at(&log.columns[place], firsts)?));
        let found =
            |((file, column), action): (_, Option<String>)| Found { file, column, action: action.unwrap_or_default() };
        Ok(files?.into_iter().zip(columns?).zip(actions?).map(found).collect())
    }
}
