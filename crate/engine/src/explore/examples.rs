//! A column from examples: the expression that they teach, and the rows where the next example would matter.

use arrow::array::AsArray;
use arrow::compute::cast;
use arrow::datatypes::{DataType, TimeUnit};
use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_learn::examples::{self, Example, Kind, Program, Row, shape_of};
use unsnarl_table::pace::tick;
use unsnarl_table::{Column, Context, Error, Result, Table, cells, groups};

use super::view::shortened;

const MOST_COLUMNS: usize = 40;
/// So many runs of so many rows help to choose among programs. All rows are checked afterwards.
const SAMPLE: (usize, usize) = (10, 500);
const MOST_RARE: usize = 50;
const FIRST_ROWS: usize = 8;
const MOST_DOUBTS: usize = 6;

#[derive(Clone, Debug, Default, Deserialize, Tsify)]
pub struct Lesson {
    /// Those that the expression may use. With none, all may be.
    pub columns: Vec<String>,
    /// Rows, each with what is wanted there.
    pub examples: Vec<(u32, String)>,
}

#[derive(Debug, Default, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Learned {
    /// None if nothing gives all the examples.
    pub expression: Option<String>,
    /// Whether it reads timestamps that had a zone, whose day and hour may differ from those in the file.
    #[serde(skip)]
    pub reads_utc: bool,
    /// Those that the shown rows have cells of.
    pub columns: Vec<String>,
    /// The first rows, and those with examples.
    pub rows: Vec<Tried>,
    /// A row of each shape, among those that are counted below.
    pub doubts: Vec<Tried>,
    /// In how many rows an expression that is nearly as likely gives something else.
    pub disputed: usize,
    /// In how many it or one of its parts gives nothing, or it gives a constant that rests on one example.
    pub lacking: usize,
}

#[derive(Debug, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Tried {
    pub row: u32,
    pub cells: Vec<Option<String>>,
    pub result: Option<String>,
    /// What the other expression gives.
    pub rival: Option<String>,
}

fn kind_of(column: &Column) -> Option<Kind> {
    Some(match column.data_type() {
        DataType::Utf8 => Kind::Text,
        DataType::Date32 => Kind::Date,
        DataType::Timestamp(..) => Kind::Timestamp,
        DataType::Boolean | DataType::Time64(_) => Kind::Other,
        other if other.is_integer() => Kind::Integer,
        other if other.is_numeric() => Kind::Number,
        _ => return None,
    })
}

struct Inputs<'a> {
    table: &'a Table,
    columns: Vec<&'a Column>,
}

impl Inputs<'_> {
    /// As the learner takes them. Only the columns at `used` are filled in.
    fn rows(&self, rows: &[u32], used: &[usize]) -> Result<Vec<Row>> {
        let mut all = vec![vec![None; self.columns.len()]; rows.len()];
        for &place in used {
            let mut values = self.table.values_at(self.columns[place], rows)?;
            if let Some(Kind::Date | Kind::Timestamp) = kind_of(self.columns[place]) {
                values = cast(&cast(&values, &DataType::Timestamp(TimeUnit::Microsecond, None))?, &DataType::Int64)?;
            }
            all.iter_mut().zip(cells::strings(&values)?).for_each(|(row, cell)| row[place] = cell);
        }
        Ok(all)
    }

    fn everywhere(&self) -> Vec<usize> {
        (0..self.columns.len()).collect()
    }

    fn described(&self) -> Vec<examples::Column> {
        let describe = |own: &&Column| Some(examples::Column { name: own.name.clone(), kind: kind_of(own)? });
        self.columns.iter().filter_map(describe).collect()
    }

    /// Learns from a sample. If the columns that are then used have a few shapes that the sample lacks, it learns again.
    async fn programs(&self, context: &Context, given: &[(u32, String)]) -> Result<Vec<Program>> {
        let taught: Vec<u32> = given.iter().map(|(row, _)| *row).collect();
        let is_taught: HashSet<u32> = taught.iter().copied().collect();
        let mut sampled = crate::sampling::spread(self.table.rows(), SAMPLE.0, SAMPLE.1);
        sampled.retain(|row| !is_taught.contains(row));
        let others = self.rows(&sampled, &self.everywhere())?;
        let example = |(row, (_, result)): (Row, &(u32, String))| Example { row, result: result.clone() };
        let given: Vec<Example> = self.rows(&taught, &self.everywhere())?.into_iter().zip(given).map(example).collect();
        let programs = examples::learn(&self.described(), &given, &others);
        let rare = self.rare_rows(context, &used_by(&programs), &others).await?;
        if rare.is_empty() {
            return Ok(programs);
        }
        Ok(examples::learn(&self.described(), &given, &[self.rows(&rare, &self.everywhere())?, others].concat()))
    }

    /// A row of each shape that the texts at `used` have nowhere in `sample`. Free text has too many to tell anything.
    async fn rare_rows(&self, context: &Context, used: &[usize], sample: &[Row]) -> Result<Vec<u32>> {
        let mut rare = Vec::new();
        for &place in used.iter().filter(|&&place| self.columns[place].is_text()) {
            let mut shapes: HashSet<String> =
                sample.iter().filter_map(|row| row[place].as_deref().map(shape_of)).collect();
            let distinct = groups::distinct(context, self.table, self.columns[place]).await?;
            let texts = distinct.values.as_string::<i32>().iter().zip(&distinct.groups.firsts);
            let new = texts.filter(|(text, _)| text.is_some_and(|text| shapes.insert(shape_of(text))));
            let rows: Vec<u32> = new.map(|(_, row)| *row).take(MOST_RARE + 1).collect();
            if rows.len() <= MOST_RARE {
                rare.extend(rows);
            }
        }
        Ok(rare)
    }

    /// Runs the programs on each different row. Counts into `learned`, and gives a doubtful row of each shape.
    async fn check(&self, context: &Context, programs: &[Program], learned: &mut Learned) -> Result<Vec<u32>> {
        let used = used_by(programs);
        let columns: Vec<&Column> = used.iter().map(|&place| self.columns[place]).collect();
        let distinct = groups::by_columns(context, self.table, &columns).await?;
        let (counts, mut shapes, mut doubts) = (distinct.counts(), HashSet::default(), Vec::new());
        for (index, (firsts, counts)) in distinct.firsts.chunks(4096).zip(counts.chunks(4096)).enumerate() {
            tick(index * 4096, distinct.len()).await;
            for ((row, &first), &count) in self.rows(firsts, &used)?.iter().zip(firsts).zip(counts) {
                let best = programs[0].run_on(row);
                let is_whole = best.as_ref().is_some_and(|own| own.is_whole);
                let tally = match is_whole {
                    false => &mut learned.lacking,
                    true if rival(programs, row, best.map(|own| own.text).as_ref()).is_some() => &mut learned.disputed,
                    true => continue,
                };
                *tally += count as usize;
                let shape = || row.iter().flatten().map(|cell| shape_of(cell)).collect::<Vec<_>>();
                if doubts.len() < MOST_DOUBTS && row.iter().any(Option::is_some) && shapes.insert((is_whole, shape())) {
                    doubts.push(first);
                }
            }
        }
        Ok(doubts)
    }

    fn tried(&self, programs: &[Program], rows: &[u32]) -> Result<Vec<Tried>> {
        let shown = |column: &&Column| cells::strings(&self.table.values_at(column, rows)?);
        let shown: Vec<Vec<Option<String>>> = self.columns.iter().map(shown).collect::<Result<_>>()?;
        let tried = |(at, row): (usize, Row)| {
            let result = programs.first().and_then(|best| best.run_on(&row)).map(|own| own.text);
            let cells = shown.iter().map(|cells| cells[at].as_ref().map(|text| shortened(text, 200))).collect();
            Tried { row: rows[at], cells, rival: rival(programs, &row, result.as_ref()), result }
        };
        Ok(self.rows(rows, &self.everywhere())?.into_iter().enumerate().map(tried).collect())
    }
}

