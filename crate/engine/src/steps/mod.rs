//! The steps of a recipe. A new step is one file with a [`Verb`] in it, named in the two lists below.

pub(crate) mod form;
pub(crate) mod gather;
mod guesses;
mod lineage;
mod losses;
mod new_values;
mod run;
mod table_names;
mod texts;
pub(crate) mod typing;

pub(crate) mod append;
pub(crate) mod case;
pub(crate) mod compute;
pub(crate) mod convert;
pub(crate) mod copy_table;
pub(crate) mod dedupe;
pub(crate) mod drop_columns;
pub(crate) mod drop_nulls;
pub(crate) mod drop_table;
pub(crate) mod edit_cell;
pub(crate) mod enforce;
pub(crate) mod explode;
pub(crate) mod extract;
pub(crate) mod fill_down;
pub(crate) mod fill_nulls;
pub(crate) mod filter;
pub(crate) mod filter_sql;
pub(crate) mod flatten;
pub(crate) mod group;
pub(crate) mod join;
pub(crate) mod keep;
pub(crate) mod merge;
pub(crate) mod move_column;
pub(crate) mod parse;
pub(crate) mod pivot;
pub(crate) mod pluck;
pub(crate) mod rename;
pub(crate) mod rename_table;
pub(crate) mod replace;
pub(crate) mod replace_values;
pub(crate) mod roll_up;
pub(crate) mod row_id;
pub(crate) mod sort;
pub(crate) mod split;
pub(crate) mod split_items;
pub(crate) mod split_list;
pub(crate) mod sql;
pub(crate) mod trim;
pub(crate) mod unpivot;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

pub(crate) use crate::phrases::{grouped, listed, rows};
pub(crate) use run::Run;

use crate::error::Result;
use crate::table::Table;
use form::Form;

pub(crate) trait Verb {
    const FORM: Form;
    /// One line for the list of steps.
    fn describe(&self) -> String;
    /// Takes a copy of the step's table, and returns it changed.
    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table>;
}

macro_rules! steps {
    ($($module:ident::$verb:ident $id:literal,)*) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "step")]
        pub(crate) enum Action {
            $(#[serde(rename = $id)] $verb($module::$verb),)*
        }

        impl Action {
            pub fn describe(&self) -> String {
                match self { $(Self::$verb(verb) => verb.describe(),)* }
            }

            async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
                match self { $(Self::$verb(verb) => Box::pin(verb.apply(table, run)).await,)* }
            }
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
    row_id::RowId "row_id",
    trim::Trim "trim",
    case::Case "case",
    replace::Replace "replace",
    extract::Extract "extract",
    split::Split "split",
    split_list::SplitList "split_list",
    merge::Merge "merge",
    filter::Filter "filter",
    filter_sql::FilterSql "filter_sql",
    sort::Sort "sort",
    dedupe::Dedupe "dedupe",
    drop_nulls::DropNulls "drop_nulls",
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
    append::Append "append",
    group::Group "group",
    pivot::Pivot "pivot",
    unpivot::Unpivot "unpivot",
    sql::Sql "sql",
    enforce::Enforce "enforce",
    copy_table::CopyTable "copy_table",
    rename_table::RenameTable "rename_table",
    drop_table::DropTable "drop_table",
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[tsify(type = "{ step: string; table: string; off?: boolean; automatic?: boolean } & Record<string, unknown>")]
pub struct Step {
    #[serde(flatten)]
    pub(crate) action: Action,
    pub table: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub off: bool,
    /// It was added when the file was opened, and is made anew if the file is read another way.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub automatic: bool,
}
