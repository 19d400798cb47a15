//! A few lines of a text as they are written, to show a problem among its neighbours.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::account::log::spelled;
use crate::input::ReadError;
use crate::input::bytes::{self, Bytes};
use crate::open::Decoder;

const BLOCK: usize = 1 << 20;
/// More of a line than this is of no use to the eye.
const LONGEST: usize = 100_000;

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
pub struct Excerpt {
    /// As a report names it: the path through its containers.
    pub file: String,
    /// Counted from 1.
    #[tsify(type = "{ start: number; end: number }")]
    pub lines: Range<u64>,
}

/// The lines of the text that begins at `start`. There are fewer if it ends sooner.
pub(super) fn read(
    bytes: &dyn Bytes,
    decoder: &Decoder,
    start: u64,
    lines: &Range<u64>,
) -> Result<Vec<String>, ReadError> {
    let (mut found, mut text) = (Vec::new(), Vec::new());
    let (mut line, mut follows_return) = (1, false);
    for offset in (start..bytes.size()).step_by(BLOCK) {
        let block = decoder.decoded(bytes::slice(bytes, offset, BLOCK)?);
        let mut from = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', &block).chain([block.len()]) {
            let (piece, mark) = (&block[from..end], block.get(end));
            from = end + 1;
            if lines.contains(&line) {
                text.extend(piece.iter().take(LONGEST - text.len()));
            }
            follows_return &= piece.is_empty();
            let Some(&mark) = mark else { break };
            if std::mem::replace(&mut follows_return, mark == b'\r') && mark == b'\n' {
                continue;
            }
            found.extend(lines.contains(&line).then(|| spelled(&std::mem::take(&mut text))));
            line += 1;
            if line >= lines.end {
                return Ok(found);
            }
        }
    }
    found.extend((!text.is_empty()).then(|| spelled(&text)));
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_counted_whatever_ends_them_and_wherever_a_block_ends() {
        for shift in 0..4 {
            let text = ["x".repeat(BLOCK - shift), "\r\nb\rc\n\nd\r\ne".into()].concat().into_bytes();
            assert_eq!(read(&text, &Decoder::default(), 0, &(2..9)).unwrap(), ["b", "c", "", "d", "e"]);
            assert_eq!(read(&text, &Decoder::default(), 0, &(3..5)).unwrap(), ["c", ""]);
        }
    }
}
