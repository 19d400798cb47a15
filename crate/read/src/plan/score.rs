//! The one way to guess: list the candidates, add up the evidence for each, and keep the runner-up.

/// Roughly how much likelier a piece of evidence makes a reading, as a natural logarithm.
pub type Points = f64;

/// A runner-up within so many points is a close call.
pub const CLOSE: Points = 1.75;

pub fn when(condition: bool, points: Points) -> Points {
    if condition { points } else { 0.0 }
}

pub fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// Candidates from the best down. Among equals, the one that was listed first wins.
pub struct Ranking<T>(Vec<(Points, T)>);

impl<T> Ranking<T> {
    pub fn new(candidates: impl IntoIterator<Item = T>, mut score: impl FnMut(&T) -> Points) -> Self {
        let mut scored: Vec<_> = candidates.into_iter().map(|candidate| (score(&candidate), candidate)).collect();
        scored.sort_by(|left, right| right.0.total_cmp(&left.0));
        Self(scored)
    }

    pub fn best(&self) -> Option<&T> {
        self.0.first().map(|(_, best)| best)
    }

    /// The candidates that are nearly as good as the best.
    pub fn close(&self) -> impl Iterator<Item = &T> {
        self.within(CLOSE)
    }

    pub fn within(&self, margin: Points) -> impl Iterator<Item = &T> {
        self.0.iter().skip(1).take_while(move |(points, _)| points + margin > self.0[0].0).map(|(_, other)| other)
    }
}
