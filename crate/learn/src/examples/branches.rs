//! Splits examples that no one way fits into groups, and finds a test that tells the rows of each.

use regex::Regex;

use super::cut::{Cut, separators};
use super::joining::{self, Way};
use super::program::{Check, Program, Test};
use super::task::{Example, Row, Task, shape_of, share};

const MOST_BRANCHES: usize = 4;
/// Where each gives a constant, as in a small table of codes.
const MOST_CONSTANTS: usize = 12;
const NEW_BRANCH: f32 = 3.5;
/// For a test that sends every other row away from the example that it looks most like.
const UNLIKE: f32 = 3.0;

const PATTERNS: [&str; 9] =
    ["[0-9]", r"\p{L}", "^[0-9]", r"^\p{L}", "[0-9]$", r"\p{L}$", "^[0-9]+$", r"\p{Ll}", r"^\p{Lu}"];

struct Group<'a> {
    examples: Vec<&'a Example>,
    way: Way,
}

impl Group<'_> {
    fn is_constant(&self) -> bool {
        self.way.parts.iter().all(|part| part.column().is_none())
    }
}

fn cheapest<'a>(task: &Task<'a>, examples: &[&'a Example], others: Vec<&'a Row>) -> Option<Way> {
    joining::ways(&Task { columns: task.columns, examples: examples.to_vec(), others }).into_iter().next()
}

/// Each example joins the group that it costs least to join, unless a branch of its own is cheaper.
fn groups<'a>(task: &Task<'a>) -> Option<Vec<Group<'a>>> {
    let mut groups: Vec<Group> = Vec::new();
    for &example in &task.examples {
        let alone = Group { examples: vec![example], way: cheapest(task, &[example], Vec::new())? };
        let joined = |(place, group): (usize, &Group<'a>)| {
            let examples = [&group.examples[..], &[example]].concat();
            let way = cheapest(task, &examples, Vec::new())?;
            Some((way.cost - group.way.cost, place, Group { examples, way }))
        };
        match groups.iter().enumerate().filter_map(joined).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((extra, place, group)) if extra < alone.way.cost + NEW_BRANCH => groups[place] = group,
            _ => groups.push(alone),
        }
        let worked_out = groups.iter().filter(|group| !group.is_constant()).count();
        (worked_out <= MOST_BRANCHES && groups.len() <= MOST_CONSTANTS).then_some(())?;
    }
    Some(groups)
}

/// Those that a cell passes, each with its cost, and whether it names a value rather than a shape.
fn checks(cell: Option<&str>, has_text: bool, patterns: &[Regex]) -> Vec<(Check, f32, bool)> {
    let Some(cell) = cell else { return vec![(Check::Null, 0.0, false)] };
    let mut all = vec![(Check::Negative, 0.4, false)];
    if !has_text {
        return all;
    }
    for mark in separators(cell) {
        all.push((Check::Contains(mark.into()), 0.5, false));
        all.extend((3..=6).map(|count| (Check::Has(Cut::Field(mark.into(), count)), 0.7, false)));
    }
    all.extend(patterns.iter().map(|regex| (Check::Matches(regex.clone()), 0.8, false)));
    let length = cell.chars().count();
    all.push((Check::Length(length), 1.4, false));
    all.extend(
        (length.saturating_sub(12)..length)
            .map(|own| (Check::LongerThan(own), 1.6 + 0.01 * (length - own) as f32, false)),
    );
    all.push((Check::StartsWith(cell.chars().take(1).collect()), 1.5, true));
    let words = cell.split(|letter: char| !letter.is_alphabetic()).filter(|word| word.len() > 1).take(20);
    all.extend(words.map(|word| (Check::Contains(word.into()), 1.1, true)));
    all.push((Check::Is(cell.into()), 1.0, true));
    all
}

struct Sorting<'a> {
    task: &'a Task<'a>,
    patterns: Vec<Regex>,
    /// The groups and the other rows that no test has taken yet.
    groups: Vec<Group<'a>>,
    others: Vec<&'a Row>,
}

