//! Decides from its evidence how a column is read.

use arrow_schema::{DataType, TimeUnit};
use serde::{Deserialize, Serialize};

use crate::evidence::{Evidence, FEW};
use crate::literal::Nesting;
use crate::notice::{Cause, Offer};
use crate::options::{ColumnOptions, ColumnType, Mark};
use crate::value::date::DateFormat;
use crate::value::fits;

/// The zone of timestamps that are instants.
pub const UTC: &str = "UTC";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reading {
    /// Every cell is empty, which suits whatever type other rows turn out to have.
    Empty,
    Text,
    Boolean,
    Integer(Mark),
    Float(Mark),
    Decimal(Mark, u8),
    Date(DateFormat),
    Time,
    Timestamp {
        format: DateFormat,
        zoned: bool,
        nanos: bool,
    },
    Nested(Nesting),
}

impl Reading {
    pub fn data_type(&self) -> DataType {
        match self {
            Self::Empty | Self::Text => DataType::Utf8,
            Self::Boolean => DataType::Boolean,
            Self::Integer(_) => DataType::Int64,
            Self::Float(_) => DataType::Float64,
            Self::Decimal(_, scale) => DataType::Decimal128(38, *scale as i8),
            Self::Date(_) => DataType::Date32,
            Self::Time => DataType::Time64(TimeUnit::Microsecond),
            Self::Timestamp { zoned, nanos, .. } => {
                let unit = if *nanos { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
                DataType::Timestamp(unit, zoned.then(|| UTC.into()))
            }
            Self::Nested(nesting) => nesting.data_type(),
        }
    }

    pub fn mark(&self) -> Option<Mark> {
        match self {
            Self::Integer(mark) | Self::Float(mark) | Self::Decimal(mark, _) => Some(*mark),
            _ => None,
        }
    }

    pub fn date_format(&self) -> Option<&DateFormat> {
        match self {
            Self::Date(format) | Self::Timestamp { format, .. } => Some(format),
            _ => None,
        }
    }
}

/// The name by which users know a type.
pub fn type_name(data_type: &DataType) -> &'static str {
    match data_type {
        DataType::Boolean => "boolean",
        DataType::Date32 | DataType::Date64 => "date",
        DataType::Time32(_) | DataType::Time64(_) => "time",
        DataType::Timestamp(..) => "timestamp",
        DataType::Duration(_) | DataType::Interval(_) => "duration",
        DataType::List(_) | DataType::LargeList(_) | DataType::FixedSizeList(..) | DataType::Map(..) => "list",
        DataType::Struct(_) => "struct",
        DataType::Binary | DataType::LargeBinary | DataType::FixedSizeBinary(_) => "bytes",
        DataType::Decimal32(..) | DataType::Decimal64(..) | DataType::Decimal128(..) | DataType::Decimal256(..) => {
            "decimal"
        }
        other if other.is_integer() => "integer",
        other if other.is_floating() => "float",
        _ => "text",
    }
}

/// What the rest of the file says about numbers like `1,234`, which either mark can read.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Habit {
    /// The mark that other columns leave no doubt about.
    shown: Option<Mark>,
    separator: u8,
}

impl Habit {
    pub fn new<'a>(delimiter: &str, columns: impl Iterator<Item = &'a Evidence> + Clone) -> Self {
        let shows =
            |own, other| columns.clone().any(|column| column.values > 0 && column.all(own) && !column.all(other));
        let shown = match (shows(fits::POINT_FLOAT, fits::COMMA_FLOAT), shows(fits::COMMA_FLOAT, fits::POINT_FLOAT)) {
            (true, false) => Some(Mark::Point),
            (false, true) => Some(Mark::Comma),
            _ => None,
        };
        Self { shown, separator: delimiter.bytes().next().unwrap_or(0) }
    }
}

pub type Decision = (Reading, Option<Cause>);

pub fn decide(evidence: &Evidence, options: &ColumnOptions, habit: Habit) -> Decision {
    if options.guessed {
        let own = decide(evidence, &ColumnOptions::default(), habit);
        let is_open = evidence.values == 0 || matches!(own.1, Some(Cause::OrderUnknown | Cause::MarkUnknown));
        return match (&own.0, options.declared) {
            (Reading::Integer(mark), Some(ColumnType::Float))
                if evidence.all(fits::POINT_FLOAT | fits::COMMA_FLOAT) =>
            {
                (Reading::Float(*mark), None)
            }
            (Reading::Integer(_) | Reading::Float(_), Some(ColumnType::Text)) => (Reading::Text, None),
            (_, declared)
                if is_open
                    && (evidence.values == 0
                        || declared != Some(ColumnType::Text)
                            && (options.date_format.is_some() || options.decimal_mark.is_some())) =>
            {
                decide(evidence, &ColumnOptions { guessed: false, ..options.clone() }, habit)
            }
            _ => own,
        };
    }
    let format = options.date_format.as_deref().and_then(|name| DateFormat::parse(name).ok());
    let implied = format.as_ref().map(|format| {
        let has_time = matches!(format, DateFormat::Strftime(pattern) if ["%H", "%I", "%T", "%R", "%+", "%s"].iter().any(|part| pattern.contains(part)));
        if has_time || format.is_zoned() || evidence.any(fits::HAS_TIME) { ColumnType::Timestamp } else { ColumnType::Date }
    });
    match options.declared.or(implied) {
        Some(declared) => declare(evidence, declared, format, options.decimal_mark, habit),
        None if evidence.values + evidence.null_words == 0 => (Reading::Empty, None),
        None if evidence.values == 0 => (Reading::Text, None),
        None if is_nested(evidence) => nested(evidence),
        None if evidence.is_text() => (Reading::Text, None),
        None => guess(evidence, options.decimal_mark, habit),
    }
}

