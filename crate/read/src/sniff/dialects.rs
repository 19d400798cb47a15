//! The dialects that a text could be in.

use super::sample::Sample;
use super::spacing;
use crate::input::ReadError;
use crate::input::options::{Escape, ReadOptions};
use crate::scan::{Dialect, Fixed, Scanner};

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
pub const UNUSUAL: [&str; 6] = [" ", ":", "#", "~", "^", "\u{a7}"];
/// What separators of several characters are made of.
const SIGNS: &[u8] = b"|~^#*@!;:,\t";

pub struct Candidate {
    pub dialect: Dialect,
    /// How much it is to be believed before its table is seen. A rarer dialect has to do better.
    pub belief: f64,
}

struct Text<'a> {
    sample: &'a Sample,
    /// Where its lines start, below any `sep=` line.
    from: usize,
    options: &'a ReadOptions,
}

/// The candidates, and where the table starts if a `sep=` line names its separator.
pub fn candidates(sample: &Sample, options: &ReadOptions) -> Result<(Vec<Candidate>, usize), ReadError> {
    let (hint, from) = separator_line(&sample.text).unzip();
    let text = Text { sample, from: from.unwrap_or(0), options };
    let given = options.delimiter.as_deref().or(hint.as_deref());
    check(given, options)?;
    if let Some(widths @ [_, ..]) = options.widths.as_deref() {
        let dialect = Dialect::of_widths(Fixed { widths: widths.to_vec(), is_spaced: false });
        return Ok((vec![Candidate { dialect, belief: 1.0 }], text.from));
    }
    let standard = |(delimiter, belief): (String, f64)| Candidate { dialect: Dialect::standard(&delimiter), belief };
    let mut all: Vec<Candidate> =
        given.map_or_else(|| text.separators(), |given| vec![(given.into(), 1.0)]).into_iter().map(standard).collect();
    for vary in [Text::quotes, Text::escapes, Text::spaces, Text::wrappings, Text::brackets] {
        all = all.iter().flat_map(|candidate| vary(&text, candidate)).collect();
    }
    if given.is_none() && options.widths.is_none() {
        all.extend(
            spacing::widths(&text.lines()).map(|widths| Candidate {
                dialect: Dialect::of_widths(Fixed { widths, is_spaced: true }),
                belief: 0.8,
            }),
        );
    }
    Ok((all, text.from))
}

fn check(separator: Option<&str>, options: &ReadOptions) -> Result<(), ReadError> {
    let quote = options.quote.as_deref().unwrap_or("\"");
    if quote.len() > 1 || !quote.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(ReadError::bad_option("quote", quote, "give one ASCII character, or nothing for no quoting"));
    }
    if let Some(given) =
        separator.filter(|given| given.contains(|own| own == '\n' || own == '\r' || quote.contains(own)))
    {
        return Err(ReadError::bad_option("separator", given, "it may not hold a line break or the quote"));
    }
    match options.widths.as_ref().is_some_and(|widths| widths.contains(&0)) {
        true => Err(ReadError::bad_option("widths", "0", "each column is at least one character wide")),
        false => Ok(()),
    }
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

impl Candidate {
    fn with(&self, belief: f64, change: impl FnOnce(&mut Dialect)) -> Self {
        let mut dialect = self.dialect.clone();
        change(&mut dialect);
        Self { dialect, belief: self.belief * belief }
    }

    /// The candidate as it is, and its variant if the text `shows` it. What the user `says` leaves one of them.
    fn and_perhaps(&self, says: Option<bool>, shows: impl FnOnce() -> bool, variant: Self) -> Vec<Self> {
        match says {
            Some(true) => vec![variant],
            None if shows() => vec![self.with(1.0, |_| {}), variant],
            _ => vec![self.with(1.0, |_| {})],
        }
    }
}

