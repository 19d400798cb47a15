//! Rounds numbers.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Float64Array};
use arrow::compute::{CastOptions, cast, cast_with_options};
use arrow::datatypes::{DataType, Decimal128Type};
use serde::{Deserialize, Serialize};
use unsnarl_table::digits::Digits;
use unsnarl_table::{Column, Context, Error, Result, Table, cells};

use super::{Run, Verb, Where};
use crate::wording::form::{COLUMN, Control, Form, NEW_COLUMN, NUMBERS, Offered, Setting};

/// Ten to this power still fits in the integers that decimals are held as.
const MOST_PLACES: i32 = 37;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Round {
    pub column: String,
    #[serde(default)]
    pub places: i32,
    #[serde(default)]
    pub way: Way,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Way {
    #[default]
    Nearest,
    Down,
    Up,
}

impl Verb for Round {
    const FORM: Form = Form {
        section: "Numbers",
        title: "Round",
        help: "Rounds each number as it is written. A half goes away from zero.",
        offered: Offered::ColumnOf(NUMBERS),
        settings: &[
            COLUMN,
            Setting::new("places", "Decimal places", Control::Number).hint("-2 rounds to hundreds"),
            Setting::new(
                "way",
                "Direction",
                Control::Choice(&[("nearest", "to the nearest"), ("down", "down (floor)"), ("up", "up (ceiling)")]),
            ),
            NEW_COLUMN,
        ],
    };
    const WHERE: Where = Where::Changes;

    fn describe(&self) -> String {
        let way = ["", " down", " up"][self.way as usize];
        format!("Round {}{way} to {} place{}", self.column, self.places, if self.places == 1 { "" } else { "s" })
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        if self.places.unsigned_abs() > MOST_PLACES.unsigned_abs() {
            return Err(Error::setting("Decimal places", format!("give from -{MOST_PLACES} to {MOST_PLACES}")));
        }
        let index = table.position(&self.column)?;
        let column = &table.columns[index];
        let rounded = match *column.data_type() {
            DataType::Decimal128(_, scale) => self.exact(run.context, column, scale).await?,
            _ if column.data_type().is_integer() => self.exact(run.context, column, 0).await?,
            _ if column.data_type().is_floating() => {
                let each = |values: &ArrayRef| {
                    let floats: Float64Array = cells::texts(values)?.iter().map(|text| self.float(text?)).collect();
                    Ok(Arc::new(floats) as ArrayRef)
                };
                column.map(run.context, DataType::Float64, each).await?
            }
            _ => return Err(column.wrong_type("a number. Convert it first")),
        };
        table.put(index, rounded, &self.into)?;
        Ok(table)
    }
}

impl Round {
    /// `number` without its last `digits` digits.
    fn shortened(&self, number: i128, digits: u32) -> i128 {
        let (whole, rest, is_half) = match 10i128.checked_pow(digits) {
            Some(unit) => (number / unit, number % unit, (number % unit).abs() >= unit - (number % unit).abs()),
            None => (0, number, false),
        };
        whole
            + match self.way {
                Way::Nearest => rest.signum() * i128::from(is_half),
                Way::Down => rest.signum().min(0),
                Way::Up => rest.signum().max(0),
            }
    }

    /// Goes by the shortest digits that give the float, so that 2.675 is a half, as it looks.
    fn float(&self, text: &str) -> Option<f64> {
        let cut = |digits: &Digits| u32::try_from(-digits.exponent - i64::from(self.places)).ok();
        let Some((digits, cut)) = Digits::parse(text).and_then(|digits| cut(&digits).map(|cut| (digits, cut))) else {
            return text.parse().ok();
        };
        let size: i128 = digits.digits.parse().unwrap_or(0);
        format!("{}e{}", self.shortened(if digits.is_negative { -size } else { size }, cut), -self.places).parse().ok()
    }

    async fn exact(&self, context: &Context, column: &Column, scale: i8) -> Result<Column> {
        let Some(cut) = u32::try_from(i32::from(scale) - self.places).ok().filter(|cut| *cut > 0) else {
            return Ok(column.clone());
        };
        let (places, zeros) = (self.places.max(0) as i8, 10i128.pow(self.places.min(0).unsigned_abs()));
        let wanted = if column.data_type().is_integer() { DataType::Int64 } else { DataType::Decimal128(38, places) };
        let too_large = || Error::setting("Decimal places", format!("a rounded value of {} is too large", column.name));
        let each = |values: &ArrayRef| {
            let units = cast(values, &DataType::Decimal128(38, scale))?;
            let round = |number| self.shortened(number, cut).checked_mul(zeros).ok_or_else(too_large);
            let rounded = units.as_primitive::<Decimal128Type>().try_unary::<_, Decimal128Type, _>(round)?;
            let rounded = rounded.with_precision_and_scale(38, places)?;
            rounded.validate_decimal_precision(38).map_err(|_| too_large())?;
            let strict = CastOptions { safe: false, ..CastOptions::default() };
            cast_with_options(&rounded, &wanted, &strict).map_err(|_| too_large())
        };
        column.map(context, wanted.clone(), each).await
    }
}
