//! Chooses the dialect that gives the most consistent table, in shape and in cell contents.

use std::collections::HashMap;

use super::{Row, Sample};
use crate::ReadError;
use crate::dialect::{Dialect, Escape};
use crate::options::ReadOptions;
use crate::pattern::Look;
use crate::plan::Comments;
use crate::scan::{Field, Scanner};

/// Separators that are rare in text, with how much each is to be believed.
const USUAL: [(&str, f64); 9] = [
    (",", 1.0),
    (";", 1.0),
    ("\t", 1.04),
    ("|", 0.98),
    ("||", 0.99),
    ("\u{1}", 1.0),
    ("\u{1f}", 1.0),
    ("\u{a6}", 0.95),
    ("\u{ff0c}", 0.7),
];
/// Separators that are common in text, and so need a table without a flaw.
const UNUSUAL: [&str; 7] = [" ", ":", "::", "#", "~", "^", "\u{a7}"];
const JUDGED_ROWS: usize = 300;
const JUDGED_CELLS: usize = 2500;

/// The dialect, and where the table starts if a `sep=` line names its separator.
pub fn choose(sample: Sample, options: &ReadOptions, comments: &Comments) -> Result<(Dialect, usize), ReadError> {
    let (hint, from) = separator_line(sample.text).unzip();
    let from = from.unwrap_or(0);
    let quote = match options.quote.as_deref().map(str::as_bytes) {
        None => None,
        Some([]) => Some(None),
        Some([quote]) if quote.is_ascii_graphic() => Some(Some(*quote)),
        Some(_) => {
            let wanted = "give one ASCII character, or nothing for no quoting";
            return Err(ReadError::bad_option("quote", options.quote.as_deref().unwrap_or_default(), wanted));
        }
    };
    let given = options.delimiter.as_deref().or(hint.as_deref());
    if let Some(given) = given
        && given.bytes().any(|byte| matches!(byte, b'\n' | b'\r') || Some(byte) == quote.unwrap_or(Some(b'"')))
    {
        return Err(ReadError::bad_option("separator", given, "it may not hold a line break or the quote"));
    }
    let head = &sample.text[..sample.text.len().min(64 << 10)];
    let has = |text: &str| memchr::memmem::find(head, text.as_bytes()).is_some();
    let delimiters: Vec<(&str, f64)> = match given {
        Some(given) => vec![(given, 1.0)],
        None => {
            let all = USUAL.into_iter().chain(UNUSUAL.map(|delimiter| (delimiter, 0.8)));
            [("", 1.0)].into_iter().chain(all.filter(|(delimiter, _)| has(delimiter))).collect()
        }
    };

    let mut best = (f64::MIN, Dialect::standard(","));
    for (delimiter, belief) in delimiters {
        let opens = |quote: &str| [delimiter, "\n", " "].iter().any(|before| has(&format!("{before}{quote}")));
        let quotes = quote
            .map_or_else(|| [Some(b'"'), Some(b'\'')][..1 + usize::from(opens("'"))].to_vec(), |quote| vec![quote]);
        for quote in quotes {
            let backslashed = quote.is_some_and(|quote| memchr::memmem::find(sample.text, &[b'\\', quote]).is_some());
            let escapes = options.escape.map_or_else(
                || [Escape::Double, Escape::Backslash][..1 + usize::from(backslashed)].to_vec(),
                |escape| vec![escape],
            );
            for escape in escapes {
                let spaced = !delimiter.is_empty() && has(&format!("{delimiter} "));
                let spacings = options
                    .skip_space
                    .map_or_else(|| [false, true][..1 + usize::from(spaced)].to_vec(), |skip| vec![skip]);
                for skip_space in spacings {
                    let dialect = Dialect { delimiter: delimiter.into(), quote, escape, skip_space };
                    let most = if backslashed { usize::MAX } else { JUDGED_ROWS };
                    let rows = sample.rows(&dialect, comments, from, most);
                    if skip_space && options.skip_space.is_none() && !always_spaced(sample, &rows, &dialect) {
                        continue;
                    }
                    let has_quoted = || rows.iter().flat_map(|row| &row.fields).any(|field| field.quoted);
                    if quote == Some(b'\'') && options.quote.is_none() && !has_quoted() {
                        continue;
                    }
                    // A rarer dialect has to do better. A space after every separator needs only to do as well.
                    let habit = if quote == Some(b'\'') { 0.97 } else { 1.0 } * if skip_space { 1.001 } else { 1.0 };
                    let score = belief * habit * score(&rows, &dialect, given.is_some());
                    if score > best.0 {
                        best = (score, dialect);
                    }
                }
            }
        }
    }
    Ok((best.1, from))
}

