//! Chooses the dialect that gives the most consistent table, in shape and in cell contents.

use std::borrow::Cow;
use std::collections::HashMap;

use super::dialects::{self, Candidate, UNUSUAL};
use super::sample::{Row, Sample};
use crate::account::Cause;
use crate::input::ReadError;
use crate::input::cell::Field;
use crate::input::options::{Escape, ReadOptions};
use crate::plan::Comments;
use crate::plan::pattern::Look;
use crate::plan::remarks::{has_typed, is_rule, is_sentence};
use crate::plan::score::{Points, Ranking, share};
use crate::plan::words::is_naming;
use crate::scan::{Dialect, Scanner};

const JUDGED_ROWS: usize = 300;
/// The most titles and notes that a table of a few rows is looked for among.
const MOST_REMARKS: usize = 30;
const JUDGED_CELLS: usize = 2500;
/// Scores here are shares, so a close call is a small difference.
const CLOSE: Points = 0.02;

pub struct Choice {
    pub dialect: Dialect,
    /// Where the table starts, if a `sep=` line names its separator.
    pub from: usize,
    pub close_call: Option<Cause>,
}

pub fn choose(sample: &Sample, options: &ReadOptions, comments: &Comments) -> Result<Choice, ReadError> {
    let (candidates, from) = dialects::candidates(sample, options)?;
    let is_given =
        options.delimiter.is_some() || options.widths.as_ref().is_some_and(|widths| !widths.is_empty()) || from > 0;
    // The one row that tells two styles of escape apart may be far down.
    let has_escapes = candidates.iter().any(|own| own.dialect.escape != Escape::Double);
    let most = if has_escapes { usize::MAX } else { JUDGED_ROWS };
    let ranking = Ranking::new(&candidates, |Candidate { dialect, belief }| {
        let rows = sample.rows(dialect, comments, from, most);
        if is_borne_out(sample, &rows, dialect, options) {
            belief * Table::new(&rows, dialect).score(is_given)
        } else {
            -1.0
        }
    });
    let dialect = ranking.best().map(|best| best.dialect.clone()).unwrap_or_default();
    let splits_alike =
        |other: &&Dialect| Table::new(&sample.rows(other, comments, from, JUDGED_ROWS), other).is_patterned();
    let margin = if dialect.delimiter.is_empty() { Points::MAX } else { CLOSE };
    let is_another = |other: &&Dialect| {
        !dialect.delimiter.contains(&other.delimiter) && other.fixed.is_none() && dialect.fixed.is_none()
    };
    let other = ranking.within(margin).map(|other| &other.dialect).filter(is_another).find(splits_alike);
    let close_call =
        other.map(|other| Cause::OtherSeparator { separator: other.delimiter.clone(), is_wrapped: other.wrapped });
    let rows = sample.rows(&dialect, comments, from, JUDGED_ROWS);
    let may_be_one = !is_given && !dialect.delimiter.is_empty() && Table::new(&rows, &dialect).may_be_one_column();
    let close_call =
        close_call.or(may_be_one.then(|| Cause::OtherSeparator { separator: String::new(), is_wrapped: false }));
    drop(rows);
    Ok(Choice { dialect, from, close_call })
}

