//! Decides a column of which a recipe has saved what an earlier file held.

use super::decide::{Case, Decision};
use super::reading::Reading;
use crate::account::{Cause, Offer};
use crate::input::options::{ColumnOptions, ColumnType, Mark};
use crate::value::date::DateFormat;
use crate::value::{Bits, fits};

impl Case<'_> {
    /// What a recipe saved settles what the file leaves open, and holds against a more cautious or a bolder guess.
    pub(super) fn replay(self) -> Decision {
        let (evidence, saved) = (self.evidence, self.options);
        let as_saved = || Case { options: &ColumnOptions { guessed: false, ..saved.clone() }, ..self }.read();
        if evidence.values == 0 {
            return as_saved();
        }
        let unaided =
            Case { options: &ColumnOptions { first_year: saved.first_year, ..ColumnOptions::default() }, ..self };
        let own = unaided.read();
        let own = self.in_saved_order(&own).or_else(|| self.with_saved_mark(&own)).unwrap_or(own);
        match (&own, saved.declared) {
            ((Reading::Text, _), Some(ColumnType::Text)) => own,
            (_, Some(ColumnType::Text)) => (Reading::Text, None),
            ((Reading::Integer(mark), cause), Some(ColumnType::Float))
                if evidence.all(fits::POINT_FLOAT | fits::COMMA_FLOAT) || *cause == Some(Cause::MarkKept) =>
            {
                (Reading::Float(*mark), cause.clone())
            }
            ((Reading::Date(dates), cause), Some(ColumnType::Timestamp)) if saved.date_format.is_some() => {
                (self.timestamp(dates.format.clone()), cause.clone())
            }
            ((Reading::Text, _), Some(declared)) if self.is_only_cautious(&own, declared) => as_saved(),
            _ => own,
        }
    }

    /// The dates in the saved order of day and month, if the file leaves it open or too little speaks against it.
    fn in_saved_order(self, (own, cause): &Decision) -> Option<Decision> {
        let (order, fitting) = match self.options.date_format.as_deref()? {
            "dmy" => (DateFormat::DayFirst, fits::DAY_FIRST),
            "mdy" => (DateFormat::MonthFirst, fits::MONTH_FIRST),
            _ => return None,
        };
        let is_turned = own.date_format().is_some_and(|own| *own != order);
        let holds =
            *cause == Some(Cause::OrderUnknown) || (is_turned && self.outweighs(fitting, fits::DATE, fits::ORDERED));
        let (reading, cause) = holds.then(|| self.dates_in(order))?;
        Some((reading, cause.or((!self.evidence.all(fitting)).then_some(Cause::OrderKept))))
    }

    /// The numbers with the saved decimal mark, on the same terms.
    fn with_saved_mark(self, (own, cause): &Decision) -> Option<Decision> {
        let (evidence, mark) = (self.evidence, self.options.decimal_mark?);
        let (integer, float) = match mark {
            Mark::Point => (fits::POINT_INTEGER, fits::POINT_FLOAT),
            Mark::Comma => (fits::COMMA_INTEGER, fits::COMMA_FLOAT),
        };
        let (either, marked) = (fits::POINT_FLOAT | fits::COMMA_FLOAT, fits::HAS_POINT | fits::HAS_COMMA);
        let is_turned = own.mark().is_some_and(|own| own != mark);
        let holds = *cause == Some(Cause::MarkUnknown) || (is_turned && self.outweighs(float, either, marked));
        let is_whole = evidence.count(integer) >= evidence.count(float);
        let reading = if is_whole { Reading::Integer(mark) } else { Reading::Float(mark) };
        holds.then(|| (reading, (!evidence.all(integer | float)).then_some(Cause::MarkKept)))
    }

    /// Whether the values that the other convention would change are at least as many as those that do not fit the
    /// saved one. They have the bits of `both` conventions, and one that shows that the choice `matters`.
    fn outweighs(self, saved: Bits, both: Bits, matters: Bits) -> bool {
        let classes = self.evidence.classes.iter();
        let open = classes.filter(|class| class.bits & both == both && class.bits & matters != 0);
        let misfits = self.evidence.values - self.evidence.count(saved);
        self.habit.trusts_saved && open.map(|class| class.count).sum::<u64>() >= misfits.max(1)
    }

    /// Whether the column stays text although every value fits `declared`.
    fn is_only_cautious(self, (_, cause): &Decision, declared: ColumnType) -> bool {
        let (point, comma) = match declared {
            ColumnType::Integer => (fits::POINT_INTEGER, fits::COMMA_INTEGER),
            ColumnType::Float => (fits::POINT_FLOAT, fits::COMMA_FLOAT),
            ColumnType::Boolean => (fits::BOOLEAN, fits::BOOLEAN),
            ColumnType::Time => (fits::TIME, fits::TIME),
            ColumnType::Date if self.evidence.any(fits::HAS_TIME) => return false,
            _ => (fits::DAY_FIRST, fits::MONTH_FIRST),
        };
        let wanted = match (self.options.decimal_mark, self.options.date_format.as_deref()) {
            (Some(Mark::Point), _) | (_, Some("dmy")) => point,
            (Some(Mark::Comma), _) | (_, Some("mdy")) => comma,
            _ => point,
        };
        let is_caution = matches!(
            cause,
            Some(
                Cause::StatedText { .. }
                    | Cause::HeldBackByName { .. }
                    | Cause::MayBeLists
                    | Cause::Offer { offer: Offer::Months }
            )
        );
        is_caution && self.evidence.all(wanted)
    }
}
