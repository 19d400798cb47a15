//! Types one column of one chunk: gathers its evidence, then builds its array.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowPrimitiveType, Date32Type, Decimal128Type, Float64Type, Int64Type, Time64MicrosecondType,
    TimestampMicrosecondType, TimestampNanosecondType,
};
use arrow_array::{Array, ArrayRef, BooleanArray, NullArray, PrimitiveArray};
use arrow_buffer::NullBufferBuilder;

use crate::evidence::{Class, Evidence, FEW};
use crate::literal::{Builder, Tag, Tape};
use crate::log::{Action, Kind};
use crate::options::{ColumnType, Mark};
use crate::reading::Reading;
use crate::scan::Cell;
use crate::text::pack_text;
use crate::value::date::{self, DAY_NANOS};
use crate::value::number::{self, Number, Plain};
use crate::value::{self, fits};

/// Which cells are null, besides the empty ones.
#[derive(Clone, Copy, Default)]
pub struct Gaps<'a> {
    /// The user's words, which hold in every column. Without them, the usual ones hold among typed values.
    pub words: Option<&'a [String]>,
    /// A null word without quotes is a gap among text too.
    pub bare_words: bool,
    /// Quoted cells are strings, as in JSON: never numbers or null.
    pub quoted_is_string: bool,
}

pub struct Column<'a> {
    text: &'a [u8],
    cells: Vec<Cell>,
    gaps: Gaps<'a>,
    /// While every value is a plain number, one for each row, so that building parses nothing again.
    plains: Option<(Vec<Plain>, NullBufferBuilder)>,
    tape: Tape<'a>,
    /// The row and first token of each literal.
    literals: Vec<(usize, u32)>,
    /// The column as text, if observing it has made that already.
    packed: Option<ArrayRef>,
}

/// A row whose value is a problem.
pub type Fault = (usize, Kind, Action);

impl<'a> Column<'a> {
    pub fn new(text: &'a [u8], cells: Vec<Cell>, gaps: Gaps<'a>) -> Self {
        Self { text, cells, gaps, plains: None, tape: Tape::new(text), literals: Vec::new(), packed: None }
    }

