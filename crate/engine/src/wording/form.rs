//! How a step describes itself. The page builds its menus and forms from these.

use serde::Serialize;
use tsify::Tsify;

#[derive(Clone, Copy, Serialize, Tsify)]
pub struct Form {
    /// The heading that it stands under in menus.
    pub section: &'static str,
    pub title: &'static str,
    pub help: &'static str,
    pub offered: Offered,
    #[tsify(type = "Setting[]")]
    pub settings: &'static [Setting],
}

/// Which menus have the step. A column's menu fills in the first setting with that column.
#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Offered {
    Table,
    AnyColumn,
    ColumnOf(#[tsify(type = "string[]")] &'static [&'static str]),
    ChildTable,
    /// It is made by a gesture in the grid.
    Nowhere,
}

#[derive(Clone, Copy, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Setting {
    pub key: &'static str,
    pub label: &'static str,
    pub control: Control,
    pub optional: bool,
    pub hint: &'static str,
    /// Shown only while another setting, or any item of it, wholly matches one of these regular expressions.
    #[tsify(type = "[string, string[]] | null")]
    pub when: Option<(&'static str, &'static [&'static str])>,
}

#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    Column,
    Columns,
    /// A field of the records in the step's column.
    RecordField,
    Text,
    /// Text that may be null.
    Value,
    /// Several short texts.
    Names,
    Number,
    /// A number that the page draws once, when the step is made.
    Seed,
    Flag,
    /// Values, each with its label. The first is the default.
    Choice(#[tsify(type = "[string, string][]")] &'static [(&'static str, &'static str)]),
    /// Text, with examples to pick from: each a value and its label.
    Examples(#[tsify(type = "[string, string][]")] &'static [(&'static str, &'static str)]),
    Expression,
    Query,
    Table,
    Tables,
    /// A column of the table in the setting `other`.
    OtherColumn,
    /// Some columns of that table, of which a date may be cut to its year.
    OtherFields,
    /// Pairs of a column of this table and one of the table in the setting `other`.
    ColumnPairs,
    /// The review of a match: pairs of one of our names and one of theirs.
    Matches,
    /// Pairs of an old value and a new one.
    Replacements,
    /// Names, each with a type.
    TypedNames,
    Conditions,
    /// Conditions, each set with the value that it gives.
    Cases,
    Sorts,
    Field,
    Fields,
    Measures,
}

impl Setting {
    pub const fn new(key: &'static str, label: &'static str, control: Control) -> Self {
        Self { key, label, control, optional: false, hint: "", when: None }
    }

    pub const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub const fn hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    pub const fn when(self, key: &'static str, values: &'static [&'static str]) -> Self {
        Self { when: Some((key, values)), ..self }
    }
}

/// Stands in `when` for the type of the step's column.
pub const COLUMN_TYPE: &str = "column type";
pub const BLANK: &[&str] = &[""];
pub const FILLED: &[&str] = &[".+"];
pub const NUMBERS: &[&str] = &["integer", "float", "decimal"];

pub const COLUMN: Setting = Setting::new("column", "Column", Control::Column);
pub const COLUMNS: Setting = Setting::new("columns", "Columns", Control::Columns);
pub const NEW_COLUMN: Setting =
    Setting::new("into", "New column", Control::Text).optional().hint("Leave empty to change the column itself");
pub const NEW_TABLE: Setting =
    Setting::new("into", "New table", Control::Text).optional().hint("Leave empty to change this table");
