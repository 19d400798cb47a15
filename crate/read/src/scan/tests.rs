//! The two scanners and the `csv` crate must agree on valid input.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Dialect, Scanner, line_ends, simd};

type Table = Vec<Vec<Vec<u8>>>;

fn by_csv(text: &[u8], delimiter: u8) -> Table {
    let reader = csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(text);
    reader.into_byte_records().map(|record| record.unwrap().iter().map(<[u8]>::to_vec).collect()).collect()
}

fn by_plain(scanner: Scanner, stop: usize) -> (Table, Vec<u32>) {
    let (mut table, mut lines, mut at) = (Vec::new(), Vec::new(), 0);
    while at < stop {
        let (fields, span) = scanner.fields(at).unwrap();
        table.push(fields.iter().map(|field| field.text.to_vec()).collect());
        lines.push(line_ends(&scanner.text[..at]));
        at = span.next;
    }
    (table, lines)
}

/// Also returns where the scan stopped. Padding lets it take the last records too.
fn by_simd(text: &[u8], dialect: &Dialect, width: usize) -> ((Table, Vec<u32>), usize) {
    let padded = [text, &[b'x'; 65]].concat();
    let (mut cells, mut lines) = (Vec::new(), Vec::new());
    let rows = simd::Rows { width, cells: &mut cells, lines: &mut lines, line: &mut 0, has_escapes: &mut false };
    let stop = simd::scan(&padded, 0, text.len(), simd::Marks::of(dialect).unwrap(), rows, |_, _| true);
    let scanner = Scanner::new(&padded, dialect);
    let table = cells.chunks(width).map(|row| row.iter().map(|&cell| scanner.field(cell).text.to_vec()).collect());
    ((table.collect(), lines), stop)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn all_three_agree_on_valid_input(
        rows in (2..6usize).prop_flat_map(|width| prop::collection::vec(prop::collection::vec("[a-cé\",;\t\r\n ]{0,9}|[a-z\"]{60,140}", width), 1..30)),
        delimiter in prop::sample::select(&b",;\t"[..]),
        terminator in prop::sample::select(vec![csv::Terminator::CRLF, csv::Terminator::Any(b'\n'), csv::Terminator::Any(b'\r')]),
        style in prop::sample::select(vec![csv::QuoteStyle::Always, csv::QuoteStyle::Necessary]),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).terminator(terminator).quote_style(style).from_writer(Vec::new());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = writer.into_inner().unwrap();
        let dialect = Dialect::standard(&char::from(delimiter).to_string());
        let plain = by_plain(Scanner::new(&text, &dialect), text.len());
        prop_assert_eq!(&plain.0, &by_csv(&text, delimiter));
        prop_assert_eq!(by_simd(&text, &dialect, rows[0].len()), (plain, text.len()));
    }

    #[test]
    fn whatever_simd_takes_from_any_bytes_the_tolerant_scanner_reads_the_same(text in "(([ab]{0,3}|\"[a,\n]{0,3}\"),[ab]{0,30}\r?\n){0,9}[ab\",\r\n]{0,90}") {
        let dialect = Dialect::standard(",");
        let (found, stop) = by_simd(text.as_bytes(), &dialect, 2);
        prop_assert_eq!(found, by_plain(Scanner::new(text.as_bytes(), &dialect), stop));
    }
}
