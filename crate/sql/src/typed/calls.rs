//! Scalar functions, casts and `CASE`.

use arrow::datatypes::{DataType, TimeUnit};
use datafusion::common::tree_node::{TreeNode, TreeNodeRecursion};
use datafusion::common::{DFSchema, ScalarValue};
use datafusion::error::Result;
use datafusion::functions::datetime::expr_fn::{date_part, to_local_time};
use datafusion::functions_nested::expr_fn as lists;
use datafusion::logical_expr::expr::ScalarFunction;
use datafusion::logical_expr::planner::RawScalarExpr;
use datafusion::logical_expr::{Case, Cast, Expr, ExprSchemable, TryCast, cast, lit, try_cast};
use unsnarl_read::DatePattern;

use super::arithmetic::{is_span, make_comparable};
use super::exact::{Decimals, give_way_to_floats};
use super::{MARK, aggregates, type_of};
use crate::functions::type_names::{MOMENT, instant, sql_name};
use crate::functions::{dates, json, numbers};

/// How many `coalesce` may be inside one another before the doubling matters.
const MOST_LAZY: usize = 3;

fn is_list(data_type: &DataType) -> bool {
    matches!(data_type, DataType::List(_) | DataType::LargeList(_) | DataType::FixedSizeList(..))
}

fn is_utc(zone: &str) -> bool {
    matches!(zone, "UTC" | "+00:00")
}

/// A function whose first `count` arguments are numbers that it picks from or rounds.
fn exactly(raw: &RawScalarExpr, count: usize, schema: &DFSchema) -> Option<Expr> {
    let decimals = Decimals::of(raw.args.iter().take(count), schema)?;
    let arguments = decimals.values.iter().chain(raw.args.iter().skip(count)).cloned().collect();
    decimals.finish(Expr::ScalarFunction(ScalarFunction::new_udf(raw.func.clone(), arguments)), schema)
}

fn results(case: &mut Case) -> Vec<&mut Expr> {
    case.when_then_expr.iter_mut().map(|(_, then)| &mut **then).chain(case.else_expr.as_deref_mut()).collect()
}

fn exact_case(mut case: Case, schema: &DFSchema) -> Option<Expr> {
    let decimals = Decimals::of(results(&mut case).into_iter().map(|own| &*own), schema)?;
    results(&mut case).into_iter().zip(&decimals.values).for_each(|(old, new)| *old = new.clone());
    decimals.finish(Expr::Case(case), schema)
}

/// The text as the wanted type, or as a wider one of its kind where that would drop a time or a digit.
/// Text such as '007' or '1.5' beside whole numbers stays text, since reading it would change it.
fn read_whole(text: &ScalarValue, wanted: &DataType) -> Option<ScalarValue> {
    let value = text.cast_to(wanted).ok()?;
    let spelling = text.to_string();
    let wider = match wanted {
        DataType::Date32 | DataType::Date64 => MOMENT,
        DataType::Decimal128(..) | DataType::Decimal256(..) => {
            let places = spelling.trim().split_once('.').map_or(0, |(_, digits)| digits.len());
            let exact = !spelling.contains(['e', 'E']) && places < 38;
            if exact { DataType::Decimal128(38, places as i8) } else { DataType::Float64 }
        }
        _ => return (!wanted.is_integer() || value.to_string() == spelling).then_some(value),
    };
    let whole = text.cast_to(&wider).ok()?;
    Some(if value.cast_to(&wider).is_ok_and(|own| own == whole) { value } else { whole })
}

/// Of values that one is picked from, gives quoted ones the type of the others, if they spell one: `ifnull(n, '0')`.
fn read_texts(mut values: Vec<&mut Expr>, schema: &DFSchema) -> Option<()> {
    let is_quoted = |own: &Expr| matches!(own, Expr::Literal(ScalarValue::Utf8(Some(_)), _));
    values.iter().any(|own| is_quoted(own)).then_some(())?;
    let others: Vec<DataType> = values
        .iter()
        .filter(|own| !is_quoted(own))
        .map(|own| type_of(own, schema))
        .filter(|own| !own.is_null())
        .collect();
    let wanted = others.first().filter(|_| others.iter().all(DataType::is_primitive))?;
    values.retain(|own| is_quoted(own));
    let read = |own: &&mut Expr| match &**own {
        Expr::Literal(text, _) => read_whole(text, wanted).map(lit),
        _ => None,
    };
    let typed: Vec<Expr> = values.iter().map(read).collect::<Option<_>>()?;
    values.into_iter().zip(typed).for_each(|(old, new)| *old = new);
    Some(())
}

