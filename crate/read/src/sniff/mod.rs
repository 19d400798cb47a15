//! Works out a [`Plan`] from the top and the bottom of a table.
//!
//! The sample has a fixed size, so the plan does not depend on how the file is later divided.

mod footer;
mod header;
mod separators;
mod width;

use crate::bytes::{self, Bytes};
use crate::dialect::Dialect;
use crate::log::{Action, Kind};
use crate::options::ReadOptions;
use crate::pattern::{self, Look, Pattern};
use crate::plan::{Comments, Origin, Plan};
use crate::repair::{below, quotes};
use crate::scan::{Field, Scanner, Span, filled, line_ends};
use crate::{ReadError, limits};

const SAMPLE_BYTES: usize = 256 << 10;
/// A file of very long lines is sampled until it shows this many, or this much.
const SAMPLE_LINES: u32 = 30;
const LONG_SAMPLE_BYTES: usize = 4 << 20;
const SAMPLE_RECORDS: usize = 2000;

/// One record of the sample.
pub struct Row<'a> {
    pub fields: Vec<Field<'a>>,
    pub start: usize,
    pub span: Span,
    pub well_formed: bool,
    pub is_comment: bool,
}

impl Row<'_> {
    /// Whether it could be a row of some table.
    fn counts(&self) -> bool {
        !self.is_comment && filled(&self.fields) > 0
    }
}

/// The top of a table's text, cut at a line end.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    text: &'a [u8],
    complete: bool,
}