/// Whether the rows have what a variant of a dialect takes for granted.
fn is_borne_out(sample: &Sample, rows: &[Row], dialect: &Dialect, options: &ReadOptions) -> bool {
    let has_quoted = || rows.iter().flat_map(|row| &row.fields).any(Field::is_quoted);
    let splits_header = || {
        let width = usual_width(rows.iter().filter(|row| row.counts())).0;
        rows.iter().find(|row| row.counts() && row.fields.len() == width).is_some_and(|first| {
            let is_prose = first.fields[1..].iter().all(|field| dialect.skip_space || field.text.starts_with(b" "));
            let is_named_above = rows[0].fields.len() == 1 && has_typed(&first.fields);
            options.unwrap == Some(true) || !(is_named_above || (is_prose && width == 2))
        })
    };
    let has_wrapped_row = || {
        let (scanner, mut cells) = (Scanner::new(&sample.text, dialect), Vec::new());
        let mut split =
            rows.iter().filter(|row| row.fields.len() > 2 || (row.fields.len() == 2 && !is_sentence(&row.fields)));
        options.unwrap == Some(true)
            || split.any(|row| scanner.record(row.start, &mut cells).is_some() && cells.len() == 1)
    };
    (!dialect.skip_space || options.skip_space.is_some() || always_spaced(sample, rows, dialect))
        && (dialect.quote != Some(b'\'') || options.quote.is_some() || has_quoted())
        && (!dialect.wrapped || (splits_header() && has_wrapped_row()))
}

