//! Aggregates that keep a group's values, and work out their result from all of them at once.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, Float64Array, RecordBatch, UInt32Array, new_empty_array};
use arrow::compute::{
    SortColumn, SortOptions, cast, concat, filter, is_not_null, lexsort_to_indices, take, take_arrays,
};
use arrow::datatypes::{DataType, Field, FieldRef, Float64Type, Int64Type};
use arrow::row::{RowConverter, Rows, SortField};
use datafusion::common::{ScalarValue, plan_err};
use datafusion::error::Result;
use datafusion::logical_expr::function::{AccumulatorArgs, StateFieldsArgs};
use datafusion::logical_expr::utils::AggregateOrderSensitivity;
use datafusion::logical_expr::{Accumulator, AggregateUDF, AggregateUDFImpl, ColumnarValue, Signature, Volatility};

use super::Kind::{Any, Float};
use super::{Call, Gives, Kind, coerced, failed, known_by_name, numbers};
use crate::functions::type_names::{MOMENT, sql_name};

const DOUBLE: Gives = Gives::Type(DataType::Float64);

#[derive(Debug)]
pub struct Aggregate {
    name: &'static str,
    takes: &'static [Kind],
    /// How many of the arguments are values of rows. The others are settings, which must be constants.
    columns: usize,
    gives: Gives,
    reduce: fn(&[ArrayRef], &DataType) -> Result<ScalarValue>,
}

pub static ALL: [&Aggregate; 9] =
    [&QUANTILE_CONT, &QUANTILE_DISC, &MODE, &MAX_BY, &MIN_BY, &ONLY, &PRODUCT, &SKEWNESS, &KURTOSIS];

/// Takes values, one share or a list of them, and whether to count from the top.
pub static QUANTILE_CONT: Aggregate = Aggregate {
    name: "unsnarl_quantile_cont",
    takes: &[Any, Any, Any],
    columns: 1,
    gives: Gives::From(|given| match &given[0] {
        own if own.is_numeric() || own.is_null() => Ok(for_each_share(DataType::Float64, given)),
        DataType::Date32 => Ok(for_each_share(MOMENT, given)),
        own @ (DataType::Timestamp(..) | DataType::Time64(_) | DataType::Duration(_)) => {
            Ok(for_each_share(own.clone(), given))
        }
        other => {
            plan_err!("quantile_cont needs numbers or dates, not {}. quantile_disc takes any type", sql_name(other))
        }
    }),
    reduce: |arguments, gives| quantiles(arguments, gives, between_values),
};

pub static QUANTILE_DISC: Aggregate = Aggregate {
    name: "unsnarl_quantile_disc",
    takes: &[Any, Any, Any],
    columns: 1,
    gives: Gives::From(|given| Ok(for_each_share(given[0].clone(), given))),
    reduce: |arguments, gives| quantiles(arguments, gives, at_values),
};

/// Of values that come equally often, the one that comes first.
static MODE: Aggregate = Aggregate {
    name: "mode",
    takes: &[Any],
    columns: 1,
    gives: Gives::Same(0),
    reduce: |arguments, gives| {
        let (keys, order) = sorted(&arguments[0], false)?;
        let runs = order.chunk_by(|&a, &b| keys.row(a as usize) == keys.row(b as usize));
        value_at(&arguments[0], runs.min_by_key(|run| (usize::MAX - run.len(), run[0])).map(|run| run[0]), gives)
    },
};

static MAX_BY: Aggregate = Aggregate {
    name: "unsnarl_max_by",
    takes: &[Any, Any],
    columns: 2,
    gives: Gives::Same(0),
    reduce: |arguments, gives| value_at(&arguments[0], sorted(&arguments[1], true)?.1.first().copied(), gives),
};

static MIN_BY: Aggregate = Aggregate {
    name: "unsnarl_min_by",
    takes: &[Any, Any],
    columns: 2,
    gives: Gives::Same(0),
    reduce: |arguments, gives| value_at(&arguments[0], sorted(&arguments[1], false)?.1.first().copied(), gives),
};

