//! Lowers counts of rows that no table could reach. DataFusion holds them in a `usize`, which in a browser has
//! 32 bits: there it would refuse `LIMIT 9223372036854775807`, and take a frame of 4294967296 rows for one of 0.

use datafusion::sql::sqlparser::ast::{
    Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, LimitClause, Query, Value, WindowFrameBound,
    WindowFrameUnits, WindowSpec, WindowType,
};

/// More than a table or a result may have, and two of them still add up within 32 bits.
const MOST: u128 = i32::MAX as u128;

fn lower(count: &mut Expr) {
    if let Expr::Value(literal) = count
        && let Value::Number(digits, _) = &mut literal.value
        && digits.parse::<u128>().is_ok_and(|count| count > MOST)
    {
        *digits = MOST.to_string();
    }
}

/// For the outermost query alone, since one inside it may stream more rows than a result can hold.
pub fn lower_limit(query: &mut Query) {
    if let Some(LimitClause::LimitOffset { limit: Some(limit), .. } | LimitClause::OffsetCommaLimit { limit, .. }) =
        &mut query.limit_clause
    {
        lower(limit);
    }
}

pub fn lower_frame(window: &mut WindowSpec) {
    let Some(frame) = window.window_frame.as_mut().filter(|frame| frame.units != WindowFrameUnits::Range) else {
        return;
    };
    for bound in [&mut frame.start_bound].into_iter().chain(&mut frame.end_bound) {
        if let WindowFrameBound::Preceding(Some(count)) | WindowFrameBound::Following(Some(count)) = bound {
            lower(count);
        }
    }
}

pub fn lower_call(function: &mut Function) {
    let Some(over) = &mut function.over else { return };
    if let WindowType::WindowSpec(window) = over {
        lower_frame(window);
    }
    let place = match function.name.to_string().as_str() {
        "ntile" => 0,
        "nth_value" | "lag" | "lead" => 1,
        _ => return,
    };
    if let FunctionArguments::List(list) = &mut function.args
        && let Some(FunctionArg::Unnamed(FunctionArgExpr::Expr(count))) = list.args.get_mut(place)
    {
        lower(count);
    }
}
