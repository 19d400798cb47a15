//! SQL, for its worker. It holds no tables: each call borrows what it needs from the engine.

mod line;

use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use arrow::array::RecordBatch;
use tokio::runtime::Runtime;
use unsnarl_sql::Runner;
use unsnarl_table::Result;
use unsnarl_table::sql::Answer;
use unsnarl_wasm_host::{MessagePort, log_panics};
use unsnarl_wasm_jobs::letters::{Call, Task, ToEngine};
use unsnarl_wasm_jobs::{Job, refusal};
use wasm_bindgen::prelude::*;

use line::{Borrower, Line, Sender};

#[wasm_bindgen]
pub struct Sql {
    runtime: Rc<Runtime>,
    memory: usize,
}

#[wasm_bindgen]
impl Sql {
    /// `memory` is how much one query may take.
    #[wasm_bindgen(constructor)]
    pub fn new(memory: usize) -> Result<Sql, JsError> {
        log_panics();
        Ok(Self { runtime: Rc::new(tokio::runtime::Builder::new_current_thread().build()?), memory })
    }

    /// Answers the one call that comes through `port`.
    pub fn serve(&self, port: MessagePort) -> Job {
        let (runtime, memory, (line, call)) = (self.runtime.clone(), self.memory, Line::new(port));
        Job::new(async move {
            let (call, batches) = call.await.map_err(refusal)?;
            let (answer, batches) = match in_runtime(&runtime, &line, answer(&line, memory, call, batches)).await {
                Ok((answer, batches)) => (Ok(answer), batches),
                Err(error) => (Err(error.into()), Vec::new()),
            };
            line.tell(&ToEngine::End(answer), &batches).map_err(refusal)?;
            Ok(JsValue::NULL)
        })
    }
}

async fn answer(
    line: &Arc<Line>,
    memory: usize,
    call: Call,
    batches: Vec<RecordBatch>,
) -> Result<(Answer, Vec<RecordBatch>)> {
    let workspace = call.outlines(&batches);
    let runner = Runner { lender: Arc::new(Borrower::new(line.clone(), &workspace)), memory };
    match &call.task {
        Task::Ask(question) => Ok((runner.ask(&workspace, question).await?, Vec::new())),
        Task::Run { text, seed } => {
            let schema = runner.run(&workspace, text, *seed, &mut Sender::new(line)).await?;
            Ok((Answer::default(), vec![RecordBatch::new_empty(Arc::new(schema))]))
        }
    }
}

/// Gives DataFusion's own tasks a turn after each poll of `work`. The thread cannot sleep until one of them has
/// more to do, so it asks again at once, unless a reply from the engine is still to come.
async fn in_runtime<T>(runtime: &Runtime, line: &Line, work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    std::future::poll_fn(|context| {
        let turn = runtime.block_on(async {
            let turn = work.as_mut().poll(context);
            unsnarl_table::pace::breathe().await;
            turn
        });
        if matches!(turn, Poll::Pending) {
            line.wake_when_heard(context.waker());
        }
        turn
    })
    .await
}
