//! Where a query gets its rows. Its tables may be only outlines, whose values another worker holds.

use std::sync::Arc;

use arrow::array::ArrayRef;
use futures::future::BoxFuture;
use unsnarl_table::{Column, Distinct, Result, Table};

pub type Loan<T> = BoxFuture<'static, Result<T>>;

/// It may start on a loan before that is awaited.
pub trait Lender: Send + Sync {
    /// One chunk of each column, as it is stored.
    fn arrays(&self, columns: &[Column], chunk: usize) -> Loan<Vec<ArrayRef>>;

    fn distinct(&self, table: &Arc<Table>, column: &Column) -> Loan<Arc<Distinct>>;
}
