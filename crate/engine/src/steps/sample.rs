//! Keeps only so many rows.

use arrow::buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};
use unsnarl_table::{Result, Table};

use super::{Run, Verb};
use crate::wording::form::{Control, Form, NEW_TABLE, Offered, Setting};
use crate::wording::phrases::rows;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sample {
    pub rows: usize,
    #[serde(default)]
    pub which: Which,
    #[serde(default)]
    pub seed: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub into: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Which {
    #[default]
    Random,
    First,
    Last,
}

impl Verb for Sample {
    const FORM: Form = Form {
        section: "Rows",
        title: "Sample",
        help: "Keeps so many rows, in the order that they have.",
        offered: Offered::Table,
        settings: &[
            Setting::new("rows", "Rows", Control::Number),
            Setting::new(
                "which",
                "Which",
                Control::Choice(&[("random", "at random"), ("first", "the first"), ("last", "the last")]),
            ),
            Setting::new("seed", "Seed", Control::Seed)
                .hint("The same seed picks the same rows")
                .when("which", &["random"]),
            NEW_TABLE,
        ],
    };

    fn describe(&self) -> String {
        match self.which {
            Which::Random => format!("Keep {} at random", rows(self.rows)),
            Which::First => format!("Keep the first {}", rows(self.rows)),
            Which::Last => format!("Keep the last {}", rows(self.rows)),
        }
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let (total, mut wanted) = (table.rows(), self.rows.min(table.rows()));
        let mask = BooleanBuffer::collect_bool(total, |row| match self.which {
            Which::First => row < wanted,
            Which::Last => row >= total - wanted,
            // Each row's chance is the share of the rows left that is still wanted.
            Which::Random => {
                let is_picked = draw(self.seed, row as u64) % ((total - row) as u64) < wanted as u64;
                wanted -= usize::from(is_picked);
                is_picked
            }
        });
        let kept = table.filter(run.context, &mask).await?;
        run.add_or_replace(table, kept, &self.into)
    }
}

/// A number of the SplitMix64 sequence. Recipes rely on it never changing, which no library promises.
fn draw(seed: u64, place: u64) -> u64 {
    let mixed = seed.wrapping_add((place + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}
