//! Decides from its evidence how a column is read, and what a user should hear of that.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::evidence::{Evidence, FEW, Trait};
use super::hints::Hint;
use super::reading::{Dates, Reading};
use crate::account::{Cause, Offer};
use crate::input::options::{ColumnOptions, ColumnType, Mark};
use crate::value::date::DateFormat;
use crate::value::literal::{Nesting, Shape};
use crate::value::stamp::{POSIX_FIRST_YEAR, century};
use crate::value::{Bits, fits};

/// What the rest of the file says about numbers like `1,234`, which either mark can read.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Habit {
    /// The mark that other columns leave no doubt about.
    shown: Option<Mark>,
    /// Whether some column has a comma that can only be a decimal mark.
    has_decimal_comma: bool,
    separator: u8,
    /// Whether a date order or decimal mark that a recipe saved may hold against the file's own evidence.
    pub trusts_saved: bool,
}

impl Habit {
    pub fn new<'a>(delimiter: &str, columns: impl Iterator<Item = &'a Evidence> + Clone) -> Self {
        let separator = delimiter.bytes().next().unwrap_or(0);
        let shows = |column: &Evidence, own, other| column.values > 0 && column.all(own) && !column.all(other);
        let points = columns.clone().any(|column| shows(column, fits::POINT_FLOAT, fits::COMMA_FLOAT));
        // Among commas, each column has to show a decimal comma for itself.
        let commas = separator != b','
            && columns.clone().any(|column| {
                shows(column, fits::COMMA_FLOAT, fits::POINT_FLOAT) && (separator == b';' || !is_all_pairs(column))
            });
        let shown = (points != commas).then_some(if points { Mark::Point } else { Mark::Comma });
        let has_decimal_comma =
            columns.clone().any(|column| column.any(fits::SURE_COMMA) && column.all(fits::COMMA_FLOAT));
        Self { shown, has_decimal_comma, separator, trusts_saved: false }
    }
}

/// Whether every comma in the column could stand between two ticked options.
fn is_all_pairs(evidence: &Evidence) -> bool {
    evidence.count(fits::PAIR) == evidence.count(fits::HAS_COMMA) && !evidence.any(fits::HAS_POINT)
}

/// What a column is decided by, besides its cells.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub name: &'a str,
    pub options: &'a ColumnOptions,
    pub habit: Habit,
}

pub fn decide(evidence: &Evidence, setting: Setting) -> (Reading, Vec<Cause>) {
    let column = Case { evidence, name: setting.name, options: setting.options, habit: setting.habit };
    let (reading, cause) = if setting.options.guessed { column.replay() } else { column.read() };
    let remarks = column.remarks(&reading, cause.is_some());
    (reading, cause.into_iter().chain(remarks).collect())
}

/// A reading, and why it is text or what it assumes.
pub(super) type Decision = (Reading, Option<Cause>);

fn text(cause: Cause) -> Decision {
    (Reading::Text, Some(cause))
}

#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub(super) evidence: &'a Evidence,
    pub(super) name: &'a str,
    pub(super) options: &'a ColumnOptions,
    pub(super) habit: Habit,
}

