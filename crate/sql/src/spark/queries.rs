//! Whole queries. Each carries the order of its rows along, since later steps may depend on it.

use std::cell::Cell;

use datafusion::sql::sqlparser::ast::{
    Distinct, ExcludeSelectItem, Expr, GroupByExpr, LimitClause, OrderBy, OrderByKind, Query, Select, SelectItem,
    SelectItemQualifiedWildcardKind, SetExpr, SetOperator, SetQuantifier, WildcardAdditionalOptions,
};
use unsnarl_read::names::Names;
use unsnarl_table::Result;

use super::aggregates::direction;
use super::casts::{alike, cast, settled, wider};
use super::joins::Source;
use super::scope::{ORDER, Relation, Scope};
use super::value::{Type, Value, listed, name, unmatched, within_limit};

type Named = (String, Value);

const PLACE: &str = "monotonically_increasing_id()";

/// A relation that also has a column for each key that it is to be sorted by.
struct Unsorted {
    relation: Relation,
    /// Each key's column and direction.
    keys: Vec<(String, String)>,
}

fn names(columns: &[(String, Type)]) -> String {
    listed(columns.iter().map(|(own, _)| name(own)))
}

fn refuse_any(clauses: &[(bool, &str)]) -> Result<()> {
    clauses.iter().find(|(is_there, _)| *is_there).map_or(Ok(()), |(_, what)| unmatched(what))
}