impl<'a> Sample<'a> {
    fn rows(self, dialect: &'a Dialect, comments: &Comments, from: usize, most: usize) -> Vec<Row<'a>> {
        let scanner = Scanner::new(self.text, dialect);
        let mark = comments.mark().as_bytes();
        let mut rows = Vec::new();
        let mut start = from;
        while start < self.text.len() && rows.len() < most {
            let marked = scanner.starts_with(start, mark);
            let (mut fields, mut span, well_formed) = scanner.any_fields(start);
            let hit_end = std::cell::Cell::new(false);
            // A quote that is open where the sample stops may close in the rest of the file.
            if !well_formed && !self.complete && !rows.is_empty() && !marked {
                scanner.watching_end(&hit_end).fields(start);
                let plausible = rows.iter().rev().take(3).any(|row: &Row| row.fields.len() >= fields.len());
                if hit_end.get() && plausible {
                    rows.push(Row { fields, start, span, well_formed: true, is_comment: false });
                    break;
                }
            }
            if marked && span.end > scanner.line(start).end && scanner.byte(start + mark.len()) == Some(b' ') {
                (fields, span) = scanner.line_fields(start);
            }
            rows.push(Row { fields, start, span, well_formed, is_comment: marked });
            start = span.next;
        }
        rows
    }
}

fn fetch_sample(bytes: &dyn Bytes, start: u64) -> Result<(Vec<u8>, bool), ReadError> {
    let mut text = Vec::new();
    loop {
        let more = text.len().max(SAMPLE_BYTES);
        bytes::append(bytes, start + text.len() as u64, more, &mut text)?;
        if start + text.len() as u64 == bytes.size() {
            return Ok((text, true));
        }
        let lines = line_ends(&text);
        if lines >= SAMPLE_LINES || (lines > 0 && text.len() >= LONG_SAMPLE_BYTES) {
            // A last CR may be half of a CRLF.
            let last = memchr::memrchr2(b'\n', b'\r', text.strip_suffix(b"\r").unwrap_or(&text));
            let cut = last.map_or(text.len(), |last| last + 1);
            // One huge cell in the first rows leaves too little: then the cut line is kept too.
            if cut * 2 > text.len() || lines >= SAMPLE_LINES {
                text.truncate(cut);
            }
            return Ok((text, false));
        }
        if text.len() >= limits::RECORD_BYTES {
            return Err(ReadError::RecordTooLong { offset: start });
        }
    }
}

/// The offset after `count` lines from `start`.
fn after_lines(bytes: &dyn Bytes, mut start: u64, mut count: u32) -> Result<u64, ReadError> {
    let dialect = Dialect::standard("");
    while count > 0 && start < bytes.size() {
        let (text, _) = fetch_sample(bytes, start)?;
        let scanner = Scanner::new(&text, &dialect);
        let mut at = 0;
        while count > 0 && at < text.len() {
            (at, count) = (scanner.line(at).next, count - 1);
        }
        start += at as u64;
    }
    Ok(start)
}

/// What an earlier stage knows about the text.
pub struct Text {
    pub start: u64,
    pub origin: Origin,
    pub transcoded: bool,
}

pub fn sniff(bytes: &dyn Bytes, text: Text, options: ReadOptions) -> Result<Plan, ReadError> {
    let mut plan = Plan {
        origin: text.origin,
        transcoded: text.transcoded,
        dialect: Dialect::standard(","),
        comments: Comments::None,
        start: text.start,
        header: text.start..text.start,
        header_rows: 0,
        header_text: Vec::new(),
        header_problem: None,
        lines_above: 0,
        footer: bytes.size(),
        labels: Vec::new(),
        patterns: Vec::new(),
        least_fields: 1,
        tail: false,
        quotes_all_text: false,
        multiline: true,
        carriage_returns: false,
        distrust_quotes: false,
        short_rows_are_common: false,
        unnamed: 0..0,
        totals_row: false,
        options,
    };
    if let Origin::Json { keys } = &plan.origin {
        plan.labels = keys.clone();
        plan.patterns = vec![Pattern::default(); keys.len() + 1];
        plan.comments = Comments::Always("#".into());
    } else {
        sniff_table(bytes, &mut plan)?;
    }
    match plan.labels.len() {
        found if found > limits::COLUMNS => Err(ReadError::TooManyColumns { found }),
        _ => Ok(plan),
    }
}

fn sniff_table(bytes: &dyn Bytes, plan: &mut Plan) -> Result<(), ReadError> {
    let options = plan.options.clone();
    let top = after_lines(bytes, plan.start, options.skip.unwrap_or(0))?;
    let (text, complete) = fetch_sample(bytes, top)?;
    let sample = Sample { text: &text, complete };
    let first_line = Scanner::new(&text, &plan.dialect).line(0);
    let separators = memchr::memchr3_iter(b',', b';', b'\t', &text[..first_line.end]).count();
    if separators > 20 * limits::COLUMNS && !text[..first_line.end].contains(&b'"') && options.delimiter.is_none() {
        return Err(ReadError::TooManyColumns { found: separators + 1 });
    }
    plan.comments = match options.comment.as_deref() {
        Some("") => Comments::None,
        Some(mark) => Comments::Always(mark.into()),
        None if plan.origin == Origin::Sheet => Comments::None,
        None => Comments::UnlessFitting(comment_mark(&text).into()),
    };
    let mut from = 0;
    if plan.origin == Origin::Text {
        (plan.dialect, from) = separators::choose(sample, &options, &plan.comments)?;
    }
    let dialect = plan.dialect.clone();
    let scanner = Scanner::new(&text, &dialect);
    let mut rows = sample.rows(&dialect, &plan.comments, from, SAMPLE_RECORDS);
    if rows.iter().all(|row| filled(&row.fields) == 0) {
        return Err(match options.skip {
            Some(skip @ 1..) => ReadError::bad_option("skip", &skip.to_string(), "nothing is left below so many lines"),
            _ => ReadError::Empty,
        });
    }
    settle_comments(&mut rows, plan);
    if options.skip_end.is_none() {
        rows.truncate(first_table_rows(scanner, &rows, plan));
    }

    let usual = width::usual(&rows);
    let found = header::find(&rows, usual, &options);
    let body: Vec<&Row> = rows[found.end..].iter().filter(|row| row.counts()).collect();
    let offset = |index: usize| top + rows.get(index).map_or_else(|| rows[index - 1].span.next, |row| row.start) as u64;
    plan.header = offset(found.start)..offset(found.end);
    plan.header_rows = found.len() as u32;
    plan.lines_above = options.skip.unwrap_or(0) + line_ends(&text[..(plan.header.start - top) as usize]);
    let header_rows: Vec<&Row> = rows[found].iter().filter(|row| filled(&row.fields) > 0).collect();
    let mut header_fields: Vec<Vec<Field>> = header_rows.iter().map(|row| row.fields.clone()).collect();
    if let [row] = header_rows[..] {
        mend_header(scanner, row, usual, &mut header_fields[0], plan);
        plan.header_text = text[row.start..row.span.end].to_vec();
    }
    plan.labels = header::labels(&header_fields, plan);
    width::settle(
        plan,
        &body,
        usual,
        header_fields.first().is_some_and(|fields| fields.iter().all(|field| field.quoted)),
    );
    // In one column of text, a value may well equal the column's name.
    if plan.labels.len() == 1 && !plan.patterns[0].is_typed() {
        plan.header_text.clear();
    }

    plan.multiline = body.iter().any(|row| line_ends(&text[row.start..row.span.end]) > 0);
    plan.carriage_returns = text.get(rows[0].span.end) == Some(&b'\r');
    plan.quotes_all_text = plan.origin == Origin::Text && quotes_all_text(&header_rows, &body);
    footer::find(bytes, plan)
}

fn comment_mark(text: &[u8]) -> &'static str {
    ["// ", "% ", "-- "].into_iter().find(|mark| text.starts_with(mark.as_bytes())).map_or("#", str::trim_end)
}

