//! The steps on dates, numbers and names, as DataFrame code. Those that Spark would do another way are refused.

use unsnarl_engine::steps::date_part::{DatePart, Part};
use unsnarl_table::{Result, Table, not_on_spark};

use super::summaries::Scope;
use crate::python::{col, commas, text};

impl Scope<'_> {
    pub(super) fn date_part(&mut self, step: &DatePart) -> Result<()> {
        let own = self.table.column(&step.column)?;
        let values = col(&own.name);
        let number = |function: &str| format!("F.{function}({values}).cast(\"long\")");
        let part = match step.part {
            _ if !unsnarl_table::is_moment(own.data_type()) => return not_on_spark("Spark has no times of day."),
            Part::Year => number("year"),
            Part::Quarter => number("quarter"),
            Part::Month => number("month"),
            Part::MonthName => format!("F.date_format({values}, \"MMMM\")"),
            Part::Week => number("weekofyear"),
            Part::WeekYear => format!("F.extract(F.lit(\"YEAROFWEEK\"), {values}).cast(\"long\")"),
            Part::Day => number("dayofmonth"),
            Part::Weekday => format!("F.date_format({values}, \"EEEE\")"),
            Part::DayOfYear => number("dayofyear"),
            Part::Hour => number("hour"),
            Part::Minute => number("minute"),
            Part::Second => number("second"),
        };
        self.set(step.into.as_ref().unwrap_or(&own.name), part);
        Ok(())
    }

    /// Gives each column the name that the result has in its place.
    pub(super) fn rename_all(&mut self, result: &Table) {
        let pairs = self.table.columns.iter().zip(&result.columns);
        let renamed = commas(pairs.map(|(old, new)| format!("{}.alias({})", col(&old.name), text(&new.name))));
        self.then(format!("select({renamed}, col(ORDER))"));
    }
}

pub(super) fn refused<T>(step: &str, instead: &str) -> Result<T> {
    not_on_spark(format!("the step {step} has no form on Spark. {instead}"))
}
