//! `PIVOT` and `UNPIVOT`, as the standard writes them and as DuckDB does.

use std::ops::ControlFlow;

use datafusion::sql::sqlparser::ast::{
    Distinct, Expr, ExprWithAlias, GroupByExpr, NullInclusion, PivotValueSource, Query, Select, SelectItem, SetExpr,
    TableFactor, Value, visit_expressions_mut,
};
use unsnarl_read::names::Names;
use unsnarl_table::Result;
use unsnarl_table::cells::strings;

use super::names::has;
use super::scope::{Outputs, Scope};
use super::subqueries::spans_rows;
use super::{Binder, Bound, limit_of, stars};
use crate::syntax::refusal::{refused, unsupported};
use crate::syntax::template::{
    self, and, call, column, derived, filled, item, number, select, selecting, star, text, text_of,
};

const MOST_COLUMNS: usize = 1000;

/// A value of a pivot's key: the name that it gives a column, and the condition that finds its rows.
type Heading = (String, Expr);

fn items_of(query: &Query) -> &[SelectItem] {
    if let SetExpr::Select(select) = &*query.body { &select.projection } else { &[] }
}

fn with_alias(item: &SelectItem) -> Result<ExprWithAlias> {
    match item.clone() {
        SelectItem::UnnamedExpr(expr) => Ok(ExprWithAlias { expr, alias: None }),
        SelectItem::ExprWithAlias { expr, alias } => Ok(ExprWithAlias { expr, alias: Some(alias) }),
        other => Err(unsupported(format!("{other} in a PIVOT"))),
    }
}

fn uses(tree: &Expr, name: &str) -> bool {
    has(tree, |part| match part {
        Expr::Identifier(own) => own.value == name,
        Expr::CompoundIdentifier(path) => path.iter().any(|own| own.value == name),
        _ => false,
    })
}

/// The measure over only the rows that meet the condition.
fn only_where(mut measure: Expr, condition: &Expr) -> Result<Expr> {
    if !has(&measure, spans_rows) {
        return Err(refused(format!("A PIVOT needs an aggregate, such as sum or first, and {measure} has none.")));
    }
    let _: ControlFlow<()> = visit_expressions_mut(&mut measure, |part| {
        if spans_rows(part)
            && let Expr::Function(function) = part
        {
            function.filter = Some(Box::new(and(function.filter.take().map(|own| *own), condition.clone())));
        }
        ControlFlow::Continue(())
    });
    Ok(measure)
}

/// Each of `firsts` with each of `seconds`.
fn crossed(firsts: Vec<Heading>, seconds: Vec<Heading>) -> Vec<Heading> {
    let both =
        |(a, first): &Heading, (b, second): &Heading| (format!("{a}_{b}"), and(Some(first.clone()), second.clone()));
    firsts
        .iter()
        .flat_map(|first| seconds.iter().map(move |second| both(first, second)))
        .take(MOST_COLUMNS + 1)
        .collect()
}

/// A table, bound.
struct Source {
    table: TableFactor,
    scope: Scope,
}

impl Source {
    fn select(&self, items: Vec<SelectItem>) -> Select {
        select(items, Some(self.table.clone()))
    }
}

impl Binder<'_, '_> {
    fn source(&mut self, mut table: TableFactor) -> Bound<Source> {
        let scope = self.factor(&mut table, &Scope::default())?;
        Ok(Source { table, scope })
    }

    fn listed(&self, keys: &[Expr], value: &ExprWithAlias) -> Bound<Heading> {
        let values =
            if let Expr::Tuple(values) = &value.expr { &values[..] } else { std::slice::from_ref(&value.expr) };
        if values.len() != keys.len() {
            return Err(refused(format!(
                "The PIVOT is on {} columns, but {} is not a value for each.",
                keys.len(),
                value.expr
            ))
            .into());
        }
        // A bare word is a text, as in DuckDB. Its letter case is lost by now.
        let part = |(key, value): (&Expr, &Expr)| match value {
            Expr::Identifier(word) => {
                (self.parsed.name(&word.value), filled("lower($1) = $2", &[key, &text(&word.value)]))
            }
            Expr::TypedString(own) if let Value::SingleQuotedString(name) = &own.value.value => {
                (name.clone(), filled("($1) = $2", &[key, value]))
            }
            _ => {
                let name = text_of(value).map_or_else(|| value.to_string(), String::from);
                (name, filled("($1) IS NOT DISTINCT FROM ($2)", &[key, value]))
            }
        };
        let parts = keys.iter().zip(values).map(|own| vec![part(own)]);
        let (name, condition) =
            parts.reduce(crossed).and_then(|mut all| all.pop()).ok_or_else(|| unsupported("A PIVOT on nothing"))?;
        Ok((value.alias.as_ref().map_or(name, |own| self.parsed.name(&own.value)), condition))
    }

