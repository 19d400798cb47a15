//! The fast scanner: 64 bytes at a time, as bit masks.
//!
//! `wide` compiles the comparisons to simd128 in the browser and to SSE2 or NEON elsewhere. A
//! running XOR over the quote mask marks the bytes inside quotes. That is only right while every
//! quote is where RFC 4180 allows one, so the scan checks each and stops at the first that is not.

use wide::u8x16;

use super::Dialect;
use crate::input::cell::Cell;
use crate::input::options::Escape;

const BLOCK: usize = 64;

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
}

#[inline(always)]
fn mask(lanes: &[u8x16; 4], byte: u8) -> u64 {
    let wanted = u8x16::splat(byte);
    let bits = |lane: usize| u64::from(lanes[lane].simd_eq(wanted).to_bitmask()) << (16 * lane);
    bits(0) | bits(1) | bits(2) | bits(3)
}

#[inline(always)]
fn running_xor(mut bits: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16, 32] {
        bits ^= bits << shift;
    }
    bits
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
    let Rows { width, cells, lines, line } = rows;
    let (mut record, mut field, mut kept) = (start, start, cells.len());
    // What the block before leaves to this one. The last three are about its last byte.
    let (mut in_quotes, mut after_break, mut after_close, mut after_cr) = (0u64, 1u64, 0u64, 0u64);
    let (mut escaped, mut quoted_lines) = (false, 0);

    // The byte after a block must be there too, to tell CR from CRLF.
    let blocks = text[start..text.len().saturating_sub(1).max(start)].as_chunks::<BLOCK>().0;
    'blocks: for (index, block) in blocks.iter().enumerate() {
        let base = start + index * BLOCK;
        let quarters = block.as_chunks::<16>().0;
        let lanes = [0, 1, 2, 3].map(|lane| u8x16::from_array(quarters[lane]));
        let quotes = mask(&lanes, marks.quote);
        let (cr, lf) = (mask(&lanes, b'\r'), mask(&lanes, b'\n'));
        let inside = running_xor(quotes) ^ in_quotes;
        let breaks = (mask(&lanes, marks.delimiter) | cr | lf) & !inside;
        let (opens, closes) = (quotes & inside, quotes & !inside);
        let follows_close = closes << 1 | after_close;
        let mut doubled = opens & follows_close;
        let mut wrong = (opens & !(breaks << 1 | after_break | follows_close)) | (follows_close & !(breaks | quotes));
        if marks.backslash {
            wrong |= mask(&lanes, b'\\');
        }
        let second_halves = lf & (cr << 1 | after_cr);
        let line_ends = (cr | lf) & !second_halves;
        let mut inner_lines = line_ends & inside;
        let mut ends = breaks & !second_halves & wrong.wrapping_sub(1) & !wrong;

        while ends != 0 {
            let bit = ends & ends.wrapping_neg();
            let end = base + ends.trailing_zeros() as usize;
            ends ^= bit;
            let quoted = text[field] == marks.quote;
            let has_escapes = escaped | (doubled & (bit - 1) != 0);
            let flags = u32::from(quoted) * Cell::QUOTED + u32::from(has_escapes) * Cell::ESCAPED;
            cells.push(Cell::new(field + usize::from(quoted), end - usize::from(quoted), flags));
            (escaped, doubled, field) = (false, doubled & !(bit - 1), end + 1);
            if line_ends & bit == 0 {
                continue;
            }
            if cells.len() - kept != width || !accept(&text[record..end], &cells[kept..]) {
                break 'blocks;
            }
            lines.push(*line);
            *line += 1 + quoted_lines + (inner_lines & (bit - 1)).count_ones();
            (quoted_lines, inner_lines) = (0, inner_lines & !(bit - 1));
            field += usize::from(cr & bit != 0 && text[end + 1] == b'\n');
            (record, kept) = (field, cells.len());
            if record >= stop {
                break 'blocks;
            }
        }
        if wrong != 0 || cells.len() - kept >= width {
            break;
        }
        escaped |= doubled != 0;
        quoted_lines += inner_lines.count_ones();
        in_quotes = ((inside as i64) >> 63) as u64;
        (after_break, after_close, after_cr) = (breaks >> 63, closes >> 63, cr >> 63);
    }
    cells.truncate(kept);
    record
}
