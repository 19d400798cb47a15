//! Rules as blocks that send failing rows to the rejects.

use unsnarl_engine::SqlContext;
use unsnarl_engine::rules::{Check, Rule, Typed, ValueType};
use unsnarl_table::condition::{Condition, Test};
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result, Table, Workspace, append};

use super::conditions::condition;
use super::linked::in_type_of;
use super::{parsers, sql};
use crate::python::{Block, as_text, col, commas, frame, names, text};

pub const FAILS: &str = "unsnarl fails";

pub async fn block(context: &SqlContext, workspace: &Workspace, rule: &Rule) -> Result<Block> {
    let table = workspace.table(&rule.table)?;
    let mut block = Block(vec![format!("frame = {}", frame(&table.name))]);
    let (columns, reason) = (rule.columns(), text(&rule.describe()));
    let (rows, value) = match &rule.check {
        Check::RowCount { min, max } => {
            let within = format!(
                "F.col(\"count\").between({}, {})",
                min.unwrap_or(0),
                max.unwrap_or(i64::MAX as u64).min(i64::MAX as u64)
            );
            (format!("frame.groupBy().count().where(~{within})"), "F.col(\"count\")".into())
        }
        // The job's columns are fixed, so this is settled already.
        _ if matches!(rule.check, Check::Columns { .. } | Check::Unchecked { .. }) || rule.is_moot(table) => {
            (format!("job.spark.range({})", rule.report(context, workspace).await?.failed), "F.lit(None)".into())
        }
        _ => {
            mark(context, workspace, table, rule, &mut block).await?;
            let values =
                commas(table.columns_named(&columns)?.iter().map(|own| format!("{}.cast(\"string\")", col(&own.name))));
            (
                format!("frame.where({})", col(FAILS)),
                if columns.is_empty() { "F.lit(None)".into() } else { format!("F.concat_ws(\", \", {values})") },
            )
        }
    };
    block.line(format!("job.reject({rows}, {}, {}, {value}, {reason})", text(&table.name), text(&columns.join(", "))));
    Ok(block)
}

/// Two key columns in the type in which they are compared.
pub async fn keys(ours: (&Table, &Column), theirs: (&Table, &Column)) -> Result<[String; 2]> {
    let (both, _) = append(&[&ours.0.only(&[ours.1]), &theirs.0.only(&[theirs.1])]).await?;
    let common = &both.columns[0];
    let key = |column: &Column, variable: &str| {
        in_type_of(column, common).map(|code| {
            code.strip_prefix("as_text(frame").map_or(code.clone(), |rest| format!("as_text({variable}{rest}"))
        })
    };
    Ok([key(ours.1, "frame")?, key(theirs.1, "other")?])
}