/// Excel's `sep=;` line: the separator, and where the next line starts.
fn separator_line(text: &[u8]) -> Option<(String, usize)> {
    let dialect = Dialect::standard("");
    let span = Scanner::new(text, &dialect).line(0);
    let line = std::str::from_utf8(&text[..span.end]).ok()?.trim_matches('"');
    let mut marks = line.strip_prefix("sep=").or(line.strip_prefix("SEP="))?.chars();
    let separator = marks.next()?;
    marks.all(|mark| mark == separator || mark == ' ').then(|| (separator.to_string(), span.next))
}

fn always_spaced(sample: Sample, rows: &[Row], dialect: &Dialect) -> bool {
    if dialect.is_aligned() {
        return true;
    }
    let scanner = Scanner::new(sample.text, dialect);
    let width = usual_width(rows.iter().filter(|row| row.counts())).0;
    let (mut cells, mut tight_quotes) = (Vec::new(), 0);
    let (mut spaced, mut tight, mut before_quote, mut before_text) = (0, 0, false, false);
    for row in rows.iter().filter(|row| row.counts() && row.fields.len() == width).take(JUDGED_ROWS) {
        if scanner.record(row.start, &mut cells).is_none() {
            continue;
        }
        for cell in cells.iter().skip(1).filter(|cell| !cell.range().is_empty()) {
            let start = cell.range().start - usize::from(cell.is_quoted());
            let has_space = sample.text[start - 1] == b' ';
            (spaced, tight) = (spaced + usize::from(has_space), tight + usize::from(!has_space));
            tight_quotes += usize::from(!has_space && cell.is_quoted());
            before_quote |= has_space && cell.is_quoted();
            before_text = before_text || (has_space && !Look::of(&sample.text[cell.range()]).is_typed());
        }
    }
    // A writer that knows RFC 4180 leaves the space out before a quote.
    tight -= if tight_quotes * 2 <= spaced { tight_quotes } else { 0 };
    // Spaces around numbers are ignored anyway, so a file of nothing else stays standard and fast.
    (before_text || before_quote) && (tight * 50 <= spaced || (before_quote && tight <= spaced))
}

/// The most common width above one, and how many rows have it.
fn usual_width<'a>(rows: impl Iterator<Item = &'a Row<'a>>) -> (usize, usize) {
    let mut counts = HashMap::new();
    for row in rows.filter(|row| row.fields.len() > 1) {
        *counts.entry(row.fields.len()).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or((1, 0))
}

