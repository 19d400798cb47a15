//! Text for a terminal.

use std::io::Write;

/// Text from a file, with nothing left in it that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars()
        .flat_map(|letter| if letter.is_control() { letter.escape_default().collect() } else { vec![letter] })
        .collect()
}

/// Prints a line on standard error. Unlike `eprintln!` it does not panic when nobody reads that any more.
pub fn say(line: &str) {
    drop(writeln!(std::io::stderr(), "{line}"));
}

pub fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}
