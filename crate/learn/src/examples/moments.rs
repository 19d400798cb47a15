//! Dates and times: read from a cell, put in a range, and written a field at a time.

use std::rc::Rc;

use unsnarl_read::DatePattern;

use super::cut::Cut;
use super::layouts::{Layout, Order};
use super::rewrite::{Chain, Rewrite, Step};
use super::task::{Column, Kind, Task, literal, share};
use super::texts::MISSING;

const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400;
/// The Monday from which `time_bucket` counts, in seconds.
const BUCKETS_START: i64 = 946_857_600;

const SERIAL_OF_1970: i64 = 25_569;

#[derive(Debug, PartialEq)]
enum Reading {
    /// The column is of dates or timestamps.
    Typed,
    /// It counts so many microseconds at a time, from 1970.
    Epoch(i64),
    /// It counts days as a spreadsheet does.
    Serial,
    Layouts(Vec<Layout>),
}

#[derive(Debug, PartialEq)]
pub struct Source {
    pub column: usize,
    reading: Reading,
}

/// In seconds. The moment is moved on by `before`, rounded down to a multiple of `width`, and moved on by `after`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Bucket {
    before: i64,
    width: i64,
    after: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    pub source: Rc<Source>,
    bucket: Bucket,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    /// What is written by the pattern, after the chain.
    Written(DatePattern, Chain),
    Quarter,
    Week,
    WeekOfMonth,
    /// As in `1st`.
    Ordinal,
}

pub struct Found {
    pub moment: Moment,
    pub field: Field,
    pub texts: Vec<String>,
    pub cost: f32,
    /// Costs that a program pays once, however many fields have them.
    pub shared: Vec<(String, f32)>,
}

fn interval(seconds: i64) -> String {
    let units = [(DAY, "DAY"), (3600, "HOUR"), (60, "MINUTE"), (1, "SECOND")];
    let (unit, name) = units.into_iter().find(|(unit, _)| seconds % unit == 0).unwrap_or(units[3]);
    format!("INTERVAL {} {name}", seconds.abs() / unit)
}

fn moved(moment: String, seconds: i64) -> String {
    if seconds == 0 {
        moment
    } else {
        format!("{moment} {} {}", if seconds < 0 { "-" } else { "+" }, interval(seconds))
    }
}

impl Source {
    fn of(&self, cell: &str) -> Option<i64> {
        match &self.reading {
            Reading::Typed => cell.parse().ok(),
            Reading::Epoch(unit) => cell.parse::<i64>().ok()?.checked_mul(*unit),
            Reading::Serial => cell.parse::<i64>().ok()?.checked_sub(SERIAL_OF_1970)?.checked_mul(DAY * SECOND),
            Reading::Layouts(layouts) => layouts.iter().find_map(|layout| layout.read(cell)),
        }
    }

    fn sql(&self, columns: &[Column]) -> String {
        let column = &columns[self.column];
        match &self.reading {
            Reading::Typed => column.sql(),
            Reading::Serial => {
                format!("timestamp_seconds((TRY_CAST({} AS BIGINT) - {SERIAL_OF_1970}) * {DAY})", column.sql())
            }
            Reading::Epoch(unit) => {
                let count = if column.kind == Kind::Integer {
                    column.sql()
                } else {
                    format!("TRY_CAST({} AS BIGINT)", column.sql())
                };
                format!("timestamp_{}({count})", if *unit == SECOND { "seconds" } else { "millis" })
            }
            Reading::Layouts(layouts) => {
                match &layouts.iter().map(|own| own.sql(&column.text_sql())).collect::<Vec<_>>()[..] {
                    [only] => only.clone(),
                    all => format!("coalesce({})", all.join(", ")),
                }
            }
        }
    }

    /// Whether it has a time of day, and whether it has a date.
    fn halves(&self, kind: Kind) -> (bool, bool) {
        match &self.reading {
            Reading::Layouts(all) => {
                (all.iter().any(Layout::has_time), all.iter().any(|own| own.has(&["%m", "%b", "%B"])))
            }
            Reading::Serial => (false, true),
            _ => (kind != Kind::Date, true),
        }
    }

