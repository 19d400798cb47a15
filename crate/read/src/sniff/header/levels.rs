//! The evidence that a header has another row: of parts under groups, of units, or of a survey's questions.

use super::profile::Sign;
use super::top::{Detail, Line, Top, is_named};
use crate::input::cell::{Field, used};
use crate::plan::pattern::Look;
use crate::plan::remarks::first_value;
use crate::plan::score::{Points, when};
use crate::plan::words::is_unit;

impl Top<'_, '_> {
    /// What speaks for a further row of the header, under those `above`.
    pub fn continues(&self, above: &[Line], line: &Line) -> Points {
        let most_have_one_row = -7.0;
        let has_values = when(line.signs.contains(&Sign::Value), -5.0);
        let stands_apart = when(above[above.len() - 1].has_gap_below, -1.0);
        most_have_one_row
            + line.misfit
            + has_values
            + stands_apart
            + self.divides_groups(above, line)
            + Self::tells_repeats_apart(above, line)
            + Self::restates(above, line)
            + self.gives_units(line)
            + self.is_no_record(line)
            + Self::names_the_index(above, line)
    }

    /// It names columns that the rows above leave open, and those are no titles.
    fn divides_groups(&self, above: &[Line], line: &Line) -> Points {
        let upper = above[above.len() - 1].row;
        let fills = (1..line.names.len()).any(|column| !line.names[column].is_blank() && !is_named(above, column));
        let is_complete = line.row.filled == line.names.len();
        let is_title = match upper.filled {
            1 => used(&upper.fields) == 1 || (first_value(&upper.fields).len() > 24 && is_complete),
            2 => used(&upper.fields) == 2 && !line.names[0].is_blank(),
            _ => false,
        };
        let is_detail = above.iter().any(|line| {
            line.detail == Detail::Yes
                || (is_complete
                    && (line.detail == Detail::Perhaps || (line.index < self.table_start && line.has_gap_below)))
        });
        let lacks_values = line.signs.contains(&Sign::Missing) && !line.signs.contains(&Sign::Value);
        when(fills && !is_title && !is_detail && (line.misfit >= 1.5 || lacks_values), 7.75)
    }

    fn tells_repeats_apart(above: &[Line], line: &Line) -> Points {
        let upper = &above[above.len() - 1].names;
        let is_told_apart = |column: usize| {
            !upper[column].is_blank()
                && upper[column] == upper[column - 1]
                && line.names[column] != line.names[column - 1]
        };
        when((1..upper.len().min(line.names.len())).any(is_told_apart), 4.0)
    }

    /// It says again what stands above it, as a survey's second row does, or a merged cell.
    fn restates(above: &[Line], line: &Line) -> Points {
        let letters = |field: &Field| {
            field
                .text
                .iter()
                .filter(|byte| byte.is_ascii_alphanumeric())
                .map(u8::to_ascii_lowercase)
                .collect::<Vec<_>>()
        };
        let pairs =
            || above[above.len() - 1].row.fields.iter().zip(&line.row.fields).filter(|(_, own)| !own.is_blank());
        let same = pairs().filter(|(upper, own)| letters(own).len() > 1 && letters(upper) == letters(own)).count();
        match pairs().all(|(upper, own)| upper.text == own.text) && line.row.filled > 1 {
            true => 9.0,
            false => when(same > 0 && !line.signs.contains(&Sign::Familiar), 4.0),
        }
    }

    fn gives_units(&self, line: &Line) -> Points {
        let over_values =
            || (0..line.signs.len()).filter(|&column| self.profile.is_typed(column) && !line.names[column].is_blank());
        let units = over_values().filter(|&column| is_unit(&line.names[column].text)).count();
        when(units > 0 && units * 2 >= over_values().count(), 4.5)
    }

    /// A record with words in place of its numbers still has a name or a code of its own.
    fn is_no_record(&self, line: &Line) -> Points {
        let labels = || {
            line.names
                .iter()
                .zip(&line.signs)
                .filter(|(_, sign)| **sign == Sign::Label)
                .map(|(field, _)| field.trimmed())
        };
        let text_signs = || {
            line.signs.iter().enumerate().filter(|(column, _)| !self.profile.is_typed(*column)).map(|(_, sign)| *sign)
        };
        // The same word in every typed column is a row's way to say that it has no values.
        let is_varied = labels().any(|label| Some(label) != labels().next());
        let is_nameless = text_signs().any(|sign| sign == Sign::Missing) && labels().count() > 0;
        let is_foreign = text_signs().all(|sign| !matches!(sign, Sign::Alike | Sign::Familiar));
        let is_all_records =
            line.row.filled > 1 && line.names.iter().all(|field| Look::of(&field.text) == Look::Nested);
        when(is_foreign && (is_varied || is_nameless), 2.5) + when(is_all_records && labels().count() > 0, 4.0)
    }

    /// pandas gives the name of the index a row of its own, under a header of several rows.
    fn names_the_index(above: &[Line], line: &Line) -> Points {
        let is_alone = used(&line.names) == 1 && line.names.len() > 1;
        let is_awaited = line.signs.first() == Some(&Sign::Label) || !is_named(above, 0);
        when(is_alone && above.len() > 1 && is_awaited, 6.5)
    }
}
