//! Every function that a query can call, and the session that it is planned in.

use std::sync::{Arc, LazyLock};

use datafusion::execution::disk_manager::{DiskManagerBuilder, DiskManagerMode};
use datafusion::execution::runtime_env::RuntimeEnvBuilder;
use datafusion::execution::{SessionState, SessionStateBuilder, SessionStateDefaults};
use datafusion::prelude::{SessionConfig, SessionContext};
use datafusion::sql::sqlparser::ast::Function;
use datafusion_spark::function::{datetime, hash, math, string};

use super::functions::macros;
use super::functions::{aggregates, dates, json, numbers, random, text, type_names};
use super::{plan, typed};

/// Nothing in it can reach past the tables that are registered: it has no file formats, no table
/// factories and no object store that a query could name.
static BASE: LazyLock<SessionState> = LazyLock::new(|| {
    let mut planners = SessionStateDefaults::default_expr_planners();
    planners.insert(0, Arc::new(typed::Planner));
    let mut scalars = SessionStateDefaults::default_scalar_functions();
    scalars.extend([
        string::format_string(),
        string::soundex(),
        string::elt(),
        string::base64(),
        hash::sha1(),
        hash::sha2(),
        hash::crc32(),
        math::hex(),
        math::bin(),
        math::width_bucket(),
        datetime::next_day(),
    ]);
    let ours = text::ALL.iter().chain(&json::ALL).chain(&dates::ALL).chain(&typed::MARKS).chain(numbers::ALL);
    scalars.extend(
        ours.chain([&json::TO_JSON, &dates::OF_UNIT, &numbers::TO_FLOAT, &plan::lateral::MARK]).map(|own| own.udf()),
    );
    let mut aggregates = SessionStateDefaults::default_aggregate_functions();
    aggregates.extend(aggregates::ALL.map(|own| own.udf()));
    SessionStateBuilder::new()
        .with_expr_planners(planners)
        .with_type_planner(Arc::new(type_names::Types))
        .with_scalar_functions(scalars)
        .with_higher_order_functions(SessionStateDefaults::default_higher_order_functions())
        .with_aggregate_functions(aggregates)
        .with_window_functions(SessionStateDefaults::default_window_functions())
        .with_table_function_list(SessionStateDefaults::default_table_functions())
        .build()
});

/// The names of all functions, for completion.
pub fn function_names() -> Vec<String> {
    let built_in = BASE.scalar_functions().keys().chain(BASE.higher_order_functions().keys());
    let built_in = built_in.chain(BASE.aggregate_functions().keys()).chain(BASE.window_functions().keys()).cloned();
    let rewritten = macros::scalar_names().chain(macros::names(macros::AGGREGATES)).map(String::from);
    let mut names: Vec<String> = built_in.chain(rewritten).filter(|name| !name.starts_with("unsnarl_")).collect();
    names.sort();
    names.dedup();
    names
}

pub fn is_scalar(name: &str) -> bool {
    let is_built_in = BASE.scalar_functions().contains_key(name) || BASE.higher_order_functions().contains_key(name);
    is_built_in || name == "unnest" || macros::scalar_names().any(|own| own == name)
}

pub fn is_aggregate(name: &str) -> bool {
    BASE.aggregate_functions().contains_key(name) || macros::names(macros::AGGREGATES).any(|own| own == name)
}

/// Whether it makes one value of many rows, or looks at other rows.
pub fn spans_rows(function: &Function) -> bool {
    let name = function.name.to_string().replace('"', "");
    is_aggregate(&name) || BASE.window_functions().contains_key(&name)
}

/// `seed` decides every random value.
pub fn session(memory: usize, seed: u64) -> datafusion::error::Result<SessionContext> {
    let mut config = SessionConfig::new().with_target_partitions(1).with_batch_size(32_768);
    let parser = &mut config.options_mut().sql_parser;
    (parser.collect_spans, parser.map_string_types_to_utf8view) = (true, false);
    (parser.default_null_ordering, parser.enable_subquery_sort_elimination) = ("nulls_last".into(), false);
    // This keeps only the best groups as it goes, by a key that it finds by name, and reserves room for the whole limit.
    config.options_mut().optimizer.enable_topk_aggregation = false;
    // These serve scans that can skip rows, which ours cannot.
    config.options_mut().set("datafusion.optimizer.enable_dynamic_filter_pushdown", "false")?;
    let mode = if cfg!(target_family = "wasm") { DiskManagerMode::Disabled } else { DiskManagerMode::OsTmpDirectory };
    let runtime = RuntimeEnvBuilder::new()
        .with_memory_limit(memory, 1.0)
        .with_disk_manager_builder(DiskManagerBuilder::default().with_mode(mode));
    let state = SessionStateBuilder::new_from_existing(BASE.clone())
        .with_config(config)
        .with_runtime_env(runtime.build_arc()?)
        .with_catalog_list(Arc::new(datafusion::catalog::MemoryCatalogProviderList::new()))
        .build();
    let session = SessionContext::new_with_state(state);
    session.register_udf(random::random(seed));
    Ok(session)
}
