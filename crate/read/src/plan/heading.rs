//! A table's header, to know it when it comes again: between joined files, or above each section or page.

use serde::{Deserialize, Serialize};

use crate::input::cell::{Field, filled};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Heading {
    /// For each of its rows, the letters and digits of each name.
    rows: Vec<Vec<String>>,
    /// The first two names of each row as they are written, with their columns.
    probes: Vec<(usize, Vec<u8>)>,
}

/// People who type a header again change its spaces, signs and letter case.
fn letters(field: &Field) -> String {
    let text = String::from_utf8_lossy(&field.text);
    let letters: String = text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    if letters.is_empty() { text.trim().to_owned() } else { letters }
}

impl Heading {
    pub fn new(rows: &[&[Field]]) -> Self {
        let probes = rows.iter().flat_map(|row| row.iter().enumerate().filter(|(_, name)| !name.is_blank()).take(2));
        Self {
            probes: probes.map(|(column, name)| (column, name.text.to_vec())).collect(),
            rows: rows.iter().map(|row| row.iter().map(letters).collect()).collect(),
        }
    }

    /// A quick test that spares nearly every row the full one. `cell` gives the text in a column.
    #[inline(always)]
    pub fn may_be<'a>(&self, cell: impl Fn(usize) -> Option<&'a [u8]>) -> bool {
        for (column, name) in &self.probes {
            let Some(text) = cell(*column) else { continue };
            let starts_like = |other: &[u8]| text.first() == other.first();
            if (starts_like(name) && text == name)
                || (starts_like(BYTE_ORDER_MARK) && text.starts_with(BYTE_ORDER_MARK))
            {
                return true;
            }
        }
        false
    }

    /// Whether the fields are a row of the header, of which one name in a long row may be left out.
    pub fn is(&self, fields: &[Field]) -> bool {
        let is_row = |names: &Vec<String>| {
            let named = names.iter().filter(|name| !name.is_empty()).count();
            let agrees =
                |(column, field): (usize, &Field)| field.is_blank() || names.get(column) == Some(&letters(field));
            filled(fields) >= named.max(1) - usize::from(named > 3) && fields.iter().enumerate().all(agrees)
        };
        self.may_be(|column| fields.get(column).map(|field| &*field.text)) && self.rows.iter().any(is_row)
    }
}