fn used_by(programs: &[Program]) -> Vec<usize> {
    let mut used: Vec<usize> = programs.iter().flat_map(Program::columns).collect();
    used.sort_unstable();
    used.dedup();
    used
}

fn rival(programs: &[Program], row: &Row, best: Option<&String>) -> Option<String> {
    programs
        .iter()
        .skip(1)
        .filter_map(|other| other.run_on(row))
        .find(|own| own.is_whole && Some(&own.text) != best)
        .map(|own| own.text)
}

pub async fn learn(context: &Context, table: &Table, lesson: &Lesson) -> Result<Learned> {
    if let Some((row, _)) = lesson.examples.iter().find(|(row, _)| *row as usize >= table.rows()) {
        return Err(Error::setting("Examples", format!("the table has no row {}", u64::from(*row) + 1)));
    }
    let mut columns = if lesson.columns.is_empty() {
        table.data_columns().collect()
    } else {
        table.columns_named(&lesson.columns)?
    };
    columns.retain(|column| kind_of(column).is_some());
    columns.truncate(MOST_COLUMNS);
    let inputs = Inputs { table, columns };
    let programs = inputs.programs(context, &lesson.examples).await?;
    let is_zoned = |place: usize| matches!(inputs.columns[place].data_type(), DataType::Timestamp(_, Some(_)));
    let mut learned = Learned {
        reads_utc: programs.first().is_some_and(|best| best.columns().into_iter().any(is_zoned)),
        expression: programs.first().map(|best| best.sql(&inputs.described())),
        columns: inputs.columns.iter().map(|column| column.name.clone()).collect(),
        ..Learned::default()
    };
    let mut doubts =
        if programs.is_empty() { Vec::new() } else { inputs.check(context, &programs, &mut learned).await? };
    let taught = lesson.examples.iter().map(|(row, _)| *row).take(100);
    let mut rows: Vec<u32> = (0..table.rows().min(FIRST_ROWS) as u32).chain(taught).collect();
    rows.sort_unstable();
    rows.dedup();
    doubts.retain(|row| !rows.contains(row));
    Ok(Learned { rows: inputs.tried(&programs, &rows)?, doubts: inputs.tried(&programs, &doubts)?, ..learned })
}

/// The filled cells of a column as examples, for the other columns to explain.
pub async fn lesson_in(table: &Table, name: &str) -> Result<Lesson> {
    let (target, mut examples) = (table.column(name)?, Vec::new());
    target
        .each(|array, start| {
            let texts = cells::texts(&array)?;
            let filled = texts.iter().zip(start as u32..).filter_map(|(text, row)| Some((row, text?.to_owned())));
            examples.extend(filled.filter(|(_, text)| !text.is_empty()));
            Ok(())
        })
        .await?;
    let columns: Vec<String> =
        table.data_columns().filter(|own| own.name != target.name).map(|own| own.name.clone()).collect();
    match (examples.is_empty(), columns.is_empty()) {
        (true, _) => Err(Error::setting("Column", format!("{name} has no filled cell to learn from"))),
        (_, true) => Err(Error::setting("Column", format!("there is no other column to make {name} from"))),
        _ => Ok(Lesson { columns, examples }),
    }
}
