//! What one page or one command holds: the sources that were read, and results made from them.
//!
//! The recipe itself stays with the caller. Given a recipe, a session returns its tables, and
//! runs only the steps after the longest beginning that it has seen before.

mod closing;
mod glimpse;
mod grid;
pub(crate) mod outcome;
mod preview;
mod proposals;
mod questions;
mod report;
mod stage;
pub(crate) mod suggestions;

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::quality::FixedState;
use parking_lot::Mutex;
use unsnarl_read::{Account, Chunk, Loaded};
use unsnarl_table::sql::Sql;
use unsnarl_table::{Context, Error, Id, Recent, Result, Table, Workspace};

pub use stage::{SourceInfo, TableInfo, TableRef, WorkspaceInfo};

use crate::explore::relatives::Reach;
use crate::explore::view::View;
use crate::export::{Format, Out, safe_stem};
use crate::problems::{self, KindCount};
use crate::recipe::{self, Recipe};
use crate::rules::RuleReport;
use crate::source::{Arrival, SharedBytes, Source};
use crate::sql::SqlContext;
use stage::Stage;

/// The caller's name for a load, and then for the source that it gave.
pub type SourceKey = u32;

pub struct Session {
    context: SqlContext,
    state: Mutex<State>,
}

struct State {
    arrivals: HashMap<SourceKey, HashMap<u32, Arrival>>,
    sources: HashMap<SourceKey, Arc<Source>>,
    /// By a hash of the sources and of the steps so far.
    stages: Recent<u64, Arc<Stage>>,
    /// The stages that callers were told of, each with its table of problems.
    shown: Recent<u32, Shown>,
    /// The one that the caller works on, which previews must not push out.
    pinned: Option<Shown>,
    /// By a hash of the stage and the rule.
    reports: Recent<u64, RuleReport>,
    /// Summaries, query results and the like.
    results: Recent<u32, Arc<Table>>,
    /// The rows of views, by table and by the one that it is a preview from.
    orders: Recent<(TableRef, Option<TableRef>, View), Arc<Vec<u32>>>,
    /// By the id of a key or link.
    reaches: Recent<u64, Arc<Reach>>,
}

#[derive(Clone)]
struct Shown {
    stage: Arc<Stage>,
    log: Arc<Table>,
    kinds: Vec<KindCount>,
}

fn chained(key: u64, next: &impl serde::Serialize) -> u64 {
    FixedState::default().hash_one((key, serde_json::to_string(next).unwrap_or_default()))
}

impl Session {
    pub fn new(context: Context, sql: Box<dyn Sql>) -> Self {
        let state = State {
            arrivals: HashMap::new(),
            sources: HashMap::new(),
            stages: Recent::new(10),
            shown: Recent::new(8),
            pinned: None,
            reports: Recent::new(1000),
            results: Recent::new(16),
            orders: Recent::new(4),
            reaches: Recent::new(200),
        };
        Self { context: SqlContext::new(context, sql), state: Mutex::new(state) }
    }

    pub fn resident_bytes(&self) -> usize {
        self.context.store.resident_bytes()
    }

    /// Takes a chunk of a load that is under way.
    pub fn receive(&self, load: SourceKey, id: u32, chunk: &Chunk) -> Result<()> {
        let arrival = Arrival::new(&self.context, chunk)?;
        self.state.lock().arrivals.entry(load).or_default().insert(id, arrival);
        Ok(())
    }

    /// Lets go of chunks that the load found to be of no use.
    pub fn release(&self, load: SourceKey, ids: &[u32]) {
        if let Some(chunks) = self.state.lock().arrivals.get_mut(&load) {
            ids.iter().for_each(|id| drop(chunks.remove(id)));
        }
    }

