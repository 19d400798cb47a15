//! The values of a column, kept from observing them, so that building parses nothing again. That lasts for as long as
//! all are plain numbers with one decimal mark, or all are dates.

use std::sync::Arc;

use arrow_array::{ArrayRef, Date32Array, Float64Array, Int64Array, TimestampMicrosecondArray};
use arrow_buffer::NullBufferBuilder;

use super::evidence::{Class, Evidence};
use super::reading::{Dates, Reading};
use crate::input::cell::{Cell, Form};
use crate::input::options::Mark;
use crate::value::date::DateFormat;
use crate::value::number::{self, Plain};
use crate::value::{self, Bits, fits, stamp};

const DAY_MICROS: i64 = 86_400_000_000;
const NO_DAY: i32 = i32::MIN;

#[derive(Clone, Copy, Default)]
struct Moment {
    /// When the day is read first, and when the month is.
    days: [i32; 2],
    /// From the start of that day to the moment, in UTC.
    micros: i64,
}

enum Values {
    /// The mark is unknown while all are whole.
    Numbers(Vec<Plain>, Option<Mark>),
    Moments(Vec<Moment>),
}

pub struct Parsed {
    values: Values,
    valid: NullBufferBuilder,
}

/// What a cell's bits are, given how the file states it. `guessed` are those of its text alone.
#[inline(always)]
pub fn in_form(guessed: Bits, form: Form) -> Bits {
    let held = |types: Bits| if guessed & types == 0 { guessed } else { guessed | fits::STATED_TEXT };
    match form {
        Form::Bare | Form::Quoted => guessed,
        Form::Value => value::stated(guessed),
        Form::Text => held(fits::ANY & !fits::YES_NO),
        Form::String => held(fits::NUMBER | fits::BOOLEAN),
    }
}

/// A number that the file states has a point, whatever the text beside it has.
#[inline(always)]
fn plain(text: &[u8], form: Form, mark: Mark) -> Option<(Plain, Bits)> {
    let plain = number::plain_with(text, mark)?;
    match mark {
        Mark::Point => Some((plain, value::classify_plain(plain))),
        Mark::Comma => (form != Form::Value || plain.scale == 0).then(|| (plain, value::classify_plain_comma(plain))),
    }
}

#[inline(always)]
fn moment(text: &[u8], form: Form) -> Option<(Moment, Bits)> {
    let stamp = value::fixed_stamp(text).or_else(|| stamp::read(text).filter(|_| text.len() <= number::LONGEST))?;
    let bits = value::classify_stamp(&stamp);
    let is_open = bits & (fits::SHORT_YEAR | fits::NANOS) != 0 || (form == Form::Value && bits & fits::ORDERED != 0);
    let micros = stamp.nanos.unwrap_or(0) / 1000 - i64::from(stamp.offset.unwrap_or(0)) * 1_000_000;
    let days = [stamp.day_first, stamp.month_first].map(|day| day.unwrap_or(NO_DAY));
    (bits != 0 && !is_open).then_some((Moment { days, micros }, bits))
}

/// Takes cells for as long as they are of a class that is past keeping examples, which is nearly all of them.
#[inline(never)]
fn run<T>(
    text: &[u8],
    cells: &[Cell],
    values: &mut Vec<T>,
    evidence: &mut Evidence,
    parse: impl Fn(&[u8], Form) -> Option<(T, Bits)>,
    note: impl Fn(&mut Evidence, &T, &[u8], Bits),
) -> usize {
    let before = values.len();
    for cell in cells {
        let text = &text[cell.range()];
        let Some((value, bits)) = parse(text, cell.form()) else { break };
        let bits = if cell.is_stated() { in_form(bits, cell.form()) } else { bits };
        let is_past_examples = |class: &&mut Class| class.bits == bits && class.examples.is_none();
        let Some(class) = evidence.classes.iter_mut().find(is_past_examples) else { break };
        class.count += 1;
        note(evidence, &value, text, bits);
        values.push(value);
    }
    values.len() - before
}

/// `1,000` is left out, since its comma is seldom a decimal mark.
#[inline(always)]
fn note_places(evidence: &mut Evidence, plain: &Plain, text: &[u8], bits: Bits) {
    if bits & fits::HAS_POINT != 0 || bits & (fits::HAS_COMMA | fits::POINT_FLOAT) == fits::HAS_COMMA {
        evidence.note_places(plain.scale, text.iter().rev().take_while(|&&byte| byte == b'0').count() as u8);
    }
}

impl Parsed {
    /// For a column whose first value is this.
    pub fn new(first: &[u8], rows: usize) -> Self {
        let values = match moment(first, Form::Bare) {
            Some(_) => Values::Moments(Vec::with_capacity(rows)),
            None => Values::Numbers(Vec::with_capacity(rows), None),
        };
        Self { values, valid: NullBufferBuilder::new(rows) }
    }

