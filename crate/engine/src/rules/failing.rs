//! Finds the rows that fail a rule.

use arrow::buffer::BooleanBuffer;
use arrow::datatypes::DataType;
use unsnarl_table::condition::{self, Condition, Test, has_value, texts_where};
use unsnarl_table::matching::Matches;
use unsnarl_table::{Column, Context, Error, Result, Table, Workspace, groups};

use super::{Check, Rule, Typed, ValueType, is_within, typed};
use crate::sql;
use crate::sql::SqlContext;

impl Rule {
    pub(crate) async fn failing_rows(
        &self,
        context: &SqlContext,
        workspace: &Workspace,
        own: &Table,
    ) -> Result<BooleanBuffer> {
        if self.is_moot(own) {
            return Ok(BooleanBuffer::new_unset(own.rows()));
        }
        if let (Check::Type { column, .. }, Some(typed)) = (&self.check, self.wanted_type()) {
            let column = own.column(column)?;
            let present = has_value(&typed.with_gaps(context, column).await?).await?;
            return Ok(&present & &!&has_value(&typed.convert(context, column).await?).await?);
        }
        let mut table = own.clone();
        for (name, typed) in &self.types {
            let index = table.position(name)?;
            table.columns[index] = typed.convert(context, &table.columns[index]).await?;
        }
        let columns = table.columns_named(&self.columns())?;
        let mut any_null = BooleanBuffer::new_unset(table.rows());
        for column in &columns {
            any_null = &any_null | &!&has_value(column).await?;
        }
        let passing = match &self.check {
            Check::Required { .. } => return Ok(any_null),
            Check::Unique { .. } | Check::PrimaryKey { .. } if columns.is_empty() => {
                return Err(Error::setting("Columns", "choose at least one"));
            }
            Check::Unique { .. } => groups::by_columns(context, &table, &columns).await?.is_first(),
            Check::PrimaryKey { .. } => {
                return Ok(&!&groups::by_columns(context, &table, &columns).await?.is_first() | &any_null);
            }
            Check::Range { min, max, exclusive, .. } => in_range(context, columns[0], [min, max], *exclusive).await?,
            Check::Length { column, min, max } => {
                let to = self.types.get(column).map(|typed| typed.to).unwrap_or_default();
                typed::lengths_where(columns[0], to, |length| is_within(length, *min, *max)).await?
            }
            Check::Pattern { pattern, .. } => {
                condition::regex(pattern, false)?;
                let whole = condition::regex(&format!("^(?:{pattern})$"), false)?;
                texts_where(columns[0], true, |text| whole.is_match(text)).await?
            }
            Check::Allowed { column, values } => {
                // Points, durations and JSON are compared as text, so the listed ones need the same spelling.
                let typed = self.types.get(column).filter(|typed| typed.to.data_type() == DataType::Utf8);
                let standard = |value: &String| typed.and_then(|typed| typed.standard(value)).or(Some(value.clone()));
                Condition::new(column, Test::Is, values.iter().map(standard).collect()).mask(columns[0]).await?
            }
            Check::Lookup { other, on } => self.found(context, &table, workspace.table(other)?, on).await?,
            Check::Sql { expression } => {
                return sql::test(context, workspace, &table, expression, 0).await.map(|[_, failing]| failing);
            }
            Check::Type { .. } | Check::RowCount { .. } | Check::Columns { .. } | Check::Unchecked { .. } => {
                return Err(Error::setting("Rule", "it is about the whole table, not its rows"));
            }
        };
        Ok(!&(&passing | &any_null))
    }

    /// The rows whose key is in `other`. Where ours is read as another type, their text may be spelled like ours.
    async fn found(
        &self,
        context: &Context,
        table: &Table,
        other: &Table,
        on: &[(String, String)],
    ) -> Result<BooleanBuffer> {
        let is_own = other.name == table.name;
        let found = Matches::new(context, table, if is_own { table } else { other }, on).await?.ours_matched();
        if is_own || self.types.is_empty() {
            return Ok(found);
        }
        let mut alike = other.clone();
        for (ours, theirs) in on {
            let index = other.position(theirs)?;
            if let Some(typed) = self.types.get(ours) {
                alike.columns[index] = typed.convert(context, &other.columns[index]).await?;
            }
        }
        Ok(&found | &Matches::new(context, table, &alike, on).await?.ours_matched())
    }
}

/// Bounds that are numbers compare text as numbers, so that one stray word does not make 9 exceed 10.
async fn in_range(
    context: &Context,
    column: &Column,
    bounds: [&Option<String>; 2],
    exclusive: bool,
) -> Result<BooleanBuffer> {
    let is_numeric = column.is_text() && bounds.into_iter().flatten().all(|bound| bound.trim().parse::<f64>().is_ok());
    let column = if is_numeric { Typed::of(ValueType::Float).convert(context, column).await? } else { column.clone() };
    let mut passing = has_value(&column).await?;
    let tests = if exclusive { [Test::Greater, Test::Less] } else { [Test::AtLeast, Test::AtMost] };
    for (test, bound) in tests.into_iter().zip(bounds).filter(|(_, bound)| bound.is_some()) {
        passing = &passing & &Condition::new(&column.name, test, vec![bound.clone()]).mask(&column).await?;
    }
    // NaN sorts above every number, but lies in no range.
    if column.data_type().is_floating() && bounds[0].is_some() {
        passing =
            &passing & &Condition::new(&column.name, Test::AtMost, vec![Some("inf".into())]).mask(&column).await?;
    }
    Ok(passing)
}