/// `now()` and a count of seconds are moments in UTC, though their type does not say so.
pub fn keep_instant(value: &mut Expr) {
    let inner = match value.clone().unalias() {
        Expr::Cast(own) => *own.expr,
        other => other,
    };
    if matches!(inner, Expr::ScalarFunction(own) if ["now", "from_unixtime", dates::FROM_EPOCH.name].contains(&own.name()))
    {
        *value = cast(value.clone(), instant());
    }
}

fn marked(mut expression: Expr, schema: &DFSchema) -> Result<Expr> {
    match &mut expression {
        Expr::AggregateFunction(_) | Expr::WindowFunction(_) => return aggregates::plan(expression, schema),
        Expr::Case(case) => {
            if let Some(subject) = case.expr.as_deref_mut() {
                make_comparable(
                    [subject].into_iter().chain(case.when_then_expr.iter_mut().map(|(when, _)| &mut **when)).collect(),
                    schema,
                )?;
            }
            read_texts(results(case), schema);
            if let Some(exact) = exact_case(case.clone(), schema) {
                return Ok(exact);
            }
            give_way_to_floats(results(case), schema);
        }
        Expr::BinaryExpr(own) => make_comparable(vec![&mut own.left, &mut own.right], schema)?,
        Expr::Between(own) => make_comparable(vec![&mut own.expr, &mut own.low, &mut own.high], schema)?,
        Expr::InList(own) => make_comparable([&mut *own.expr].into_iter().chain(&mut own.list).collect(), schema)?,
        Expr::Cast(Cast { expr, field }) | Expr::TryCast(TryCast { expr, field }) => {
            match (type_of(expr, schema), field.data_type()) {
                (from, DataType::Timestamp(..)) if from.is_numeric() => {
                    **expr = dates::FROM_EPOCH.of([(**expr).clone(), lit(1_000_000i64)])
                }
                // A float such as 2.675 is a little less than it looks, and is rounded as it looks.
                (DataType::Float64, DataType::Decimal128(..) | DataType::Decimal256(..)) => {
                    **expr = try_cast((**expr).clone(), DataType::Utf8)
                }
                _ => {}
            }
        }
        _ => {}
    }
    Ok(expression)
}

/// Whether a `coalesce` has so many others in its first argument that writing that twice is too much.
fn is_long_chain(first: &Expr) -> bool {
    let mut count = 0;
    let _ = first.apply(|part| {
        count += usize::from(matches!(part, Expr::ScalarFunction(own) if ["coalesce", "nvl", numbers::OR_ELSE.name].contains(&own.name())));
        Ok(if count < MOST_LAZY { TreeNodeRecursion::Continue } else { TreeNodeRecursion::Stop })
    });
    count >= MOST_LAZY
}

fn formatted(value: &Expr, pattern: &Expr, schema: &DFSchema) -> Option<Expr> {
    let names_zone = matches!(pattern, Expr::Literal(ScalarValue::Utf8(Some(own)), _) if DatePattern::new(own).is_ok_and(|own| own.is_zoned()));
    let moment = match type_of(value, schema) {
        DataType::Timestamp(_, Some(zone)) if !is_utc(&zone) => {
            (!names_zone).then(|| to_local_time(vec![value.clone()]))?
        }
        DataType::Time64(_) => {
            cast(cast(cast(value.clone(), DataType::Time64(TimeUnit::Microsecond)), DataType::Int64), MOMENT)
        }
        own if is_span(&own) => return None,
        _ => value.clone(),
    };
    Some(dates::STRFTIME.of([moment, pattern.clone()]))
}

/// DataFusion's own counts in nanoseconds. It is left what ours cannot do: times of day, and other zones.
fn truncated(unit: &Expr, value: &Expr, schema: &DFSchema) -> Option<Expr> {
    let ours = dates::TRUNCATE.of([unit.clone(), value.clone()]);
    match type_of(value, schema) {
        DataType::Timestamp(_, Some(zone)) => {
            is_utc(&zone).then(|| cast(ours, DataType::Timestamp(TimeUnit::Microsecond, Some(zone))))
        }
        DataType::Time32(_) | DataType::Time64(_) => None,
        _ => Some(ours),
    }
}