    /// Makes a source of a finished load. Returns what was refused, and whether anything was not.
    pub async fn finish(
        &self,
        load: SourceKey,
        loaded: Loaded,
        parquet: &HashMap<usize, SharedBytes>,
    ) -> Result<(Vec<unsnarl_read::Failure>, bool)> {
        let chunks = self.state.lock().arrivals.remove(&load).unwrap_or_default();
        let source = Source::assemble(&self.context, loaded, chunks, parquet).await?;
        let outcome = (source.failures.clone(), !source.tables.is_empty());
        self.state.lock().sources.insert(load, Arc::new(source));
        Ok(outcome)
    }

    /// Lets go of sources, or of loads that were cancelled.
    pub fn close(&self, keys: &[SourceKey]) {
        let mut state = self.state.lock();
        let mut had_source = false;
        for key in keys {
            state.arrivals.remove(key);
            had_source |= state.sources.remove(key).is_some();
        }
        if had_source {
            state.stages.clear();
        }
    }

    fn sources(&self, recipe: &Recipe, keys: &[Option<SourceKey>]) -> Vec<Option<Arc<Source>>> {
        let state = self.state.lock();
        (0..recipe.sources.len()).map(|index| state.sources.get(keys.get(index)?.as_ref()?).cloned()).collect()
    }

    /// The recipe, brought up to date with how the sources at `indexes` were just read.
    /// `keys` has the key of each source of the recipe, if it is open.
    pub async fn adopt(&self, mut recipe: Recipe, keys: &[Option<SourceKey>], indexes: &[usize]) -> Result<Recipe> {
        let sources = self.sources(&recipe, keys);
        recipe.adopt(&self.context, &sources, indexes).await?;
        Ok(recipe)
    }

    /// With `pin`, the tables are held until the next run with it. Others are held for a while.
    pub async fn run(&self, recipe: &Recipe, keys: &[Option<SourceKey>], pin: bool) -> Result<WorkspaceInfo> {
        let hashes = recipe.steps.iter().scan(chained(0, &(keys, &recipe.sources)), |hash, step| {
            *hash = chained(*hash, step);
            Some(*hash)
        });
        let hashes: Vec<u64> = [chained(0, &(keys, &recipe.sources))].into_iter().chain(hashes).collect();
        let known = (0..hashes.len()).rev().find_map(|done| Some((done, self.state.lock().stages.get(&hashes[done])?)));
        let (done, mut stage) = match known {
            Some(known) => known,
            None => (0, Arc::new(self.first_stage(recipe, keys).await?)),
        };
        self.state.lock().stages.insert(hashes[done], stage.clone(), 1);
        for (step, hash) in recipe.steps.iter().zip(&hashes[1..]).skip(done) {
            stage = Arc::new(stage.after(&self.context, step).await?);
            self.state.lock().stages.insert(*hash, stage.clone(), 1);
        }
        self.show(stage, pin).await
    }

    async fn first_stage(&self, recipe: &Recipe, keys: &[Option<SourceKey>]) -> Result<Stage> {
        let sources = self.sources(recipe, keys);
        let bound = recipe::bind(recipe, &sources).await?;
        let info = |(source, names): (&Option<Arc<Source>>, &Vec<String>)| {
            let Some(source) = source else { return SourceInfo::default() };
            let mut files = source.files.clone();
            for report in &mut files {
                report.table = source
                    .tables
                    .iter()
                    .zip(names)
                    .find(|(own, _)| own.name == report.table)
                    .map_or(&report.table, |(_, name)| name)
                    .clone();
            }
            let names = names.iter().cloned().zip(source.tables.iter().map(|own| own.name.clone())).collect();
            let (notices, failures) = (source.notices.clone(), source.failures.clone());
            SourceInfo { is_open: true, files, notices, digest: Vec::new(), failures, names }
        };
        let sources = Arc::new(sources.iter().zip(&bound.names).map(info).collect());
        Ok(Stage {
            id: Id::default(),
            workspace: bound.workspace,
            steps: Vec::new(),
            sources,
            mismatches: Arc::new(bound.mismatches),
        })
    }

