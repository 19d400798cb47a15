//! Keeps a recipe's table as it was, where today's guess would give it other columns.

use crate::account::Cause;
use crate::input::ReadError;
use crate::input::names::column_names;
use crate::input::options::ReadOptions;
use crate::input::saved::SavedTable;
use crate::plan::Plan;

/// `detect` makes a plan from options. `part` is the name that the table is to have.
pub fn fit(
    part: &str,
    options: ReadOptions,
    detect: impl Fn(ReadOptions) -> Result<Plan, ReadError>,
) -> Result<Plan, ReadError> {
    let mut saved = options.saved.clone();
    saved.sort_by_key(|table| table.name != part);
    let fresh = detect(options.clone());
    if let Ok(plan) = &fresh
        && let Some(table) = saved.iter().find(|table| has_columns(plan, table))
    {
        return fresh.map(|plan| with_types(plan, table));
    }
    // A file of one column is reported as having commas.
    let layouts = |table: &SavedTable| {
        let layout = table.detected.options();
        let one_column =
            (table.names.len() == 1).then(|| ReadOptions { delimiter: Some(String::new()), ..layout.clone() });
        one_column.into_iter().chain([layout])
    };
    let as_saved = saved.iter().take(8).find_map(|table| {
        let mut plans = layouts(table).filter_map(|layout| detect(layout.overlaid(&options)).ok());
        plans.find(|plan| has_columns(plan, table)).map(|plan| with_types(plan, table))
    });
    match (as_saved, &saved[..]) {
        (Some(mut plan), _) => {
            let today = fresh.map(|fresh| column_names(&fresh.labels)).unwrap_or_default();
            plan.causes = vec![Cause::AsSaved { today }];
            Ok(plan)
        }
        (None, [only]) => fresh.map(|plan| with_types(plan, only)),
        (None, _) => fresh,
    }
}

/// Columns of padding may or may not have been kept, and a stack or a folder adds columns of its own.
fn has_columns(plan: &Plan, table: &SavedTable) -> bool {
    let names = column_names(&plan.labels);
    let shared = names.iter().zip(&table.names).take_while(|(own, saved)| own == saved).count();
    let is_padding = |column: usize| column >= plan.least_fields && !plan.tail;
    let is_added = |name: &String| name.starts_with("source_file");
    shared > 0 && (shared..names.len()).all(is_padding) && table.names[shared..].iter().all(is_added)
}

fn with_types(mut plan: Plan, table: &SavedTable) -> Plan {
    if !plan.options.all_text {
        plan.options.columns = table.columns.clone().into_iter().chain(plan.options.columns).collect();
    }
    // Every task carries the plan, and none needs the saved columns from here on.
    plan.options.saved.iter_mut().for_each(|table| (table.names, table.columns) = Default::default());
    plan
}
