//! The fast scanner: 64 bytes at a time, as bit masks.
//!
//! `wide` compiles the comparisons to simd128 in the browser and to SSE2 or NEON elsewhere. A
//! running XOR over the quote mask marks the bytes inside quotes. That is only right while every
//! quote is where RFC 4180 allows one, so the scan checks each and stops at the first that is not.
//!
//! It finds the ends of many fields first, and then cuts them into rows. Apart, neither loop has a branch that is
//! hard to predict.

use wide::u8x16;

use super::Dialect;
use crate::input::cell::Cell;
use crate::input::lanes::{BLOCK, Block};
use crate::input::options::Escape;

/// The most blocks whose ends are found at a time. A scan works up to that, as it may stop at its first record.
const MOST_BLOCKS: usize = 128;
/// Marks the end of a field that holds a doubled quote.
const HAS_ESCAPES: u32 = 1 << 31;
/// Marks a line end that is part of a field.
const IN_QUOTES: u32 = 1 << 31;

/// The bytes that matter, for the dialects that this scanner can read.
#[derive(Clone, Copy)]
pub struct Marks {
    delimiter: u8,
    quote: u8,
    backslash: bool,
}

impl Marks {
    pub fn of(dialect: &Dialect) -> Option<Self> {
        if dialect.framed || dialect.brackets || dialect.padding.is_some() || dialect.fixed.is_some() {
            return None;
        }
        let delimiter = match dialect.delimiter.as_bytes() {
            [] => b'\n',
            [byte] if !dialect.skip_space => *byte,
            _ => return None,
        };
        // The text is known to be UTF-8, which never has this byte.
        let quote = dialect.quote.unwrap_or(0xff);
        Some(Self { delimiter, quote, backslash: dialect.escape != Escape::Double })
    }
}

/// Where scanned records go.
pub struct Rows<'a> {
    pub width: usize,
    pub cells: &'a mut Vec<Cell>,
    /// The line on which each record starts.
    pub lines: &'a mut Vec<u32>,
    /// The line that the scan has reached.
    pub line: &'a mut u32,
    /// Is set if a cell may hold escapes.
    pub has_escapes: &'a mut bool,
}

#[inline(always)]
fn running_xor(mut bits: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16, 32] {
        bits ^= bits << shift;
    }
    bits
}

/// What a block leaves to the next.
#[derive(Clone, Copy, Default)]
struct Carried {
    /// All ones inside quotes.
    in_quotes: u64,
    /// Whether its last byte ends a field, or closes quotes.
    after_break: u64,
    after_close: u64,
    /// Whether the open field has had a doubled quote.
    escaped: bool,
}

/// The places that matter in the blocks seen so far.
#[derive(Default)]
struct Landmarks {
    /// The separators, CRs and LFs outside quotes. Only the first `count` hold.
    ends: Vec<u32>,
    count: usize,
    /// All CRs and LFs.
    line_ends: Vec<u32>,
    /// There is no quote from here on.
    quotes_end: usize,
    has_escapes: bool,
    carried: Carried,
}

impl Landmarks {
    /// Returns whether the quotes were all in order. If not, it has the places before the first that is not.
    #[inline(never)]
    fn find(&mut self, blocks: &[[u8; BLOCK]], mut base: u32, marks: Marks) -> bool {
        self.ends.resize(self.ends.len().max(self.count + (blocks.len() + 1) * BLOCK), 0);
        let (ends, mut count, mut carried) = (&mut self.ends[..], self.count, self.carried);
        // A browser would build a constant anew for each block.
        let [cr, lf] = std::hint::black_box([u8x16::splat(b'\r'), u8x16::splat(b'\n')]);
        let (quote, delimiter) = (u8x16::splat(marks.quote), u8x16::splat(marks.delimiter));
        let mut wrong = 0;
        for block in blocks {
            let block = Block::new(block);
            let quotes = block.mask(|lane| lane.simd_eq(quote));
            let line_ends = block.mask(|lane| lane.simd_eq(cr) | lane.simd_eq(lf));
            let mut breaks = block.mask(|lane| lane.simd_eq(delimiter)) | line_ends;
            let (mut inside, mut closes, mut doubled) = (carried.in_quotes, 0, 0);
            if quotes | carried.after_close != 0 {
                inside ^= running_xor(quotes);
                breaks &= !inside;
                closes = quotes & !inside;
                let (opens, follows_close) = (quotes & inside, closes << 1 | carried.after_close);
                wrong = (opens & !(breaks << 1 | carried.after_break | follows_close))
                    | (follows_close & !(breaks | quotes));
                (doubled, self.quotes_end) = (opens & follows_close, base as usize + BLOCK);
            }
            if marks.backslash {
                wrong |= block.mask(|lane| lane.simd_eq(u8x16::splat(b'\\')));
            }
            let sound = wrong.wrapping_sub(1) & !wrong;
            let own = breaks & !inside & sound;
            let slots = ends[count..].first_chunk_mut().expect("there is room for each byte to be an end");
            list_bits(own, base, slots);
            if doubled != 0 || carried.escaped {
                carried.escaped = mark_escapes(own, doubled, carried.escaped, slots);
                self.has_escapes = true;
            }
            let mut left = line_ends & sound;
            while left != 0 {
                let at = left.trailing_zeros();
                self.line_ends.push(base + at + (inside >> at) as u32 % 2 * IN_QUOTES);
                left &= left - 1;
            }
            count += own.count_ones() as usize;
            if wrong != 0 {
                break;
            }
            let in_quotes = ((inside as i64) >> 63) as u64;
            carried = Carried { in_quotes, after_break: own >> 63, after_close: closes >> 63, ..carried };
            base += BLOCK as u32;
        }
        (self.count, self.carried) = (count, carried);
        wrong == 0
    }

