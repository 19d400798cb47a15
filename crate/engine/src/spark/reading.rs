//! The block that reads one source.

use arrow::datatypes::DataType;
use unsnarl_read::value::NULL_WORDS;
use unsnarl_read::{Cause, Converted, Escape, FileReport, Kind, Mark, Notice};

use super::python::{Block, col, commas, flag, frame, kind, names, text};
use super::refuse;
use crate::condition::texts_where;
use crate::error::{Error, Result};
use crate::recipe::RecipeSource;
use crate::table::{Column, Table};
use crate::workspace::Workspace;

const WAY_ROUND: &str = "Convert it first, with `unsnarl convert FILE --keep-nested --to parquet --out DIR`, and export the job from the Parquet file.";

const UNPORTABLE: &str = "dates or lists that are spelled as neither English, JSON nor Python has them";

/// The runtime's function that converts as `converted` does, to the type of `column`.
pub fn converter(column: &Column, converted: &Converted) -> Result<String> {
    if !converted.is_portable {
        return refuse(format!("Spark cannot convert {UNPORTABLE}."));
    }
    let (mark, format) = converted.conventions();
    parser(column, mark, format.map(|format| format.name()), true)
}

async fn any_text(columns: &[Column], test: impl Fn(&str) -> bool + Copy) -> Result<bool> {
    for column in columns.iter().filter(|column| column.is_text()) {
        if texts_where(column, false, test).await?.count_set_bits() > 0 {
            return Ok(true);
        }
    }
    Ok(false)
}

/// What Unsnarl did to the file that Spark's reader cannot.
async fn obstacles(
    saved: &RecipeSource,
    files: &[FileReport],
    notices: &[Notice],
    table: &Table,
) -> Result<Vec<String>> {
    let first = &files[0];
    let harmless = [
        Kind::Header,
        Kind::RepeatedHeader,
        Kind::Blank,
        Kind::Comment,
        Kind::BadValue,
        Kind::BadLiteral,
        Kind::MissingValue,
    ];
    let kinds: std::collections::BTreeSet<&Kind> =
        files.iter().flat_map(|file| file.account.kinds.keys()).filter(|kind| !harmless.contains(kind)).collect();
    let mut found: Vec<String> = kinds
        .iter()
        .map(|kind| {
            format!(
                "{} ({})",
                if kind.is_problem() { "a repair" } else { "lines set aside" },
                kind.words().to_lowercase()
            )
        })
        .collect();
    let layout = |file: &FileReport| {
        (file.format.clone(), file.delimiter.clone(), file.quote.clone(), file.escape, file.labels.clone(), file.header)
    };
    let conventions = |file: &FileReport| {
        file.columns.iter().map(|column| (column.date_format.clone(), column.decimal_mark)).collect::<Vec<_>>()
    };
    fn clash<T: PartialEq>(ours: Option<T>, theirs: Option<T>) -> bool {
        ours.zip(theirs).is_some_and(|(ours, theirs)| ours != theirs)
    }
    let clashes = |file: &FileReport| {
        conventions(file)
            .into_iter()
            .zip(conventions(first))
            .any(|(own, other)| clash(own.0, other.0) || clash(own.1, other.1))
    };
    let mark = files.iter().find_map(|file| file.comment.as_deref());
    let has_crlf =
        first.multiline && first.carriage_returns && any_text(&table.columns, |text| text.contains('\r')).await?;
    let any_cause = |test: fn(&Cause) -> bool| notices.iter().any(|notice| test(&notice.cause));
    let tests = [
        (!["csv", "parquet"].contains(&first.format.as_str()), format!("the {} format", first.format)),
        (!saved.files.contains(&first.file), "an archive".into()),
        (files.iter().any(|file| file.table != first.table), "several tables in one file".into()),
        (
            files.iter().any(|file| layout(file) != layout(first) || clashes(file)),
            "stacked files that are written differently".into(),
        ),
        (
            files.iter().any(|file| file.encoding != "UTF-8"),
            format!(
                "the encoding {}",
                files.iter().map(|file| &file.encoding).max_by_key(|name| *name != "UTF-8").unwrap_or(&first.encoding)
            ),
        ),
        (first.header > 1, "a header of several rows".into()),
        (first.skip_space, "spaces after the separators".into()),
        (first.tail, "rows of varying length".into()),
        (first.format == "csv" && first.labels.len() != first.columns.len(), "separators at the ends of rows".into()),
        (any_cause(|cause| matches!(cause, Cause::ShortYears { .. })), "two-digit years".into()),
        (saved.options.columns.values().any(|column| column.first_year.is_some()), "two-digit years".into()),
        (files.iter().any(|file| !file.is_portable), UNPORTABLE.into()),
        (!first.widths.is_empty(), "columns of fixed width".into()),
        (first.brackets, "lists or dicts without proper quotes".into()),
        (first.escape == Some(Escape::Dump), "a database's backslash escapes".into()),
        (
            files.iter().any(|file| file.unwrap)
                || any_cause(|cause| matches!(cause, Cause::Formulas { .. }))
                || saved.options.unwrap == Some(true),
            "what a spreadsheet wrapped round lines or cells".into(),
        ),
        (saved.options.mend_text, "text that was encoded twice".into()),
        (files.iter().any(|file| !file.partitions.is_empty()), "columns from the names of folders".into()),
        (
            mark.is_some_and(|mark| mark.len() > 1)
                || any_text(&table.columns[..1], |text| mark.is_some_and(|mark| text.starts_with(mark))).await?,
            "comments that look like rows".into(),
        ),
        (
            first.bare_null_words && any_text(&table.columns, |text| NULL_WORDS.contains(&text)).await?,
            "a quoted NA that differs from a bare one".into(),
        ),
        (has_crlf, "carriage returns inside cells".into()),
    ];
    found.extend(tests.into_iter().filter(|(applies, _)| *applies).map(|(_, what)| what));
    Ok(found)
}

