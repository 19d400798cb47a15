//! Excel's binary workbooks: xls and xlsb.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Reader, Xls, XlsError, Xlsb};

use super::grid::{Outline, Place};
use super::padding::Padding;
use super::sheet;
use super::store::Stored;
use crate::input::ReadError;
use crate::input::bytes::{self, Bytes};
use crate::open::Output;
use crate::open::pack::zip;

pub fn store(bytes: &dyn Bytes, out: &mut Output) -> Result<Stored, ReadError> {
    let failed = |error| match error {
        XlsError::Password => ReadError::Encrypted,
        error => ReadError::broken("xls", error),
    };
    let file = bytes::slice(bytes, 0, usize::MAX)?;
    let paddings = Paddings::of(&workbook_stream(&file)?);
    let mut workbook = Xls::new(Cursor::new(&file)).map_err(failed)?;
    sheet::each(workbook.sheets_metadata().to_vec(), |index, name| {
        let mut outline = Outline::default();
        outline.merged.extend(sheet::merged(&workbook.merge_cells_by_sheet_name(name).map_err(failed)?));
        let padded = |place, number| paddings.cells.get(&(index, place))?.apply(number);
        sheet::store_range("xls", &workbook.worksheet_range(name).map_err(failed)?, outline, padded, out)
    })
}

pub fn store_xlsb(bytes: &dyn Bytes, out: &mut Output) -> Result<Stored, ReadError> {
    let failed = |error| ReadError::broken("xlsb", error);
    let mut workbook = Xlsb::new(Cursor::new(zip::with_fresh_headers(bytes)?)).map_err(failed)?;
    sheet::each(workbook.sheets_metadata().to_vec(), |_, name| {
        let mut outline = Outline::default();
        outline.merged.extend(sheet::merged(&workbook.merge_cells_by_sheet_name(name).map_err(failed)?));
        sheet::store_range("xlsb", &workbook.worksheet_range(name).map_err(failed)?, outline, |_, _| None, out)
    })
}

/// The workbook's records. Word, Outlook and password-protected xlsx files come in the same container.
fn workbook_stream(file: &[u8]) -> Result<Vec<u8>, ReadError> {
    let mut records = Vec::new();
    // The workbook's own reader overlooks more faults of the container, and gets to say what is wrong.
    let Ok(mut container) = cfb::CompoundFile::open(Cursor::new(file)) else { return Ok(records) };
    match ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name)) {
        Some(name) => drop(container.open_stream(name).and_then(|mut stream| stream.read_to_end(&mut records))),
        None if container.is_stream("EncryptedPackage") => return Err(ReadError::Encrypted),
        None => return Err(sheet::not_a_workbook()),
    }
    Ok(records)
}

/// The number cells whose format pads them with zeros, which the library does not tell.
#[derive(Default)]
struct Paddings {
    formats: HashMap<u16, Padding>,
    /// The format of each style.
    styles: Vec<u16>,
    /// Where each sheet's records start.
    sheets: Vec<usize>,
    cells: HashMap<(usize, Place), Padding>,
}

impl Paddings {
    const FORMAT: u16 = 0x041e;
    const STYLE: u16 = 0x00e0;
    const SHEET: u16 = 0x0085;
    const NUMBERS: [u16; 3] = [0x0203, 0x027e, 0x0006];
    const RUN_OF_NUMBERS: u16 = 0x00bd;

    fn of(records: &[u8]) -> Self {
        let (mut found, mut at, mut sheet) = (Self::default(), 0, None);
        while let Some((kind, length)) = word(records, at).zip(word(records, at + 2)) {
            let Some(body) = records.get(at + 4..at + 4 + usize::from(length)) else { break };
            if kind & 0xff == 0x09 {
                sheet = found.sheets.iter().position(|&start| start == at).or(sheet);
            }
            found.take(kind, body, sheet);
            at += 4 + body.len();
        }
        found
    }

    fn take(&mut self, kind: u16, body: &[u8], sheet: Option<usize>) -> Option<()> {
        match kind {
            Self::FORMAT => {
                // The letters follow a length and, since Excel 97, a flag for two bytes each.
                let is_old = body.len() == 3 + usize::from(*body.get(2)?);
                let letters = body.get(if is_old { 3 } else { 5 }..)?.iter().filter(|&&byte| byte != 0);
                let format: String = letters.map(|&byte| char::from(byte)).collect();
                self.formats.insert(word(body, 0)?, Padding::of(&format)?);
            }
            Self::STYLE => self.styles.push(word(body, 2)?),
            Self::SHEET => self.sheets.push(u32::from_le_bytes(*body.first_chunk()?) as usize),
            _ if Self::NUMBERS.contains(&kind) || kind == Self::RUN_OF_NUMBERS => {
                let count = if kind == Self::RUN_OF_NUMBERS { body.len().saturating_sub(6) / 6 } else { 1 };
                for offset in 0..count {
                    let place = (word(body, 0)?.into(), u32::from(word(body, 2)?) + offset as u32);
                    let format = self.styles.get(usize::from(word(body, 4 + 6 * offset)?));
                    if let Some(padding) = format.and_then(|format| self.formats.get(format)) {
                        self.cells.insert((sheet?, place), padding.clone());
                    }
                }
            }
            _ => {}
        }
        Some(())
    }
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    bytes.get(at..)?.first_chunk().map(|pair| u16::from_le_bytes(*pair))
}
