//! Everything that the page and the library can ask. One list gives both the Rust and the TypeScript types.

use std::collections::BTreeMap;
use std::io::Write;

use futures::future::LocalBoxFuture;
use serde::Deserialize;
use unsnarl_engine::{
    ChartSpec, Facet, Fault, Format, Lesson, Method, Recipe, Rule, Session, Step, Summary, TableRef, TableSchema, View,
};
use unsnarl_read::ReadOptions;
use unsnarl_table::Error;
use unsnarl_table::condition::Condition;
use unsnarl_wasm_host::to_js;
use unsnarl_wasm_jobs::refusal;
use wasm_bindgen::prelude::*;

use crate::library;

type Keys = Vec<Option<u32>>;
type Numbers = Vec<u32>;
type Indexes = Vec<usize>;
type Strings = Vec<String>;
type Span = (usize, usize);
type MaybeTable = Option<TableRef>;
type Count = usize;
type Row = u32;
type Text = String;
type MaybeText = Option<String>;
type Flag = bool;
type Rules = Vec<Rule>;
type Steps = Vec<Step>;
type Begun = serde_json::Value;

macro_rules! requests {
    (|$session:ident, $out:ident| $($name:ident($($field:ident: $kind:ident),*) -> $answer:literal $body:block)*) => {
        #[derive(Deserialize)]
        #[allow(non_camel_case_types, clippy::large_enum_variant)]
        pub enum Request { $($name { $($field: $kind),* },)* }

        impl Request {
            pub async fn answer(self, $session: &Session, $out: &mut (dyn Write + Send)) -> Result<JsValue, JsValue> {
                // Each is a function of its own. As one, they would be so large that a browser soon optimises it all.
                let answer: LocalBoxFuture<Result<JsValue, JsValue>> = match self {
                    $(Self::$name { $($field),* } => Box::pin(async move {
                        Ok(to_js(&async { Ok::<_, Error>($body) }.await.map_err(refusal)?)?)
                    }),)*
                };
                answer.await
            }
        }

        #[wasm_bindgen(typescript_custom_section)]
        const REQUESTS: &str = concat!(
            "type Keys = (number | null)[]; type Numbers = number[]; type Indexes = number[]; type Strings = string[];\n",
            "type Span = [number, number]; type MaybeTable = TableRef | null; type Count = number; type Row = number; type Text = string;\n",
            "type MaybeText = string | null; type Flag = boolean; type Rules = Rule[]; type Begun = Step; type Steps = Step[];\n",
            "export type Finished = [Failure[], boolean];\n",
            "export interface Requests {\n",
            $("  ", stringify!($name), ": { takes: { ", $(stringify!($field), ": ", stringify!($kind), "; ",)* "}; gives: ", $answer, " };\n",)*
            "}",
        );
    };
}

