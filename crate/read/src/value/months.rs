//! The names of months and weekdays: English, French, German, Spanish, Italian, Portuguese and Dutch.

/// For each month, its English name and then the others, without accents.
const MONTHS: [&[&str]; 12] = [
    &["january", "janvier", "januar", "janner", "enero", "gennaio", "janeiro", "januari"],
    &["february", "fevrier", "februar", "febrero", "febbraio", "fevereiro", "februari"],
    &["march", "mars", "marz", "maerz", "mrz", "marzo", "marco", "maart", "mrt"],
    &["april", "avril", "abril", "aprile"],
    &["may", "mai", "mayo", "maggio", "maio", "mei"],
    &["june", "juin", "juni", "junio", "giugno", "junho"],
    &["july", "juillet", "juli", "julio", "luglio", "julho"],
    &["august", "aout", "agosto", "augustus"],
    &["september", "septembre", "septiembre", "setiembre", "settembre", "setembro"],
    &["october", "octobre", "oktober", "octubre", "ottobre", "outubro"],
    &["november", "novembre", "noviembre", "novembro"],
    &["december", "decembre", "dezember", "diciembre", "dicembre", "dezembro"],
];

const WEEKDAYS: [&[&str]; 7] = [
    &["monday", "lundi", "montag", "mo", "lunes", "lunedi", "segunda", "maandag", "ma"],
    &["tuesday", "mardi", "dienstag", "di", "martes", "martedi", "terca", "dinsdag"],
    &["wednesday", "mercredi", "mittwoch", "mi", "miercoles", "mercoledi", "quarta", "woensdag", "wo"],
    &["thursday", "jeudi", "donnerstag", "do", "jueves", "giovedi", "quinta", "donderdag"],
    &["friday", "vendredi", "freitag", "fr", "viernes", "venerdi", "sexta", "vrijdag", "vr"],
    &["saturday", "samedi", "samstag", "sa", "sabado", "sabato", "zaterdag", "za"],
    &["sunday", "dimanche", "sonntag", "so", "domingo", "domenica", "zondag", "zo"],
];

const LONGEST: usize = 10;

/// The word in lower case and without accents, and its length then.
fn folded(mut word: &[u8]) -> Option<([u8; LONGEST], usize)> {
    let (mut letters, mut length) = ([0; LONGEST], 0);
    while !word.is_empty() {
        (*letters.get_mut(length)?, word) = match word {
            [0xc3, accented, rest @ ..] => match accented | 0x20 {
                0xa1 | 0xa4 => (b'a', rest),
                0xa7 => (b'c', rest),
                0xa9 => (b'e', rest),
                0xac => (b'i', rest),
                0xbb => (b'u', rest),
                _ => return None,
            },
            _ => (word[0].to_ascii_lowercase(), &word[1..]),
        };
        length += 1;
    }
    (length > 1).then_some((letters, length))
}

/// The place of the entry that has `word`, whole or cut to three to five letters, and whether only
/// a language other than English has it. `jui` is two months, and so is none.
fn find(entries: &[&[&str]], word: &[u8]) -> Option<(usize, bool)> {
    let (letters, length) = folded(word)?;
    let is_it = |name: &&str| {
        (name.len() == length || (3..=5).contains(&length)) && name.as_bytes().starts_with(&letters[..length])
    };
    if let Some(place) = entries.iter().position(|names| is_it(&names[0])).filter(|_| word.is_ascii()) {
        return Some((place, false));
    }
    let mut places = (0..entries.len()).filter(|&place| entries[place].iter().any(is_it));
    places.next().filter(|_| places.next().is_none()).map(|place| (place, true))
}

/// The month from 1, and whether the word is not English.
pub fn month(word: &[u8]) -> Option<(u32, bool)> {
    find(&MONTHS, word).map(|(place, is_local)| (place as u32 + 1, is_local))
}

/// If the word is a weekday, whether it is not English.
pub fn weekday(word: &[u8]) -> Option<bool> {
    find(&WEEKDAYS, word).map(|(_, is_local)| is_local)
}
