//! Keeps a recipe's table as it was, where today's guess would give it other columns.

use std::collections::HashMap;

use crate::account::Cause;
use crate::input::ReadError;
use crate::input::names::column_names;
use crate::input::options::{ColumnOptions, ReadOptions};
use crate::input::saved::{Detected, SavedTable};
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
        (None, [first, others @ ..]) if others.is_empty() || first.name == part => {
            fresh.map(|plan| with_types(plan, first))
        }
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
        let spellings: HashMap<String, String> =
            column_names(&plan.labels).into_iter().map(|name| (name.to_lowercase(), name)).collect();
        // What is saved of a stack or by the first edition may not be true of this file, so the user's type stands alone.
        let is_trusted = table.detected.edition != Detected::first_edition() && plan.options.stack.is_none();
        for (name, saved) in &table.columns {
            let name = spellings.get(&name.to_lowercase()).unwrap_or(name);
            let own = plan.options.columns.entry(name.clone()).or_default();
            *own = completed(own, saved, is_trusted);
        }
    }
    // Every task carries the plan, and none needs the saved columns from here on.
    plan.options.saved.iter_mut().for_each(|table| (table.names, table.columns) = Default::default());
    plan
}

/// The user's options for a column, with what they leave open taken from what was saved.
fn completed(own: &ColumnOptions, saved: &ColumnOptions, is_trusted: bool) -> ColumnOptions {
    match own.declared {
        // To give the century of a column that stayed text is to say that it has dates.
        None if own.first_year.is_some() && saved.date_format.is_none() => own.clone(),
        None if own.date_format.is_none() && own.decimal_mark.is_none() => {
            ColumnOptions { required: own.required, first_year: own.first_year.or(saved.first_year), ..saved.clone() }
        }
        Some(_) if is_trusted => ColumnOptions {
            date_format: own.date_format.clone().or_else(|| saved.date_format.clone()),
            decimal_mark: own.decimal_mark.or(saved.decimal_mark),
            ..own.clone()
        },
        _ => own.clone(),
    }
}
