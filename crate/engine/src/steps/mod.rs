//! The steps of a recipe. A new step is one file with a [`Verb`] in it, named in the two lists below.

pub mod gather;
mod guesses;
mod losses;
mod new_values;
mod run;
mod some_rows;
mod table_names;
mod texts;
pub mod typing;

pub mod append;
pub mod bins;
pub mod calculate;
pub mod case;
pub mod compute;
pub mod conditional;
pub mod convert;
pub mod copy_table;
pub mod date_part;
pub mod dedupe;
pub mod drop_columns;
pub mod drop_nulls;
pub mod drop_table;
pub mod edit_cell;
pub mod enforce;
pub mod explode;
pub mod extract;
pub mod extract_table;
pub mod fill_down;
pub mod fill_nulls;
pub mod filter;
pub mod filter_sql;
pub mod flatten;
pub mod format_date;
pub mod group;
pub mod header_row;
pub mod join;
pub mod keep;
pub mod match_names;
pub mod merge;
pub mod move_column;
pub mod parse;
pub mod pivot;
pub mod pluck;
pub mod rename;
pub mod rename_table;
pub mod replace;
pub mod replace_values;
pub mod roll_up;
pub mod round;
pub mod row_id;
pub mod sample;
pub mod sort;
pub mod split;
pub mod split_items;
pub mod split_list;
pub mod sql;
pub mod tidy_names;
pub mod transpose;
pub mod trim;
pub mod turn_round;
pub mod unpivot;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::condition::Condition;
use unsnarl_table::{Result, Table};

pub use run::Run;

use crate::wording::form::Form;
use some_rows::Where;

pub(crate) trait Verb {
    const FORM: Form;
    const WHERE: Where = Where::Refused;
    /// One line for the list of steps.
    fn describe(&self) -> String;
    /// Takes a copy of the step's table, and returns it changed.
    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table>;
}

macro_rules! steps {
    ($($module:ident::$verb:ident $id:literal,)*) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "step")]
        pub enum Action {
            $(#[serde(rename = $id)] $verb($module::$verb),)*
        }

        impl Action {
            fn describe(&self) -> String {
                match self { $(Self::$verb(verb) => verb.describe(),)* }
            }

            fn meaning_of_where(&self) -> Where {
                match self { $(Self::$verb(_) => <$module::$verb as Verb>::WHERE,)* }
            }

            async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
                match self { $(Self::$verb(verb) => Box::pin(verb.apply(table, run)).await,)* }
            }
        }

        /// The names of the steps that can work on only some rows.
        pub fn steps_with_where() -> Vec<&'static str> {
            let all = [$(($id, <$module::$verb as Verb>::WHERE),)*];
            all.into_iter().filter(|(_, meaning)| *meaning != Where::Refused).map(|(id, _)| id).collect()
        }

        /// Every step's name and form, in the order of the menus.
        pub fn forms() -> Vec<(&'static str, Form)> {
            vec![$(($id, <$module::$verb as Verb>::FORM),)*]
        }
    };
}

steps! {
    rename::Rename "rename",
    convert::Convert "convert",
    move_column::Move "move",
    drop_columns::DropColumns "drop",
    keep::Keep "keep",
    compute::Compute "compute",
    conditional::Conditional "conditional",
    row_id::RowId "row_id",
    trim::Trim "trim",
    case::Case "case",
    replace::Replace "replace",
    extract::Extract "extract",
    split::Split "split",
    split_list::SplitList "split_list",
    turn_round::TurnRound "turn_round",
    merge::Merge "merge",
    calculate::Calculate "calculate",
    round::Round "round",
    bins::Bins "bins",
    date_part::DatePart "date_part",
    format_date::FormatDate "format_date",
    filter::Filter "filter",
    filter_sql::FilterSql "filter_sql",
    sort::Sort "sort",
    dedupe::Dedupe "dedupe",
    drop_nulls::DropNulls "drop_nulls",
    sample::Sample "sample",
    fill_nulls::FillNulls "fill_nulls",
    fill_down::FillDown "fill_down",
    replace_values::ReplaceValues "replace_values",
    edit_cell::EditCell "edit_cell",
    explode::Explode "explode",
    flatten::Flatten "flatten",
    parse::Parse "parse",
    pluck::Pluck "pluck",
    split_items::SplitItems "split_items",
    roll_up::RollUp "roll_up",
    join::Join "join",
    match_names::Match "match",
    extract_table::ExtractTable "extract_table",
    append::Append "append",
    group::Group "group",
    pivot::Pivot "pivot",
    unpivot::Unpivot "unpivot",
    transpose::Transpose "transpose",
    header_row::HeaderRow "header_row",
    tidy_names::TidyNames "tidy_names",
    sql::Sql "sql",
    enforce::Enforce "enforce",
    copy_table::CopyTable "copy_table",
    rename_table::RenameTable "rename_table",
    drop_table::DropTable "drop_table",
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(
    type = "{ step: string; table: string; where?: Condition[]; off?: boolean; automatic?: boolean; accepted?: string[] } & Record<string, unknown>"
)]
pub struct Step {
    #[serde(flatten)]
    pub action: Action,
    pub table: String,
    /// It works on only the rows that meet all of these.
    #[serde(rename = "where", default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub off: bool,
    /// It was added when the file was opened, and is made anew if the file is read another way.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub automatic: bool,
    /// The kinds of problem that it may find without their counting as open.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub accepted: Vec<String>,
}

impl Step {
    /// Whether what it makes of a row depends on no later row, but for a guess at the order of dates and the like.
    pub(crate) fn goes_row_by_row(&self) -> bool {
        let looks_further = |sql: &str| {
            let mut words = sql.split(|letter: char| !letter.is_ascii_alphabetic());
            words.any(|word| ["over", "select", "from"].contains(&word.to_lowercase().as_str()))
        };
        match &self.action {
            Action::Compute(step) => !looks_further(&step.expression),
            Action::FilterSql(step) => !looks_further(&step.expression),
            Action::Filter(_) | Action::DropNulls(_) | Action::Conditional(_) => true,
            other => other.meaning_of_where() == Where::Changes,
        }
    }

    /// One line for the list of steps.
    pub fn describe(&self) -> String {
        let conditions: Vec<String> = self.conditions.iter().map(Condition::describe).collect();
        let only = if conditions.is_empty() { "" } else { ", where " };
        format!("{}{only}{}", self.action.describe(), conditions.join(" and "))
    }
}
