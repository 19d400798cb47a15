//! Writes the date order and decimal mark that a step found into its settings, so that they hold for the next file.

use unsnarl_read::Guess;

use super::{Action, Step};

impl Step {
    pub(crate) fn settle(&mut self, guesses: &[Guess]) {
        let (format, mark) = match &mut self.action {
            Action::Convert(step) => (&mut step.date_format, &mut step.decimal_mark),
            Action::Split(step) => (&mut step.date_format, &mut step.decimal_mark),
            Action::SplitItems(step) => (&mut step.date_format, &mut step.decimal_mark),
            _ => return,
        };
        *format = format.take().or_else(|| agreed(guesses.iter().filter_map(|guess| guess.order.clone())));
        *mark = mark.or_else(|| agreed(guesses.iter().filter_map(|guess| guess.mark)));
    }
}

/// A split has one setting for all its parts, so parts that differ go on being guessed.
fn agreed<T: PartialEq>(mut found: impl Iterator<Item = T>) -> Option<T> {
    found.next().filter(|first| found.all(|other| other == *first))
}
