//! A cell of a table, wherever it came from.

use std::borrow::Cow;

/// What a file says about a cell, besides its text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Form {
    /// Nothing: its type is to be guessed.
    #[default]
    Bare,
    /// It stood in quotes, which says little about its type.
    Quoted,
    /// It is a number, boolean, date or time, spelled as in JSON and ISO 8601.
    Value,
    /// It is text, in a format that has numbers and dates too.
    Text,
    /// It is a string of JSON: no number and no gap, but perhaps a date, for which JSON has no type.
    String,
}

/// Where a cell's content lies, without its quotes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub start: u32,
    /// The length, with the flags in the top bits.
    packed: u32,
}

impl Cell {
    pub const QUOTED: u32 = 1 << 31;
    /// The content still holds escapes.
    pub const ESCAPED: u32 = 1 << 30;
    /// With this, the other two flags tell the stated forms apart.
    const STATED: u32 = 1 << 29;
    pub const LONGEST: usize = Self::STATED as usize - 1;

    #[inline]
    pub fn new(start: usize, end: usize, flags: u32) -> Self {
        Self { start: start as u32, packed: (end - start) as u32 | flags }
    }

    #[inline]
    pub fn of_form(start: usize, end: usize, form: Form) -> Self {
        let flags = match form {
            Form::Bare => 0,
            Form::Quoted => Self::QUOTED,
            Form::Value => Self::STATED,
            Form::Text => Self::STATED | Self::QUOTED,
            Form::String => Self::STATED | Self::QUOTED | Self::ESCAPED,
        };
        Self::new(start, end, flags)
    }

    #[inline]
    pub fn moved_to(self, start: usize) -> Self {
        Self { start: start as u32, ..self }
    }

    #[inline]
    pub fn form(self) -> Form {
        match (self.is_stated(), self.is_quoted(), self.packed & Self::ESCAPED != 0) {
            (false, false, _) => Form::Bare,
            (false, true, _) => Form::Quoted,
            (true, false, _) => Form::Value,
            (true, true, false) => Form::Text,
            (true, true, true) => Form::String,
        }
    }

    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        let start = self.start as usize;
        start..start + (self.packed as usize & Self::LONGEST)
    }

    #[inline]
    pub fn is_quoted(self) -> bool {
        self.packed & Self::QUOTED != 0
    }

    #[inline]
    pub fn is_escaped(self) -> bool {
        self.packed & (Self::ESCAPED | Self::STATED) == Self::ESCAPED
    }

    #[inline]
    pub fn is_stated(self) -> bool {
        self.packed & Self::STATED != 0
    }
}

/// A cell's content with its escapes removed: the shape that detection and repairs work on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field<'a> {
    pub text: Cow<'a, [u8]>,
    pub form: Form,
}

impl<'a> Field<'a> {
    pub fn bare(text: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { text: text.into(), form: Form::Bare }
    }

    /// Whether the file marks it as text, by quotes or by its type.
    pub fn is_quoted(&self) -> bool {
        !matches!(self.form, Form::Bare | Form::Value)
    }

    pub fn trimmed(&self) -> &[u8] {
        self.text.trim_ascii()
    }

    pub fn is_blank(&self) -> bool {
        is_blank(&self.text)
    }

    pub fn into_owned(self) -> Field<'static> {
        Field { text: Cow::Owned(self.text.into_owned()), form: self.form }
    }
}

/// Whether there is nothing but white space, or the end-of-file mark of DOS programs.
#[inline]
pub fn is_blank(text: &[u8]) -> bool {
    text.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a)
}

/// How many of the fields hold something.
pub fn filled(fields: &[Field]) -> usize {
    fields.iter().filter(|field| !field.is_blank()).count()
}

/// How many fields there are up to the last that holds something.
pub fn used(fields: &[Field]) -> usize {
    fields.iter().rposition(|field| !field.is_blank()).map_or(0, |last| last + 1)
}