impl Sorting<'_> {
    /// The group whose examples a row looks most like, if there is just one.
    fn nearest(&self, row: &Row) -> Option<usize> {
        let shape = |row: &Row| {
            row.iter().map(|cell| cell.as_deref().map_or("~~~".into(), shape_of)).collect::<Vec<_>>().join("\t")
        };
        let own = shape(row);
        let distance =
            |group: &Group| group.examples.iter().map(|example| strsim::levenshtein(&own, &shape(&example.row))).min();
        let mut distances: Vec<_> = self.groups.iter().map(distance).zip(0..).collect();
        distances.sort_unstable();
        distances.get(1).is_none_or(|second| second.0 > distances[0].0).then_some(distances[0].1)
    }

    /// The cheapest test that passes all the examples of one group, and none of another.
    fn best_test(&self) -> Option<(f32, usize, Test)> {
        let nearest: Vec<(&Row, Option<usize>)> =
            self.others.iter().take(super::PROBES).map(|&row| (row, self.nearest(row))).collect();
        let mut tests = Vec::new();
        for (place, group) in self.groups.iter().enumerate() {
            for (column, own) in self.task.columns.iter().enumerate() {
                for (check, cost, names_value) in
                    checks(group.examples[0].row[column].as_deref(), own.has_text(), &self.patterns)
                {
                    let test = Test { column, check };
                    let passes = |row: &Row| test.passes(row[column].as_deref());
                    let sorts = |(other, group): (usize, &Group)| {
                        group.examples.iter().all(|own| passes(&own.row) == (other == place))
                    };
                    if !self.groups.iter().enumerate().all(sorts) {
                        continue;
                    }
                    // A value that no other row has explains nothing, and neither does a shape for a lone constant.
                    let is_borne_out = group.examples.len() > 1 || self.others.iter().any(|row| passes(row));
                    let is_lookup = self.groups.iter().all(Group::is_constant);
                    if (names_value && !is_borne_out) || (is_lookup && !names_value && group.examples.len() == 1) {
                        continue;
                    }
                    let unlike = share(&nearest, |(row, near)| near.is_some_and(|near| (near == place) != passes(row)));
                    tests.push((cost + if is_lookup { 0.0 } else { UNLIKE * unlike }, place, test));
                }
            }
        }
        tests.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

pub fn program(task: &Task) -> Option<Program> {
    let groups = groups(task).filter(|groups| groups.len() > 1)?;
    // Where each group gives a constant, nothing says what a row that is like none of them should get.
    let is_lookup = groups.iter().all(Group::is_constant);
    let patterns = PATTERNS.iter().flat_map(|own| Regex::new(own)).collect();
    let mut sorting = Sorting { task, patterns, groups, others: task.others.clone() };
    let mut program = Program { branches: Vec::new(), guessed: Vec::new(), cost: -NEW_BRANCH };
    while !sorting.groups.is_empty() {
        let is_rest = sorting.groups.len() == 1 && (!is_lookup || sorting.groups[0].examples.len() > 1);
        let (cost, place, test) = if is_rest {
            (0.0, 0, None)
        } else {
            sorting.best_test().map(|(cost, place, test)| (cost, place, Some(test)))?
        };
        let is_taken = |row: &mut &Row| test.as_ref().is_none_or(|test| test.passes(row[test.column].as_deref()));
        let taken = sorting.others.extract_if(.., is_taken).collect();
        let group = sorting.groups.remove(place);
        let way = cheapest(task, &group.examples, taken)?;
        let is_exact = matches!(test, Some(Test { check: Check::Is(_) | Check::Null, .. }));
        if group.examples.len() == 1 && !is_exact && way.parts.iter().all(|part| part.column().is_none()) {
            program.guessed.push(program.branches.len());
        }
        program.cost += NEW_BRANCH + cost + way.cost;
        program.branches.push((test, way.parts));
    }
    Some(program)
}