    /// A heading for each value that `value` takes in `rows`, null aside. They are sorted as text, as in DuckDB.
    fn found(&mut self, key: &Expr, value: &Expr, rows: Select) -> Bound<Vec<Heading>> {
        let as_text = |value: &Expr| filled("CAST($1 AS TEXT)", &[value]);
        let projection = vec![item(as_text(value), "text")];
        let selection = Some(filled("($1) IS NOT NULL", &[value]));
        let mut question = selecting(Select { distinct: Some(Distinct::Distinct), projection, selection, ..rows });
        question.order_by = template::query("SELECT 1 ORDER BY 1").order_by;
        limit_of(&mut question, number(MOST_COLUMNS + 1))?;
        let mut headings = Vec::new();
        for piece in self.ask(question)?.columns[0].pieces() {
            let heading = |name: String| (name.clone(), filled("$1 = $2", &[as_text(key), text(&name)]));
            headings.extend(strings(&piece.packed()?)?.into_iter().flatten().map(heading));
        }
        Ok(headings)
    }

    fn headings(&mut self, source: &Source, keys: &[Expr], values: &PivotValueSource) -> Bound<Vec<Heading>> {
        match (values, keys) {
            (PivotValueSource::List(values), _) => values.iter().map(|value| self.listed(keys, value)).collect(),
            (PivotValueSource::Any(_), [key]) => self.found(key, key, source.select(Vec::new())),
            (PivotValueSource::Subquery(query), [key]) => {
                let values =
                    self.source(derived((**query).clone(), Some(template::alias("list", &["item".into()]))))?;
                self.found(key, &column("item"), values.select(Vec::new()))
            }
            _ => Err(unsupported("A PIVOT on several columns with no list of values").into()),
        }
    }

    /// With no `groups`, rows are grouped by every column that is not used otherwise.
    fn pivot(
        &mut self,
        source: &Source,
        keys: &[Expr],
        headings: &[Heading],
        measures: &[ExprWithAlias],
        mut groups: Vec<Expr>,
    ) -> Bound<(Query, Outputs)> {
        if headings.len() * measures.len() > MOST_COLUMNS {
            return Err(refused(format!(
                "The PIVOT would make more than {MOST_COLUMNS} columns. List the values with IN (…)."
            ))
            .into());
        }
        if groups.is_empty() {
            let is_used =
                |name: &String| keys.iter().chain(measures.iter().map(|own| &own.expr)).any(|own| uses(own, name));
            let names =
                source.scope.names().ok_or_else(|| unsupported("A PIVOT of columns that are not named one by one"))?;
            groups = names.iter().filter(|name| !is_used(name)).map(|name| column(name)).collect();
        }
        let (mut names, mut outputs, mut items) = (Names::default(), Vec::new(), Vec::new());
        for group in &groups {
            outputs.push(names.claim(&if let Expr::Identifier(name) = group {
                name.value.clone()
            } else {
                group.to_string()
            }));
            items.push(item(group.clone(), &outputs[items.len()]));
        }
        for (heading, condition) in headings {
            for measure in measures {
                let name = names.claim(&match &measure.alias {
                    Some(alias) => format!("{heading}_{}", self.parsed.name(&alias.value)),
                    None if measures.len() > 1 => format!("{heading}_{}", measure.expr),
                    None => heading.clone(),
                });
                outputs.push(name.to_lowercase());
                items.push(item(only_where(measure.expr.clone(), condition)?, &name.to_lowercase()));
                self.parsed.learn(name);
            }
        }
        Ok((
            selecting(Select { group_by: GroupByExpr::Expressions(groups, Vec::new()), ..source.select(items) }),
            Some(outputs),
        ))
    }