    fn keep_last(&mut self, ends: usize, line_ends: usize) {
        if ends < self.count {
            self.ends.copy_within(self.count - ends..self.count, 0);
            self.line_ends.drain(..self.line_ends.len() - line_ends);
            self.count = ends;
        }
    }
}

/// Writes the place of each bit, four at a time, and so a few more that mean nothing.
#[inline(always)]
fn list_bits(mut bits: u64, base: u32, slots: &mut [u32; BLOCK]) {
    for four in slots.as_chunks_mut::<4>().0 {
        for slot in four {
            *slot = base + bits.trailing_zeros();
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
}

/// Marks the first end after each doubled quote. Returns whether that end is still to come.
#[inline(always)]
fn mark_escapes(ends: u64, doubled: u64, is_open: bool, slots: &mut [u32; BLOCK]) -> bool {
    // In a sum, the carry runs through the ones of a field and stops at its end.
    let (sum, stays_open) = (!ends).carrying_add(doubled, is_open);
    let mut marked = sum & ends;
    while marked != 0 {
        slots[(ends & (marked - 1) & !marked).count_ones() as usize] |= HAS_ESCAPES;
        marked &= marked - 1;
    }
    stays_open
}

/// Adds the cells of the record at `field`. `make` is given where each starts, and its marked end.
#[inline(always)]
fn push_cells(mut field: usize, ends: &[u32], cells: &mut Vec<Cell>, make: impl Fn(usize, u32) -> Cell) {
    cells.reserve(ends.len());
    for (slot, &end) in cells.spare_capacity_mut().iter_mut().zip(ends) {
        slot.write(make(field, end));
        field = (end & !HAS_ESCAPES) as usize + 1;
    }
    // SAFETY: a slot was reserved and written for each end.
    unsafe { cells.set_len(cells.len() + ends.len()) };
}

#[inline(always)]
fn cell(text: &[u8], field: usize, marked: u32, quote: u8) -> Cell {
    let end = (marked & !HAS_ESCAPES) as usize;
    match text[field] == quote {
        true => Cell::new(field + 1, end - 1, Cell::QUOTED | (marked / HAS_ESCAPES * Cell::ESCAPED)),
        false => Cell::new(field, end, 0),
    }
}

/// Takes records from `start` until one starts at or after `stop`, is not well formed, has
/// another width, or is turned down by `accept`. Returns where that record starts.
#[inline(never)]
pub fn scan(
    text: &[u8],
    start: usize,
    stop: usize,
    marks: Marks,
    rows: Rows,
    accept: impl Fn(&[u8], &[Cell]) -> bool,
) -> usize {
    let Rows { width, cells, lines, line, has_escapes } = rows;
    let carried = Carried { after_break: 1, ..Carried::default() };
    let mut found = Landmarks { carried, ..Landmarks::default() };
    // The byte after a block must be there too, to tell CR from CRLF.
    let mut blocks = text[start..text.len().saturating_sub(1).max(start)].as_chunks::<BLOCK>().0;
    let (mut record, mut base, mut at_once, mut is_in_order) = (start, start, 2, width > 0);

    while is_in_order && !blocks.is_empty() {
        let next;
        (next, blocks) = blocks.split_at(at_once.min(blocks.len()));
        is_in_order = found.find(next, base as u32, marks);
        (base, at_once) = (base + next.len() * BLOCK, MOST_BLOCKS.min(at_once * 2));
        *has_escapes |= found.has_escapes;

        let (mut ends, mut line_ends) = (&found.ends[..found.count], &found.line_ends[..]);
        let mut is_stopped = false;
        while !is_stopped && let Some((end, breaks, later)) = next_line_end(text, record, line_ends) {
            // The second half of a CRLF lies before the record.
            ends = &ends[usize::from(((ends[0] & !HAS_ESCAPES) as usize) < record)..];
            let Some(own) = ends.get(..width).filter(|own| (own[width - 1] & !HAS_ESCAPES) as usize == end) else {
                is_stopped = true;
                break;
            };
            let kept = cells.len();
            match record >= found.quotes_end {
                true => push_cells(record, own, cells, |field, end| Cell::new(field, end as usize, 0)),
                false => push_cells(
                    record,
                    own,
                    cells,
                    #[inline(always)]
                    |field, end| cell(text, field, end, marks.quote),
                ),
            }
            is_stopped = !accept(&text[record..end], &cells[kept..]);
            if is_stopped {
                cells.truncate(kept);
            } else {
                lines.push(*line);
                (*line, ends, line_ends) = (*line + breaks, &ends[width..], later);
                record = end + 1 + usize::from(is_crlf(text, end));
                is_stopped = record >= stop;
            }
        }
        if is_stopped || ends.len() > width + 1 {
            break;
        }
        found.keep_last(ends.len(), line_ends.len());
    }
    record
}

/// Where the record at `start` ends, how many lines it has, and the line ends after it.
#[inline(always)]
fn next_line_end<'a>(text: &[u8], start: usize, mut line_ends: &'a [u32]) -> Option<(usize, u32, &'a [u32])> {
    let mut lines = 1;
    loop {
        let marked;
        (marked, line_ends) = line_ends.split_first()?;
        let at = (marked & !IN_QUOTES) as usize;
        if marked & IN_QUOTES != 0 {
            lines += u32::from(!is_crlf(text, at));
        } else if at >= start {
            return Some((at, lines, line_ends));
        }
    }
}

#[inline(always)]
fn is_crlf(text: &[u8], at: usize) -> bool {
    text[at] == b'\r' && text[at + 1] == b'\n'
}
