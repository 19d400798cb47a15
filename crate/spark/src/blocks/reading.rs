//! The block that reads one source.

use unsnarl_engine::RecipeSource;
use unsnarl_read::{Cause, Escape, FileReport, Kind, Notice};
use unsnarl_table::condition::texts_where;
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result, Table, Workspace};

use super::parsers::{Origin, UNPORTABLE, conversion, parser};
use crate::python::{Block, check, col, commas, flag, frame, kind, names, text};

const WAY_ROUND: &str = "Convert it first, with `unsnarl convert FILE --keep-nested --to parquet --out DIR`, and export the job from the Parquet file.";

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
            any_text(&table.columns[..1], |text| mark.is_some_and(|mark| text.starts_with(mark))).await?,
            "comments that look like rows".into(),
        ),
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
    let Some(first) = files.first() else { return not_on_spark("the file is not open. Open it first.") };
    let table = workspace.table(&first.table)?;
    let obstacles = obstacles(saved, files, notices, table).await?;
    if !obstacles.is_empty() {
        return not_on_spark(format!("Spark cannot carry over {}. {WAY_ROUND}", obstacles.join("; ")));
    }
    check(table)?;
    let (own, added) = table.columns.split_at(first.columns.len());
    let mut block = Block::default();
    let converted = match first.format.as_str() {
        "parquet" => parquet(index, first, own, &mut block).map(|()| None)?,
        _ => delimited(index, saved, files, table, &mut block)?,
    };
    let source =
        added.first().map(|column| format!(".withColumn({}, file_name())", text(&column.name))).unwrap_or_default();
    block.line(format!("{} = frame{source}", frame(&table.name)));
    block.0.extend(converted);
    Ok(block)
}

fn parquet(index: usize, file: &FileReport, columns: &[Column], block: &mut Block) -> Result<()> {
    let pairs = || file.columns.iter().map(|written| &written.name).zip(columns);
    let kinds = pairs().map(|(written, column)| Ok(format!("{}: {}", text(written), kind(column)?)));
    block.line(format!("frame = read_parquet(job, {index}, {{{}}})", commas(kinds.collect::<Result<Vec<_>>>()?)));
    if pairs().any(|(written, column)| *written != column.name) {
        block.line(format!("frame = frame.toDF({}, ORDER)", commas(columns.iter().map(|column| text(&column.name)))));
    }
    Ok(())
}

/// Returns the line that converts the declared and nested columns, once the table is stored.
fn delimited(
    index: usize,
    saved: &RecipeSource,
    files: &[FileReport],
    table: &Table,
    block: &mut Block,
) -> Result<Option<String>> {
    let first = &files[0];
    let own = &table.columns[..first.columns.len()];
    block.line(format!("names = {}", names(&own.iter().map(|column| column.name.clone()).collect::<Vec<_>>())));
    let header = match first.labels.iter().eq(own.iter().map(|column| &column.name)) {
        _ if first.header == 0 => "None".into(),
        true => "names".into(),
        false => names(&first.labels),
    };
    let words = saved.options.null_words.as_ref().map(|words| names(words));
    let gaps = match first.bare_null_words {
        _ if words.is_some() || saved.options.all_text || !own.iter().any(Column::is_text) => "",
        true => ", bare_gaps=NULL_WORDS",
        false => ", bare_texts=NULL_WORDS",
    };
    // Among typed values, a line that starts like a comment is no row.
    let dialect = dialect(files, saved.options.comment.is_some() || !own[0].is_text());
    block.line(format!("frame = read_csv(job, {index}, names, {header}, Dialect({dialect}){gaps})"));
    let words = words.map(|words| format!(", {words}")).unwrap_or_default();
    let mut later = Vec::new();
    block.line("frame = frame.withColumns({");
    for (place, column) in own.iter().enumerate() {
        let name = text(&column.name);
        if column.is_text() {
            block.line(format!("    {name}: without({}{words}),", col(&column.name)));
            continue;
        }
        let reports = || files.iter().map(|file| &file.columns[place]);
        let options = saved.options.columns.get(&first.columns[place].name);
        let is_declared = options.is_some_and(|own| own.declared.is_some() || own.date_format.is_some());
        let parser = parser(
            column,
            reports().find_map(|report| report.decimal_mark),
            reports().find_map(|report| report.date_format.as_deref()),
            if is_declared { Origin::Declared } else { Origin::Detected },
        )?;
        match is_declared || column.data_type().is_nested() {
            true => later.push((column.name.as_str(), parser)),
            false => block.line(format!("    {name}: checked({name}, {}{words}),", parser.code)),
        }
    }
    block.line("})");
    Ok((!later.is_empty()).then(|| conversion(&table.name, &later, &words)))
}

fn dialect(files: &[FileReport], comments_are_sure: bool) -> String {
    let first = &files[0];
    let quote = first.quote.as_deref().unwrap_or_default();
    let comment = files.iter().find_map(|file| file.comment.as_deref());
    let options = [
        // A file of one column needs a separator that it does not hold.
        Some(format!("sep={}", text(if first.columns.len() == 1 { "\u{1}" } else { &first.delimiter }))),
        Some(format!("quote={}", text(quote))),
        Some(format!("escape={}", text(if first.escape == Some(Escape::Backslash) { "\\" } else { quote }))),
        Some(format!("multiLine={}", flag(files.iter().any(|file| file.multiline)))),
        comment.map(|mark| format!("comment={}, comments_are_sure={}", text(mark), flag(comments_are_sure))),
    ];
    commas(options.into_iter().flatten())
}