impl Scope<'_> {
    pub fn query(&self, query: &Query) -> Result<Relation> {
        let (relation, is_sorted) = self.sorted(query)?;
        let renumbered = || format!("SELECT {}, {PLACE} AS {ORDER} FROM ({})", names(&relation.columns), relation.sql);
        Ok(if is_sorted { Relation { sql: renumbered(), ..relation } } else { relation })
    }

    /// A query inside an expression, where the order of its rows no longer counts.
    pub fn subquery(&self, query: &Query) -> Result<Relation> {
        Ok(Scope { outer: Some(self), columns: &[], aliases: &[], ..*self }.sorted(query)?.0)
    }

    /// The query, and whether it has an order of its own.
    fn sorted(&self, query: &Query) -> Result<(Relation, bool)> {
        refuse_any(&[
            (query.with.as_ref().is_some_and(|with| with.recursive), "WITH RECURSIVE"),
            (query.fetch.as_ref().is_some_and(|fetch| fetch.with_ties || fetch.percent), "this form of FETCH"),
            (!query.pipe_operators.is_empty(), "the pipe operator"),
        ])?;
        let mut with = self.with.to_vec();
        for own in query.with.iter().flat_map(|with| &with.cte_tables) {
            let mut relation = Scope { with: &with, ..*self }.query(&own.query)?;
            if !own.alias.columns.is_empty() {
                let source = self.aliased(
                    Relation { sql: format!("({})", relation.sql), ..relation },
                    None,
                    &Some(own.alias.clone()),
                );
                relation = self.all_of(source, None)?.relation;
            }
            with.push((own.alias.name.value.clone(), relation));
        }
        let scope = Scope { with: &with, ..*self };
        let Unsorted { relation, keys } = match &*query.body {
            SetExpr::Select(select) => scope.select(select, query.order_by.as_ref())?,
            other => {
                let Relation { sql, columns } = scope.body(other)?;
                let source = scope.aliased(Relation { sql: format!("({sql})"), columns }, None, &None);
                scope.all_of(source, query.order_by.as_ref())?
            }
        };
        let limit = scope.limit(query)?;
        if keys.is_empty() && limit.is_empty() {
            return Ok((relation, false));
        }
        refuse_any(&[(keys.is_empty() && relation.sql.contains(" OVER ("), "LIMIT after a window, with no ORDER BY")])?;
        let by = listed(keys.iter().map(|(key, way)| format!("{key} {way}")).chain([ORDER.into()]));
        let sql = format!("SELECT {} FROM ({}) ORDER BY {by}{limit}", names(&relation.columns), relation.sql);
        Ok((Relation { sql: within_limit(sql)?, ..relation }, true))
    }

    fn limit(&self, query: &Query) -> Result<String> {
        let (limit, offset) = match &query.limit_clause {
            None => (None, None),
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (limit.as_ref(), offset.as_ref().map(|offset| &offset.value))
            }
            Some(other) => return unmatched(other.to_string().trim()),
        };
        let count = |own: &Expr| match self.value(own)?.as_integer() {
            Some(count) => Ok(count.min(1 << 30)),
            None => unmatched(format!("a limit of {own}")),
        };
        let fetched = query.fetch.as_ref().map(|fetch| fetch.quantity.as_ref().map_or(Ok(1), count));
        let limit = limit.map(count).or(fetched).transpose()?.map(|count| format!(" LIMIT {count}"));
        let offset = offset.map(count).transpose()?.map(|count| format!(" OFFSET {count}"));
        Ok(limit.into_iter().chain(offset).collect())
    }

    fn body(&self, body: &SetExpr) -> Result<Relation> {
        match body {
            SetExpr::Select(select) => Ok(self.select(select, None)?.relation),
            SetExpr::Query(query) => self.query(query),
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                set_operation([self.body(left)?, self.body(right)?], op, set_quantifier)
            }
            SetExpr::Values(values) => self.rows(&values.rows.iter().map(|row| &row[..]).collect::<Vec<_>>()),
            other => unmatched(other),
        }
    }

    fn rows(&self, rows: &[&[Expr]]) -> Result<Relation> {
        let (mut columns, mut cells) = (Vec::new(), Vec::new());
        for place in 0..rows.first().map_or(0, |row| row.len()) {
            let own = rows.iter().filter_map(|row| row.get(place)).map(|cell| settled(self.value(cell)?));
            let (own, kind) = alike(own.collect::<Result<_>>()?)?;
            columns.push((format!("column{}", place + 1), kind));
            cells.push(own);
        }
        let row = |place: usize| format!("({}, {place})", listed(cells.iter().map(|column| &column[place].sql)));
        let sql =
            format!("SELECT * FROM VALUES {} AS own({}, {ORDER})", listed((0..rows.len()).map(row)), names(&columns));
        Ok(Relation { sql, columns })
    }

    /// `SELECT *`, ready to be sorted.
    fn all_of(&self, source: Source, order_by: Option<&OrderBy>) -> Result<Unsorted> {
        let results: Vec<_> = source.columns.iter().map(|own| (own.name.clone(), own.value.clone())).collect();
        let scope = Scope { columns: &source.columns, aliases: &results, order: &source.orders[0], ..*self };
        let (mut unsorted, list) = scope.projection(order_by)?;
        unsorted.relation.sql = format!("SELECT {list}, {} AS {ORDER} FROM {}", scope.order, source.sql);
        Ok(unsorted)
    }

    fn select(&self, select: &Select, order_by: Option<&OrderBy>) -> Result<Unsorted> {
        let (keys, modifiers) = match &select.group_by {
            GroupByExpr::All(modifiers) => (None, modifiers),
            GroupByExpr::Expressions(keys, modifiers) => (Some(keys), modifiers),
        };
        let spreads = !(select.cluster_by.is_empty() && select.distribute_by.is_empty() && select.sort_by.is_empty());
        refuse_any(&[
            (matches!(select.distinct, Some(Distinct::On(_))), "DISTINCT ON"),
            (select.top.is_some(), "TOP"),
            (select.into.is_some() || select.exclude.is_some() || select.prewhere.is_some(), "this form of SELECT"),
            (!select.lateral_views.is_empty(), "LATERAL VIEW"),
            (!select.connect_by.is_empty(), "CONNECT BY"),
            (spreads, "CLUSTER BY, DISTRIBUTE BY or SORT BY"),
            (!modifiers.is_empty(), "ROLLUP, CUBE or GROUPING SETS"),
        ])?;
        let source = self.from(&select.from)?;
        let row_order = match &source.orders[..] {
            [] => "0L".into(),
            [only] => only.clone(),
            all => format!(
                "named_struct({})",
                listed(all.iter().enumerate().map(|(place, own)| format!("'t{place}', {own}")))
            ),
        };
        let is_grouped = keys.is_none_or(|keys| !keys.is_empty());
        let order = if is_grouped { format!("min({row_order})") } else { row_order };
        let aggregates = Cell::new(0);
        let (columns, windows) = (&source.columns, &select.named_window);
        let scope = Scope { columns, windows, order: &order, aggregates: &aggregates, prefers_aliases: false, ..*self };
        let (results, plain) = scope.results(select)?;
        let scope = Scope { aliases: &results, ..scope };
        let late = Scope { prefers_aliases: true, ..scope };

        let mut clauses = if source.sql.is_empty() { String::new() } else { format!(" FROM {}", source.sql) };
        if let Some(test) = &select.selection {
            clauses += &format!(" WHERE {}", scope.test(test)?);
        }
        let groups = match keys {
            Some(keys) => keys.iter().map(|key| Ok(scope.by_place_or_value(key)?.sql)).collect::<Result<_>>()?,
            None => plain,
        };
        if !groups.is_empty() {
            clauses += &format!(" GROUP BY {}", listed(&groups));
        }
        if let Some(test) = &select.having {
            clauses += &format!(" HAVING {}", late.test(test)?);
        }
        let (Unsorted { mut relation, keys }, mut list) = late.projection(order_by)?;
        if let Some(test) = &select.qualify {
            list += &format!(", {} AS `unsnarl kept`", late.test(test)?);
        }
        let is_one_row = aggregates.get() > 0 && groups.is_empty();
        relation.sql = format!("SELECT {list}, {} AS {ORDER}{clauses}", if is_one_row { "0L" } else { &order });
        let shown = listed([names(&relation.columns)].into_iter().chain(keys.iter().map(|(key, _)| key.clone())));
        if select.qualify.is_some() {
            relation.sql = format!("SELECT {shown}, {ORDER} FROM ({}) WHERE `unsnarl kept`", relation.sql);
        }
        if select.distinct == Some(Distinct::Distinct) {
            relation.sql = distinct(&shown, &relation.sql);
        }
        Ok(Unsorted { relation, keys })
    }

    /// The named results, and those of them that hold no aggregate. They stay exact for the results that use them.
    fn results(&self, select: &Select) -> Result<(Vec<Named>, Vec<String>)> {
        let (mut results, mut plain) = (Vec::new(), Vec::new());
        let everything = [SelectItem::Wildcard(WildcardAdditionalOptions::default())];
        for item in if select.projection.is_empty() { &everything[..] } else { &select.projection } {
            let (scope, aggregates) = (Scope { aliases: &results, ..*self }, self.aggregates.get());
            let own = match item {
                SelectItem::ExprWithAlias { expr, alias } => vec![(alias.value.clone(), scope.value(expr)?)],
                SelectItem::UnnamedExpr(expr) => vec![(label(expr), scope.value(expr)?)],
                SelectItem::Wildcard(options) => scope.starred(None, options)?,
                SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(table), options)
                    if let Some(table) = table.0.last().and_then(|part| part.as_ident()) =>
                {
                    scope.starred(Some(&table.value), options)?
                }
                other => return unmatched(other),
            };
            let is_plain = |value: &Value| self.aggregates.get() == aggregates && !value.sql.contains(" OVER (");
            plain.extend(own.iter().filter(|(_, value)| is_plain(value)).map(|(_, value)| value.sql.clone()));
            results.extend(own);
        }
        Ok((results, plain))
    }

    fn starred(&self, table: Option<&str>, options: &WildcardAdditionalOptions) -> Result<Vec<(String, Value)>> {
        let is_changed = options.opt_ilike.is_some() || options.opt_rename.is_some() || options.opt_replace.is_some();
        refuse_any(&[(is_changed || options.opt_alias.is_some(), &format!("*{options}"))])?;
        let excluded = match &options.opt_exclude {
            Some(ExcludeSelectItem::Single(own)) => std::slice::from_ref(own),
            Some(ExcludeSelectItem::Multiple(all)) => all,
            None => &[],
        };
        refuse_any(&[(excluded.iter().any(|path| path.0.len() > 1), &format!("*{options}"))])?;
        let excepted =
            options.opt_except.iter().flat_map(|own| [&own.first_element].into_iter().chain(&own.additional_elements));
        let left_out: Vec<_> = excluded.iter().filter_map(|path| path.0[0].as_ident()).chain(excepted).collect();
        let shown = self.columns.iter().filter(|own| table.map_or(!own.is_merged, |_| own.table.as_deref() == table));
        let kept = shown.filter(|own| left_out.iter().all(|name| name.value != own.name));
        Ok(kept.map(|own| (own.name.clone(), own.value.clone())).collect())
    }

    /// A whole number stands for the result in that place.
    fn by_place_or_value(&self, key: &Expr) -> Result<Value> {
        let value = self.value(key)?;
        let place = value.as_integer().filter(|_| matches!(key, Expr::Value(_)));
        let result = place.and_then(|place| self.aliases.get(usize::try_from(place).ok()?.checked_sub(1)?));
        Ok(result.map_or(value, |(_, own)| own.clone()))
    }

    /// The list that selects this scope's results and the keys of `order_by`.
    fn projection(&self, order_by: Option<&OrderBy>) -> Result<(Unsorted, String)> {
        let mut free = Names::default();
        let results: Vec<Named> = self
            .aliases
            .iter()
            .map(|(own, value)| Ok((own.clone(), settled(value.clone())?)))
            .collect::<Result<_>>()?;
        let columns: Vec<_> = results.iter().map(|(own, value)| (free.claim(own), value.kind.clone())).collect();
        let mut list: Vec<_> = results
            .iter()
            .zip(&columns)
            .map(|((_, value), (own, _))| format!("{} AS {}", value.sql, name(own)))
            .collect();
        let by = match order_by.map(|order| &order.kind) {
            None => Vec::new(),
            Some(OrderByKind::All(options)) => self.aliases.iter().map(|(_, value)| (value.clone(), options)).collect(),
            Some(OrderByKind::Expressions(keys)) => {
                keys.iter().map(|key| Ok((self.by_place_or_value(&key.expr)?, &key.options))).collect::<Result<_>>()?
            }
        };
        let mut keys = Vec::new();
        for (value, options) in by {
            let key = format!("`unsnarl key {}`", keys.len() + 1);
            list.push(format!("{} AS {key}", value.in_order()?.sql));
            keys.push((key, direction(options)?));
        }
        Ok((Unsorted { relation: Relation { sql: String::new(), columns }, keys }, listed(list)))
    }
}

