//! Each step as DataFrame code. A block takes its table into the variable `frame`, changes that,
//! and stores it. The order of columns is set only where it shows: for SQL, and when writing.

use arrow::datatypes::DataType;
use unsnarl_engine::SqlContext;
use unsnarl_engine::steps::case::Letters;
use unsnarl_engine::steps::replace::Part;
use unsnarl_engine::steps::{Action, Step, typing};
use unsnarl_read::{ColumnOptions, ColumnType};
use unsnarl_table::java as pattern;
use unsnarl_table::not_on_spark;
use unsnarl_table::{Column, Result, Table, Workspace, literal};

use super::conditions::is_one_of;
use super::everyday::refused;
use super::linked::{as_common, gathered};
use super::summaries::Scope;
use super::{links, parsers, rules, sql};
use crate::python::{Block, as_text, check, col, commas, flag, frame, kind, names, optional, text, value, values};

pub async fn block(
    context: &SqlContext,
    step: &Step,
    before: &Workspace,
    after: &Workspace,
    focus: &str,
) -> Result<Block> {
    if !step.conditions.is_empty() {
        return not_on_spark(
            "it works on only some rows. Use a new column with CASE WHEN, or filter a copy of the table.",
        );
    }
    let mut before = before.clone();
    let moved = step.clear_name(&mut before)?;
    let mut block = own_block(context, step, &before, after, focus).await?;
    if let Some((old, new)) = moved {
        block.0.insert(0, format!("{} = {}", frame(&new), frame(&old)));
    }
    Ok(block)
}

async fn own_block(
    context: &SqlContext,
    step: &Step,
    before: &Workspace,
    after: &Workspace,
    focus: &str,
) -> Result<Block> {
    let table = before.table(&step.table)?;
    let mut scope = Scope {
        context,
        workspace: before,
        table,
        block: Block(vec![format!("frame = {}", frame(&table.name))]),
        scratch: Vec::new(),
    };
    if let Action::DropTable(_) = step.action {
        return Ok(Block(vec![format!("del job.tables[{}]", text(&table.name))]));
    }
    let result = after.table(focus)?;
    check(result)?;
    if let Action::Append(step) = &step.action {
        let others: Vec<&Table> = step.tables.iter().map(|name| Ok(&**before.table(name)?)).collect::<Result<_>>()?;
        let stacks = unsnarl_engine::links::stacks(before, table, &others, step.into.as_deref().map(str::trim))?;
        return links::append(&stacks, before, after);
    }
    let later = scope.step(&step.action, result, after).await?;
    let Scope { mut block, scratch, .. } = scope;
    let dropped = if scratch.is_empty() {
        String::new()
    } else {
        format!(".drop({})", commas(scratch.iter().map(|name| text(name))))
    };
    block.line(format!("{} = frame{dropped}", frame(focus)));
    block.0.extend(later);
    links::restore(&step.action, table, after, focus, &mut block)?;
    Ok(block)
}

/// The lines that convert `name`, once it is stored as text in `table`, as `from` is converted here.
fn conversion(table: &Table, name: &str, from: &Column, options: &ColumnOptions) -> Result<Vec<String>> {
    let (converted, target) = (typing::plan(from, options)?, table.column(name)?);
    let rivals = parsers::rivals(&converted, options).filter(|_| !from.data_type().is_numeric());
    let guard =
        rivals.map(|rivals| format!("hold_convention(job, {}, {}, {rivals})", text(&table.name), text(&target.name)));
    let parser = parsers::converter(target, &converted)?;
    Ok(guard.into_iter().chain([parsers::conversion(&table.name, &[(&target.name, parser)], "")]).collect())
}

/// The columns' own spellings, which Spark insists on.
fn spelled(table: &Table, given: &[String]) -> Result<Vec<String>> {
    Ok(table.columns_named(given)?.into_iter().map(|column| column.name.clone()).collect())
}

fn fields(records: &DataType) -> Vec<&arrow::datatypes::FieldRef> {
    match records {
        DataType::List(items) => fields(items.data_type()),
        DataType::Struct(fields) => fields.iter().collect(),
        _ => Vec::new(),
    }
}

