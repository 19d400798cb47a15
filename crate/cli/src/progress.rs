//! The progress bar. It draws only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;

/// Clears itself when it is dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(doing: String) -> Self {
        let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {percent}% {elapsed}")
            .expect("the template is valid");
        let bar = ProgressBar::new(STEPS).with_style(style).with_message(crate::terminal::printable(&doing));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self(bar)
    }

    pub fn set(&self, share: f64) {
        self.0.set_position((share * STEPS as f64) as u64);
    }

    /// Runs engine work, and follows its progress.
    pub async fn follow<T>(self, work: impl Future<Output = T>) -> T {
        let mut work = std::pin::pin!(work);
        std::future::poll_fn(|context| {
            unsnarl_table::pace::take_progress().into_iter().for_each(|share| self.set(share.into()));
            work.as_mut().poll(context)
        })
        .await
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
