//! Calls, and among them those that look at other rows: aggregates and windows.

use datafusion::sql::sqlparser::ast::{
    DuplicateTreatment, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, NamedWindowExpr,
    NullTreatment, OrderByExpr, OrderByOptions, OrderBySort, WindowFrameBound, WindowFrameUnits, WindowSpec,
    WindowType,
};
use unsnarl_table::Result;

use super::casts::{alike, cast, settled};
use super::functions::call;
use super::scope::Scope;
use super::value::{Type, Value, listed, unmatched};

const AGGREGATES: &[&str] = &[
    "count",
    "count_if",
    "sum",
    "avg",
    "mean",
    "min",
    "max",
    "median",
    "stddev",
    "stddev_pop",
    "stddev_samp",
    "var_pop",
    "var_samp",
    "variance",
    "std",
    "bool_and",
    "bool_or",
];

/// Nulls come last in either direction, unless the query says otherwise.
pub fn direction(options: &OrderByOptions) -> Result<String> {
    let way = match &options.sort {
        None | Some(OrderBySort::Asc) => "ASC",
        Some(OrderBySort::Desc) => "DESC",
        Some(OrderBySort::Using(_)) => return unmatched("ORDER BY with USING"),
    };
    Ok(format!("{way} NULLS {}", if options.nulls_first == Some(true) { "FIRST" } else { "LAST" }))
}

/// The arguments of a call, with none for `*`, and whether they are `DISTINCT`.
fn arguments(function: &Function) -> Option<(Vec<&Expr>, bool)> {
    let list = match &function.args {
        FunctionArguments::None => return Some((Vec::new(), false)),
        FunctionArguments::List(list) if list.clauses.is_empty() => list,
        _ => return None,
    };
    let mut plain = Vec::new();
    for argument in &list.args {
        match argument {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(own)) => plain.push(own),
            FunctionArg::Unnamed(FunctionArgExpr::Wildcard) if list.args.len() == 1 => {}
            _ => return None,
        }
    }
    let is_bare = function.within_group.is_empty() && matches!(function.parameters, FunctionArguments::None);
    is_bare.then_some((plain, list.duplicate_treatment == Some(DuplicateTreatment::Distinct)))
}

