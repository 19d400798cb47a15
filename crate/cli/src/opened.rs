//! What every verb starts with: read the files, and run the recipe.

use std::path::{Path, PathBuf};

use unsnarl_engine::{Format, Recipe, RecipeSource, Session, SourceKey, TableInfo, TableSchema, View, WorkspaceInfo};
use unsnarl_read::{Input, Load, ReadError, ReadOptions};
use unsnarl_table::{Context, Store};

use crate::args::{Reading, Verb};
use crate::disk::{self, Source, Temporary};
use crate::fault::{Fault, Result};
use crate::outputs::Outputs;
use crate::progress::Bar;
use crate::terminal::printable;
use crate::{report, threads};

pub struct Opened {
    pub session: Session,
    pub recipe: Recipe,
    pub keys: Vec<Option<SourceKey>>,
    pub info: WorkspaceInfo,
    pub inputs: Vec<PathBuf>,
}

pub fn read_text(path: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&std::fs::read(path).map_err(Fault::at(path))?).into_owned())
}

pub async fn open(reading: &Reading, schema: Option<&TableSchema>) -> Result<Opened> {
    let mut recipe = match &reading.recipe {
        Some(path) => {
            Recipe::parse(&read_text(path)?).map_err(|error| Fault::Refused(format!("{}: {error}", path.display())))?
        }
        None => Recipe::default(),
    };
    let files = disk::expand(&reading.files)?;
    let saved = recipe.sources.len();
    let groups = assign(&mut recipe, &files, reading)?;
    for source in recipe.sources.iter_mut().skip(saved) {
        source.options = schema.map(TableSchema::reading_options).unwrap_or_default().overlaid(&source.options);
    }
    let store = Store::new(reading.memory.saturating_mul(1 << 20), Box::new(Temporary::default()));
    let session = Session::new(Context::new(store, 8 << 30), Box::new(unsnarl_sql::Local));
    let mut refusals = Vec::new();
    for (key, (source, files)) in recipe.sources.iter().zip(&groups).enumerate() {
        let options = source.replay_options();
        let inputs: Vec<Input> = files
            .iter()
            .map(|file| Input {
                name: file.name.clone(),
                path: Some(file.path.to_string_lossy().into_owned()),
                size: file.bytes.size(),
                options: options.clone(),
            })
            .collect();
        let bar = Bar::new(format!("Reading {}", options.stack.as_ref().unwrap_or(&files[0].name)));
        let bytes = files.iter().map(|file| file.bytes.clone()).collect();
        let (loaded, blobs) =
            threads::load(&session, key as SourceKey, Load::new(&inputs, reading.chunk_bytes), bytes, &bar)?;
        refusals.extend(bar.follow(session.finish(key as SourceKey, loaded, &blobs)).await?.0);
    }
    if !refusals.is_empty() {
        let message = refusals.iter().map(|failure| failure.message.as_str()).collect::<Vec<_>>().join("\n");
        let is_usage = refusals.iter().all(|failure| matches!(failure.error, ReadError::BadOption { .. }))
            && reading.recipe.is_none();
        return Err(if is_usage { Fault::Usage(message) } else { Fault::Refused(message) });
    }
    let keys: Vec<Option<SourceKey>> = (0..groups.len() as SourceKey).map(Some).collect();
    let mut recipe = session.adopt(recipe, &keys, &(saved..groups.len()).collect::<Vec<_>>()).await?;
    recipe.steps.retain(|step| !(step.automatic && reading.keep_nested));
    let info = Bar::new("Running steps".into()).follow(session.run(&recipe, &keys, true)).await?;
    let opened = Opened { session, recipe, keys, info, inputs: files.into_iter().map(|file| file.path).collect() };
    opened.check(&reading.options()).await?;
    Ok(opened)
}

