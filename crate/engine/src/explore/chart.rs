//! Boils a table down to the points of a chart.

use arrow::array::Date32Array;
use arrow::datatypes::{DataType, Date32Type};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use unsnarl_table::condition::texts_where;
use unsnarl_table::{Column, Context, Error, Result, Table, cells, groups, is_moment};

use crate::explore::profile::bins::{self, Scale};
use crate::explore::profile::{is_measurable, numbers};
use crate::wording::phrases::{grouped, rows};

const LABELS: usize = 40;
const COLOURS: usize = 10;
const POINTS: usize = 3000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum ChartKind {
    Bar,
    Line,
    Scatter,
    Histogram,
    HeatMap,
}

/// Whatever is left out is chosen from the table's columns.
#[derive(Clone, Debug, Default, Serialize, Deserialize, Tsify)]
#[serde(default)]
pub struct ChartSpec {
    pub kind: Option<ChartKind>,
    pub x: Option<String>,
    pub y: Option<String>,
    pub series: Option<String>,
}

#[derive(Debug, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct ChartData {
    pub kind: ChartKind,
    pub x: String,
    /// Without it, rows are counted.
    pub y: Option<String>,
    pub series: Option<String>,
    /// The points' `x` are milliseconds since 1970.
    pub is_time: bool,
    pub points: Vec<Point>,
    /// What was left out or merged.
    pub note: String,
}

#[derive(Clone, Debug, Default, Serialize, Tsify)]
#[tsify(missing_as_null)]
pub struct Point {
    /// Either this or `x` is set.
    pub label: Option<String>,
    pub x: Option<f64>,
    /// Where a histogram's bin ends.
    pub end: Option<f64>,
    pub y: f64,
    pub series: Option<String>,
    /// How many rows it stands for, and if just one, which.
    pub rows: u32,
    pub row: Option<u32>,
}

/// Tells the rows apart by the first so many values of a column.
struct Categories {
    ids: std::sync::Arc<unsnarl_table::Groups>,
    names: Vec<String>,
}

impl Categories {
    async fn new(
        context: &Context,
        table: &Table,
        column: &Column,
        most: usize,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let distinct = groups::distinct(context, table, column).await?;
        let count = distinct.values.len();
        notes.extend(
            (count > most).then(|| format!("The first {most} of {} values of {}.", grouped(count), column.name)),
        );
        let mut unique = unsnarl_read::names::Names::default();
        let name = |text: Option<String>| {
            unique.claim(&text.map_or("null".into(), |text| crate::explore::view::shortened(&text, 120)))
        };
        Ok(Self {
            ids: distinct.groups.clone(),
            names: cells::strings(&distinct.values.slice(0, count.min(most)))?.into_iter().map(name).collect(),
        })
    }

    fn of(&self, row: usize) -> Option<usize> {
        Some(self.ids.ids[row] as usize).filter(|&id| id < self.names.len())
    }
}

