//! SQL's end of a call.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::Waker;

use arrow::array::{ArrayRef, RecordBatch, UInt32Array};
use futures::FutureExt;
use futures::channel::oneshot;
use parking_lot::Mutex;
use unsnarl_sql::{Keeper, Lender, Loan, Ticket};
use unsnarl_table::{Column, Distinct, Error, Result, Table, Workspace};
use unsnarl_wasm_host::{MessagePort, Port};
use unsnarl_wasm_jobs::letters::{self, Call, Letter, Place, Reply, ToEngine};

#[derive(Default)]
struct Waiting {
    /// In the order in which the letters will come.
    readers: VecDeque<oneshot::Sender<Letter>>,
    sleeper: Option<Waker>,
}

pub struct Line {
    port: Port,
    waiting: Arc<Mutex<Waiting>>,
}

impl Line {
    /// Also gives the first letter.
    pub fn new(port: MessagePort) -> (Arc<Self>, Loan<(Call, Vec<RecordBatch>)>) {
        let waiting = Arc::new(Mutex::new(Waiting::default()));
        let own = waiting.clone();
        let port = Port::new(port, move |head, parts| {
            let (reader, sleeper) = {
                let mut waiting = own.lock();
                (waiting.readers.pop_front(), waiting.sleeper.take())
            };
            // A scan that has had enough rows no longer waits for those that it asked for.
            drop(reader.map(|reader| reader.send(Letter(head, parts))));
            sleeper.into_iter().for_each(Waker::wake);
        });
        let line = Self { port, waiting };
        let first = line.next();
        (Arc::new(line), async move { first.await?.open() }.boxed())
    }

    fn next(&self) -> Loan<Letter> {
        let (sender, receiver) = oneshot::channel();
        self.waiting.lock().readers.push_back(sender);
        receiver.map(|letter| letter.map_err(|_| Error::Gone)).boxed()
    }

    /// Wakes at the next letter, or at once if none is to come.
    pub fn wake_when_heard(&self, waker: &Waker) {
        let mut waiting = self.waiting.lock();
        if waiting.readers.is_empty() { waker.wake_by_ref() } else { waiting.sleeper = Some(waker.clone()) }
    }

    pub fn tell(&self, letter: &ToEngine, batches: &[RecordBatch]) -> Result<()> {
        letters::send(&self.port, letter, batches)
    }

    /// The letter is sent at once.
    fn ask(&self, letter: &ToEngine, batches: &[RecordBatch]) -> Loan<Vec<RecordBatch>> {
        let reply = self.tell(letter, batches).map(|()| self.next());
        async move {
            let (reply, batches): (Reply, _) = reply?.await?.open()?;
            reply?;
            Ok(batches)
        }
        .boxed()
    }
}

pub struct Borrower {
    line: Arc<Line>,
    /// By the id of each outline's column.
    places: HashMap<u64, Place>,
    batches_aside: AtomicUsize,
}

impl Borrower {
    pub fn new(line: Arc<Line>, outlines: &Workspace) -> Self {
        let places = outlines.tables.iter().enumerate().flat_map(|(number, table)| {
            table.columns.iter().enumerate().map(move |(place, column)| (column.id(), (number, place)))
        });
        Self { line, places: places.collect(), batches_aside: AtomicUsize::new(0) }
    }

    fn borrow(&self, columns: &[Column], chunk: usize, rows: &[RecordBatch]) -> Loan<Vec<ArrayRef>> {
        if columns.is_empty() {
            return async { Ok(Vec::new()) }.boxed();
        }
        let columns = columns.iter().map(|column| self.places[&column.id()]).collect();
        let reply = self.line.ask(&ToEngine::Lend { columns, chunk }, rows);
        async move { Ok(reply.await?[0].columns().to_vec()) }.boxed()
    }
}

impl Lender for Borrower {
    fn arrays(&self, columns: &[Column], chunk: usize) -> Loan<Vec<ArrayRef>> {
        self.borrow(columns, chunk, &[])
    }

    fn rows(&self, columns: &[Column], chunk: usize, rows: UInt32Array) -> Loan<Vec<ArrayRef>> {
        let count = rows.len();
        let loan = letters::batch(vec![Arc::new(rows)], count).map(|rows| self.borrow(columns, chunk, &[rows]));
        async move { loan?.await }.boxed()
    }

    fn distinct(&self, _: &Arc<Table>, column: &Column) -> Loan<Arc<Distinct>> {
        let reply = self.line.ask(&ToEngine::Number(self.places[&column.id()]), &[]);
        async move { Ok(Arc::new(letters::distinct_of(&reply.await?))) }.boxed()
    }

    fn put_aside(&self, arrays: Vec<ArrayRef>, rows: usize) -> Loan<Ticket> {
        let (line, number) = (self.line.clone(), self.batches_aside.fetch_add(1, Ordering::Relaxed));
        let receipt = letters::batch(arrays, rows).map(|batch| line.ask(&ToEngine::PutAside(number), &[batch]));
        let ticket: Ticket = Box::new(move || {
            let reply = line.ask(&ToEngine::TakeBack(number), &[]);
            async move { Ok(reply.await?[0].columns().to_vec()) }.boxed()
        });
        async move { receipt?.await.map(|_| ticket) }.boxed()
    }
}

/// Hands over a result, and stays no more than one chunk ahead of the engine.
pub struct Sender<'a> {
    line: &'a Line,
    receipt: Option<Loan<Vec<RecordBatch>>>,
}

impl<'a> Sender<'a> {
    pub fn new(line: &'a Line) -> Self {
        Self { line, receipt: None }
    }
}

impl Keeper for Sender<'_> {
    async fn keep(&mut self, arrays: Vec<ArrayRef>, rows: usize) -> Result<()> {
        if let Some(receipt) = self.receipt.take() {
            receipt.await?;
        }
        self.receipt = Some(self.line.ask(&ToEngine::Keep, &[letters::batch(arrays, rows)?]));
        Ok(())
    }
}
