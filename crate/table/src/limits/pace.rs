//! Lets long work be watched and cancelled on a single thread.
//!
//! Every loop over chunks awaits [`tick`]. That gives the host a chance to report progress, run
//! other requests, or drop the future, which cancels the work and leaves nothing half done.

use std::cell::Cell;
use std::task::Poll;

thread_local! {
    static PROGRESS: Cell<Option<f32>> = const { Cell::new(None) };
}

pub async fn tick(done: usize, total: usize) {
    PROGRESS.set(Some(done as f32 / total.max(1) as f32));
    breathe().await;
}

/// Yields with no word of progress.
pub async fn breathe() {
    let mut yielded = false;
    std::future::poll_fn(|context| {
        if std::mem::replace(&mut yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

/// How far the pass that last yielded on this thread had come, from 0 to 1.
pub fn take_progress() -> Option<f32> {
    PROGRESS.take()
}
