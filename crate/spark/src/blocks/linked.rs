//! The code for steps that reach into another table: a joined one, a parent or a child.

use arrow::datatypes::DataType;
use unsnarl_engine::steps::gather::{Gather, USUAL_SEPARATOR};
use unsnarl_engine::steps::join::{How, Join};
use unsnarl_engine::steps::roll_up::{RollUp, Rolled};
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result, Table};

use super::rules;
use super::summaries::{Scope, aggregate};
use crate::python::{as_text, col, commas, frame, kind, names, text};

pub(super) fn gathered(lists: String, gather: Gather, items: &DataType, separator: Option<&str>) -> Result<String> {
    match gather {
        Gather::List => Ok(lists),
        Gather::First => Ok(format!("F.try_element_at({lists}, F.lit(1))")),
        Gather::Text if items.is_floating() || items.is_nested() || matches!(items, DataType::Timestamp(..)) => {
            not_on_spark("Spark spells such values another way as text. Gather them as a list.")
        }
        Gather::Text => {
            Ok(format!("joined({lists}.cast(\"array<string>\"), {})", text(separator.unwrap_or(USUAL_SEPARATOR))))
        }
    }
}

impl Scope<'_> {
    /// The columns in which two rows must agree to be repeats. One is added for each child table.
    pub(super) fn whole_rows(&mut self, variable: &str, table: &Table, across_parents: bool) -> Vec<String> {
        let mut compared: Vec<String> = unsnarl_engine::steps::dedupe::compared(table, across_parents)
            .iter()
            .map(|column| column.name.clone())
            .collect();
        for (child, place) in self.workspace.children(&table.name).zip(1..) {
            let (Some(link), Some(key)) = (&child.parent, &table.key) else { continue };
            let (own, alias) = (format!("{variable}_{place}"), format!("unsnarl children {place}"));
            self.block.line(format!("{own} = {}", frame(&child.name)));
            let inner = names(&self.whole_rows(&own, child, true));
            self.block.line(format!(
                "{own} = {own}.groupBy({}.alias({})).agg(in_order(F.struct(*map(col, {inner}))).alias({}))",
                col(&link.column),
                text("unsnarl key"),
                text(&alias)
            ));
            self.block.line(format!(
                "{variable} = {variable}.join({own}, {} == col(\"unsnarl key\"), \"left\").drop(\"unsnarl key\")",
                col(key)
            ));
            compared.push(alias);
        }
        compared
    }

    pub(super) fn roll_up(&mut self, step: &RollUp, parent: &Table) -> Result<()> {
        let (Some(link), Some(key)) = (&self.table.parent, &parent.key) else {
            return not_on_spark("the table has no parent.");
        };
        let (made, rolled) = (parent.column(step.into.trim())?, col("unsnarl rolled"));
        let of = step.column.as_ref().map(|name| self.table.column(name)).transpose()?;
        let (gather, value) = match step.gather {
            Rolled::Aggregate(own)
                if matches!(
                    own,
                    unsnarl_engine::summary::Aggregate::Count | unsnarl_engine::summary::Aggregate::Distinct
                ) =>
            {
                (aggregate(own, of, None), format!("F.coalesce({rolled}, F.lit(0))"))
            }
            Rolled::Aggregate(own) => (aggregate(own, of, None), rolled),
            Rolled::Gather(gather) => {
                let (item, items) = match &step.values(self.table)?[..] {
                    [only] => (col(&only.name), only.data_type().clone()),
                    all => (
                        format!("F.struct({})", commas(all.iter().map(|column| col(&column.name)))),
                        DataType::new_list(DataType::Null, true),
                    ),
                };
                (
                    format!("in_order({item})"),
                    gathered(format!("F.coalesce({rolled}, F.array())"), gather, &items, step.separator.as_deref())?,
                )
            }
        };
        self.block.line(format!(
            "rolled = frame.groupBy({}.alias(\"unsnarl key\")).agg({gather}.alias(\"unsnarl rolled\"))",
            col(&link.column)
        ));
        self.block.line(format!(
            "frame = {}.join(rolled, {} == col(\"unsnarl key\"), \"left\")",
            frame(&parent.name),
            col(key)
        ));
        self.set(&made.name, format!("{value}.cast({})", kind(made)?));
        self.scratch.extend(["unsnarl key".into(), "unsnarl rolled".into()]);
        Ok(())
    }

    pub(super) async fn join(&mut self, step: &Join, result: &Table) -> Result<()> {
        let (table, other) = (self.table, self.workspace.table(&step.other)?);
        let (mut taken, mut tests) = (Vec::new(), Vec::new());
        self.block.line(format!("other = {}", frame(&other.name)));
        for ((ours, theirs), place) in step.on.iter().zip(1..) {
            let [ours, theirs] = rules::keys((table, table.column(ours)?), (other, other.column(theirs)?)).await?;
            let [our_key, their_key] = ["our", "their"].map(|side| format!("unsnarl {side} key {place}"));
            self.set(&our_key, ours);
            taken.push(format!("{theirs}.alias({})", text(&their_key)));
            tests.push(format!("({} == {})", col(&our_key), col(&their_key)));
        }
        let only_filters = matches!(step.how, How::Semi | How::Anti);
        if let Some(field) = step.columns.iter().find(|field| field.bucket.is_some()) {
            return unsnarl_table::not_on_spark(format!(
                "it takes a part of {}. Use Part of a date for that.",
                field.column
            ));
        }
        taken.extend(
            step.added(table, other)?
                .iter()
                .filter(|_| !only_filters)
                .map(|(name, column)| format!("{}.alias({})", col(&column.name), text(name))),
        );
        self.block.line(format!("other = other.select({}, col(ORDER).alias(\"unsnarl their order\"))", commas(taken)));
        self.then(format!("join(other, {}, {})", tests.join(" & "), text(&format!("{:?}", step.how).to_lowercase())));
        for ((ours, _), place) in step.on.iter().zip(1..).filter(|_| step.how == How::Full) {
            self.set(
                &table.column(ours)?.name,
                format!("F.coalesce(col(\"unsnarl our key {place}\"), col(\"unsnarl their key {place}\"))"),
            );
        }
        if !only_filters {
            self.block.line("frame = frame.withColumn(ORDER, F.struct(col(ORDER).isNull().alias(\"theirs\"), col(ORDER), col(\"unsnarl their order\")))");
        }
        self.keep(result);
        Ok(())
    }
}

