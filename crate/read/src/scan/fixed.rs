//! Columns of fixed width.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::input::cell::{Cell, Field};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fixed {
    /// In characters, of each column but the last, which takes the rest of the line.
    pub widths: Vec<u32>,
    /// Whether the columns were found by the spaces between them, so that none may start inside a word.
    pub is_spaced: bool,
}

impl Fixed {
    /// Adds the trimmed cells of a line. Returns whether the line keeps to the columns.
    pub fn cut(&self, text: &[u8], line: Range<usize>, cells: &mut Vec<Cell>) -> bool {
        let mut start = line.start;
        for &width in self.widths.iter().chain([&u32::MAX]) {
            let letters = (start..line.end).filter(|&at| at == start || text[at] & 0xc0 != 0x80);
            let end = letters.skip(1).nth((width as usize).saturating_sub(1)).unwrap_or(line.end);
            if self.is_spaced && end < line.end && text[end - 1] != b' ' && text[end] != b' ' {
                return false;
            }
            let first = end - text[start..end].trim_ascii_start().len();
            cells.push(Cell::new(first, first + text[first..end].trim_ascii_end().len(), 0));
            start = end;
        }
        true
    }

    /// A line that does not keep to the columns is split at its wide gaps, if that gives a piece for each.
    pub fn split_at_gaps<'a>(&self, line: &'a [u8]) -> Vec<Field<'a>> {
        let starts: Vec<usize> =
            [0].into_iter().chain(memchr::memmem::find_iter(line, b"  ")).chain([line.len()]).collect();
        let pieces = starts.windows(2).map(|pair| line[pair[0]..pair[1]].trim_ascii());
        let fields: Vec<Field> = pieces.filter(|piece| !piece.is_empty()).map(Field::bare).collect();
        if fields.len() == self.widths.len() + 1 { fields } else { vec![Field::bare(line)] }
    }
}