fn choose<'a>(
    table: &'a Table,
    spec: &ChartSpec,
) -> Result<(ChartKind, &'a Column, Option<&'a Column>, Option<&'a Column>)> {
    let named = |name: &Option<String>| name.as_ref().map(|name| table.column(name)).transpose();
    let (x, y, series) = (named(&spec.x)?, named(&spec.y)?, named(&spec.series)?);
    let data = || table.columns.iter().filter(|column| !["_id", "_parent", "_index"].contains(&column.name.as_str()));
    let is_free =
        |column: &&Column, taken: &[Option<&Column>]| !taken.iter().flatten().any(|own| own.name == column.name);
    let first = x.or_else(|| data().next()).unwrap_or(&table.columns[0]);
    let is_period = |column: &Column| {
        is_moment(column.data_type()) || ["year", "month"].iter().any(|end| column.name.to_lowercase().ends_with(end))
    };
    let numeric = data().filter(|column| column.data_type().is_numeric()).count();
    let kind = spec.kind.unwrap_or(match first.data_type().is_numeric() {
        _ if is_period(first) => ChartKind::Line,
        true if numeric == 1 && table.columns.len() == 1 && table.rows() > 1 => ChartKind::Histogram,
        true if numeric > 1 && table.rows() > LABELS && data().all(|column| !column.is_text()) => ChartKind::Scatter,
        _ => ChartKind::Bar,
    });
    let measurable = || data().filter(|column| is_measurable(column.data_type()) && is_free(column, &[y]));
    let x = x.or_else(|| match kind {
        ChartKind::Histogram => measurable().next_back(),
        ChartKind::Scatter => measurable().next(),
        ChartKind::Line => data().find(|column| is_period(column)),
        _ => data().find(|column| !column.data_type().is_numeric() && !is_period(first) && table.columns.len() > 3),
    });
    let x = x.unwrap_or(first);
    let y = y.or_else(|| data().rfind(|column| column.data_type().is_numeric() && is_free(column, &[Some(x), series])));
    let may_colour = kind == ChartKind::HeatMap || (kind != ChartKind::Scatter && table.columns.len() <= 4);
    let series = series.or_else(|| {
        data().find(|column| {
            may_colour
                && is_free(column, &[Some(x), y])
                && (!column.data_type().is_numeric() || kind == ChartKind::HeatMap)
        })
    });
    Ok((kind, x, y.filter(|_| kind != ChartKind::Histogram), series.filter(|_| kind != ChartKind::Histogram)))
}

/// A summary by month has text such as `2024-01`, which belongs on an axis of time.
async fn months_as_dates(column: &Column) -> Result<Column> {
    let day = |month: &str| Some(Date32Type::from_naive_date(format!("{month}-01").parse().ok()?));
    if !column.is_text() || texts_where(column, false, |text| day(text).is_none()).await?.count_set_bits() > 0 {
        return Ok(column.clone());
    }
    Ok(column.derive(&column.name, DataType::Date32, move |months| {
        Ok(std::sync::Arc::new(cells::texts(&months)?.iter().map(|month| day(month?)).collect::<Date32Array>()))
    }))
}

pub async fn chart(context: &Context, table: &Table, spec: &ChartSpec) -> Result<ChartData> {
    let (kind, x, y, series) = choose(table, spec)?;
    let x = &if kind == ChartKind::Line { months_as_dates(x).await? } else { x.clone() };
    let lacks = |what: &str| {
        Err(Error::setting("Chart", format!("this kind needs {what}. Choose another kind, or other columns")))
    };
    let name = |column: Option<&Column>| column.map(|column| column.name.clone());
    let mut data = ChartData {
        kind,
        x: x.name.clone(),
        y: name(y),
        series: name(series),
        is_time: is_moment(x.data_type()),
        points: Vec::new(),
        note: String::new(),
    };
    match kind {
        ChartKind::Histogram | ChartKind::Scatter if !is_measurable(x.data_type()) => return lacks("numbers or dates"),
        ChartKind::Scatter if y.is_none() => return lacks("two columns of numbers"),
        ChartKind::HeatMap if series.is_none() => return lacks("two columns to group by"),
        _ if y.is_some_and(|y| !y.data_type().is_numeric()) => return lacks("numbers for its values"),
        ChartKind::Histogram => {
            let (scale, counts) = bins::count(x, 40).await?;
            let bar = |(bin, rows): (usize, u32)| Point {
                x: Some(scale.edge(bin)),
                end: Some(scale.edge(bin + 1)),
                y: rows.into(),
                rows,
                ..Point::default()
            };
            data.points = counts.into_iter().enumerate().map(bar).collect();
        }
        _ => (data.points, data.note) = gather(context, table, kind, x, y, series).await?,
    }
    Ok(data)
}