requests! {
    |session, out|
    vocabulary() -> "{ forms: [string, Form][]; where: string[]; rules: [string, Form][]; words: Record<string, string> }" {
        let words: BTreeMap<_, _> = unsnarl_engine::wording().collect();
        serde_json::json!({ "forms": unsnarl_engine::forms(), "where": unsnarl_engine::steps_with_where(), "rules": unsnarl_engine::rule_forms(), "words": words })
    }
    functions() -> "string[]" { session.function_names().await? }
    release(load: Row, ids: Numbers) -> "null" { session.release(load, &ids) }
    close(keys: Numbers) -> "null" { session.close(&keys) }
    memory() -> "number" { session.resident_bytes() }

    parseRecipe(text: Text) -> "Recipe" { Recipe::parse(&text)? }
    printRecipe(recipe: Recipe, keys: Keys) -> "string" {
        // A recipe that cannot run just now must still be saved.
        session.run(&recipe, &keys, false).await.map_or_else(|_| recipe.to_json(), |info| info.settled(&recipe).to_json())
    }
    matchFiles(recipe: Recipe, files: Strings) -> "(number | null)[]" { recipe.match_files(&files) }
    replayOptions(recipe: Recipe) -> "ReadOptions[]" { recipe.sources.iter().map(|source| source.replay_options()).collect::<Vec<_>>() }
    rereadOptions(recipe: Recipe) -> "ReadOptions[]" { recipe.sources.iter().map(|source| source.reread_options()).collect::<Vec<_>>() }
    overlay(base: ReadOptions, top: ReadOptions) -> "ReadOptions" { base.overlaid(&top) }
    adopt(recipe: Recipe, keys: Keys, indexes: Indexes) -> "Recipe" { session.adopt(recipe, &keys, &indexes).await? }
    run(recipe: Recipe, keys: Keys, pin: Flag) -> "WorkspaceInfo" { session.run(&recipe, &keys, pin).await? }
    glimpse(at: TableRef, steps: Steps) -> "[WorkspaceInfo, WorkspaceInfo] | null" { session.glimpse(at, &steps).await? }
    stackOffer(recipe: Recipe) -> "StackOffer | null" { unsnarl_engine::stack_offer(&recipe) }

    page(at: TableRef, view: View, rows: Span, columns: Indexes, letters: Count, before: MaybeTable) -> "Page" {
        session.page(at, &view, rows.0..rows.1, &columns, letters, before).await?
    }
    total(at: TableRef, view: View, rows: Span, columns: Indexes) -> "Total | null" { session.total(at, &view, rows.0..rows.1, &columns).await? }
    find(at: TableRef, condition: Condition) -> "number | null" { session.find(at, &condition).await? }
    line(at: TableRef, row: Row) -> "number | null" { session.line(at, row)? }
    locate(log: TableRef, row: Row) -> "[string, number] | null" { session.locate(log, row).await? }
    changedCells(before: TableRef, after: TableRef) -> "number" { session.changed_cells(before, after).await? }

    query(at: TableRef, sql: Text) -> "TableInfo" { session.query(at, &sql).await? }
    explain(at: TableRef, sql: Text) -> "string" { session.explain(at, &sql).await? }
    chart(at: TableRef, spec: ChartSpec) -> "ChartData" { session.chart(at, &spec).await? }
    sketch(at: TableRef, column: Text) -> "Sketch" { session.sketch(at, &column).await? }
    profile(at: TableRef, facet: Facet, view: View) -> "Profile" { session.profile(at, &facet, &view).await? }
    propose(at: TableRef, step: Begun) -> "Record<string, unknown>" { session.propose(at, &step).await? }
    waysToClose(recipe: Recipe, keys: Keys, kind: MaybeText) -> "Way[]" { session.ways_to_close(&recipe, &keys, kind.as_deref()).await? }
    markFault(at: TableRef, fault: Fault, first: Row, lines: Strings) -> "MarkedLine[]" { session.mark_fault(at, &fault, first.into(), &lines)? }
    clusters(at: TableRef, column: Text, method: Method) -> "Clusters" { session.clusters(at, &column, method).await? }
    learn(at: TableRef, lesson: Lesson) -> "Learned" { session.learn(at, &lesson).await? }
    doubts(at: TableRef, step: Step) -> "Doubts | null" { session.doubts(at, &step).await? }
    suggestSteps(at: TableRef) -> "Suggestion[]" { session.suggest_steps(at).await? }
    suggestRules(at: TableRef) -> "Rule[]" { session.suggest_rules(at).await? }
    check(at: TableRef, rules: Rules) -> "RuleReport[]" { session.check(at, &rules).await? }
    failures(at: TableRef, rule: Rule) -> "Failures" { session.failures(at, &rule).await? }
    importSchema(at: TableRef, text: Text) -> "[Rule[], string[]]" { session.import_schema(at, &text)? }
    summarise(at: TableRef, summary: Summary) -> "TableInfo" { session.summarise(at, &summary).await? }

    review(recipe: Recipe, keys: Keys, options: ReadOptions) -> "Review" { library::review(session, &recipe, &keys, &options).await? }
    objects(at: TableRef, rows: Span, line: MaybeText) -> "string" { session.objects(at, rows.0..rows.1, line.as_deref())? }
    problems(log: TableRef, rows: Span) -> "Problem[]" { session.problems(log, rows.0..rows.1).await? }
    schemaOptions(schema: Text) -> "ReadOptions" { TableSchema::parse(&schema)?.reading_options() }
    validate(recipe: Recipe, keys: Keys, schema: MaybeText) -> "Validation" { library::validate(session, &recipe, &keys, schema.as_deref()).await? }

    fileName(at: MaybeTable, name: Text) -> "string" { session.file_stem(at, &name) }
    export(at: TableRef, view: View, format: Format) -> "string[]" { session.export(at, &view, format, out).await? }
    exportSchema(at: TableRef, rules: Rules) -> "string[]" {
        let (text, notes) = session.export_schema(at, &rules)?;
        out.write_all(text.as_bytes()).map(|()| notes)?
    }
    report(recipe: Recipe, keys: Keys) -> "null" { out.write_all(session.report(&recipe, &keys).await?.as_bytes())? }
    pyspark(recipe: Recipe, keys: Keys) -> "null" { out.write_all(unsnarl_spark::script(session, &recipe, &keys).await?.as_bytes())? }
    exportAll(at: TableRef, format: Format) -> "string[]" { session.export_all(at, format, out).await? }
}
