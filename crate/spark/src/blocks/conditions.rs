//! A form's conditions as tests that are never null, so that they can be negated.

use unsnarl_table::condition::{Condition, Test, is_whole_day};
use unsnarl_table::field::{Bucket, bucketed};
use unsnarl_table::java as pattern;
use unsnarl_table::literal::{self, Place};
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result};

use crate::python::{as_text, col, commas, flag, text, values};

/// On a column of the variable `frame`.
pub fn condition(condition: &Condition, column: &Column) -> Result<String> {
    let own = col(&column.name);
    let matches = |regex: &str, any_case: bool| {
        Ok::<_, unsnarl_table::Error>(format!("{}.rlike({})", as_text(column)?, text(&pattern::java(regex, any_case)?)))
    };
    let like =
        |before: &str, after: &str| matches(&format!("{before}{}{after}", regex::escape(condition.value(0)?)), true);
    let bound = |test: Test, index: usize| compared(&own, column, test, condition.value(index)?);
    let test = match condition.test {
        Test::Is => return is_one_of(&own, column, &condition.values),
        Test::IsNot => return Ok(format!("~{}", is_one_of(&own, column, &condition.values)?)),
        Test::IsNull => return Ok(format!("{own}.isNull()")),
        Test::NotNull => return Ok(format!("{own}.isNotNull()")),
        Test::Less | Test::AtMost | Test::Greater | Test::AtLeast => bound(condition.test, 0)?,
        Test::Between => format!("({}) & ({})", bound(Test::AtLeast, 0)?, bound(Test::AtMost, 1)?),
        Test::Contains | Test::Lacks => like("", "")?,
        Test::StartsWith => like("^", "")?,
        Test::EndsWith => like("", "$")?,
        Test::Matches => matches(condition.value(0)?, false)?,
    };
    Ok(format!("{}F.coalesce({test}, F.lit(False))", if condition.test == Test::Lacks { "~" } else { "" }))
}

fn by_day(own: &str, column: &Column) -> Result<(String, Column)> {
    Ok((format!("{own}.cast(\"date\")"), bucketed(column, Bucket::Day)?))
}

/// A bound is never rounded to the column's type.
fn compared(own: &str, column: &Column, test: Test, given: &str) -> Result<String> {
    let (own, column) = if is_whole_day(column, given) { by_day(own, column)? } else { (own.into(), column.clone()) };
    let wants_less = matches!(test, Test::Less | Test::AtMost);
    let (operator, bound) = match (literal::place(&column, given)?, test) {
        (Place::BelowAll, _) => return Ok(format!("{own}.isNotNull() & F.lit({})", flag(!wants_less))),
        (Place::Exact(bound), Test::Less) => ("<", bound),
        (Place::Exact(bound), Test::AtLeast) => (">=", bound),
        (Place::Exact(bound) | Place::After(bound), _) => (if wants_less { "<=" } else { ">" }, bound),
    };
    Ok(format!("{own} {operator} {}", commas(values(&column, &bound)?)))
}

/// `own` is the code for a value of the type of `column`.
pub fn is_one_of(own: &str, column: &Column, given: &[Option<String>]) -> Result<String> {
    let (days, others): (Vec<&str>, _) =
        given.iter().flatten().map(String::as_str).partition(|text| is_whole_day(column, text));
    if column.data_type().is_nested() && !others.is_empty() {
        return not_on_spark(format!("Spark spells the values of column {} another way as text.", column.name));
    }
    let among = |own: &str, column: &Column, texts: Vec<&str>| {
        let possible = values(column, &literal::possible(column, texts.into_iter())?.0)?;
        // In a long list, Spark tells -0.0 from 0.0. Adding zero makes them one.
        let zero = if column.data_type().is_floating() { " + 0.0" } else { "" };
        Ok::<_, unsnarl_table::Error>(match possible.is_empty() {
            true => format!("F.when({own}.isNotNull(), False)"),
            false if zero.is_empty() => format!("{own}.isin({})", commas(possible)),
            false => format!("({own}{zero}).isin({})", commas(possible.into_iter().map(|value| value + zero))),
        })
    };
    let mut test = among(own, column, others)?;
    if !days.is_empty() {
        let (own, column) = by_day(own, column)?;
        test += &format!(" | {}", among(&own, &column, days)?);
    }
    Ok(format!("F.coalesce({test}, F.lit({}))", flag(given.contains(&None))))
}
