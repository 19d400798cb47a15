//! Finds columns of fixed width by the spaces that run down between them.

use std::ops::Range;

/// Longer lines are no report for people to read.
const LONGEST_LINE: usize = 4000;

/// For each character of a line, whether it is other than a space.
type Ink = Vec<bool>;

fn has(ink: &Ink, places: Range<usize>) -> bool {
    ink.iter().take(places.end).skip(places.start).any(|&inked| inked)
}

/// The width of each column but the last, if the lines have columns.
pub fn widths(lines: &[&[u8]]) -> Option<Vec<u32>> {
    let block = table_lines(lines)?;
    let ink = |line: &&[u8]| line.iter().filter(|&&byte| byte & 0xc0 != 0x80).map(|&byte| byte != b' ').collect();
    let inks: Vec<Ink> = block.iter().map(ink).collect();
    let length = inks.iter().map(Vec::len).max()?;
    // One line in fifty may have a value that is too long for its column.
    let is_used: Vec<bool> = (0..length)
        .map(|place| {
            has(&inks[0], place..place + 1)
                || inks.iter().filter(|ink| has(ink, place..place + 1)).count() * 50 > inks.len()
                || is_rare_column(&inks, place)
        })
        .collect();
    let mut runs: Vec<Range<usize>> = Vec::new();
    for place in (0..length).filter(|&place| is_used[place]) {
        match runs.last_mut() {
            Some(run) if run.end == place => run.end += 1,
            _ => runs.push(place..place + 1),
        }
    }
    let columns = join_words(runs, &inks);
    let has_wide_gap = |ink: &&Ink| {
        ink.iter().skip_while(|inked| !**inked).collect::<Vec<_>>().windows(3).any(|run| run == [&false, &false, &true])
    };
    if columns.len() < 2 || inks.iter().filter(has_wide_gap).count() * 2 < inks.len() {
        return None;
    }
    let cuts: Vec<usize> =
        [0].into_iter().chain(columns.windows(2).map(|pair| cut(&pair[0], &pair[1], &inks))).collect();
    Some(cuts.windows(2).map(|pair| (pair[1] - pair[0]) as u32).collect())
}

/// A place that few lines use still belongs to a column, unless their words run on into the next.
fn is_rare_column(inks: &[Ink], place: usize) -> bool {
    inks.len() < 100 && inks.iter().any(|ink| has(ink, place..place + 1))
}

/// The longest run of lines that stand together, without the titles and notes at its ends.
fn table_lines<'a>(lines: &[&'a [u8]]) -> Option<Vec<&'a [u8]>> {
    let is_solid_rule = |line: &[u8]| line.trim_ascii().iter().all(|byte| b"-=_+".contains(byte));
    let has_gap = |line: &&[u8]| memchr::memmem::find(line.trim_ascii(), b"  ").is_some();
    let blocks = lines.split(|line| line.trim_ascii().is_empty() || line.starts_with(b"\x0c"));
    let block = blocks.max_by_key(|block| block.iter().filter(|line| has_gap(line)).count())?;
    let mut block: Vec<&[u8]> =
        block.iter().copied().filter(|line| !is_solid_rule(line) && !line.starts_with(b"#")).collect();
    let usual = block.iter().filter(|line| has_gap(line)).map(|line| line.trim_ascii_end().len()).min()?;
    let is_table_line =
        |line: &&[u8]| has_gap(line) || (line.trim_ascii_end().len() >= usual && fits_gaps(line, &block));
    let (first, last) = (block.iter().position(is_table_line)?, block.iter().rposition(is_table_line)?);
    block = block[first..=last].to_vec();
    (block.len() > 1 && block.iter().all(|line| line.len() <= LONGEST_LINE && !line.contains(&b'\t'))).then_some(block)
}

/// Whether a line with single spaces only, as a header of long names may be, has them where the others do.
fn fits_gaps(line: &[u8], block: &[&[u8]]) -> bool {
    let is_shared = |place: &usize| block.iter().all(|other| other.get(*place).is_none_or(|&byte| byte == b' '));
    let spaces = || memchr::memchr_iter(b' ', line.trim_ascii_end());
    spaces().filter(is_shared).count() * 2 >= spaces().count().max(1)
}

/// A single space parts two columns only if each has a name above and values below. Else it lies inside one.
/// The first may hold the names of the rows, and have none itself.
fn join_words(runs: Vec<Range<usize>>, inks: &[Ink]) -> Vec<Range<usize>> {
    let is_named = |run: &Range<usize>| has(&inks[0], run.clone());
    let is_column = |run: &Range<usize>| is_named(run) && inks[1..].iter().any(|ink| has(ink, run.clone()));
    let mut columns: Vec<Range<usize>> = Vec::new();
    for run in runs {
        match columns.last_mut() {
            Some(last)
                if run.start - last.end == 1
                    && !((is_column(last) || (last.start == 0 && !is_named(last))) && is_column(&run)) =>
            {
                last.end = run.end
            }
            _ => columns.push(run),
        }
    }
    columns
}

/// Values further down may be longer than these, and grow away from the edge that they keep to.
fn cut(left: &Range<usize>, right: &Range<usize>, inks: &[Ink]) -> usize {
    let keeps_to = |column: &Range<usize>, edge: usize| {
        inks[1..].iter().filter(|ink| has(ink, column.clone())).all(|ink| has(ink, edge..edge + 1))
    };
    match (keeps_to(left, left.end - 1), keeps_to(right, right.start)) {
        (false, true) => right.start,
        (true, false) => left.end,
        _ => (left.end + right.start).div_ceil(2),
    }
}