    /// Each with its cost.
    fn all(task: &Task, column: usize) -> Vec<(Self, f32)> {
        let rows = || task.examples.iter().map(|example| &example.row).chain(task.others.iter().copied());
        let cells = || rows().filter_map(|row| row[column].as_deref());
        let layouts = |order| Reading::Layouts(Layout::all(cells(), order));
        let first: i64 = cells().next().and_then(|cell| cell.parse().ok()).unwrap_or(0);
        let is_dotted = cells().next().is_some_and(|cell| cell.matches('.').count() == 2);
        let readings = match task.columns[column].kind {
            Kind::Date | Kind::Timestamp => vec![(Reading::Typed, 0.6)],
            Kind::Number => Vec::new(),
            _ if (20_000..60_000).contains(&first) && cells().all(|cell| cell.len() == 5) => {
                vec![(Reading::Serial, 2.5)]
            }
            _ if (100_000_000..4_102_444_800).contains(&first) => vec![(Reading::Epoch(SECOND), 2.0)],
            _ if (300_000_000_000..4_102_444_800_000).contains(&first) => vec![(Reading::Epoch(1000), 2.0)],
            _ => {
                let orders = [
                    (Order::MonthFirst, 0.8),
                    (Order::DayFirst, if is_dotted { 0.75 } else { 0.85 }),
                    (Order::YearFirst, 1.1),
                    (Order::Clock, 1.2),
                ];
                // A bare number is seldom a date.
                orders.map(|(order, cost)| (layouts(order), cost + if first > 0 { 0.9 } else { 0.0 })).into()
            }
        };
        let mut sources: Vec<(Self, f32)> = Vec::new();
        for (reading, cost) in readings {
            let source = Self { column, reading };
            let has_examples =
                task.examples.iter().all(|own| own.row[column].as_ref().is_some_and(|cell| source.of(cell).is_some()));
            if has_examples && sources.iter().all(|(known, _)| *known != source) {
                let missing = share(&cells().collect::<Vec<_>>(), |cell| source.of(cell).is_none());
                // One date that cannot be read so is enough to tell the order.
                sources.push((source, cost + MISSING * missing + if missing > 0.0 { 0.4 } else { 0.0 }));
            }
        }
        sources
    }
}

impl Bucket {
    fn of(&self, micros: i64) -> i64 {
        if self.width == 0 {
            return micros;
        }
        let seconds = micros.div_euclid(SECOND) + self.before;
        (seconds - (seconds - BUCKETS_START).rem_euclid(self.width) + self.after) * SECOND
    }

    /// Each with the cost of its width, and that of its place in the range.
    fn all(has_time: bool, has_date: bool) -> Vec<(Self, f32, f32)> {
        let minutes = [
            (60, 0.0),
            (30, 0.1),
            (15, 0.2),
            (120, 0.3),
            (10, 0.4),
            (5, 0.5),
            (20, 0.5),
            (180, 0.5),
            (240, 0.5),
            (360, 0.6),
            (720, 0.8),
            (1, 0.8),
            (480, 0.9),
        ];
        let of_time = minutes.into_iter().filter(|_| has_time).flat_map(|(minutes, cost)| {
            let (width, half) = (minutes * 60, minutes * 30);
            let down = [(0, 0, 0.0), (0, width, 0.2), (0, width - 1, 0.4), (0, -width, 1.0), (0, 2 * width, 1.0)];
            let nearest = [
                (half, 0, 0.5),
                (half, -half, 0.6),
                (half, half, 0.6),
                (half, half - 1, 0.9),
                (half, width, 1.0),
                (half, -width, 1.0),
            ];
            let up = [(width - 1, 0, 0.6), (width - 1, -width, 0.8)];
            let ends = down.into_iter().chain(nearest).chain(up);
            ends.map(move |(before, after, own)| (Self { before, width, after }, 1.7 + cost, own))
        });
        let weeks = [(0, 0), (0, 6), (1, -1), (1, 5), (0, 4)].into_iter().filter(|_| has_date);
        let of_date =
            weeks.map(|(before, after)| (Self { before: before * DAY, width: 7 * DAY, after: after * DAY }, 3.0, 0.8));
        [(Self::default(), 0.0, 0.0)].into_iter().chain(of_time).chain(of_date).collect()
    }
}

