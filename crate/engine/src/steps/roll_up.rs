//! Gathers a child table into a column of its parent.

use serde::{Deserialize, Serialize};
use unsnarl_table::field::{Field, parent_rows};
use unsnarl_table::{Column, Error, Groups, Result, Table};

use super::gather::{Gather, lists_of, records_of};
use super::{Run, Verb, Where};
use crate::summary::{Aggregate, Measure};
use crate::wording::form::{Control, Form, Offered, Setting};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RollUp {
    pub gather: Rolled,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    pub into: String,
}

impl Verb for RollUp {
    const FORM: Form = Form {
        section: "Nested",
        title: "Roll up into the parent",
        help: "Adds a column to the parent table, made from each row's children.",
        offered: Offered::ChildTable,
        settings: &[
            Setting::new(
                "gather",
                "As",
                Control::Choice(&[
                    ("list", "a list"),
                    ("text", "joined text"),
                    ("first", "the first one"),
                    ("count", "their count"),
                    ("sum", "their sum"),
                    ("average", "their average"),
                    ("min", "their least"),
                    ("max", "their greatest"),
                ]),
            ),
            Setting::new("column", "Column", Control::Column)
                .optional()
                .hint("None for whole records, or to count rows"),
            Setting::new("separator", "Separator", Control::Text)
                .optional()
                .hint("A comma and a space if left empty")
                .when("gather", &["text"]),
            Setting::new("into", "New column of the parent", Control::Text),
        ],
    };
    const WHERE: Where = Where::RollsUp;

    fn describe(&self) -> String {
        format!("Roll up {} as {}", self.column.as_deref().unwrap_or("rows"), self.into)
    }

    async fn apply(&self, table: Table, run: &mut Run<'_>) -> Result<Table> {
        let link =
            table.parent.as_ref().ok_or_else(|| Error::setting("Table", format!("{} has no parent", table.name)))?;
        let before = run.workspace.table(&link.table)?.clone();
        let (parents, mut parent) = (parent_rows(&table, &before).await?, Table::clone(&before));
        let column = self.column.as_ref().map(|name| table.column(name)).transpose()?;
        let rolled = match self.gather {
            Rolled::Gather(gather) => {
                let mut families = vec![Some(Vec::new()); parent.rows()];
                for (row, &above) in (0..).zip(&parents) {
                    families.get_mut(above as usize).into_iter().flatten().for_each(|family| family.push(row));
                }
                let values = match &self.values(&table)?[..] {
                    [only] => only.clone(),
                    all => records_of(all),
                };
                gather
                    .finish(
                        run.context,
                        lists_of(run.context, &table, &values, &families, &parent.lengths).await?,
                        self.separator.as_deref(),
                    )
                    .await?
            }
            Rolled::Aggregate(aggregate) => {
                // One more group takes the children that have no parent.
                let orphans = parent.rows() as u32;
                let groups = Groups {
                    ids: parents.iter().map(|&above| above.min(orphans)).collect(),
                    firsts: vec![0; parent.rows() + 1],
                };
                let values = Measure { aggregate, of: self.column.as_deref().map(Field::of), name: None }
                    .compute(run.context, &table, &groups, column)
                    .await?;
                let pieces = unsnarl_table::starts(&parent.lengths)
                    .into_iter()
                    .zip(parent.lengths.iter())
                    .map(|(start, &length)| values.slice(start, length));
                Column::of_arrays(run.context, "", values.data_type().clone(), pieces)?
            }
        };
        parent.insert(parent.columns.len(), rolled.named(&self.into))?;
        run.focus.clone_from(&parent.name);
        run.commit(&before, parent).await?;
        Ok(table)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Rolled {
    Gather(Gather),
    Aggregate(Aggregate),
}

impl RollUp {
    /// The columns that are gathered: the chosen one, or else all that hold data.
    pub fn values(&self, child: &Table) -> Result<Vec<Column>> {
        let all = self.column.as_ref().map_or_else(
            || Ok(super::dedupe::compared(child, true)),
            |name| child.column(name).map(|only| vec![only]),
        )?;
        if all.is_empty() {
            Err(Error::setting("Column", "choose one"))
        } else {
            Ok(all.into_iter().cloned().collect())
        }
    }
}
