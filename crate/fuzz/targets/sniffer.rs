//! Any bytes as a file about which nothing is known.
#![no_main]

#[path = "../../read/tests/reading/outcome.rs"]
mod outcome;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let chunk_bytes = data.len() as u64 / 4 + 1;
    outcome::check_invariants(data, &Default::default(), chunk_bytes);
});
