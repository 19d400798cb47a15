//! Moves columns that repeat together to a table of their own.

use arrow::array::{Array, ArrayRef, Int64Array};
use arrow::datatypes::DataType;
use serde::{Deserialize, Serialize};
use unsnarl_read::{Action, Kind};
use unsnarl_table::field::integers;
use unsnarl_table::{Column, Error, Groups, Reference, Result, Table, cells, groups, starts};

use super::{Run, Verb};
use crate::dependencies::{Numbered, exact, id_stem, usual_values};
use crate::problems::Problem;
use crate::wording::form::{COLUMNS, Control, Form, Offered, Setting};
use crate::wording::phrases::{listed, rows};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExtractTable {
    pub columns: Vec<String>,
    pub into: String,
}

impl Verb for ExtractTable {
    const FORM: Form = Form {
        section: "Table",
        title: "Extract a table",
        help: "Moves columns that repeat together to a linked table, which has each of their different rows once.",
        offered: Offered::AnyColumn,
        settings: &[COLUMNS, Setting::new("into", "New table", Control::Text)],
    };

    fn describe(&self) -> String {
        format!("Extract {} to {}", listed(&self.columns), self.into)
    }

    async fn apply(&self, mut table: Table, run: &mut Run<'_>) -> Result<Table> {
        let moved: Vec<Column> = self.moved(&table)?.into_iter().cloned().collect();
        let is_moved = |name: &String| moved.iter().any(|own| own.name == *name);
        let exactly: Vec<Column> = moved.iter().map(exact).collect();
        let versions = groups::by_columns(run.context, &table, &exactly.iter().collect::<Vec<_>>()).await?;

        let (into, whole) = (self.into.trim(), Table::new("", moved.clone(), table.lengths.clone()));
        let mut made = whole.take(run.context, &versions.firsts).await?;
        let key = made.free_names().claim("_id");
        made.columns.insert(0, Column::sequence(&key, 1, &made.lengths));
        let references = table.references.extract_if(.., |own| is_moved(&own.column)).collect();
        run.add(Table { name: into.into(), key: Some(key), references, ..made })?;
        if let Some(id) = id_among(run, &table, &moved, &versions).await? {
            log_exceptions(run, &table, id, &moved).await?;
        }

        let place = table.columns.iter().position(|column| is_moved(&column.name)).unwrap_or_default();
        let name = table.free_names().claim(&format!("{into}_id"));
        let ids = |ends: &[usize]| -> ArrayRef {
            std::sync::Arc::new(Int64Array::from_iter_values(
                versions.ids[ends[0]..ends[1]].iter().map(|&id| i64::from(id) + 1),
            ))
        };
        let link = Column::of_arrays(run.context, &name, DataType::Int64, starts(&table.lengths).windows(2).map(ids))?;
        table.columns.retain(|column| !is_moved(&column.name));
        table.columns.insert(place, link);
        run.notes.insert(0, format!("{name} of {} points to these rows.", table.name));
        table.references.push(Reference { table: into.into(), column: name });
        Ok(table)
    }
}

impl ExtractTable {
    fn moved<'a>(&self, table: &'a Table) -> Result<Vec<&'a Column>> {
        let columns = table.columns_named(&self.columns)?;
        let is_reference = |name: &String| table.references.iter().any(|own| own.column == *name);
        match columns.iter().find(|column| table.is_link(&column.name) && !is_reference(&column.name)) {
            Some(link) => {
                Err(Error::setting("Columns", format!("{} ties the table to others, so it stays", link.name)))
            }
            None if columns.is_empty() => Err(Error::setting("Columns", "choose at least one")),
            None => Ok(columns),
        }
    }
}

/// The column that is meant to tell the extracted rows apart: it nearly does, or it is called an id and mostly does.
async fn id_among<'a>(
    run: &Run<'_>,
    table: &Table,
    moved: &'a [Column],
    versions: &Groups,
) -> Result<Option<&'a Column>> {
    let (named, others): (Vec<&Column>, Vec<&Column>) = moved.iter().partition(|own| id_stem(&own.name).is_some());
    for (columns, least_share) in [(named, 0.6), (others, 0.9)] {
        for column in columns {
            let count = groups::distinct(run.context, table, column).await?.groups.len();
            let is_near =
                count as f64 >= least_share * versions.len() as f64 || (count > 2 && count + 1 == versions.len());
            if is_near {
                return Ok(Some(column));
            }
        }
    }
    Ok(None)
}

/// Lists each cell that differs from what most rows with its id have.
async fn log_exceptions(run: &mut Run<'_>, table: &Table, id: &Column, moved: &[Column]) -> Result<()> {
    let by = Numbered::of(run.context, table, id).await?;
    for column in moved.iter().filter(|column| column.name != id.name) {
        let values = groups::distinct(run.context, table, column).await?.groups.clone();
        let usual = usual_values(&by.groups, &values);
        let is_odd = |row: &u32| {
            let group = by.groups.ids[*row as usize];
            by.null != Some(group) && usual[group as usize] != values.ids[*row as usize]
        };
        let odd: Vec<u32> = (0..table.rows() as u32).filter(is_odd).collect();
        for part in odd.chunks(1 << 15) {
            let texts = |column: &Column, rows: &[u32]| cells::strings(&table.values_at(column, rows)?);
            let usual_row = |&row: &u32| values.firsts[usual[by.groups.ids[row as usize] as usize] as usize];
            let (ids, own) = (texts(id, part)?, texts(column, part)?);
            let usual = texts(column, &part.iter().map(usual_row).collect::<Vec<_>>())?;
            let shown = |text: &Option<String>| text.clone().unwrap_or_else(|| "null".into());
            let raw = |at: usize| {
                format!("{}, but {} {} also has {}", shown(&own[at]), id.name, shown(&ids[at]), shown(&usual[at]))
            };
            let raws: Vec<String> = (0..part.len()).map(raw).collect();
            let origins = table.origin.as_ref().map(|origin| integers(&table.values_at(origin, part)?)).transpose()?;
            let problems = raws.iter().enumerate().map(|(at, raw)| Problem {
                origin: origins.as_ref().filter(|origins| origins.is_valid(at)).map(|origins| origins.value(at)),
                column: Some(&column.name),
                kind: Kind::Disagreement.id(),
                action: Action::Kept.id(),
                raw: Some(raw),
            });
            run.log.push(run.context, &problems.collect::<Vec<_>>(), Some(&run.title))?;
        }
        if !odd.is_empty() {
            let (count, name, id) = (rows(odd.len()), &column.name, &id.name);
            run.notes.push(format!(
                "In {count}, {name} differs from other rows of the same {id}. Each version keeps a row of its own."
            ));
        }
    }
    Ok(())
}
