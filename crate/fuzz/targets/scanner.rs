//! Any bytes as the rows of a table whose dialect is given: both scanners, and the repairs.
#![no_main]

#[path = "../../read/tests/reading/outcome.rs"]
mod outcome;

use unsnarl_read::{Escape, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [style, body @ ..] = data else { return };
    let options = ReadOptions {
        encoding: Some("utf-8".into()),
        delimiter: Some(",".into()),
        quote: Some("\"".into()),
        escape: Some(if style & 1 == 0 { Escape::Double } else { Escape::Backslash }),
        skip_space: Some(style & 2 != 0),
        header: Some(1),
        all_text: true,
        ..ReadOptions::default()
    };
    outcome::check_invariants(&[b"a,b,c\n1,x,y\n2,x,y\n", body].concat(), &options, u64::from(*style) + 5);
});
