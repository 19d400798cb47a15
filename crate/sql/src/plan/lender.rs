//! Where a query gets its rows. Its tables may be only outlines, whose values another worker holds.

use std::sync::Arc;

use arrow::array::{ArrayRef, UInt32Array};
use futures::future::BoxFuture;
use unsnarl_table::{Column, Distinct, Result, Table};

pub type Loan<T> = BoxFuture<'static, Result<T>>;

/// Gives back what was put aside.
pub type Ticket = Box<dyn FnOnce() -> Loan<Vec<ArrayRef>> + Send>;

/// It may start on a loan before that is awaited.
pub trait Lender: Send + Sync {
    /// One chunk of each column, as it is stored.
    fn arrays(&self, columns: &[Column], chunk: usize) -> Loan<Vec<ArrayRef>>;

    /// The same for only some of the chunk's rows.
    fn rows(&self, columns: &[Column], chunk: usize, rows: UInt32Array) -> Loan<Vec<ArrayRef>>;

    fn distinct(&self, table: &Arc<Table>, column: &Column) -> Loan<Arc<Distinct>>;

    /// Keeps arrays that a query has no room for, as it keeps the chunks of tables.
    fn put_aside(&self, arrays: Vec<ArrayRef>, rows: usize) -> Loan<Ticket>;
}
