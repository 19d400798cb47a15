//! One column of one chunk, and the evidence that it gives.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};

use super::evidence::{Evidence, Places, Trait};
use super::parsed::{Parsed, in_form};
use crate::input::cell::{Cell, Form};
use crate::input::options::{ColumnType, Mark};
use crate::value::literal::{Tag, Tape};
use crate::value::number::Number;
use crate::value::padded::Padded;
use crate::value::text::{key_counts, pack_padded};
use crate::value::{self, Bits, fits, stamp};

/// Which cells are null, besides the empty ones.
#[derive(Clone, Copy, Default)]
pub struct Gaps<'a> {
    /// The user's words, which hold in every column. Without them, the usual ones hold among typed values.
    pub words: Option<&'a [String]>,
    /// A null word without quotes is a gap among text too.
    pub bare_words: bool,
}

pub struct Column<'a> {
    text: &'a [u8],
    pub(super) cells: Vec<Cell>,
    gaps: Gaps<'a>,
    pub(super) parsed: Option<Parsed>,
    pub(super) tape: Tape<'a>,
    /// The row and first token of each literal.
    pub(super) literals: Vec<(usize, u32)>,
    /// The column as text, if observing it has made that already.
    pub(super) packed: Option<ArrayRef>,
}

impl<'a> Column<'a> {
    pub fn new(text: &'a [u8], cells: Vec<Cell>, gaps: Gaps<'a>) -> Self {
        Self { text, cells, gaps, parsed: None, tape: Tape::new(text), literals: Vec::new(), packed: None }
    }

    pub fn raw(&self, row: usize) -> &'a [u8] {
        &self.text[self.cells[row].range()]
    }

    #[inline(always)]
    fn is_null_word(&self, cell: Cell, text: &[u8]) -> bool {
        match self.gaps.words {
            Some(words) => words.iter().any(|word| word.as_bytes() == text),
            None => value::is_null_word(text) && cell.form() != Form::String,
        }
    }

    /// The cell as a typed value sees it: trimmed, and `None` for a gap.
    #[inline]
    pub(super) fn value(&self, cell: Cell) -> Option<&'a [u8]> {
        Some(value::trim(&self.text[cell.range()])).filter(|text| !text.is_empty() && !self.is_null_word(cell, text))
    }

    /// Where a value of this column lies.
    pub(super) fn range_of(&self, value: &[u8]) -> std::ops::Range<usize> {
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + value.len()
    }

    pub(super) fn text(&self) -> ArrayRef {
        let Gaps { words, bare_words } = self.gaps;
        pack_padded(self.cells.iter().map(
            #[inline(always)]
            |&cell| {
                let text = &self.text[cell.range()];
                let is_gap = match text {
                    [] => cell.form() != Form::String,
                    _ => {
                        (words.is_some() || (bare_words && !cell.is_quoted()))
                            && self.is_null_word(cell, value::trim(text))
                    }
                };
                (!is_gap).then_some(Padded::within(self.text, cell.range()))
            },
        ))
    }

    /// `known` is the evidence of other rows, which may have ruled out every plain type already.
    pub fn observe(&mut self, lines: &[u32], declared: Option<ColumnType>, known: &Evidence) -> Evidence {
        if declared == Some(ColumnType::Text) {
            let values = self.cells.iter().filter(|cell| !cell.range().is_empty()).count() as u64;
            return Evidence { values, ..Evidence::default() };
        }
        let is_text = known.is_text() && declared.is_none();
        let is_word =
            |text: &[u8]| !Tape::may_open(text) && (is_text || value::classify(text) & fits::ANY & !fits::YES_NO == 0);
        let has_words = declared.is_none() && self.cells.iter().find_map(|&cell| self.value(cell)).is_some_and(is_word);
        let by_words = has_words.then(|| self.observe_words(lines, is_text)).flatten();
        let mut evidence = by_words.unwrap_or_else(|| self.observe_cells(lines, declared, known));
        for wanted in Trait::ALL {
            let is_lacking = known.lacks & 1 << wanted as u8 != 0
                || !self.cells.iter().filter_map(|&cell| self.value(cell)).all(|text| wanted.is_of(text));
            evidence.lacks |= u8::from(is_lacking) << wanted as u8;
        }
        evidence
    }

    /// The evidence of text that repeats, going by its distinct values, which spares a pass over the cells.
    /// `None` if one of them could mean something else in another row.
    #[inline(never)]
    fn observe_words(&mut self, lines: &[u32], mut is_text: bool) -> Option<Evidence> {
        let packed = self.packed.insert(self.text()).clone();
        let distinct = packed.as_any_dictionary_opt().map_or(&packed, |own| own.values()).as_string::<i32>();
        let is_ordinary = |text: &str| {
            let text = value::trim(text.as_bytes());
            !text.is_empty() && !self.is_null_word(Cell::default(), text) && !Tape::may_open(text)
        };
        if !distinct.iter().flatten().all(is_ordinary) {
            return None;
        }
        let mut evidence = Evidence { values: (packed.len() - packed.null_count()) as u64, ..Evidence::default() };
        let null_rows = packed.nulls().into_iter().flat_map(|nulls| (0..nulls.len()).filter(|&row| nulls.is_null(row)));
        null_rows.for_each(|row| note_gap(&mut evidence, self.cells[row], self.raw(row)));
        if is_text {
            return Some(evidence);
        }
        for (row, count) in key_counts(&packed)? {
            let text = value::trim(self.raw(row));
            let bits = value::classify(text);
            (bits & !fits::YES_NO == 0).then_some(())?;
            let class = evidence.class(bits);
            evidence.classes[class].add(count, || Some([example(lines[row], text)]));
            is_text |= evidence.is_text();
            if is_text {
                break;
            }
        }
        Some(evidence)
    }

    #[inline(never)]
    fn observe_cells(&mut self, lines: &[u32], declared: Option<ColumnType>, known: &Evidence) -> Evidence {
        let (mut evidence, mut is_text) = (Evidence::default(), known.is_text() && declared.is_none());
        let first = self.cells.iter().find_map(|&cell| self.value(cell)).filter(|_| !is_text);
        let mut parsed = first.map(|first| Parsed::new(first, self.cells.len()));
        let mut class = (Bits::MAX, 0);
        let takes_runs = self.gaps.words.is_none() && declared != Some(ColumnType::Decimal);
        let mut next = 0;
        while next < self.cells.len() {
            if let Some(parsed) = parsed.as_mut().filter(|_| takes_runs && next > 0) {
                next += parsed.push_run(self.text, &self.cells[next..], &mut evidence);
            }
            let Some(&cell) = self.cells.get(next) else { break };
            let row = next;
            next += 1;
            let Some(text) = self.value(cell) else {
                note_gap(&mut evidence, cell, self.raw(row));
                parsed.iter_mut().for_each(Parsed::push_gap);
                continue;
            };
            evidence.values += 1;
            if Tape::may_open(text) {
                self.observe_literal(row, text, &mut evidence);
            }
            if is_text {
                continue;
            }
            let guessed = parsed.as_mut().and_then(|parsed| parsed.push(text, cell.form()));
            parsed.take_if(|_| guessed.is_none());
            let bits = in_form(guessed.unwrap_or_else(|| value::classify(text)), cell.form());
            note_details(&mut evidence, text, bits, declared == Some(ColumnType::Decimal));
            if class.0 != bits {
                class = (bits, evidence.class(bits));
                evidence.classes[class.1].examples.take_if(|_| known.is_past_examples(bits));
            }
            let seen = &mut evidence.classes[class.1];
            seen.add(1, || Some([example(lines[row], text)]));
            is_text = bits == 0 && seen.examples.is_none() && declared.is_none();
        }
        self.parsed = parsed;
        evidence
    }

    #[inline(always)]
    fn observe_literal(&mut self, row: usize, text: &[u8], evidence: &mut Evidence) {
        let Some(token) = self.tape.parse_cell(self.range_of(text)) else {
            evidence.broken_literals += u64::from(
                matches!(text, [b'[' | b'{' | b'a' | b's' | b'f' | b'n', ..])
                    || !text.ends_with(b")") && text[0] == b'(',
            );
            return;
        };
        let facts = self.tape.facts;
        evidence.literals += 1;
        evidence.lone_words += u64::from(facts.is_lone_word);
        evidence.has_vectors |= facts.is_vector;
        evidence.has_foreign_literals |= facts.is_foreign;
        evidence.has_rounded_literals |= facts.is_rounded;
        if text[0] == b'{' && self.tape.tokens[token as usize].tag == Tag::List {
            // Postgres writes text without quotes, so `{1.10,1.1}` may be two versions.
            let floats = self.tape.tokens[token as usize..].iter().filter(|own| own.tag == Tag::Float);
            for text in floats.filter_map(|own| self.text.get(own.start as usize..own.end as usize)) {
                note_places(&mut evidence.literal_places, text, fits::POINT_FLOAT);
            }
        }
        evidence.shape.observe(&self.tape, token);
        self.literals.push((row, token));
    }
}