/// A column of `frame` in the type of `common`.
pub(super) fn as_common(column: &Column, common: &Column, alias: &str) -> Result<String> {
    Ok(format!("{}.alias({})", in_type_of(column, common)?, text(alias)))
}

pub(super) fn in_type_of(column: &Column, common: &Column) -> Result<String> {
    if common.is_text() { as_text(column) } else { widened(col(&column.name), column.data_type(), common, 0) }
}

/// Structs are merged by the names of their keys, where Spark's cast goes by place.
fn widened(own: String, from: &DataType, to: &Column, depth: usize) -> Result<String> {
    let part = |data_type: &DataType| Column::nulls(&to.name, data_type, &[]);
    let null = |to: &Column| kind(to).map(|kind| format!("F.lit(None).cast({kind})"));
    Ok(match (from, to.data_type()) {
        (from, to) if from == to => own,
        (DataType::List(from), DataType::List(to)) => {
            let item = widened(format!("item{depth}"), from.data_type(), &part(to.data_type()), depth + 1)?;
            format!("F.transform({own}, lambda item{depth}: {item})")
        }
        (DataType::Struct(from), DataType::Struct(to)) => {
            let fields = to.iter().map(|field| {
                let (name, to) = (text(field.name()), part(field.data_type()));
                let value = match from.find(field.name()) {
                    Some((_, from)) => widened(format!("{own}[{name}]"), from.data_type(), &to, depth)?,
                    None => null(&to)?,
                };
                Ok(format!("{value}.alias({name})"))
            });
            format!("F.when({own}.isNotNull(), F.struct({}))", commas(fields.collect::<Result<Vec<_>>>()?))
        }
        (from, DataType::Utf8) if from.is_floating() || from.is_nested() || matches!(from, DataType::Timestamp(..)) => {
            return not_on_spark(format!("Spark spells the values inside column {} another way as text.", to.name));
        }
        (from, DataType::Float64) if from.is_integer() => {
            format!("unless_unfit(~{own}.between(-(2**53), 2**53), {own}.cast(\"double\"))")
        }
        (from, wider)
            if *wider == DataType::Utf8
                || (from.is_numeric() && wider.is_numeric())
                || (from.is_temporal() && wider.is_temporal()) =>
        {
            format!("{own}.cast({})", kind(to)?)
        }
        // It takes the others' type only because it holds no value.
        _ => format!("unless_unfit({own}.isNotNull(), {})", null(to)?),
    })
}
