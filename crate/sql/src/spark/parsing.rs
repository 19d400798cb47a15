//! `try_strptime`. Spark's own parser takes other texts than ours, so a regular expression finds the fields.

use unsnarl_table::Result;

use super::casts::cast;
use super::value::{Type, Value, filled, unmatched};

const MONTHS: &str = "january|february|march|april|may|june|july|august|september|october|november|december";
const SHORT_MONTHS: &str = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec";

fn regex_of(directive: char) -> Option<&'static str> {
    Some(match directive {
        'Y' => "[0-9]{4}",
        'y' => "[0-9]{2}",
        'm' | 'I' => "1[0-2]|0?[1-9]",
        'd' => "3[01]|[12][0-9]|[0 ]?[1-9]",
        'H' => "2[0-3]|[01]?[0-9]",
        'M' | 'S' => "[0-5]?[0-9]",
        'f' => "[0-9]{1,6}",
        'p' => "am|pm",
        'B' => MONTHS,
        'b' => SHORT_MONTHS,
        'A' => "monday|tuesday|wednesday|thursday|friday|saturday|sunday",
        'a' => "mon|tue|wed|thu|fri|sat|sun",
        _ => return None,
    })
}

/// The regular expression, and the directive of each of its groups.
fn translated(pattern: &str) -> Option<(String, Vec<char>)> {
    let (mut regex, mut directives, mut letters) = (String::from(r"(?iu)\A"), Vec::new(), pattern.chars());
    while let Some(letter) = letters.next() {
        if letter == '%' {
            let directive = letters.next().filter(|own| !directives.contains(own))?;
            regex += &format!("({})", regex_of(directive)?);
            directives.push(directive);
        } else if !letter.is_whitespace() {
            regex += &format!(r"\x{{{:x}}}", u32::from(letter));
        } else if !regex.ends_with('+') {
            regex += r"\p{IsWhite_Space}+";
        }
    }
    let is_doubled = |both: &str| directives.iter().filter(|own| both.contains(**own)).count() > 1;
    (!["Yy", "mBb", "HI"].into_iter().any(is_doubled)).then(|| (regex + r"\z", directives))
}

pub fn tried(text: &Value, pattern: &Value) -> Result<Value> {
    let Some((regex, directives)) = pattern.as_text().and_then(translated) else {
        return unmatched(format!("reading dates by the pattern {}", pattern.sql));
    };
    let group = |wanted: char| {
        Some(format!("lower(trim(regexp_extract($1, $2, {})))", directives.iter().position(|own| *own == wanted)? + 1))
    };
    let number = |wanted: char| group(wanted).map(|own| format!("CAST({own} AS INT)"));
    let named = group('B').or_else(|| group('b'));
    let afternoon = group('p').map_or("0".into(), |half| format!("if({half} = 'pm', 12, 0)"));
    let fields = [
        (group('Y').or_else(|| number('y').map(|year| format!("({year} + 31) % 100 + 1969"))), "1900"),
        (group('m').or_else(|| named.map(|name| format!("instr('{SHORT_MONTHS}', left({name}, 3)) DIV 4 + 1"))), "1"),
        (group('d'), "1"),
        (group('H').or_else(|| number('I').map(|hour| format!("{hour} % 12 + {afternoon}"))), "0"),
        (group('M'), "0"),
        (group('S'), "0"),
        (group('f'), "0"),
    ];
    let fields = fields.map(|(own, default)| own.unwrap_or_else(|| default.into())).join(", ");
    let template =
        format!("if($1 RLIKE $2, try_cast(format_string('%s-%s-%s %s:%s:%s.%s', {fields}) AS TIMESTAMP_NTZ), NULL)");
    filled(&template, &[cast(text.clone(), &Type::Text)?, Value::text(&regex)], Type::Timestamp { zoned: false })
}
