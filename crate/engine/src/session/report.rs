//! The HTML report: one file, with no script and nothing to fetch.

use unsnarl_read::FileReport;
use unsnarl_table::{Result, Table};

use super::outcome::wording;
use super::{Session, SourceKey};
use crate::explore::profile;
use crate::explore::view::{self, View};
use crate::problems::Log;
use crate::recipe::Recipe;
use crate::wording::phrases::{grouped, rows};

/// How many problems of each kind, and failures of each rule, are listed.
const LISTED: usize = 50;
const PROFILED_COLUMNS: usize = 300;

const HEAD: &str = r#"<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"><title>Unsnarl report</title>
<style>:root{color-scheme:light dark}body{max-width:1100px;margin:32px auto;padding:0 16px;font:14px/1.5 system-ui,sans-serif}
h2{margin-top:36px;border-bottom:2px solid #1a8f8f}table{width:100%;margin:8px 0;border-collapse:collapse}
th,td{padding:4px 12px 4px 0;border-bottom:1px solid #8884;text-align:left;vertical-align:top;white-space:pre-wrap;overflow-wrap:break-word;max-width:420px}td:last-child{overflow-wrap:anywhere}</style>
"#;

/// Every piece of text goes in through these methods, which escape it.
struct Html(String);

impl Html {
    fn element(&mut self, tag: &str, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.0 += &format!("<{tag}>{text}</{tag}>");
    }

    fn table<const N: usize>(&mut self, heads: [&str; N], rows: impl IntoIterator<Item = [String; N]>) {
        self.0 += "\n<table><tr>";
        heads.iter().for_each(|head| self.element("th", head));
        for row in rows {
            self.0 += "</tr>\n<tr>";
            row.iter().for_each(|cell| self.element("td", cell));
        }
        self.0 += "</tr></table>\n";
    }

    fn log(&mut self, log: &Table, order: Option<&[u32]>) -> Result<()> {
        let page = view::page(log, order, 0..LISTED, &[0, 1, 2, 3, 4, 5], 300)?;
        let row = |row: usize| {
            let [file, line, column, _, action, raw] =
                std::array::from_fn(|column| page.cells[column][row].clone().unwrap_or_default());
            [file, line, column, raw, wording().find(|(id, _)| *id == action).map_or("", |(_, words)| words).into()]
        };
        self.table(["File", "Line", "Column", "Text", "What was done"], (0..page.rows.len()).map(row));
        if page.total > LISTED {
            self.element("p", &format!("The first {LISTED} of {} are listed.", grouped(page.total)));
        }
        Ok(())
    }
}

fn reading(file: &FileReport) -> [String; 6] {
    let how = match file.format.as_str() {
        "csv" => format!(
            "{}, separator {:?}, quote {}, header rows: {}",
            file.encoding,
            file.delimiter,
            file.quote.as_deref().unwrap_or("none"),
            file.header
        ),
        other => other.into(),
    };
    let [records, in_tables, held_out, set_aside] =
        [file.account.records, file.account.in_tables, file.account.held_out, file.account.set_aside]
            .map(|count| grouped(count as usize));
    [file.file.clone(), how, records, in_tables, held_out, set_aside]
}

fn bars(counts: &[u32]) -> String {
    let most = u64::from(counts.iter().copied().max().unwrap_or(0).max(1));
    counts
        .iter()
        .map(|&count| {
            ['\u{2007}', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][(u64::from(count) * 8).div_ceil(most) as usize]
        })
        .collect()
}

impl Session {
    pub async fn report(&self, recipe: &Recipe, keys: &[Option<SourceKey>]) -> Result<String> {
        let info = self.run(recipe, keys, false).await?;
        let (stage, log) = self.table(info.log.at)?;
        let (context, workspace) = (&self.context, &stage.workspace);
        let mut html = Html(HEAD.into());
        html.element("h1", &format!("Report on {}", info.tables.first().map_or("", |table| &table.name)));
        html.element("h2", "How the files were read");
        html.table(
            ["File", "Read as", "Records", "In tables", "Held out", "Set aside"],
            info.sources.iter().flat_map(|source| &source.files).map(reading),
        );
        info.sources
            .iter()
            .flat_map(|source| &source.digest)
            .for_each(|notice| html.element("p", &format!("{}: {}", notice.file, notice.message)));
        for kind in info.kinds.iter().filter(|kind| kind.is_problem) {
            let open =
                if kind.open < kind.count { format!(" ({} open)", grouped(kind.open as usize)) } else { String::new() };
            html.element("h3", &format!("{}: {}{open}", kind.words, grouped(kind.count as usize)));
            let filters = vec![unsnarl_table::condition::Condition::new(
                "kind",
                unsnarl_table::condition::Test::Is,
                vec![Some(kind.kind.clone())],
            )];
            html.log(&log, Some(&View { filters, ..View::default() }.rows(context, workspace, &log).await?))?;
        }

        html.element("h2", "Steps");
        let steps = info.steps.iter().zip(&recipe.steps).map(|(report, step)| {
            let outcome = report
                .error
                .clone()
                .unwrap_or_else(|| if step.off { "Switched off.".into() } else { report.notes.join(" ") });
            [report.text.clone(), report.table.clone(), grouped(report.rows_in), grouped(report.rows_out), outcome]
        });
        html.table(["Step", "Table", "Rows in", "Rows out", "Notes"], steps);

        html.element("h2", "Checks");
        let reports = self.check(info.log.at, &recipe.rules).await?;
        let rules = reports.iter().zip(&recipe.rules).map(|(report, rule)| {
            [report.text.clone(), rule.table.clone(), grouped(report.passed), grouped(report.failed)]
        });
        html.table(["Rule", "Table", "Pass", "Fail"], rules);
        for (report, rule) in reports.iter().zip(&recipe.rules).filter(|(report, _)| report.failed > 0) {
            let mut failures = Log::default();
            rule.log(context, workspace, &mut failures).await?;
            html.element("h3", &format!("Failures of: {}", report.text));
            html.log(&failures.finish(), None)?;
        }

        html.element("h2", "Profiles");
        for table in &workspace.tables {
            html.element("h3", &format!("{}: {}", table.name, rows(table.rows())));
            let mut columns = Vec::new();
            for column in table.columns.iter().take(PROFILED_COLUMNS) {
                let facet = profile::Facet { column: column.name.clone(), limit: 5, ..Default::default() };
                let own = profile::profile(context, workspace, table, &facet, &View::default()).await?;
                let figures =
                    own.figures.iter().map(|(label, figure)| format!("{label}: {}", view::shortened(figure, 40)));
                let top = own.top.iter().map(|(value, count)| {
                    format!(
                        "{} ({})",
                        view::shortened(value.as_deref().unwrap_or("null"), 40),
                        crate::wording::phrases::rows(*count as usize)
                    )
                });
                let shape = bars(&profile::sketch(context, table, column).await?.bars);
                let kind = unsnarl_read::type_name(column.data_type()).into();
                columns.push([
                    column.name.clone(),
                    kind,
                    grouped(own.gaps as usize),
                    grouped(own.distinct),
                    shape,
                    figures.collect::<Vec<_>>().join("\n"),
                    top.collect::<Vec<_>>().join("\n"),
                ]);
            }
            html.table(["Column", "Type", "Gaps", "Distinct", "Distribution", "Figures", "Top values"], columns);
            if table.columns.len() > PROFILED_COLUMNS {
                html.element(
                    "p",
                    &format!("The first {PROFILED_COLUMNS} of {} columns are listed.", grouped(table.columns.len())),
                );
            }
        }
        Ok(html.0 + "</html>\n")
    }
}
