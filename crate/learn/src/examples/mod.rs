//! Learns a SQL expression from a few examples.
//!
//! A program joins parts: constants, pieces of text, numbers and fields of dates. Each kind lists its [candidates](part)
//! that occur in every example's result, and [`joining`] finds the cheapest ways to spell all results from them. A cost
//! says how special a part is, and grows where it fails on the rows that have no example, or finds something of another
//! shape there. If no one way fits, the examples are split into [`branches`].
//!
//! Every part can be run here and written as SQL, and the two must agree. The SQL keeps to what runs on Spark.

mod branches;
mod cut;
mod joining;
mod layouts;
mod moments;
mod numbers;
mod part;
mod program;
mod rewrite;
mod task;
mod texts;

pub use program::{Filled, Program};
pub use task::{Column, Example, Kind, Row, shape_of};

use task::Task;

/// How many rows without an example judge the candidates.
const PROBES: usize = 30;
/// Learning starts with so many examples, and takes in others only where it is wrong on them.
const FIRST_EXAMPLES: usize = 3;
const MOST_EXAMPLES: usize = 14;
/// A way that costs more than this may be a contortion, which branches would avoid.
const CONTORTED: f32 = 7.0;
/// A program that costs no more than this above the best could well be what is meant. A dearer one could only if
/// it agrees with the best on many rows.
const CLOSE_RIVAL: f32 = 0.9;
const MOST_PROGRAMS: usize = 5;

/// The best program that gives every example, then its close rivals. Empty if nothing fits.
pub fn learn(columns: &[Column], examples: &[Example], others: &[Row]) -> Vec<Program> {
    let others = task::varied(others);
    let mut chosen: Vec<&Example> = examples.iter().take(FIRST_EXAMPLES).collect();
    while (1..=MOST_EXAMPLES).contains(&chosen.len()) {
        let programs = programs(&Task { columns, examples: chosen.clone(), others: others.clone() });
        let miss = |program: &Program| examples.iter().find(|example| !program.gives(example));
        match programs.first().and_then(miss) {
            Some(missed) => chosen.push(missed),
            None => return contenders(programs.into_iter().filter(|own| miss(own).is_none()).collect(), &others),
        }
    }
    Vec::new()
}

fn programs(task: &Task) -> Vec<Program> {
    let mut found: Vec<Program> = joining::ways(task).into_iter().map(Program::of).collect();
    if task.examples.len() == 1 {
        // A constant explains nothing, and neither does a program that is far more contorted than it.
        let constant = found.iter().find(|own| own.columns().is_empty()).map_or(f32::INFINITY, |own| own.cost);
        found.retain(|own| !own.columns().is_empty() && own.cost <= constant + 2.0);
    }
    if task.examples.len() > 1 && found.first().is_none_or(|best| best.cost > CONTORTED) {
        found.extend(branches::program(task));
    }
    found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    found
}

/// Of those near the best, each that differs on some row from the ones before it.
fn contenders(programs: Vec<Program>, rows: &[&Row]) -> Vec<Program> {
    let results =
        |program: &Program| rows.iter().map(|row| program.run_on(row).map(|own| own.text)).collect::<Vec<_>>();
    let Some(best) = programs.first().cloned() else { return programs };
    let (of_best, mut seen) = (results(&best), foldhash::HashSet::default());
    let is_rival = |program: &Program| {
        let own = results(program);
        let differing = own.iter().zip(&of_best).filter(|(own, best)| own != best).count();
        (program.cost <= best.cost + CLOSE_RIVAL || differing * 3 <= rows.len() * 2) && seen.insert(own)
    };
    // One that only has a constant in place of a part, such as the example's own initial, is no rival.
    let near = programs.into_iter().take_while(|program| program.cost <= best.cost + joining::NEAR_THE_BEST);
    let near = near.filter(|program| program.constant_letters() <= best.constant_letters()).take(40);
    near.filter(is_rival).take(MOST_PROGRAMS).collect()
}
