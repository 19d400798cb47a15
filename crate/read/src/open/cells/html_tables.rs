//! Lays out the tables of a web page as a browser does.

use std::collections::BTreeMap;

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use super::grid::{Outline, Place};

/// The limits that HTML sets on `colspan` and `rowspan`.
const MOST_SPANNED: (u32, u32) = (1000, 65_534);

#[derive(Default)]
pub struct Laid {
    /// How many tables started before it.
    order: usize,
    pub cells: Vec<(Place, Vec<u8>)>,
    pub outline: Outline,
    rows: u32,
    is_in_row: bool,
    is_in_cell: bool,
    column: u32,
    /// By their first column, the cells that reach further down: their last row and their end column.
    hanging: BTreeMap<u32, (u32, u32)>,
    /// The rows that a caption takes, and the first with a `td` outside the table's head.
    captions: u32,
    first_data_row: Option<u32>,
    is_in_head: bool,
    /// A foot may be written before the body. Its tokens wait for the table's end.
    foot: Vec<Token>,
    is_in_foot: bool,
    /// The name of the element that hides what is in it.
    hidden_by: Option<Vec<u8>>,
    is_raised: bool,
}

impl Laid {
    fn start_row(&mut self) {
        self.hanging.retain(|_, (last, _)| *last >= self.rows);
        (self.rows, self.column, self.is_in_row, self.is_in_cell) = (self.rows + 1, 0, true, false);
    }

    fn start_cell(&mut self, tag: &StartTag<()>) {
        let span = |name: &[u8], most: u32| {
            let digits = tag.attributes.get(name).and_then(|value| std::str::from_utf8(&value.value).ok());
            digits
                .and_then(|digits| digits.trim().parse().ok())
                .map_or(1, |count: u32| if count == 0 && name == b"rowspan" { most } else { count.clamp(1, most) })
        };
        if !self.is_in_row {
            self.start_row();
        }
        while let Some(&(_, end)) = self.hanging.get(&self.column) {
            self.column = end;
        }
        let place = (self.rows - 1, self.column);
        self.captions += u32::from(tag.name == b"caption" && place.0 == 0);
        if tag.name == b"td" && !self.is_in_head {
            self.first_data_row.get_or_insert(place.0);
        }
        self.column = self.column.saturating_add(span(b"colspan", MOST_SPANNED.0));
        if let rows @ 2.. = span(b"rowspan", MOST_SPANNED.1) {
            self.hanging.insert(place.1, (place.0 + rows - 1, self.column));
            self.outline.merged.insert(place, place.0 + rows - 1);
        }
        self.cells.push((place, Vec::new()));
        (self.is_in_cell, self.hidden_by) = (true, None);
    }

    /// As a browser shows it: any run of white space is one space.
    fn add_text(&mut self, text: &[u8]) {
        let Some((_, cell)) = self.cells.last_mut().filter(|_| self.is_in_cell) else { return };
        // A footnote's mark must not become the last digit of a number.
        if std::mem::take(&mut self.is_raised)
            && cell.last().zip(text.first()).is_some_and(|(a, b)| a.is_ascii_digit() && b.is_ascii_digit())
        {
            cell.push(b'^');
        }
        for &byte in text {
            match byte.is_ascii_whitespace() {
                true => cell.extend(cell.last().is_some_and(|last| !last.is_ascii_whitespace()).then_some(b' ')),
                false => cell.push(byte),
            }
        }
    }

    fn break_line(&mut self) {
        if let Some((_, cell)) = self.cells.last_mut().filter(|_| self.is_in_cell) {
            cell.truncate(cell.trim_ascii_end().len());
            cell.extend((!cell.is_empty()).then_some(b'\n'));
        }
    }

    /// No cell reaches out of its group of rows.
    fn end_group(&mut self) {
        self.hanging.clear();
        self.outline.merged.values_mut().for_each(|last| *last = self.rows.saturating_sub(1).min(*last));
        (self.is_in_row, self.is_in_cell, self.is_in_head) = (false, false, false);
    }

