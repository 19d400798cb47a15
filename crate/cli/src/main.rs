//! The `unsnarl` command: the page's reader and engine, on native threads.

mod args;
mod convert;
mod database;
mod destination;
mod disk;
mod fault;
mod fill;
mod inspect;
mod opened;
mod outputs;
mod progress;
mod report;
mod sql;
mod terminal;
mod threads;
mod validate;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use clap::Parser;
use unsnarl_engine::View;

use args::{Command, Compression, Target, Verb};
use fault::{Fault, Result};
use opened::Opened;
use outputs::Outputs;
use terminal::{printable, say};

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
    say(&format!("unsnarl: {}", message.lines().map(printable).collect::<Vec<_>>().join("\n")));
    ExitCode::from(status)
}

async fn run(verb: Verb) -> Result<ExitCode> {
    let printed = match &verb {
        Verb::Convert { to, .. } | Verb::Fill { to, .. } if verb.out().is_none() => Some(*to),
        Verb::Sql { to, .. } => Some(sql::target(*to, verb.out())?.0).filter(|_| verb.out().is_none()),
        _ => None,
    };
    if matches!(printed, Some(Target::Parquet | Target::Xlsx | Target::Arrow | Target::Sqlite))
        && io::stdout().is_terminal()
    {
        return Err(Fault::Usage("That format is not for a terminal. Redirect the output to a file.".into()));
    }
    let schema =
        if let Verb::Validate { schema: Some(path), .. } = &verb { Some(validate::read_schema(path)?) } else { None };
    let mut notes = Vec::new();
    let mut opened = match &verb {
        Verb::Fill { column, writing, reading, .. } => {
            fill::open(reading, writing.table.as_deref(), column, &mut notes).await?
        }
        _ => opened::open(verb.reading(), schema.as_ref()).await?,
    };
    let schema_notes = schema.map(|schema| validate::add_rules(&mut opened, &schema)).unwrap_or_default();
    let mut outputs = opened.outputs(&verb, &mut notes).await?;
    let summary = match verb {
        Verb::Inspect { .. } | Verb::Validate { .. } => Vec::new(),
        _ => report::summary(&opened.session, &opened.info, 3).await?,
    };
    let mut stdout = BufWriter::new(io::stdout());
    let status = act(&verb, &opened, &schema_notes, &mut outputs, &mut stdout, &mut notes).await;
    // A reader that has had enough changes nothing else: the files are written, and the summary is given.
    let status = Fault::unless_closed(status)?.unwrap_or(ExitCode::SUCCESS);
    Fault::unless_closed(stdout.flush().map_err(Fault::from))?;
    let replaced: Vec<String> = outputs.commit()?.iter().map(|path| path.display().to_string()).collect();
    notes.extend((!replaced.is_empty()).then(|| format!("Replaced what was in {}.", replaced.join(", "))));
    summary.into_iter().chain(notes.iter().map(|note| printable(note))).for_each(|line| say(&line));
    Ok(status)
}

/// Does what only this verb does.
async fn act(
    verb: &Verb,
    opened: &Opened,
    schema_notes: &[String],
    outputs: &mut Outputs,
    stdout: &mut BufWriter<io::Stdout>,
    notes: &mut Vec<String>,
) -> Result<ExitCode> {
    let session = &opened.session;
    match verb {
        Verb::Inspect { json: true, .. } => {
            inspect::print_json(opened, &[&opened.info.log], &[], serde_json::Value::Null, stdout).await?
        }
        Verb::Inspect { .. } => inspect::print(opened, stdout).await?,
        Verb::Convert { to: Target::Sqlite, writing, .. } | Verb::Fill { to: Target::Sqlite, writing, .. } => {
            let only = writing.table.as_deref().map(|name| opened.table(Some(name))).transpose()?;
            let path = verb.out().map(|out| database::path(opened, only, out)).transpose()?;
            notes.extend(database::write(opened, only, path.as_deref(), outputs, stdout).await?);
        }
        Verb::Convert { to, writing, .. } | Verb::Fill { to, writing, .. } => {
            let (table, format) = (writing.table.as_deref(), to.format(writing.compression));
            match verb.out() {
                Some(folder) => notes.extend(convert::write(opened, table, format, folder, outputs).await?),
                None => convert::print(opened, table, format, stdout, notes).await?,
            }
        }
        Verb::Sql { query, plan: true, .. } => {
            let plan = session.explain(opened.info.log.at, query).await;
            write!(stdout, "{}", plan.map_err(|error| report::in_query(error, query))?)?
        }
        Verb::Sql { query, to, .. } => {
            let (to, path) = sql::target(*to, verb.out())?;
            let (result, format) = (sql::run(opened, query).await?, to.format(Compression::Zstd));
            notes.extend(match path {
                _ if to == Target::Sqlite => {
                    database::write(opened, Some(&result), path.as_deref(), outputs, stdout).await?
                }
                Some(path) => convert::write_table(opened, &result, format, &path, outputs).await?,
                None => session.export(result.at, &View::default(), format, stdout).await?,
            });
        }
        Verb::Validate { json, report, .. } => {
            if let Some(path) = report {
                outputs.create(path)?.write_all(session.report(&opened.recipe, &opened.keys).await?.as_bytes())?;
            }
            return validate::print(opened, schema_notes, *json, stdout).await;
        }
        Verb::Script { .. } => {
            write!(stdout, "{}", unsnarl_spark::script(session, &opened.recipe, &opened.keys).await?)?
        }
    }
    Ok(ExitCode::SUCCESS)
}