/// Rows that land on one mark are summed in bars and heat maps, and averaged in lines and scatters.
async fn gather(
    context: &Context,
    table: &Table,
    kind: ChartKind,
    x: &Column,
    y: Option<&Column>,
    series: Option<&Column>,
) -> Result<(Vec<Point>, String)> {
    let mut notes = Vec::new();
    let has_axis = matches!(kind, ChartKind::Line | ChartKind::Scatter) && is_measurable(x.data_type());
    let labels = if has_axis {
        None
    } else {
        Some(Categories::new(context, table, x, if kind == ChartKind::Line { 400 } else { LABELS }, &mut notes).await?)
    };
    let colours = match series {
        Some(series) => Some(
            Categories::new(
                context,
                table,
                series,
                if kind == ChartKind::HeatMap { LABELS } else { COLOURS },
                &mut notes,
            )
            .await?,
        ),
        None => None,
    };
    let mut scales = [None, None];
    let cuts =
        [(Some(x), if kind == ChartKind::Line { 800 } else { 120 }), (y.filter(|_| kind == ChartKind::Scatter), 80)];
    for (scale, (column, most)) in scales.iter_mut().zip(cuts).filter(|_| has_axis && table.rows() > POINTS) {
        let Some(column) = column else { continue };
        let (least, greatest) = bins::extent(column).await?;
        *scale = Some(Scale::new(least, greatest, most, column.data_type()));
    }
    let cell = |axis: usize, value: f64| scales[axis].as_ref().map_or(value.to_bits(), |scale| scale.bin(value) as u64);
    let (mut points, mut places, mut gaps, mut start) = (Vec::<Point>::new(), HashMap::default(), 0, 0);
    for (chunk, &length) in table.lengths.iter().enumerate() {
        unsnarl_table::pace::tick(chunk, table.lengths.len()).await;
        let values = |column: Option<&Column>| {
            column.map_or(Ok(vec![1.0; length]), |column| numbers(&column.pieces()[chunk].array()?))
        };
        for ((across, up), row) in values(has_axis.then_some(x))?.into_iter().zip(values(y)?).zip(start..) {
            let [label, colour] = [&labels, &colours].map(|own| own.as_ref().map_or(Some(0), |own| own.of(row)));
            let Some((label, colour)) = label.zip(colour) else { continue };
            if !across.is_finite() || !up.is_finite() {
                gaps += 1;
                continue;
            }
            let key = (label, colour, cell(0, across), if kind == ChartKind::Scatter { cell(1, up) } else { 0 });
            let place = *places.entry(key).or_insert_with(|| {
                let named = |own: &Option<Categories>, id: usize| own.as_ref().map(|own| own.names[id].clone());
                points.push(Point {
                    label: named(&labels, label),
                    series: named(&colours, colour),
                    row: Some(row as u32),
                    ..Point::default()
                });
                points.len() - 1
            });
            let point = &mut points[place];
            (point.x, point.y, point.rows) =
                (has_axis.then(|| point.x.unwrap_or(0.0) + across), point.y + up, point.rows + 1);
        }
        start += length;
    }
    let averages = y.is_some() && matches!(kind, ChartKind::Line | ChartKind::Scatter);
    for point in &mut points {
        let rows = f64::from(point.rows);
        (point.x, point.y, point.row) = (
            point.x.map(|sum| sum / rows),
            if averages { point.y / rows } else { point.y },
            point.row.filter(|_| point.rows == 1),
        );
    }
    if kind == ChartKind::Line {
        points.sort_by(|a, b| a.x.unwrap_or(0.0).total_cmp(&b.x.unwrap_or(0.0)).then(a.label.cmp(&b.label)));
    }
    notes.extend(
        (y.is_some() && points.iter().any(|point| point.rows > 1))
            .then(|| format!("Rows on one mark are {}.", if averages { "averaged" } else { "summed" })),
    );
    notes.extend((gaps > 0).then(|| format!("Not drawn: {} with no value.", rows(gaps))));
    Ok((points, notes.join(" ")))
}
