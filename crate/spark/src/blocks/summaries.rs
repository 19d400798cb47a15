//! Conditions, fields and grouped aggregates, on the variable `frame`.

use arrow::datatypes::DataType;
use unsnarl_engine::SqlContext;
use unsnarl_engine::summary::{Aggregate, Summary};
use unsnarl_table::condition::Condition;
use unsnarl_table::field::{Bucket, Field};
use unsnarl_table::order::Sort;
use unsnarl_table::{Column, Result, Table, Workspace, cells, groups};

use super::conditions::condition;
use crate::python::{Block, col, commas, frame, kind, text, value};

pub struct Scope<'a> {
    pub context: &'a SqlContext,
    pub workspace: &'a Workspace,
    pub table: &'a Table,
    pub block: Block,
    /// The columns that were added to `frame` on the way, and that the step must drop.
    pub scratch: Vec<String>,
}

impl Scope<'_> {
    /// The column of `frame` that holds the field, which is added if need be.
    pub async fn field(&mut self, field: &Field) -> Result<Column> {
        let column = field.resolve(self.context, self.workspace, self.table).await?;
        if field.up == 0 && field.bucket.is_none() {
            return Ok(column);
        }
        let alias = format!("unsnarl {}", self.scratch.len());
        let (mut owner, mut value): (&Table, _) = (self.table, None);
        for level in (0..field.up).rev() {
            let Some(link) = &owner.parent else { break };
            let parent = self.workspace.table(&link.table)?;
            let wanted = if level == 0 {
                &parent.column(&field.column)?.name
            } else {
                parent.parent.as_ref().map_or(&field.column, |link| &link.column)
            };
            let [key, wanted, name] = [parent.key.as_deref().unwrap_or_default(), wanted, &alias].map(text);
            self.block.line(format!(
                "frame = from_parent(frame, {}, {}, {key}, {wanted}, {name})",
                value.unwrap_or_else(|| col(&link.column)),
                frame(&parent.name)
            ));
            (owner, value) = (parent, Some(col(&alias)));
        }
        let value = value.map_or_else(|| self.table.column(&field.column).map(|own| col(&own.name)), Ok)?;
        let bucketed = field.bucket.map(|bucket| match bucket {
            Bucket::Year => format!("F.year({value}).cast(\"bigint\")"),
            Bucket::Month => format!("F.date_format({value}, \"yyyy-MM\")"),
            Bucket::Day => format!("{value}.cast(\"date\")"),
        });
        self.block.0.extend(bucketed.map(|value| format!("frame = frame.withColumn({}, {value})", text(&alias))));
        self.scratch.push(alias.clone());
        Ok(column.named(&alias))
    }

    /// Never null, so that it can be negated.
    pub async fn conditions(&mut self, conditions: &[Condition], any: bool) -> Result<String> {
        let mut tests = Vec::new();
        for own in conditions {
            if let Some(child) = &own.child {
                return unsnarl_table::not_on_spark(format!(
                    "a condition looks into the child table {child}. Roll it up first."
                ));
            }
            tests.push(condition(own, &self.field(&own.field()).await?)?);
        }
        Ok(if tests.is_empty() { "F.lit(True)".into() } else { tests.join(if any { " | " } else { " & " }) })
    }

    /// Leaves the summary in `frame`, with the names and types of `result`.
    pub async fn summary(&mut self, summary: &Summary, result: &Table) -> Result<()> {
        if !summary.filters.is_empty() {
            let test = self.conditions(&summary.filters, false).await?;
            self.block.line(format!("frame = frame.where({test})"));
        }
        let mut named = result.columns.iter();
        let mut keys = Vec::new();
        for (field, own) in summary.groups.iter().zip(&mut named) {
            keys.push(format!("{}.alias({})", col(&self.field(field).await?.name), text(&own.name)));
        }
        let cells = match &summary.pivot {
            Some(pivot) => self.pivot_tests(summary, pivot).await?.into_iter().map(Some).collect(),
            None => vec![None],
        };
        let mut measures = Vec::new();
        for measure in &summary.measures {
            let of = match &measure.of {
                Some(field) => Some(self.field(field).await?),
                None => None,
            };
            for (cell, own) in cells.iter().zip(&mut named) {
                measures.push(format!(
                    "{}.cast({}).alias({}),",
                    aggregate(measure.aggregate, of.as_ref(), cell.as_deref()),
                    kind(own)?,
                    text(&own.name)
                ));
            }
        }
        self.block.line(format!("frame = frame.groupBy({}).agg(", commas(keys)));
        self.block.0.extend(measures.iter().map(|measure| format!("    {measure}")));
        self.block.0.extend(["    F.min(col(ORDER)).alias(ORDER),".into(), ")".into()]);
        self.scratch.clear();
        self.sort(result, &summary.order(result))?;
        self.block.0.extend(summary.limit.map(|limit| format!("frame = frame.orderBy(col(ORDER)).limit({limit})")));
        Ok(())
    }

    /// A test for each of the pivot's columns. A value that has none fails the job.
    async fn pivot_tests(&mut self, summary: &Summary, pivot: &Field) -> Result<Vec<String>> {
        let column = self.field(pivot).await?;
        let mask = unsnarl_table::condition::all(self.context, self.workspace, self.table, &summary.filters).await?;
        let narrow = self.table.only(&[&column]).filter(self.context, &mask).await?;
        let values = groups::distinct(self.context, &narrow, &narrow.columns[0]).await?.values.clone();
        let values =
            arrow::compute::sort(&values, Some(arrow::compute::SortOptions { descending: false, nulls_first: false }))?;
        let test =
            |own: Option<String>| Ok(format!("{}.eqNullSafe({})", col(&column.name), value(&column, own.as_deref())?));
        let tests: Vec<String> = cells::strings(&values)?.into_iter().map(test).collect::<Result<_>>()?;
        let complaint = text(&format!(
            "{} has a value that the pivot has no column for. Export the job again from a file that has it.",
            pivot.column
        ));
        self.block.line(format!("frame = frame.where(F.when(F.array_contains(F.array({}), True), True).otherwise(F.raise_error({complaint})))", commas(tests.clone())));
        Ok(tests)
    }

    /// `table` has the columns that `frame` has by now.
    pub fn sort(&mut self, table: &Table, sorts: &[Sort]) -> Result<()> {
        let key = |sort: &Sort| {
            let way = if sort.descending { "desc" } else { "asc" };
            Ok(format!("{}.{way}_nulls_last()", col(&table.column(&sort.column)?.name)))
        };
        let keys = commas(sorts.iter().map(key).collect::<Result<Vec<_>>>()?);
        self.block.0.extend((!sorts.is_empty()).then(|| format!("frame = numbered(job, frame, {keys})")));
        Ok(())
    }
}

/// With `only`, over just the rows that pass it, and null if none does.
pub fn aggregate(aggregate: Aggregate, of: Option<&Column>, only: Option<&str>) -> String {
    let adds_up = matches!(aggregate, Aggregate::Sum | Aggregate::Average | Aggregate::Median);
    let value = match of {
        Some(column) if adds_up && *column.data_type() == DataType::Boolean => {
            format!("{}.cast(\"int\")", col(&column.name))
        }
        Some(column) if adds_up && aggregate != Aggregate::Sum => format!("{}.cast(\"double\")", col(&column.name)),
        Some(column) => col(&column.name),
        None => "F.lit(1)".into(),
    };
    let function = match aggregate {
        Aggregate::Distinct => "count_distinct".into(),
        Aggregate::Average => "avg".into(),
        other => format!("{other:?}").to_lowercase(),
    };
    only.map_or_else(
        || format!("F.{function}({value})"),
        |only| format!("F.when(F.max({only}), F.{function}(F.when({only}, {value})))"),
    )
}
