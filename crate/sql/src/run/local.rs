//! SQL in the same program as the tables.

use std::sync::Arc;

use arrow::array::{ArrayRef, UInt32Array};
use futures::FutureExt;
use unsnarl_table::sql::{Answer, Pending, Question, RESULT, Sql, Text};
use unsnarl_table::{Column, Context, Distinct, Gathering, Piece, Result, Table, Workspace, groups, unpack_rows};

use super::{Keeper, Runner};
use crate::plan::lender::{Lender, Loan, Ticket};

pub struct Local;

impl Lender for Context {
    fn arrays(&self, columns: &[Column], chunk: usize) -> Loan<Vec<ArrayRef>> {
        let pieces: Vec<_> = columns.iter().map(|column| column.pieces()[chunk].clone()).collect();
        async move { pieces.iter().map(|piece| piece.packed()).collect() }.boxed()
    }

    fn rows(&self, columns: &[Column], chunk: usize, rows: UInt32Array) -> Loan<Vec<ArrayRef>> {
        let whole = self.arrays(columns, chunk);
        async move { whole.await?.iter().map(|array| unpack_rows(array, &rows)).collect() }.boxed()
    }

    fn distinct(&self, table: &Arc<Table>, column: &Column) -> Loan<Arc<Distinct>> {
        let (context, table, column) = (self.clone(), table.clone(), column.clone());
        async move { groups::distinct(&context, &table, &column).await }.boxed()
    }

    fn put_aside(&self, arrays: Vec<ArrayRef>, _: usize) -> Loan<Ticket> {
        let pieces: Result<Vec<_>> = arrays.into_iter().map(|array| self.store.keep(array)).collect();
        let ticket = |pieces: Vec<Piece>| -> Ticket {
            Box::new(|| async move { pieces.iter().map(Piece::packed).collect() }.boxed())
        };
        async move { pieces.map(ticket) }.boxed()
    }
}

impl Keeper for (&Context, Gathering) {
    async fn keep(&mut self, arrays: Vec<ArrayRef>, rows: usize) -> Result<()> {
        self.1.push(self.0, &arrays, rows)
    }
}

fn runner(context: &Context) -> Runner {
    Runner { lender: Arc::new(context.clone()), memory: context.query_memory }
}

impl Sql for Local {
    fn run<'a>(&'a self, context: &'a Context, workspace: &'a Workspace, text: Text, seed: u64) -> Pending<'a, Table> {
        Box::pin(async move {
            let mut keeper = (context, Gathering::default());
            let schema = runner(context).run(workspace, &text, seed, &mut keeper).await?;
            Ok(keeper.1.finish(RESULT, &schema))
        })
    }

    fn ask<'a>(&'a self, context: &'a Context, workspace: &'a Workspace, question: Question) -> Pending<'a, Answer> {
        Box::pin(async move { runner(context).ask(workspace, &question).await })
    }
}