fn example(line: u32, text: &[u8]) -> (u64, String) {
    (line.into(), String::from_utf8_lossy(&text[..text.len().min(160)]).chars().take(40).collect())
}

fn note_gap(evidence: &mut Evidence, cell: Cell, whole: &[u8]) {
    if !whole.is_empty() || cell.form() == Form::String {
        evidence.null_words += 1;
        evidence.words |= value::null_word_bit(value::trim(whole));
    }
}

/// Notes what a value's bits leave out: its year, and its decimal places.
#[inline(always)]
fn note_details(evidence: &mut Evidence, text: &[u8], bits: Bits, wants_scales: bool) {
    if bits & fits::SHORT_YEAR != 0
        && let Some(year) = stamp::read(text).and_then(|stamp| stamp.short_year)
    {
        evidence.short_years[usize::from(year / 50)] |= 1 << (year % 50);
    }
    if bits & (fits::HAS_POINT | fits::HAS_COMMA) != 0 {
        note_places(&mut evidence.places, text, bits);
    }
    for mark in [Mark::Point, Mark::Comma].into_iter().filter(|_| wants_scales) {
        let own = if bits & fits::STATED_VALUE == 0 { mark } else { Mark::Point };
        let scale = &mut evidence.scales[mark as usize];
        // A number with more places than a decimal has must not cost the others theirs.
        *scale = Number::parse(text, own).map(|number| number.scale()).filter(|own| *own < 38).unwrap_or(0).max(*scale);
    }
}

/// `1,000` is left out, since its comma is seldom a decimal mark.
#[inline(always)]
fn note_places(places: &mut Places, text: &[u8], bits: Bits) {
    let written = text.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let is_fraction = match text[..text.len() - written].last() {
        Some(b'.') => bits & fits::POINT_FLOAT != 0,
        Some(b',') => bits & fits::POINT_FLOAT == 0,
        _ => false,
    };
    if is_fraction && written > 0 {
        places.note(written as u8, text.iter().rev().take_while(|&&byte| byte == b'0').count() as u8);
    }
}