    pub fn raw(&self, row: usize) -> &'a [u8] {
        &self.text[self.cells[row].range()]
    }

    #[inline(always)]
    fn is_null_word(&self, cell: Cell, text: &[u8]) -> bool {
        match self.gaps.words {
            Some(words) => words.iter().any(|word| word.as_bytes() == text),
            None => value::is_null_word(text) && !(self.gaps.quoted_is_string && cell.is_quoted()),
        }
    }

    /// The cell as a typed value sees it: trimmed, and `None` for a gap.
    #[inline]
    fn value(&self, cell: Cell) -> Option<&'a [u8]> {
        Some(value::trim(&self.text[cell.range()])).filter(|text| !text.is_empty() && !self.is_null_word(cell, text))
    }

    /// The evidence of a column of text, going by its distinct values, which spares a pass over the cells.
    /// `None` if one of them could be a gap or a literal, or does not have just `bits`, where those are given.
    fn observe_text(&mut self, bits: Option<u32>) -> Option<Evidence> {
        let first = self.cells.iter().find_map(|&cell| self.value(cell));
        if first.is_some_and(Tape::may_open) {
            return None;
        }
        let packed = self.packed.insert(self.text()).clone();
        let distinct = packed.as_any_dictionary_opt().map_or(&packed, |own| own.values()).as_string::<i32>();
        let is_ordinary = |text: &str| {
            let text = value::trim(text.as_bytes());
            !text.is_empty()
                && !self.is_null_word(Cell::default(), text)
                && !Tape::may_open(text)
                && bits.is_none_or(|bits| value::classify(text) == bits)
        };
        let values = (packed.len() - packed.null_count()) as u64;
        let classes = Vec::from_iter(bits.map(|bits| Class { bits, count: values, examples: Vec::new() }));
        (values > FEW && distinct.iter().flatten().all(is_ordinary)).then(|| Evidence {
            values,
            null_words: self.filled() - values,
            classes,
            ..Evidence::default()
        })
    }

    fn filled(&self) -> u64 {
        self.cells.iter().filter(|cell| !cell.range().is_empty()).count() as u64
    }

    /// `known` is the evidence of other rows, which may have ruled out every plain type already.
    #[inline(never)]
    pub fn observe(&mut self, lines: &[u32], declared: Option<ColumnType>, known: &Evidence) -> Evidence {
        let mut evidence = Evidence::default();
        if declared == Some(ColumnType::Text) {
            return Evidence { values: self.filled(), ..evidence };
        }
        let mut is_text = known.is_text() && declared.is_none();
        let is_yes_no = known.values > 0 && known.all(fits::YES_NO) && declared.is_none();
        if (is_text || is_yes_no)
            && let Some(evidence) = self.observe_text(is_yes_no.then_some(fits::YES_NO))
        {
            return evidence;
        }
        let mut plains =
            (!is_text).then(|| (Vec::with_capacity(self.cells.len()), NullBufferBuilder::new(self.cells.len())));
        let mut class = (u32::MAX, 0);
        let takes_runs =
            self.gaps.words.is_none() && !self.gaps.quoted_is_string && declared != Some(ColumnType::Decimal);
        let mut next = 0;
        while next < self.cells.len() {
            if let Some((values, valid)) = plains.as_mut().filter(|_| takes_runs && next > 0) {
                let run = plain_run(self.text, &self.cells[next..], values, &mut evidence.classes);
                valid.append_n_non_nulls(run);
                (evidence.values, next) = (evidence.values + run as u64, next + run);
            }
            let Some(&cell) = self.cells.get(next) else { break };
            let row = next;
            next += 1;
            let whole = &self.text[cell.range()];
            let text = value::trim(whole);
            let is_string = self.gaps.quoted_is_string && cell.is_quoted() && declared.is_none();
            if text.is_empty() || self.is_null_word(cell, text) {
                evidence.null_words += u64::from(!whole.is_empty() || is_string);
                if let Some((values, valid)) = &mut plains {
                    values.push(Plain::default());
                    valid.append_null();
                }
                continue;
            }
            evidence.values += 1;
            if Tape::may_open(text) {
                let token = self.tape.parse(cell.range());
                match token.filter(|&token| matches!(self.tape.tokens[token as usize].tag, Tag::List | Tag::Dict)) {
                    Some(token) => {
                        evidence.literals += 1;
                        evidence.shape.observe(&self.tape, token);
                        self.literals.push((row, token));
                    }
                    None => evidence.broken_literals += u64::from(text[0] != b'(' || !text.ends_with(b")")),
                }
            }
            if is_text {
                continue;
            }
            let plain = number::plain(text).filter(|_| !is_string);
            match (plain, &mut plains) {
                (Some(plain), Some((values, valid))) => {
                    values.push(plain);
                    valid.append_non_null();
                }
                _ => plains = None,
            }
            let mut bits = plain.map_or_else(|| value::classify(text), value::classify_plain);
            if is_string && bits & (fits::NUMBER | fits::BOOLEAN) != 0 {
                bits = 0;
            }
            if declared == Some(ColumnType::Decimal) {
                for mark in [Mark::Point, Mark::Comma] {
                    let scale = &mut evidence.scales[mark as usize];
                    *scale = Number::parse(text, mark).map_or(*scale, |number| number.scale().max(*scale));
                }
            }
            if class.0 != bits {
                class = (bits, evidence.class(bits));
            }
            let seen = &mut evidence.classes[class.1];
            seen.count += 1;
            if seen.count <= FEW {
                let start: String = String::from_utf8_lossy(&text[..text.len().min(160)]).chars().take(40).collect();
                seen.examples.push((u64::from(lines[row]), start));
            } else if seen.count == FEW + 1 {
                seen.examples.clear();
                is_text = bits == 0 && declared.is_none();
            }
        }
        self.plains = plains;
        evidence
    }

    /// The array, after [`Column::observe`]. Values that do not fit are null, and go to `faults`.
    pub fn build(&mut self, reading: &Reading, faults: &mut Vec<Fault>) -> ArrayRef {
        let data_type = reading.data_type();
        match (reading, self.plains.take()) {
            (Reading::Empty, _) => Arc::new(NullArray::new(self.cells.len())),
            (Reading::Text, _) => self.packed.take().unwrap_or_else(|| self.text()),
            (Reading::Integer(Mark::Point), Some((values, mut valid)))
                if values.iter().all(|value| value.scale == 0) =>
            {
                Arc::new(PrimitiveArray::<Int64Type>::new(
                    values.iter().map(|value| value.digits).collect(),
                    valid.finish(),
                ))
            }
            (Reading::Float(Mark::Point), Some((values, mut valid))) => Arc::new(PrimitiveArray::<Float64Type>::new(
                values.iter().map(|value| value.float()).collect(),
                valid.finish(),
            )),
            (Reading::Boolean, _) => Arc::new(self.parsed(faults, value::boolean).collect::<BooleanArray>()),
            (Reading::Integer(mark), _) => {
                self.numbers::<Int64Type>(data_type, faults, |text| Number::parse(text, *mark)?.integer())
            }
            (Reading::Float(mark), _) => self.numbers::<Float64Type>(data_type, faults, |text| {
                Number::parse(text, *mark).map_or_else(|| number::infinity(text), |number| number.float())
            }),
            (Reading::Decimal(mark, scale), _) => {
                self.numbers::<Decimal128Type>(data_type, faults, |text| Number::parse(text, *mark)?.scaled(*scale))
            }
            (Reading::Date(format), _) => {
                self.numbers::<Date32Type>(data_type, faults, |text| whole(format.nanos(text)?, DAY_NANOS))
            }
            (Reading::Time, _) => {
                self.numbers::<Time64MicrosecondType>(data_type, faults, |text| whole(date::time(text)?.into(), 1000))
            }
            (Reading::Timestamp { format, nanos: false, .. }, _) => {
                self.numbers::<TimestampMicrosecondType>(data_type, faults, |text| whole(format.nanos(text)?, 1000))
            }
            (Reading::Timestamp { format, .. }, _) => {
                self.numbers::<TimestampNanosecondType>(data_type, faults, |text| format.nanos(text)?.try_into().ok())
            }
            (Reading::Nested(nesting), _) => self.nested(Builder::new(nesting), faults),
        }
    }

    fn text(&self) -> ArrayRef {
        let Gaps { words, bare_words, quoted_is_string } = self.gaps;
        pack_text(self.cells.iter().map(
            #[inline(always)]
            |&cell| {
                let text = &self.text[cell.range()];
                let is_gap = match text {
                    [] => !(quoted_is_string && cell.is_quoted()),
                    _ => {
                        (words.is_some() || (bare_words && !cell.is_quoted()))
                            && self.is_null_word(cell, value::trim(text))
                    }
                };
                (!is_gap).then_some(text)
            },
        ))
    }

    fn parsed<T>(
        &self,
        faults: &mut Vec<Fault>,
        parse: impl Fn(&[u8]) -> Option<T>,
    ) -> impl Iterator<Item = Option<T>> {
        self.cells.iter().enumerate().map(move |(row, &cell)| {
            let parsed = parse(self.value(cell)?);
            if parsed.is_none() {
                faults.push((row, Kind::BadValue, Action::Nulled));
            }
            parsed
        })
    }

    fn numbers<T: ArrowPrimitiveType>(
        &self,
        data_type: arrow_schema::DataType,
        faults: &mut Vec<Fault>,
        parse: impl Fn(&[u8]) -> Option<T::Native>,
    ) -> ArrayRef {
        Arc::new(self.parsed(faults, parse).collect::<PrimitiveArray<T>>().with_data_type(data_type))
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

/// Takes cells for as long as they are plain numbers of a class that is past keeping examples, which
/// is nearly all the cells of a column of numbers. Returns how many it took.
#[inline(never)]
fn plain_run(text: &[u8], cells: &[Cell], values: &mut Vec<Plain>, classes: &mut [Class]) -> usize {
    let before = values.len();
    for cell in cells {
        let Some(plain) = number::plain(&text[cell.range()]) else { break };
        let bits = value::classify_plain(plain);
        let Some(class) = classes.iter_mut().find(|class| class.bits == bits && class.count > FEW) else { break };
        class.count += 1;
        values.push(plain);
    }
    values.len() - before
}

/// `nanos` in larger units, if it is a whole number of them.
fn whole<T: TryFrom<i128>>(nanos: i128, unit: i128) -> Option<T> {
    (nanos % unit == 0).then(|| (nanos / unit).try_into().ok())?
}