    pub(super) fn pivot_statement(
        &mut self,
        source: &Query,
        on: &Query,
        using: &Query,
        groups: &Query,
    ) -> Bound<(Query, Outputs)> {
        let source = self.source(derived(source.clone(), None))?;
        let list = |query| items_of(query).iter().map(with_alias).collect::<Result<Vec<_>>>();
        let (mut keys, mut headings) = (Vec::new(), Vec::new());
        for ExprWithAlias { expr, .. } in list(on)? {
            let (key, values) = match expr {
                Expr::InList { expr, list, negated: false } => (
                    *expr,
                    PivotValueSource::List(list.into_iter().map(|expr| ExprWithAlias { expr, alias: None }).collect()),
                ),
                Expr::InSubquery { expr, subquery, negated: false } => (*expr, PivotValueSource::Subquery(subquery)),
                other => (other, PivotValueSource::Any(Vec::new())),
            };
            headings.push(self.headings(&source, std::slice::from_ref(&key), &values)?);
            keys.push(key);
        }
        let mut measures = list(using)?;
        if measures.is_empty() {
            measures.push(ExprWithAlias { expr: template::parsed("count(*)"), alias: None });
        }
        let groups = list(groups)?.into_iter().map(|own| own.expr).collect();
        self.pivot(&source, &keys, &headings.into_iter().reduce(crossed).unwrap_or_default(), &measures, groups)
    }

    /// `into` holds the names of the two new columns.
    fn unpivot(
        &mut self,
        source: &Source,
        on: &[SelectItem],
        into: [&str; 2],
        keeps_nulls: bool,
    ) -> Bound<(Query, Outputs)> {
        let unnamed = || unsupported("An UNPIVOT of columns that are not named one by one");
        let (mut labels, mut values) = (Vec::new(), Vec::new());
        for written in on {
            for part in stars::expand(written, &source.scope)?.ok_or_else(unnamed)? {
                let own = source.scope.shown().find(|own| uses(&part.value, &own.name)).map(|own| own.name.clone());
                labels.push(text(&self.parsed.name(&part.alias.or(own).unwrap_or_else(|| part.value.to_string()))));
                values.push(part.value);
            }
        }
        let mut names = source.scope.names().ok_or_else(unnamed)?;
        names.retain(|name| !values.iter().any(|value| uses(value, name)));
        let mut items: Vec<SelectItem> = names.iter().map(|name| SelectItem::UnnamedExpr(column(name))).collect();
        let mut taken = Names::new(&names);
        for (name, list) in into.into_iter().zip([labels, values]) {
            names.push(taken.claim(name));
            items.push(item(call("unnest", [call("make_array", list)]), &names[items.len()]));
        }
        let selection = (!keeps_nulls).then(|| filled("$1 IS NOT NULL", &[column(&names[names.len() - 1])]));
        let rows = derived(selecting(source.select(items)), None);
        Ok((selecting(Select { selection, ..select(vec![star()], Some(rows)) }), Some(names)))
    }

    pub(super) fn unpivot_statement(&mut self, source: &Query, on: &Query, into: &Query) -> Bound<(Query, Outputs)> {
        let source = self.source(derived(source.clone(), None))?;
        let [SelectItem::ExprWithAlias { alias: name, .. }, SelectItem::ExprWithAlias { alias: value, .. }] =
            items_of(into)
        else {
            return Err(unsupported("This form of UNPIVOT").into());
        };
        self.unpivot(&source, items_of(on), [&name.value, &value.value], false)
    }

    /// The table that stands for one with a `PIVOT (…)` or `UNPIVOT (…)` after it.
    pub(super) fn reshaped(&mut self, factor: &TableFactor) -> Bound<Option<(TableFactor, Outputs)>> {
        let ((query, outputs), alias) = match factor {
            TableFactor::Pivot { table, aggregate_functions, value_column, value_source, alias, .. } => {
                let source = self.source((**table).clone())?;
                let headings = self.headings(&source, value_column, value_source)?;
                (self.pivot(&source, value_column, &headings, aggregate_functions, Vec::new())?, alias)
            }
            TableFactor::Unpivot { table, value: Expr::Identifier(value), name, columns, null_inclusion, alias } => {
                let source = self.source((**table).clone())?;
                let as_item = |own: &ExprWithAlias| match own.alias.clone() {
                    Some(alias) => SelectItem::ExprWithAlias { expr: own.expr.clone(), alias },
                    None => SelectItem::UnnamedExpr(own.expr.clone()),
                };
                let on: Vec<SelectItem> = columns.iter().map(as_item).collect();
                let keeps_nulls = *null_inclusion == Some(NullInclusion::IncludeNulls);
                (self.unpivot(&source, &on, [&name.value, &value.value], keeps_nulls)?, alias)
            }
            TableFactor::Unpivot { .. } => return Err(unsupported("An UNPIVOT into several columns of values").into()),
            _ => return Ok(None),
        };
        Ok(Some((derived(query, alias.clone()), outputs)))
    }
}
