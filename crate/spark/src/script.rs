//! The whole job, from a block for each source, step and rule.

use unsnarl_engine::steps::{Action, Run};
use unsnarl_engine::{Recipe, Session, SourceKey, safe_stem};
use unsnarl_read::names::Names;
use unsnarl_table::{Error, Result};

use crate::blocks::{reading, rules, steps};
use crate::python::{Block, names, runtime, text};

#[derive(Default)]
struct Script {
    functions: Vec<(String, String)>,
    refusals: Vec<String>,
}

impl Script {
    /// Adds a function, or else the reasons why there can be none.
    fn add(&mut self, name: String, title: &str, block: Result<Block>) -> Result<()> {
        match block {
            Ok(Block(lines)) => {
                let body: String = lines.iter().map(|line| format!("    {line}\n")).collect();
                self.functions
                    .push((name.clone(), format!("def {name}(job: Job) -> None:\n    {}\n{body}", text(title))));
            }
            Err(Error::NotOnSpark { reasons }) => {
                self.refusals.extend(reasons.iter().map(|reason| format!("{title}: {reason}")))
            }
            Err(other) if other.may_pass() => return Err(other),
            Err(other) => self.refusals.push(format!("{title}: {other}")),
        }
        Ok(())
    }
}

/// A script that runs the recipe on Apache Spark.
pub async fn script(session: &Session, recipe: &Recipe, keys: &[Option<SourceKey>]) -> Result<String> {
    let (context, (mut workspace, sources)) = (session.context(), session.before_steps(recipe, keys).await?);
    let mut script = Script::default();
    for (index, (saved, source)) in recipe.sources.iter().zip(&*sources).enumerate() {
        let block = reading::block(index, saved, &source.files, &source.notices, &workspace).await;
        script.add(
            format!("read_{}", index + 1),
            &format!("Read {}", saved.files.first().map_or("", |file| file)),
            block,
        )?;
    }
    let mut sorted = Vec::new();
    for (step, number) in recipe.steps.iter().zip(1..).filter(|(step, _)| !step.off) {
        let name = format!(
            "step_{number}_{}",
            serde_json::to_value(step).unwrap_or_default()["step"].as_str().unwrap_or_default()
        );
        let title = format!("Step {number}, {}", step.describe());
        match Run::step(context, &workspace, step).await {
            Ok(run) => {
                script.add(name, &title, steps::block(context, step, &workspace, &run.workspace, &run.focus).await)?;
                let sorts =
                    matches!(step.action, Action::Sort(_) | Action::Sql(_) | Action::Group(_) | Action::Pivot(_));
                let comes_from_sorted = workspace.table(&step.table).is_ok_and(|own| sorted.contains(&own.name))
                    && workspace.table(&run.focus).is_err();
                sorted.extend((sorts || comes_from_sorted).then_some(run.focus));
                workspace = run.workspace;
            }
            Err(error) => script.add(name, &title, Err(error))?,
        }
    }
    for (rule, number) in recipe.rules.iter().zip(1..) {
        script.add(
            format!("rule_{number}_{}", rule.id()),
            &format!("Rule {number}, {}", rule.describe()),
            rules::block(context, &workspace, rule).await,
        )?;
    }
    if !script.refusals.is_empty() {
        return Err(Error::NotOnSpark { reasons: script.refusals });
    }

    let firsts: Vec<String> =
        recipe.sources.iter().map(|source| source.files.first().cloned().unwrap_or_default()).collect();
    let mut main: Vec<String> = script.functions.iter().map(|(name, _)| format!("{name}(job)")).collect();
    let mut folders = Names::default();
    for table in &workspace.tables {
        let (folder, is_sorted) = (
            text(&folders.claim(&safe_stem(&table.name))),
            if sorted.contains(&table.name) { ", is_sorted=True" } else { "" },
        );
        main.push(format!("write(job, {}, {folder}, {}{is_sorted})", text(&table.name), names(&table.names())));
    }
    let functions: Vec<&str> = script.functions.iter().map(|(_, code)| code.as_str()).collect();
    let own = functions.join("\n\n");
    main.push(format!("write_rejects(job, {})", text(&folders.claim("rejects"))));
    let own = format!(
        "{own}\n\ndef main() -> None:\n    with started({}) as job:\n        {}\n\n\nif __name__ == \"__main__\":\n    main()\n",
        names(&firsts),
        main.join("\n        ")
    );
    let random = if own.contains("rand(") { "\nRandom values will not match those that Unsnarl gave.\n" } else { "" };
    Ok(format!(
        "\"\"\"An Unsnarl recipe as a PySpark 4 job.\n\n    python job.py INPUT... --out DIR\n\nIt writes a Parquet folder for each table. \
         A row or value that does not fit fails the job,\nor goes to DIR/rejects, as do rows that fail a rule. Nothing becomes null in silence.\n{random}\"\"\"\n\n{}\n\n\n{own}",
        runtime::needed_by(&own)
    ))
}