impl Scope<'_> {
    pub(super) fn then(&mut self, call: impl AsRef<str>) {
        self.block.line(format!("frame = frame.{}", call.as_ref()));
    }

    pub(super) fn set(&mut self, name: &str, value: impl AsRef<str>) {
        self.then(format!("withColumn({}, {})", text(name.trim()), value.as_ref()));
    }

    /// Each table that comes from this one must see the same values.
    pub(super) fn fix_if_random(&mut self, code: &str) {
        self.block.0.extend(code.contains("rand(").then(|| "frame = job.fixed(frame)".into()));
    }

    /// Sets `column` itself, or else `into`.
    fn put(&mut self, column: &str, into: &Option<String>, value: impl Fn(&str) -> String) -> Result<()> {
        let own = &self.table.column(column)?.name;
        self.set(into.as_ref().unwrap_or(own), value(&col(own)));
        Ok(())
    }

    pub(super) fn keep(&mut self, result: &Table) {
        self.then(format!("select(*map(col, {}), col(ORDER))", names(&result.names())));
    }

    /// Replaces a column of structs with the result's columns for its fields, which start at `first`.
    fn spread(&mut self, records: &Column, result: &Table, first: usize) {
        let parts = fields(records.data_type()).into_iter().zip(&result.columns[first..]);
        let parts = commas(
            parts.map(|(field, own)| format!("{}: {}[{}]", text(&own.name), col(&records.name), text(field.name()))),
        );
        self.then(format!("withColumns({{{parts}}})"));
    }

    /// Returns the lines that follow once `frame` is stored.
    async fn step(&mut self, action: &Action, result: &Table, after: &Workspace) -> Result<Vec<String>> {
        let (context, workspace, table) = (self.context, self.workspace, self.table);
        let column = |name: &str| table.column(name);
        let mut later = Vec::new();
        match action {
            Action::Move(_) | Action::CopyTable(_) | Action::RenameTable(_) => {}
            Action::DropTable(_) | Action::Append(_) => unreachable!("they have blocks of their own"),
            Action::Rename(step) => {
                self.then(format!("withColumnRenamed({}, {})", text(&column(&step.column)?.name), text(step.to.trim())))
            }
            Action::DropColumns(_) | Action::Keep(_) => self.keep(result),
            Action::DatePart(step) => self.date_part(step)?,
            Action::TidyNames(_) => self.rename_all(result),
            Action::FormatDate(_) => return refused("format_date", "Use a new column with date_format."),
            Action::Round(_) => return refused("round", "Use a new column with round, floor or ceil."),
            Action::Calculate(_) => return refused("calculate", "Use a new column with an expression."),
            Action::Conditional(_) => return refused("conditional", "Use a new column with CASE WHEN."),
            Action::Bins(_) => return refused("bins", "Use a new column with CASE WHEN."),
            Action::TurnRound(_) => return refused("turn_round", "Use Find and replace with a pattern."),
            Action::Sample(_) => return refused("sample", "Switch it off, so that the job sees every row."),
            Action::Transpose(_) => return refused("transpose", "Its columns depend on the data."),
            Action::Match(_) => return refused("match", "Export its result, and join the job's table to that."),
            Action::ExtractTable(_) => return refused("extract_table", "Switch it off, and keep the table flat."),
            Action::HeaderRow(_) => return refused("header_row", "Set the header in the reading options."),
            Action::Convert(step) => {
                let (own, options) = (column(&step.column)?, step.options());
                let target = result.column(step.into.as_deref().map_or(&own.name, str::trim))?;
                match typing::direct(own, &options) {
                    Some(_) => self.set(&target.name, format!("{}.cast({})", col(&own.name), kind(target)?)),
                    None if step.to == ColumnType::Text => self.set(&target.name, as_text(own)?),
                    None => {
                        self.set(&target.name, as_text(own)?);
                        later.extend(conversion(result, &target.name, own, &options)?);
                    }
                }
            }
            Action::Parse(step) => later.extend(conversion(
                result,
                &column(&step.column)?.name,
                column(&step.column)?,
                &ColumnOptions::of_type(ColumnType::Nested),
            )?),
            Action::Compute(step) => {
                let (code, target) = (
                    sql::expression(self.context, workspace, table, &step.expression, &mut self.block).await?,
                    result.column(step.into.trim())?,
                );
                self.set(&target.name, format!("F.expr({code}).cast({})", kind(target)?));
                self.fix_if_random(&code);
            }
            Action::RowId(step) => {
                self.block.line("frame = numbered(job, frame)");
                let mut start = format!("F.lit({})", step.start.unwrap_or(1));
                if let Some(other) = &step.other {
                    let highest = format!(
                        "F.max({}).alias(\"unsnarl highest\")",
                        col(&workspace
                            .table(other)?
                            .column(step.other_column.as_ref().unwrap_or(&step.into).trim())?
                            .name)
                    );
                    self.then(format!("crossJoin({}.agg({highest}))", frame(&workspace.table(other)?.name)));
                    self.scratch.push("unsnarl highest".into());
                    start = format!("F.greatest({start}, col(\"unsnarl highest\") + 1)");
                }
                self.set(&step.into, format!("col(ORDER) + {start}"));
            }
            Action::Trim(step) => {
                let trimmed = |own: &str| {
                    if step.collapse {
                        format!("F.regexp_replace(stripped({own}), r\"(?U)\\s+\", \" \")")
                    } else {
                        format!("stripped({own})")
                    }
                };
                step.columns.iter().try_for_each(|name| self.put(name, &None, trimmed))?;
            }
            Action::Case(step) => {
                let function = match step.to {
                    Letters::Lower => "F.lower",
                    Letters::Upper => "F.upper",
                    Letters::Title => "title_case",
                };
                self.put(&step.column, &step.into, |own| format!("{function}({own})"))?;
            }
            Action::Replace(step) => {
                let pattern = step.pattern()?;
                let with = step.parts(&pattern)?.into_iter().map(|part| match part {
                    Part::Text(own) => own
                        .chars()
                        .flat_map(|letter| {
                            matches!(letter, '$' | '\\' | '0'..='9').then_some('\\').into_iter().chain([letter])
                        })
                        .collect(),
                    Part::Group(group) => format!("${group}"),
                });
                let (with, pattern) =
                    (text(&with.collect::<String>()), text(&pattern::java(pattern.as_str(), step.any_case)?));
                self.put(&step.column, &step.into, |own| format!("F.regexp_replace({own}, {pattern}, {with})"))?;
            }
            Action::Extract(step) => {
                let group = usize::from(unsnarl_table::condition::regex(&step.pattern, false)?.captures_len() > 1);
                let pattern = text(&pattern::java(&step.pattern, false)?);
                self.put(&step.column, &step.into, |own| {
                    format!("F.nullif(F.regexp_extract({own}, {pattern}, {group}), F.lit(\"\"))")
                })?;
            }
            Action::Split(step) => {
                let own = column(&step.column)?;
                self.block.line(format!(
                    "pieces = parts({}, {}, {}, from_end={})",
                    col(&own.name),
                    optional(step.separator.as_deref()),
                    step.into.len(),
                    flag(step.from_end)
                ));
                self.then(format!(
                    "withColumns({{{}}})",
                    commas(
                        step.into
                            .iter()
                            .zip(1..)
                            .map(|((name, _), place)| format!("{}: part(pieces, {place})", text(name.trim())))
                    )
                ));
                self.keep(result);
                for (place, (name, to)) in step.into.iter().enumerate().filter(|(_, (_, to))| *to != ColumnType::Text) {
                    later.extend(conversion(
                        result,
                        name.trim(),
                        &step.part(context, own, place).await?,
                        &step.options(*to),
                    )?);
                }
            }
            Action::SplitList(step) => self.put(&step.column, &step.into, |own| {
                format!("parts({own}, {})", optional(step.separator.as_deref()))
            })?,
            Action::SplitItems(step) => {
                let (own, split) = (column(&step.column)?, step.split());
                let (items, _) = unsnarl_engine::steps::explode::items(own).await?;
                let mut parts = Vec::new();
                for (place, field) in fields(result.column(&own.name)?.data_type()).into_iter().enumerate() {
                    let piece = format!(
                        "part(parts(item, {}, {}), {})",
                        optional(step.separator.as_deref()),
                        step.into.len(),
                        place + 1
                    );
                    let typed = Column::nulls(field.name(), field.data_type(), &[]);
                    let piece = if typed.is_text() {
                        piece
                    } else {
                        let plan = typing::plan(
                            &split.part(context, &items, place).await?,
                            &split.options(step.into[place].1),
                        )?;
                        let parser = parsers::converter(&typed, &plan)?;
                        if parser.is_slow {
                            return not_on_spark("Spark cannot parse literals inside a list. Explode it first.");
                        }
                        let [table, name] = [&table.name, &own.name].map(|name| text(name));
                        self.block
                            .line(format!("reject_items(job, {table}, {name}, lambda item: {piece}, {})", parser.code));
                        format!("parsed({piece}, {})", parser.code)
                    };
                    parts.push(format!("{piece}.alias({})", text(field.name())));
                }
                self.set(
                    &own.name,
                    format!("F.transform({}, lambda item: F.struct({}))", col(&own.name), commas(parts)),
                );
            }
            Action::Merge(step) => {
                let parts: Vec<String> =
                    table.columns_named(&step.columns)?.into_iter().map(as_text).collect::<Result<_>>()?;
                self.set(&step.into, format!("joined(F.array({}), {})", commas(parts), text(&step.separator)));
            }
            Action::Filter(step) => {
                let test = self.conditions(&step.conditions, step.any).await?;
                self.then(if step.remove { format!("where(~({test}))") } else { format!("where({test})") });
            }
            Action::FilterSql(step) => {
                let code = sql::expression(self.context, workspace, table, &step.expression, &mut self.block).await?;
                self.set("unsnarl keep", format!("F.expr({code})"));
                self.then("where(col(\"unsnarl keep\")).drop(\"unsnarl keep\")");
                self.fix_if_random(&code);
            }
            Action::Sort(step) => self.sort(table, &step.by)?,
            Action::Dedupe(step) => {
                let compared = if step.columns.is_empty() {
                    self.whole_rows("frame", table, false)
                } else {
                    spelled(table, &step.columns)?
                };
                self.block.line(format!("frame = is_first(frame, {}).where(col(\"unsnarl first\"))", names(&compared)));
                self.keep(result);
            }
            Action::DropNulls(step) => {
                let tested = if step.columns.is_empty() { table.names() } else { spelled(table, &step.columns)? };
                self.then(format!(
                    "where({})",
                    tested.iter().map(|name| format!("{}.isNotNull()", col(name))).collect::<Vec<_>>().join(" & ")
                ));
            }
            Action::FillNulls(step) => {
                let filling = value(result.column(&step.column)?, Some(&step.value))?;
                let kind = kind(result.column(&step.column)?)?;
                self.put(&step.column, &None, |own| format!("F.coalesce({own}.cast({kind}), {filling})"))?;
            }
            Action::FillDown(step) => {
                for own in table.columns_named(&step.columns)? {
                    self.block.line(format!("frame = filled_down(job, frame, {})", text(&own.name)));
                }
            }
            Action::ReplaceValues(step) => {
                let (own, target) = (column(&step.column)?, result.column(&step.column)?);
                let (possible, places) = literal::possible(own, step.values.iter().map(|(old, _)| old.as_str()))?;
                self.block.line("pairs = [");
                for (old, place) in values(own, &possible)?.into_iter().zip(places).rev() {
                    let new = value(target, Some(step.values[place].1.as_str()).filter(|new| !new.is_empty()))?;
                    self.block.line(format!("    ({old}, {new}),"));
                }
                self.block.line("]");
                self.set(&own.name, format!("replaced({}, {}, pairs)", col(&own.name), kind(target)?));
            }
            Action::EditCell(_) => {
                return not_on_spark(
                    "an edit of a single cell belongs to one file. Use Replace values, or switch the step off.",
                );
            }
            Action::Explode(step) => {
                let (index, lists) = (table.position(&step.column)?, column(&step.column)?);
                if let Some(separator) = &step.separator {
                    self.set(&lists.name, format!("parts({}, {})", col(&lists.name), text(separator)));
                }
                let is_records = matches!(lists.data_type(), DataType::List(items) if matches!(items.data_type(), DataType::Struct(_)));
                if step.in_place {
                    self.block.line(format!("frame = explode(frame, {}, outer=True)", text(&lists.name)));
                    if is_records {
                        self.spread(lists, result, index);
                    }
                } else {
                    let key = after.table(&table.name)?.key.clone().unwrap_or_default();
                    if table.key.is_none() {
                        self.block
                            .line(format!("frame = numbered(job, frame).withColumn({}, col(ORDER) + 1)", text(&key)));
                    }
                    self.block.line(format!("{} = frame.drop({})", frame(&table.name), text(&lists.name)));
                    let own = format!(
                        "{}.alias(\"unsnarl key\"), {}.alias(\"unsnarl list\"), col(ORDER)",
                        col(&key),
                        col(&lists.name)
                    );
                    self.block.line(format!("frame = explode(frame.select({own}), \"unsnarl list\")"));
                    let [link, place] = [0, 1].map(|index| text(&result.columns[index].name));
                    self.then(format!("withColumns({{{link}: col(\"unsnarl key\"), {place}: col(ORDER)[\"index\"]}})"));
                    if is_records {
                        self.spread(&lists.named("unsnarl list"), result, 2)
                    } else {
                        self.set(&result.columns[2].name, col("unsnarl list"))
                    }
                }
                self.keep(result);
            }
            Action::Flatten(step) => {
                self.spread(column(&step.column)?, result, table.position(&step.column)?);
                self.keep(result);
            }
            Action::Pluck(step) => {
                let lists = column(&step.column)?;
                let field = |name: &str| {
                    let all = fields(lists.data_type());
                    let exact = all.iter().find(|field| field.name() == name);
                    exact
                        .or_else(|| all.iter().find(|field| field.name().trim().to_lowercase() == name.to_lowercase()))
                        .map(|field| Column::nulls(field.name(), field.data_type(), &[]))
                };
                let Some(wanted) = field(&step.field) else {
                    return not_on_spark(format!("Spark has no name for the field {}.", step.field));
                };
                let mut items = col(&lists.name);
                if let Some(tested) = step.where_field.as_deref().and_then(field) {
                    let test = is_one_of(
                        &format!("item[{}]", text(&tested.name)),
                        &tested,
                        std::slice::from_ref(&step.equals),
                    )?;
                    items = format!("F.filter({items}, lambda item: {test})");
                }
                let plucked = gathered(
                    format!("F.transform({items}, lambda item: item[{}])", text(&wanted.name)),
                    step.gather,
                    wanted.data_type(),
                    step.separator.as_deref(),
                )?;
                self.put(&step.column, &step.into, |_| plucked.clone())?;
            }
            Action::RollUp(step) => self.roll_up(step, result)?,
            Action::Join(step) => self.join(step, result).await?,
            Action::Group(step) => self.summary(&step.summary, result).await?,
            Action::Pivot(step) => self.summary(&step.summary(), result).await?,
            Action::Unpivot(step) => {
                let [label, values] = step.labels().map(str::trim);
                let pair = |own: &Column| {
                    Ok(format!(
                        "F.struct(F.lit({}).alias(\"name\"), {})",
                        text(&own.name),
                        as_common(own, result.column(values)?, "value")?
                    ))
                };
                let pairs: Vec<String> =
                    table.columns_named(&step.columns)?.into_iter().map(pair).collect::<Result<_>>()?;
                self.block.line(format!(
                    "frame = explode(frame.withColumn(\"unsnarl pair\", F.array({})), \"unsnarl pair\")",
                    commas(pairs)
                ));
                self.then(format!(
                    "withColumns({{{}: col(\"unsnarl pair\")[\"name\"], {}: col(\"unsnarl pair\")[\"value\"]}})",
                    text(label),
                    text(values)
                ));
                self.keep(result);
            }
            Action::Sql(step) => {
                self.block.0.clear();
                let code = sql::query(self.context, workspace, &step.query, &mut self.block).await?;
                self.block.line(format!("frame = job.spark.sql({code}).toDF(*{}, ORDER)", names(&result.names())));
                let columns: Vec<String> = result
                    .columns
                    .iter()
                    .map(|own| Ok(format!("{}.cast({}).alias({})", col(&own.name), kind(own)?, text(&own.name))))
                    .collect::<Result<_>>()?;
                self.then(format!("select({}, col(ORDER))", commas(columns)));
                // A query may number its rows as they come.
                self.block.line("frame = job.fixed(frame)");
            }
            Action::Enforce(step) => {
                rules::mark(self.context, workspace, table, &step.rule, &mut self.block).await?;
                if step.into.is_some() {
                    later = links::split_off(workspace, table, &result.name)?;
                    self.block.line(format!(
                        "{} = frame.where(~{}).select(*map(col, {}), col(ORDER))",
                        frame(&table.name),
                        col(rules::FAILS),
                        names(&table.names())
                    ));
                }
                self.then(format!("where({}{})", if step.into.is_some() { "" } else { "~" }, col(rules::FAILS)));
                self.keep(result);
            }
        }
        Ok(later)
    }
}
