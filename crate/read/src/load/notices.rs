//! The decisions about one table that a user should hear of.

use super::chain::Chain;
use super::file::File;
use super::tables::Member;
use crate::account::Cause;
use crate::account::log::Kind;
use crate::input::options::Escape;
use crate::open::cells::Book;
use crate::plan::Origin;
use crate::types::{Evidence, Reading};
use crate::value::NULL_WORDS;

/// Each cause comes with its column, if it has one. `table` is the name that the table got.
pub fn causes<'a>(file: &File, chain: &Chain, member: &'a Member, table: &str) -> Vec<(Option<&'a str>, Cause)> {
    let of_file = (member.chain == 0).then(|| of_file(file)).into_iter().flatten();
    let below = (member.chain > 0).then(|| Cause::TableBelow {
        line: chain.links.first().map_or(0, |link| link.first_line) + u64::from(chain.plan.lines_above),
        table: table.into(),
        above: file.part_name(member.chain - 1),
    });
    let whole = of_file
        .chain([below, chain.doubtful_gap.map(|line| Cause::MayBeTableBelow { line })])
        .chain(of_text(chain))
        .chain(of_header(chain, member))
        .chain([null_words(chain, member)]);
    let whole = whole
        .flatten()
        .chain(chain.plan.causes.clone())
        .chain(set_aside(chain))
        .chain(unknown_columns(file, chain, member));
    let tail = chain.plan.tail.then(|| (member.names.len() - 1, Cause::Tail));
    let columns = member.causes.iter().cloned().chain(null_words_in_text(chain, member)).chain(tail);
    whole.map(|cause| (None, cause)).chain(columns.map(|(index, cause)| (Some(&*member.names[index]), cause))).collect()
}

fn of_file(file: &File) -> [Option<Cause>; 3] {
    let (guess, stored) = (&file.encoding, file.stored.as_ref());
    let is_first_table = file.order.last() == Some(&0);
    [
        (!guess.certain && !guess.is_utf8())
            .then(|| Cause::EncodingGuessed { encoding: guess.name.clone(), runner_up: guess.runner_up.clone() }),
        (is_first_table && matches!(stored, Some((Book::Html { .. }, _)))).then_some(Cause::OnlyTablesRead),
        stored
            .map(|(_, table)| table.uncomputed.clone())
            .filter(|(count, _)| *count > 0)
            .map(|(count, cells)| Cause::Uncomputed { count, cells }),
    ]
}

fn of_text(chain: &Chain) -> [Option<Cause>; 7] {
    let (dialect, options, seen) = (&chain.plan.dialect, &chain.plan.options, &chain.sightings);
    [
        seen.twice.clone().map(|(written, meant)| Cause::EncodedTwice { written, meant: meant.into() }),
        (dialect.fixed.is_some() && options.widths.is_none()).then_some(Cause::FixedWidth),
        ((dialect.wrapped || dialect.padding.is_some()) && options.unwrap.is_none()).then_some(Cause::Unwrapped),
        dialect.framed.then_some(Cause::Framed),
        (dialect.brackets && options.brackets.is_none()).then_some(Cause::Brackets),
        (dialect.escape == Escape::Dump && options.escape.is_none()).then_some(Cause::DumpEscapes),
        (seen.formulas > 0 && options.unwrap.is_none()).then_some(Cause::Formulas { cells: seen.formulas }),
    ]
}

fn of_header(chain: &Chain, member: &Member) -> [Option<Cause>; 5] {
    let plan = &chain.plan;
    let is_guess = plan.options.header.is_none() && matches!(plan.origin, Origin::Text | Origin::Grid);
    let pairs = plan.labels.iter().zip(&member.names).filter(|(label, name)| !label.is_empty() && label != name);
    let renamed: Vec<_> = pairs.map(|(label, name)| (label.clone(), name.clone())).collect();
    let unnamed = member.kept.iter().filter(|index| !plan.tail && plan.unnamed.contains(index));
    let unnamed: Vec<_> = unnamed.map(|&index| member.names[index].clone()).collect();
    let padding = member.names.len() - member.kept.len();
    [
        (is_guess && plan.header_rows == 0).then_some(Cause::NoHeader),
        (is_guess && plan.header_rows > 1).then_some(Cause::HeaderRows { rows: plan.header_rows }),
        (!unnamed.is_empty()).then_some(Cause::HeaderShort { columns: unnamed }),
        (!renamed.is_empty()).then_some(Cause::Renamed { names: renamed }),
        (padding > 0 && plan.origin == Origin::Text).then_some(Cause::PaddingDropped { columns: padding }),
    ]
}

fn set_aside(chain: &Chain) -> Vec<Cause> {
    let kinds = chain.account().kinds.into_iter().filter(|(kind, _)| *kind > Kind::Header);
    kinds
        .map(|(what, count)| Cause::SetAside {
            what,
            count,
            lines: chain.set_aside.get(&what).cloned().unwrap_or_default(),
        })
        .collect()
}

fn unknown_columns(file: &File, chain: &Chain, member: &Member) -> Vec<Cause> {
    let known: std::collections::HashSet<&String> = member.names.iter().collect();
    let unknown = chain
        .plan
        .options
        .columns
        .iter()
        .filter(|(name, own)| !own.guessed && !file.has_siblings && !known.contains(name));
    unknown.map(|(name, _)| Cause::NoSuchColumn { name: name.clone() }).collect()
}

fn typed_columns(member: &Member) -> impl Iterator<Item = usize> + '_ {
    (0..member.names.len()).filter(|&index| !matches!(member.readings[index], Reading::Text | Reading::Empty))
}

fn null_words(chain: &Chain, member: &Member) -> Option<Cause> {
    // A cell of spaces is a gap too, but needs no word.
    let has_words = |own: &Evidence| own.words != 0 || (own.null_words > 0 && chain.plan.options.null_words.is_some());
    let gapped: Vec<usize> = typed_columns(member).filter(|&index| has_words(&chain.evidence[index])).collect();
    (!gapped.is_empty()).then(|| Cause::NullWords {
        cells: gapped.iter().map(|&index| chain.evidence[index].null_words).sum(),
        columns: gapped.iter().map(|&index| member.names[index].clone()).collect(),
    })
}

/// The text columns that have a word which the typed ones show to be the file's way to write a gap.
fn null_words_in_text(chain: &Chain, member: &Member) -> Vec<(usize, Cause)> {
    let is_open = chain.plan.options.null_words.is_none() && !chain.plan.quotes_all_text;
    let shown = typed_columns(member).fold(0, |words, index| words | chain.evidence[index].words);
    let spelled = |bits: u16| {
        (0..).zip(NULL_WORDS).filter(|(place, _)| bits & 1 << place != 0).map(|(_, word)| word.into()).collect()
    };
    let has_one =
        |&index: &usize| is_open && member.readings[index] == Reading::Text && chain.evidence[index].words & shown != 0;
    (0..member.names.len())
        .filter(has_one)
        .map(|index| {
            (index, Cause::NullWordsInText { own: spelled(chain.evidence[index].words & shown), words: spelled(shown) })
        })
        .collect()
}
