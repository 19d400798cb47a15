//! Words that hint at what a cell is. They are evidence, and never decide alone.

use crate::input::names::words;

/// Common in the names of columns, and rare as values.
const NAMING: &str = "id name title date time day month year type code number nr num count qty quantity amount \
    value price cost description desc text label category group class status city town country region state county \
    address street zip postcode email phone age sex gender item product customer user account note notes comment \
    comments remark score rate key index url source language author subject question answer message department \
    company currency unit size weight height length color colour surname firstname lastname username role location \
    place word term datum betrag nummer bezeichnung beschreibung ort nom prenom libelle montant ville pays nombre \
    fecha importe ciudad nome naam bedrag omschrijving";

/// What stands in a typed column where there is no value.
const PLACEHOLDERS: &str = "unknown absent missing none nil tbd tba pending withheld suppressed refused error \
    invalid blank empty n.a. n.d. nd na n/a nr ? . .. ... -- --- * x";

const UNITS: &str = "m km cm mm nm um µm ft in mi s sec ms min h hr hrs hours days years kg g mg lb t l ml k c f \
    pa kpa hpa mpa bar mbar v mv a ma w kw mw kwh mwh j n hz khz db ppm ppb psu utc gmt deg degc degf degrees \
    percent pct usd eur gbp mph kph knots rpm meters metres seconds ts rn";

const TOTALS: &str = "total totals totaux totale totaal totalt subtotal sum summe gesamt gesamtsumme insgesamt \
    somme suma all overall";

/// What joins the words of a title, and is no column's name.
const JOINING: &str = "the of for and by from to in on at as per der die das und von vom für le la les de du des et el";

fn is_in(list: &str, word: &str) -> bool {
    let (list, word) = (list.as_bytes(), word.as_bytes());
    let is_edge = |at: Option<usize>| at.and_then(|at| list.get(at)).is_none_or(|&byte| byte == b' ');
    let is_word_at =
        |at: usize| list[at..].starts_with(word) && is_edge(at.checked_sub(1)) && is_edge(Some(at + word.len()));
    !word.contains(&b' ') && word.first().is_some_and(|&first| memchr::memchr_iter(first, list).any(is_word_at))
}

/// In lower case, unless it is too long to be a name or a word.
fn short(text: &[u8]) -> Option<String> {
    (text.len() <= 40).then(|| String::from_utf8_lossy(text.trim_ascii()).to_lowercase())
}

/// Whether the text is worded like the name of a column.
pub fn is_naming(text: &[u8]) -> bool {
    let Some(text) = std::str::from_utf8(text).ok().filter(|text| text.len() <= 40) else { return false };
    let words = words(text);
    words.len() <= 3 && words.iter().any(|word| is_in(NAMING, word)) && !text.contains(['@', ':', ','])
}

pub fn is_phrase(text: &[u8]) -> bool {
    String::from_utf8_lossy(text).split(' ').any(|word| word.len() > 1 && is_in(JOINING, word))
}

pub fn is_placeholder(text: &[u8]) -> bool {
    short(text).is_some_and(|text| is_in(PLACEHOLDERS, &text))
}

pub fn is_unit(text: &[u8]) -> bool {
    short(text).is_some_and(|text| {
        let mut parts = text.split(['/', '_', ' ']).map(|part| part.trim_end_matches(['2', '3', '²', '³', '-', '1']));
        text.starts_with(['(', '[', '°', '%', '$', '€', '£'])
            && !text.contains(|own: char| own.is_ascii_digit() && own != '2')
            || text.starts_with("degree")
            || (parts.all(|part| is_in(UNITS, part)) && text != "n/a")
    })
}

/// Whether the text labels a row of totals.
pub fn is_total(text: &[u8]) -> bool {
    short(text).is_some_and(|text| {
        let words = words(&text);
        match &words[..] {
            [only] => is_in(TOTALS, only),
            _ => words.len() <= 4 && words.iter().any(|word| word != "all" && word != "sum" && is_in(TOTALS, word)),
        }
    })
}

/// Like `Total`, `North total` and `Subtotal`, but not `Total Recall`.
pub fn ends_in_total(text: &[u8]) -> bool {
    is_total(text)
        && short(text)
            .is_some_and(|text| words(&text).last().is_some_and(|last| last.contains("tota") || last.contains("summe")))
}
