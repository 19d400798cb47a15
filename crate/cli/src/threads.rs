//! Runs a load's tasks on all cores.

use std::collections::HashMap;
use std::sync::{Arc, mpsc};

use unsnarl_engine::{Session, SharedBytes, SourceKey};
use unsnarl_read::{Load, Loaded};

use crate::disk::Spool;
use crate::fault::Result;
use crate::progress::Bar;

/// Returns what was loaded, and every file by its number.
pub fn load(
    session: &Session,
    key: SourceKey,
    mut load: Load,
    inputs: Vec<SharedBytes>,
    bar: &Bar,
) -> Result<(Loaded, HashMap<usize, SharedBytes>)> {
    // Each thread holds a chunk several times over, so more of them would cost memory for little.
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(8);
    let mut files: HashMap<usize, SharedBytes> = inputs.into_iter().enumerate().collect();
    let (sender, results) = mpsc::channel();
    rayon::in_place_scope(|scope| {
        let mut running = 0;
        loop {
            while running < threads
                && let Some(task) = load.next_task()
            {
                let (bytes, sender) = (files[&task.reads].clone(), sender.clone());
                scope.spawn(move |_| {
                    let mut spool = Spool::default();
                    // A panic must still answer, or the loop below would wait for ever.
                    let run = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| task.run(&*bytes, &mut spool)));
                    let (done, chunk) = run.unwrap_or_else(|_| (task.failed(unsnarl_read::ReadError::Crashed), None));
                    let kept = chunk.map_or(Ok(()), |chunk| session.receive(key, task.id, &chunk));
                    drop(sender.send((done, task.writes.map(|blob| (blob, spool)), kept)));
                });
                running += 1;
            }
            if running == 0 {
                return Ok(());
            }
            let (done, written, kept) = results.recv().expect("a sender is held here");
            running -= 1;
            kept?;
            files.extend(written.map(|(blob, spool)| (blob, Arc::new(spool) as SharedBytes)));
            session.release(key, &load.accept(done));
            let progress = load.progress();
            bar.set(progress.read as f64 / progress.total.max(1) as f64);
        }
    })
    .map(|()| (load.finish(), files))
}
