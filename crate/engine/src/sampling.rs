//! Picks rows from all over a table.

/// So many runs of `run` rows, evenly apart, or every row if there are no more. Runs keep the chunks to read few.
pub fn spread(total: usize, runs: usize, run: usize) -> Vec<u32> {
    if total <= runs * run {
        return (0..total as u32).collect();
    }
    (0..runs).flat_map(|at| (0..run).map(move |row| (at * (total / runs) + row) as u32)).collect()
}
