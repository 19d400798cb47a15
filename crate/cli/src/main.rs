//! The `unsnarl` command: the page's reader and engine, on native threads.

mod args;
mod disk;
mod fault;
mod inspect;
mod opened;
mod outputs;
mod progress;
mod report;
mod threads;
mod validate;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use unsnarl_engine::{Format, TableInfo, View};

use args::{Command, Compression, Target, Verb};
use fault::{Fault, Result};
use opened::Opened;
use outputs::Outputs;
use progress::Bar;
use report::{counted, printable};

fn main() -> ExitCode {
    let command = Command::parse();
    let handler = ctrlc::set_handler(|| {
        outputs::remove_unfinished();
        std::process::exit(130);
    });
    // Planning a deeply nested query takes more stack than a main thread has on Windows.
    let work = || tokio::runtime::Builder::new_current_thread().build()?.block_on(run(command.verb));
    let thread =
        handler.map_err(io::Error::other).and_then(|()| std::thread::Builder::new().stack_size(64 << 20).spawn(work));
    let outcome = thread.map_err(Fault::from).and_then(|thread| {
        thread
            .join()
            .unwrap_or_else(|_| Err(Fault::Refused("Stopped by an internal error. Nothing was written.".into())))
    });
    outputs::remove_unfinished();
    let (status, message) = match outcome {
        Ok(status) => return status,
        Err(Fault::PipeClosed) => return ExitCode::SUCCESS,
        Err(Fault::Refused(message)) => (1, message),
        Err(Fault::Usage(message)) => (2, message),
    };
    eprintln!("unsnarl: {}", message.lines().map(printable).collect::<Vec<_>>().join("\n"));
    ExitCode::from(status)
}

async fn run(verb: Verb) -> Result<ExitCode> {
    let mut stdout = BufWriter::new(io::stdout());
    if let Verb::Convert { to, out: None, .. } | Verb::Sql { to, .. } = verb
        && matches!(to, Target::Parquet | Target::Xlsx)
        && io::stdout().is_terminal()
    {
        return Err(Fault::Usage("That format is not for a terminal. Redirect the output to a file.".into()));
    }
    let schema =
        if let Verb::Validate { schema: Some(path), .. } = &verb { Some(validate::read_schema(path)?) } else { None };
    let mut opened = opened::open(verb.reading(), schema.as_ref()).await?;
    let schema_notes = schema.map(|schema| validate::add_rules(&mut opened, &schema)).unwrap_or_default();
    let mut outputs = opened.outputs(verb.reading()).await?;
    let mut notes = if let Verb::Inspect { .. } | Verb::Validate { .. } = verb {
        Vec::new()
    } else {
        report::summary(&opened, 3).await?
    };
    let (session, at, all) = (&opened.session, opened.info.log.at, View::default());
    let mut status = ExitCode::SUCCESS;
    match &verb {
        Verb::Inspect { json: true, .. } => {
            inspect::print_json(&opened, &[&opened.info.log], &[], serde_json::Value::Null, &mut stdout).await?
        }
        Verb::Inspect { .. } => inspect::print(&opened, &mut stdout).await?,
        Verb::Convert { to, out: Some(folder), table, compression, .. } => {
            let tables = if table.is_some() {
                std::slice::from_ref(opened.table(table.as_deref())?)
            } else {
                &opened.info.tables
            };
            notes.extend(write_tables(&opened, tables, to.format(*compression), folder, &mut outputs).await?);
        }
        Verb::Convert { to, table, compression, .. } => {
            let (chosen, others) = (opened.table(table.as_deref())?, opened.info.tables.len() as u64 - 1);
            notes.extend(session.export(chosen.at, &all, to.format(*compression), &mut stdout).await?);
            notes.extend((others > 0 && table.is_none()).then(|| {
                format!(
                    "Only {} was written; --out DIR also writes {}.",
                    printable(&chosen.name),
                    counted(others, "other table")
                )
            }));
        }
        Verb::Sql { query, plan: true, .. } => {
            write!(stdout, "{}", session.explain(at, query).await.map_err(|error| report::in_query(error, query))?)?
        }
        Verb::Sql { query, to, .. } => {
            let result = Bar::new("Running the query".into())
                .follow(session.query(at, query))
                .await
                .map_err(|error| report::in_query(error, query))?;
            notes.extend(session.export(result.at, &all, to.format(Compression::Zstd), &mut stdout).await?);
        }
        Verb::Validate { json, report, .. } => {
            if let Some(path) = report {
                outputs.create(path)?.write_all(session.report(&opened.recipe, &opened.keys).await?.as_bytes())?;
            }
            status = validate::print(&opened, &schema_notes, *json, &mut stdout).await?;
        }
        Verb::Script { .. } => write!(stdout, "{}", session.pyspark(&opened.recipe, &opened.keys).await?)?,
    }
    stdout.flush().or_else(|error| if status == ExitCode::SUCCESS { Err(error) } else { Ok(()) })?;
    outputs.commit()?;
    notes.iter().for_each(|note| eprintln!("{note}"));
    Ok(status)
}

async fn write_tables(
    opened: &Opened,
    tables: &[TableInfo],
    format: Format,
    folder: &Path,
    outputs: &mut Outputs,
) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    for (table, name) in tables.iter().zip(format.file_names(tables.iter().map(|table| &*table.name))) {
        let (path, all) = (folder.join(&name), View::default());
        notes.extend(
            Bar::new(format!("Writing {name}"))
                .follow(opened.session.export(table.at, &all, format, outputs.create(&path)?))
                .await?,
        );
        notes.push(format!("Wrote {}: {}.", path.display(), counted(table.rows as u64, "row")));
    }
    Ok(notes.iter().map(|note| printable(note)).collect())
}