pub async fn block(
    index: usize,
    saved: &RecipeSource,
    files: &[FileReport],
    notices: &[Notice],
    workspace: &Workspace,
) -> Result<Block> {
    let Some(first) = files.first() else { return refuse("the file is not open. Open it first.") };
    let table = workspace.table(&first.table)?;
    let obstacles = obstacles(saved, files, notices, table).await?;
    if !obstacles.is_empty() {
        return refuse(format!("Spark cannot carry over {}. {WAY_ROUND}", obstacles.join("; ")));
    }
    table.columns.iter().try_for_each(|column| kind(column).map(drop))?;
    let (own, added) = table.columns.split_at(first.columns.len());
    let mut block = Block::default();
    let mut later = Vec::new();
    if first.format == "parquet" {
        let written: Vec<String> = first.columns.iter().map(|column| column.name.clone()).collect();
        block.line(format!("frame = read_parquet(job, {index}, {})", names(&written)));
        let renamed = written.iter().zip(own).filter(|(written, column)| **written != column.name);
        block.0.extend(renamed.map(|(written, column)| {
            format!("frame = frame.withColumnRenamed({}, {})", text(written), text(&column.name))
        }));
    } else {
        block.line(format!("names = {}", names(&own.iter().map(|column| column.name.clone()).collect::<Vec<_>>())));
        let header = match first.labels.iter().eq(own.iter().map(|column| &column.name)) {
            _ if first.header == 0 => "None".into(),
            true => "names".into(),
            false => names(&first.labels),
        };
        block.line(format!("frame = read_csv(job, {index}, names, {header}, {})", dialect(files)));
        let words = saved.options.null_words.as_ref().map(|words| names(words));
        let argument = words.as_ref().map(|words| format!(", {words}")).unwrap_or_default();
        let in_text = words.unwrap_or_else(|| {
            if first.bare_null_words && !saved.options.all_text { "NULL_WORDS" } else { "[]" }.into()
        });
        block.line("frame = frame.withColumns({");
        for (place, column) in own.iter().enumerate() {
            let reports = || files.iter().map(|file| &file.columns[place]);
            let is_declared = saved
                .options
                .columns
                .get(&first.columns[place].name)
                .is_some_and(|own| own.declared.is_some() || own.date_format.is_some());
            let name = text(&column.name);
            if column.is_text() {
                block.line(format!("    {name}: without({}, {in_text}),", col(&column.name)));
                continue;
            }
            let parser = parser(
                column,
                reports().find_map(|report| report.decimal_mark),
                reports().find_map(|report| report.date_format.as_deref()),
                is_declared,
            )?;
            match is_declared || column.data_type().is_nested() {
                true => later.push(format!("convert(job, {}, {name}, {parser}{argument})", text(&table.name))),
                false => block.line(format!("    {name}: checked(col({name}), {name}, {parser}{argument}),")),
            }
        }
        block.line("})");
    }
    let source =
        added.first().map(|column| format!(".withColumn({}, file_name())", text(&column.name))).unwrap_or_default();
    block.line(format!("{} = frame{source}", frame(&table.name)));
    block.0.extend(later);
    Ok(block)
}