    fn take(&mut self, token: Token) {
        match &token {
            Token::StartTag(tag) if matches!(&tag.name[..], b"tfoot" | b"tbody") => {
                self.is_in_foot = tag.name == b"tfoot"
            }
            Token::EndTag(tag) if tag.name == b"tfoot" => self.is_in_foot = false,
            _ => {}
        }
        if self.is_in_foot { self.foot.push(token) } else { self.place(&token) }
    }

    fn close(mut self) -> Self {
        std::mem::take(&mut self.foot).iter().for_each(|token| self.place(token));
        self
    }

    /// The rows above the header and its own, if the page marks one that names several columns.
    pub fn header(&self) -> Option<(u32, u32)> {
        let end = self.first_data_row?;
        let names = |row: u32| {
            self.cells.iter().take_while(|((own, _), _)| *own <= row).filter(|((own, _), _)| *own == row).count()
        };
        let is_title =
            |row: u32| names(row) == 1 && self.cells.iter().any(|(place, _)| *place == (row, 0)) && names(row + 1) > 1;
        let start = (self.captions..end.min(20)).find(|&row| names(row) > 0 && !is_title(row))?;
        (end - start <= 5).then_some((start, end - start))
    }

    fn place(&mut self, token: &Token) {
        const BLOCKS: [&[u8]; 4] = [b"br", b"p", b"div", b"li"];
        match token {
            Token::StartTag(tag) => match &tag.name[..] {
                b"thead" | b"tbody" | b"tfoot" => {
                    self.end_group();
                    self.is_in_head = tag.name == b"thead";
                }
                b"tr" => self.start_row(),
                b"sup" => self.is_raised = true,
                name @ (b"span" | b"div") if is_hidden(tag) => self.hidden_by = Some(name.to_vec()),
                b"td" | b"th" | b"caption" => self.start_cell(tag),
                name if BLOCKS.contains(&name) => self.break_line(),
                _ => {}
            },
            Token::EndTag(tag) => match &tag.name[..] {
                b"thead" | b"tbody" => self.end_group(),
                name if self.hidden_by.as_deref() == Some(name) => self.hidden_by = None,
                b"td" | b"th" => self.is_in_cell = false,
                b"tr" | b"caption" => (self.is_in_row, self.is_in_cell) = (false, false),
                name if BLOCKS.contains(&name) => self.break_line(),
                _ => {}
            },
            Token::String(text) if self.hidden_by.is_none() => self.add_text(&text.value),
            _ => {}
        }
    }
}

/// Sites hide a key for sorting beside the text that they show.
fn is_hidden(tag: &StartTag<()>) -> bool {
    let style = tag.attributes.get(&b"style"[..]).map(|style| String::from_utf8_lossy(&style.value).replace(' ', ""));
    tag.attributes.contains_key(&b"hidden"[..]) || style.is_some_and(|style| style.contains("display:none"))
}

/// The page's tables that hold some text, in the order in which they start.
pub fn tables(page: &[u8]) -> Vec<Laid> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let (mut open, mut closed) = (Vec::<Laid>::new(), Vec::new());
    let mut is_code = false;
    for token in Tokenizer::new_with_emitter(page, emitter).flatten() {
        match &token {
            Token::StartTag(tag) if tag.name == b"table" => {
                open.push(Laid { order: open.len() + closed.len(), ..Laid::default() })
            }
            Token::EndTag(tag) if tag.name == b"table" => closed.extend(open.pop().map(Laid::close)),
            Token::StartTag(tag) if tag.name == b"script" || tag.name == b"style" => is_code = true,
            Token::EndTag(tag) if tag.name == b"script" || tag.name == b"style" => is_code = false,
            _ if is_code => {}
            _ => {
                if let Some(table) = open.last_mut() {
                    table.take(token);
                }
            }
        }
    }
    closed.extend(open.into_iter().map(Laid::close));
    closed.sort_by_key(|table| table.order);
    // Exporters put a no-break space in each empty cell.
    closed.iter_mut().for_each(|table| table.cells.retain(|(_, text)| !crate::value::trim(text).is_empty()));
    closed.retain(|table| !table.cells.is_empty());
    closed
}
