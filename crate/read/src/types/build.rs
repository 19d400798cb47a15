//! Builds the array of one column of one chunk.

use std::sync::Arc;

use arrow_array::types::{
    ArrowPrimitiveType, Date32Type, Decimal128Type, Float64Type, Int64Type, Time64MicrosecondType,
    TimestampMicrosecondType, TimestampNanosecondType,
};
use arrow_array::{ArrayRef, BooleanArray, NullArray, PrimitiveArray};
use arrow_schema::DataType;

use super::column::Column;
use super::reading::{Dates, Reading};
use crate::account::log::{Action, Kind};
use crate::input::cell::Form;
use crate::input::options::Mark;
use crate::value::date::{DAY_NANOS, DateFormat};
use crate::value::literal::{Builder, Nesting, Tape};
use crate::value::number::{self, Number};
use crate::value::{self, stamp};

/// A row whose value is a problem.
pub type Fault = (usize, Kind, Action);

/// A number that the file states has a point, whatever the text beside it has.
fn number(text: &[u8], form: Form, mark: Mark) -> Option<Number> {
    Number::parse(text, if form == Form::Value { Mark::Point } else { mark })
}

/// A date that the file states needs no format.
fn nanos(text: &[u8], form: Form, dates: &Dates) -> Option<i128> {
    let stated = (form == Form::Value).then(|| DateFormat::DayFirst.nanos(text, dates.first_year)).flatten();
    stated.or_else(|| dates.format.nanos(text, dates.first_year))
}

impl Column<'_> {
    /// The array, after [`Column::observe`]. Values that do not fit are null, and go to `faults`.
    pub fn build(&mut self, reading: &Reading, faults: &mut Vec<Fault>) -> ArrayRef {
        if let Some(array) = self.parsed.take().and_then(|parsed| parsed.build(reading)) {
            return array;
        }
        let data_type = reading.data_type();
        match reading {
            Reading::Empty => Arc::new(NullArray::new(self.cells.len())),
            Reading::Text => self.packed.take().unwrap_or_else(|| self.text()),
            Reading::Boolean => Arc::new(self.parsed(faults, |text, _| value::boolean(text)).collect::<BooleanArray>()),
            Reading::Integer(mark) => {
                self.numbers::<Int64Type>(data_type, faults, |text, form| number(text, form, *mark)?.integer())
            }
            Reading::Float(mark) => self.numbers::<Float64Type>(data_type, faults, |text, form| {
                number(text, form, *mark).map_or_else(|| number::infinity(text), |number| number.float())
            }),
            Reading::Decimal(mark, scale) => self
                .numbers::<Decimal128Type>(data_type, faults, |text, form| number(text, form, *mark)?.scaled(*scale)),
            Reading::Date(dates) => {
                self.numbers::<Date32Type>(data_type, faults, |text, form| whole(nanos(text, form, dates)?, DAY_NANOS))
            }
            Reading::Time => self
                .numbers::<Time64MicrosecondType>(data_type, faults, |text, _| whole(stamp::time(text)?.into(), 1000)),
            Reading::Timestamp { dates, nanos: false, .. } => {
                self.numbers::<TimestampMicrosecondType>(data_type, faults, |text, form| {
                    whole(nanos(text, form, dates)?, 1000)
                })
            }
            Reading::Timestamp { dates, .. } => {
                self.numbers::<TimestampNanosecondType>(data_type, faults, |text, form| {
                    nanos(text, form, dates)?.try_into().ok()
                })
            }
            Reading::Nested(nesting) => self.nested(Builder::new(nesting), faults),
            Reading::Vectors(items) => {
                self.add_vectors_of_one(items);
                self.nested(Builder::new(&Nesting::List(Box::new(items.clone()))), faults)
            }
        }
    }

    fn parsed<T>(
        &self,
        faults: &mut Vec<Fault>,
        parse: impl Fn(&[u8], Form) -> Option<T>,
    ) -> impl Iterator<Item = Option<T>> {
        self.cells.iter().enumerate().map(move |(row, &cell)| {
            let parsed = parse(self.value(cell)?, cell.form());
            if parsed.is_none() {
                faults.push((row, Kind::BadValue, Action::Nulled));
            }
            parsed
        })
    }

    fn numbers<T: ArrowPrimitiveType>(
        &self,
        data_type: DataType,
        faults: &mut Vec<Fault>,
        parse: impl Fn(&[u8], Form) -> Option<T::Native>,
    ) -> ArrayRef {
        Arc::new(self.parsed(faults, parse).collect::<PrimitiveArray<T>>().with_data_type(data_type))
    }

    fn add_vectors_of_one(&mut self, items: &Nesting) {
        for row in 0..self.cells.len() {
            if let Some(text) = self.value(self.cells[row]).filter(|text| !Tape::may_open(text)) {
                let token = self.tape.vector_of_one(self.range_of(text), items);
                self.literals.extend(token.map(|token| (row, token)));
            }
        }
        self.literals.sort_unstable();
    }

    fn nested(&self, mut builder: Builder, faults: &mut Vec<Fault>) -> ArrayRef {
        let mut literals = self.literals.iter().peekable();
        for (row, &cell) in self.cells.iter().enumerate() {
            let token = literals.next_if(|(at, _)| *at == row).map(|(_, token)| *token);
            let mut repeated = false;
            builder.push(&self.tape, token, &mut repeated);
            if repeated {
                faults.push((row, Kind::RepeatedKey, Action::KeptLast));
            } else if token.is_none() && self.value(cell).is_some() {
                faults.push((row, Kind::BadLiteral, Action::Nulled));
            }
        }
        builder.finish()
    }
}

/// `nanos` in larger units, if it is a whole number of them.
fn whole<T: TryFrom<i128>>(nanos: i128, unit: i128) -> Option<T> {
    (nanos % unit == 0).then(|| (nanos / unit).try_into().ok())?
}