impl Case<'_> {
    pub(super) fn read(self) -> Decision {
        let evidence = self.evidence;
        let format = self.options.date_format.as_deref().and_then(|name| DateFormat::parse(name).ok());
        let implied =
            format.as_ref().map(|format| if self.has_times(format) { ColumnType::Timestamp } else { ColumnType::Date });
        match self.options.declared.or(implied) {
            Some(declared) => self.declare(declared, format),
            None if evidence.values + evidence.null_words == 0 => (Reading::Empty, None),
            None if evidence.values == 0 => (Reading::Text, None),
            None if self.is_nested() => self.nested(),
            None if evidence.is_text() => (Reading::Text, None),
            None => self.hold_back(self.guess()),
        }
    }

    fn has_times(self, format: &DateFormat) -> bool {
        match format {
            DateFormat::Strftime(pattern) if pattern.has_time() => true,
            DateFormat::Serial if self.evidence.count(fits::POINT_FLOAT) > self.evidence.count(fits::POINT_INTEGER) => {
                true
            }
            _ => format.is_zoned() || self.evidence.any(fits::HAS_TIME),
        }
    }

    fn is_nested(self) -> bool {
        let Evidence { values, literals, broken_literals, lone_words, .. } = *self.evidence;
        let plain = values - literals - broken_literals;
        // `(1,234)` is a tuple to Python, but among numbers it is a debt.
        let debts = self.evidence.all(fits::NUMBER) && !self.evidence.is_text();
        literals > lone_words
            && literals >= broken_literals
            && (literals >= 4 * plain || self.evidence.has_vectors || (plain == 1 && literals >= 2))
            && !debts
    }

    fn nested(self) -> Decision {
        match (self.evidence.shape.settle(), &self.evidence.shape) {
            (Nesting::Text, Shape::Mixed) => text(Cause::ListsAndDicts),
            (Nesting::Text, _) => (Reading::Text, None),
            (Nesting::List(items), _) if self.evidence.has_vectors => (Reading::Vectors(*items), None),
            (nesting, _) => (Reading::Nested(nesting), None),
        }
    }

    /// Keeps as text what would fit a type, where the file or the column's name says that it is none.
    fn hold_back(self, guessed: Decision) -> Decision {
        let evidence = self.evidence;
        let wanted = match guessed.0 {
            Reading::Boolean => ColumnType::Boolean,
            Reading::Integer(_) => ColumnType::Integer,
            Reading::Float(_) => ColumnType::Float,
            Reading::Date(_) => ColumnType::Date,
            Reading::Time => ColumnType::Time,
            Reading::Timestamp { .. } => ColumnType::Timestamp,
            _ => return guessed,
        };
        let is_named = |hint: Hint| hint.is_in(self.name);
        // To give a convention is to say that the column has that type.
        let is_meant =
            self.options.decimal_mark.is_some() || self.options.first_year.is_some() && evidence.any(fits::SHORT_YEAR);
        match wanted {
            _ if is_meant => guessed,
            _ if evidence.any(fits::STATED_TEXT) => text(Cause::StatedText { wanted }),
            _ if evidence.any(fits::STATED_VALUE) => guessed,
            ColumnType::Float
                if evidence.has(Trait::YearAndMonth)
                    && (is_named(Hint::Month)
                        || is_named(Hint::Moment)
                        || evidence.places.0[4] != 0 && evidence.values > 1) =>
            {
                text(Cause::Offer { offer: Offer::Months })
            }
            ColumnType::Float
                if is_named(Hint::Version)
                    || (is_named(Hint::Code) && evidence.has_trailing_zeros() && !self.has_whole_floats()) =>
            {
                text(Cause::HeldBackByName { wanted })
            }
            ColumnType::Integer if evidence.any(fits::HAS_COMMA) && is_named(Hint::Lists) => {
                text(Cause::HeldBackByName { wanted })
            }
            ColumnType::Date
                if evidence.any(fits::SHORT_YEAR)
                    && is_named(Hint::Version)
                    && !is_named(Hint::Moment)
                    && self.is_dotted() =>
            {
                text(Cause::HeldBackByName { wanted })
            }
            ColumnType::Time if is_named(Hint::Duration) => text(Cause::HeldBackByName { wanted }),
            _ => guessed,
        }
    }

    /// Only dates with dots leave no doubt of their order without showing it.
    fn is_dotted(self) -> bool {
        self.evidence.any(fits::ORDERED) && !self.evidence.any(fits::ORDER_MATTERS)
    }

    /// pandas writes a column of ids that has gaps as `1.0` and `2.0`.
    fn has_whole_floats(self) -> bool {
        self.evidence.places.0 == [1 << 1, 0, 0, 0, 0, 0, 0, 0]
    }

    fn guess(self) -> Decision {
        let evidence = self.evidence;
        let allowed = |own| self.options.decimal_mark.is_none_or(|mark| mark == own);
        let number = |own: Mark, integer, float| match () {
            () if !allowed(own) || evidence.all(fits::BARE_EXPONENT) || evidence.all(fits::INFINITE) => None,
            () if evidence.all(integer) => Some(Reading::Integer(own)),
            () => evidence.all(float).then_some(Reading::Float(own)),
        };
        let point = number(Mark::Point, fits::POINT_INTEGER, fits::POINT_FLOAT);
        let comma = number(Mark::Comma, fits::COMMA_INTEGER, fits::COMMA_FLOAT);
        match (point, comma) {
            (Some(point), Some(comma)) => match self.choose_mark() {
                Some((mark, cause)) => (if mark == Mark::Point { point } else { comma }, cause),
                None => text(Cause::MarkUnknown),
            },
            (Some(point), None) => (point, None),
            (None, Some(comma)) => self.weigh_commas(comma),
            (None, None) => self.guess_other(),
        }
    }

    /// Only a decimal comma makes numbers of the column. But `1,2` may be a list.
    fn weigh_commas(self, numbers: Reading) -> Decision {
        let (evidence, habit) = (self.evidence, self.habit);
        let is_usual =
            habit.separator == b';' || habit.shown == Some(Mark::Comma) || self.options.decimal_mark.is_some();
        let is_shown = evidence.any(fits::SURE_COMMA | fits::STATED_VALUE)
            || (evidence.has(Trait::Cents) && !is_all_pairs(evidence));
        match () {
            () if is_usual || is_shown || !evidence.any(fits::HAS_COMMA) => (numbers, None),
            () if is_all_pairs(evidence) => text(Cause::MayBeLists),
            () => (numbers, Some(Cause::CommaTaken)),
        }
    }

    /// The mark for a column that both marks can read.
    fn choose_mark(self) -> Option<(Mark, Option<Cause>)> {
        let (points, commas) = (self.evidence.any(fits::HAS_POINT), self.evidence.any(fits::HAS_COMMA));
        if !points && !commas {
            return Some((Mark::Point, None));
        }
        // Those who separate with commas write decimal points. Those who use semicolons often do not.
        let mark = match (self.habit.shown, self.habit.separator) {
            (Some(shown), _) => shown,
            (None, b',') => Mark::Point,
            (None, separator) if !commas && separator != b';' => Mark::Point,
            (None, _) => return None,
        };
        let has_groups = if mark == Mark::Point { commas } else { points };
        // Whoever writes 12.500 with three decimals would also write 980.000.
        let is_uneven = self.evidence.has_trailing_zeros() && self.evidence.any(fits::POINT_INTEGER);
        let is_unusual = match mark {
            Mark::Point => self.habit.separator == b';' || self.habit.has_decimal_comma || is_uneven,
            Mark::Comma => self.habit.separator != b';',
        };
        Some((mark, (has_groups || is_unusual).then_some(Cause::MarkAssumed { mark })))
    }

    fn guess_other(self) -> Decision {
        let evidence = self.evidence;
        let offer = |offer| text(Cause::Offer { offer });
        let numbers = evidence.all(fits::POINT_LOOSE) || evidence.all(fits::COMMA_LOOSE);
        match () {
            () if evidence.all(fits::BOOLEAN) => (Reading::Boolean, None),
            () if evidence.all(fits::TIME) => (Reading::Time, None),
            () if evidence.all(fits::DAY_FIRST) || evidence.all(fits::MONTH_FIRST) => self.guess_dates(),
            () if evidence.all(fits::DATE) => text(Cause::OrderMixed),
            () if evidence.all(fits::YES_NO) => offer(Offer::YesNo),
            () if evidence.has(Trait::YearAndMonth) => offer(Offer::Months),
            () if numbers && evidence.any(fits::PERCENT) => offer(Offer::Percent),
            () if numbers && evidence.any(fits::CURRENCY) => offer(Offer::Currency),
            () if numbers && evidence.count(fits::STATED_TEXT) == evidence.values => (Reading::Text, None),
            () if numbers => text(Cause::DigitsKept),
            () => (Reading::Text, self.few_in_the_way()),
        }
    }

    fn guess_dates(self) -> Decision {
        self.date_order().map_or(text(Cause::OrderUnknown), |order| self.dates_in(order))
    }

    pub(super) fn dates_in(self, order: DateFormat) -> Decision {
        let evidence = self.evidence;
        match () {
            () if (1..evidence.values).contains(&evidence.count(fits::ZONED)) => text(Cause::SomeZoned),
            () if evidence.any(fits::NANOS) && evidence.any(fits::PAST_NANOS) => (Reading::Text, None),
            () if evidence.any(fits::HAS_TIME) => (self.timestamp(order), None),
            () => (Reading::Date(self.dates(order)), None),
        }
    }

    /// The order that most values fit, unless they fit both and it matters.
    fn date_order(self) -> Option<DateFormat> {
        match self.evidence.count(fits::DAY_FIRST).cmp(&self.evidence.count(fits::MONTH_FIRST)) {
            Ordering::Less => Some(DateFormat::MonthFirst),
            Ordering::Equal if self.evidence.any(fits::ORDER_MATTERS) => None,
            _ => Some(DateFormat::DayFirst),
        }
    }

    fn dates(self, format: DateFormat) -> Dates {
        let years = if matches!(format, DateFormat::DayFirst | DateFormat::MonthFirst) {
            self.evidence.years()
        } else {
            Vec::new()
        };
        Dates {
            format,
            first_year: self.options.first_year.unwrap_or_else(|| first_year(&years, Hint::Birth.is_in(self.name))),
        }
    }

    pub(super) fn timestamp(self, format: DateFormat) -> Reading {
        let zoned = self.evidence.any(fits::ZONED) || format.is_zoned();
        Reading::Timestamp { zoned, nanos: self.evidence.any(fits::NANOS), dates: self.dates(format) }
    }

    fn few_in_the_way(self) -> Option<Cause> {
        let evidence = self.evidence;
        let date = if evidence.any(fits::HAS_TIME) { ColumnType::Timestamp } else { ColumnType::Date };
        let candidates: [(Bits, _); 7] = [
            (fits::POINT_INTEGER, ColumnType::Integer),
            (fits::POINT_FLOAT, ColumnType::Float),
            (fits::COMMA_FLOAT, ColumnType::Float),
            (fits::BOOLEAN, ColumnType::Boolean),
            (fits::TIME, ColumnType::Time),
            (fits::DAY_FIRST, date),
            (fits::MONTH_FIRST, date),
        ];
        let (bit, wanted) = candidates.into_iter().min_by_key(|(bit, _)| evidence.values - evidence.count(*bit))?;
        let others = evidence.classes.iter().filter(|class| class.bits & bit == 0);
        let mut values = others.map(|class| class.examples.clone()).collect::<Option<Vec<_>>>()?.concat();
        values.sort();
        let (fitting, distinct) = (evidence.count(bit), values.len() as u64);
        let is_mostly_typed = fitting * 2 >= evidence.values || (distinct <= 3 && fitting > distinct);
        ((1..=FEW).contains(&distinct) && is_mostly_typed).then_some(Cause::FewInTheWay { wanted, values })
    }

    fn declare(self, declared: ColumnType, format: Option<DateFormat>) -> Decision {
        let evidence = self.evidence;
        let mut assumed = None;
        let mark = self.options.decimal_mark.or_else(|| {
            match evidence.count(fits::POINT_LOOSE).cmp(&evidence.count(fits::COMMA_LOOSE)) {
                Ordering::Greater => Some(Mark::Point),
                Ordering::Less => Some(Mark::Comma),
                Ordering::Equal if !evidence.any(fits::NUMBER) => Some(Mark::Point),
                Ordering::Equal => self.choose_mark().map(|(mark, cause)| {
                    assumed = cause;
                    mark
                }),
            }
        });
        let reading = match (declared, mark, format.or_else(|| self.date_order())) {
            (ColumnType::Text, ..) => Reading::Text,
            (ColumnType::Boolean, ..) => Reading::Boolean,
            (ColumnType::Time, ..) => Reading::Time,
            (ColumnType::Nested, ..) => return self.nested(),
            (ColumnType::Integer, Some(mark), _) => Reading::Integer(mark),
            (ColumnType::Float, Some(mark), _) => Reading::Float(mark),
            (ColumnType::Decimal, Some(mark), _) => Reading::Decimal(mark, evidence.scales[mark as usize]),
            (ColumnType::Date, _, Some(format)) => Reading::Date(self.dates(format)),
            (ColumnType::Timestamp, _, Some(format)) => self.timestamp(format),
            (ColumnType::Date | ColumnType::Timestamp, _, None) => return text(Cause::OrderUnknown),
            (_, None, _) => return text(Cause::MarkUnknown),
        };
        let assumed = assumed.filter(|_| reading.mark().is_some());
        (reading, assumed)
    }

    /// What a reading may have cost, and what else the column could be. What the user asked for needs a word only
    /// if it changes a value.
    fn remarks(self, reading: &Reading, has_cause: bool) -> Vec<Cause> {
        let evidence = self.evidence;
        let is_guess = self.options.insisted().is_none();
        let remarks = match reading {
            Reading::Text if is_guess && !has_cause && evidence.has(Trait::DashedDate) => {
                [Some(Cause::OrderUnknown), None, None]
            }
            Reading::Text if is_guess && !has_cause => {
                [evidence.has(Trait::YearAndMonth).then_some(Cause::Offer { offer: Offer::Months }), None, None]
            }
            Reading::Integer(_) if is_guess => [self.offer(), None, None],
            Reading::Float(_) if is_guess => [
                self.offer(),
                evidence.has_two_spellings().then_some(Cause::Spellings),
                evidence.any(fits::ROUNDED).then_some(Cause::DigitsRounded),
            ],
            Reading::Float(_) => [evidence.any(fits::PAST_FLOAT).then_some(Cause::DigitsRounded), None, None],
            Reading::Time if is_guess => [
                (evidence.values > 0 && evidence.all(fits::SHORT_CLOCK) && !Hint::Moment.is_in(self.name))
                    .then_some(Cause::MayBeMinutes),
                None,
                None,
            ],
            Reading::Nested(_) | Reading::Vectors(_) => {
                let keys = evidence.shape.mixed_keys();
                [
                    (!keys.is_empty()).then_some(Cause::MixedInside { keys }),
                    evidence.has_rounded_literals.then_some(Cause::NestedRounded),
                    (is_guess && evidence.literal_places.differ()).then_some(Cause::Spellings),
                ]
            }
            _ => [reading.dates().and_then(|dates| self.short_years(dates)), None, None],
        };
        remarks.into_iter().flatten().collect()
    }

    fn short_years(self, dates: &Dates) -> Option<Cause> {
        let is_open = self.options.first_year.is_none() || self.options.guessed;
        let (first, last) = dates.short_years(self.evidence).filter(|_| is_open)?;
        Some(Cause::ShortYears { first, last })
    }

    /// Any number could be a time, so only a column with a name to match is offered as one.
    fn offer(self) -> Option<Cause> {
        let (evidence, is_moment) = (self.evidence, Hint::Moment.is_in(self.name));
        let offers = [
            (is_moment && evidence.values > 0 && evidence.all(fits::EPOCH), Offer::Epoch),
            (is_moment && evidence.has(Trait::EpochMillis), Offer::EpochMillis),
            (is_moment && evidence.has(Trait::PackedDate), Offer::PackedDates),
            (is_moment && evidence.has(Trait::DayNumber), Offer::DayNumbers),
            ((is_moment || Hint::Month.is_in(self.name)) && evidence.has(Trait::YearAndMonth), Offer::Months),
        ];
        offers.into_iter().find(|(applies, _)| *applies).map(|(_, offer)| Cause::Offer { offer })
    }
}

/// Where the hundred years start that make one run of these two-digit ones, which are in order.
fn first_year(years: &[u16], are_births: bool) -> u16 {
    // A run is put in the century that has its middle between this year and a hundred later.
    let earliest_middle = if are_births { 1927 } else { 1940 };
    let gap_before = |index: usize| (years[index] + 99 - years[(index + years.len() - 1) % years.len()]) % 100 + 1;
    let Some(widest) = (0..years.len()).max_by_key(|&index| gap_before(index)) else { return POSIX_FIRST_YEAR };
    // A few scattered years leave several wide gaps, and then the one round the usual turn is believed.
    let usual = years.iter().position(|&year| year >= earliest_middle % 100).unwrap_or(0);
    let start = if gap_before(usual) * 2 >= gap_before(widest) { usual } else { widest };
    let first = 1900 + years[start];
    let first = if first + (100 - gap_before(start)) / 2 < earliest_middle { first + 100 } else { first };
    // Chunks that agree on every year then agree on the reading, and none is read again.
    let is_posix = years.iter().all(|&year| century(year.into(), first) == century(year.into(), POSIX_FIRST_YEAR));
    if is_posix { POSIX_FIRST_YEAR } else { first }
}