pub fn plan(raw: &RawScalarExpr, schema: &DFSchema) -> Result<Option<Expr>> {
    let first = || raw.args.first().map_or(DataType::Null, |own| type_of(own, schema));
    let with = |arguments| Expr::ScalarFunction(ScalarFunction::new_udf(raw.func.clone(), arguments));
    Ok(match (raw.func.name(), &raw.args[..]) {
        (MARK, [expression]) => Some(marked(expression.clone().unalias(), schema)?),
        ("typeof", [value]) => Some(lit(sql_name(&value.get_type(schema)?))),
        ("unsnarl_json", [value]) => {
            Some(if first().is_nested() { json::TO_JSON.of([value.clone()]) } else { value.clone() })
        }
        // What `date_add` adds to: a date, if it is given a number of days.
        ("unsnarl_days", [value, amount]) => {
            Some(if is_span(&type_of(amount, schema)) { value.clone() } else { cast(value.clone(), DataType::Date32) })
        }
        ("epoch_ms", [count]) if first().is_numeric() => Some(dates::FROM_EPOCH.of([count.clone(), lit(1000i64)])),
        ("epoch_ms", [moment]) => {
            let micros = cast(dates::TRUNCATE.of([lit("ms"), moment.clone()]), DataType::Int64);
            Some(numbers::QUOTIENT.of([micros, lit(1000i64)]))
        }
        ("coalesce" | "nvl", [value, otherwise])
            if is_long_chain(value) && matches!(otherwise, Expr::Literal(..) | Expr::Column(_)) =>
        {
            let both = with(raw.args.clone()).get_type(schema)?;
            Some(numbers::OR_ELSE.of([cast(value.clone(), both.clone()), cast(otherwise.clone(), both)]))
        }
        ("coalesce" | "nvl" | "greatest" | "least" | "nullif", all) => exactly(raw, all.len(), schema).or_else(|| {
            let mut all = all.to_vec();
            read_texts(all.iter_mut().collect(), schema);
            give_way_to_floats(all.iter_mut().collect(), schema);
            Some(with(all))
        }),
        ("make_array", all) => {
            let mut all = all.to_vec();
            give_way_to_floats(all.iter_mut().collect(), schema).map(|()| with(all))
        }
        // Beside a signed integer, their unsigned ones would become decimals.
        ("array_length" | "cardinality" | "array_position", all) => Some(cast(with(all.to_vec()), DataType::Int64)),
        ("timezone", all) => {
            let mut all = all.to_vec();
            all.iter_mut().for_each(keep_instant);
            Some(with(all))
        }
        ("unsnarl_time_bucket", [_, moment])
            if let zoned @ DataType::Timestamp(_, Some(_)) = type_of(moment, schema) =>
        {
            Some(cast(cast(with(raw.args.clone()), instant()), zoned))
        }
        ("unsnarl_negate", [value]) if first().is_unsigned_integer() => {
            Some(with(vec![cast(value.clone(), DataType::Int64)]))
        }
        ("to_json", [value]) if json::is_json(value) => Some(value.clone()),
        // By way of a float, a large integer would lose digits.
        ("floor" | "ceil" | "trunc", [value]) if first().is_integer() => Some(value.clone()),
        ("round" | "trunc" | "floor" | "ceil" | "abs" | "unsnarl_negate", _) => exactly(raw, 1, schema),
        ("date_trunc", [unit, value]) => truncated(unit, value, schema),
        ("to_char", [value, pattern]) => formatted(value, pattern, schema),
        ("date_part", [part, value]) if matches!(type_of(value, schema), DataType::Duration(_)) => {
            Some(date_part(part.clone(), dates::IN_DAYS.of([value.clone()])))
        }
        ("contains", [list, item]) if is_list(&first()) => Some(lists::array_has(list.clone(), item.clone())),
        ("reverse", [list]) if is_list(&first()) => Some(lists::array_reverse(list.clone())),
        ("range" | "generate_series", given @ [_, ..]) if first().is_integer() => {
            let (start, end) = if let [end] = given { (&lit(0i64), end) } else { (&given[0], &given[1]) };
            let step = given.get(2).cloned().unwrap_or_else(|| lit(1i64));
            Some(with(vec![start.clone(), numbers::SERIES_END.of([end.clone(), start.clone(), step.clone()]), step]))
        }
        _ => None,
    })
}
