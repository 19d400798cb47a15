//! A text together with the bytes that follow it. It is hashed, compared and copied in whole pieces, which takes no
//! branch on its length. Most values fit in one.

use std::ops::Range;

use wide::bytemuck::cast;
use wide::{u8x16, u32x4};

pub const PIECE: usize = 32;

/// A piece of a text, with zeros past the text's end.
type Piece = [u8x16; 2];

/// From any place in here, a piece starts with ones and ends with zeros.
static ONES_THEN_ZEROS: [u8; 2 * PIECE] = {
    let mut bytes = [0; 2 * PIECE];
    *bytes.first_chunk_mut().unwrap() = [0xff; PIECE];
    bytes
};

#[derive(Clone, Copy)]
pub struct Padded<'a> {
    onward: &'a [u8],
    length: usize,
}

impl<'a> From<&'a [u8]> for Padded<'a> {
    #[inline(always)]
    fn from(text: &'a [u8]) -> Self {
        Self { onward: text, length: text.len() }
    }
}

#[inline(always)]
fn halves(bytes: &[u8; PIECE]) -> Piece {
    [u8x16::from_array(bytes.as_chunks().0[0]), u8x16::from_array(bytes.as_chunks().0[1])]
}

impl<'a> Padded<'a> {
    #[inline(always)]
    pub fn within(text: &'a [u8], range: Range<usize>) -> Self {
        Self { onward: &text[range.start..], length: range.end - range.start }
    }

    pub fn length(self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn piece(self, at: usize) -> Piece {
        let Some(piece) = self.onward[at..].first_chunk() else { return short_piece(&self.onward[at..self.length]) };
        let ones = ONES_THEN_ZEROS[PIECE - (self.length - at).min(PIECE)..].first_chunk().expect("half is left");
        let (piece, ones) = (halves(piece), halves(ones));
        [piece[0] & ones[0], piece[1] & ones[1]]
    }

    /// `first` is its first piece. The upper bits are the better ones.
    #[inline(always)]
    pub fn hash(self, first: Piece) -> u64 {
        let mut hash = mix(self.length as u64, first);
        let mut at = PIECE;
        while at < self.length {
            (hash, at) = (mix(hash, self.piece(at)), at + PIECE);
        }
        hash
    }

    /// `first` is its own first piece.
    #[inline(always)]
    pub fn equals(self, first: Piece, other: Padded) -> bool {
        let mut is_equal = self.length == other.length && are_alike(first, other.piece(0));
        let mut at = PIECE;
        while is_equal && at < self.length {
            (is_equal, at) = (are_alike(self.piece(at), other.piece(at)), at + PIECE);
        }
        is_equal
    }

    /// In a browser, a copy of bytes is a call out of the module. One of vectors is not.
    #[inline(always)]
    pub fn append_to(self, bytes: &mut Vec<u8>) {
        let Some(two) = self.onward.first_chunk::<{ 2 * PIECE }>().filter(|two| self.length <= two.len()) else {
            return append_slowly(&self.onward[..self.length], bytes);
        };
        bytes.reserve(two.len());
        let (lanes, end) = (two.as_chunks::<16>().0, bytes.len() + self.length);
        let room = bytes.spare_capacity_mut().as_mut_ptr().cast::<u8x16>();
        // SAFETY: room for all four lanes was reserved.
        let copy = |lane: usize| unsafe { room.add(lane).write_unaligned(u8x16::from_array(lanes[lane])) };
        copy(0);
        copy(1);
        if self.length > PIECE {
            copy(2);
            copy(3);
        }
        // SAFETY: the lanes that were written cover the text.
        unsafe { bytes.set_len(end) };
    }
}

#[inline(never)]
fn append_slowly(text: &[u8], bytes: &mut Vec<u8>) {
    bytes.extend_from_slice(text);
}

#[inline(never)]
fn short_piece(text: &[u8]) -> Piece {
    let mut bytes = [0; PIECE];
    bytes[..text.len()].copy_from_slice(text);
    halves(&bytes)
}

#[inline(always)]
fn are_alike(one: Piece, other: Piece) -> bool {
    (one[0].simd_eq(other[0]) & one[1].simd_eq(other[1])).to_bitmask() == 0xffff
}

#[inline(always)]
fn mix(hash: u64, [front, back]: Piece) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let (front, back): (u32x4, u32x4) = (cast(front), cast(back));
    let [low, high]: [u64; 2] = cast(front + (back << 11 | back >> 21) + back);
    let all = (low ^ hash).wrapping_mul(ODD).rotate_left(29) ^ high;
    (all ^ all >> 32).wrapping_mul(ODD)
}

#[test]
fn what_follows_a_text_makes_no_difference() {
    let bytes: Vec<u8> = (1..200).collect();
    for (length, more) in (0..100).flat_map(|length| [1, 31, 32, 90].map(|more| (length, more))) {
        let (alone, padded) = (Padded::from(&bytes[..length]), Padded::within(&bytes[..length + more], 0..length));
        assert_eq!(alone.hash(alone.piece(0)), padded.hash(padded.piece(0)));
        assert!(alone.equals(alone.piece(0), padded) && padded.equals(padded.piece(0), alone));
        let mut copy = Vec::new();
        padded.append_to(&mut copy);
        assert_eq!(copy, bytes[..length]);
        // A zero at the end differs only by the length.
        let longer = [&copy[..], &[0]].concat();
        assert!(!padded.equals(padded.piece(0), longer[..].into()));
        for place in 0..length {
            let mut other = copy.clone();
            other[place] = 0;
            assert!(!padded.equals(padded.piece(0), other[..].into()));
        }
    }
}