/// Gives each source of the recipe its files, and adds sources for the files that are left.
fn assign<'a>(recipe: &mut Recipe, files: &'a [Source], reading: &Reading) -> Result<Vec<Vec<&'a Source>>> {
    let options = reading.options();
    if let (Some(_), [only]) = (&options.stack, &mut recipe.sources[..]) {
        only.options.stack.clone_from(&options.stack);
    }
    let names: Vec<String> = files.iter().map(|file| file.name.clone()).collect();
    let saved = recipe.sources.len();
    let mut groups = vec![Vec::new(); saved];
    for (file, source) in files.iter().zip(recipe.match_files(&names)) {
        let index = source.unwrap_or(if options.stack.is_some() { saved } else { groups.len() });
        if index == groups.len() {
            groups.push(Vec::new());
            recipe.sources.push(RecipeSource::default());
        }
        groups[index].push(file);
    }
    for (index, (source, files)) in recipe.sources.iter_mut().zip(&groups).enumerate() {
        if files.is_empty() {
            return Err(Fault::Refused(format!(
                "The recipe also needs a file in place of {}.",
                source.files.join(", ")
            )));
        }
        source.files = files.iter().map(|file| file.name.clone()).collect();
        source.options = source
            .options
            .overlaid(&ReadOptions { stack: options.stack.clone().filter(|_| index >= saved), ..options.clone() });
    }
    for (old, new) in &reading.map {
        let tables = recipe.sources.iter_mut().flat_map(|source| &mut source.tables);
        let mapped = tables
            .filter(|table| table.columns.iter().any(|column| column.name == *old))
            .map(|table| table.map.insert(old.clone(), new.clone()));
        if mapped.count() == 0 {
            return Err(Fault::Usage(format!("--map: the recipe has no column {old}.")));
        }
    }
    Ok(groups)
}

impl Opened {
    async fn check(&self, flags: &ReadOptions) -> Result<()> {
        if let Some(message) = self.info.unknown_name(flags) {
            return Err(Fault::Usage(message));
        }
        if let Some(message) = self.info.failed_step() {
            let differences = report::mismatches(&self.info).map(|line| format!("\n{line}")).collect::<String>();
            return Err(Fault::Refused(message + &differences));
        }
        if self.recipe.sources.iter().any(|source| source.options.strict) {
            let first = self.session.problems(self.info.log.at, 0..1).await?;
            let reasons: Vec<String> = report::mismatches(&self.info)
                .chain(first.iter().map(|problem| printable(&problem.to_string())))
                .collect();
            if !reasons.is_empty() {
                let reasons = reasons.join("\n");
                return Err(Fault::Refused(format!(
                    "{reasons}\nStopped, because the reading is strict. Nothing was written."
                )));
            }
        }
        Ok(())
    }

    pub fn table(&self, name: Option<&str>) -> Result<&TableInfo> {
        let tables = &self.info.tables;
        let found =
            tables.iter().find(|table| name.is_none_or(|name| table.name.to_lowercase() == name.to_lowercase()));
        let known = || tables.iter().map(|table| table.name.as_str()).collect::<Vec<_>>().join(", ");
        found.ok_or_else(|| {
            Fault::Usage(format!("There is no table {}. The tables are: {}.", name.unwrap_or_default(), known()))
        })
    }

    /// Starts the run's files with those that any verb can be asked for.
    pub async fn outputs(&self, verb: &Verb, notes: &mut Vec<String>) -> Result<Outputs> {
        let (reading, mut outputs) = (verb.reading(), Outputs::default());
        let schema = if let Verb::Validate { schema, .. } = verb { schema.as_ref() } else { None };
        self.inputs.iter().chain(schema).for_each(|input| outputs.protect(input));
        // The recipe may be saved over the one that was read, which brings it up to date. Nothing else may go there.
        if let Some(path) = &reading.save_recipe {
            std::io::Write::write_all(outputs.create(path)?, self.info.settled(&self.recipe).to_json().as_bytes())?;
        }
        reading.recipe.iter().for_each(|input| outputs.protect(input));
        if verb.prints_data() {
            outputs.claim_stdout()?;
        }
        if let Some(path) = &reading.problems {
            let is_jsonl = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jsonl"));
            let format = if is_jsonl { Format::Jsonl } else { Format::Csv };
            let rules = if let Verb::Validate { .. } = verb { &self.recipe.rules[..] } else { &[] };
            let log = self.session.log_with_failures(self.info.log.at, rules).await?;
            notes.extend(self.session.export(log.at, &View::default(), format, outputs.create(path)?).await?);
        }
        Ok(outputs)
    }
}