/// The value of a subquery that is meant to find one row.
static ONLY: Aggregate = Aggregate {
    name: "unsnarl_only",
    takes: &[Any],
    columns: 1,
    gives: Gives::Same(0),
    reduce: |arguments, gives| match arguments[0].len() {
        rows @ 0..2 => value_at(&arguments[0], (rows == 1).then_some(0), gives),
        _ => Err(failed(
            "A subquery that stands for one value finds several rows. Give it an aggregate, or ORDER BY … LIMIT 1",
        )),
    },
};

static PRODUCT: Aggregate = Aggregate {
    name: "product",
    takes: &[Float],
    columns: 1,
    gives: DOUBLE,
    reduce: |arguments, _| Ok(floats(&arguments[0]).reduce(|a, b| a * b).into()),
};

/// This and the next are of the population, as in Spark.
static SKEWNESS: Aggregate = Aggregate {
    name: "skewness",
    takes: &[Float],
    columns: 1,
    gives: DOUBLE,
    reduce: |arguments, _| Ok(moment(&arguments[0], 3).into()),
};

static KURTOSIS: Aggregate = Aggregate {
    name: "kurtosis",
    takes: &[Float],
    columns: 1,
    gives: DOUBLE,
    reduce: |arguments, _| Ok(moment(&arguments[0], 4).map(|own| own - 3.0).into()),
};

fn floats(array: &ArrayRef) -> impl Iterator<Item = f64> {
    array.as_primitive::<Float64Type>().iter().flatten()
}

/// A standardised moment, if the values differ at all.
fn moment(array: &ArrayRef, power: i32) -> Option<f64> {
    let count = floats(array).count() as f64;
    let mean = floats(array).sum::<f64>() / count;
    let central = |power| floats(array).map(|own| (own - mean).powi(power)).sum::<f64>() / count;
    let first = floats(array).next()?;
    floats(array).any(|own| own != first).then(|| central(power) / central(2).sqrt().powi(power))
}

fn value_at(array: &ArrayRef, row: Option<u32>, gives: &DataType) -> Result<ScalarValue> {
    row.map_or_else(|| ScalarValue::try_new_null(gives), |row| ScalarValue::try_from_array(array, row as usize))
}

/// The values as keys, and the rows that are not null, in order. Equal ones keep theirs.
fn sorted(array: &ArrayRef, descending: bool) -> Result<(Rows, Vec<u32>)> {
    let field = SortField::new_with_options(array.data_type().clone(), SortOptions { descending, nulls_first: false });
    let comparable = (numbers::KEY.run)(&Call { arrays: vec![array.clone()], gives: array.data_type().clone() })?;
    let keys = RowConverter::new(vec![field])?.convert_columns(&[comparable])?;
    let rows: ArrayRef = Arc::new(UInt32Array::from_iter_values(0..array.len() as u32));
    let mut order =
        filter(&rows, &is_not_null(array)?)?.as_primitive::<arrow::datatypes::UInt32Type>().values().to_vec();
    order.sort_by_key(|&row| keys.row(row as usize));
    Ok((keys, order))
}

fn for_each_share(one: DataType, given: &[DataType]) -> DataType {
    if given[1].is_nested() { DataType::new_list(one, true) } else { one }
}

/// `pick` is given the values in order, of which there is at least one.
fn quantiles(
    arguments: &[ArrayRef],
    gives: &DataType,
    pick: fn(&ArrayRef, &[f64]) -> Result<ArrayRef>,
) -> Result<ScalarValue> {
    let list = arguments[1].as_list_opt::<i32>();
    let shares = cast(&list.map_or_else(|| arguments[1].clone(), |own| own.value(0)), &DataType::Float64)?;
    let valid = |share: Option<f64>| {
        share.filter(|own| (0.0..=1.0).contains(own)).ok_or_else(|| failed("A quantile must be from 0 to 1"))
    };
    let shares: Vec<f64> = shares.as_primitive::<Float64Type>().iter().map(valid).collect::<Result<_>>()?;
    let (_, order) = sorted(&arguments[0], arguments[2].as_boolean().value(0))?;
    if order.is_empty() {
        return ScalarValue::try_new_null(gives);
    }
    let picked = pick(&take(&arguments[0], &UInt32Array::from(order), None)?, &shares)?;
    if list.is_some() { Ok(as_list(picked)) } else { ScalarValue::try_from_array(&picked, 0) }
}

