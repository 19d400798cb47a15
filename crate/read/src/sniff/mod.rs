//! Works out a [`Plan`] from the top and the bottom of a table.
//!
//! The dialect, the header and the footer are each chosen in [one way](crate::plan::score). A new
//! kind of file adds a candidate or a piece of evidence, and no branch.

mod comments;
mod dialects;
mod footer;
mod header;
mod labels;
mod sample;
mod saved;
mod sections;
mod separators;
mod spacing;
mod width;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::account::Cause;
use crate::input::bytes::Bytes;
use crate::input::cell::Field;
use crate::input::options::ReadOptions;
use crate::input::{ReadError, limits};
use crate::plan::below::{self, Sequel};
use crate::plan::pattern::Look;
use crate::plan::{Heading, Origin, Plan};
use crate::scan::Scanner;
use sample::{Row, Sample};

const SAMPLE_RECORDS: usize = 2000;

/// What earlier stages know about a table.
#[derive(Clone, Serialize, Deserialize)]
pub struct Source {
    /// The name that it is to have.
    pub part: String,
    pub start: u64,
    pub origin: Origin,
    pub transcoded: bool,
    pub code_page: Option<String>,
    /// The names of its columns, if the file states them, and whether they were a record.
    pub keys: Option<(Vec<String>, bool)>,
}

pub fn sniff(bytes: &dyn Bytes, source: &Source, options: ReadOptions) -> Result<Plan, ReadError> {
    let plan = saved::fit(&source.part, options, |options| {
        let start = source.start;
        let (origin, transcoded, footer) = (source.origin, source.transcoded, bytes.size());
        let plan =
            Plan { origin, transcoded, start, header: start..start, body: start, footer, options, ..Plan::default() };
        let plan = Plan { code_page: source.code_page.clone(), ..plan };
        match &source.keys {
            Some((keys, has_header)) => {
                Ok(Plan { header_rows: u32::from(*has_header), ..plan }.with_keys(keys.clone()))
            }
            None => find_table(bytes, plan),
        }
    })?;
    match plan.labels.len() {
        found if found > limits::COLUMNS => Err(ReadError::TooManyColumns { found }),
        _ => Ok(plan),
    }
}

fn find_table(bytes: &dyn Bytes, mut plan: Plan) -> Result<Plan, ReadError> {
    let skip = plan.options.skip.unwrap_or(0);
    let sample = Sample::top(bytes, &plan, skip)?;
    plan.comments = comments::guess(&sample.text, plan.origin, &plan.options);
    let from = if plan.origin == Origin::Text { choose_dialect(&sample, &mut plan)? } else { 0 };
    let dialect = plan.dialect.clone();
    let mut rows = sample.rows(&dialect, &plan.comments, from, SAMPLE_RECORDS);
    if rows.iter().all(|row| row.filled == 0) {
        let wanted = "nothing is left below so many lines";
        return Err(if skip > 0 { ReadError::bad_option("skip", &skip.to_string(), wanted) } else { ReadError::Empty });
    }
    comments::settle(&mut rows, &mut plan.comments);

    let mut table = sections::first_table(&rows);
    if plan.options.skip.is_some() && table.start > 0 {
        table = 0..rows.len();
    }
    let width = width::usual(&rows[table.clone()]);
    let scanner = (plan.origin == Origin::Text).then(|| Scanner::new(&sample.text, &dialect));
    let found = header::find(&rows, table.clone(), width, scanner, &plan.options);
    let lines_above =
        |index: usize| skip + u32::from(from > 0) + rows[..index].iter().map(|row| row.lines).sum::<u32>();
    plan.lines_above = lines_above(found.rows.start);
    // A header that is missing, or has several rows, gets a notice in any case.
    if let Some(other) = found.runner_up.filter(|_| found.rows.len() == 1) {
        plan.causes.push(Cause::OtherHeader { skip: lines_above(other.start), rows: other.len() as u32 });
    }
    let is_ruled = plan.has_rules()
        && !found.rows.is_empty()
        && rows.get(found.rows.end).is_some_and(|row| header::is_rule_of(row, width));
    let body = found.rows.end + usize::from(is_ruled);
    plan.header = sample.offset(&rows, found.rows.start)..sample.offset(&rows, found.rows.end);
    (plan.header_rows, plan.body) = (found.rows.len() as u32, sample.offset(&rows, body));
    plan.has_title = rows[..found.rows.start].iter().any(Row::counts);
    plan.carriage_returns = plan.origin == Origin::Text && sample.text.get(rows[0].span.end) == Some(&b'\r');

    // The columns of the first rows show where the table ends, and then all its rows settle them.
    let top = Top { sample: &sample, rows: &rows, header: found.rows, body };
    let end = table.end.max(body);
    let first = top.settle(plan.clone(), end, true);
    let ends_here = |&index: &usize| rows[index].filled <= 1 || !first.takes(rows[index].fields.len());
    let below = (body + 1..rows.len())
        .filter(ends_here)
        .find(|&index| below::sequel(&first, rows[index..].iter()) == Sequel::Table);
    let mut with_footer = if below.unwrap_or(rows.len()) == end {
        first
    } else {
        top.settle(plan.clone(), below.unwrap_or(rows.len()), true)
    };
    footer::find(bytes, &mut with_footer)?;
    let above_footer = rows.partition_point(|row| sample.offset_at(row.start) < with_footer.footer);
    plan.footer = with_footer.footer;
    plan.causes = with_footer.causes;
    // What follows a second table is that one's footer, and no concern of this one.
    if below.is_some() {
        (plan.footer, plan.causes) =
            (bytes.size(), plan.causes.into_iter().filter(|cause| !cause.is_about_the_end()).collect());
    }
    let end = below.unwrap_or(above_footer).max(body);
    let last_is_told = plan.causes.iter().any(|cause| matches!(cause, Cause::TotalsRow { .. }));
    let totals = footer::totals_among(&rows[body..end], last_is_told).filter(|_| plan.options.skip_end.is_none());
    plan.causes.extend(totals.map(|label| Cause::TotalsAmongRows { label }));
    Ok(top.settle(plan, end, false))
}