/// Adds the column [`FAILS`] to the variable `frame`.
pub async fn mark(
    context: &SqlContext,
    workspace: &Workspace,
    table: &Table,
    rule: &Rule,
    block: &mut Block,
) -> Result<()> {
    let columns = table.columns_named(&rule.columns())?;
    if rule.types.keys().any(|name| table.column(name).is_ok_and(Column::is_text)) {
        return not_on_spark("it compares text as another type. Convert the column in a step first.");
    }
    if rule.types.values().any(|typed| Typed { format: None, ..typed.clone() } != Typed::of(typed.to)) {
        return not_on_spark(
            "it has a Table Schema's own spellings or missing values. Convert the column in a step first.",
        );
    }
    let nulls = |joint: &str| {
        format!(
            "({})",
            columns.iter().map(|column| format!("{}.isNull()", col(&column.name))).collect::<Vec<_>>().join(joint)
        )
    };
    let unless_null = |passes: String| format!("~({passes}) & ~{}", nulls(" | "));
    let test = |test: Test, values: Vec<Option<String>>, column: &Column| {
        condition(&Condition::new(&column.name, test, values), column)
    };
    let fails = match &rule.check {
        Check::Required { .. } => nulls(" | "),
        Check::Type { to, format, .. }
            if to.data_type().is_string() && (*to != ValueType::Text || format.is_some()) =>
        {
            return not_on_spark(format!("Spark has no check for {}.", format.clone().unwrap_or_else(|| to.name())));
        }
        Check::Type { to, .. } if *to == ValueType::Text || ValueType::of(columns[0].data_type()) == Some(*to) => {
            "F.lit(False)".into()
        }
        Check::Type { to, format, .. } => {
            let own = as_text(columns[0])?;
            let like = |pattern: &str| format!("{own}.rlike({})", text(pattern));
            let parses = |usual: &str| {
                parsers::python_pattern(format.as_deref().unwrap_or(usual))
                    .map(|pattern| format!("by_pattern(\"timestamp\", {})({own}).isNotNull()", text(&pattern)))
            };
            unless_null(match to {
                ValueType::Integer if columns[0].is_text() => like(r"\A\s*[-+]?\d+\s*\z"),
                ValueType::Integer => like(r"\A-?\d+(\.0)?\z"),
                ValueType::Year => like(r"\A\d{4}\z"),
                ValueType::Float => like(r"(?i)\A\s*[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity|nan)\s*\z"),
                ValueType::Boolean => like(r"\A(true|True|TRUE|1|false|False|FALSE|0)\z"),
                ValueType::Date => parses("%Y-%m-%d")?,
                _ if format.is_some() => parses("")?,
                _ => {
                    return not_on_spark(
                        "Spark reads times more loosely. Give the rule a format, or convert the column in a step first.",
                    );
                }
            })
        }
        Check::Unique { .. } | Check::PrimaryKey { .. } => {
            block.line(format!(
                "frame = is_first(frame, {})",
                names(&columns.iter().map(|own| own.name.clone()).collect::<Vec<_>>())
            ));
            let is_unique = matches!(rule.check, Check::Unique { .. });
            format!(
                "~{} {}",
                col("unsnarl first"),
                if is_unique { format!("& ~{}", nulls(" | ")) } else { format!("| {}", nulls(" | ")) }
            )
        }
        Check::Range { min, max, .. }
            if columns[0].is_text() && min.iter().chain(max).all(|bound| bound.trim().parse::<f64>().is_ok()) =>
        {
            return not_on_spark("it compares text as numbers. Convert the column in a step first.");
        }
        Check::Range { min, max, exclusive, .. } => {
            let [above, below] = if *exclusive { [Test::Greater, Test::Less] } else { [Test::AtLeast, Test::AtMost] };
            let no_nan = (columns[0].data_type().is_floating() && min.is_some())
                .then(|| Ok(format!("~F.isnan({})", col(&columns[0].name))));
            let bounds = [(above, min), (below, max)].into_iter().filter(|(_, bound)| bound.is_some());
            let tests: Vec<String> = bounds
                .map(|(own, bound)| test(own, vec![bound.clone()], columns[0]))
                .chain(no_nan)
                .chain([Ok("F.lit(True)".into())])
                .collect::<Result<_>>()?;
            unless_null(tests[..tests.len().saturating_sub(1).max(1)].join(" & "))
        }
        Check::Length { min, max, .. } => {
            let length = if columns[0].data_type().is_nested() {
                format!("F.size({})", col(&columns[0].name))
            } else {
                format!("F.length({})", as_text(columns[0])?)
            };
            unless_null(format!(
                "{length}.between({}, {})",
                min.unwrap_or(0),
                max.unwrap_or(u64::MAX).min(i32::MAX as u64)
            ))
        }
        Check::Pattern { pattern, .. } => {
            unless_null(test(Test::Matches, vec![Some(format!("^(?:{pattern})$"))], columns[0])?)
        }
        Check::Allowed { values, .. } => {
            unless_null(test(Test::Is, values.iter().cloned().map(Some).collect(), columns[0])?)
        }
        Check::Lookup { other, on } => {
            let other = workspace.table(other)?;
            let mut pairs = Vec::new();
            for (column, (_, theirs)) in columns.iter().zip(on) {
                pairs.push(keys((table, column), (other, other.column(theirs)?)).await?);
            }
            let side = |side: usize| {
                commas(pairs.iter().zip(1..).map(|(pair, place)| format!("{}.alias(\"key{place}\")", pair[side])))
            };
            block.line(format!("other = {}", frame(&other.name)));
            block.line(format!("known = other.select(F.struct({}).alias(\"unsnarl known\")).distinct()", side(1)));
            block.line(format!("frame = frame.withColumn(\"unsnarl key\", F.struct({})).join(known, col(\"unsnarl key\") == col(\"unsnarl known\"), \"left\")", side(0)));
            unless_null("col(\"unsnarl known\").isNotNull()".into())
        }
        Check::Sql { expression } => {
            format!(
                "~F.coalesce(F.expr({}), F.lit(True))",
                sql::expression(context, workspace, table, expression, block).await?
            )
        }
        Check::RowCount { .. } | Check::Columns { .. } | Check::Unchecked { .. } => {
            return not_on_spark("it is about the whole table, not its rows.");
        }
    };
    block.line(format!("frame = frame.withColumn({}, {fails})", text(FAILS)));
    Ok(())
}