fn as_list(items: ArrayRef) -> ScalarValue {
    datafusion::common::utils::SingleRowListArrayBuilder::new(items).build_list_scalar()
}

/// The first value with at least the share of all values up to it.
fn at_values(values: &ArrayRef, shares: &[f64]) -> Result<ArrayRef> {
    // 0.3 of 10 is 3, though the float is a little more.
    let place = |share: &f64| ((share * values.len() as f64 * (1.0 - 4.0 * f64::EPSILON)).ceil() as u32).max(1) - 1;
    Ok(take(values, &UInt32Array::from_iter_values(shares.iter().map(place)), None)?)
}

fn between_values(values: &ArrayRef, shares: &[f64]) -> Result<ArrayRef> {
    let places = shares
        .iter()
        .map(|share| share * (values.len() - 1) as f64)
        .map(|at| (at.floor() as usize, at.ceil() as usize, at.fract()));
    if values.data_type().is_numeric() {
        let numbers = cast(values, &DataType::Float64)?;
        let at = |place| numbers.as_primitive::<Float64Type>().value(place);
        let between = |(low, high, part): (usize, usize, f64)| {
            if at(low) == at(high) || low == high { at(low) } else { at(low) * (1.0 - part) + at(high) * part }
        };
        return Ok(Arc::new(Float64Array::from_iter_values(places.map(between))));
    }
    let own = if *values.data_type() == DataType::Date32 { &MOMENT } else { values.data_type() };
    let counts = cast(&cast(values, own)?, &DataType::Int64)?;
    let at = |place| i128::from(counts.as_primitive::<Int64Type>().value(place));
    let between = |(low, high, part): (usize, usize, f64)| {
        (at(low) + ((at(high) - at(low)) as f64 * part).round() as i128) as i64
    };
    Ok(cast(&arrow::array::Int64Array::from_iter_values(places.map(between)), own)?)
}

impl Aggregate {
    pub fn udf(&'static self) -> Arc<AggregateUDF> {
        Arc::new(AggregateUDF::new_from_impl(Udaf(self, Signature::user_defined(Volatility::Immutable))))
    }
}