fn dialect(files: &[FileReport]) -> String {
    let first = &files[0];
    let quote = first.quote.as_deref().unwrap_or_default();
    let multiline = files.iter().any(|file| file.multiline);
    let options = [
        // A file of one column needs a separator that it does not hold.
        Some(format!("sep={}", text(if first.columns.len() == 1 { "\u{1}" } else { &first.delimiter }))),
        Some(format!("quote={}", text(quote))),
        Some(format!("escape={}", text(if first.escape == Some(Escape::Backslash) { "\\" } else { quote }))),
        Some(format!("multiLine={}", flag(multiline))),
        // Left to guess the line ends, Spark also rewrites those inside cells.
        (multiline && !first.carriage_returns).then(|| "lineSep=\"\\n\"".into()),
        files.iter().find_map(|file| file.comment.as_deref()).map(|mark| format!("comment={}", text(mark))),
    ];
    commas(options.into_iter().flatten())
}

/// The runtime's function from text to the type of `column`.
fn parser(column: &Column, mark: Option<Mark>, format: Option<&str>, loose: bool) -> Result<String> {
    let kind = kind(column)?;
    Ok(match column.data_type() {
        DataType::Boolean => "boolean".into(),
        DataType::Date32 | DataType::Timestamp(..) => format!("moment({kind}, {})", text(&date_order(format)?)),
        other if other.is_nested() => format!("literal({kind})"),
        _ => format!(
            "number({kind}{}{})",
            if mark == Some(Mark::Comma) { ", mark=\",\"" } else { "" },
            if loose { ", loose=True" } else { "" }
        ),
    })
}

pub fn date_order(format: Option<&str>) -> Result<String> {
    let pattern = match format {
        None => return Ok("iso".into()),
        Some(order @ ("dmy" | "mdy" | "epoch" | "epoch_ms")) => return Ok(order.into()),
        Some(pattern) => pattern,
    };
    let unknown = || Error::NotOnSpark {
        reasons: vec![format!(
            "Spark has no match for the date format {pattern}. Use dmy, mdy, or a pattern of %Y %m %d %b %B %H %I %M %S %p."
        )],
    };
    let fields = [
        ('Y', "yyyy"),
        ('m', "M"),
        ('d', "d"),
        ('b', "MMM"),
        ('B', "MMMM"),
        ('H', "H"),
        ('I', "h"),
        ('M', "mm"),
        ('S', "ss"),
        ('p', "a"),
    ];
    let quoted =
        |literal: &str| if literal.is_empty() { String::new() } else { format!("'{}'", literal.replace('\'', "''")) };
    let (before, rest) = pattern.split_once('%').ok_or_else(unknown)?;
    let is_packed = rest.split('%').rev().skip(1).any(|piece| piece.len() == 1);
    rest.split('%').try_fold(quoted(before), |done, piece| {
        let (_, field) = fields.iter().find(|(letter, _)| piece.starts_with(*letter)).ok_or_else(unknown)?;
        // With nothing between two fields, each needs its full width.
        Ok(done
            + &field.repeat(if is_packed && field.len() == 1 && *field != "a" { 2 } else { 1 })
            + &quoted(&piece[1..]))
    })
}
