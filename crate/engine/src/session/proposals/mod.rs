//! What a step's form opens with: good guesses, from the data, for the settings that the user has not given.

pub(super) mod entities;
pub(super) mod keys;
pub(super) mod separators;

use serde_json::{Value, json};
use unsnarl_table::{Column, Context, Result, Table, Workspace, cells, groups, is_moment};

use crate::explore::profile::bins::{self, Scale};
use crate::explore::relatives::label_of;

/// A step that may still lack settings, and the table that it is on.
struct Begun<'a> {
    context: &'a Context,
    workspace: &'a Workspace,
    table: &'a Table,
    step: &'a Value,
}

pub async fn settings(context: &Context, workspace: &Workspace, step: &Value) -> Result<Value> {
    let table = workspace.table(step["table"].as_str().unwrap_or_default())?;
    let begun = Begun { context, workspace, table, step };
    let mut guesses = match begun.text("column").and_then(|name| table.column(name).ok()) {
        Some(column) if begun.text("step") != Some("roll_up") => begun.for_column(column).await?,
        _ => begun.for_table().await?,
    };
    if let Some(guesses) = guesses.as_object_mut() {
        guesses.retain(|key, guess| !guess.is_null() && step.get(key).is_none());
    }
    Ok(guesses)
}

/// Up to `most` values from all over a column, as text.
pub(super) fn some_values(table: &Table, column: &Column, most: usize) -> Result<Vec<String>> {
    const RUNS: usize = 4;
    let rows = crate::sampling::spread(table.rows(), RUNS, most / RUNS);
    Ok(cells::strings(&table.values_at(column, &rows)?)?.into_iter().flatten().collect())
}

impl Begun<'_> {
    fn text(&self, key: &str) -> Option<&str> {
        self.step[key].as_str()
    }

    fn new_column(&self, wanted: &str) -> String {
        self.table.free_names().claim(wanted)
    }

    async fn for_column(&self, column: &Column) -> Result<Value> {
        let name = &column.name;
        let values = || some_values(self.table, column, 2000);
        Ok(match self.text("step").unwrap_or_default() {
            "explode" | "split_list" if column.is_text() => json!({ "separator": separators::likeliest(&values()?) }),
            "split" => {
                let values = values()?;
                let separator = self.text("separator").or_else(|| separators::likeliest(&values));
                let parts = 1..=separators::usual_parts(&values, separator.unwrap_or(" "));
                let into: Vec<_> = parts.map(|part| (self.new_column(&format!("{name}_{part}")), "text")).collect();
                json!({ "separator": separator, "into": into })
            }
            "convert" => json!({ "to": likely_type(column, &values()?) }),
            "round" => json!({ "places": if column.data_type().is_integer() { -1 } else { 2 } }),
            "date_part" => {
                let part = self.text("part").unwrap_or(if is_moment(column.data_type()) { "year" } else { "hour" });
                json!({ "part": part, "into": self.new_column(&format!("{name}_{part}")) })
            }
            "bins" => json!({ "edges": edges(column).await?, "into": self.new_column(&format!("{name}_bin")) }),
            "fill_nulls" => json!({ "value": column.data_type().is_numeric().then_some("0") }),
            "pluck" => {
                let items = crate::steps::explode::items(column).await.ok();
                let fields = items.and_then(|(items, _)| crate::steps::flatten::fields(&items, ""));
                let records = Table::new("", fields.unwrap_or_default(), []);
                json!({ "field": label_of(&records).map(|field| &field.name) })
            }
            _ => json!({}),
        })
    }

    async fn for_table(&self) -> Result<Value> {
        let table = self.table;
        Ok(match self.text("step").unwrap_or_default() {
            "join" => {
                let found = keys::best(self.workspace, table, self.text("other"))?;
                found.map_or(json!({}), |found| json!({ "other": found.other, "on": [found.on] }))
            }
            "match" => {
                let found = keys::similar(self.workspace, table, self.text("other"))?;
                found.map_or(json!({}), |(other, on)| json!({ "other": other, "on": [on] }))
            }
            "extract_table" => {
                let columns = match self.step["columns"][0].as_str() {
                    Some(first) => vec![first.to_owned()],
                    None => {
                        crate::dependencies::find(self.context, table).await?.into_iter().next().unwrap_or_default()
                    }
                };
                json!({ "into": columns.first().map(|id| entities::name(self.workspace, table, id)), "columns": columns })
            }
            "append" => {
                let is_alike =
                    |other: &&std::sync::Arc<Table>| other.name != table.name && other.names() == table.names();
                let alike: Vec<_> = self.workspace.tables.iter().filter(is_alike).map(|other| &other.name).collect();
                json!({ "tables": alike })
            }
            "roll_up" => self.for_roll_up(),
            "transpose" => {
                let first = table.data_columns().next().filter(|column| column.is_text());
                let distinct = match first {
                    Some(first) => groups::distinct(self.context, table, first).await?.groups.len(),
                    None => 0,
                };
                json!({ "names_from": first.filter(|_| distinct == table.rows()).map(|column| &column.name) })
            }
            "header_row" => json!({ "row": 1 }),
            "sample" => json!({ "rows": if table.rows() > 1000 { 1000 } else { table.rows().div_ceil(10) } }),
            "conditional" => json!({ "into": self.new_column("category") }),
            "row_id" => json!({ "into": self.new_column("id") }),
            "copy_table" => json!({ "into": self.workspace.free_names().claim(&format!("{}_copy", table.name)) }),
            "merge" => {
                let names: Vec<&str> =
                    self.step["columns"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
                json!({ "separator": " ", "into": (names.len() > 1).then(|| self.new_column(&names.join("_"))) })
            }
            _ => json!({}),
        })
    }

    /// Rows that are picked by one value give the column its name: those whose job is Director, `director`.
    fn for_roll_up(&self) -> Value {
        let Some(link) = &self.table.parent else { return json!({}) };
        let gather = self.text("gather").unwrap_or("text");
        let is_arithmetic = ["sum", "average", "min", "max"].contains(&gather);
        let number = || self.table.data_columns().filter(|column| column.data_type().is_numeric()).last();
        let column = if is_arithmetic { number() } else { label_of(self.table).filter(|_| gather != "count") };
        let column = self.text("column").or(column.map(|column| column.name.as_str()));
        let condition = &self.step["where"][0];
        let picked = condition["values"].as_array().filter(|values| condition["test"] == "is" && values.len() == 1);
        let stem = picked
            .and_then(|values| values[0].as_str())
            .map_or(link.list.clone(), |value| value.to_lowercase().replace(' ', "_"));
        let name = if is_arithmetic || gather == "count" { format!("{stem}_{gather}") } else { stem };
        let into = self.workspace.table(&link.table).ok().map(|parent| parent.free_names().claim(&name));
        json!({ "gather": gather, "column": column, "into": into })
    }
}

