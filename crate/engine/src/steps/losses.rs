//! Counts what a conversion leaves behind in the values that do convert.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use arrow::array::{Array, ArrayRef, AsArray, StringArray};
use arrow::datatypes::{DataType, Float64Type};
use regex::Regex;
use unsnarl_table::{Result, cells};

use crate::wording::phrases::{listed, rows};

/// A float keeps any number of so many digits.
const SAFE_DIGITS: usize = 15;

/// A time of day that ends in its zone. The group is the offset's digits.
static ZONE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"[0-9]:[0-9.,:]+ ?(?:[AaPp][Mm] ?)?(?:(?:UTC|GMT)?[+-]([0-9:]+)|[Zz]|UTC|GMT)(?: |$)")
        .expect("a fixed pattern")
});

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    Digits,
    LeadingZeros,
    TimeOfDay,
    Date,
    Nanoseconds,
    Zone,
    /// Only a loss beside values that do have one.
    NoZone,
}

#[derive(Default)]
pub(super) struct Losses {
    /// How often each occurs, and the first value that it befell.
    counts: BTreeMap<Loss, (usize, String)>,
    /// The currency and percent signs that were taken off.
    units: BTreeSet<String>,
    has_zones: bool,
}

impl Losses {
    fn add(&mut self, loss: Loss, text: &str) {
        self.counts.entry(loss).or_insert_with(|| (0, text.to_owned())).0 += 1;
    }

    /// Looks at texts and the values that they became.
    pub fn of_texts(&mut self, texts: &StringArray, values: &ArrayRef) {
        let floats = values.as_primitive_opt::<Float64Type>();
        for row in (0..texts.len()).filter(|&row| values.is_valid(row)) {
            let text = texts.value(row).trim();
            match values.data_type() {
                DataType::Date32 | DataType::Time64(_) if has_offset(text) => self.add(Loss::Zone, text),
                DataType::Timestamp(_, Some(_)) if ZONE.is_match(text) => self.has_zones = true,
                DataType::Timestamp(_, Some(_)) => self.add(Loss::NoZone, text),
                other if other.is_numeric() => self.of_number(text, floats.map(|floats| floats.value(row))),
                _ => {}
            }
        }
    }

    fn of_number(&mut self, text: &str, float: Option<f64>) {
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (Some(start), Some(end)) = (text.find(is_digit), text.rfind(is_digit)) else { return };
        let body = &text[start..=end];
        for side in [&text[..start], &text[end + 1..]] {
            let unit = side.trim_matches(|letter: char| letter.is_whitespace() || "+-\u{2212}().,".contains(letter));
            if !unit.is_empty() && !self.units.contains(unit) {
                self.units.insert(unit.to_owned());
            }
        }
        if matches!(body.as_bytes(), [b'0', b'0'..=b'9', ..]) && !text[..start].ends_with(['.', ',']) {
            self.add(Loss::LeadingZeros, text);
        }
        if float.is_some_and(|float| (body.len() > SAFE_DIGITS || !float.is_normal()) && !keeps_digits(body, float)) {
            self.add(Loss::Digits, text);
        }
    }

    /// Looks at timestamps that became dates or times.
    pub fn of_timestamps(&mut self, stamps: &ArrayRef, wanted: &DataType) -> Result<()> {
        if !matches!(stamps.data_type(), DataType::Timestamp(..)) {
            return Ok(());
        }
        for text in cells::texts(stamps)?.iter().flatten() {
            let time = text.split_once('T').map_or("", |(_, time)| time);
            let clock = time.split(['Z', '+', '-']).next().unwrap_or_default();
            let losses = [
                (Loss::TimeOfDay, *wanted == DataType::Date32 && clock != "00:00:00"),
                (Loss::Date, *wanted != DataType::Date32),
                (Loss::Nanoseconds, *wanted != DataType::Date32 && clock.len() > "00:00:00.000000".len()),
                (Loss::Zone, clock != time),
            ];
            losses.into_iter().filter(|(_, befell)| *befell).for_each(|(loss, _)| self.add(loss, text));
        }
        Ok(())
    }

    pub fn notes(self, column: &str) -> Vec<String> {
        let counted = self.counts.into_iter().filter(|(loss, _)| *loss != Loss::NoZone || self.has_zones);
        let worded = counted.map(|(loss, (count, example))| {
            let what = match loss {
                Loss::Digits => "A float cannot keep every digit, so the value was rounded",
                Loss::LeadingZeros => "Leading zeros were dropped",
                Loss::TimeOfDay => "The time of day was dropped",
                Loss::Date => "The date was dropped",
                Loss::Nanoseconds => "What is finer than a microsecond was dropped",
                Loss::Zone => "The zone was dropped, so the day or hour may not be the local one,",
                Loss::NoZone => "A time with no zone was taken as UTC",
            };
            format!("{what} in {} of {column}, such as {example}.", rows(count))
        });
        let units: Vec<String> = self.units.into_iter().collect();
        let mixed = (units.len() > 1)
            .then(|| format!("{column} mixes {}, and the numbers no longer say which is which.", listed(&units)));
        worded.chain(mixed).collect()
    }
}

fn has_offset(text: &str) -> bool {
    let offset = text.contains(':').then(|| ZONE.captures(text)?.get(1)).flatten();
    offset.is_some_and(|offset| offset.as_str().contains(|digit| matches!(digit, '1'..='9')))
}

/// Whether the float is shown with the digits that were written, or is what a program prints as those.
fn keeps_digits(written: &str, float: f64) -> bool {
    let significant = |text: &str| {
        let digits: String =
            text.chars().take_while(|letter| !"eE".contains(*letter)).filter(char::is_ascii_digit).collect();
        digits.trim_matches('0').to_owned()
    };
    let digits = significant(written);
    let is_printed = || float.fract() != 0.0 && digits == significant(&format!("{float:.*e}", digits.len().max(1) - 1));
    digits == significant(&format!("{float:e}")) || is_printed()
}