fn always_spaced(sample: &Sample, rows: &[Row], dialect: &Dialect) -> bool {
    if dialect.is_aligned() {
        return true;
    }
    let scanner = Scanner::new(&sample.text, dialect);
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

/// The rows that a dialect gives.
struct Table<'r, 'a> {
    dialect: &'r Dialect,
    rows: Vec<&'r Row<'a>>,
    /// The cells of every so many rows, and how many rows that is.
    cells: Vec<&'r Field<'a>>,
    sampled: usize,
    width: usize,
    /// How many rows have that width.
    regular: usize,
    /// The share of records whose quotes are well formed.
    sound: f64,
}

impl<'r, 'a> Table<'r, 'a> {
    fn new(all: &'r [Row<'a>], dialect: &'r Dialect) -> Self {
        // Lines that start with a comment mark may be the data, as in a list of colours.
        let unmarked = all.iter().filter(|row| row.counts()).count();
        let is_marked_data = |row: &Row| unmarked < 2 && row.is_comment && row.fields[0].text.get(1) != Some(&b' ');
        let is_data =
            |row: &&Row| (row.counts() || is_marked_data(row)) && !(row.filled == 1 && is_rule(&row.fields, 4));
        let rows: Vec<&Row> = all.iter().filter(is_data).take(JUDGED_ROWS).collect();
        let (width, regular) = usual_width(rows.iter().copied());
        let step = (rows.len() * width).div_ceil(JUDGED_CELLS).max(1);
        let cells = rows.iter().step_by(step).flat_map(|row| row.fields.iter().take(JUDGED_CELLS)).collect();
        let sound = share(all.iter().filter(|row| row.well_formed).count(), all.len());
        Self { dialect, sampled: rows.len().div_ceil(step), rows, cells, width, regular, sound }
    }

    fn score(&self, is_given: bool) -> Points {
        if self.rows.is_empty() {
            return 0.0;
        }
        let tidy =
            self.cells.iter().map(|field| if self.is_escaped(field) { 0.85 } else { tidiness(field) }).sum::<f64>()
                / self.cells.len() as f64;
        let is_links = |row: &&Row| Look::of(&row.fields[0].text) == Look::Link;
        let shape = match () {
            () if self.width > 1 && !is_given && self.may_be_one_column() && self.rows[1..].iter().all(is_links) => 0.3,
            () if self.dialect.delimiter.is_empty() || (is_given && self.width == 1) => self.one_column(),
            () if self.width == 1 => 0.0,
            () if UNUSUAL.contains(&&*self.dialect.delimiter) && !is_given => self.regularity() * self.is_flawless(),
            () => (self.regularity() * self.starts_at_the_top()).max(self.stands_among_remarks()),
        };
        shape * tidy * (0.5 + 0.5 * self.sound)
    }

    /// A tab inside a cell is no sign of a wrong separator where a backslash has escaped it.
    fn is_escaped(&self, field: &Field) -> bool {
        self.dialect.escape == Escape::Dump && matches!(field.text, Cow::Owned(_)) && !field.text.is_empty()
    }

    /// One word above lines that have no header and no typed column may be the name of their one column.
    fn may_be_one_column(&self) -> bool {
        let [name, first, ..] = self.rows[..] else { return false };
        let is_word = name.fields.len() == 1 && name.fields[0].text.iter().filter(|&&byte| byte == b' ').count() < 2;
        is_word
            && name.span.next == first.start
            && self.typed_columns() == 0
            && !first.fields.iter().any(|field| is_naming(&field.text))
    }

    fn is_regular(&self, row: &Row) -> bool {
        row.fields.len() == self.width
    }

    fn typed_columns(&self) -> usize {
        let is_typed = |&column: &usize| {
            let mut values = self
                .rows
                .iter()
                .skip(1)
                .filter(|row| self.is_regular(row))
                .map(|row| Look::of(&row.fields[column].text));
            values.clone().any(Look::is_typed) && values.all(|look| look != Look::Text)
        };
        (0..self.width.min(40)).filter(is_typed).count()
    }

    fn one_column(&self) -> f64 {
        let name = &self.rows[0].fields[0].text;
        let all_typed =
            self.rows.len() > 1 && self.rows[1..].iter().all(|row| Look::of(&row.fields[0].text) != Look::Text);
        // `1,5` is one number under a header, and two without one.
        let has_commas = self.cells.iter().any(|field| !field.is_quoted() && field.text.contains(&b','));
        let header_agrees = !Look::of(name).is_typed() && !name.contains(&b',');
        let is_wrapped = !Look::of(name).is_typed() && name.windows(2).any(|pair| pair[0] == b',' && pair[1] != b' ');
        if all_typed && !is_wrapped && (header_agrees || !has_commas) { 1.1 } else { 0.55 }
    }

    fn regularity(&self) -> f64 {
        let split = self.rows.iter().filter(|row| row.fields.len() > 1).count();
        let of_rows = |count: usize| share(count, self.rows.len());
        let only_ending = self.rows.iter().filter(|row| row.fields[1..].iter().all(Field::is_blank)).count();
        let breadth = match (of_rows(only_ending) > 0.8, self.width) {
            (true, _) => 0.7,
            (false, 2) => 0.98,
            (false, _) => 1.0,
        };
        breadth * (of_rows(self.regular) + 0.6 * of_rows(split - self.regular) + 0.1 * of_rows(self.rows.len() - split))
    }

    /// A separator that is common in text needs quoted fields, or a table without a flaw.
    fn is_flawless(&self) -> f64 {
        let has_many =
            |test: fn(&Field) -> bool| self.cells.iter().filter(|field| test(field)).count() * 2 >= self.sampled;
        let is_quoted = has_many(|field| field.is_quoted()) && self.sound > 0.95;
        // A quoted phrase between spaces, as in a server's log, is a field of its own.
        let has_phrases = has_many(|field| !field.is_quoted() && field.text.windows(2).any(|pair| pair == b" \""));
        let typed = self.typed_columns();
        let has_header = self.rows.iter().take(4).any(|row| self.is_regular(row) && !has_typed(&row.fields));
        let is_regular = share(self.regular, self.rows.len()) >= 0.9
            && self.regular > 1
            && (self.is_regular(self.rows[0]) || (typed >= 2 && has_header));
        let is_shown = typed > 0 || (self.dialect.delimiter != " " && self.width > 2);
        // Columns of fixed width were found by their wide gaps, and any title or footer is out of line with them.
        let is_laid_out =
            self.dialect.fixed.is_some() && self.regular > 1 && share(self.regular, self.rows.len()) >= 0.6;
        f64::from(is_quoted || is_laid_out || (is_regular && is_shown && !has_phrases))
    }

    /// A short table may have more titles and notes than rows. Its own lines must then leave no doubt.
    fn stands_among_remarks(&self) -> f64 {
        let is_split = |row: &&Row| row.filled > 1 && !is_sentence(&row.fields);
        let (Some(first), Some(last)) = (self.rows.iter().position(is_split), self.rows.iter().rposition(is_split))
        else {
            return 0.0;
        };
        let core = &self.rows[first..=last];
        let split = core.iter().filter(|row| is_split(row)).count();
        let is_pair = |pair: &[&Row]| pair.iter().all(is_split) && pair[0].fields.len() == pair[1].fields.len();
        let has_values =
            |row: &Row| row.fields.iter().filter(|field| Look::of(&field.text).is_typed()).count() * 2 >= row.filled;
        let is_tabular = match core {
            [only] => has_values(only) && only.filled > 2,
            _ => core.windows(2).any(|pair| {
                is_pair(pair) && (has_typed(&pair[1].fields) || pair[0].filled > 2 || self.dialect.delimiter != ",")
            }),
        };
        let remarks = self.rows.len() - core.len();
        if is_tabular && remarks <= MOST_REMARKS && !self.dialect.skip_space {
            0.75 * share(split, core.len())
        } else {
            0.0
        }
    }

    fn starts_at_the_top(&self) -> f64 {
        if self.is_regular(self.rows[0]) {
            return 1.0;
        }
        // A header of one name over "Low, Bea" and "Orr, Cy" is one column of prose.
        let is_spaced = |field: &Field| !field.is_quoted() && (self.dialect.skip_space || field.text.starts_with(b" "));
        let is_prose = self.rows.iter().flat_map(|row| &row.fields[1..]).all(is_spaced);
        if self.rows[0].fields.len() == 1 && is_prose && self.typed_columns() == 0 { 0.3 } else { 0.97 }
    }

    /// Whether the lines share a pattern: they split alike, or at least start with a date or a number.
    fn is_patterned(&self) -> bool {
        let split = || self.rows.iter().filter(|row| row.filled > 1);
        let is_whole_value = |row: &&&Row| {
            let pieces: Vec<&[u8]> = row.fields.iter().map(|field| &*field.text).collect();
            Look::of(&pieces.join(self.dialect.delimiter.as_bytes())).is_typed()
        };
        let all_start_typed = split().skip(1).all(|row| has_typed(&row.fields[..1]));
        let is_table = share(self.regular, self.rows.len()) >= 0.9 && self.is_regular(self.rows[0]);
        let is_common = share(split().count(), self.rows.len()) >= 0.9 && (is_table || all_start_typed);
        // Prose has no use for these separators, or for commas without spaces, so even a few lines that have one are worth a word.
        let is_telling = split().filter(|row| !is_sentence(&row.fields)).any(|row| match &*self.dialect.delimiter {
            "\t" | ";" | "|" => has_typed(&row.fields),
            "," => row.filled > 2 && has_typed(&row.fields),
            _ => false,
        });
        self.rows.len() > 1 && (is_common || is_telling) && split().filter(is_whole_value).count() * 2 < split().count()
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
        _ if field.is_quoted() => 1.0,
        Look::Gap => 0.9,
        Look::Link if text.iter().any(|byte| b",;".contains(byte)) => 0.5,
        look if look.is_typed() && !text.contains(&b'\t') => 1.0,
        _ if text.contains(&b'\t') || text.contains(&1) || is_quote(text.first()) => 0.15,
        _ if wrapped || text.windows(2).any(|pair| matches!(pair, [b',' | b';' | b'|', b'"'])) => 0.3,
        _ if tight(b';') || text.contains(&b'|') => 0.35,
        _ if text.windows(3).any(|run| run == b"   ") => 0.4,
        _ if tight(b',') || is_quote(text.last()) || text[0] == b'\'' => 0.5,
        _ if text.windows(2).any(|pair| pair == b"::") => 0.55,
        _ if text.contains(&b';') => 0.6,
        _ if text.contains(&b',') => 0.75,
        _ => 0.85,
    }
}