fn score(all: &[Row], dialect: &Dialect, given: bool) -> f64 {
    // Lines that start with a comment mark may be the data, as in a list of colours.
    let unmarked = all.iter().filter(|row| row.counts()).count();
    let is_data =
        |row: &&Row| row.counts() || (unmarked < 2 && row.is_comment && row.fields[0].text.get(1) != Some(&b' '));
    let sound = all.iter().filter(|row| row.well_formed).count() as f64 / all.len().max(1) as f64;
    let rows: Vec<&Row> = all.iter().filter(is_data).take(JUDGED_ROWS).collect();
    let Some(first) = rows.first() else { return 0.0 };
    let (width, regular) = usual_width(rows.iter().copied());
    let step = (rows.len() * width).div_ceil(JUDGED_CELLS).max(1);
    let cells: Vec<&Field> = rows.iter().step_by(step).flat_map(|row| row.fields.iter().take(JUDGED_CELLS)).collect();
    let tidiness = cells.iter().map(|field| tidiness(field)).sum::<f64>() / cells.len() as f64 * (0.5 + 0.5 * sound);
    if dialect.delimiter.is_empty() || (given && width == 1) {
        let named = !Look::of(&first.fields[0].text).is_typed();
        let all_typed = rows[1..].iter().all(|row| Look::of(&row.fields[0].text) != Look::Text);
        // `1,5` is one number under a header, and two without one.
        let has_commas = cells.iter().any(|field| !field.quoted && field.text.contains(&b','));
        let header_agrees = named && !first.fields[0].text.contains(&b',');
        return tidiness * if rows.len() > 1 && all_typed && (header_agrees || !has_commas) { 1.1 } else { 0.55 };
    }
    if width == 1 {
        return 0.0;
    }
    let split = rows.iter().filter(|row| row.fields.len() > 1).count();
    let share = |count: usize| count as f64 / rows.len() as f64;
    let mut shape = share(regular) + 0.6 * share(split - regular) + 0.1 * share(rows.len() - split);
    let starts_table = |row: &Row| row.fields.len() == width;
    let typed_column = |column: usize| {
        let mut values =
            rows.iter().skip(1).filter(|row| starts_table(row)).map(|row| Look::of(&row.fields[column].text));
        rows.len() > 1 && values.clone().any(Look::is_typed) && values.all(|look| look != Look::Text)
    };
    if UNUSUAL.contains(&dialect.delimiter.as_str()) && !given {
        let quoted = cells.iter().filter(|field| field.quoted).count() * 2 >= rows.len().div_ceil(step) && sound > 0.95;
        let has_header = || {
            rows.iter()
                .take(4)
                .any(|row| starts_table(row) && !row.fields.iter().any(|field| Look::of(&field.text).is_typed()))
        };
        let typed = (0..width.min(40)).filter(|&column| typed_column(column)).count();
        let flawless = share(regular) >= 0.9 && (starts_table(first) || (typed >= 2 && has_header())) && regular > 1;
        // A quoted phrase between spaces, as in a server's log, is a field of its own.
        let has_phrase = |field: &&&Field| !field.quoted && field.text.windows(2).any(|pair| pair == b" \"");
        let flawless = flawless && cells.iter().filter(has_phrase).count() * 2 < rows.len().div_ceil(step);
        if !quoted && !(flawless && (typed > 0 || (dialect.delimiter != " " && width > 2))) {
            return 0.0;
        }
    } else if !starts_table(first) {
        // A header of one name over "Low, Bea" and "Orr, Cy" is one column of prose.
        let prose = rows
            .iter()
            .flat_map(|row| &row.fields[1..])
            .all(|field| !field.quoted && (dialect.skip_space || field.text.starts_with(b" ")));
        let one_column = first.fields.len() == 1 && prose && !(0..width.min(40)).any(typed_column);
        shape *= if one_column { 0.3 } else { 0.97 };
    }
    let only_ends_lines = width == 2 && rows.iter().all(|row| row.fields[1..].iter().all(Field::is_blank));
    shape
        * tidiness
        * if width > 2 {
            1.0
        } else if only_ends_lines {
            0.7
        } else {
            0.98
        }
}

/// How much a cell looks like one whole value, from 0 to 1.
fn tidiness(field: &Field) -> f64 {
    let text = field.trimmed();
    let text = &text[..text.len().min(400)];
    let is_quote = |byte: Option<&u8>| matches!(byte, Some(b'"'));
    let wrapped = text.len() > 1 && text[0] == b'\'' && text.ends_with(b"'");
    let tight = |mark: u8| text.windows(2).any(|pair| pair[0] == mark && pair[1] != b' ');
    match Look::of(text) {
        _ if field.quoted => 1.0,
        Look::Gap => 0.9,
        Look::Link if text.iter().any(|byte| b",;".contains(byte)) => 0.5,
        look if look.is_typed() && !text.contains(&b'\t') => 1.0,
        _ if text.contains(&b'\t') || text.contains(&1) || is_quote(text.first()) => 0.15,
        _ if wrapped || text.windows(2).any(|pair| matches!(pair, [b',' | b';' | b'|', b'"'])) => 0.3,
        _ if tight(b';') || text.contains(&b'|') => 0.35,
        _ if tight(b',') || is_quote(text.last()) || text[0] == b'\'' => 0.5,
        _ if text.contains(&b';') => 0.6,
        _ if text.contains(&b',') => 0.75,
        _ => 0.85,
    }
}
