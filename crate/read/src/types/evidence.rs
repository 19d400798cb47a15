//! What the cells of a column show about its type. Evidence from any division of the rows merges
//! to the same decision.

use serde::{Deserialize, Serialize};

use crate::value::date::DateFormat;
use crate::value::literal::Shape;
use crate::value::{Bits, fits, number, stamp};

/// Up to this many values in the way of a type are named in a notice.
pub const FEW: u64 = 10;

/// Evidence goes to and from a worker for each column of each chunk, so what says nothing is left out.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Evidence {
    /// Cells that are neither empty nor a null word.
    pub values: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub null_words: u64,
    /// A bit for each of the usual null words that is among them.
    #[serde(skip_serializing_if = "is_default")]
    pub words: u16,
    /// Values by the readings they fit. Incomplete once the column [is text](Self::is_text).
    pub classes: Vec<Class>,
    /// Values that parse as a list or dict, and values that only start like one.
    #[serde(skip_serializing_if = "is_default")]
    pub literals: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub broken_literals: u64,
    /// The literals that are one word in braces.
    #[serde(skip_serializing_if = "is_default")]
    pub lone_words: u64,
    #[serde(skip_serializing_if = "is_default")]
    pub has_vectors: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub has_foreign_literals: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub has_rounded_literals: bool,
    pub shape: Shape,
    /// The [`Trait`]s that some value lacks.
    pub lacks: u8,
    /// A bit for each two-digit year, from 00 and from 50.
    #[serde(skip_serializing_if = "is_default")]
    pub short_years: [u64; 2],
    #[serde(skip_serializing_if = "is_default")]
    pub places: Places,
    /// Those of the numbers in arrays of Postgres. Among literals, the others are as incomplete as the classes.
    #[serde(skip_serializing_if = "is_default")]
    pub literal_places: Places,
    /// The most decimal places, with a point and with a comma as the mark. Only taken on request.
    #[serde(skip_serializing_if = "is_default")]
    pub scales: [u8; 2],
}

/// For the numbers that need so many decimal places, a bit for each count that one is written with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Places(pub [u16; 8]);

impl Places {
    /// Notes a number that is written with `written` decimal places, of which the last `zeros` are zeros.
    #[inline]
    pub fn note(&mut self, written: u8, zeros: u8) {
        if let Some(counts) = self.0.get_mut(usize::from(written - zeros)) {
            *counts |= 1 << written.min(15);
        }
    }

