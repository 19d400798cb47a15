//! What only the library asks for. Unlike the page, it refuses whatever the command line refuses.

use serde::Serialize;
use tsify::Tsify;
use unsnarl_engine::{NoticeFacts, Outcome, Problem, Recipe, Session, SourceKey, TableSchema, Verdict, WorkspaceInfo};
use unsnarl_read::ReadOptions;
use unsnarl_table::Result;

#[derive(Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Review {
    outcome: Outcome,
    notices: Vec<NoticeFacts>,
    /// With what its steps found out.
    recipe: Recipe,
    /// Why the tables are not to be used.
    objection: Option<Objection>,
}

#[derive(Serialize, Tsify)]
pub struct Objection {
    #[tsify(type = r#""invalid" | "step" | "strict""#)]
    code: &'static str,
    message: String,
}

#[derive(Serialize, Tsify)]
pub struct Validation {
    #[serde(flatten)]
    outcome: Outcome,
    notices: Vec<NoticeFacts>,
    #[serde(flatten)]
    verdict: Verdict,
    problems: Vec<Problem>,
}

async fn objection(
    session: &Session,
    recipe: &Recipe,
    info: &WorkspaceInfo,
    options: &ReadOptions,
) -> Result<Option<Objection>> {
    let mut reasons: Vec<String> = info.differences().collect();
    if let Some(message) = info.unknown_name(options) {
        return Ok(Some(Objection { code: "invalid", message }));
    }
    if let Some(message) = info.failed_step() {
        reasons.insert(0, message);
        return Ok(Some(Objection { code: "step", message: reasons.join("\n") }));
    }
    if !recipe.sources.iter().any(|source| source.options.strict) {
        return Ok(None);
    }
    reasons.extend(session.problems(info.log.at, 0..1).await?.iter().map(Problem::to_string));
    let message = || format!("{}\nStopped, because the reading is strict.", reasons.join("\n"));
    Ok((!reasons.is_empty()).then(|| Objection { code: "strict", message: message() }))
}

/// `options` are those that the caller gave.
pub async fn review(
    session: &Session,
    recipe: &Recipe,
    keys: &[Option<SourceKey>],
    options: &ReadOptions,
) -> Result<Review> {
    let info = session.run(recipe, keys, false).await?;
    let objection = objection(session, recipe, &info, options).await?;
    Ok(Review { outcome: info.outcome(), notices: info.notices(Vec::new()), recipe: info.settled(recipe), objection })
}

pub async fn validate(
    session: &Session,
    recipe: &Recipe,
    keys: &[Option<SourceKey>],
    schema: Option<&str>,
) -> Result<Validation> {
    let info = session.run(recipe, keys, false).await?;
    let schema = schema.map(TableSchema::parse).transpose()?;
    let (own, notes) = schema.map(|schema| info.rules_of(&schema)).unwrap_or_default();
    let rules = [&recipe.rules[..], &own].concat();
    let reports = session.check(info.log.at, &rules).await?;
    let failures = session.failure_log(info.log.at, &rules).await?;
    let mut problems = session.problems(info.log.at, 0..usize::MAX).await?;
    problems.extend(session.problems(failures.at, 0..usize::MAX).await?);
    let verdict = info.verdict(&rules, &reports, &failures);
    Ok(Validation { outcome: info.outcome(), notices: info.notices(notes), verdict, problems })
}