/// Takes back the guess that marked lines are comments, for those that are as wide as the table.
fn settle_comments(rows: &mut [Row], plan: &mut Plan) {
    let Comments::UnlessFitting(mark) = &plan.comments else { return };
    let spaced = |row: &Row| {
        matches!(row.fields[0].text.get(mark.len()), Some(b' '))
            || (row.fields.len() == 1 && row.fields[0].text.len() == mark.len())
    };
    let marked = rows.iter().filter(|row| row.is_comment).count();
    let all_marked = !rows.iter().any(Row::counts);
    // With nothing but a header unmarked, the header gives the width.
    let usual = width::usual(rows);
    for row in rows.iter_mut() {
        row.is_comment &= !all_marked && (spaced(row) || row.fields.len() != usual);
    }
    let comments = rows.iter().filter(|row| row.is_comment).count();
    let others: Vec<&[Field]> = rows
        .iter()
        .filter(|row| row.counts() && !row.fields[0].text.starts_with(mark.as_bytes()))
        .map(|row| &row.fields[..])
        .collect();
    let first_is_typed = pattern::learn(others.get(1..).unwrap_or_default(), 1)[0].is_typed();
    if all_marked || (comments == 0 && marked > 1 && !first_is_typed) {
        plan.comments = Comments::None;
    }
}

/// How many rows belong to the first table, so that a larger one below does not set the width.
fn first_table_rows(scanner: Scanner, rows: &[Row], blank: &Plan) -> usize {
    let mut start = 0;
    while start < rows.len().min(200) {
        // A header may end in a separator that its rows lack.
        let header = match &rows[start].fields[..] {
            [names @ .., last]
                if last.is_blank() && rows.get(start + 1).is_some_and(|row| row.fields.len() == names.len()) =>
            {
                names
            }
            all => all,
        };
        let width = header.len();
        let below = rows[start + 1..].iter().take_while(|row| row.counts() && row.fields.len() == width).count();
        let run = if rows[start].counts() { below + 1 } else { 0 };
        let end = start + run.max(1);
        if run >= 3 && width >= 2 && filled(header) >= 2 {
            let body: Vec<&[Field]> = rows[start + 1..end].iter().map(|row| &row.fields[..]).collect();
            let patterns = pattern::learn(&body, width);
            let titled = patterns
                .iter()
                .zip(header)
                .any(|(pattern, field)| pattern.is_typed() && Look::of(&field.text) == Look::Text);
            let is_key_list = header[0].trimmed().ends_with(b":");
            if titled && !is_key_list && !header.iter().any(|field| Look::of(&field.text).is_typed()) {
                let labels = header::labels(&[header.to_vec()], blank);
                let plan = Plan { patterns, labels, least_fields: width, ..blank.clone() };
                let breaks = |row: &Row| !row.counts() || row.fields.len() != width;
                let ends =
                    |&index: &usize| breaks(&rows[index]) && below::table_follows(scanner, &plan, rows[index].start);
                return (end..rows.len()).find(ends).unwrap_or(rows.len());
            }
        }
        start = end;
    }
    rows.len()
}

/// Mends a header that has a stray quote, an extra separator or another separator than its rows.
fn mend_header<'a>(scanner: Scanner<'a>, row: &Row<'a>, width: usize, fields: &mut Vec<Field<'a>>, plan: &mut Plan) {
    if row.well_formed && fields.len() == width {
        return;
    }
    let line = scanner.until(row.span.end);
    let other_separator = [",", ";", "\t", "|", " "].into_iter().find_map(|delimiter| {
        let dialect = Dialect { delimiter: delimiter.into(), ..scanner.dialect.clone() };
        let (found, _) = line.with_dialect(&dialect).fields(row.start)?;
        (found.len() == width && fields.len() == 1).then(|| found.into_iter().map(Field::into_owned).collect())
    });
    let empties: Vec<usize> = (0..fields.len()).filter(|&index| fields[index].is_blank()).collect();
    if let Some(found) = other_separator {
        (*fields, plan.header_problem) = (found, Some((Kind::OtherSeparator, Action::Reread)));
    } else if !row.well_formed {
        *fields = quotes::search(line, &[], width..=width, row.start).map_or(row.fields.clone(), |(found, _)| found);
        plan.header_problem = Some((Kind::StrayQuote, Action::QuoteKept));
    } else if let [empty] = empties[..]
        && fields.len() == width + 1
        && empty < width
    {
        fields.remove(empty);
        plan.header_problem = Some((Kind::LongRow, Action::DroppedEmpty));
    }
}

fn quotes_all_text(header: &[&Row], body: &[&Row]) -> bool {
    let fields = || header.iter().chain(body).flat_map(|row| &row.fields);
    let needless = |field: &Field| {
        field.quoted
            && !field.text.is_empty()
            && field.text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_. ".contains(byte))
    };
    let mut bare = body.iter().flat_map(|row| &row.fields).filter(|field| !field.quoted);
    fields().any(needless) && !bare.any(|field| Look::of(&field.text) == Look::Text)
}
