//! `unsnarl inspect`.

use std::io::Write;

use serde_json::{Value, json};
use unsnarl_engine::TableInfo;
use unsnarl_read::FileReport;

use crate::args::{fix_flags, joined};
use crate::fault::Result;
use crate::opened::Opened;
use crate::report;
use crate::terminal::{counted, printable};

pub async fn print(opened: &Opened, out: &mut impl Write) -> Result<()> {
    for file in opened.info.sources.iter().flat_map(|source| &source.files) {
        writeln!(out, "{}", printable(&format!("{}: {}", file.file, dialect(file))))?;
    }
    for table in &opened.info.tables {
        let child = table.parent.as_ref().map(|link| format!(", child of {}", link.table)).unwrap_or_default();
        writeln!(out, "\n{}", printable(&format!("{}: {}{child}", table.name, counted(table.rows as u64, "row"))))?;
        let width = table.columns.iter().map(|column| column.name.chars().count()).max().unwrap_or(0).min(40);
        for column in &table.columns {
            writeln!(out, "    {:width$}  {}", printable(&column.name), column.type_name)?;
        }
    }
    Ok(writeln!(out, "\n{}", report::summary(&opened.session, &opened.info, 10).await?.join("\n"))?)
}

fn dialect(file: &FileReport) -> String {
    if file.format != "csv" {
        return file.format.clone();
    }
    let quote = file.quote.as_ref().map_or("no quotes".into(), |quote| format!("quote {quote}"));
    let escape = if file.escape == Some(unsnarl_read::Escape::Double) { "" } else { ", backslash escapes" };
    let fields = match &file.widths[..] {
        [] => format!("separator {:?}, {quote}{escape}", file.delimiter),
        widths => format!("fixed widths {}", joined(widths)),
    };
    format!("{}, {fields}, {}", file.encoding, counted(file.header.into(), "header row"))
}

/// `logs` are the tables whose rows are listed as problems, `notes` are further notices, and `more` holds further fields.
pub async fn print_json(
    opened: &Opened,
    logs: &[&TableInfo],
    notes: &[String],
    more: Value,
    out: &mut impl Write,
) -> Result<()> {
    let info = &opened.info;
    let notices = info.sources.iter().flat_map(|source| source.notices.iter().map(move |own| (source, own))).map(
        |(source, notice)| {
            let fixes: Vec<Value> = notice
                .fixes
                .iter()
                .map(|fix| json!({ "label": fix.label, "flags": fix_flags(source, notice, fix) }))
                .collect();
            json!({ "message": notice.message, "file": notice.file, "column": notice.column, "fixes": fixes })
        },
    );
    let others = report::mismatches(info)
        .chain(report::step_notes(info))
        .chain(notes.iter().cloned())
        .map(|message| json!({ "message": message, "file": null, "column": null, "fixes": [] }));
    let head = serde_json::to_value(info.outcome())?;
    let notices = json!({ "notices": notices.chain(others).collect::<Value>() });
    write!(out, "{{")?;
    for (key, value) in [&head, &notices, &more].into_iter().filter_map(Value::as_object).flatten() {
        write!(out, "\n  \"{key}\": {},", serde_json::to_string_pretty(value)?.replace('\n', "\n  "))?;
    }
    // There may be millions of problems, so they are written a page at a time.
    write!(out, "\n  \"problems\": [")?;
    let mut separator = "";
    for log in logs {
        for start in (0..log.rows).step_by(20_000) {
            for problem in opened.session.problems(log.at, start..start + 20_000).await? {
                write!(out, "{}\n    ", std::mem::replace(&mut separator, ","))?;
                serde_json::to_writer(&mut *out, &problem)?;
            }
        }
    }
    Ok(writeln!(out, "{}]\n}}", if separator.is_empty() { "" } else { "\n  " })?)
}
