//! Any bytes behind the opening of a format that has cells of its own, or as the cells of a sheet.
#![no_main]

#[path = "../../read/tests/reading/outcome.rs"]
mod outcome;

/// A web page with a cell for each field of `text`. A few other signs stand for spans and inner tables.
fn as_page(text: &[u8]) -> Vec<u8> {
    let markup = |byte: &u8| match byte {
        b',' => b"<td>".to_vec(),
        b'\n' => b"<tr><td>".to_vec(),
        b'|' => b"<td rowspan=3>".to_vec(),
        b'~' => b"<td colspan=2>".to_vec(),
        b'{' => b"<table><td>".to_vec(),
        b'}' => b"</table>".to_vec(),
        other => vec![*other],
    };
    b"<html><table><td>".iter().copied().chain(text.iter().flat_map(markup)).chain(*b"</table>").collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, body @ ..] = data else { return };
    let file = match kind % 4 {
        0 => as_page(body),
        1 => [b"{\"a\": 1}\n", body].concat(),
        2 => [b"[[\"a\", \"b\"], ", body, b"]"].concat(),
        _ => [b"<html>", body, b"</html>"].concat(),
    };
    outcome::check_invariants(&file, &Default::default(), u64::from(*kind) + 5);
});