impl Scope<'_> {
    pub fn function(&self, function: &Function) -> Result<Value> {
        let name = function.name.to_string().trim_matches('"').to_lowercase();
        let Some((arguments, is_distinct)) = arguments(function) else {
            return unmatched(format!("this form of {name}"));
        };
        // What looks at other rows sees the columns, even where a result has the same name.
        let rows = Scope { prefers_aliases: false, ..*self };
        if AGGREGATES.contains(&name.as_str()) {
            return rows.aggregate(&name, function, &arguments, is_distinct);
        }
        match &function.over {
            _ if is_distinct || function.filter.is_some() => unmatched(format!("this form of {name}")),
            Some(over) => rows.window_function(&name, function, over, rows.values(arguments)?),
            None => call(&name, self.values(arguments)?),
        }
    }

    fn aggregate(&self, name: &str, function: &Function, arguments: &[&Expr], is_distinct: bool) -> Result<Value> {
        let mut value = match arguments {
            [] if name == "count" => Value::integer(1),
            [only] if name == "sum" => self.value(only)?,
            [only] => settled(self.value(only)?)?,
            _ => return unmatched(format!("this form of {name}")),
        };
        if let Some(filter) = &function.filter {
            value = Value::new(format!("CASE WHEN {} THEN {} END", self.test(filter)?, value.sql), value.kind);
        }
        let over = match &function.over {
            Some(over) => self.over(over, false)?,
            None => {
                self.aggregates.update(|count| count + 1);
                String::new()
            }
        };
        let distinct = if is_distinct { "DISTINCT " } else { "" };
        let of = |function: &str, value: &Value| format!("{function}({distinct}{}){over}", value.sql);
        let (sql, kind) = match (name, &value.kind) {
            ("count", _) if is_distinct && !over.is_empty() => {
                (format!("CAST(size(collect_set({}){over}) AS BIGINT)", value.sql), Type::Integer)
            }
            _ if is_distinct && !over.is_empty() => {
                return unmatched(format!("{name} of DISTINCT values over a window"));
            }
            ("median", _) if over.contains("ORDER BY") => return unmatched("a running median"),
            ("count", _) => (of(name, &value), Type::Integer),
            ("count_if", _) => (of("count", &value.put_in("CASE WHEN $1 THEN 1 END", Type::Integer)?), Type::Integer),
            ("min" | "max", own) => (of(name, value.in_order()?), own.clone()),
            ("sum", own @ Type::Decimal(_)) => (of(name, &value), own.clone()),
            ("bool_and" | "bool_or", Type::Boolean) => (of(name, &value), Type::Boolean),
            // Only the total has to fit in 64 bits.
            ("sum", Type::Integer | Type::Boolean) => {
                let wide = value.put_in("CAST($1 AS DECIMAL(27,0))", Type::Decimal(0))?;
                (format!("CAST({} AS BIGINT)", of(name, &wide)), Type::Integer)
            }
            ("sum", Type::Exact(scale, whole)) => (of(name, &value), Type::Exact(*scale, (whole + 10).min(38 - scale))),
            // Spark would average a short decimal as a float.
            ("avg" | "mean", own @ Type::Decimal(scale)) => {
                let wide = value.put_in(&format!("CAST($1 AS {})", own.on_spark()), own.clone())?;
                (of(name, &wide), Type::Decimal((scale + 4).min(38)))
            }
            (_, own) if own.is_number() => (of(name, &cast(value.clone(), &Type::Float)?), Type::Float),
            (_, own) => return unmatched(format!("{name} of {}", own.words())),
        };
        Ok(Value::new(format!("({sql})"), kind))
    }

    fn window_function(&self, name: &str, function: &Function, over: &WindowType, values: Vec<Value>) -> Result<Value> {
        let values: Vec<Value> = values.into_iter().map(settled).collect::<Result<_>>()?;
        let count = |value: &Value| match value.as_integer().and_then(|count| i32::try_from(count).ok()) {
            Some(count) => Ok(count),
            None => unmatched(format!("a count in {name} that varies")),
        };
        let (call, kind) = match (name, &values[..]) {
            ("row_number" | "rank" | "dense_rank", []) => (format!("{name}()"), Type::Integer),
            ("percent_rank" | "cume_dist", []) => (format!("{name}()"), Type::Float),
            ("ntile", [parts]) => (format!("ntile({})", count(parts)?), Type::Integer),
            ("lag" | "lead", [value, more @ ..]) if more.len() <= 2 => {
                let offset = more.first().map_or(Ok(1), count)?;
                let (both, kind) = alike(vec![value.clone(), more.get(1).cloned().unwrap_or_else(Value::null)])?;
                (format!("{name}({}, {offset}, {})", both[0].sql, both[1].sql), kind)
            }
            _ => return unmatched(format!("the window function {name}")),
        };
        let nulls = if function.null_treatment == Some(NullTreatment::IgnoreNulls) { " IGNORE NULLS" } else { "" };
        // These take no frame, and only the ranks treat equal rows alike.
        let frameless = WindowType::WindowSpec(WindowSpec { window_frame: None, ..self.window(over)? });
        let mut over = self.over(&frameless, ["row_number", "ntile", "lag", "lead"].contains(&name))?;
        if !over.contains("ORDER BY") {
            over.insert_str(over.len() - 1, " ORDER BY true");
        }
        Ok(Value::new(format!("CAST({call}{nulls}{over} AS {})", kind.on_spark()), kind))
    }

    fn window(&self, over: &WindowType) -> Result<WindowSpec> {
        let spec = match over {
            WindowType::WindowSpec(spec) => Some(spec),
            WindowType::NamedWindow(name) => self.windows.iter().find_map(|known| match &known.1 {
                NamedWindowExpr::WindowSpec(spec) if known.0.value == name.value => Some(spec),
                _ => None,
            }),
        };
        spec.filter(|spec| spec.window_name.is_none())
            .map_or_else(|| unmatched("a window that builds on another"), |spec| Ok(spec.clone()))
    }

    /// Where a row's place counts, equal rows keep the order of their table.
    fn over(&self, over: &WindowType, counts_places: bool) -> Result<String> {
        let WindowSpec { partition_by, order_by, window_frame, .. } = self.window(over)?;
        let mut clauses = Vec::new();
        if !partition_by.is_empty() {
            clauses.push(format!("PARTITION BY {}", listed(self.values(&partition_by)?.iter().map(|own| &own.sql))));
        }
        let key =
            |by: &OrderByExpr| Ok(format!("{} {}", self.value(&by.expr)?.in_order()?.sql, direction(&by.options)?));
        let mut keys: Vec<String> = order_by.iter().map(key).collect::<Result<_>>()?;
        if counts_places || window_frame.as_ref().is_some_and(|frame| frame.units == WindowFrameUnits::Rows) {
            keys.push(self.order.into());
        }
        clauses.extend((!keys.is_empty()).then(|| format!("ORDER BY {}", listed(&keys))));
        if let Some(frame) = window_frame.filter(|_| !keys.is_empty()) {
            if frame.units == WindowFrameUnits::Groups {
                return unmatched("a frame of GROUPS");
            }
            let end = frame.end_bound.unwrap_or(WindowFrameBound::CurrentRow);
            clauses.push(format!(
                "{} BETWEEN {} AND {}",
                frame.units,
                self.bound(&frame.start_bound)?,
                self.bound(&end)?
            ));
        }
        Ok(format!(" OVER ({})", clauses.join(" ")))
    }

    fn bound(&self, bound: &WindowFrameBound) -> Result<String> {
        let (distance, side) = match bound {
            WindowFrameBound::Preceding(Some(distance)) => (self.value(distance)?, "PRECEDING"),
            WindowFrameBound::Following(Some(distance)) => (self.value(distance)?, "FOLLOWING"),
            other => return Ok(other.to_string()),
        };
        match (&distance.kind, &distance.literal) {
            (Type::Interval { has_months: false, .. }, _) => Ok(format!("{} {side}", distance.sql)),
            (kind, Some(digits)) if kind.is_number() => Ok(format!("{digits} {side}")),
            _ => unmatched(format!("the frame bound {bound}")),
        }
    }
}
