//! Numbers: read from a cell, rounded to a multiple, and written out.

use super::cut::{Class, Cut};
use super::rewrite::{Chain, Rewrite, Step};
use super::task::{Column, Kind, Task, literal, share};
use super::texts::MISSING;

/// Numbers are held in units of this many decimal places.
const PLACES: u32 = 8;
const ONE: i128 = 10i128.pow(PLACES);

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub column: usize,
    /// What takes the number out of the cell's text.
    chain: Chain,
    drops_sign: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Nearest,
    Down,
    Up,
    TowardZero,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Rounding {
    /// The number is first multiplied by ten to this power.
    shift: i32,
    multiple: i128,
    way: Way,
    /// It is added afterwards, as for the far end of a range.
    added: i128,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Format {
    /// Zeros at the end go, down to the least number of places.
    places: (u32, u32),
    /// The least number of digits before the point.
    width: usize,
    group: &'static str,
    point: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub source: Source,
    rounding: Rounding,
    format: Format,
}

pub struct Found {
    pub number: Number,
    pub texts: Vec<String>,
    pub cost: f32,
    /// What reading it costs, and what its rounding does. The two ends of a range pay each once.
    pub shared: [(String, f32); 2],
}

/// Digits past those that are held round half away from zero, as a cast does.
pub fn parsed(text: &str) -> Option<i128> {
    let text = text.trim_matches(' ');
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let is_plain =
        whole.len() + fraction.len() > 0 && whole.bytes().chain(fraction.bytes()).all(|own| own.is_ascii_digit());
    if !is_plain || whole.trim_start_matches('0').len() > 14 {
        return None;
    }
    let places = fraction.bytes().chain(std::iter::repeat(b'0')).take(PLACES as usize + 1);
    let size = (whole.bytes().chain(places).fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0')) + 5) / 10;
    Some(if text.starts_with('-') { -size } else { size })
}

fn places_of(units: i128) -> u32 {
    (0..PLACES).find(|places| units % 10i128.pow(PLACES - places) == 0).unwrap_or(PLACES)
}

fn spelled(units: i128) -> String {
    Format::plain(places_of(units)).written(units)
}

impl Source {
    pub fn whole(column: usize) -> Self {
        Self { column, chain: Chain::default(), drops_sign: false }
    }

    pub fn of(&self, cell: &str) -> Option<i128> {
        parsed(&self.chain.of(cell)?).map(|own| if self.drops_sign { own.abs() } else { own })
    }

    pub fn sql(&self, columns: &[Column]) -> String {
        if self.drops_sign { format!("abs({})", self.signed_sql(columns)) } else { self.signed_sql(columns) }
    }

    fn signed_sql(&self, columns: &[Column]) -> String {
        let column = &columns[self.column];
        match column.kind {
            Kind::Integer if self.chain.0.is_empty() => column.sql(),
            Kind::Number => format!("TRY_CAST({} AS DECIMAL(22, {PLACES}))", column.sql()),
            _ => format!("TRY_CAST({} AS DECIMAL(22, {PLACES}))", self.chain.sql(column.text_sql())),
        }
    }

    /// Each with its cost, and its values for the task's probes.
    fn all(task: &Task, column: usize) -> Vec<(Self, f32, Vec<Option<i128>>)> {
        let mut chains = vec![Chain::default()];
        if task.columns[column].kind == Kind::Text {
            let has_commas = task.cells(column).flatten().any(|cell| cell.contains(','));
            let replace = |old: &str, new: &str| Step::Rewrite(Rewrite::Replace(old.into(), new.into()));
            for (count, class) in
                [1, -1, 2, 3].into_iter().flat_map(|count| [(count, Class::SignedNumber), (count, Class::Number)])
            {
                chains.push(Chain(
                    [Step::Cut(Cut::Token(class, count))]
                        .into_iter()
                        .chain(has_commas.then(|| replace(",", "")))
                        .collect(),
                ));
            }
            chains.extend(has_commas.then(|| Chain(vec![replace(".", ""), replace(",", ".")])));
        }
        let mut sources: Vec<(Self, f32, Vec<Option<i128>>)> = Vec::new();
        let has_sign =
            task.examples.iter().any(|own| own.row[column].as_ref().is_some_and(|cell| cell.starts_with('-')));
        let size = has_sign.then(|| Self { drops_sign: true, ..Self::whole(column) });
        let mut all: Vec<Self> = chains.into_iter().map(|chain| Self { column, chain, drops_sign: false }).collect();
        all.splice(1..1, size);
        for (place, source) in all.into_iter().enumerate() {
            let values: Vec<Option<i128>> = task.cells(column).flatten().map(|cell| source.of(cell)).collect();
            let has_examples =
                task.examples.iter().all(|own| own.row[column].as_ref().is_some_and(|cell| source.of(cell).is_some()));
            if has_examples && sources.iter().all(|(.., known)| *known != values) {
                let cost = [0.8, 1.3][place.min(1)]
                    + 0.08 * place as f32
                    + MISSING * share(&values[task.examples.len()..], Option::is_none);
                sources.push((source, cost, values));
            }
        }
        sources
    }
}

impl Rounding {
    fn of(&self, units: i128) -> i128 {
        let (above, below) = (
            units * 10i128.pow(self.shift.max(0) as u32),
            self.multiple * 10i128.pow(self.shift.min(0).unsigned_abs()),
        );
        let count = match self.way {
            Way::Nearest => (2 * above.abs() + below) / (2 * below) * above.signum(),
            Way::Down => above.div_euclid(below),
            Way::Up => -(-above).div_euclid(below),
            Way::TowardZero => above / below,
        };
        count * self.multiple + self.added
    }

    fn is_power_of_ten(&self) -> bool {
        10i128.pow(self.multiple.ilog10()) == self.multiple
    }

    /// It is an integer if the multiple and what is added are.
    fn sql(&self, number: &str) -> String {
        let number = match self.shift {
            0 => number.to_owned(),
            shift => format!("{number} * {}", spelled(10i128.pow((PLACES as i32 + shift) as u32))),
        };
        let function = ["round", "floor", "ceil", ""][self.way as usize];
        let rounded = match self.multiple {
            ONE => format!("CAST({function}({number}) AS BIGINT)"),
            ..ONE if self.way == Way::Nearest && self.is_power_of_ten() => {
                format!("round({number}, {})", places_of(self.multiple))
            }
            ..ONE => {
                format!("CAST({function}({number} * {}) AS BIGINT) * {}", ONE / self.multiple, spelled(self.multiple))
            }
            _ => format!("CAST({function}({number} / {0}) AS BIGINT) * {0}", spelled(self.multiple)),
        };
        match self.added {
            0 => rounded,
            added => format!("{rounded} {} {}", if added < 0 { "-" } else { "+" }, spelled(added.abs())),
        }
    }

    /// Those that add nothing, each with its cost.
    fn all() -> impl Iterator<Item = (Self, f32)> {
        let tens =
            (-6..=6).map(|power: i32| (10i128.pow((PLACES as i32 + power) as u32), if power > 0 { 0.3 } else { 0.0 }));
        let others = [(500, 0.6), (50, 0.6), (250, 0.9), (200, 1.0), (25, 1.3), (20, 1.3), (5, 1.0)]
            .map(|(own, cost)| (own * ONE / 1000, cost));
        let wholes = [
            (5, 0.5),
            (50, 0.7),
            (500, 0.8),
            (25, 0.9),
            (20, 0.9),
            (2, 1.0),
            (5000, 1.0),
            (15, 1.2),
            (200, 1.2),
            (250, 1.2),
            (3, 1.4),
            (4, 1.4),
            (30, 1.4),
            (2500, 1.4),
        ];
        let multiples = tens.chain(others).chain(wholes.map(|(own, cost)| (own * ONE, cost)));
        let ways = [(Way::Nearest, 0.2), (Way::Down, 0.5), (Way::Up, 0.6), (Way::TowardZero, 0.65)];
        let shifts = [(0, 0.0), (2, 1.0), (-3, 1.2), (-6, 1.3), (-2, 1.5), (3, 1.6)];
        multiples.flat_map(move |(multiple, own)| {
            let shifts = shifts.into_iter().filter(move |(shift, _)| *shift == 0 || (multiple <= ONE && own == 0.0));
            shifts.flat_map(move |(shift, of_shift)| {
                ways.map(|(way, of_way)| (Self { shift, multiple, way, added: 0 }, own + of_shift + of_way))
            })
        })
    }

    /// The ends of its range, and what lies just inside them.
    fn ends(self) -> Vec<(Self, f32)> {
        let (whole, unit) = (self.multiple, if self.multiple > ONE { ONE } else { 10i128.pow(self.multiple.ilog10()) });
        let fine = unit / 10;
        let added = match self.way {
            _ if self.shift != 0 || whole < ONE / 100 => vec![],
            Way::Down => vec![
                (whole, 0.3),
                (whole - unit, 0.3),
                (whole - fine, 0.8),
                (whole - fine / 10, 0.9),
                (unit, 1.0),
                (whole / 2, 1.2),
            ],
            Way::Up => vec![(-whole, 0.4), (unit - whole, 0.4), (-unit, 1.0), (-fine / 10, 1.0)],
            Way::Nearest => vec![(-whole / 2, 1.2), (whole / 2, 1.2), (whole, 1.4), (-whole, 1.4)],
            Way::TowardZero => vec![],
        };
        [(0, 0.0)].into_iter().chain(added).map(|(added, cost)| (Self { added, ..self }, cost)).collect()
    }
}

impl Format {
    fn plain(places: u32) -> Self {
        Self { places: (places, places), width: 1, group: "", point: "." }
    }

    fn written(&self, units: i128) -> String {
        let whole = format!("{:01$}", units.abs() / ONE, self.width);
        let groups: Vec<&str> = whole.as_bytes().rchunks(3).rev().flat_map(str::from_utf8).collect();
        let fraction = format!("{:01$}", units.abs() % ONE, PLACES as usize);
        let fraction = &fraction[..places_of(units).clamp(self.places.0, self.places.1) as usize];
        let (sign, point) = (if units < 0 { "-" } else { "" }, if fraction.is_empty() { "" } else { self.point });
        format!("{sign}{}{point}{fraction}", groups.join(self.group))
    }

    fn sql(&self, number: &str) -> String {
        let ((least, most), flag) = (self.places, if self.group.is_empty() { "" } else { "," });
        let length = self.width + most as usize + usize::from(most > 0);
        let mut text = match (most, self.width) {
            (0, 1) if flag.is_empty() => return format!("CAST({number} AS VARCHAR)"),
            (_, 1) => format!("printf('%{flag}.{most}f', CAST({number} AS DOUBLE))"),
            _ => format!("(if({number} < 0, '-', '') || printf('%0{length}.{most}f', CAST(abs({number}) AS DOUBLE)))"),
        };
        if least < most {
            let kept =
                if least == 0 { r"(?:\.[0-9]*[1-9])?".into() } else { format!(r"\.[0-9]{{{least}}}(?:[0-9]*[1-9])?") };
            text = format!("regexp_extract({text}, '[^.]+{kept}')");
        }
        let swaps: &[(&str, &str)] = match (self.group, self.point) {
            (".", _) => &[(",", "_"), (".", ","), ("_", ".")],
            (group, point) => &[(",", if group.is_empty() { "," } else { group }), (".", point)],
        };
        let swaps = swaps.iter().filter(|(old, new)| old != new);
        swaps.fold(text, |text, (old, new)| format!("replace({text}, {}, {})", literal(old), literal(new)))
    }

    /// For numbers that need so many places, each with its cost.
    fn all(needed: u32) -> Vec<(Self, f32)> {
        let fixed = (needed..=needed.max(4)).map(|places| ((places, places), if places > needed { 0.5 } else { 0.0 }));
        let trimmed = (0..needed.min(4)).map(|least| ((least, needed), [0.2, 0.35][usize::from(least > 0)]));
        let marks =
            [(",", ".", 0.25), (" ", ".", 0.6), ("", ",", 0.6), (".", ",", 0.7), (" ", ",", 0.9), ("'", ".", 0.9)];
        let variants = |(places, cost): ((u32, u32), f32)| {
            let plain = Self { places, ..Self::plain(0) };
            let padded = (1..=10).map(move |width| (Self { width, ..plain }, cost + if width > 1 { 0.5 } else { 0.0 }));
            padded.chain(marks.map(|(group, point, own)| (Self { group, point, ..plain }, cost + own)))
        };
        fixed.chain(trimmed).flat_map(variants).collect()
    }
}

impl Number {
    pub fn of(&self, cell: &str) -> Option<String> {
        Some(self.format.written(self.rounding.of(self.source.of(cell)?)))
    }

    pub fn sql(&self, columns: &[Column]) -> String {
        let source = self.source.sql(columns);
        let is_untouched = matches!(self.rounding, Rounding { shift: 0, multiple: ONE, added: 0, .. })
            && source == columns[self.source.column].sql();
        self.format.sql(&if is_untouched { source } else { self.rounding.sql(&source) })
    }
}

pub fn found(task: &Task, column: usize) -> Vec<Found> {
    let digits_of = |text: &str| text.replace(|letter: char| !letter.is_ascii_digit(), "");
    let results: Vec<String> = task.examples.iter().map(|example| digits_of(&example.result)).collect();
    let has_digits = |(units, result): (&i128, &String)| {
        !result.is_empty() && result.contains(units.abs().to_string().trim_end_matches('0'))
    };
    let mut found = Vec::new();
    for (source, of_source, values) in Source::all(task, column) {
        let values: Vec<i128> = values.into_iter().flatten().collect();
        let varies = |all: &[i128]| all.iter().any(|own| *own != all[0]);
        for (base, of_rounding) in Rounding::all() {
            for (rounding, of_end) in base.ends() {
                let known: Vec<i128> = values[..results.len()].iter().map(|&own| rounding.of(own)).collect();
                if !known.iter().zip(&results).all(has_digits) {
                    continue;
                }
                let all: Vec<i128> = values.iter().map(|&own| rounding.of(own)).collect();
                // A number that is only copied is better taken as text, which keeps its zeros and its places.
                let of_copying = if values.starts_with(&known) { 0.6 } else { 0.0 };
                if varies(&values) && !varies(&all) && base.multiple > ONE {
                    continue;
                }
                for (format, of_format) in Format::all(places_of(base.multiple).max(places_of(rounding.added))) {
                    if !task.examples[0].result.contains(&format.written(known[0])) {
                        continue;
                    }
                    let texts: Vec<String> = known.iter().map(|&own| format.written(own)).collect();
                    if task.holds(&texts) {
                        let shared =
                            [(format!("{source:?}"), of_source), (format!("{source:?} {base:?}"), of_rounding)];
                        let number = Number { source: source.clone(), rounding, format };
                        found.push(Found { number, texts, cost: 0.6 + of_end + of_format + of_copying, shared });
                    }
                }
            }
        }
    }
    found
}