impl Moment {
    pub fn of(&self, cell: &str) -> Option<i64> {
        Some(self.bucket.of(self.source.of(cell)?))
    }

    pub fn sql(&self, columns: &[Column]) -> String {
        let (Bucket { before, width, after }, moment) = (self.bucket, self.source.sql(columns));
        if width == 0 {
            moment
        } else {
            moved(format!("time_bucket({}, {})", interval(width), moved(moment, before)), after)
        }
    }
}

fn written(pattern: &DatePattern, micros: i64) -> String {
    let mut text = String::new();
    pattern.write(i128::from(micros) * 1000, &mut text);
    text
}

impl Field {
    pub fn of(&self, micros: i64) -> Option<String> {
        let number = |directive| written(&DatePattern::new(directive).ok()?, micros).parse::<u32>().ok();
        Some(match self {
            Self::Written(pattern, chain) => chain.of(&written(pattern, micros))?.into_owned(),
            Self::Quarter => number("%q")?.to_string(),
            Self::Week => number("%V")?.to_string(),
            Self::WeekOfMonth => number("%d")?.div_ceil(7).to_string(),
            Self::Ordinal => match number("%d")? {
                1 | 21 | 31 => "st",
                2 | 22 => "nd",
                3 | 23 => "rd",
                _ => "th",
            }
            .into(),
        })
    }

    pub fn sql(&self, moment: &str) -> String {
        match self {
            Self::Written(pattern, chain) => chain.sql(format!("strftime({moment}, {})", literal(pattern.as_str()))),
            Self::Quarter => format!("CAST(quarter({moment}) AS VARCHAR)"),
            Self::Week => format!("CAST(week({moment}) AS VARCHAR)"),
            Self::WeekOfMonth => format!("CAST((day({moment}) + 6) // 7 AS VARCHAR)"),
            Self::Ordinal => format!(
                "CASE WHEN day({moment}) IN (1, 21, 31) THEN 'st' WHEN day({moment}) IN (2, 22) THEN 'nd' WHEN day({moment}) IN (3, 23) THEN 'rd' ELSE 'th' END"
            ),
        }
    }
}

/// How the examples and the cells write things, which decides between fields that the examples leave open.
struct Habits {
    pads: bool,
    has_halves: bool,
    has_weeks: bool,
}

impl Habits {
    fn of(task: &Task, column: usize) -> Self {
        let is_lone = |text: &str| text.split(|own: char| !own.is_ascii_digit()).any(|digits| digits.len() == 1);
        let results = || task.examples.iter().map(|example| example.result.to_lowercase());
        let is_iso = results().all(|own| own.len() >= 6 && own.bytes().take(4).all(|byte| byte.is_ascii_digit()));
        let has_names = results().all(|own| own.matches(char::is_alphabetic).count() >= 3);
        Self {
            pads: is_iso || !(has_names || task.cells(column).flatten().any(is_lone)),
            has_weeks: results().all(|own| {
                ["-w", " w", "wk"].iter().any(|mark| own.contains(mark)) && !own.contains("wed") || own.contains("week")
            }),
            has_halves: results().any(|own| own.contains("am") || own.contains("pm")),
        }
    }