    fn merge(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own |= other);
    }

    /// Whether numbers that need as many places are written with different counts of them.
    pub fn differ(&self) -> bool {
        self.0.iter().any(|counts| counts.count_ones() > 1)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Class {
    /// The [`fits`] bits that its values share.
    pub bits: Bits,
    pub count: u64,
    /// Each distinct value with its first line. `None` once there are more than a few of them, or,
    /// in a class that fits some type, more than a few cells.
    pub examples: Option<Vec<(u64, String)>>,
}

impl Class {
    /// Adds `count` cells. `examples` gives their distinct values, if it can.
    pub fn add<E: IntoIterator<Item = (u64, String)>>(&mut self, count: u64, examples: impl FnOnce() -> Option<E>) {
        self.count += count;
        let is_wanted = self.bits & fits::ANY == 0 || self.count <= FEW;
        self.examples = self.examples.take().filter(|_| is_wanted).and_then(|mut known| {
            for (line, text) in examples()? {
                known.extend((!known.iter().any(|(_, own)| *own == text)).then_some((line, text)));
            }
            (known.len() as u64 <= FEW).then_some(known)
        });
    }
}

/// What matters only if every value has it, so that the search ends at the first that does not.
#[derive(Clone, Copy)]
pub enum Trait {
    /// A number of days that a spreadsheet would show as 1954 to 2064.
    DayNumber,
    YearAndMonth,
    /// Like `20240131`.
    PackedDate,
    EpochMillis,
    /// Nothing but digits, and two of them after a comma.
    Cents,
    /// Like `15-01-24`, which is as often a code.
    DashedDate,
}

impl Trait {
    pub const ALL: [Self; 6] =
        [Self::DayNumber, Self::YearAndMonth, Self::PackedDate, Self::EpochMillis, Self::Cents, Self::DashedDate];

    pub fn is_of(self, text: &[u8]) -> bool {
        let number = || number::plain(text);
        let whole = || number().filter(|plain| plain.scale == 0).map_or(0, |plain| plain.digits);
        match self {
            Self::DayNumber => number().is_some_and(|plain| (20_000.0..60_000.0).contains(&plain.float())),
            Self::YearAndMonth => stamp::year_and_month(text).is_some(),
            Self::PackedDate => {
                let packed = whole();
                (1900..2100).contains(&(packed / 10_000))
                    && (1..=12).contains(&(packed / 100 % 100))
                    && (1..=31).contains(&(packed % 100))
            }
            Self::EpochMillis => (100_000_000_000..4_102_444_800_000).contains(&whole()),
            Self::DashedDate => {
                let is_in = |order: DateFormat| order.nanos(text, stamp::POSIX_FIRST_YEAR).is_some();
                matches!(text, [_, _, b'-', _, _, b'-', _, _])
                    && (is_in(DateFormat::DayFirst) || is_in(DateFormat::MonthFirst))
            }
            Self::Cents => matches!(text, [_, .., b',', b'0'..=b'9', b'0'..=b'9']),
        }
    }
}

impl Evidence {
    /// The index of the class with these bits, which is added if it is new.
    pub fn class(&mut self, bits: Bits) -> usize {
        self.classes.iter().position(|class| class.bits == bits).unwrap_or_else(|| {
            self.classes.push(Class { bits, count: 0, examples: Some(Vec::new()) });
            self.classes.len() - 1
        })
    }

    /// Whether values of some type have been too many to keep, so that no later example of them can be.
    pub fn is_past_examples(&self, bits: Bits) -> bool {
        bits & fits::ANY != 0 && self.classes.iter().any(|class| class.bits == bits && class.examples.is_none())
    }

    /// Adds the evidence of later rows, whose lines are counted from `first_line`.
    pub fn merge(&mut self, later: &Self, first_line: u64) {
        self.values += later.values;
        self.null_words += later.null_words;
        self.words |= later.words;
        self.lacks |= later.lacks;
        self.lone_words += later.lone_words;
        self.has_vectors |= later.has_vectors;
        self.has_foreign_literals |= later.has_foreign_literals;
        self.has_rounded_literals |= later.has_rounded_literals;
        self.short_years = [0, 1].map(|half| self.short_years[half] | later.short_years[half]);
        self.places.merge(later.places);
        self.literal_places.merge(later.literal_places);
        self.literals += later.literals;
        self.broken_literals += later.broken_literals;
        self.shape.merge(later.shape.clone());
        self.scales = [0, 1].map(|mark| self.scales[mark].max(later.scales[mark]));
        for other in &later.classes {
            let index = self.class(other.bits);
            let moved = |(line, text): &(u64, String)| (first_line + line, text.clone());
            self.classes[index].add(other.count, || Some(other.examples.as_ref()?.iter().map(moved)));
        }
    }

    /// Whether numbers that could be equal are written in two ways, like `2.5` and `3.50`, or `2` and `3.0`.
    pub fn has_two_spellings(&self) -> bool {
        let is_whole = |class: &Class| {
            class.bits & fits::POINT_INTEGER != 0 && class.bits & (fits::HAS_POINT | fits::HAS_COMMA) == 0
        };
        (self.places.0[0] != 0 && self.classes.iter().any(is_whole)) || self.places.differ()
    }

    /// Whether its dates and literals are spelled as English, JSON and Python have them.
    pub fn is_portable(&self) -> bool {
        !self.any(fits::LOCAL_DATE) && !self.has_foreign_literals
    }

    pub fn has_trailing_zeros(&self) -> bool {
        self.places.0.iter().enumerate().any(|(needed, counts)| counts >> (needed + 1) != 0)
    }

    pub fn has(&self, wanted: Trait) -> bool {
        self.values > 0 && self.lacks & 1 << wanted as u8 == 0
    }

    /// The two-digit years that were seen, in order.
    pub fn years(&self) -> Vec<u16> {
        (0..100).filter(|&year| self.short_years[usize::from(year / 50)] & 1 << (year % 50) != 0).collect()
    }

    /// How many values have any of the bits.
    pub fn count(&self, bits: Bits) -> u64 {
        self.classes.iter().filter(|class| class.bits & bits != 0).map(|class| class.count).sum()
    }

    pub fn any(&self, bits: Bits) -> bool {
        self.count(bits) > 0
    }

    pub fn all(&self, bits: Bits) -> bool {
        self.count(bits) == self.values
    }

    /// Whether more than a few distinct values fit no type at all, so that no later value can matter.
    pub fn is_text(&self) -> bool {
        self.classes.iter().any(|class| class.bits & fits::ANY == 0 && class.examples.is_none())
    }
}
