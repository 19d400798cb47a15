//! Reads a [`Plain`] number where it lies in a longer text, sixteen bytes at once.

use std::ops::Range;

use wide::bytemuck::cast;
use wide::{i16x8, i32x4, u8x16, u16x8};

use super::number::Plain;

const LANES: usize = 16;

/// From any place in here, 16 bytes start with zeros and end with ones.
static ZEROS_THEN_ONES: [u8; 2 * LANES] = {
    let mut bytes = [0; 2 * LANES];
    *bytes.last_chunk_mut().unwrap() = [0xff; LANES];
    bytes
};

/// The least that the digits may come to, by how many stand before and after the mark. That leaves out a number with
/// a needless zero in front, or with no digit there.
static LEAST: [[i64; LANES]; LANES] = {
    let (mut least, mut at) = ([[i64::MAX; LANES]; LANES], LANES);
    while at < LANES * LANES {
        let (whole, scale) = (at / LANES, at % LANES);
        if whole + scale < LANES {
            least[whole][scale] = if whole == 1 { 0 } else { 10i64.pow((whole + scale - 1) as u32) };
        }
        at += 1;
    }
    least
};

#[inline(always)]
fn load(bytes: &[u8]) -> u8x16 {
    u8x16::from_array(*bytes.first_chunk().expect("there are enough bytes"))
}

/// Ones in the last `count` lanes.
#[inline(always)]
fn last(count: usize) -> u8x16 {
    load(&ZEROS_THEN_ONES[count..])
}

/// With a `MARK` of 0, it reads whole numbers only. The constants are made once, since a browser would build them
/// anew for each number.
#[derive(Clone, Copy)]
pub struct Numbers<const MARK: u8> {
    zero: u8x16,
    /// Added to a digit's value, this leaves the top bit clear.
    room: u8x16,
    tens: u16x8,
    hundreds: i16x8,
}

impl<const MARK: u8> Numbers<MARK> {
    pub fn new() -> Self {
        let (zero, room, tens) = (u8x16::splat(b'0'), u8x16::splat(0x7f - 9), u16x8::splat(10 << 8 | 1));
        std::hint::black_box(Self { zero, room, tens, hundreds: i16x8::from_array([100, 1, 100, 1, 100, 1, 100, 1]) })
    }

    /// The number, and how many zeros it ends in. `None` also if it ends too near the start of the text.
    #[inline(always)]
    pub fn read(&self, text: &[u8], range: Range<usize>) -> Option<(Plain, u8)> {
        let window: &[u8; LANES + 1] = text.get(..range.end)?.last_chunk()?;
        let written = range.end.wrapping_sub(range.start);
        let is_negative = *window.get((LANES + 1).wrapping_sub(written))? == b'-';
        let length = written - usize::from(is_negative);
        if !(1..=LANES).contains(&length) {
            return None;
        }
        let digits = (load(&window[1..]) - self.zero) & last(length);
        let others = digits.saturating_add(self.room).to_bitmask();
        let (size, scale, whole) = if others == 0 {
            (self.value(digits), 0, length)
        } else {
            let scale = (others as u16).leading_zeros() as usize;
            if MARK == 0 || others & (others - 1) != 0 || window[LANES - scale] != MARK || scale == 0 {
                return None;
            }
            // The digits before the mark move up into its place.
            let moved = (load(window) - self.zero) & last(length - 1);
            (self.value((digits & last(scale)) | (moved & !last(scale))), scale, length - 1 - scale)
        };
        if size < *LEAST.get(whole)?.get(scale)? || (is_negative & (size == 0)) {
            return None;
        }
        let sign = -i64::from(is_negative);
        let zeros = (digits.simd_eq(u8x16::ZERO).to_bitmask() << LANES).leading_ones() as u8;
        Some((Plain { digits: (size ^ sign) - sign, scale: scale as u8 }, zeros))
    }

    /// Joins sixteen digits to eight pairs, those to four of four, and those to one.
    #[inline(always)]
    fn value(&self, digits: u8x16) -> i64 {
        let pairs: i16x8 = cast((cast::<_, u16x8>(digits) * self.tens) >> 8);
        let halves: [u64; 2] = cast::<i32x4, _>(pairs.dot(self.hundreds));
        let eight = |half: u64| (half.wrapping_mul(10_000 << 32 | 1) >> 32) as i64;
        eight(halves[0]) * 100_000_000 + eight(halves[1])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::input::options::Mark;
    use crate::value::number::plain_with;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 30_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_reads_what_the_plain_parser_does(
            before in "[-0-9.,]{17}",
            own in "-?[0-9]{0,17}|-?[0-90]{0,9}[.,][0-9]{0,7}0{0,3}|[-0-1.,/:é +]{0,5}",
            after in "[-0.]?",
        ) {
            let text = format!("{before}{own}{after}");
            let (text, range) = (text.as_bytes(), before.len()..before.len() + own.len());
            let whole = Numbers::<0>::new().read(text, range.clone()).map(|(plain, _)| plain);
            prop_assert_eq!(whole, plain_with(own.as_bytes(), Mark::Point).filter(|plain| plain.scale == 0));
            let (point, comma) = (Numbers::<b'.'>::new().read(text, range.clone()), Numbers::<b','>::new().read(text, range));
            for (mark, found) in [(Mark::Point, point), (Mark::Comma, comma)] {
                prop_assert_eq!(found.map(|(plain, _)| plain), plain_with(own.as_bytes(), mark));
                if let Some((_, zeros)) = found.filter(|(plain, _)| plain.scale > 0) {
                    prop_assert_eq!(usize::from(zeros), own.len() - own.trim_end_matches('0').len());
                }
            }
        }
    }
}