    async fn show(&self, stage: Arc<Stage>, pin: bool) -> Result<WorkspaceInfo> {
        let id = stage.id.0;
        let same_logs = |shown: &&Shown| {
            shown.stage.workspace.logs.iter().map(Arc::as_ptr).eq(stage.workspace.logs.iter().map(Arc::as_ptr))
        };
        let known = {
            let state = self.state.lock();
            state.pinned.iter().chain(state.shown.values()).find(same_logs).cloned()
        };
        let (log, kinds) = match known {
            Some(Shown { log, kinds, .. }) => (log, kinds),
            None => {
                let log = problems::gathered(&stage.workspace.logs).await?;
                let kinds = problems::count_kinds(&self.context, &log).await?;
                (Arc::new(log), kinds)
            }
        };
        let mut account = Account::default();
        stage.sources.iter().flat_map(|source| &source.files).for_each(|file| account.add(&file.account));
        let info = WorkspaceInfo {
            tables: stage.workspace.tables.iter().map(|table| TableInfo::new(&stage, table)).collect(),
            main_tables: stage.sources.iter().filter_map(|source| stage.main_table(source)).collect(),
            steps: stage.steps.iter().map(|report| (**report).clone()).collect(),
            sources: stage.sources.iter().map(|source| stage.with_open_notices(source)).collect(),
            mismatches: stage.mismatches.to_vec(),
            account,
            log: TableInfo::new(&stage, &log),
            open: problems::open_ones(&log),
            kinds: kinds.clone(),
        };
        let (mut state, shown) = (self.state.lock(), Shown { stage, log, kinds });
        if pin {
            // Tables of files that are closed would otherwise stay in memory.
            if state.pinned.as_ref().is_some_and(|old| !Arc::ptr_eq(&old.stage.sources, &shown.stage.sources)) {
                state.shown.clear();
                state.orders.clear();
            }
            state.pinned = Some(shown.clone());
        }
        state.shown.insert(id, shown, 1);
        Ok(info)
    }

    fn table(&self, at: TableRef) -> Result<(Arc<Stage>, Arc<Table>)> {
        let mut state = self.state.lock();
        let Shown { stage, log, .. } =
            state.shown.get(&at.stage).or_else(|| state.pinned.clone()).ok_or(Error::Gone)?;
        let own = stage.workspace.tables.iter().chain([&log]).find(|table| table.id.0 == at.table).cloned();
        Ok((stage, own.or_else(|| state.results.get(&at.table)).ok_or(Error::Gone)?))
    }

    /// Holds a result, for a while, and says where.
    fn hold(&self, stage: &Stage, table: Table) -> TableInfo {
        let info = TableInfo::new(stage, &table);
        self.state.lock().results.insert(table.id.0, Arc::new(table), 1);
        info
    }

    pub fn context(&self) -> &SqlContext {
        &self.context
    }

    /// The tables before a recipe's first step, and how each source was read.
    pub async fn before_steps(
        &self,
        recipe: &Recipe,
        keys: &[Option<SourceKey>],
    ) -> Result<(Workspace, Arc<Vec<SourceInfo>>)> {
        let Stage { workspace, sources, .. } = self.first_stage(recipe, keys).await?;
        Ok((workspace, sources))
    }

    /// A safe name for a file that is made of the table `name`, in the workspace that `at` is in.
    pub fn file_stem(&self, at: Option<TableRef>, name: &str) -> String {
        let stage = at.and_then(|at| self.table(at).ok());
        safe_stem(&stage.map_or_else(|| name.into(), |(stage, _)| stage.file_name(name)))
    }

    /// Writes the rows of a view, and returns what the user should know about the file.
    pub async fn export(&self, at: TableRef, view: &View, format: Format, out: Out<'_>) -> Result<Vec<String>> {
        let (_, table) = self.table(at)?;
        match self.order(at, view).await? {
            Some(rows) => format.write(&table.take(&self.context, &rows).await?, out).await,
            None => format.write(&table, out).await,
        }
    }

    /// Writes every table of the workspace that `at` is in, as one file.
    pub async fn export_all(&self, at: TableRef, format: Format, out: Out<'_>) -> Result<Vec<String>> {
        format.write_all(&self.table(at)?.0.workspace.tables, out).await
    }
}
