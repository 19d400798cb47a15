//! One damaged line in a sound table: what becomes of it, at several chunk sizes.

use unsnarl_read::Action::{self, *};
use unsnarl_read::Kind::{self, *};
use unsnarl_read::ReadOptions;

use crate::outcome::read;

/// The damage stands on line 12. `rows` are what it gives, with `|` between cells.
fn check(damage: &str, rows: &[&str], log: &[(u64, Kind, Action)]) {
    let sound =
        |ids: std::ops::Range<u32>| ids.map(|id| format!("2024-03-{id:02},Name {id},{}\n", id * 7)).collect::<String>();
    let text = format!("day,name,score\n{}{damage}\n{}", sound(1..11), sound(11..21));
    for chunk_bytes in [None, Some(7), Some(100)] {
        let outcome = read(text.as_bytes(), &ReadOptions::default(), chunk_bytes);
        let all = &outcome.tables[0].rows;
        let shown = |row: &Vec<Option<String>>| {
            row.iter().map(|cell| cell.as_deref().unwrap_or("null")).collect::<Vec<_>>().join("|")
        };
        assert_eq!(all[10..all.len() - 10].iter().map(shown).collect::<Vec<_>>(), rows);
        assert_eq!(outcome.log.iter().map(|entry| (entry.0, entry.1, entry.2)).collect::<Vec<_>>(), log);
    }
}

macro_rules! repairs {
    ($($name:ident: $damage:literal => $rows:expr, $log:expr;)*) => {
        $(#[test] fn $name() { check($damage, &$rows, &$log); })*
    };
}

repairs! {
    short_row: "2024-04-01,Ann" => ["2024-04-01|Ann|null"], [(12, ShortRow, Padded)];
    unquoted_comma: "2024-04-01,Ann, the elder,5" => ["2024-04-01|Ann, the elder|5"], [(12, LongRow, Merged)];
    extra_values: "2024-04-01,Name 3,5,6,7" => [], [(12, LongRow, HeldOut)];
    trailing_separator: "2024-04-01,Name 3,5," => ["2024-04-01|Name 3|5"], [(12, LongRow, DroppedEmpty)];
    unquoted_line_break: "2024-04-01,Ann\nLee,5" => ["2024-04-01|Ann\nLee|5"], [(12, SplitRecord, Joined)];
    other_separator: "2024-04-01;Name 3;5" => ["2024-04-01|Name 3|5"], [(12, OtherSeparator, Reread)];
    unclosed_quote: "2024-04-01,\"Ann,5" => ["2024-04-01|\"Ann|5"], [(12, UnclosedQuote, QuoteKept)];
    inch_mark: "2024-04-01,5\" nail,5" => ["2024-04-01|5\" nail|5"], [];
    repeated_header: "day,name,score" => [], [(12, RepeatedHeader, SetAside)];
    comment: "# checked by hand" => [], [(12, Comment, SetAside)];
    line_after_a_quoted_break: "2024-04-01,\"a\nb\",5\n2024-04-02,Ann" => ["2024-04-01|a\nb|5", "2024-04-02|Ann|null"], [(14, ShortRow, Padded)];
    end_of_a_torn_cell: "2024-04-01,\"Ann,5\n2024-04-02,Bo,6\n2024-04-03,\"Cy,7\n2024-04-04,Di,8\nLEE [CHAIR, 2020]\",77" =>
        ["2024-04-01|\"Ann|5", "2024-04-02|Bo|6", "2024-04-03|\"Cy|7", "2024-04-04|Di|8"],
        [(12, UnclosedQuote, QuoteKept), (14, UnclosedQuote, QuoteKept), (16, Fragment, HeldOut)];
}