#[derive(Debug)]
struct Udaf(&'static Aggregate, Signature);

known_by_name!(Udaf);

impl AggregateUDFImpl for Udaf {
    fn name(&self) -> &str {
        self.0.name
    }

    fn signature(&self) -> &Signature {
        &self.1
    }

    fn coerce_types(&self, given: &[DataType]) -> Result<Vec<DataType>> {
        coerced(self.0.name, self.0.takes, given)
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        self.0.gives.of(&self.coerce_types(arguments)?)
    }

    fn order_sensitivity(&self) -> AggregateOrderSensitivity {
        AggregateOrderSensitivity::SoftRequirement
    }

    /// It sorts its rows whether or not they come sorted.
    fn with_beneficial_ordering(self: Arc<Self>, _: bool) -> Result<Option<Arc<dyn AggregateUDFImpl>>> {
        Ok(Some(self))
    }

    fn state_fields(&self, state: StateFieldsArgs) -> Result<Vec<FieldRef>> {
        let list = |(place, own): (usize, &FieldRef)| {
            Field::new(format!("{}[{place}]", state.name), DataType::new_list(own.data_type().clone(), true), true)
        };
        Ok(state.input_fields[..self.0.columns]
            .iter()
            .chain(state.ordering_fields)
            .enumerate()
            .map(list)
            .map(Arc::new)
            .collect())
    }

    fn accumulator(&self, call: AccumulatorArgs) -> Result<Box<dyn Accumulator>> {
        let name = self.0.name.trim_start_matches("unsnarl_");
        let no_rows = RecordBatch::new_empty(Arc::new(call.schema.clone()));
        let constant = |setting: &Arc<dyn datafusion::physical_expr::PhysicalExpr>| match setting.evaluate(&no_rows)? {
            ColumnarValue::Scalar(value) => value.to_array(),
            ColumnarValue::Array(_) => plan_err!("The second argument of {name} must be a constant"),
        };
        let values = call.expr_fields[..self.0.columns].iter().map(|own| Ok(own.data_type().clone()));
        let types = values.chain(call.order_bys.iter().map(|key| key.expr.data_type(call.schema)));
        Ok(Box::new(Kept {
            aggregate: self.0,
            columns: types.map(|own| Ok(vec![new_empty_array(&own?)])).collect::<Result<_>>()?,
            order: call.order_bys.iter().map(|key| key.options).collect(),
            settings: call.exprs[self.0.columns..].iter().map(constant).collect::<Result<_>>()?,
            gives: call.return_type().clone(),
            is_distinct: call.is_distinct,
            bytes: 0,
        }))
    }
}

#[derive(Debug)]
struct Kept {
    aggregate: &'static Aggregate,
    /// The pieces of each column of values, and then of each key of `ORDER BY`.
    columns: Vec<Vec<ArrayRef>>,
    order: Vec<SortOptions>,
    settings: Vec<ArrayRef>,
    gives: DataType,
    is_distinct: bool,
    bytes: usize,
}

impl Kept {
    fn keep<'a>(&mut self, arrays: impl Iterator<Item = &'a ArrayRef>) -> Result<()> {
        for (pieces, array) in self.columns.iter_mut().zip(arrays) {
            self.bytes += array.to_data().get_slice_memory_size()? + 128;
            pieces.push(array.clone());
        }
        Ok(())
    }

    /// The columns of values, sorted here because DataFusion does not sort the rows under `ROLLUP` and its like.
    fn in_order(&mut self) -> Result<Vec<ArrayRef>> {
        let mut columns = self.whole()?;
        let keys = columns.split_off(self.aggregate.columns).into_iter().zip(&self.order);
        let keys: Vec<SortColumn> =
            keys.map(|(values, &options)| SortColumn { values, options: Some(options) }).collect();
        if keys.is_empty() {
            return Ok(columns);
        }
        Ok(take_arrays(&columns, &lexsort_to_indices(&keys, None)?, None)?)
    }

    fn whole(&mut self) -> Result<Vec<ArrayRef>> {
        for pieces in &mut self.columns {
            *pieces = vec![concat(&pieces.iter().map(|own| &**own).collect::<Vec<_>>())?];
        }
        Ok(self.columns.iter().map(|pieces| pieces[0].clone()).collect())
    }
}

impl Accumulator for Kept {
    fn update_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        let (values, rest) = values.split_at(self.aggregate.columns);
        let keys = &rest[self.settings.len()..];
        self.keep(values.iter().chain(keys))
    }

    fn evaluate(&mut self) -> Result<ScalarValue> {
        let mut columns = self.in_order()?;
        if self.is_distinct && columns.len() == 1 {
            let (keys, mut order) = sorted(&columns[0], false)?;
            order.dedup_by_key(|row| keys.row(*row as usize));
            columns[0] = take(&columns[0], &UInt32Array::from(order), None)?;
        }
        (self.aggregate.reduce)(&[columns, self.settings.clone()].concat(), &self.gives)
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.bytes
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        Ok(self.whole()?.into_iter().map(as_list).collect())
    }

    fn merge_batch(&mut self, states: &[ArrayRef]) -> Result<()> {
        (0..states[0].len()).try_for_each(|row| {
            let lists: Vec<ArrayRef> = states.iter().map(|own| own.as_list::<i32>().value(row)).collect();
            self.keep(lists.iter())
        })
    }
}
