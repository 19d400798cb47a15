//! Reads a column of text as another type, by the rules for a column of a file.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef, StringArray};

use super::build::Fault;
use super::{Column, Evidence, Gaps, Habit, Reading, Setting, decide};
use crate::account::{Cause, describe};
use crate::input::ReadError;
use crate::input::cell::Cell;
use crate::input::options::{ColumnOptions, Mark};
use crate::value::date::DateFormat;
use crate::value::fits;
use crate::value::stamp::POSIX_FIRST_YEAR;

pub struct Converted {
    reading: Reading,
    options: ColumnOptions,
    /// Why the text was left as it is, or what was assumed.
    pub notice: Option<String>,
    /// See [`FileReport::is_portable`](crate::FileReport::is_portable).
    pub is_portable: bool,
    /// The decimal mark and date order that were not given, where the values have one.
    pub guess: Guess,
}

#[derive(Clone, Debug, Default)]
pub struct Guess {
    pub mark: Option<Mark>,
    pub order: Option<String>,
    /// Names it, unless the notice does or the values are plain numbers that cannot be read another way.
    pub note: Option<String>,
}

impl Guess {
    fn new(name: &str, evidence: &Evidence, reading: &Reading, options: &ColumnOptions) -> Self {
        const MARKS: crate::value::Bits = fits::HAS_POINT | fits::HAS_COMMA;
        let mark = reading.mark().filter(|_| options.decimal_mark.is_none() && evidence.any(MARKS));
        let order = reading.date_format().filter(|_| options.date_format.is_none() && evidence.any(fits::ORDERED));
        let reads_both_ways =
            evidence.classes.iter().any(|class| class.bits & fits::NUMBER == fits::NUMBER && class.bits & MARKS != 0);
        let note = match (mark, order) {
            (Some(Mark::Point), _) if !reads_both_ways => None,
            (Some(mark), _) => Some(describe(&Cause::MarkAssumed { mark }, &[name])),
            (_, Some(DateFormat::MonthFirst)) => Some(format!("In {name}, dates were taken to have the month first.")),
            (_, Some(_)) => Some(format!("In {name}, dates were taken to have the day first.")),
            (None, None) => None,
        };
        Self { mark, order: order.map(|order| order.name().to_owned()), note }
    }
}

/// Looks at all of a text column, to convert it piece by piece with [`Converted::apply`].
pub fn convert<E: From<ReadError>>(
    name: &str,
    pieces: impl Iterator<Item = Result<StringArray, E>>,
    options: &ColumnOptions,
) -> Result<Converted, E> {
    options.date_format.as_deref().map(DateFormat::parse).transpose()?;
    let mut evidence = Evidence::default();
    for piece in pieces {
        let piece = piece?;
        evidence.merge(&of_strings(&piece).observe(&vec![0; piece.len()], options.declared, &evidence), 0);
    }
    // A step that names a type gives a value the same result whatever other rows there are, and whatever its column's name.
    let is_named = options.declared.is_some() || options.date_format.is_some();
    let options =
        ColumnOptions { first_year: options.first_year.or(is_named.then_some(POSIX_FIRST_YEAR)), ..options.clone() };
    let habit = Habit::new(",", std::iter::empty());
    let (reading, causes) =
        decide(&evidence, Setting { name: if is_named { "" } else { name }, options: &options, habit });
    let reading = if reading == Reading::Empty { Reading::Text } else { reading };
    // A step counts the values that it rounds.
    let notice = causes
        .iter()
        .find(|cause| !matches!(cause, Cause::Offer { .. } | Cause::DigitsRounded))
        .map(|cause| describe(cause, &[name]));
    let mut guess = Guess::new(name, &evidence, &reading, &options);
    guess.note = guess.note.filter(|note| Some(note) != notice.as_ref());
    Ok(Converted { reading, options, notice, is_portable: evidence.is_portable(), guess })
}

fn of_strings(strings: &StringArray) -> Column<'_> {
    let ends = strings.value_offsets();
    let cell = |row: usize| {
        if strings.is_valid(row) { Cell::new(ends[row] as usize, ends[row + 1] as usize, 0) } else { Cell::default() }
    };
    Column::new(strings.value_data(), (0..strings.len()).map(cell).collect(), Gaps::default())
}

impl Converted {
    pub fn data_type(&self) -> arrow_schema::DataType {
        self.reading.data_type()
    }

    /// The decimal mark and date format that were given or found.
    pub fn conventions(&self) -> (Option<Mark>, Option<&DateFormat>) {
        (self.reading.mark(), self.reading.date_format())
    }

    /// The converted piece, and the rows of it that are problems.
    pub fn apply(&self, piece: &StringArray) -> (ArrayRef, Vec<Fault>) {
        let mut faults = Vec::new();
        if self.reading == Reading::Text {
            return (Arc::new(piece.clone()), faults);
        }
        let mut column = of_strings(piece);
        column.observe(&vec![0; piece.len()], self.options.declared, &Evidence::default());
        (column.build(&self.reading, &mut faults), faults)
    }
}