    /// Each with its cost, whether it is of the time of day, and the style that it sets.
    fn fields(&self) -> Vec<(Field, f32, bool, &'static str)> {
        let unless = |is_usual: bool| if is_usual { 0.0 } else { 0.08 };
        let (padded, bare) = (unless(self.pads), unless(!self.pads));
        let (of_24, of_12) = (6.0 * unless(!self.has_halves), 6.0 * unless(self.has_halves));
        let cut = |count| vec![Step::Cut(Cut::Left(count))];
        let case = |case: Rewrite| vec![Step::Rewrite(case)];
        let dates = [
            ("%Y", 0.0, ""),
            ("%y", 0.3, ""),
            ("%m", padded, "padded"),
            ("%-m", bare, "bare"),
            ("%d", padded, "padded"),
            ("%-d", bare, "bare"),
            ("%j", 0.9, ""),
            ("%-j", 0.8, ""),
            ("%V", 0.75, ""),
            // The last days of December may be in the first week of the next year.
            ("%G", if self.has_weeks { -0.05 } else { 2.0 }, ""),
        ];
        let times = [
            ("%H", of_24, "24"),
            ("%-H", of_24 + 0.05, "bare 24"),
            ("%-I", of_12, "bare 12"),
            ("%I", of_12 + 0.05, "12"),
            ("%M", 0.0, ""),
            ("%S", 0.1, ""),
            ("%-M", 0.5, ""),
            ("%-S", 0.6, ""),
            ("%3f", 0.5, ""),
        ];
        let numbers = dates.map(|own| (own, false)).into_iter().chain(times.map(|own| (own, true)));
        let mut all: Vec<_> =
            numbers.map(|((directive, cost, style), is_time)| (directive, Vec::new(), cost, is_time, style)).collect();
        for (directive, cost) in [("%B", 0.02), ("%b", 0.0), ("%A", 0.0), ("%a", 0.02), ("%p", 0.0)] {
            let lower_letter = [cut(1), case(Rewrite::Lower)].concat();
            let chains = [
                (Vec::new(), 0.0),
                (case(Rewrite::Upper), 0.2),
                (case(Rewrite::Lower), 0.2),
                (cut(1), 1.2),
                (cut(2), 1.0),
                (lower_letter, 1.6),
            ];
            all.extend(chains.map(|(chain, own)| (directive, chain, cost + own, directive == "%p", "")));
        }
        all.push(("%Y", cut(3), 1.0, false, ""));
        let field = |(directive, chain, cost, is_time, style)| {
            Some((Field::Written(DatePattern::new(directive).ok()?, Chain(chain)), cost, is_time, style))
        };
        let worked_out = [(Field::Quarter, 0.5), (Field::Week, 0.7), (Field::WeekOfMonth, 1.2), (Field::Ordinal, 0.1)];
        all.into_iter().filter_map(field).chain(worked_out.map(|(field, cost)| (field, cost, false, ""))).collect()
    }
}

pub fn found(task: &Task, column: usize) -> Vec<Found> {
    let mut found = Vec::new();
    for (place, (source, of_source)) in Source::all(task, column).into_iter().enumerate() {
        let (source, fields) = (Rc::new(source), Habits::of(task, column).fields());
        let (has_time, has_date) = source.halves(task.columns[column].kind);
        let known: Vec<i64> = task.examples.iter().filter_map(|own| source.of(own.row[column].as_ref()?)).collect();
        for (bucket, of_width, of_end) in Bucket::all(has_time, has_date) {
            let Bucket { before, width, after } = bucket;
            // A range of hours may end on the next day, but that is seldom shown.
            let is_shown = |is_time: bool| {
                if is_time { has_time && width < DAY } else { has_date && (width == 0 || width >= DAY || after == 0) }
            };
            for (field, cost, _, style) in fields.iter().filter(|(_, _, is_time, _)| is_shown(*is_time)) {
                let texts: Vec<String> = known.iter().filter_map(|&own| field.of(bucket.of(own))).collect();
                if task.holds(&texts) {
                    let name = format!("moment {column} {place}");
                    let shared = vec![
                        (format!("{name} {before} {width}"), of_width),
                        (format!("{name} {bucket:?}"), of_end + 0.3),
                        (name, of_source - 0.3),
                        (format!("style {style}"), if style.is_empty() { 0.0 } else { 0.15 }),
                    ];
                    let moment = Moment { source: source.clone(), bucket };
                    found.push(Found { moment, field: field.clone(), texts, cost: 0.3 + cost, shared });
                }
            }
        }
    }
    found
}
