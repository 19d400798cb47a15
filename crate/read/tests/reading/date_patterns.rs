//! What only the engine asks of a pattern. tests/python/test_date_patterns.py compares patterns with Python's.

use unsnarl_read::DatePattern;

fn rewritten(text: &str, pattern: &str) -> String {
    let nanos = DatePattern::new("%+").unwrap().read(text).unwrap();
    let mut out = String::new();
    DatePattern::new(pattern).unwrap().write(nanos, &mut out);
    out
}

#[test]
fn a_moment_is_written_in_utc() {
    for (text, pattern, wanted) in [
        ("2021-01-03T01:02:03.04+01:00", "%F %T.%f %z %Z %:z", "2021-01-03 00:02:03.040000 +0000 UTC +00:00"),
        ("2021-01-03T00:02:03Z", "%G-%V-%u %U %W %w %j %a %B", "2020-53-7 01 00 0 003 Sun January"),
        ("2021-01-03T00:02:03Z", "%c|%-d|%_m|%I%P|%s%%", "Sun Jan  3 00:02:03 2021|3| 1|12am|1609632123%"),
        ("1969-12-31T23:59:59.9999Z", "%y %S%.f %3f %9f %s", "69 59.999900 999 999900000 -1"),
        ("0001-01-01T12:00:00Z", "%Y %A %I %p%.f", "0001 Monday 12 PM"),
        ("9999-12-31T23:59:59Z", "%+", "9999-12-31T23:59:59+00:00"),
    ] {
        assert_eq!(rewritten(text, pattern), wanted);
    }
}

#[test]
fn a_pattern_of_repeats_does_not_try_every_split() {
    for (directive, digit) in [("%d", "1"), ("%f", "0"), ("%s", "0"), ("%H", "0"), ("%-Y", "0"), ("%.f", "")] {
        let pattern = DatePattern::new(&(directive.repeat(150) + "!")).unwrap();
        assert_eq!(pattern.read(&digit.repeat(400)), None);
    }
}
