//! The formats of text, and the types that are compared as text. Equal values get one spelling.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

/// `format` is one of those that Table Schema has for strings.
pub fn has_format(text: &str, format: Option<&str>) -> bool {
    match format {
        Some("email") => is_email(text),
        Some("uri") => is_uri(text),
        Some("uuid") => is_uuid(text),
        Some("binary") => is_base64(text),
        _ => true,
    }
}

fn is_email(text: &str) -> bool {
    let Some((user, domain)) = text.split_once('@') else { return false };
    let is_user_sign = |sign: char| {
        sign.is_ascii_alphanumeric() || "!#$%&'*+/=?^_`{}|~-".contains(sign) || ('\u{a1}'..='\u{24f}').contains(&sign)
    };
    let is_atoms = user.split('.').all(|atom| !atom.is_empty() && atom.chars().all(is_user_sign));
    let quoted = user.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let is_quoted = quoted.is_some_and(|own| own.chars().all(|sign| is_user_sign(sign) || "(),.:;<>[]".contains(sign)));
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.trim_matches('-') == label
            && label.chars().all(|sign| sign.is_alphanumeric() || sign == '-')
    };
    let has_top = domain.rsplit_once('.').is_some_and(|(_, top)| top.len() > 1 && top.ends_with(char::is_alphabetic));
    (is_atoms || is_quoted)
        && user.chars().count() <= 64
        && domain.len() <= 253
        && has_top
        && domain.split('.').all(is_label)
}

fn is_uri(text: &str) -> bool {
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|sign: char| sign.is_ascii_alphabetic())
            && scheme.chars().all(|sign| sign.is_ascii_alphanumeric() || "+.-".contains(sign))
    };
    text.split_once(':').is_some_and(|(scheme, _)| is_scheme(scheme)) && !text.contains(char::is_whitespace)
}

fn is_uuid(text: &str) -> bool {
    let digits = text.trim_start_matches("urn:uuid:").trim_matches(['{', '}']).replace('-', "");
    digits.len() == 32 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// Lines may be broken, as in mail.
fn is_base64(text: &str) -> bool {
    let text = text.replace(['\r', '\n'], "");
    let digits = text.trim_end_matches('=');
    let is_digit = |digit: u8| digit.is_ascii_alphanumeric() || b"+/".contains(&digit);
    text.len().is_multiple_of(4) && text.len() - digits.len() <= 2 && digits.bytes().all(is_digit)
}

pub fn year_and_month(text: &str) -> Option<String> {
    let (year, month) = text.split_once('-')?;
    let (year, month): (u16, u8) = (year.trim().parse().ok()?, month.trim().parse().ok()?);
    (year <= 9999 && (1..=12).contains(&month)).then(|| format!("{year:04}-{month:02}"))
}

/// A duration of ISO 8601, in months and seconds.
pub fn duration(text: &str) -> Option<String> {
    static DURATION: LazyLock<Regex> = LazyLock::new(|| {
        let parts = |units: &str| -> String {
            units.chars().map(|unit| format!("(?:([0-9]+(?:[.,][0-9]+)?){unit})?")).collect()
        };
        Regex::new(&format!("^[-+]?P{}(?:T{})?$", parts("YMWD"), parts("HMS"))).expect("the expression is a constant")
    });
    let parts = DURATION.captures(text).filter(|_| !text.ends_with(['P', 'T']))?;
    let count = |index| parts.get(index).and_then(|own| own.as_str().replace(',', ".").parse().ok()).unwrap_or(0.0);
    let months: f64 = count(1) * 12.0 + count(2);
    let seconds: f64 = (count(3) * 7.0 + count(4)) * 86_400.0 + count(5) * 3600.0 + count(6) * 60.0 + count(7);
    let sign = if text.starts_with('-') && months + seconds > 0.0 { "-" } else { "" };
    Some(format!("{sign}P{months}MT{seconds:.6}S"))
}

/// JSON that `is_wanted`, with its keys in order and `1.0` as `1`.
pub fn json(text: &str, is_wanted: impl Fn(&Value) -> bool) -> Option<String> {
    fn plain(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(plain),
            Value::Object(entries) => entries.values_mut().for_each(plain),
            Value::Number(number) => {
                let whole = number.as_f64().filter(|own| number.is_f64() && own.fract() == 0.0 && own.abs() < 9e18);
                whole.into_iter().for_each(|whole| *number = (whole as i64).into());
            }
            _ => {}
        }
    }
    let mut value: Value = serde_json::from_str(text).ok().filter(is_wanted)?;
    value.sort_all_objects();
    plain(&mut value);
    Some(value.to_string())
}

/// How many items or keys it has.
pub fn items(json: &str) -> usize {
    match serde_json::from_str(json) {
        Ok(Value::Array(items)) => items.len(),
        Ok(Value::Object(entries)) => entries.len(),
        _ => 0,
    }
}