impl Text<'_> {
    fn head(&self) -> &[u8] {
        &self.sample.text[self.from..self.sample.text.len().min(self.from + (64 << 10))]
    }

    fn has(&self, text: &str) -> bool {
        memchr::memmem::find(self.head(), text.as_bytes()).is_some()
    }

    /// The first lines, blank ones too.
    fn lines(&self) -> Vec<&[u8]> {
        let dialect = Dialect::default();
        let scanner = Scanner::new(&self.sample.text, &dialect);
        let starts = std::iter::successors(Some(self.from), |&at| Some(scanner.line(at).next));
        let lines =
            starts.take_while(|&at| at < scanner.text.len()).map(|at| &self.sample.text[at..scanner.line(at).end]);
        lines.take(1000).collect()
    }

    /// Whether the user has left open how fields are quoted.
    fn is_open(&self) -> bool {
        self.options.quote.is_none() || !self.options.saved.is_empty()
    }

    fn separators(&self) -> Vec<(String, f64)> {
        let known = USUAL.into_iter().chain(UNUSUAL.map(|delimiter| (delimiter, 0.8)));
        let known = [("", 1.0)].into_iter().chain(known.filter(|(delimiter, _)| self.has(delimiter)));
        let mut all: Vec<(String, f64)> = known.map(|(delimiter, belief)| (delimiter.into(), belief)).collect();
        let long = self.long_separator().filter(|long| !all.iter().any(|(known, _)| known == long));
        all.extend(long.map(|long| (long, 1.05)));
        all
    }

    /// The commonest run of signs, such as `~|~`, if no shorter separator has left it behind by chance.
    fn long_separator(&self) -> Option<String> {
        let runs = || self.head().split(|byte| !SIGNS.contains(byte)).filter(|run| !run.is_empty());
        let is_likely = |run: &&[u8]| {
            let is_mirrored = run.iter().eq(run.iter().rev()) && run.iter().any(|byte| *byte != run[0]);
            // In `,#7F3B08` and `;~5` the second sign starts a value.
            let may_start_value = b",;\t".contains(&run[0]) && !is_mirrored;
            (2..=5).contains(&run.len())
                && !may_start_value
                && (*run == b"::"
                    || run.iter().any(|byte| b"|~^".contains(byte) || (is_mirrored && b"#@!".contains(byte))))
        };
        let count = |wanted: &&[u8]| runs().take(300).filter(|run| run == wanted).count();
        let long = runs().take(300).filter(is_likely).max_by_key(|run| (count(run), std::cmp::Reverse(run.len())))?;
        let occurrences = |text: &[u8]| memchr::memmem::find_iter(self.head(), text).count();
        let share_of = |byte: &u8| occurrences(long) * long.iter().filter(|own| *own == byte).count();
        let is_whole = long
            .iter()
            .filter(|byte| !b",:;".contains(byte))
            .all(|byte| share_of(byte) * 10 >= occurrences(&[*byte]) * 9);
        is_whole.then(|| String::from_utf8_lossy(long).into_owned())
    }

    fn quotes(&self, candidate: &Candidate) -> Vec<Candidate> {
        if let Some(given) = &self.options.quote {
            return vec![candidate.with(1.0, |dialect| dialect.quote = given.bytes().next())];
        }
        let opens = || [&candidate.dialect.delimiter, "\n", " "].iter().any(|before| self.has(&format!("{before}'")));
        candidate.and_perhaps(None, opens, candidate.with(0.97, |dialect| dialect.quote = Some(b'\'')))
    }

    fn escapes(&self, candidate: &Candidate) -> Vec<Candidate> {
        let styled = |belief, escape| candidate.with(belief, |dialect| dialect.escape = escape);
        if let Some(given) = self.options.escape {
            return vec![styled(1.0, given)];
        }
        let (text, dialect) = (&self.sample.text, &candidate.dialect);
        let mut all = vec![styled(1.0, Escape::Double)];
        let escapes_quotes = dialect.quote.is_some_and(|quote| memchr::memmem::find(text, &[b'\\', quote]).is_some());
        all.extend(escapes_quotes.then(|| styled(1.0, Escape::Backslash)));
        if let Some(belief) = self.dump_belief(dialect) {
            // A dump in which no field is quoted has no quotes, whatever its text starts with.
            let has_quotes = |quote: u8| self.has(&format!("{}{}", dialect.delimiter, char::from(quote)));
            let is_unquoted = self.options.quote.is_none() && dialect.delimiter == "\t" && dialect.quote == Some(b'"');
            let bare = is_unquoted.then(|| {
                styled(belief * if has_quotes(b'"') { 0.999 } else { 1.0 }, Escape::Dump)
                    .with(1.0, |own| own.quote = None)
            });
            all.extend(bare.into_iter().chain([styled(belief, Escape::Dump)]));
        }
        all
    }

    /// In a dump every backslash is an escape. With its nulls or doubled backslashes to show too, it is the likelier reading.
    fn dump_belief(&self, dialect: &Dialect) -> Option<f64> {
        let mut rest = &self.sample.text[..];
        let (mut has_null, mut has_structure, mut has_others) = (false, false, false);
        while let Some(at) = memchr::memchr(b'\\', rest) {
            match *rest.get(at + 1)? {
                b'N' if !rest.get(at + 2).is_some_and(u8::is_ascii_alphanumeric) => has_null = true,
                b'"' | b'\'' => {}
                next => {
                    let meant = dialect.dump_escape(next)?;
                    has_structure |= meant == next && next != b'\\';
                    has_others = true;
                }
            }
            rest = &rest[at + 2..];
        }
        let is_known = matches!(&*dialect.delimiter, "," | "\t" | ";" | "|");
        (is_known && (has_structure || (has_null && has_others))).then_some(if has_null { 1.01 } else { 0.995 })
    }

    /// A space after every separator needs only to do as well.
    fn spaces(&self, candidate: &Candidate) -> Vec<Candidate> {
        let delimiter = &candidate.dialect.delimiter;
        let shows = || !delimiter.is_empty() && self.has(&format!("{delimiter} "));
        let mut all = candidate.and_perhaps(
            self.options.skip_space,
            shows,
            candidate.with(1.001, |dialect| dialect.skip_space = true),
        );
        let is_drawn = || {
            let lines = self.lines();
            let padded = lines.iter().filter(|line| memchr::memmem::find(line, b" | ").is_some()).count();
            padded > 1
                && padded
                    >= lines
                        .iter()
                        .filter(|line| line.contains(&b'|') && line.iter().any(u8::is_ascii_alphanumeric))
                        .count()
        };
        if delimiter == "|" && self.options.skip_space.is_none() && !self.options.is_first_edition() && is_drawn() {
            all = vec![candidate.with(1.05, |dialect| dialect.framed = true)];
        }
        all
    }

    fn wrappings(&self, candidate: &Candidate) -> Vec<Candidate> {
        let dialect = &candidate.dialect;
        let may_be_wrapped = matches!(&*dialect.delimiter, "," | ";" | "\t" | "|")
            && dialect.quote == Some(b'"')
            && self.options.unwrap.unwrap_or(self.is_open());
        if !may_be_wrapped {
            return vec![candidate.with(1.0, |_| {})];
        }
        let mut lines = self.lines();
        lines.retain(|line| !line.is_empty());
        let is_padding = |byte: &u8| {
            let padded = lines.iter().filter(|line| line.ends_with(&[*byte])).count();
            dialect.delimiter.as_bytes() != [*byte]
                && padded * 5 >= lines.len() * 3
                && lines.first().is_some_and(|first| first.ends_with(&[*byte]))
        };
        let padding = [b';', b',', b'\t'].into_iter().find(is_padding);
        let padded = candidate.with(1.01, |dialect| dialect.padding = padding);
        let is_wrapped = |line: &&[u8]| {
            let end = line.iter().rposition(|&byte| Some(byte) != padding).unwrap_or(0);
            let inside = line.get(1..end).unwrap_or_default();
            line.starts_with(b"\"")
                && line[end] == b'"'
                && inside.split(|&byte| byte != b'"').all(|quotes| quotes.len() % 2 == 0)
        };
        let wrapped = |own: &Candidate| {
            own.and_perhaps(None, || lines.iter().any(is_wrapped), own.with(0.995, |dialect| dialect.wrapped = true))
        };
        candidate.and_perhaps(None, || padding.is_some(), padded).iter().flat_map(wrapped).collect()
    }

    fn brackets(&self, candidate: &Candidate) -> Vec<Candidate> {
        let delimiter = &candidate.dialect.delimiter;
        let opens = |opening: &str| self.has(&format!("{delimiter}{opening}")) || self.has(&format!("\n{opening}"));
        let shows = || {
            self.is_open()
                && USUAL.iter().any(|(usual, _)| usual == delimiter)
                && ["[", "{", "\"{\"", "\"[\"", "\"[{\""].into_iter().any(opens)
        };
        candidate.and_perhaps(self.options.brackets, shows, candidate.with(0.995, |dialect| dialect.brackets = true))
    }
}
