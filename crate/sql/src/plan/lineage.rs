//! Traces a column of a query's result back to the table that it was taken from.

use datafusion::common::Column;
use datafusion::logical_expr::{Distinct, Expr, LogicalPlan};

/// A column of a table.
pub struct Origin<'a> {
    pub table: &'a str,
    pub column: &'a str,
}

impl Origin<'_> {
    /// Whether each value in the plan's column at `index` is one of this column's, untouched, or null.
    pub fn feeds(&self, plan: &LogicalPlan, index: usize) -> bool {
        let Some(column) = plan.schema().iter().nth(index).map(Column::from) else { return false };
        let is_same = |own: &str, name: &str| own.to_lowercase() == name.to_lowercase();
        let through = |expressions: &[Expr], input| expressions.get(index).is_some_and(|own| self.gives(own, input));
        match plan {
            LogicalPlan::TableScan(scan) => {
                is_same(scan.table_name.table(), self.table) && is_same(&column.name, self.column)
            }
            LogicalPlan::Projection(node) => through(&node.expr, &node.input),
            LogicalPlan::Aggregate(node) => through(&node.group_expr, &node.input),
            LogicalPlan::Distinct(Distinct::On(node)) => through(&node.select_expr, &node.input),
            LogicalPlan::Distinct(Distinct::All(_))
            | LogicalPlan::Filter(_)
            | LogicalPlan::Limit(_)
            | LogicalPlan::Sort(_)
            | LogicalPlan::SubqueryAlias(_)
            | LogicalPlan::Union(_)
            | LogicalPlan::Window(_) => plan.inputs().iter().all(|input| self.feeds(input, index)),
            LogicalPlan::Join(_) | LogicalPlan::Unnest(_) => {
                let source = plan.inputs().into_iter().find(|input| input.schema().has_column(&column));
                source.is_some_and(|input| self.gives(&Expr::Column(column.clone()), input))
            }
            _ => false,
        }
    }

    fn gives(&self, expression: &Expr, input: &LogicalPlan) -> bool {
        match expression {
            Expr::Column(column) => {
                input.schema().maybe_index_of_column(column).is_some_and(|index| self.feeds(input, index))
            }
            Expr::Alias(alias) => self.gives(&alias.expr, input),
            Expr::Literal(value, _) => value.is_null(),
            _ => false,
        }
    }
}
