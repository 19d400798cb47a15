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
        escape: Some([Escape::Double, Escape::Backslash, Escape::Dump, Escape::Double][usize::from(style >> 2 & 3)]),
        brackets: Some(style & 1 != 0),
        unwrap: Some(style & 16 != 0),
        widths: (style & 96 == 96).then(|| vec![2, 2]),
        mend_text: style & 128 != 0,
        skip_space: Some(style & 2 != 0),
        header: Some(1),
        all_text: true,
        ..ReadOptions::default()
    };
    outcome::check_invariants(&[b"a,b,c\n1,x,y\n2,x,y\n", body].concat(), &options, u64::from(*style) + 5);
});
