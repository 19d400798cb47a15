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
use crate::value::in_place::Numbers;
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

/// A [`Plain`] in the room of the value that it becomes, with its scale in the last four bits.
#[derive(Clone, Copy, Default)]
struct Packed(i64);

impl Packed {
    #[inline(always)]
    fn new(plain: Plain) -> Self {
        Self(plain.digits << 4 | i64::from(plain.scale))
    }

    #[inline(always)]
    fn plain(self) -> Plain {
        Plain { digits: self.0 >> 4, scale: self.0 as u8 & 15 }
    }
}

enum Values {
    /// The mark is unknown while all are whole.
    Numbers(Vec<Packed>, Option<Mark>),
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
    classified(number::plain_with(text, mark)?, form, mark)
}

#[inline(always)]
fn classified(plain: Plain, form: Form, mark: Mark) -> Option<(Plain, Bits)> {
    match mark {
        Mark::Point => Some((plain, value::classify_plain(plain))),
        Mark::Comma => (form != Form::Value || plain.scale == 0).then(|| (plain, value::classify_plain_comma(plain))),
    }
}

#[inline(always)]
fn moment(text: &[u8], form: Form) -> Option<(Moment, Bits)> {
    #[inline(never)]
    fn rarer(text: &[u8], form: Form) -> Option<(Moment, Bits)> {
        moment_of(&stamp::read(text).filter(|_| text.len() <= number::LONGEST)?, form)
    }
    match value::fixed_stamp(text) {
        Some(stamp) => moment_of(&stamp, form),
        None => rarer(text, form),
    }
}

#[inline(always)]
fn moment_of(stamp: &stamp::Stamp, form: Form) -> Option<(Moment, Bits)> {
    let bits = value::classify_stamp(stamp);
    let is_open = bits & (fits::SHORT_YEAR | fits::NANOS) != 0 || (form == Form::Value && bits & fits::ORDERED != 0);
    let micros = stamp.nanos.unwrap_or(0) / 1000 - i64::from(stamp.offset.unwrap_or(0)) * 1_000_000;
    let days = [stamp.day_first.unwrap_or(NO_DAY), stamp.month_first.unwrap_or(NO_DAY)];
    (bits != 0 && !is_open).then_some((Moment { days, micros }, bits))
}

/// Takes cells for as long as they are of a class that is past keeping examples, which is nearly all of them.
#[inline(always)]
fn run<T, D>(
    cells: &[Cell],
    values: &mut Vec<T>,
    evidence: &mut Evidence,
    parse: impl Fn(Cell) -> Option<(T, Bits, D)>,
    note: impl Fn(&mut Evidence, Bits, D),
) -> usize {
    values.reserve(cells.len());
    // The cells from `counted` on are of this class.
    let (mut taken, mut counted, mut class) = (0, 0, (Bits::MAX, 0));
    for (&cell, slot) in cells.iter().zip(values.spare_capacity_mut()) {
        let Some((value, guessed, details)) = parse(cell) else { break };
        let bits = if cell.is_stated() { in_form(guessed, cell.form()) } else { guessed };
        if bits != class.0 {
            let is_past_examples = |class: &Class| class.bits == bits && class.examples.is_none();
            let Some(index) = evidence.classes.iter().position(is_past_examples) else { break };
            evidence.classes[class.1].count += (taken - counted) as u64;
            (class, counted) = ((bits, index), taken);
        }
        note(evidence, bits, details);
        slot.write(value);
        taken += 1;
    }
    if let Some(last) = evidence.classes.get_mut(class.1) {
        last.count += (taken - counted) as u64;
    }
    // SAFETY: so many of the spare slots were written, from the first on.
    unsafe { values.set_len(values.len() + taken) };
    taken
}

/// `MARK` is 0 while all numbers are whole.
#[inline(never)]
fn run_of_numbers<const MARK: u8>(
    text: &[u8],
    cells: &[Cell],
    values: &mut Vec<Packed>,
    evidence: &mut Evidence,
) -> usize {
    let (numbers, mark) = (Numbers::<MARK>::new(), if MARK == b',' { Mark::Comma } else { Mark::Point });
    run(
        cells,
        values,
        evidence,
        #[inline(always)]
        |cell| {
            let (plain, zeros) = numbers.read(text, cell.range())?;
            let (plain, bits) = classified(plain, cell.form(), mark)?;
            Some((Packed::new(plain), bits, (plain.scale, zeros)))
        },
        #[inline(always)]
        |evidence, bits, (scale, zeros)| {
            // `1,000` is left out, since its comma is seldom a decimal mark.
            if bits & fits::HAS_POINT != 0 || bits & (fits::HAS_COMMA | fits::POINT_FLOAT) == fits::HAS_COMMA {
                evidence.places.note(scale, zeros);
            }
        },
    )
}

#[inline(never)]
fn run_of_moments(text: &[u8], cells: &[Cell], values: &mut Vec<Moment>, evidence: &mut Evidence) -> usize {
    run(
        cells,
        values,
        evidence,
        #[inline(always)]
        |cell| moment(&text[cell.range()], cell.form()).map(|(moment, bits)| (moment, bits, ())),
        |_, _, ()| {},
    )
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
            Values::Numbers(values, _) => values.push(Packed::default()),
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
                values.push(Packed::new(value));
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
        if cells[0].range().is_empty() {
            return 0;
        }
        let taken = match &mut self.values {
            Values::Numbers(values, None) => run_of_numbers::<0>(text, cells, values, evidence),
            Values::Numbers(values, Some(Mark::Point)) => run_of_numbers::<b'.'>(text, cells, values, evidence),
            Values::Numbers(values, Some(Mark::Comma)) => run_of_numbers::<b','>(text, cells, values, evidence),
            Values::Moments(values) => run_of_moments(text, cells, values, evidence),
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
                let whole: Vec<i64> = values.into_iter().map(|value| value.plain().digits).collect();
                Arc::new(Int64Array::new(whole.into(), valid))
            }
            (Values::Numbers(values, own), Reading::Float(mark)) if own.is_none_or(|own| own == *mark) => {
                let floats: Vec<f64> = values.into_iter().map(|value| value.plain().float()).collect();
                Arc::new(Float64Array::new(floats.into(), valid))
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
