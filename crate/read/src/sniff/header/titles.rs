//! The evidence that rows stand above the table.

use super::profile::Sign;
use super::top::{Detail, Line, Top};
use crate::plan::score::{Points, share, when};

impl Top<'_, '_> {
    /// For each line, the score of all above it as titles.
    pub fn title_scores(&self) -> Vec<Points> {
        let (mut sum, mut is_past_titles) = (0.0, false);
        let score = |line: &Line| {
            let (shape, before) = (self.is_shaped_like_a_title(line), sum);
            sum += match () {
                () if line.row.is_comment => 0.0,
                () if line.index < self.table_start => (line.misfit + shape).max(0.5),
                // Titles stand together at the top. Below a row that is none, a sparse row is a sparse row.
                () if is_past_titles => (line.misfit + shape).min(0.0) - 0.5,
                () if line.detail == Detail::Yes => line.misfit.max(0.0) + shape,
                // A key and a number fit many tables by chance.
                () if line.detail == Detail::Perhaps => line.misfit.max(-1.0) + shape,
                () => line.misfit + shape,
            };
            is_past_titles |= shape < -2.5 && line.index >= self.table_start;
            before
        };
        self.lines.iter().map(score).collect()
    }

    /// Its one value is like those of its column, and the others are there but empty.
    fn is_sparse_row(&self, line: &Line) -> bool {
        let is_like = line.signs.iter().any(|sign| matches!(sign, Sign::Alike | Sign::Familiar));
        is_like
            && line.row.fields.len() == self.profile.width
            && !line.has_gap_below
            && self.lines[0].index == line.index
            && self.lines.get(1).is_some_and(|next| next.misfit < -2.0 && next.row.filled > 1)
    }

    fn is_shaped_like_a_title(&self, line: &Line) -> Points {
        let (row, width) = (line.row, self.profile.width);
        let fullness = share(row.filled, self.profile.fullest).min(1.0).powi(2);
        let is_too_full = -(2.0 + 1.5 * row.filled.min(5) as f64) * fullness;
        let excuse = if line.has_gap_below {
            0.4
        } else if row.fields.len() > width + 1 {
            0.5
        } else {
            1.0
        };
        match line.detail {
            _ if width == 1 => when(!line.has_gap_below, -3.0) + when(line.detail != Detail::Yes, is_too_full * excuse),
            _ if row.filled == 1 && self.is_sparse_row(line) => -2.4,
            _ if row.filled == 1 && self.profile.fullest > 1 => 0.5,
            _ if self.is_prose(line) || row.is_comment => 0.0,
            Detail::Yes => 0.5,
            Detail::Perhaps => when(row.fields.len() == width && self.profile.fullest == 2, -1.0),
            Detail::No => is_too_full * excuse,
        }
    }
}