fn is_nested(evidence: &Evidence) -> bool {
    let Evidence { values, literals, broken_literals, .. } = *evidence;
    let plain = values - literals - broken_literals;
    // `(1,234)` is a tuple to Python, but among numbers it is a debt.
    let debts = evidence.all(fits::NUMBER) && !evidence.is_text();
    literals > 0 && literals >= broken_literals && (literals >= 4 * plain || (plain == 1 && literals >= 2)) && !debts
}

fn nested(evidence: &Evidence) -> Decision {
    match (evidence.shape.settle(), &evidence.shape) {
        (Nesting::Text, crate::literal::Shape::Text) => (Reading::Text, Some(Cause::ListsAndDicts)),
        (Nesting::Text, _) => (Reading::Text, None),
        (nesting, _) => (Reading::Nested(nesting), None),
    }
}

fn guess(evidence: &Evidence, mark: Option<Mark>, habit: Habit) -> Decision {
    let allowed = |own| mark.is_none_or(|mark| mark == own);
    let number = |own: Mark, integer, float| match () {
        () if !allowed(own) || evidence.all(fits::BARE_EXPONENT) || evidence.all(fits::INFINITE) => None,
        () if evidence.all(integer) => Some(Reading::Integer(own)),
        () => evidence.all(float).then_some(Reading::Float(own)),
    };
    let point = number(Mark::Point, fits::POINT_INTEGER, fits::POINT_FLOAT);
    let comma = number(Mark::Comma, fits::COMMA_INTEGER, fits::COMMA_FLOAT);
    match (point, comma) {
        (Some(point), Some(comma)) => match choose_mark(evidence, habit) {
            Some((Mark::Point, cause)) => (point, cause),
            Some((Mark::Comma, cause)) => (comma, cause),
            None => (Reading::Text, Some(Cause::MarkUnknown)),
        },
        (Some(only), None) | (None, Some(only)) => {
            (only, evidence.all(fits::EPOCH).then_some(Cause::Offer { offer: Offer::Epoch }))
        }
        (None, None) => guess_other(evidence),
    }
}

/// The mark for a column that both marks can read.
fn choose_mark(evidence: &Evidence, habit: Habit) -> Option<(Mark, Option<Cause>)> {
    let (points, commas) = (evidence.any(fits::HAS_POINT), evidence.any(fits::HAS_COMMA));
    if !points && !commas {
        return Some((Mark::Point, evidence.all(fits::EPOCH).then_some(Cause::Offer { offer: Offer::Epoch })));
    }
    // Those who separate with commas write decimal points. Those who use semicolons often do not.
    let mark = match (habit.shown, habit.separator) {
        (Some(Mark::Point), _) | (None, b',') => Mark::Point,
        (Some(Mark::Comma), _) => Mark::Comma,
        (None, separator) if !commas && separator != b';' => Mark::Point,
        (None, _) => return None,
    };
    let has_groups = if mark == Mark::Point { commas } else { points };
    Some((mark, (has_groups || habit.separator == b';' && mark == Mark::Point).then_some(Cause::MarkAssumed { mark })))
}

