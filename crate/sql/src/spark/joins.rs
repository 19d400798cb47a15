//! The `FROM` of a query: tables, subqueries and joins.

use datafusion::sql::sqlparser::ast::{Join, JoinConstraint, JoinOperator, TableAlias, TableFactor, TableWithJoins};
use unsnarl_table::Result;

use super::casts::compared;
use super::functions::call;
use super::scope::{Named, ORDER, Relation, Scope};
use super::value::{Type, Value, name, unmatched, within_limit};

/// The rows that a `SELECT` draws on.
#[derive(Default)]
pub struct Source {
    pub sql: String,
    pub columns: Vec<Named>,
    /// The [`ORDER`] of each of its tables.
    pub orders: Vec<String>,
}

impl Scope<'_> {
    pub fn from(&self, tables: &[TableWithJoins]) -> Result<Source> {
        let mut sources = tables.iter().map(|table| {
            let source = self.joined(table)?;
            let is_compound = tables.len() > 1 && !table.joins.is_empty();
            Ok(if is_compound { Source { sql: format!("({})", source.sql), ..source } } else { source })
        });
        let first = sources.next().unwrap_or_else(|| Ok(Source::default()))?;
        sources.try_fold(first, |left, right: Result<Source>| self.join(left, "CROSS", right?, &JoinConstraint::None))
    }

    fn joined(&self, table: &TableWithJoins) -> Result<Source> {
        use JoinOperator::*;
        table.joins.iter().try_fold(self.factor(&table.relation)?, |left, join: &self::Join| {
            let (how, constraint) = match &join.join_operator {
                Join(on) | Inner(on) | CrossJoin(on) => ("INNER", on),
                Left(on) | LeftOuter(on) => ("LEFT", on),
                Right(on) | RightOuter(on) => ("RIGHT", on),
                FullOuter(on) => ("FULL", on),
                Semi(on) | LeftSemi(on) => ("SEMI", on),
                Anti(on) | LeftAnti(on) => ("ANTI", on),
                _ => return unmatched(join.to_string().trim()),
            };
            self.join(left, how, self.factor(&join.relation)?, constraint)
        })
    }

    fn join(&self, left: Source, how: &str, right: Source, constraint: &JoinConstraint) -> Result<Source> {
        let (mut columns, count) = ([&left.columns[..], &right.columns].concat(), left.columns.len());
        let place = |side: &[Named], key: &str| side.iter().position(|own| own.name == key && !own.is_merged);
        let keys: Vec<String> = match constraint {
            JoinConstraint::Using(keys) => {
                keys.iter().filter_map(|key| Some(key.0.last()?.as_ident()?.value.clone())).collect()
            }
            JoinConstraint::Natural => {
                let shared =
                    left.columns.iter().filter(|own| !own.is_merged && place(&right.columns, &own.name).is_some());
                shared.map(|own| own.name.clone()).collect()
            }
            _ => Vec::new(),
        };
        let (mut tests, mut merged) = (Vec::new(), Vec::new());
        if let JoinConstraint::On(test) = constraint {
            tests.push(Scope { columns: &columns, ..*self }.test(test)?);
        }
        for key in keys {
            let (Some(ours), Some(theirs)) = (place(&left.columns, &key), place(&right.columns, &key)) else {
                return unmatched(format!("a join on {key}"));
            };
            let sides = vec![columns[ours].value.clone(), columns[count + theirs].value.clone()];
            tests.push(compared("$1 = $2", sides.clone())?.sql);
            let value = match how {
                "FULL" => call("coalesce", sides)?,
                _ => sides[usize::from(how == "RIGHT")].clone(),
            };
            (columns[ours].is_merged, columns[count + theirs].is_merged) = (true, true);
            merged.push((ours, Named { table: None, name: key, value, is_merged: false }));
        }
        let mut orders = left.orders;
        match how {
            "SEMI" | "ANTI" => columns.truncate(count),
            _ => orders.extend(right.orders),
        }
        // A merged key stands where the left one did.
        merged.sort_by_key(|(place, _)| *place);
        merged.into_iter().rev().for_each(|(place, key)| columns.insert(place, key));
        let on = if tests.is_empty() { String::new() } else { format!(" ON {}", tests.join(" AND ")) };
        Ok(Source { sql: within_limit(format!("{} {how} JOIN {}{on}", left.sql, right.sql))?, columns, orders })
    }

    fn factor(&self, factor: &TableFactor) -> Result<Source> {
        match factor {
            TableFactor::Table {
                name: path,
                alias,
                args: None,
                sample: None,
                version: None,
                with_ordinality: false,
                ..
            } if let [only] = &path.0[..]
                && let Some(table) = only.as_ident() =>
            {
                Ok(self.aliased(self.table(&table.value)?, Some(&table.value), alias))
            }
            TableFactor::Derived { lateral: false, subquery, alias, sample: None } => {
                let Relation { sql, columns } = self.query(subquery)?;
                Ok(self.aliased(Relation { sql: format!("({sql})"), columns }, None, alias))
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                self.joined(table_with_joins).map(|source| Source { sql: format!("({})", source.sql), ..source })
            }
            TableFactor::Pivot { .. } => unmatched("PIVOT in a query. The Pivot step has one"),
            TableFactor::Unpivot { .. } => unmatched("UNPIVOT in a query. The Unpivot step has one"),
            // The parser writes statements such as `DESCRIBE t` as functions of its own.
            TableFactor::Table { name, args: Some(_), .. } => match name.to_string().strip_prefix("unsnarl_") {
                Some(statement) => unmatched(statement.to_uppercase()),
                None => unmatched(format!("the table function {name}")),
            },
            other => unmatched(format!("FROM {other}")),
        }
    }

    fn table(&self, wanted: &str) -> Result<Relation> {
        if let Some((_, relation)) = self.with.iter().rfind(|(own, _)| own == wanted) {
            return Ok(Relation { sql: format!("({})", relation.sql), ..relation.clone() });
        }
        let table = self.statement.workspace.table(wanted)?;
        self.statement.tables.borrow_mut().push(table.name.clone());
        let columns = table.columns.iter().map(|own| (own.name.clone(), Type::of(own.data_type()))).collect();
        Ok(Relation { sql: name(&table.name), columns })
    }

    /// Each use of a table has a name of its own on Spark, so that no column can be taken for another.
    pub fn aliased(&self, relation: Relation, own_name: Option<&str>, alias: &Option<TableAlias>) -> Source {
        self.statement.relations.update(|count| count + 1);
        let short = format!("t{}", self.statement.relations.get());
        let table = alias.as_ref().map(|alias| alias.name.value.as_str()).or(own_name);
        let renamed = |place: usize| Some(alias.as_ref()?.columns.get(place)?.name.value.clone());
        let columns = relation.columns.into_iter().enumerate().map(|(place, (own, kind))| Named {
            table: table.map(String::from),
            name: renamed(place).unwrap_or_else(|| own.to_lowercase()),
            value: Value::new(format!("{short}.{}", name(&own)), kind),
            is_merged: false,
        });
        Source {
            sql: format!("{} AS {short}", relation.sql),
            columns: columns.collect(),
            orders: vec![format!("{short}.{ORDER}")],
        }
    }
}
