//! The engine's end of a call to SQL, which is another worker.

use std::collections::HashMap;
use std::pin::pin;

use arrow::array::{AsArray, RecordBatch, UInt32Array};
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedReceiver, unbounded};
use futures::future::{Either, select};
use js_sys::Promise;
use serde::Deserialize;
use unsnarl_table::sql::{Answer, Pending, Question, RESULT, Sql, Text};
use unsnarl_table::{Context, Error, Gathering, Piece, Result, Table, Workspace, groups, pace, unpack_rows};
use unsnarl_wasm_host::{MessagePort, Port, Unshared};
use unsnarl_wasm_jobs::letters::{self, Call, Letter, Place, Reply, Task, ToEngine};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
export type SqlEnding = "done" | "trapped" | "died" | { notLoaded: string };
export interface SqlCall { ended: Promise<SqlEnding>; cancel(): void }
export interface SqlWorker { serve(port: MessagePort): SqlCall }
"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "SqlWorker")]
    pub type SqlWorker;
    #[wasm_bindgen(method)]
    fn serve(this: &SqlWorker, port: MessagePort) -> SqlCall;

    type SqlCall;
    #[wasm_bindgen(method, getter)]
    fn ended(this: &SqlCall) -> Promise;
    #[wasm_bindgen(method)]
    fn cancel(this: &SqlCall);
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Ending {
    Done,
    /// By this call's own doing.
    Trapped,
    /// Perhaps by another's.
    Died,
    NotLoaded(String),
}

/// Dropping it cancels the call, if that is still under way.
struct Open(SqlCall);

impl Drop for Open {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

struct Ended {
    answer: Answer,
    table: Option<Table>,
}

pub struct Remote(pub Unshared<SqlWorker>);

impl Remote {
    /// A query changes nothing, so one that lost its worker gets a second chance.
    async fn call(&self, context: &Context, workspace: &Workspace, task: Task) -> Result<Ended> {
        for _ in 0..2 {
            if let Some(ended) = self.attempt(context, workspace, task.clone()).await? {
                return Ok(ended);
            }
        }
        Err(Error::NoSql("SQL stopped, perhaps for lack of memory. Your tables are unharmed.".into()))
    }

    async fn attempt(&self, context: &Context, workspace: &Workspace, task: Task) -> Result<Option<Ended>> {
        let (sender, inbox) = unbounded();
        let (port, theirs) = Port::open(move |head, parts| drop(sender.unbounded_send(Letter(head, parts))))?;
        let (call, outlines) = Call::new(task, workspace);
        letters::send(&port, &call, &outlines)?;
        let open = Open(self.0.serve(theirs));
        let talk = pin!(converse(context, workspace, &port, inbox));
        let (ending, talk) = match select(talk, JsFuture::from(open.0.ended())).await {
            Either::Left((ended, _)) => return ended.map(Some),
            Either::Right(both) => both,
        };
        match ending.ok().and_then(|ending| serde_wasm_bindgen::from_value(ending).ok()).unwrap_or(Ending::Died) {
            Ending::Done => talk.await.map(Some),
            Ending::Died => Ok(None),
            Ending::NotLoaded(message) => Err(Error::NoSql(message)),
            Ending::Trapped => Err(Error::Sql {
                message: "The query could not be carried out, perhaps for lack of memory. Your tables are unharmed."
                    .into(),
                span: None,
            }),
        }
    }
}

async fn lend(
    workspace: &Workspace,
    columns: &[Place],
    chunk: usize,
    rows: Option<&UInt32Array>,
) -> Result<Vec<RecordBatch>> {
    let table = &workspace.tables[columns[0].0];
    pace::tick(chunk, table.lengths.len()).await;
    let arrays = columns.iter().map(|&(_, column)| {
        let whole = table.columns[column].pieces()[chunk].packed()?;
        rows.map_or_else(|| Ok(whole.clone()), |rows| unpack_rows(&whole, rows))
    });
    Ok(vec![letters::batch(arrays.collect::<Result<_>>()?, rows.map_or(table.lengths[chunk], UInt32Array::len))?])
}

async fn number(context: &Context, workspace: &Workspace, (table, column): Place) -> Result<Vec<RecordBatch>> {
    let table = &workspace.tables[table];
    letters::of_distinct(&*groups::distinct(context, table, &table.columns[column]).await?)
}

/// Replies to SQL's letters until its last.
async fn converse(
    context: &Context,
    workspace: &Workspace,
    port: &Port,
    mut inbox: UnboundedReceiver<Letter>,
) -> Result<Ended> {
    let (mut result, mut aside) = (Gathering::default(), HashMap::new());
    loop {
        let (letter, batches) = inbox.next().await.ok_or(Error::Gone)?.open()?;
        let lent = match letter {
            ToEngine::Lend { columns, chunk } => {
                lend(workspace, &columns, chunk, batches.first().map(|rows| rows.column(0).as_primitive())).await
            }
            ToEngine::Number(place) => number(context, workspace, place).await,
            ToEngine::PutAside(number) => {
                let pieces = batches[0].columns().iter().map(|array| context.store.keep(array.clone()));
                aside.insert(number, (pieces.collect::<Result<Vec<_>>>()?, batches[0].num_rows()));
                Ok(Vec::new())
            }
            ToEngine::TakeBack(number) => {
                let (pieces, rows) = aside.remove(&number).ok_or(Error::Gone)?;
                Ok(vec![letters::batch(pieces.iter().map(Piece::packed).collect::<Result<_>>()?, rows)?])
            }
            ToEngine::Keep => {
                result.push(context, batches[0].columns(), batches[0].num_rows())?;
                Ok(Vec::new())
            }
            ToEngine::End(answer) => {
                let table = batches.first().map(|empty| result.finish(RESULT, empty.schema_ref()));
                return Ok(Ended { answer: answer?, table });
            }
        };
        let (reply, batches): (Reply, _) = match lent {
            Ok(batches) => (Ok(()), batches),
            Err(error) => (Err(error.into()), Vec::new()),
        };
        letters::send(port, &reply, &batches)?;
    }
}

impl Sql for Remote {
    fn run<'a>(&'a self, context: &'a Context, workspace: &'a Workspace, text: Text, seed: u64) -> Pending<'a, Table> {
        Box::pin(async move { self.call(context, workspace, Task::Run { text, seed }).await?.table.ok_or(Error::Gone) })
    }

    fn ask<'a>(&'a self, context: &'a Context, workspace: &'a Workspace, question: Question) -> Pending<'a, Answer> {
        Box::pin(async move { Ok(self.call(context, workspace, Task::Ask(question)).await?.answer) })
    }
}