fn guess_other(evidence: &Evidence) -> Decision {
    let offer = |offer| (Reading::Text, Some(Cause::Offer { offer }));
    let numbers = evidence.all(fits::POINT_LOOSE) || evidence.all(fits::COMMA_LOOSE);
    if evidence.all(fits::BOOLEAN) {
        (Reading::Boolean, None)
    } else if evidence.all(fits::TIME) {
        (Reading::Time, None)
    } else if evidence.all(fits::DAY_FIRST) || evidence.all(fits::MONTH_FIRST) {
        let Some(format) = date_order(evidence) else { return (Reading::Text, Some(Cause::OrderUnknown)) };
        let zoned = evidence.count(fits::ZONED);
        if (1..evidence.values).contains(&zoned) {
            return (Reading::Text, Some(Cause::SomeZoned));
        }
        if evidence.any(fits::NANOS) && evidence.any(fits::PAST_NANOS) {
            return (Reading::Text, None);
        }
        let reading = if evidence.any(fits::HAS_TIME) { timestamp(evidence, format) } else { Reading::Date(format) };
        (reading, evidence.any(fits::SHORT_YEAR).then_some(Cause::ShortYears))
    } else if evidence.all(fits::DATE) {
        (Reading::Text, Some(Cause::OrderMixed))
    } else if evidence.all(fits::YES_NO) {
        offer(Offer::YesNo)
    } else if numbers && evidence.any(fits::PERCENT) {
        offer(Offer::Percent)
    } else if numbers && evidence.any(fits::CURRENCY) {
        offer(Offer::Currency)
    } else if numbers {
        (Reading::Text, Some(Cause::DigitsKept))
    } else {
        (Reading::Text, few_in_the_way(evidence))
    }
}

/// The order that most values fit, unless they fit both and it matters.
fn date_order(evidence: &Evidence) -> Option<DateFormat> {
    match evidence.count(fits::DAY_FIRST).cmp(&evidence.count(fits::MONTH_FIRST)) {
        std::cmp::Ordering::Less => Some(DateFormat::MonthFirst),
        std::cmp::Ordering::Equal if evidence.any(fits::ORDER_MATTERS) => None,
        _ => Some(DateFormat::DayFirst),
    }
}

fn timestamp(evidence: &Evidence, format: DateFormat) -> Reading {
    let nanos = evidence.any(fits::NANOS);
    Reading::Timestamp { zoned: evidence.any(fits::ZONED) || format.is_zoned(), nanos, format }
}

fn few_in_the_way(evidence: &Evidence) -> Option<Cause> {
    let date = if evidence.any(fits::HAS_TIME) { ColumnType::Timestamp } else { ColumnType::Date };
    let candidates = [
        (fits::POINT_INTEGER, ColumnType::Integer),
        (fits::POINT_FLOAT, ColumnType::Float),
        (fits::COMMA_FLOAT, ColumnType::Float),
        (fits::BOOLEAN, ColumnType::Boolean),
        (fits::TIME, ColumnType::Time),
        (fits::DAY_FIRST, date),
        (fits::MONTH_FIRST, date),
    ];
    let (bit, wanted) = candidates.into_iter().min_by_key(|(bit, _)| evidence.values - evidence.count(*bit))?;
    let misfits = evidence.values - evidence.count(bit);
    let others = evidence.classes.iter().filter(|class| class.bits & bit == 0);
    let mut values: Vec<(u64, String)> = others.flat_map(|class| class.examples.clone()).collect();
    values.sort();
    ((1..=FEW).contains(&misfits) && evidence.count(bit) >= misfits).then_some(Cause::FewInTheWay { wanted, values })
}

fn declare(
    evidence: &Evidence,
    declared: ColumnType,
    format: Option<DateFormat>,
    mark: Option<Mark>,
    habit: Habit,
) -> Decision {
    let mut assumed = None;
    let mark = mark.or_else(|| match evidence.count(fits::POINT_LOOSE).cmp(&evidence.count(fits::COMMA_LOOSE)) {
        std::cmp::Ordering::Greater => Some(Mark::Point),
        std::cmp::Ordering::Less => Some(Mark::Comma),
        std::cmp::Ordering::Equal if !evidence.any(fits::NUMBER) => Some(Mark::Point),
        std::cmp::Ordering::Equal => choose_mark(evidence, habit).map(|(mark, cause)| {
            assumed = cause.filter(|cause| matches!(cause, Cause::MarkAssumed { .. }));
            mark
        }),
    });
    let reading = match (declared, mark, format.or_else(|| date_order(evidence))) {
        (ColumnType::Text, ..) => Reading::Text,
        (ColumnType::Boolean, ..) => Reading::Boolean,
        (ColumnType::Time, ..) => Reading::Time,
        (ColumnType::Nested, ..) => return nested(evidence),
        (ColumnType::Integer, Some(mark), _) => Reading::Integer(mark),
        (ColumnType::Float, Some(mark), _) => Reading::Float(mark),
        (ColumnType::Decimal, Some(mark), _) => Reading::Decimal(mark, evidence.scales[mark as usize]),
        (ColumnType::Date, _, Some(format)) => Reading::Date(format),
        (ColumnType::Timestamp, _, Some(format)) => timestamp(evidence, format),
        (ColumnType::Date | ColumnType::Timestamp, _, None) => return (Reading::Text, Some(Cause::OrderUnknown)),
        (_, None, _) => return (Reading::Text, Some(Cause::MarkUnknown)),
    };
    let assumed = assumed.filter(|_| reading.mark().is_some());
    (reading, assumed)
}
