//! A decision with its place, its wording and the fixes on offer.

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::fixes::{self, Fix};
use super::{Cause, describe};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Notice {
    pub input: usize,
    pub file: String,
    /// The part of the file whose options a fix changes.
    pub part: String,
    pub column: Option<String>,
    pub cause: Cause,
    pub message: String,
    pub fixes: Vec<Fix>,
}

/// The table that a notice is about.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub input: usize,
    pub file: &'a str,
    pub part: &'a str,
}

impl Notice {
    pub(crate) fn new(place: Place, column: Option<&str>, cause: Cause) -> Self {
        Self {
            input: place.input,
            file: place.file.into(),
            part: place.part.into(),
            column: column.map(String::from),
            message: describe(&cause, column.as_slice()),
            fixes: fixes::of(&cause, column.unwrap_or_default()),
            cause,
        }
    }
}

/// The notices as people get them: those of one kind about a table's columns are one, with one fix for all.
pub fn digest(notices: &[Notice]) -> Vec<Notice> {
    let mut groups: Vec<(Cause, Vec<&Notice>)> = Vec::new();
    let mut table_start = 0;
    for notice in notices {
        let is_same_table =
            |(_, group): &(Cause, Vec<&Notice>)| (&group[0].file, &group[0].part) == (&notice.file, &notice.part);
        if !groups.last().is_some_and(is_same_table) {
            table_start = groups.len();
        }
        let mut open =
            groups[table_start..].iter_mut().filter(|(_, group)| group[0].column.is_some() && notice.column.is_some());
        match open.find_map(|(cause, group)| Some((cause.joined(&notice.cause)?, cause, group))) {
            Some((joined, cause, group)) => {
                *cause = joined;
                group.push(notice);
            }
            None => groups.push((notice.cause.clone(), vec![notice])),
        }
    }
    groups.into_iter().map(|(cause, group)| as_one(cause, &group)).collect()
}

fn as_one(cause: Cause, group: &[&Notice]) -> Notice {
    let first = group[0].clone();
    if group.len() == 1 {
        return first;
    }
    let columns: Vec<&str> = group.iter().filter_map(|notice| notice.column.as_deref()).collect();
    let for_all = |(place, mut fix): (usize, Fix)| {
        for other in group.iter().filter_map(|notice| notice.fixes.get(place)) {
            fix.options.columns.extend(other.options.columns.clone());
            if other.label != fix.label {
                fix.label = fixes::label_for_all(&cause, place).into();
            }
        }
        fix
    };
    let fixes = first.fixes.iter().cloned().enumerate().map(for_all).collect();
    Notice { column: None, message: describe(&cause, &columns), fixes, cause, ..first }
}