/// What nearly all of a text column's values read as.
fn likely_type(column: &Column, values: &[String]) -> Option<&'static str> {
    use unsnarl_read::{ColumnOptions, ColumnType};
    let texts = arrow::array::StringArray::from_iter_values(values);
    let fits = |declared: &ColumnType| {
        let pieces = [Ok::<_, unsnarl_table::Error>(texts.clone())].into_iter();
        let converted = unsnarl_read::convert(&column.name, pieces, &ColumnOptions::of_type(*declared)).ok()?;
        let (read, faults) = converted.apply(&texts);
        (faults.len() * 20 <= values.len() && read.null_count() < values.len())
            .then(|| unsnarl_read::type_name(read.data_type()))
    };
    let types = [
        ColumnType::Integer,
        ColumnType::Float,
        ColumnType::Boolean,
        ColumnType::Date,
        ColumnType::Timestamp,
        ColumnType::Time,
    ];
    types.iter().filter(|_| column.is_text()).filter_map(fits).find(|name| *name != "text")
}

/// Round numbers, or the first days of years or months, that cut a column into a few ranges.
async fn edges(column: &Column) -> Result<Vec<String>> {
    if !crate::explore::profile::is_measurable(column.data_type()) {
        return Ok(Vec::new());
    }
    let (least, greatest) = bins::extent(column).await?;
    if is_moment(column.data_type()) {
        const MONTH_MILLIS: f64 = 365.2425 / 12.0 * 86_400_000.0;
        let [first, last] = [least, greatest].map(|millis| (millis / MONTH_MILLIS).floor() as i64 + 1970 * 12);
        let step = [1, 3, 12, 60, 120, 600, 1200].into_iter().find(|step| (last - first) / step <= 6).unwrap_or(12_000);
        let months = (first / step + 1..=(last / step).max(first / step + 1)).map(|place| place * step);
        return Ok(months.map(|month| format!("{:04}-{:02}-01", month / 12, month % 12 + 1)).collect());
    }
    let scale = Scale::new(least, greatest, 6, column.data_type());
    Ok((1..scale.count.max(2)).map(|bin| crate::explore::profile::rounded(scale.edge(bin))).collect())
}