    pub fn push_gap(&mut self) {
        match &mut self.values {
            Values::Numbers(values, _) => values.push(Plain::default()),
            Values::Moments(values) => values.push(Moment::default()),
        }
        self.valid.append_null();
    }

    /// Gives the bits of the text, unless it is not of the kind that the others are.
    pub fn push(&mut self, text: &[u8], form: Form) -> Option<Bits> {
        self.valid.append_non_null();
        match &mut self.values {
            Values::Numbers(values, known) => {
                let mark = known.unwrap_or(if text.contains(&b',') { Mark::Comma } else { Mark::Point });
                let (value, bits) = plain(text, form, mark)?;
                *known = known.or((value.scale > 0).then_some(mark));
                values.push(value);
                Some(bits)
            }
            Values::Moments(values) => moment(text, form).map(|(value, bits)| {
                values.push(value);
                bits
            }),
        }
    }

    /// Takes the first cells that hold nothing new for `evidence`, and counts them there. Returns how many it took.
    pub fn push_run(&mut self, text: &[u8], cells: &[Cell], evidence: &mut Evidence) -> usize {
        let taken = match &mut self.values {
            Values::Numbers(values, None) => {
                let whole = |text: &[u8], form| plain(text, form, Mark::Point).filter(|(own, _)| own.scale == 0);
                run(text, cells, values, evidence, whole, |_, _, _, _| {})
            }
            Values::Numbers(values, Some(Mark::Point)) => {
                run(text, cells, values, evidence, |text, form| plain(text, form, Mark::Point), note_places)
            }
            Values::Numbers(values, Some(Mark::Comma)) => {
                run(text, cells, values, evidence, |text, form| plain(text, form, Mark::Comma), note_places)
            }
            Values::Moments(values) => run(text, cells, values, evidence, moment, |_, _, _, _| {}),
        };
        self.valid.append_n_non_nulls(taken);
        evidence.values += taken as u64;
        taken
    }

    /// The array, if every value fits the reading.
    pub fn build(mut self, reading: &Reading) -> Option<ArrayRef> {
        let valid = self.valid.finish();
        let order =
            |dates: &Dates| [DateFormat::DayFirst, DateFormat::MonthFirst].iter().position(|own| *own == dates.format);
        Some(match (self.values, reading) {
            (Values::Numbers(values, None), Reading::Integer(_)) => {
                Arc::new(Int64Array::new(values.iter().map(|value| value.digits).collect(), valid))
            }
            (Values::Numbers(values, own), Reading::Float(mark)) if own.is_none_or(|own| own == *mark) => {
                Arc::new(Float64Array::new(values.iter().map(|value| value.float()).collect(), valid))
            }
            (Values::Moments(values), Reading::Date(dates)) => {
                let order = order(dates)
                    .filter(|&order| values.iter().all(|own| own.days[order] != NO_DAY && own.micros == 0))?;
                Arc::new(Date32Array::new(values.iter().map(|own| own.days[order]).collect(), valid))
            }
            (Values::Moments(values), Reading::Timestamp { dates, nanos: false, .. }) => {
                let order = order(dates).filter(|&order| values.iter().all(|own| own.days[order] != NO_DAY))?;
                let micros = values.iter().map(|own| i64::from(own.days[order]) * DAY_MICROS + own.micros);
                Arc::new(TimestampMicrosecondArray::new(micros.collect(), valid).with_data_type(reading.data_type()))
            }
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_comma_means_what_it_does_to_the_full_parser(text in "-?[0-9]{1,2}[0-9]?([0-9]{9})?,[0-9]{1,4}") {
            if let Some((value, bits)) = plain(text.as_bytes(), Form::Bare, Mark::Comma) {
                prop_assert_eq!(bits, value::classify(text.as_bytes()));
                prop_assert_eq!(value.float(), text.replace(',', ".").parse::<f64>().unwrap());
            }
        }

        #[test]
        fn so_does_a_date(text in "([0129][09][0-9]{2}-[01][0-9]-[0-3][0-9]|[0-3][0-9][./-][0-3][0-9][./-][0129][0-9]{3})([ T][0-2][0-9]:[0-6][0-9]:[0-6][0-9](Z|\\.5|\\+01)?)?") {
            if let Some((value, bits)) = moment(text.as_bytes(), Form::Bare) {
                prop_assert_eq!(bits, value::classify(text.as_bytes()));
                let nanos = |day: i32| (day != NO_DAY).then(|| i128::from(i64::from(day) * DAY_MICROS + value.micros) * 1000);
                let wanted = [DateFormat::DayFirst, DateFormat::MonthFirst].map(|own| own.nanos(text.as_bytes(), 1969));
                prop_assert_eq!(value.days.map(nanos), wanted);
            }
        }
    }
}
