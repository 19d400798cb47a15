//! `SHOW TABLES`, `DESCRIBE` and `SUMMARIZE`, with the columns that DuckDB gives them.

use arrow::datatypes::DataType;
use datafusion::sql::sqlparser::ast::{Expr, Query, Select, SetExpr};
use unsnarl_table::Table;

use super::scope::Outputs;
use super::{Binder, Bound, limit_of};
use crate::functions::type_names::sql_name;
use crate::syntax::refusal::unsupported;
use crate::syntax::template::{
    self, alias, call, column, derived, filled, item, number, query_of, select, selecting, star, text,
};

/// Which types a figure is given for.
type Applies = fn(&DataType) -> bool;

const FIGURES: [(&str, Applies, &str); 8] = [
    ("min", |own| !own.is_nested(), "min($1)"),
    ("max", |own| !own.is_nested(), "max($1)"),
    ("approx_unique", |_| true, "count(DISTINCT $1)"),
    ("avg", DataType::is_numeric, "avg($1)"),
    ("std", DataType::is_numeric, "stddev(CAST($1 AS DOUBLE))"),
    ("q25", has_quantiles, "quantile_cont($1, 0.25)"),
    ("q50", has_quantiles, "quantile_cont($1, 0.5)"),
    ("q75", has_quantiles, "quantile_cont($1, 0.75)"),
];

fn has_quantiles(data_type: &DataType) -> bool {
    data_type.is_numeric() || matches!(data_type, DataType::Date32 | DataType::Timestamp(..))
}

/// A query whose columns are these lists.
fn of_lists(lists: Vec<(&str, Vec<Expr>)>, from: Option<Query>) -> (Query, Outputs) {
    let names = lists.iter().map(|(name, _)| name.to_string()).collect();
    let items = lists.into_iter().map(|(name, values)| item(call("unnest", [call("make_array", values)]), name));
    (selecting(select(items.collect(), from.map(|rows| derived(rows, None)))), Some(names))
}

impl Binder<'_, '_> {
    pub(super) fn tables(&self) -> (Query, Outputs) {
        let mut names: Vec<&String> = self.workspace.tables.iter().map(|table| &table.name).collect();
        names.sort_by_key(|name| name.to_lowercase());
        of_lists(vec![("name", names.into_iter().map(|name| text(name)).collect())], None)
    }

    /// The query's columns, without rows.
    fn shape_of(&mut self, source: &mut Query) -> Bound<(Table, Outputs)> {
        let outputs = self.query(source)?;
        let mut question = query_of(SetExpr::Query(Box::new(source.clone())));
        limit_of(&mut question, number(0))?;
        Ok((self.ask(question)?, outputs))
    }

    pub(super) fn describe(&mut self, source: &mut Query) -> Bound<(Query, Outputs)> {
        let (shape, _) = self.shape_of(source)?;
        let mut lists = names_and_types(&shape);
        lists.push(("null", vec![text("YES"); shape.columns.len()]));
        let nothing = template::parsed("CAST(NULL AS TEXT)");
        lists.extend(["key", "default", "extra"].map(|name| (name, vec![nothing.clone(); shape.columns.len()])));
        Ok(of_lists(lists, None))
    }

    pub(super) fn summarize(&mut self, source: &mut Query) -> Bound<(Query, Outputs)> {
        let (shape, outputs) = self.shape_of(source)?;
        outputs.ok_or_else(|| unsupported("SUMMARIZE on columns that are not named one by one"))?;
        let places: Vec<String> = (1..=shape.columns.len()).map(|place| format!("c{place}")).collect();
        let (mut lists, mut figures) = (names_and_types(&shape), Vec::new());
        let mut add = |name, applies: Applies, template: &str| {
            let figure = |(own, place): (&unsnarl_table::Column, &String)| {
                let value = if applies(own.data_type()) { template } else { "CAST(NULL AS TEXT)" };
                figures.push(item(filled(value, &[column(place)]), &format!("{name} {place}")));
                column(&format!("{name} {place}"))
            };
            lists.push((name, shape.columns.iter().zip(&places).map(figure).collect()));
        };
        for (name, applies, template) in FIGURES {
            add(
                name,
                applies,
                &if name == "approx_unique" { template.into() } else { format!("CAST({template} AS TEXT)") },
            );
        }
        add("count", |_| true, "count(*)");
        add("null_percentage", |_| true, "round(100 * (count(*) - count($1)) / count(*), 2)");
        let rows: Select = select(vec![star()], Some(derived(source.clone(), Some(alias("source", &places)))));
        Ok(of_lists(lists, Some(selecting(Select { projection: figures, ..rows }))))
    }
}

fn names_and_types(shape: &Table) -> Vec<(&'static str, Vec<Expr>)> {
    vec![
        ("column_name", shape.columns.iter().map(|own| text(&own.name)).collect()),
        ("column_type", shape.columns.iter().map(|own| text(&sql_name(own.data_type()))).collect()),
    ]
}