/// Returns where the rows start in the sample.
fn choose_dialect(sample: &Sample, plan: &mut Plan) -> Result<usize, ReadError> {
    let first_line = &sample.text[..Scanner::new(&sample.text, &plan.dialect).line(0).end];
    let separators = memchr::memchr3_iter(b',', b';', b'\t', first_line).count();
    if separators > 20 * limits::COLUMNS && !first_line.contains(&b'"') && plan.options.delimiter.is_none() {
        return Err(ReadError::TooManyColumns { found: separators + 1 });
    }
    let choice = separators::choose(sample, &plan.options, &plan.comments)?;
    plan.dialect = choice.dialect;
    plan.causes.extend(choice.close_call);
    Ok(choice.from)
}

/// The sample, once its header is known.
struct Top<'r, 'a> {
    sample: &'r Sample,
    rows: &'r [Row<'a>],
    header: Range<usize>,
    /// The first row below the header and its rule.
    body: usize,
}

impl Top<'_, '_> {
    /// Gives the plan its columns, going by the rows before `end`, the last of which may be notes.
    fn settle(&self, mut plan: Plan, end: usize, may_have_notes: bool) -> Plan {
        let usual = width::usual(&self.rows[self.header.start..end]);
        let header: Vec<&Row> = self.rows[self.header.clone()].iter().filter(|row| row.filled > 0).collect();
        let body: Vec<&Row> = self.rows[self.body..end].iter().filter(|row| row.counts()).collect();
        let body = if may_have_notes { header::without_notes(&body, usual, false) } else { &body };
        labels::settle(&mut plan, self.sample, &header, usual);
        width::settle(
            &mut plan,
            body,
            usual,
            header.first().is_some_and(|row| row.fields.iter().all(Field::is_quoted)),
        );
        // In one column of text, a value may well equal the column's name.
        if plan.labels.len() == 1 && !plan.patterns[0].is_typed() {
            plan.heading = Heading::default();
        }
        plan.multiline = body.iter().any(|row| row.lines > 1);
        plan.quotes_all_text =
            plan.origin == Origin::Text && plan.dialect.fixed.is_none() && quotes_all_text(&header, body);
        plan
    }
}

fn quotes_all_text(header: &[&Row], body: &[&Row]) -> bool {
    let fields = || header.iter().chain(body).flat_map(|row| &row.fields);
    let needless = |field: &Field| {
        field.is_quoted()
            && !field.text.is_empty()
            && field.text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_. ".contains(byte))
    };
    let mut bare = body.iter().flat_map(|row| &row.fields).filter(|field| !field.is_quoted());
    fields().any(needless) && !bare.any(|field| Look::of(&field.text) == Look::Text)
}