/// The name by which an outer query knows a result that has no alias.
fn label(expression: &Expr) -> String {
    match expression {
        Expr::Identifier(own) => own.value.clone(),
        Expr::CompoundIdentifier(parts) if let Some(own) = parts.last() => own.value.clone(),
        other => other.to_string().to_lowercase(),
    }
}

fn distinct(columns: &str, rows: &str) -> String {
    format!("SELECT {columns}, min({ORDER}) AS {ORDER} FROM ({rows}) GROUP BY {columns}")
}

fn set_operation(sides: [Relation; 2], operator: &SetOperator, quantifier: &SetQuantifier) -> Result<Relation> {
    let pairs = sides[0].columns.iter().zip(&sides[1].columns);
    let common = |one: &Type, other: &Type| match (one, other) {
        (Type::Text, _) | (_, Type::Text) => Ok(Type::Text),
        _ => wider(one, other),
    };
    let columns: Vec<_> =
        pairs.map(|((own, one), (_, other))| Ok((own.clone(), common(one, other)?))).collect::<Result<_>>()?;
    let list = |side: &Relation| {
        let each = side.columns.iter().zip(&columns).map(|((own, kind), (wanted, common))| {
            Ok(format!("{} AS {}", cast(Value::new(name(own), kind.clone()), common)?.sql, name(wanted)))
        });
        each.collect::<Result<Vec<_>>>().map(listed)
    };
    let keeps_repeats = match quantifier {
        SetQuantifier::All => true,
        SetQuantifier::None | SetQuantifier::Distinct => false,
        other => return unmatched(format!("{operator} {other}")),
    };
    let sql = if *operator == SetOperator::Union {
        let side = |place: usize| {
            let (order, rows) = (format!("named_struct('side', {place}, 'row', {PLACE})"), &sides[place].sql);
            Ok::<_, unsnarl_table::Error>(format!(
                "SELECT {}, {order} AS {ORDER} FROM ({rows} ORDER BY {ORDER})",
                list(&sides[place])?
            ))
        };
        let all = format!("({}) UNION ALL ({})", side(0)?, side(1)?);
        if keeps_repeats { format!("SELECT * FROM ({all})") } else { distinct(&names(&columns), &all) }
    } else {
        let [left, right] =
            sides.each_ref().map(|side| list(side).map(|list| format!("(SELECT {list} FROM ({}))", side.sql)));
        format!("SELECT *, {PLACE} AS {ORDER} FROM ({} {operator} {quantifier} {})", left?, right?)
    };
    Ok(Relation { sql: within_limit(sql)?, columns })
}
