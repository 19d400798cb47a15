//! Marks a problem's place in the lines round it.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_read::{FileReport, Kind};

/// How many characters of a long line are shown on each side of the mark.
const AROUND: usize = 150;

#[derive(Debug, Deserialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Fault {
    pub file: String,
    pub line: u64,
    pub column: Option<String>,
    pub kind: String,
    pub raw: String,
}

#[derive(Debug, PartialEq, Serialize, Tsify)]
pub struct MarkedLine {
    pub number: u64,
    /// Whether it is a line of the record that has the problem.
    pub is_own: bool,
    pub before: String,
    /// Empty where something is missing.
    #[tsify(type = "string | null")]
    pub mark: Option<String>,
    pub after: String,
}

impl Fault {
    /// `lines` start at the line `first` of the file that `report` is on.
    pub fn marked(&self, report: &FileReport, first: u64, lines: &[String]) -> Vec<MarkedLine> {
        let own = (self.line.saturating_sub(first) as usize).min(lines.len());
        let raw = self.raw.replace("\r\n", "\n").replace('\r', "\n");
        let text = lines[own..].join("\n");
        let (mark, end) = match &self.column {
            Some(column) => {
                let place = report.columns.iter().position(|own| own.name == *column);
                let mark = place_of_cell(&text, &raw, place, report);
                (mark.clone(), mark.map_or(0, |mark| mark.end))
            }
            None => (text.get(..raw.len()).or(Some(&text)).map(|record| self.place_in(record, report)), raw.len()),
        };
        let mut start = 0;
        let line = |(place, line): (usize, &String)| {
            let span = start..start + line.len();
            start += if place >= own { line.len() + 1 } else { 0 };
            let touches = |mark: &Range<usize>| place >= own && mark.start <= span.end && mark.end >= span.start;
            let within = |at: usize| at.clamp(span.start, span.end) - span.start;
            let mark = mark.clone().filter(touches).map(|mark| within(mark.start)..within(mark.end));
            cut(first + place as u64, place >= own && span.start <= end, line, mark)
        };
        lines.iter().enumerate().map(line).collect()
    }

    fn place_in(&self, record: &str, report: &FileReport) -> Range<usize> {
        let quote = report.quote.as_deref().unwrap_or("\"");
        let at = |start: usize, text: &str| start..start + text.len();
        let lone_quote = || {
            let cells = cells(record, report, false);
            let is_odd = |cell: &&Range<usize>| record[(*cell).clone()].matches(quote).count() % 2 == 1;
            let start = cells.iter().find(is_odd).map_or(0, |cell| cell.start);
            record[start..].find(quote).map(|found| at(start + found, quote))
        };
        let found = match Kind::ALL.iter().find(|kind| kind.id() == self.kind) {
            Some(Kind::ShortRow | Kind::CutOff) => Some(at(record.len(), "")),
            Some(Kind::LongRow) => {
                let last =
                    report.columns.len().checked_sub(1).and_then(|last| cells(record, report, true).get(last).cloned());
                last.map(|last| last.end..record.len())
            }
            Some(Kind::SplitRecord) => record.find('\n').map(|found| at(found, "")),
            Some(Kind::StrayQuote | Kind::UnclosedQuote) => lone_quote(),
            Some(Kind::BadBytes) => {
                let bytes = record.find("\\x").and_then(|found| Some(at(found, record.get(found..found + 4)?)));
                bytes.or_else(|| record.find('\u{fffd}').map(|found| at(found, "\u{fffd}")))
            }
            _ => None,
        };
        found.unwrap_or(0..record.len())
    }
}

/// Where the cells of the record at the start of `text` lie. It is only for the eye, so it knows no escapes.
fn cells(text: &str, report: &FileReport, minds_quotes: bool) -> Vec<Range<usize>> {
    let (mut cells, mut start, mut is_quoted) = (Vec::new(), 0, false);
    for (at, letter) in text.char_indices() {
        is_quoted ^= minds_quotes && report.quote.as_ref().is_some_and(|quote| quote.starts_with(letter));
        if is_quoted || at < start {
            continue;
        }
        if letter == '\n' && minds_quotes {
            cells.push(start..at);
            return cells;
        }
        if !report.delimiter.is_empty() && text[at..].starts_with(&report.delimiter) {
            cells.push(start..at);
            start = at + report.delimiter.len();
        }
    }
    cells.push(start..text.len());
    cells
}

/// The column's own cell if that has the value, or else the first place that does.
fn place_of_cell(text: &str, value: &str, column: Option<usize>, report: &FileReport) -> Option<Range<usize>> {
    let cells = cells(text, report, true);
    let unquoted = |text: &str| text.replace(['"', '\\'], "");
    let has_value = |cell: &&Range<usize>| unquoted(&text[(*cell).clone()]).contains(&unquoted(value));
    let own = column.and_then(|column| cells.get(column)).filter(|_| report.format == "csv").filter(has_value);
    own.cloned().or_else(|| text[..cells.last()?.end].find(value).map(|start| start..start + value.len()))
}

fn cut(number: u64, is_own: bool, line: &str, mark: Option<Range<usize>>) -> MarkedLine {
    let short = |text: &str, letters| super::view::shortened(text, letters);
    let Some(mark) = mark else {
        return MarkedLine { number, is_own, before: short(line, 2 * AROUND), mark: None, after: String::new() };
    };
    let before = &line[..mark.start];
    let before = before.char_indices().rev().nth(AROUND).map_or(before.into(), |(at, _)| format!("…{}", &before[at..]));
    MarkedLine {
        number,
        is_own,
        before,
        after: short(&line[mark.end..], AROUND),
        mark: Some(short(&line[mark], 2 * AROUND)),
    }
}
