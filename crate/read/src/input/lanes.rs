//! Looks at a text 64 bytes at a time. A test takes 16 bytes, and sets the top bit of each that passes.

use wide::u8x16;

pub const BLOCK: usize = 64;

#[derive(Clone, Copy)]
pub struct Block([u8x16; 4]);

impl Block {
    #[inline(always)]
    pub fn new(bytes: &[u8; BLOCK]) -> Self {
        let lane = |index: usize| u8x16::from_array(bytes.as_chunks().0[index]);
        Self([lane(0), lane(1), lane(2), lane(3)])
    }

    /// A bit for each byte.
    #[inline(always)]
    pub fn mask(self, test: impl Fn(u8x16) -> u8x16) -> u64 {
        let bits = |lane: usize| u64::from(test(self.0[lane]).to_bitmask()) << (16 * lane);
        bits(0) | bits(1) | bits(2) | bits(3)
    }

    #[inline(always)]
    fn is_ascii(self) -> bool {
        (self.0[0] | self.0[1] | self.0[2] | self.0[3]).to_bitmask() == 0
    }
}

/// How many bytes pass a test that no byte of ASCII passes.
#[inline(always)]
fn count_high(text: &[u8], test: impl Fn(u8x16) -> u8x16) -> u64 {
    let (blocks, rest) = text.as_chunks();
    let mut last = [0; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    let mut count = u64::from(Block::new(&last).mask(&test).count_ones());
    for block in blocks.iter().map(Block::new).filter(|block| !block.is_ascii()) {
        count += u64::from(block.mask(&test).count_ones());
    }
    count
}

/// How many bytes start a letter of UTF-8 outside ASCII. Doubling a byte brings its second bit to the top.
pub fn leading_bytes(text: &[u8]) -> u64 {
    count_high(text, |lane| lane & (lane + lane))
}

/// How many bytes go on with a letter of UTF-8.
pub fn following_bytes(text: &[u8]) -> u64 {
    count_high(text, |lane| lane & !(lane + lane))
}

/// The first place with the byte `first`, that is followed two bytes on by one which starts a letter outside ASCII.
pub fn find_before_leading_byte(text: &[u8], first: u8) -> Option<usize> {
    let (mut at, wanted) = (memchr::memchr(first, text)?, u8x16::splat(first));
    while let Some((own, later)) = text[at..].first_chunk().zip(text[at..].get(2..).and_then(<[u8]>::first_chunk)) {
        let found =
            Block::new(own).mask(|lane| lane.simd_eq(wanted)) & Block::new(later).mask(|lane| lane & (lane + lane));
        if found != 0 {
            return Some(at + found.trailing_zeros() as usize);
        }
        at += BLOCK;
    }
    Some(at + text[at..].windows(3).position(|three| three[0] == first && three[2] >= 0xc0)?)
}

#[test]
fn they_agree_with_a_plain_loop() {
    let bytes: Vec<u8> = (0..900u32).map(|n| if n % 300 < 150 { b'a' } else { (n * n / 7) as u8 }).collect();
    for text in (0..bytes.len()).flat_map(|cut| [&bytes[..cut], &bytes[cut..]]) {
        let count =
            |range: std::ops::RangeInclusive<u8>| text.iter().filter(|byte| range.contains(byte)).count() as u64;
        assert_eq!((leading_bytes(text), following_bytes(text)), (count(0xc0..=0xff), count(0x80..=0xbf)));
        for first in [b'a', bytes[160], bytes[170], bytes[590]] {
            let plainly = text.windows(3).position(|three| three[0] == first && three[2] >= 0xc0);
            assert_eq!(find_before_leading_byte(text, first), plainly);
        }
    }
}
