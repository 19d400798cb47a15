//! Turns rows into columns. A column is read from top to bottom, and if its cells lay a row apart, the processor would
//! wait for the memory of each. So they are copied together, a few rows at a time, while those are at hand.

use crate::input::cell::Cell;
use crate::value::padded::Padded;

/// About how many cells are in the rows that are at hand.
const CELLS_AT_HAND: usize = 4096;
/// Cells that are longer than this on average are as well read where they lie.
const LONG: usize = 64;

#[derive(Default)]
pub struct Gathered {
    /// What the cells point into, unless that is still the text of the rows.
    pub text: Option<Vec<u8>>,
    pub cells: Vec<Cell>,
}

impl Gathered {
    /// Makes room for a column that is like its `sample`.
    fn new(sample: impl ExactSizeIterator<Item = Cell>, rows: usize) -> Self {
        let count = sample.len().max(1);
        let length = sample.map(|cell| cell.range().len()).sum::<usize>() / count + 1;
        Self {
            text: (length <= LONG).then(|| Vec::with_capacity(rows * length + LONG)),
            cells: Vec::with_capacity(rows),
        }
    }

    /// Adds the first cell, and each that is a whole row further on.
    #[inline(never)]
    fn add(&mut self, source: &[u8], cells: &[Cell], width: usize) {
        let Some(text) = &mut self.text else { return self.cells.extend(cells.iter().step_by(width)) };
        // Vectors that are the function's own can stay in registers.
        let (mut bytes, mut own) = (std::mem::take(text), std::mem::take(&mut self.cells));
        let mut at = 0;
        while let Some(&cell) = cells.get(at) {
            own.push(cell.moved_to(bytes.len()));
            Padded::within(source, cell.range()).append_to(&mut bytes);
            at += width;
        }
        (*text, self.cells) = (bytes, own);
    }
}

/// `cells` has row after row.
pub fn columns(text: &[u8], cells: &[Cell], width: usize) -> Vec<Gathered> {
    let rows = cells.len() / width.max(1);
    let sample = |field: usize| (0..rows).step_by(rows / 32 + 1).map(move |row| cells[row * width + field]);
    let mut columns: Vec<Gathered> = (0..width).map(|field| Gathered::new(sample(field), rows)).collect();
    for at_hand in cells.chunks((CELLS_AT_HAND / width.max(1)).max(32) * width.max(1)) {
        // Memory that is asked for in order comes much sooner. A line of the cache has about eight cells.
        std::hint::black_box(
            at_hand.iter().step_by(8).fold(0, |all, cell| all | text.get(cell.start as usize).unwrap_or(&0)),
        );
        for (field, column) in columns.iter_mut().enumerate() {
            column.add(text, &at_hand[field..], width);
        }
    }
    columns
}
